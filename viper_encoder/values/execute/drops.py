"""Drops. They matter to values because a destructor may write through a `&mut` that it holds.

    impl Drop for Busy<'_> { fn drop(&mut self) { *self.flag = false } }

If that destructor can be seen through, it is run. Otherwise the borrow is never resolved, and so
nothing is known of its lender.
"""

from __future__ import annotations

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, ItemUse, TraitRef
from pcg.mir.definitions import Substitution
from pcg.mir.paths import std
from pcg.mir.places import Place
from pcg.mir.substitution import substitute
from pcg.mir.types import STATIC, UNIT, Kind, Type, reference_to
from pcg.specs.invariants import Invariants
from viper_encoder.values.evaluate.routine import Routine
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.execute.places import address as address_of
from viper_encoder.values.model.memory import Address
from viper_encoder.values.model.symbolic import MOVED, Built

_DROP = TraitRef(std("ops::Drop"))


def followed_locals(
    run: Run, routine: Routine, substitution: Substitution, kept: Invariants | None
) -> int:
    """Those that stay alive until they are dropped, as a set of bits."""
    found = 0
    for instructions in routine.blocks.values():
        statement = instructions[-1].statement
        if isinstance(statement, mir.Drop) and not statement.place.projections:
            type_ = substitute(statement.place.type, substitution)
            # One with invariants is checked where it is last used, before paths join.
            is_followed = run.shapes.owns_borrow(type_) and not (kept and kept.concern(type_))
            if is_followed and _destructor(run, type_):
                found |= 1 << statement.place.local
    return found


def drop(run: Run, place: Place) -> bool:
    """False if it does not return."""
    type_ = run.frame.type(place.type)
    if place.local in run.frame.routine.exposed or not run.shapes.owns_borrow(type_):
        _unfollowed(run, type_)
        return True
    return drop_at(run, address_of(run, place), type_)


def drop_at(run: Run, address: Address, type_: Type) -> bool:
    memory = run.memory
    callee = _destructor(run, type_) if run.shapes.owns_borrow(type_) else None
    # Where it may have been moved, it is no longer taken apart.
    if callee is None or address.is_raw or not isinstance(memory.peek(address), Built):
        value = memory.peek(address)
        memory.write(address, MOVED)
        memory.release(value, type_)
        _unfollowed(run, type_)
        return True
    reference = reference_to(type_, STATIC, mutable=True).identity
    borrow = memory.lend(address, run.shapes.of(reference))
    if run.calls.call(run, Site(callee, (borrow,), (reference,), UNIT)) is None:
        return False
    value = memory.peek(address)
    memory.write(address, MOVED)
    if value is not MOVED:
        memory.release_fields(value, type_)
    for variant in run.shapes.variants(type_):
        for field in variant.fields:
            _unfollowed(run, field.type)
    return True


def _destructor(run: Run, type_: Type) -> Callee | None:
    definitions = run.shapes.definitions
    if not (run.goal.infer and type_.kind is Kind.ADT and definitions.has_destructor(type_)):
        return None
    use = ItemUse(_DROP.path.child("drop"), type_, _DROP)
    target = definitions.target(use)
    return Callee(use, target=target) if target else None


def _unfollowed(run: Run, type_: Type) -> None:
    if run.shapes.may_drop_by_code(type_):
        run.doubt()
