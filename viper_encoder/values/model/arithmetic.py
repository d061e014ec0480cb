"""Rust's operations on integers, in terms of Silver's unbounded ones.

Everything is exact, but for a bitwise operation or a shift whose second operand is not constant.
Those are functions of which a few bounds are known.
"""

from __future__ import annotations

import operator

from attrs import frozen

from pcg.mir.statements import Operator
from pcg.mir.types import Integer
from viper_encoder import silver as v
from viper_encoder.values.model.log import Log
from viper_encoder.values.model.parts import known_bits
from viper_encoder.values.model.symbolic import Scalar, boolean
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import topic_of

COMPARISONS = {
    Operator.EQ: v.equal,
    Operator.NE: v.unequal,
    Operator.LT: v.less,
    Operator.LE: v.at_most,
    Operator.GT: v.greater,
    Operator.GE: v.at_least,
}
EXACT = {
    Operator.ADD: terms.add,
    Operator.ADD_WITH_OVERFLOW: terms.add,
    Operator.SUB: terms.subtract,
    Operator.SUB_WITH_OVERFLOW: terms.subtract,
    Operator.MUL: terms.multiply,
    Operator.MUL_WITH_OVERFLOW: terms.multiply,
}
"""The mathematical result, which may lie outside the type."""

_BITWISE = {
    Operator.BIT_AND: operator.and_,
    Operator.BIT_OR: operator.or_,
    Operator.BIT_XOR: operator.xor,
}
_MOST_RUNS = 4


def as_integer(scalar: Scalar) -> Scalar:
    if scalar.sort == v.INT:
        return scalar
    return Scalar(terms.choose(scalar.term, terms.ONE, terms.ZERO), bits=1)


def logical(op: Operator, left: Scalar, right: Scalar) -> Scalar:
    if op is Operator.BIT_AND:
        return boolean(terms.conjoin(left.term, right.term))
    if op is Operator.BIT_OR:
        return boolean(terms.disjoin(left.term, right.term))
    if op in (Operator.EQ, Operator.NE, Operator.BIT_XOR):
        return boolean((v.equal if op is Operator.EQ else v.unequal)(left.term, right.term))
    return boolean(COMPARISONS[op](as_integer(left).term, as_integer(right).term))


