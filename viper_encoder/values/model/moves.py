"""The ways from a value to one of its parts, in a place of the code or in a clause."""

from __future__ import annotations

from collections.abc import Hashable

from attrs import frozen

from pcg.mir.places import ConstantIndex, Field, Subslice
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.shapes import Form, Shapes, ValueShape
from viper_encoder.values.model.symbolic import MOVED, Value
from viper_encoder.values.trace import terms

RAW = "it depends on memory behind a raw pointer or in a union, which is not followed"


@frozen
class IntoField:
    case: int
    index: int


@frozen
class IntoElement:
    index: v.Expression


@frozen
class Window:
    start: v.Expression
    stop: v.Expression


@frozen
class Hidden:
    """A field of a type whose definition is not known."""

    key: Hashable


@frozen
class Overlaid:
    """A field of a union. Nothing is known of it, nor of the union once it has been written."""


@frozen
class Unmodelled:
    """What a raw pointer points to."""


Move = IntoField | IntoElement | Window | Hidden | Overlaid | Unmodelled


def to_field(shapes: Shapes, owner: Type, step: Field, *, is_unsafe: bool = False) -> Move:
    """Another crate's union looks like a struct, but only unsafe code can read one."""
    if (shape := shapes.of(owner)).form is Form.OPAQUE:
        is_union = shapes.is_union(owner)
        if is_union or (is_union is None and is_unsafe and step.variant is None):
            return Overlaid()
        return Hidden((step.variant, step.index, step.name))
    case = shapes.case_of(owner, step.variant)
    is_known = case is not None and step.index < len(shape.cases[case].fields)
    return IntoField(case or 0, step.index) if is_known else Overlaid()


def within_list(length: v.Expression, step: ConstantIndex | Subslice) -> Move:
    offset = v.Integer(step.offset if isinstance(step, ConstantIndex) else step.stop)
    at = terms.subtract(length, offset) if step.from_end else offset
    return IntoElement(at) if isinstance(step, ConstantIndex) else Window(v.Integer(step.start), at)


def follow(
    algebra: Algebra, value: Value, move: Move, shape: ValueShape, guard: v.Expression
) -> Value:
    """`shape` is the part's. `guard` implies that a list is a real value."""
    match move:
        case _ if value is MOVED:
            return value
        case IntoField(case, index):
            return algebra.conform(algebra.field(value, case, index), shape)
        case IntoElement(index):
            return algebra.conform(algebra.element(value, index, guard), shape)
        case Window(start, stop):
            return algebra.window(value, start, stop)
        case Hidden(key):
            return algebra.hidden(value, key, shape)
    return algebra.unknown(shape, "raw", RAW)


def replace(algebra: Algebra, whole: Value, shape: ValueShape, move: Move, part: Value) -> Value:
    """`shape` is the whole's."""
    match move:
        case IntoField(case, index):
            part = algebra.conform(part, shape.cases[case].fields[index])
            return algebra.with_field(whole, case, index, part)
        case IntoElement(index):
            return algebra.with_element(whole, index, part)
        case Window(start, stop) if part is not MOVED:
            return algebra.with_window(whole, start, stop, part)
        case Hidden(key):
            return algebra.with_hidden(whole, shape, key, part)
    return algebra.unknown(shape)
