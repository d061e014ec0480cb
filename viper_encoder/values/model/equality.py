"""`===`, and the types whose `==` and `clone` are certain to agree with it."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.callees import Callee, ItemUse, TraitRef
from pcg.mir.definitions import AdtKind
from pcg.mir.paths import ItemPath, std
from pcg.mir.types import Kind, Type
from viper_encoder import silver as v
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.shapes import Form, Shapes, ValueShape
from viper_encoder.values.model.symbolic import Built, Value, boolean
from viper_encoder.values.trace import lists, terms

PARTIAL_EQ, CLONE = std("cmp::PartialEq"), std("clone::Clone")

_BY_PARTS = (Kind.TUPLE, Kind.SHARED_REF, Kind.BOX, Kind.ARRAY, Kind.SLICE)
_STD_BY_PARTS = frozenset(
    map(std, ("option::Option", "result::Result", "vec::Vec", "string::String", "cmp::Ordering"))
)
_MOST_TYPES = 200


def same(
    algebra: Algebra,
    left: Value,
    right: Value,
    shape: ValueShape,
    around: tuple[ValueShape, ...] = (),
) -> v.Expression:
    """Part by part where there are lists, since only `same` compares those by their elements."""
    left, right = (algebra.open(algebra.conform(each, shape)) for each in (left, right))
    if shape.form is Form.LIST:
        one, other = algebra.sequence(left), algebra.sequence(right)
        lengths = terms.decide(v.equal(one.length, other.length))
        return terms.conjoin(lengths, lists.same(algebra.contents(one), algebra.contents(other)))
    is_built = isinstance(left, Built) or isinstance(right, Built)
    if not shape.cases or not (is_built or (shape not in around and has_list(shape))):
        return v.equal(algebra.pack(left, shape), algebra.pack(right, shape))
    cases = []
    for case, own in enumerate(shape.cases):
        if (both := terms.conjoin(algebra.test(left, case), algebra.test(right, case))) != v.FALSE:
            pairs = (
                (algebra.field(left, case, at), algebra.field(right, case, at), part)
                for at, part in enumerate(own.fields)
            )
            cases.append(terms.conjoin(both, *(same(algebra, *p, (*around, shape)) for p in pairs)))
    return terms.disjoin(*cases)


def shapes_within(shape: ValueShape) -> list[ValueShape]:
    """It, and those of its parts at any depth."""
    found = [shape]
    for each in found:  # The list grows as it is walked.
        parts = [each.item] if each.element else [p for case in each.cases for p in case.fields]
        found += [part for part in dict.fromkeys(parts) if part not in found]
    return found


def has_list(shape: ValueShape) -> bool:
    return any(each.form is Form.LIST for each in shapes_within(shape))


def is_structural(shapes: Shapes, type_: Type, trait: ItemPath) -> bool:
    """Whether every impl that the type's `==`, or its `clone`, leads to is derived or std's."""
    found = [type_.identity]
    for each in found:  # The list grows as it is walked.
        if each.kind in (Kind.INTEGER, Kind.BOOL, Kind.STR):
            continue
        if trait == CLONE and each.kind in (Kind.SHARED_REF, Kind.FLOAT):
            continue
        if each.kind in _BY_PARTS or each.path in _STD_BY_PARTS:
            parts = list(each.parts)
        else:
            impl = shapes.definitions.impl(each, TraitRef(trait)) if each.kind is Kind.ADT else None
            variants = shapes.variants(each)
            adt = shapes.definitions.adt(each)
            is_known = adt is not None and adt.kind is not AdtKind.UNION
            if not (impl and impl.is_derived and is_known) or len(found) > _MOST_TYPES:
                return False
            parts = [field.type.identity for variant in variants for field in variant.fields]
        found += [part for part in dict.fromkeys(parts) if part not in found]
    return True


def is_structural_call(shapes: Shapes, item: ItemUse) -> bool:
    """`==`, `!=` or `clone`, where that is certain to compare or copy the whole value."""
    if not (item.trait and item.self_type and item.path.name in ("eq", "ne", "clone")):
        return False
    trait, is_alike = item.trait.path, all(each == item.self_type for each in item.trait.arguments)
    return (
        trait in (PARTIAL_EQ, CLONE) and is_alike and is_structural(shapes, item.self_type, trait)
    )


def structural_call(algebra: Algebra, callee: Callee, arguments: Sequence[Value]) -> Value | None:
    item = callee.item
    if not (item.self_type and is_structural_call(algebra.shapes, item)):
        return None
    if item.path.name == "clone":
        return arguments[0]
    equal = same(algebra, arguments[0], arguments[1], algebra.shapes.of(item.self_type))
    return boolean(equal if item.path.name == "eq" else terms.not_(equal))
