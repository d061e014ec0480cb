"""Makes the calls of running code, each in the way in which its callee is known."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from pcg.mir.paths import std
from pcg.mir.types import STATIC, Kind, Type, reference_to
from viper_encoder import silver as v
from viper_encoder.values.evaluate import demands, interpreter, unknown
from viper_encoder.values.evaluate.iterators import Iterators, pointee
from viper_encoder.values.evaluate.run import Again, Run, Site
from viper_encoder.values.execute import callees, closures, drops, loops
from viper_encoder.values.execute.callees import Effort, SeenThrough
from viper_encoder.values.execute.duties import Duties
from viper_encoder.values.execute.walk import Walker, entered
from viper_encoder.values.model.equality import structural_call
from viper_encoder.values.model.memory import Address, PathState, Slot
from viper_encoder.values.model.shapes import NOW
from viper_encoder.values.model.symbolic import MOVED, Built, FunctionValue, Value
from viper_encoder.values.std.catalogue import Conduct, Listing, StdContract, library
from viper_encoder.values.std.patterns import Bindings
from viper_encoder.values.trace import checks

_CALL_TRAITS = tuple(std(f"ops::{name}") for name in ("Fn", "FnMut", "FnOnce"))


@frozen(eq=False)
class CodeCalls:
    effort: Effort
    duties: Duties | None
    """None in a crate without specifications."""

    def call(self, run: Run, site: Site) -> Value | None:
        keeping = self.duties.keeping if self.duties and site.is_written else None
        are_kept = keeping.passes(run, site) if keeping else v.TRUE
        if (result := self._call(run, site)) is not None and keeping:
            keeping.receives(run, result, site.result, are_kept)
        return result

    def _call(self, run: Run, site: Site) -> Value | None:
        if site.callee is None:
            _lose(run, *site.types)
            return unknown.call(run, site, "a function pointer", may_panic=True)
        item, name, duties = site.callee.item, f"`{site.callee.item.path.name}`", self.duties
        known = callees.look_up(
            run, duties.specification.catalogue if duties else None, self.effort, site
        )
        # The contracts of std do not say which elements a call such as `clear` drops.
        owned = (x.target if x.kind is Kind.MUT_REF else x for x in site.types if x)
        is_unseen = not (site.callee.target or isinstance(known, callees.Written))
        if run.must_end and is_unseen and any(map(run.shapes.may_drop_by_code, owned)):
            run.show_end("call", v.FALSE)
        is_direct = (
            item.trait and item.trait.path in _CALL_TRAITS and known == callees.Unknown(False)
        )
        if not (is_direct or (isinstance(known, callees.OfStd) and closures.shows_each_call(item))):
            _lose(run, *site.types)
        match known:
            case callees.Written(typed, contract):
                assert duties
                return duties.call(run, typed, contract)
            case SeenThrough():
                return self._see_through(run, known, site.arguments, site, shares_parameters=False)
            case callees.Structural():
                return structural_call(run.algebra, site.callee, site.arguments)
            case callees.OfStd(StdContract() as contract, bindings):
                return _apply(run, site, contract, bindings)
            case callees.OfStd(Listing() as listing, bindings):
                _lose(run, *site.types)
                return _call_listed(run, site, name, listing, bindings)
            case callees.Unknown(True):
                advice = ": say so with `#[ensures(..)]`"
                return unknown.call(run, site, name, may_panic=False, advice=advice)
        match site.types:
            case (Type() as function, Type(Kind.TUPLE, parts=types)) if (
                item.trait and item.trait.path in _CALL_TRAITS
            ):
                given = tuple(
                    run.algebra.field(site.arguments[1], 0, at) for at in range(len(types))
                )
                inner = Site(None, given, types, site.result, site.name)
                return self.call_value(run, site.arguments[0], function, inner)
        _lose(run, *site.types)
        return unknown.call(run, site, name, may_panic=True)

    def call_listed(self, run: Run, site: Site) -> Value | None:
        assert site.callee
        item, name = site.callee.item, f"`{site.callee.item.path.name}`"
        found = library().listing(item)
        if found and callees.applies(item, *found):
            return _call_listed(run, site, name, *found)
        return unknown.call(run, site, name, may_panic=True)

    def repeat(self, run: Run, one_round: Again) -> list[PathState]:
        return loops.of_contract(run, self.effort, one_round)

    def call_value(self, run: Run, function: Value, type_: Type, site: Site) -> Value | None:
        memory, slot = run.memory, Slot("function", run.shapes.of(type_))
        address, inner = Address(slot), type_
        _lose(run, *site.types)
        memory.write(address, function)
        while inner.is_reference:
            address = address.part(0, NOW) if inner.kind is Kind.MUT_REF else address
            inner = inner.target
        value = memory.read(address)
        code = value.code if isinstance(value, Built) else None
        callee = value.callee if isinstance(value, FunctionValue) else None
        if not callee and inner.kind is Kind.FUNCTION:
            callee = Iterators(run).function(inner)
        if callee:
            result = self.call(run, evolve(site, callee=callee))
        elif code and (routine := callees.small(run, self.effort, code.function)):
            # Its body takes the closure itself as its own code needs it, whatever the caller has.
            if (wanted := routine.body.variables[1].type.kind) is Kind.MUT_REF:
                value = memory.lend(
                    address, run.shapes.of(reference_to(inner, STATIC, mutable=True))
                )
            elif wanted is not Kind.SHARED_REF:
                memory.write(address, MOVED)
            known, given = SeenThrough(routine, dict(code.substitution)), (value, *site.arguments)
            result = self._see_through(
                run, known, given, site, shares_parameters=not code.substitution
            )
        else:
            _lose(run, type_)
            return unknown.call_value(run, memory.state.values.pop(slot), type_, site)
        if result is not None and not self.drop(run, Address(slot), type_):
            return None
        memory.state.values.pop(slot, None)
        return result

    def drop(self, run: Run, address: Address, type_: Type) -> bool:
        return drops.drop_at(run, address, type_)

    def _see_through(
        self,
        run: Run,
        known: SeenThrough,
        given: Sequence[Value],
        site: Site,
        *,
        shares_parameters: bool,
    ) -> Value | None:
        """The callee's checks are shown by its own proof, so here they are assumed."""
        if len(given) != known.routine.body.argument_count:
            if run.watch:
                run.watch.is_lost = True
            return unknown.call(run, site, "a closure", may_panic=False)
        self.effort.spent += known.routine.size
        inner = entered(run, known.routine, known.substitution, self.duties, shares_parameters)
        is_due = run.watch is not None and run.watch.function == known.routine.body.name
        if run.watch:
            run.watch.calls += is_due
        with run.log.at(run.log.position):
            walker = Walker(evolve(inner, is_assumed=not is_due), self.effort, self.duties)
            result = walker.run_body(given)
        return result and run.algebra.conform(result, run.shapes.of(site.result))


