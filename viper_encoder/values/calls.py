"""Calls. A callee is known by the first of these that there is:

1. its specification;
2. its body, if it is a small function of the crate;
3. its contract, if it is a function of std.

Otherwise its result is unknown, and so is everything that it has been lent.
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.callees import CallTarget
from pcg.mir.definitions import Substitution
from pcg.mir.paths import std
from pcg.mir.substitution import ANONYMOUS, aligned, completed
from pcg.mir.types import STATIC, UNIT, Kind, Type, reference_to
from viper_encoder import silver as v
from viper_encoder.values import drops, foreign, walk
from viper_encoder.values.equality import structural_call
from viper_encoder.values.memory import Address, Slot
from viper_encoder.values.routine import Routine, routine_of
from viper_encoder.values.run import Run, Site
from viper_encoder.values.shapes import NOW
from viper_encoder.values.symbolic import MOVED, Built, FunctionValue, Value

_LARGEST_CALLEE = 160
_DEEPEST_CALL = 5
_CALL_TRAITS = tuple(std(f"ops::{name}") for name in ("Fn", "FnMut", "FnOnce"))


def call(run: Run, site: Site) -> Value | None:
    """The result, or None if the call does not return."""
    callee = site.callee
    if callee is None:
        return foreign.unknown(run, site, "a function pointer", may_panic=True)
    if (result := run.hooks.call(run, site)) is not None:
        return result
    item, name = callee.item, f"`{callee.item.path.name}`"
    if callee.target:
        return _call_own(run, site, callee.target, name)
    if item.trait and item.trait.path in _CALL_TRAITS and site.types[0] and site.types[1]:
        packed, types = site.arguments[1], site.types[1].parts
        if site.types[1].kind is Kind.TUPLE:
            arguments = tuple(run.algebra.field(packed, 0, at) for at in range(len(types)))
            inner = Site(None, arguments, types, site.result, site.name)
            return call_value(run, site.arguments[0], site.types[0], inner)
    return foreign.call(run, site)


def call_in_constant(run: Run, site: Site) -> Value:
    """The compiler has run it, so it does not panic. The constant's proof shows the rest."""
    was_assumed = run.is_assumed
    run.is_assumed |= not run.subject.body.is_constant
    are_kept = run.hooks.keeping.passes(site) if run.subject.body.is_constant else v.TRUE
    result = call(run, site) or run.algebra.unknown(run.shapes.of(site.result))
    run.is_assumed = was_assumed
    run.hooks.keeping.receives(result, site.result, are_kept)
    return result


def call_pointer(run: Run, function: Value, site: Site) -> Value | None:
    return call(
        run, evolve(site, callee=function.callee) if isinstance(function, FunctionValue) else site
    )


def call_value(run: Run, function: Value, type_: Type, site: Site) -> Value | None:
    """Calls a closure or a function item, which may lie behind references."""
    memory = run.memory
    slot = Slot("function", run.shapes.of(type_))
    address, inner = Address(slot), type_
    memory.write(address, function)
    while inner.is_reference:
        address = address.part(0, NOW) if inner.kind is Kind.MUT_REF else address
        inner = inner.target
    value = memory.read(address)
    code = value.code if isinstance(value, Built) else None
    if isinstance(value, FunctionValue):
        result = call(run, evolve(site, callee=value.callee))
    elif code and (routine := _small(run, code.function)):
        result = _call_closure(run, routine, dict(code.substitution), address, inner, site)
    else:
        site = evolve(site, arguments=(memory.state.values.pop(slot), *site.arguments))
        # A closure of the crate has a proof of its own.
        is_own = inner.kind is Kind.CLOSURE
        return foreign.unknown(
            run, site, "a closure" if is_own else f"`{inner}`", may_panic=not is_own
        )
    if result is not None and not drops.drop_at(run, Address(slot), type_):
        return None
    memory.state.values.pop(slot, None)
    return result


def may_call(run: Run, function: Value, type_: Type) -> None:
    """For a function of std that calls a closure any number of times."""
    while type_.is_reference:
        type_ = type_.target
    is_own = type_.kind is Kind.CLOSURE or (
        isinstance(function, FunctionValue) and function.callee.target
    )
    site = Site(None, (function,), (type_,), UNIT)
    foreign.unknown(run, site, "a closure" if is_own else f"`{type_}`", may_panic=not is_own)


def _call_closure(
    run: Run, routine: Routine, given: Substitution, address: Address, type_: Type, site: Site
) -> Value | None:
    """Its body takes the closure itself as its own code needs it, whatever the caller has."""
    memory, wanted = run.memory, routine.body.variables[1].type.kind
    if wanted is Kind.MUT_REF:
        own: Value = memory.lend(address, run.shapes.of(reference_to(type_, STATIC, mutable=True)))
    else:
        own = memory.read(address)
        if wanted is not Kind.SHARED_REF:
            memory.write(address, MOVED)
    return _see_through(
        run, routine, given, (own, *site.arguments), site, shares_parameters=not given
    )


def _call_own(run: Run, site: Site, target: CallTarget, name: str) -> Value | None:
    routine = _small(run, target.function)
    if routine is None:
        known = structural_call(run, site)
        return known or foreign.unknown(run, site, name, may_panic=False, is_own=True)
    given = {**dict(target.substitution), **_anonymous_parameters(routine, site, target)}
    return _see_through(run, routine, given, site.arguments, site, shares_parameters=False)


def _small(run: Run, function: str) -> Routine | None:
    """The callee, if it is to be seen through."""
    if not run.goal.infer or run.is_surveying or run.is_exhausted or run.trace.is_enclosed:
        return None
    if len(run.frames) > _DEEPEST_CALL or any(f.body.name == function for f in run.frames):
        return None
    try:
        body = run.subject.sibling(function)
        routine = routine_of(body) if body else None
    except UnsupportedError:
        return None
    if routine is None or routine.size > _LARGEST_CALLEE or routine.exposed or routine.yields:
        return None
    if routine.cfg.loops and run.rounds is None:
        run.has_met_loop = True
        return None
    return routine


def _see_through(
    run: Run,
    routine: Routine,
    given: Substitution,
    arguments: Sequence[Value],
    site: Site,
    *,
    shares_parameters: bool,
) -> Value | None:
    """The callee's checks are shown by its own proof, so here they are assumed."""
    if len(arguments) != routine.body.argument_count:
        return foreign.unknown(run, site, "a closure", may_panic=False)
    run.spent += routine.size
    frame = walk.new_frame(run, routine, given, shares_parameters=shares_parameters)
    was_assumed, run.is_assumed = run.is_assumed, True
    result = walk.run_body(run, frame, arguments)
    run.is_assumed = was_assumed
    return result and run.algebra.conform(result, run.shapes.of(site.result))


def _anonymous_parameters(routine: Routine, site: Site, target: CallTarget) -> Substitution:
    """What each `impl Trait` parameter stands for, as far as the arguments' types show it. One
    that prints like another is known only if the call gives them all one type."""
    if not target.anonymous:
        return {}
    body, is_uniform = routine.body, len(set(target.anonymous)) == 1
    pairs = [
        pair
        for local, actual in zip(body.arguments, site.types, strict=False)
        if actual
        for pair in aligned(body.variables[local].type, actual)
    ]
    found = {
        declared.text: actual
        for declared, actual in pairs
        if declared.is_anonymous and (is_uniform or not declared.is_uncertain)
    }
    return completed(found, [ANONYMOUS])
