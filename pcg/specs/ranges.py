"""What the shape of a pure function says about the range of its result.

In a specification a pure function is mathematical, like all arithmetic there. Unless it has been
proved not to overflow, `fn next(x: u8) -> u8 { x + 1 }` may thus give 256, though never -1.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum

from pcg.mir.paths import STD
from pcg.mir.statements import Operator
from pcg.mir.types import Kind
from pcg.specs import terms as t
from pcg.specs.contracts import Marker
from pcg.specs.pure import PureFunction, PureFunctions

_KEEPS_RANGE = re.compile(
    r"len|unwrap\w*|expect|index|get|first|last|deref|clone|min|max|as_\w+|copied|cloned"
    r"|(?:saturating|wrapping|checked)_\w+"
)


class Range(IntEnum):
    ANY = 0
    NATURAL = 1
    """It is an unsigned integer, and not negative."""
    TYPE = 2
    """It is a value of its type."""


def result_range(functions: PureFunctions, function: PureFunction) -> Range:
    """For arguments that are values of their types. It starts from the best that could hold of
    every function, and lowers that until the definitions bear it out."""
    ranges = dict.fromkeys(functions.reached([function], with_ensures=False), Range.TYPE)
    is_stable = False
    while not is_stable:
        before = dict(ranges)
        for each in ranges:
            ranges[each] = min(ranges[each], _Judge(functions, ranges, each).of_function())
        is_stable = ranges == before
    return ranges[function]


class _Judge:
    def __init__(
        self, functions: PureFunctions, ranges: dict[PureFunction, Range], own: PureFunction
    ) -> None:
        self._functions = functions
        self._ranges = ranges
        self._own = own

    def of_function(self) -> Range:
        contract = self._own.contract
        if self._own.definition is not None:
            return self._of(self._own.definition)
        if contract.is_trusted or contract.vouched_by:
            return Range.TYPE
        # A trait's postcondition may equate the result with a sum that an impl lets overflow.
        terms = (each for clause in contract.of(Marker.ENSURES) for each in t.walk(clause.term))
        computed = (each for each in terms if isinstance(each, t.Operation | t.Call))
        is_plain = all(each.type.kind is Kind.BOOL or _is_length(each) for each in computed)
        return Range.TYPE if is_plain else Range.ANY

    def _of(self, term: t.Term) -> Range:
        type_ = t.plain(term.type)
        is_unsigned = type_.integer is not None and not type_.integer.signed
        natural = Range.NATURAL if is_unsigned else Range.ANY
        match term:
            case _ if type_.kind is Kind.BOOL:
                return Range.TYPE
            case t.Argument() if type_.integer and self._functions.cycle(self._own):
                return natural  # A recursive call may pass any integer.
            case t.Conditional(_, _, then, otherwise):
                return min(self._of(then), self._of(otherwise))
            case t.Element(_, sequence):
                return self._whole([sequence])
            case t.Operation(_, Operator.ADD | Operator.MUL, operands):
                return min(natural, *map(self._of, operands))
            case t.Operation(_, Operator.DIV | Operator.REM, operands) if is_unsigned:
                return min(map(self._of, operands))
            case t.Operation(_, Operator.SUB | Operator.NEG | Operator.DIV):
                return Range.ANY
            case t.Call():
                return self._of_call(term)
        return self._whole(t.children(term))

    def _whole(self, parts: Iterable[t.Term]) -> Range:
        return Range.TYPE if all(self._of(each) is Range.TYPE for each in parts) else Range.ANY

    def _of_call(self, call: t.Call) -> Range:
        if (callee := self._functions.of_call(call)) is None:
            path = call.callee.item.path
            is_known = path.crate == STD and _KEEPS_RANGE.fullmatch(path.name)
            return self._whole(call.arguments) if is_known else Range.ANY
        takes_any_integer = callee.definition is None or self._functions.cycle(callee)
        relied_on = (
            each
            for each in call.arguments
            if not (takes_any_integer and t.plain(each.type).integer)
        )
        return min(self._ranges[callee], self._whole(relied_on))


def _is_length(term: t.Term) -> bool:
    path = term.callee.item.path if isinstance(term, t.Call) else None
    return path is not None and (path.crate, path.name) == (STD, "len")
