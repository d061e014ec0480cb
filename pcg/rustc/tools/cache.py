"""The folders that the front end writes to: the user's cache, and scratch space for dumps."""

from __future__ import annotations

import atexit
import os
import shutil
from pathlib import Path
from tempfile import mkdtemp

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


class Scratch:
    """A temporary folder that outlives its references, since a `Function` holds only a path."""

    def __init__(self) -> None:
        self.folder = Path(mkdtemp(prefix="pcg-")).absolute()
        self._owner = os.getpid()
        atexit.register(self.remove)

    def remove(self) -> None:
        atexit.unregister(self.remove)
        if os.getpid() == self._owner:  # A forked worker must leave it to its parent.
            shutil.rmtree(self.folder, ignore_errors=True)
