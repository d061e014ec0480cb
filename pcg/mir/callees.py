"""Uses of functions and named constants, with their generic arguments.

| Printed by rustc                   | `path`               | `self_type` | `trait` |
| `std::mem::swap::<u8>`             | `std::mem::swap`     |             |         |
| `std::vec::Vec::<u8>::push`        | `std::vec::Vec::push`| `Vec<u8>`   |         |
| `core::num::<impl u32>::pow`       | `std::num::pow`      | `u32`       |         |
| `<&u8 as std::ops::Add<u8>>::add`  | `std::ops::Add::add` | `&u8`       | `Add<u8>` |
"""

from __future__ import annotations

from attrs import evolve, frozen

from pcg.mir.paths import ItemPath
from pcg.mir.types import Argument, ConstParameter, Kind, Type, is_certain


@frozen(cache_hash=True)
class TraitRef:
    """`PartialEq<u8>`. rustc leaves out the last arguments if they are the defaults."""

    path: ItemPath
    arguments: tuple[Argument, ...] = ()


@frozen(cache_hash=True)
class Impl:
    """An impl of the compiled crate."""

    self_type: Type
    trait: TraitRef | None
    parameters: tuple[str, ...] = ()
    """The names of its type and const parameters."""
    is_derived: bool = False
    """Whether one of the compiler's own derives wrote it."""


@frozen(cache_hash=True)
class ItemUse:
    """Its types have no regions."""

    path: ItemPath
    self_type: Type | None = None
    trait: TraitRef | None = None
    arguments: tuple[Argument, ...] = ()
    """The item's own, without those of its impl or trait."""
    outer: tuple[Argument, ...] = ()
    """Those of the functions and impls that it lies within: the `u8` of `W::<u8>::f::LIMIT`, and
    the `N` of a `const` block in `f::<N>`."""

    @property
    def is_certain(self) -> bool:
        """Whether an equal use is certain to be of the same item, with the same arguments."""
        owner = [self.self_type] if self.self_type else []
        given = [
            *owner,
            *(self.trait.arguments if self.trait else ()),
            *self.arguments,
            *self.outer,
        ]
        kinds = {part.kind for each in given if isinstance(each, Type) for part in each.walk()}
        # These print alike whether or not they bind their lifetimes, and impls can tell.
        may_bind = Kind.FUNCTION in kinds or Kind.TRAIT_OBJECT in kinds
        is_named = self.path.crate is not None or (self.self_type is not None and not self.trait)
        return is_named and not may_bind and all(map(is_certain, given))

    def __str__(self) -> str:
        """In full, as in `<std::time::Duration as std::ops::Mul<u32>>::mul`."""
        name = self.path.name + _bracketed(self.arguments, "::")
        if self.trait:
            trait = f"{self.trait.path}{_bracketed(self.trait.arguments)}"
            return f"<{self.self_type} as {trait.removeprefix('crate::')}>::{name}"
        owner = self.self_type or str(self.path).removeprefix("crate::").rpartition("::")[0]
        return f"{owner}::{name}".removeprefix("::")

    def sibling(self, name: str) -> ItemUse:
        return evolve(self, path=self.path.sibling(name))


@frozen(cache_hash=True)
class CallTarget:
    """The function of the compiled crate that a call is certain to run."""

    function: str
    """Its name, for `Function.sibling`."""
    substitution: tuple[tuple[str, Argument], ...] = ()
    """What its generic parameters stand for, those of its impl and `Self` of its trait included.
    Each that has a name is there, if only as `UNBOUND`."""
    impl: Impl | None = None
    anonymous: tuple[Argument, ...] = ()
    """The arguments for its `impl Trait` parameters. The dump does not say which is for which."""


@frozen(cache_hash=True)
class Callee:
    item: ItemUse
    is_unsafe: bool = False
    target: CallTarget | None = None


def _bracketed(arguments: tuple[Argument, ...], start: str = "") -> str:
    texts = (
        each.name if isinstance(each, ConstParameter) else "_" if each is None else str(each)
        for each in arguments
    )
    return f"{start}<{', '.join(texts)}>" if arguments else ""
