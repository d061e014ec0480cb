"""The demands of listed functions that have nothing to do with iterators."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from attrs import evolve

from pcg.mir import statements as mir
from pcg.mir.callees import ItemUse, TraitRef
from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.values.evaluate import printing, room
from viper_encoder.values.evaluate.printed import DEBUG, DISPLAY, Printed, printed_by
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.std.reach import is_foreign

REASONS = {
    "outputs": "the standard stream can be written to",
    "alternates": "each key of the map is followed by its value",
    "locks": "this thread does not hold the lock already",
    "waits": "the condition variable is used with one mutex only",
    "initialises": "the initialiser neither panics nor comes back to the same value",
    "lives": "the thread's value has not been destroyed",
    "spawns": "the system can make a thread",
    "joins": "no thread waits for itself",
    "decodes": "the program's arguments are Unicode",
    "fits_windows": "the slice has less than 4 GB on Windows",
}
"""For the panics whose condition lies outside the program's values."""


def _printed(run: Run, site: Site, types: tuple[Type, ...]) -> Iterator[Printed]:
    """The types, or else what the call's arguments hold."""
    assert site.callee
    item, location = site.callee.item, run.log.position.location
    if types:
        own = item.trait.path if item.trait else DEBUG
        yield from (Printed(each, DISPLAY if own.name == "ToString" else own) for each in types)
        return
    call = run.frame.body.statement(location) if site.is_written and location else None
    if isinstance(call, mir.Call):
        for each in printed_by(run.frame.body, call):
            yield evolve(each, type=run.frame.type(each.type))
    else:
        run.assume(f"that the call to `{item}` does not panic", is_about_std=True)


def _prints(run: Run, site: Site, *types: Type, must_succeed: bool = False) -> None:
    assert site.callee
    item = site.callee.item
    for printed in _printed(run, site, types):
        others = [each for each in printing.impls(printed) if not printing.is_own(each.type)]
        for each in others:
            is_callee = item.trait and each.type == item.self_type
            callee = item if is_callee else _method(each)
            fault = "neither panics nor fails by itself" if must_succeed else "does not panic"
            is_std = not (is_foreign(each.type) or library().is_in("erasing", each.type))
            run.assume(f"that the call to `{callee}` {fault}", is_about_std=is_std)
        if must_succeed and not others and not printing.passes_errors_on(run, printed):
            condition = f"`{_method(printed)}` fails only if its formatter does"
            room.assume(run, item.path.name, condition)


def _method(printed: Printed) -> ItemUse:
    return ItemUse(printed.trait.child("fmt"), printed.type, TraitRef(printed.trait))


def _spans(run: Run, site: Site, pointer: Type) -> None:
    """A distance is counted in elements, so they must take memory."""
    assert site.callee
    name, element = site.callee.item.path.name, pointer.parts[0]
    if not run.shapes.least_size(element):
        cause = f"it is not known whether `{element}` takes memory"
        room.check(run, name, run.log.unknown("is_sized", v.BOOL, cause))


def _needs_nothing(run: Run, site: Site, type_: Type) -> None:
    """The type need not be tame: it is only dropped, or is one of the writers that are listed."""


def _assumes(reason: str, run: Run, site: Site, *_: Type) -> None:
    assert site.callee
    room.assume(run, site.callee.item.path.name, reason)


DEMANDS: dict[str, Callable[..., None]] = {
    "spans": _spans,
    "drops": _needs_nothing,
    "writes": _needs_nothing,
    "prints": _prints,
    "renders": partial(_prints, must_succeed=True),
    **{name: partial(_assumes, reason) for name, reason in REASONS.items()},
}
"""Each answers for all the code that the function runs of the types which it is given."""
