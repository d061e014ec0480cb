"""The functions of contracts whose first argument is a type, and that look into that type."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.callees import ItemUse
from pcg.mir.paths import std
from pcg.mir.types import Kind, Type
from viper_encoder import silver as v
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.model.equality import PARTIAL_EQ, is_structural
from viper_encoder.values.model.shapes import Shapes
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.trace import terms

_HASHING = (PARTIAL_EQ, std("hash::Hash"))
_ORDERING = (PARTIAL_EQ, std("cmp::PartialOrd"), std("cmp::Ord"))
_HASHED = (std("collections::HashMap"), std("collections::HashSet"))
_OWNERS = (std("string::String"), std("vec::Vec"))
_RANGES = {
    std(f"ops::Range{each}") for each in ("", "From", "To", "Full", "Inclusive", "ToInclusive")
}


def is_ordered(shapes: Shapes, type_: Type) -> bool:
    """Whether its order is certain to be total, and to run no code but std's and derived code."""
    return all(is_structural(shapes, type_, each) for each in _ORDERING)


def compares(run: Run, collection: Type, query: Type) -> bool:
    """Runs the code that compares a collection's keys with a query. True if that is certain to
    find just the key which has the query's value."""
    key = collection.parts[0]
    traits = _HASHING if collection.path in _HASHED else _ORDERING
    if _lends_itself(run.shapes, key, query) and all(
        is_structural(run.shapes, key, each) for each in traits
    ):
        return True
    for each in (key, query):
        if not library().is_tame(each) and run.goal.level.covers(CheckKind.PANIC):
            run.assume(f"that comparing values of `{each}` does not panic")
    run.doubt()
    return False


def _lends_itself(shapes: Shapes, key: Type, query: Type) -> bool:
    """Whether `Borrow<Query>` is std's, which gives the same value."""
    if key.kind in (Kind.SHARED_REF, Kind.BOX) and key.target.identity == query.identity:
        return True
    is_row = key.path in _OWNERS and query.kind in (Kind.STR, Kind.SLICE)
    return key.identity == query.identity or (is_row and shapes.of(key) is shapes.of(query))


def bound(run: Run, type_: Type, value: Value, length: v.Expression | None) -> v.Expression | None:
    """Where `RangeBounds` starts, or where it stops in a list of that length, if that is known."""
    algebra, shape = run.algebra, run.shapes.of(type_)
    if type_.path not in _RANGES:
        return None
    name, kind = "start" if length is None else "end", type_.path.name
    if kind == "RangeFull" or kind.startswith("RangeTo" if length is None else "RangeFrom"):
        return length or terms.ZERO
    if not shape.is_record:
        return None
    fields = {
        each.name: algebra.term(algebra.field(algebra.conform(value, shape), 0, at))
        for at, each in enumerate(shape.cases[0].definition.fields)
    }
    if length is None or not kind.endswith("Inclusive"):
        return fields[name]
    beyond = terms.add(fields[name], terms.ONE)
    return terms.choose(fields.get("exhausted", v.FALSE), fields[name], beyond)


def size(run: Run, type_: Type, cause: str) -> v.Expression:
    shapes, least = run.shapes, v.Integer(run.shapes.least_size(type_))
    element = type_
    while element.kind is Kind.ARRAY and isinstance(element.length, int):
        element = element.target
    if element.integer or element.kind in (Kind.BOOL, Kind.FLOAT):
        return least
    usize, use = shapes.of(shapes.usize), ItemUse(std("mem::size_of"), arguments=(type_,))
    algebra = run.algebra
    term = algebra.term(
        algebra.fixed(use, usize, "size", cause)
        if use.is_certain
        else algebra.unknown(usize, "size", cause)
    )
    most = v.Integer(usize.integer.maximum // 2)
    run.log.fact(run.guard, terms.between(least, term, most), "std")
    return term


def logarithm(run: Run, most: int, base: int, number: v.Expression) -> v.Expression:
    """Rounded down, of a number up to `most`. It is 0 for one that is not positive."""
    number = run.log.shorten("value", v.INT, number)

    def among(exponents: Sequence[int]) -> v.Expression:
        if not (half := len(exponents) // 2):
            return v.Integer(exponents[0])
        is_lower = terms.decide(v.less(number, v.Integer(base ** exponents[half])))
        return terms.choose(is_lower, among(exponents[:half]), among(exponents[half:]))

    exponents = [each for each in range(most.bit_length()) if base**each <= most]
    return run.log.shorten("logarithm", v.INT, among(exponents))
