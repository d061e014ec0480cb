"""Uses of functions and named constants, with their generic arguments.

| Printed by rustc                   | `path`               | `self_type` | `trait` |
| `std::mem::swap::<u8>`             | `std::mem::swap`     |             |         |
| `std::vec::Vec::<u8>::push`        | `std::vec::Vec::push`| `Vec<u8>`   |         |
| `core::num::<impl u32>::pow`       | `std::num::pow`      | `u32`       |         |
| `<&u8 as std::ops::Add<u8>>::add`  | `std::ops::Add::add` | `&u8`       | `Add<u8>` |
"""

from __future__ import annotations

from attrs import evolve, frozen

from pcg.mir.definitions import Impl, TraitRef
from pcg.mir.paths import ItemPath
from pcg.mir.types import Argument, Type


@frozen(cache_hash=True)
class ItemUse:
    """Its types have no regions."""

    path: ItemPath
    self_type: Type | None = None
    trait: TraitRef | None = None
    arguments: tuple[Argument, ...] = ()
    """The item's own, without those of its impl or trait."""

    def sibling(self, name: str) -> ItemUse:
        return evolve(self, path=self.path.sibling(name))


@frozen(cache_hash=True)
class CallTarget:
    """The function of the compiled crate that a call is certain to run."""

    function: str
    """Its name, for `Function.sibling`."""
    substitution: tuple[tuple[str, Argument], ...] = ()
    """What its generic parameters stand for, those of its impl and `Self` of its trait included."""
    impl: Impl | None = None


@frozen(cache_hash=True)
class Callee:
    item: ItemUse
    is_unsafe: bool = False
    target: CallTarget | None = None
