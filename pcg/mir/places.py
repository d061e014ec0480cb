"""Places: a local and a path into it. Each step knows the type that it arrives at."""

from __future__ import annotations

from attrs import frozen

from pcg.mir.types import Type

Local = int
RETURN_PLACE: Local = 0


@frozen
class Deref:
    type: Type


@frozen
class Field:
    """A field. A downcast is folded into the field that follows it, as `variant`."""

    type: Type
    index: int
    name: str
    """The source name, or the index as text where none is known."""
    variant: str | None = None
    discriminant: int | None = None
    """The value that `discriminant` yields for `variant`, where that is known for certain."""


@frozen
class Index:
    type: Type
    local: Local


@frozen
class ConstantIndex:
    """`P[offset of min_length]`, or `P[-offset of min_length]` when counted from the end."""

    type: Type
    offset: int
    min_length: int
    from_end: bool


@frozen
class Subslice:
    """`P[start..stop]` of an array, or `P[start:-stop]` when `stop` counts from the end."""

    type: Type
    start: int
    stop: int
    from_end: bool


Projection = Deref | Field | Index | ConstantIndex | Subslice


@frozen(cache_hash=True)
class Place:
    local: Local
    local_type: Type
    projections: tuple[Projection, ...] = ()

    @property
    def type(self) -> Type:
        return self.projections[-1].type if self.projections else self.local_type

    @property
    def types(self) -> tuple[Type, ...]:
        """That of the local, and that after each step."""
        return (self.local_type, *(step.type for step in self.projections))

    def project(self, step: Projection) -> Place:
        return Place(self.local, self.local_type, (*self.projections, step))
