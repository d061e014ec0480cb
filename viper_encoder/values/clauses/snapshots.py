"""A value in which each `&mut` counts only by one of its two targets."""

from __future__ import annotations

from pcg.errors import UnsupportedError
from pcg.mir.types import Kind, Type
from viper_encoder import silver as v
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.shapes import END, NOW, Form, ValueShape
from viper_encoder.values.model.symbolic import Built, Value


def snapshot(
    algebra: Algebra,
    value: Value,
    declared: Type,
    shape: ValueShape,
    side: int,
    around: tuple[ValueShape, ...] = (),
) -> Value:
    """The value with both targets of each `&mut` set to the one on that side. The final side is
    that of the borrows which the value owns, so it stops at a reference."""
    while declared.kind is Kind.BOX or (side == NOW and declared.kind is Kind.SHARED_REF):
        declared = declared.target
    if not _shows_borrow(algebra, declared, side):
        return value
    if shape in around or not shape.cases:
        raise UnsupportedError(f"a whole `{declared}`, with its `&mut`, in a specification")
    if declared.kind is Kind.MUT_REF:
        target = algebra.field(value, 0, side)
        if side == NOW:
            target = snapshot(
                algebra, target, declared.target, shape.cases[0].fields[NOW], side, around
            )
        return Built(shape, 0, (target, target))
    whole: Value | None = None
    for case, variant in enumerate(algebra.shapes.variants(declared.identity)):
        if (test := algebra.test(value, case)) != v.FALSE:
            parts = (
                snapshot(
                    algebra, algebra.field(value, case, at), each.type, own, side, (*around, shape)
                )
                for at, (each, own) in enumerate(
                    zip(variant.fields, shape.cases[case].fields, strict=True)
                )
            )
            built = Built(shape, case, tuple(parts))
            whole = built if whole is None else algebra.merge(test, built, whole, shape, "snapshot")
    return whole or value


def _shows_borrow(algebra: Algebra, type_: Type, side: int) -> bool:
    parts = tuple(type_.walk()) if side == NOW else (type_,)
    if side == END and algebra.shapes.of(type_).form is Form.LIST:
        parts = type_.parts if type_.kind is not Kind.SHARED_REF else ()
    return any(algebra.shapes.owns_borrow(each.identity) for each in parts)
