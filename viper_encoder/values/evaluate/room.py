"""Panics for want of capacity that need no memory to run out, and so lie within the proof.

vec![(); usize::MAX].push(())        // The elements take no memory.
(0..u64::MAX).collect::<Vec<_>>()    // Room for the size hint is asked for first.
"""

from __future__ import annotations

from attrs import frozen

from pcg.mir.definitions import AdtKind
from pcg.mir.types import Kind, Type
from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.values.evaluate.iterators import ENDLESS, FEW, Iterators, is_own, name_of
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.model.shapes import Shapes
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.trace import checks, terms

_SPARE_BYTES = 1 << 26
_AS_LONG_AS_INNER = ("Map", "Rev", "Enumerate", "Copied", "Cloned", "Skip")


@frozen
class Capacity:
    most: int
    elements: tuple[Type, ...] = ()
    """`most` holds if each of these has its least size."""


def is_zero_sized(shapes: Shapes, type_: Type, depth: int = 4) -> bool:
    """Whether that is certain."""
    if type_.kind is Kind.ARRAY:
        return type_.length == 0 or is_zero_sized(shapes, type_.target, depth)
    if name_of(type_) == "PhantomData":
        return True
    adt = shapes.definitions.adt(type_) if is_own(type_) else None
    if not depth or not (type_.kind is Kind.TUPLE or (adt and adt.kind is AdtKind.STRUCT)):
        return False
    return all(is_zero_sized(shapes, f.type, depth - 1) for f in shapes.variants(type_)[0].fields)


def check(run: Run, name: str, claim: v.Expression, kind: CheckKind = CheckKind.PANIC) -> None:
    position = run.log.position
    run.check(checks.of_call(kind, name, position.span, position.location), claim)


def assume(run: Run, name: str, condition: str) -> None:
    if run.goal.level.covers(CheckKind.PANIC):
        run.assume(f"that {condition}, or `{name}` may panic", is_about_std=True)


