"""The types of std that are known. Their variants and fields are public, so they cannot change.

A test compares each with what rustc says of it.
"""

from __future__ import annotations

from attrs import frozen

from pcg.mir.definitions import Adt, AdtKind, FieldDefinition, Variant
from pcg.mir.paths import ItemPath, std
from pcg.mir.types import Kind, Type


@frozen
class Standard:
    adt: Adt
    """Its parameters are called `0`, `1` and so on."""
    has_field_types: bool = True
    """If not, only its names and discriminants hold."""


def _field(name: str, parameter: int) -> FieldDefinition:
    return FieldDefinition(name, Type(Kind.PARAMETER, str(parameter)))


def _enum(payloads: dict[str, int | None], first: int = 0, typed: bool = True) -> Standard:
    """Each variant, with the parameter that is its payload."""
    variants = (
        Variant(name, () if parameter is None else (_field("0", parameter),), discriminant)
        for discriminant, (name, parameter) in enumerate(payloads.items(), first)
    )
    return Standard(Adt(AdtKind.ENUM, tuple(variants)), typed)


def _struct(*names: str) -> Standard:
    return Standard(Adt(AdtKind.STRUCT, (Variant(None, tuple(_field(n, 0) for n in names)),)))


STANDARD: dict[ItemPath | None, Standard] = {
    std("option::Option"): _enum({"None": None, "Some": 0}),
    std("result::Result"): _enum({"Ok": 0, "Err": 1}),
    std("convert::Infallible"): _enum({}),
    std("ops::ControlFlow"): _enum({"Continue": 1, "Break": 0}),
    std("ops::Bound"): _enum({"Included": 0, "Excluded": 0, "Unbounded": None}),
    std("sync::atomic::Ordering"): _enum(
        dict.fromkeys(("Relaxed", "Release", "Acquire", "AcqRel", "SeqCst"))
    ),
    std("task::Poll"): _enum({"Ready": 0, "Pending": None}),
    std("cmp::Ordering"): _enum({"Less": None, "Equal": None, "Greater": None}, first=-1),
    std("borrow::Cow"): _enum({"Borrowed": 0, "Owned": 0}, typed=False),
    std("collections::hash_map::Entry"): _enum({"Occupied": 0, "Vacant": 0}, typed=False),
    std("collections::btree_map::Entry"): _enum({"Vacant": 0, "Occupied": 0}, typed=False),
    std("ops::Range"): _struct("start", "end"),
    std("ops::RangeFrom"): _struct("start"),
    std("ops::RangeTo"): _struct("end"),
    std("ops::RangeToInclusive"): _struct("end"),
    std("ops::RangeFull"): _struct(),
}

# A local impl of one of these, if it has conditions, may yield to std's for every `T`.
BLANKET_TRAITS = frozenset(
    map(
        std,
        """
        any::Any borrow::Borrow borrow::BorrowMut borrow::ToOwned convert::From convert::Into
        convert::TryFrom convert::TryInto future::IntoFuture iter::IntoIterator string::ToString
        str::pattern::Pattern clone::CloneToUninit ops::Receiver
        """.split(),  # noqa: SIM905
    )
)
