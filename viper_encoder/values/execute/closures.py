"""Whether a run of the function that makes a closure is certain to see each of its calls.

    hours.iter().fold(0, |total, &active| total + u8::from(active))

The closure's type names it, so whatever holds it has that type among its parts. The function may
move and borrow such a value, and give it to a contract of std that accounts for it. Anything else
may hide it: a cast, a struct, another closure, or the return place.
"""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.mir.body import Body
from pcg.mir.callees import ItemUse
from pcg.mir.paths import std
from pcg.mir.places import RETURN_PLACE
from pcg.mir.types import Kind
from pcg.mir.uses import destinations_of, operands_of, places_of, type_of
from viper_encoder.values.evaluate.iterators import name_of
from viper_encoder.values.evaluate.routine import routine_of
from viper_encoder.values.evaluate.watch import Watch

_TRAITS = ("Iterator", "DoubleEndedIterator", "IntoIterator", "FromIterator", "Extend")


def watch_in(maker: Body, closure: str) -> Watch | None:
    """None if the statements of `maker` may hide it."""
    routine = routine_of(maker)
    statements = [each.statement for block in routine.blocks.values() for each in block]
    made = [
        each
        for each in statements
        if isinstance(each, mir.Assign) and isinstance(each.rvalue, mir.Aggregate)
        if each.rvalue.function == closure
    ]
    if len(made) != 1 or made[0].place.type.kind is not Kind.CLOSURE or routine.yields:
        return None
    watch = Watch(closure, made[0].place.type.text)
    if any(watch.is_in(maker.variables[each].type) for each in (RETURN_PLACE, *routine.exposed)):
        return None
    uses = [
        (block, each.statement)
        for block, instructions in routine.blocks.items()
        for each in instructions
        if _mentions(watch, each.statement)
    ]
    watch.blocks = frozenset(block for block, _ in uses)
    is_kept = all(_keeps(watch, each, maker, is_made=each is made[0]) for _, each in uses)
    return watch if is_kept else None


def _mentions(watch: Watch, statement: mir.Statement) -> bool:
    places = (*places_of(statement), *destinations_of(statement))
    return watch.is_in(*(each.type for each in places), *map(type_of, operands_of(statement)))


def _keeps(watch: Watch, statement: mir.Statement, maker: Body, *, is_made: bool) -> bool:
    if any(each.projections and watch.is_in(each.type) for each in destinations_of(statement)):
        return False
    if not isinstance(statement, mir.Assign):
        return isinstance(statement, mir.Call | mir.Drop)
    is_held = watch.is_in(maker.variables[statement.place.local].type)
    match statement.rvalue:
        case mir.Use(mir.Copy() | mir.Move()):
            return is_held
        case mir.Borrow():
            return is_held and statement.rvalue.kind in (
                mir.BorrowKind.SHARED,
                mir.BorrowKind.MUTABLE,
            )
    return is_made and is_held


def shows_each_call(item: ItemUse) -> bool:
    """Whether its contract, if that calls a closure, does so wherever the real function may."""
    if item.trait:
        return any(item.trait.path == std(f"iter::{each}") for each in _TRAITS)
    owner = item.self_type
    return owner is not None and (
        owner.kind is Kind.BOOL or name_of(owner) in ("Option", "Result", "Peekable")
    )
