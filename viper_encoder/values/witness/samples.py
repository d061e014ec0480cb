"""Concrete values, as `inputs.py` reads them from Z3's model and `spelling.py` writes them."""

from __future__ import annotations

from attrs import frozen

from pcg.mir.definitions import Variant
from pcg.mir.types import Type


@frozen
class Number:
    """An integer, a `char` or a `bool`."""

    type: Type
    number: int


@frozen
class Text:
    """A `str` or a `String`."""

    type: Type
    content: str


@frozen
class Items:
    type: Type
    items: tuple[Sample, ...]


@frozen
class Repeated:
    """A list whose elements do not matter. Those of a string are None."""

    type: Type
    item: Sample | None
    length: int


@frozen
class Holder:
    """A reference, a box, an `Rc`, an `Arc` or a cell."""

    type: Type
    target: Sample


@frozen
class Record:
    """A tuple, a struct or an enum."""

    type: Type
    variant: Variant
    fields: tuple[Sample, ...]


@frozen
class Anything:
    """The model says nothing of it, so any value of the type will do."""

    type: Type


Sample = Number | Text | Items | Repeated | Holder | Record | Anything


@frozen
class Arguments:
    values: tuple[Sample, ...]
    constants: tuple[tuple[str, int], ...]
    """The const parameters that matter."""