def _lose(run: Run, *types: Type | None) -> None:
    if run.watch:
        run.watch.lose(*types)


def _apply(run: Run, site: Site, contract: StdContract, bindings: Bindings) -> Value | None:
    """A contract accounts for a closure that is watched by calling it, or by putting it in an
    adapter. So it never becomes an item, which any code might get."""
    calls = run.watch.calls if run.watch else 0
    result = interpreter.apply(run, site, contract, bindings)
    if run.watch and run.watch.calls == calls:
        is_adapter = library().is_in("adapters", pointee(site.result))
        if not (is_adapter and run.watch.is_in(site.result)):
            run.watch.lose(*site.types)
    return result


def _call_listed(
    run: Run, site: Site, name: str, listing: Listing, bindings: Bindings
) -> Value | None:
    assert site.callee
    if listing.conduct is Conduct.PANICS:
        span, location = run.log.position.span, run.log.position.location
        line = "".join(run.subject.source(span.file)[span.line - 1 : span.line])
        run.check(checks.of_panic(line[span.column - 1 :], span, location), v.FALSE)
        run.memory.state.path.close()
        return None
    demands.meet(run, site, listing, bindings)
    if listing.conduct is Conduct.DELEGATES:
        run.doubt()
    elif site.callee.is_unsafe:
        run.forget_exposed()
    return unknown.result_of(run, site, name)
