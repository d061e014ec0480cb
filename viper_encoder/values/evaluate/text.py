"""The functions on strings, patterns and ranges that contracts of std can use."""

from __future__ import annotations

import re
from collections.abc import Callable

from pcg.mir.paths import std
from pcg.mir.types import BOOL, STATIC, Kind, Type, integer_type, reference_to
from viper_encoder import silver as v
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import (
    MOVED,
    Built,
    FunctionValue,
    Moved,
    Scalar,
    Value,
    boolean,
)
from viper_encoder.values.trace import lists, terms

_LONGEST_COMPARISON = 16
_CHAR = integer_type("char")
# Only std can have an `impl char`.
_TEST_OF_CHAR = re.compile(r"fn(\(char\) -> bool)? \{[\w:]+::<impl char>::\w+\}")
_INCLUSIVE = {std("ops::RangeInclusive"), std("ops::RangeToInclusive")}
_RANGES = {*_INCLUSIVE, *(std(f"ops::Range{each}") for each in ("", "From", "To", "Full"))}


def _same(run: Run, first: Value, second: Value) -> v.Expression:
    """Of two lists of integers or Booleans. A short constant is compared element by element."""
    algebra, guard = run.algebra, run.guard
    left, right = algebra.sequence(first), algebra.sequence(second)
    lengths = terms.decide(v.equal(left.length, right.length))
    known = [n for each in (left, right) if (n := terms.number(each.length)) is not None]
    if lengths == v.FALSE or not known or known[0] > _LONGEST_COMPARISON:
        return terms.conjoin(lengths, lists.same(algebra.contents(left), algebra.contents(right)))
    pairs = (
        (algebra.term(algebra.element(each, v.Integer(at), guard)) for each in (left, right))
        for at in range(known[0])
    )
    return terms.conjoin(lengths, *(v.equal(*pair) for pair in pairs))


def _is_string(_: Run, pattern: Value) -> v.Expression:
    """Any other pattern matches one character."""
    element = _element(pattern)
    return v.boolean(element is not None and element != _CHAR)


def _is_character(_: Run, pattern: Value) -> v.Expression:
    is_scalar = isinstance(pattern, Scalar) or (pattern is not MOVED and _shape(pattern).is_scalar)
    return v.boolean(is_scalar)


def _is_code(run: Run, pattern: Value) -> v.Expression:
    """Whether matching it runs code that may panic. No `fn(char) -> bool` of `char` does."""
    if _element(pattern) or _is_character(run, pattern) == v.TRUE:
        return v.FALSE
    return v.boolean(
        isinstance(pattern, Moved) or not _TEST_OF_CHAR.fullmatch(_shape(pattern).type.text)
    )


def _accepts(run: Run, pattern: Value, character: Value) -> v.Expression:
    """What follows if the pattern has matched the character. It may only be inhaled."""
    algebra, found = run.algebra, run.algebra.term(character)
    if _is_character(run, pattern) == v.TRUE:
        return v.equal(algebra.term(pattern), found)
    if _element(pattern):
        count = terms.number(algebra.sequence(pattern).length)
        if count is None or count > _LONGEST_COMPARISON:
            return v.TRUE
        options = (algebra.element(pattern, v.Integer(at), run.guard) for at in range(count))
        return terms.disjoin(*(v.equal(algebra.term(each), found) for each in options))
    if not _is_stateless(run, pattern):
        return v.TRUE
    with run.supposing("tried"):
        type_ = reference_to(_shape(pattern).type, STATIC, mutable=False)
        site = Site(None, (character,), (_CHAR,), BOOL, "accepted")
        answer = run.calls.call_value(run, pattern, type_, site)
        return v.FALSE if answer is None else terms.conjoin(run.guard, algebra.term(answer))


def _is_stateless(run: Run, function: Value) -> bool:
    """Whether each call finds it as the first did: a function item, or a closure that is `Fn`."""
    if isinstance(function, Built) and function.code:
        body = run.subject.body_of(function.code.function)
        return body is not None and body.variables[1].type.kind is Kind.SHARED_REF
    return isinstance(function, FunctionValue)


def _shape(value: Value) -> ValueShape:
    assert not isinstance(value, Scalar | Moved)
    return value.shape


def _element(value: Value) -> Type | None:
    is_list = not isinstance(value, Scalar | Moved) and value.shape.form is Form.LIST
    return _shape(value).item.type if is_list else None


def _range_field(run: Run, range_: Value, name: str) -> Value | None:
    """None if this kind of range has no such field. Of any other type, nothing is known."""
    if isinstance(range_, Scalar | Moved) or range_.shape.type.path not in _RANGES:
        type_ = BOOL if name == "exhausted" else run.shapes.usize
        return run.algebra.unknown(run.shapes.of(type_), name, "such bounds are not followed")
    names = [each.name for case in range_.shape.cases for each in case.definition.fields]
    return run.algebra.field(range_, 0, names.index(name)) if name in names else None


def _range_start(run: Run, range_: Value) -> Value:
    return _range_field(run, range_, "start") or Scalar(terms.ZERO)


def _range_stop(run: Run, range_: Value, length: Value) -> Value:
    if (end := _range_field(run, range_, "end")) is None:
        return length
    is_inclusive = not isinstance(range_, Scalar | Moved) and range_.shape.type.path in _INCLUSIVE
    return Scalar(terms.add(run.algebra.term(end), v.Integer(int(is_inclusive))))


def _is_exhausted(run: Run, range_: Value) -> Value:
    return _range_field(run, range_, "exhausted") or boolean(v.FALSE)


def _test(claim: Callable[..., v.Expression]) -> Callable[..., Value]:
    return lambda *given: boolean(claim(*given))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "same": _test(_same),
    "is_string": _test(_is_string),
    "is_character": _test(_is_character),
    "is_code": _test(_is_code),
    "accepts": _test(_accepts),
    "range_start": _range_start,
    "range_stop": _range_stop,
    "is_exhausted": _is_exhausted,
}
