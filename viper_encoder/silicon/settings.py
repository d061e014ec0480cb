"""What a user may choose about how Silicon is run."""

from __future__ import annotations

import os
from pathlib import Path

from attrs import Factory, frozen
from platformdirs import user_cache_path


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _from_environment(variable: str) -> Path | None:
    value = os.environ.get(variable)
    return Path(value) if value else None


def _cache_folder() -> Path:
    chosen = _from_environment("PCG_VIPER_CACHE")
    return chosen.absolute() if chosen else user_cache_path("pcg-viper", appauthor=False)


@frozen(kw_only=True)
class Settings:
    jobs: int = Factory(cores)
    timeout: float = 60.0
    """Seconds of Silicon's time for each function."""
    cache: bool = True
    """Whether verdicts are looked up and stored."""
    folder: Path = Factory(_cache_folder)
    """Holds the jar, the JVM's start-up archive and the verdicts."""
    jar: Path | None = Factory(lambda: _from_environment("PCG_VIPER_JAR"))
    java: Path | None = Factory(lambda: _from_environment("PCG_VIPER_JAVA"))
    z3: Path | None = Factory(lambda: _from_environment("PCG_VIPER_Z3"))
