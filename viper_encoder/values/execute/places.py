"""Finds where in memory a place of the present frame is."""

from __future__ import annotations

from pcg.mir import places as p
from pcg.mir.types import Kind, Type
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model import moves
from viper_encoder.values.model.memory import Address
from viper_encoder.values.model.shapes import NOW


def address(run: Run, place: p.Place) -> Address:
    found = Address(run.frame.slot(place.local))
    for owner, step in zip(place.types, place.projections, strict=False):
        found = _project(run, found, run.frame.type(owner), step)
    return found


def _project(run: Run, base: Address, owner: Type, step: p.Projection) -> Address:
    shape = run.frame.shape(step.type)
    match step:
        case p.Deref() if owner.kind is Kind.MUT_REF:
            return base.part(0, NOW)
        case p.Deref():
            is_plain = owner.kind in (Kind.SHARED_REF, Kind.BOX) and base.shape.sort == shape.sort
            return base if is_plain else base.then(moves.Unmodelled(), shape)
        case p.Field():
            is_unsafe = bool(run.frame.body.assumptions)
            return base.then(moves.to_field(run.shapes, owner, step, is_unsafe=is_unsafe), shape)
        case p.Index(_, local):
            index = run.memory.read(Address(run.frame.slot(local)))
            return base.then(moves.IntoElement(run.algebra.term(index)), shape)
    return base.then(
        moves.within_list(run.algebra.sequence(run.memory.read(base)).length, step), shape
    )