def allocate(run: Run, name: str, element: Type, count: v.Expression) -> None:
    """Room is asked for outright. No counterexample may need more than a machine has to spare."""
    check(run, name, v.at_most(count, v.Integer(run.shapes.longest(element))))
    if size := run.shapes.least_size(element):
        run.log.note(terms.conjoin(run.guard, terms.not_(_at_most(count, _SPARE_BYTES // size))))


def grow(run: Run, name: str, element: Type, length: v.Expression) -> None:
    """A list gets that length. If its elements take memory, that runs out before it overflows."""
    fits = _at_most(length, run.shapes.longest(element))
    if is_zero_sized(run.shapes, element):
        check(run, name, fits)
    else:
        grow_unmeasured(run, name, element)
        run.log.fact(run.guard, fits, "std")


def grow_unmeasured(run: Run, name: str, element: Type) -> None:
    if is_zero_sized(run.shapes, element):
        assume(run, name, "the length stays within `usize`")
    elif not run.shapes.least_size(element):
        assume(run, name, f"`{element}` takes memory or the length stays within `usize`")


def capacity(shapes: Shapes, collection: Type) -> Capacity:
    """Of the size hints that it can reserve room for."""
    # The crate's own has its own proof, and the other two pass no hint on.
    if is_own(collection) or name_of(collection) in ("Option", "Result"):
        return Capacity(ENDLESS)
    if collection.kind is Kind.TUPLE:
        parts = [capacity(shapes, each) for each in collection.parts]
        most = min((each.most for each in parts), default=ENDLESS)
        return Capacity(most, tuple(element for each in parts for element in each.elements))
    owned = collection.target if collection.kind is Kind.BOX else collection
    row = library().alias(owned, shapes.usize) or owned
    if row.kind in (Kind.STR, Kind.SLICE):
        return Capacity(shapes.of(row).longest, row.parts)
    held = (each.target if each.kind is Kind.SLICE else each for each in collection.parts)
    elements = tuple(each for each in held if each.kind is not Kind.STR)
    # A hash table pads its entries, rounds up, and has a byte more for each. An `Rc` has a header.
    size = sum(map(shapes.least_size, elements)) + 1
    return Capacity(shapes.of(shapes.usize).integer.maximum // 16 // size, elements)


def bound(
    run: Run, name: str, iterator: Type, value: Value | None, room: Capacity, method: str
) -> bool:
    """Checks that `method` answers for no more items than fit. False if that cannot be stated."""
    leap = Iterators(run).leap(iterator, method)
    if leap == FEW:  # They are in memory, but may each become something far larger.
        leap = _small_capacity(run.shapes)
    is_exact = all(_has_exact_size(run.shapes, each) for each in room.elements)
    if leap <= (room.most if is_exact else min(room.most, _small_capacity(run.shapes))):
        return True
    if not (value and (count := _count(run, iterator, value))):
        return False
    # The count is only a bound, so the call may well return if it is larger.
    returns = run.log.unknown("fits", v.BOOL, f"`{name}` may be given too many items")
    run.log.fact(run.guard, terms.implies(_at_most(count, room.most), returns), "std")
    check(run, name, returns)
    assume_size(run, name, room.elements, count)
    return True


def assume_size(run: Run, name: str, elements: tuple[Type, ...], count: v.Expression) -> None:
    """The check before this knows only their least size."""
    if _at_most(count, _small_capacity(run.shapes)) == v.TRUE:
        return
    for each in elements:
        if not _has_exact_size(run.shapes, each):
            assume(run, name, f"so many of `{each}` fit in `isize::MAX` bytes")


def _small_capacity(shapes: Shapes) -> int:
    """So many elements are taken to fit. With 64 bits, each would need 2 GB if they did not."""
    return 1 << shapes.of(shapes.usize).integer.bits // 2


def _count(run: Run, type_: Type, value: Value) -> v.Expression | None:
    """At least as many items as are left. Whether there is a term depends on the type alone."""
    algebra, name, shape = run.algebra, name_of(type_), run.shapes.of(type_)
    element = Iterators(run).element(type_)
    if element and not is_zero_sized(run.shapes, element):
        return None
    if name == "Vec":
        return algebra.sequence(value).length
    if not (name and type_.kind is Kind.ADT and shape.is_record):
        return None
    fields = {
        each.name: algebra.field(value, 0, at)
        for at, each in enumerate(shape.cases[0].definition.fields)
    }
    if "start" in fields and "end" in fields:
        if name.startswith("Range") and not type_.parts[0].integer:
            return None
        span = terms.subtract(algebra.term(fields["end"]), algebra.term(fields["start"]))
        return terms.add(span, v.Integer(int(name == "RangeInclusive")))
    if name in _AS_LONG_AS_INNER:
        return _count(run, type_.parts[0], fields["inner"])
    if name == "Take":
        inner, left = _count(run, type_.parts[0], fields["inner"]), algebra.term(fields["left"])
        return inner and _smaller(inner, left)
    if name == "Zip":
        first = _count(run, type_.parts[0], fields["first"])
        second = _count(run, type_.parts[1], fields["second"])
        return first and second and _smaller(first, second)
    return None


def _has_exact_size(shapes: Shapes, type_: Type) -> bool:
    """Whether `least_size` is its size. That leaves out tags, padding and the fields of std."""
    if type_.kind in (Kind.INTEGER, Kind.BOOL, Kind.FLOAT) or is_zero_sized(shapes, type_):
        return True
    if type_.is_reference:
        return _has_exact_size(shapes, type_.target)
    is_row = type_.kind is Kind.ARRAY and isinstance(type_.length, int)
    is_row |= type_.kind is Kind.TUPLE and len(set(type_.parts)) == 1
    return is_row and _has_exact_size(shapes, type_.parts[0])


def _smaller(one: v.Expression, other: v.Expression) -> v.Expression:
    return terms.choose(v.Operation(Op.AT_MOST, (one, other)), one, other)


def _at_most(term: v.Expression, most: int) -> v.Expression:
    return terms.decide(v.Operation(Op.AT_MOST, (term, v.Integer(most))))
