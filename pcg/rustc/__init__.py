"""The front end: runs the user's rustc and reads borrow-checked MIR from its dumps.

with load("list.rs") as crate:
    bodies = [function.body() for function in crate.select(["List::*"])]
"""

from pcg.rustc.crate import Crate, Function
from pcg.rustc.loader import load
from pcg.rustc.options import Options

__all__ = ["Crate", "Function", "Options", "load"]
