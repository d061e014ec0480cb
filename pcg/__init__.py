"""Place Capability Graphs for Rust. The names here are the library; all else may change.

with pcg.load("list.rs") as crate:
    analysis = pcg.analyse(crate.select(["List::push"])[0])
print(analysis.state(analysis.points(line=12)[0]))
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pcg.api.analysis import Analysis, analyse
    from pcg.api.state import State
    from pcg.api.values import (
        Annotation,
        Capability,
        Edge,
        Phase,
        Place,
        Point,
        Shape,
        Slice,
        Statement,
        Unblocking,
    )
    from pcg.errors import InputError, UnsupportedError
    from pcg.mir.body import Span
    from pcg.rustc import Crate, Function, Options, load

__all__ = [
    "Analysis",
    "Annotation",
    "Capability",
    "Crate",
    "Edge",
    "Function",
    "InputError",
    "Options",
    "Phase",
    "Place",
    "Point",
    "Shape",
    "Slice",
    "Span",
    "State",
    "Statement",
    "Unblocking",
    "UnsupportedError",
    "analyse",
    "load",
]

# Imported on first use, as the command line starts rustc before it needs the engine.
_HOMES = ("pcg.errors", "pcg.rustc", "pcg.api.values", "pcg.api.state", "pcg.api.analysis")

if not TYPE_CHECKING:

    def __getattr__(name):
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(home), name):
                return getattr(module, name)
        raise AttributeError(f"module 'pcg' has no attribute {name!r}")

    def __dir__():
        return __all__
