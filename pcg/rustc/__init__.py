"""The front end: runs the user's rustc and reads borrow-checked MIR from its dumps.

with load("list.rs") as crate:
    bodies = [function.body() for function in crate.select(["List::*"])]
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcg.rustc.crate import Crate, Function
    from pcg.rustc.loader import load
    from pcg.rustc.options import Options

__all__ = ["Crate", "Function", "Options", "load"]

# Imported on first use, as the command line starts Java with the help of `tools` alone.
_HOMES = {"Crate": "crate", "Function": "crate", "Options": "options", "load": "loader"}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
