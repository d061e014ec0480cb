"""The user's cache folder, which holds the parser's tables and dependency builds."""

from __future__ import annotations

import os
from pathlib import Path

from pcg.errors import InputError


def cache_folder(*parts: str) -> Path:
    """A folder within the cache, created on demand."""
    root = os.environ.get("PCG_VIPER_CACHE")
    if not root:
        import platformdirs  # Slow to import.

        root = platformdirs.user_cache_dir("pcg-viper")
    folder = Path(root, *parts).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot create the cache folder {folder}: {error.strerror}. "
            "Set PCG_VIPER_CACHE to a folder that you can write to."
        ) from error
    return folder
