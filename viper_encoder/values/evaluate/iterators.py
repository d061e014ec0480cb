"""What an iterator's type says of it: its items, the iterators that it drives, and its leaps.

    (0..n).map(|x| vec![x]).flatten()

drives the `Map`, and an iterator over each `Vec`, though its type does not name that one. Here a
collection stands for its own iterator, and an item for a reference to it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, CallTarget, ItemUse, TraitRef
from pcg.mir.paths import LOCAL, STD, std
from pcg.mir.substitution import substitute
from pcg.mir.types import UNIT, Kind, Type
from viper_encoder.values.evaluate.routine import Routine
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.std.catalogue import library

FEW = 2
"""Stands for any number of items that each take memory, or a step of their own."""
ENDLESS = 1 << 256

_TRAITS = {"into_iter": "IntoIterator", "nth_back": "DoubleEndedIterator"}
_CALLING = {"map": "Map", "filter": "Filter", "filter_map": "FilterMap"}
_FILTERS = ("Filter", "FilterMap", "TakeWhile", "SkipWhile", "MapWhile")


class UnseenError(Exception):
    """An associated type is not known, and so neither is its code."""


def is_own(type_: Type) -> bool:
    return type_.kind is Kind.ADT and type_.path is not None and type_.path.crate == LOCAL


def pointee(type_: Type) -> Type:
    while type_.is_reference or type_.kind is Kind.BOX:
        type_ = type_.target
    return type_


def name_of(type_: Type) -> str:
    """`Range`, for the type that the contracts call so, and the whole path for a namesake such as
    `btree_set::Range`. Empty for a type of any other crate."""
    if not (path := type_.path) or path.crate != STD:
        return ""
    return path.name if library().names.get(path.name, path) == path else str(path)


@frozen
class Iterators:
    """Its methods raise `UnseenError`."""

    run: Run

    def of(self, iterable: Type) -> Type:
        """What `into_iter` gives."""
        inner = pointee(iterable)
        if not is_own(inner):
            return inner
        if target := self._target(iterable, "into_iter"):
            return pointee(self._result(target))
        if iterable.kind is Kind.SHARED_REF or not self._target(inner, "next"):
            raise UnseenError
        return inner

    def item(self, iterator: Type) -> Type:
        type_ = pointee(iterator)
        name, parts = name_of(type_), type_.parts
        if is_own(type_):
            return self._result(self._target(type_, "next")).parts[0]
        if name in ("Map", "FilterMap", "MapWhile"):
            result = self.result_of(parts[1])
            return result if name == "Map" else result.parts[0]
        if name in ("Zip", "Enumerate"):
            return _tuple(*map(self.item, self.driven(type_)))
        if name in ("Flatten", "FlatMap"):
            return self.item(self.driven(type_)[1])
        if library().is_in("adapters", type_):
            return self.item(parts[0])
        if library().is_in("pieces", type_):
            return Type(Kind.SLICE, f"[{parts[0]}]", (), parts[:1])
        if name in ("Keys", "Values"):
            return parts[name == "Values"]
        if library().is_in("texts", type_):
            return UNIT
        return parts[0] if len(parts) == 1 or name == "Result" else _tuple(*parts)

    def driven(self, iterator: Type) -> tuple[Type, ...]:
        """The iterators whose methods an adapter calls."""
        type_ = pointee(iterator)
        name, parts = name_of(type_), type_.parts
        if name == "FlatMap":
            return pointee(parts[0]), self.of(parts[1])
        if name == "Flatten":
            item = pointee(self.item(parts[0]))
            # Its impl for a reference may be another, and which it is has been lost.
            if is_own(item):
                raise UnseenError
            return pointee(parts[0]), item
        count = 2 if name in ("Zip", "Chain") else library().is_in("adapters", type_)
        return tuple(map(pointee, parts[:count]))

    def within(self, iterator: Type, around: tuple[str, ...] = ()) -> Iterator[Driven]:
        """It, and all that it drives. Stop at one that is not tame, of which nothing is known."""
        yield Driven(type_ := pointee(iterator), around)
        for each in self.driven(type_):
            yield from self.within(each, (*around, name_of(type_)))

    def leap(self, iterator: Type, method: str) -> int:
        """The most items that `size_hint`, `count` or `nth` can answer for at once."""
        type_, shapes = pointee(iterator), self.run.shapes
        name = name_of(type_)
        if is_own(type_):
            # What it inherits from std goes step by step, and hints at nothing.
            methods = (method, "nth_back") if method == "nth" else (method,)
            is_written = any(self._target(type_, each) for each in methods)
            return FEW if self._target(type_, "next") and not is_written else ENDLESS
        if name in _FILTERS or library().is_in("texts", type_) or library().is_in("held", type_):
            return FEW
        if name in ("Range", "RangeInclusive") and (integer := type_.parts[0].integer):
            return integer.maximum - integer.minimum + (name == "RangeInclusive")
        if element := self.element(type_):
            lengths = [each for each in type_.constants if isinstance(each, int)]
            return FEW if shapes.least_size(element) else min([*lengths, shapes.longest(element)])
        leaps = [self.leap(each, method) for each in self.driven(type_)]
        if name in ("Flatten", "FlatMap"):
            if (inner := self.driven(type_)[1]).kind is Kind.ARRAY:  # Std multiplies by its length.
                return leaps[0] * (inner.length if isinstance(inner.length, int) else ENDLESS)
            return leaps[0] * leaps[1] if leaps[1] > FEW else max(leaps)
        return min(leaps) if name == "Zip" else sum(leaps) or ENDLESS

    def element(self, type_: Type) -> Type | None:
        """Of what lies in a row in memory, where the elements need not take any."""
        is_row = library().is_in("rows", type_) or library().is_in("pieces", type_)
        return type_.parts[0] if is_row or type_.kind in (Kind.SLICE, Kind.ARRAY) else None

    def _target(self, type_: Type, method: str) -> CallTarget | None:
        trait = TraitRef(std(f"iter::{_TRAITS.get(method, 'Iterator')}"))
        return self.run.shapes.definitions.target(ItemUse(trait.path.child(method), type_, trait))

    def _result(self, target: CallTarget | None) -> Type:
        body = target and self.run.subject.body_of(target.function)
        if not (target and body):
            raise UnseenError
        return substitute(body.variables[0].type, dict(target.substitution)).identity

    def result_of(self, function: Type) -> Type:
        """Of a closure, or of a function that a frame names: the crate's own, or a `from`."""
        if function.kind is not Kind.FUNCTION:
            return self._result(self.closure(function)[0])
        if not (callee := self.function(function)):
            raise UnseenError
        item = callee.item
        if item.trait and item.trait.path == std("convert::From") and item.self_type:
            return item.self_type
        return self._result(callee.target)

    def function(self, type_: Type) -> Callee | None:
        """The one value of a function's own type, if a frame has put that in an adapter."""
        named = {
            frame.callee(callee)
            for frame in self.run.frames
            for callee, own in _functions(frame.routine)
            if not frame.substitution and own.identity == type_.identity
        }
        return named.pop() if len(named) == 1 else None

    def closure(self, type_: Type) -> tuple[CallTarget, tuple[Type, ...]]:
        """Its body and its captures, from the statement that makes it. A callee's generic argument
        does not lead to the first, and may be printed without the others."""
        made = {
            (CallTarget(function, (*frame.substitution.items(),)), frame.type(own).parts)
            for frame in self.run.frames
            for function, own in _closures(frame.routine)
            if own.text == pointee(type_).text
        }
        if len(made) != 1:
            raise UnseenError
        return made.pop()