@frozen
class Arithmetic:
    """On one type, at one point of a run."""

    log: Log
    guard: v.Expression
    integer: Integer

    def fits(self, term: v.Expression) -> v.Expression:
        return self.log.within(self.integer, term)

    def wrap(self, term: v.Expression) -> v.Expression:
        low = v.Integer(self.integer.minimum)
        return terms.add(terms.modulo(terms.subtract(term, low), 1 << self.integer.bits), low)

    def cast(self, value: Scalar, source: Integer | None) -> Scalar:
        """`source` is None if the dump does not say."""
        value = as_integer(value)
        bits = _mask(value, source)
        if bits is not None and bits <= self.integer.maximum:
            return Scalar(value.term, bits=bits)
        own = self.integer
        if source and own.minimum <= source.minimum and source.maximum <= own.maximum:
            return value
        kept = None if bits is None or own.signed else bits & own.maximum
        return Scalar(self.wrap(value.term), bits=kept)

    def not_(self, value: Scalar) -> Scalar:
        ones = -1 if self.integer.signed else self.integer.maximum
        return Scalar(terms.subtract(v.Integer(ones), value.term))

    def apply(self, op: Operator, left: Scalar, right: Scalar) -> Scalar:
        if op in EXACT:
            return Scalar(self.wrap(EXACT[op](left.term, right.term)))
        if op is Operator.DIV:
            return Scalar(self.quotient(left.term, right.term))
        if op is Operator.REM:
            return Scalar(self.remainder(left.term, right.term))
        if op in _BITWISE:
            return self._bitwise(op, left, right)
        return self._shift(op, left, right)

    def quotient(self, left: v.Expression, right: v.Expression) -> v.Expression:
        """Rounds towards zero. Silver's leaves a remainder that is never negative."""
        left, right = self._short(left), self._short(right)
        if not self.integer.signed:
            result = self._short(euclidean_quotient(left, right))
            if terms.number(right) is None:
                self._know(result, v.at_most(terms.ZERO, result), v.at_most(result, left))
            return result
        negated = terms.subtract(
            terms.ZERO, euclidean_quotient(terms.subtract(terms.ZERO, left), right)
        )
        result = terms.choose(
            v.at_least(left, terms.ZERO), euclidean_quotient(left, right), negated
        )
        result = self._short(result)
        if terms.number(right) is None:
            size = magnitude(left)
            self._know(result, v.at_most(v.negate(size), result), v.at_most(result, size))
        return result

    def remainder(self, left: v.Expression, right: v.Expression) -> v.Expression:
        """Has the sign of the dividend."""
        left, right = self._short(left), self._short(right)
        if not self.integer.signed:
            return self._short(euclidean_remainder(left, right))
        negated = euclidean_remainder(terms.subtract(terms.ZERO, left), right)
        is_natural = v.at_least(left, terms.ZERO)
        both = euclidean_remainder(left, right), terms.subtract(terms.ZERO, negated)
        return self._short(terms.choose(is_natural, *both))

    def _short(self, term: v.Expression) -> v.Expression:
        return self.log.shorten("value", v.INT, term)

    def _know(self, subject: v.Expression, *claims: v.Expression) -> None:
        self.log.fact(self.guard, terms.conjoin(*claims), "arithmetic", topic_of(subject))

    def _bitwise(self, op: Operator, left: Scalar, right: Scalar) -> Scalar:
        if terms.number(left.term) is not None:
            left, right = right, left
        first, second = terms.number(left.term), terms.number(right.term)
        if first is not None and second is not None:
            return Scalar(v.Integer(_BITWISE[op](first, second)))
        one, other = self._short(left.term), self._short(right.term)
        masks = _mask(left, self.integer), _mask(right, self.integer)
        known = [each for each in masks if each is not None]
        shared = (known[0] & known[-1]) if known else None
        common = terms.ZERO if shared == 0 else self._masked(one, second, masks[0])
        is_exact = common is not None
        common = common or v.apply("bit_and", one, other)
        if op is Operator.BIT_AND:
            result = Scalar(common, bits=shared)
        else:
            twice = terms.multiply(v.Integer(1 + (op is Operator.BIT_XOR)), common)
            bits = known[0] | known[1] if len(known) == 2 else None
            result = Scalar(terms.subtract(terms.add(one, other), twice), bits=bits)
        if not is_exact:
            for operand, mask in zip((one, other), masks, strict=True):
                is_natural = v.at_least(operand, terms.ZERO) if mask is None else v.TRUE
                self._know(
                    common, terms.implies(is_natural, terms.between(terms.ZERO, common, operand))
                )
            self._know(common, self._bounds(result))
        return result

    def _bounds(self, value: Scalar) -> v.Expression:
        if value.bits is None:
            return self.fits(value.term)
        return terms.between(terms.ZERO, value.term, v.Integer(value.bits))

    def _masked(
        self, term: v.Expression, mask: int | None, bits: int | None
    ) -> v.Expression | None:
        """`x & 0x3c` is `x / 4 % 16 * 4`, and so on for each run of ones in the mask."""
        if mask is None:
            return None
        if bits is not None and bits & ~mask == 0:
            return term
        if mask < 0:
            rest = self._masked(term, ~mask, bits)
            return rest and terms.subtract(term, rest)
        runs: list[v.Expression] = []
        while mask:
            low = mask & -mask
            high = (mask + low) & ~mask
            runs.append(
                terms.multiply(terms.modulo(terms.divide(term, low), high // low), v.Integer(low))
            )
            mask &= -high
        total: v.Expression = terms.ZERO
        for run in runs:
            total = terms.add(total, run)
        return total if len(runs) <= _MOST_RUNS else None

    def _shift(self, op: Operator, left: Scalar, right: Scalar) -> Scalar:
        """The amount has been checked to be less than the width."""
        amount, bits = terms.number(right.term), _mask(left, self.integer)
        if amount is None or not 0 <= amount < self.integer.bits:
            return self._variable_shift(op, left, right.term)
        if op is Operator.SHR:
            return Scalar(terms.divide(left.term, 1 << amount), bits=bits and bits >> amount)
        product = terms.multiply(left.term, v.Integer(1 << amount))
        return self.cast(Scalar(product, bits=bits and bits << amount), None)

    def _variable_shift(self, op: Operator, left: Scalar, amount: v.Expression) -> Scalar:
        value, bits = self._short(left.term), _mask(left, self.integer)
        if op is Operator.SHR:
            result = v.apply("shift_right", value, amount)
            bounds = (
                terms.between(terms.ZERO, result, value),
                terms.between(value, result, v.Integer(-1)),
            )
            is_natural = v.at_least(value, terms.ZERO) if bits is None else v.TRUE
            self._know(result, terms.choose(is_natural, *bounds))
            return Scalar(result, bits=bits and (1 << bits.bit_length()) - 1)
        product = v.apply("shift_left", value, amount)
        if value != terms.ONE:
            return Scalar(self.wrap(product))
        highest = v.Integer(1 << self.integer.bits - 1)
        is_valid = terms.between(terms.ZERO, amount, v.Integer(self.integer.bits - 1))
        self._know(
            product,
            terms.implies(is_valid, terms.between(terms.add(amount, terms.ONE), product, highest)),
        )
        return Scalar(self.wrap(product) if self.integer.signed else product)


def magnitude(term: v.Expression) -> v.Expression:
    return terms.choose(v.less(term, terms.ZERO), terms.subtract(terms.ZERO, term), term)


def euclidean_quotient(left: v.Expression, right: v.Expression) -> v.Expression:
    """Silver's division, made total."""
    divisor = terms.number(right)
    if divisor and divisor > 0:
        return terms.divide(left, divisor)
    return terms.choose(v.equal(right, terms.ZERO), terms.ZERO, v.divide(left, right))


def euclidean_remainder(left: v.Expression, right: v.Expression) -> v.Expression:
    if divisor := terms.number(right):
        return terms.modulo(left, abs(divisor))
    return terms.choose(v.equal(right, terms.ZERO), terms.ZERO, v.modulo(left, right))


def _mask(value: Scalar, integer: Integer | None) -> int | None:
    bits = known_bits(value)
    if bits is None and integer and not integer.signed:
        return (1 << integer.maximum.bit_length()) - 1
    return bits