@frozen
class Driven:
    type: Type
    around: tuple[str, ...]
    """The names of the adapters that it lies in, from the outermost."""


@lru_cache(maxsize=64)
def _closures(routine: Routine) -> tuple[tuple[str, Type], ...]:
    """The body and the type of each that it makes."""
    return tuple(
        (statement.rvalue.function, statement.place.type)
        for instructions in routine.blocks.values()
        for each in instructions
        if isinstance(statement := each.statement, mir.Assign)
        and isinstance(statement.rvalue, mir.Aggregate)
        and statement.rvalue.function
    )


@lru_cache(maxsize=64)
def _functions(routine: Routine) -> tuple[tuple[Callee, Type], ...]:
    """Those that it puts in an adapter. Only the adapter's type has theirs in full."""
    calls = (each[-1].statement for each in routine.blocks.values())
    return tuple(
        (given.value, call.destination.type.parts[1])
        for call in calls
        if isinstance(call, mir.Call) and call.callee and len(call.arguments) == 2
        if call.callee.item.path.crate == STD and call.callee.item.path.name in _CALLING
        if name_of(call.destination.type) == _CALLING[call.callee.item.path.name]
        if isinstance(given := call.arguments[1], mir.Constant)
        if isinstance(given.value, Callee) and given.value.item.is_certain
    )


def _tuple(*parts: Type) -> Type:
    return Type(Kind.TUPLE, f"({', '.join(map(str, parts))})", (), parts)
