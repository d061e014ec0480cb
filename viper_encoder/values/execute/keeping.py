"""Types' invariants. A value that comes from elsewhere keeps them, as no broken one can get out.

A body may break a value that it has in sight. The value is checked wherever other code can come to
see it: when it is passed, returned, put out of sight or left to a destructor, and when a `&mut` to
it dies. Since every `&mut` is checked in the end, its lender may expect a whole value back:

    let r = &mut p;      inhale kept(p) ==> kept(end)
    r.0 = 0;
    // r is dead         inhale kept(Positive(0)) ==> end == Positive(0)
                         assert kept(Positive(0))

The third line has a condition so that it cannot contradict the first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from attrs import frozen

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.paths import STD
from pcg.mir.places import RETURN_PLACE, Field, Local, Place
from pcg.mir.types import Kind, Type
from pcg.mir.uses import constants_in, type_of
from pcg.specs import terms as t
from pcg.specs.catalogue import READING, Catalogue
from pcg.specs.invariants import Invariants
from viper_encoder import silver as v
from viper_encoder.values.clauses import checks
from viper_encoder.values.clauses.clauses import Clauses, grant
from viper_encoder.values.clauses.context import Scope
from viper_encoder.values.evaluate.constants import constant
from viper_encoder.values.evaluate.routine import Point
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.execute.expiry import Debts
from viper_encoder.values.execute.places import address
from viper_encoder.values.model.symbolic import MOVED, Value
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import CodePosition

_HIDDEN = "of a value that is put where it is not followed"
_Say = Callable[[t.Term], t.Term]


@frozen(eq=False)
class Keeping:
    catalogue: Catalogue
    clauses: Clauses
    debts: Debts
    arguments: Sequence[Value]

    @property
    def invariants(self) -> Invariants:
        return self.clauses.symbols.functions.invariants

    def _is_helper(self, run: Run, target: CallTarget | None = None) -> bool:
        return self.clauses.symbols.functions.is_helper(target or CallTarget(run.frame.body.name))

    def _kept(
        self, run: Run, value: Value, type_: Type | None, say: _Say | None = None
    ) -> v.Expression:
        if type_ is None or value is MOVED or not self.invariants.concern(type_):
            return v.TRUE
        term = (say or self.invariants.kept_by)(t.Argument(type_.identity, 0))
        return self.clauses.read(run, term, Scope([run.algebra.settle(value)]))

    def _all_kept(
        self,
        run: Run,
        values: Sequence[Value],
        types: Sequence[Type | None],
        say: _Say | None = None,
    ) -> v.Expression:
        return terms.conjoin(*(self._kept(run, *p, say) for p in zip(values, types, strict=True)))

    def _on_entry(self, run: Run) -> v.Expression:
        body = run.subject.body
        return self._all_kept(run, self.arguments, [body.variables[x].type for x in body.arguments])

    def _assume(self, run: Run, claim: v.Expression) -> None:
        grant(run, claim, "kept")
        run.log.memo["kept", run.guard, claim] = None

    def _is_known(self, run: Run, claim: v.Expression) -> bool:
        """A callee that is seen through has a proof of its own."""
        is_assumed = any(("kept", guard, claim) in run.log.memo for guard in (v.TRUE, run.guard))
        return claim == v.TRUE or is_assumed or len(run.frames) > 1

    def _show(self, run: Run, claim: v.Expression, where: str) -> None:
        if not self._is_known(run, claim):
            run.check(checks.of_invariant(where, run.log.position), claim)

    def enter(self, run: Run) -> None:
        if not self._is_helper(run):
            self._assume(run, self._on_entry(run))

    def returns(self, run: Run, result: Value) -> None:
        body = run.subject.body
        if (claim := self._kept(run, result, body.variables[RETURN_PLACE].type)) != v.TRUE:
            given = self._on_entry(run) if self._is_helper(run) else v.TRUE
            run.check(
                checks.of_invariant("of the result", _heading(run)), terms.implies(given, claim)
            )

    def passes(self, run: Run, site: Site) -> v.Expression:
        """Gives the condition under which the result keeps its invariants."""
        claim = self._all_kept(run, site.arguments, site.types)
        callee = site.callee and self.catalogue.resolve(site.callee)
        where = "of an argument" + (f" of `{callee.item.path.name}`" if callee else "")
        if callee and self._needs_none(run, callee, site):
            left = self._all_kept(run, site.arguments, site.types, self.invariants.left_by)
            self._show(run, left, where)
            return claim
        self._show(run, claim, where)
        # `transmute` and `zeroed` make a value that no constructor has.
        is_made_up = callee and callee.is_unsafe and not callee.target
        return v.boolean(
            not is_made_up or any(x and self.invariants.concern(x) for x in site.types)
        )

    def _needs_none(self, run: Run, callee: Callee, site: Site) -> bool:
        """The functions in which invariants are written read broken values, also by way of std."""
        if callee.target:
            return self._is_helper(run, callee.target)
        item, result, invariants = callee.item, t.Argument(site.result, 0), self.invariants
        is_reading = item.path.crate == STD and (item.trait is None or item.trait.path in READING)
        runs_code = any(each and each.kind is Kind.FUNCTION for each in site.types)
        hides = invariants.concern(site.result) and invariants.kept_by(result) == t.TRUE
        return self._is_helper(run) and is_reading and not (runs_code or hides)

    def receives(
        self, run: Run, value: Value, type_: Type | None, given: v.Expression = v.TRUE
    ) -> None:
        self._assume(run, terms.implies(given, self._kept(run, value, type_)))

    def names(self, run: Run, operand: mir.Constant, value: Value, *, has_proof: bool) -> None:
        """A named constant's initialiser has a proof. A promoted one is part of this body."""
        for each in (parts := list(constants_in(operand))):
            match each.value:
                case Callee() if self.catalogue.is_constructor(each.value):
                    self._show(
                        run, v.FALSE, "of what this constructor builds: call it in a closure"
                    )
                case mir.ConstCall(_, arguments) if not has_proof:
                    for argument in arguments:
                        self.hides(run, argument)
                case mir.Aggregate() | mir.Cast() if each.type and not has_proof:
                    self.computes(run, each.value, each.type)
        top = next(each.value for each in parts if not isinstance(each.value, mir.Pointer))
        if isinstance(top, mir.Static):  # They may point at one another, in a circle.
            has_proof = not run.subject.body.is_constant
        if operand.type and (has_proof or isinstance(top, ItemUse | mir.ConstCall)):
            self.receives(run, value, run.frame.type(operand.type))

    def hides(self, run: Run, given: mir.Operand) -> None:
        if not (
            (type_ := type_of(given)) and len(run.frames) == 1 and self.invariants.concern(type_)
        ):
            return
        if isinstance(given, mir.Constant):
            self.names(run, given, value := constant(run, given, None), has_proof=False)
        else:
            value = run.memory.read(address(run, given.place))
        self._show(run, self._kept(run, value, type_), _HIDDEN)

    def computes(self, run: Run, rvalue: mir.Rvalue, type_: Type) -> None:
        """Before its operands are used up."""
        match rvalue:
            case mir.Cast(given, target):
                self.hides(run, given)
                # `Rc<Padded<[u8]>>` has another invariant than `Rc<Padded<[u8; 1]>>`.
                source = type_of(given)
                new = {*target.identity.walk()} - {*source.identity.walk()} if source else ()
                if any(map(self.invariants.has_own, new)):
                    self._show(run, v.FALSE, "of what this cast makes")
            case mir.Borrow(_, place) if type_.kind is Kind.OPAQUE:
                self.hides(run, mir.Copy(place))
            case mir.Use(given) if (own := type_of(given)) and own.identity != type_.identity:
                self.hides(run, given)
            case mir.Aggregate(mir.AggregateKind.ADT) if type_.kind is not Kind.ADT:
                self._show(run, v.FALSE, _HIDDEN)
            case mir.Aggregate(_, operands, variant=variant) if type_.kind is not Kind.ARRAY:
                for at, given in enumerate(operands):
                    own = type_of(given)
                    if own and not self.invariants.is_in_sight(type_, Field(own, at, "", variant)):
                        self.hides(run, given)

    def _sight(self, place: Place) -> int:
        """How many of its projections stay in sight."""
        seen = map(self.invariants.is_in_sight, place.types, place.projections)
        return [*seen, False].index(False)

    def changes(self, run: Run, place: Place) -> None:
        """A part of a value that is out of sight cannot be written or lent by itself."""
        if any(map(self.invariants.has_own, place.types[self._sight(place) + 1 : -1])):
            self._show(run, v.FALSE, "of a value that is not followed, of which a part changes")

    def lends(self, run: Run, type_: Type, borrow: Value) -> None:
        now, end = run.algebra.now(borrow), run.algebra.end(borrow)
        self.receives(run, end, type_, self._kept(run, now, type_))

    def stores(self, run: Run, place: Place, value: Value) -> None:
        self.changes(run, place)
        if len(run.frames) == 1 and self._sight(place) < len(place.projections):
            self._show(run, self._kept(run, value, place.type), _HIDDEN)
        self.discards(run, place)

    def vacancy(self, run: Run, value: Value, type_: Type) -> Value:
        """What is left of a part that is moved out. Another path may still have the part, and a
        join with `MOVED` would forget that it is there."""
        other = run.algebra.unknown(run.shapes.of(type_), "moved")
        self.receives(run, other, type_, self._kept(run, value, type_))
        return other

    def discards(self, run: Run, place: Place) -> None:
        """What the place holds is dropped or overwritten."""
        is_own = len(run.frames) == 1 and self.invariants.concern(place.type)
        if is_own and self._sight(place) == len(place.projections):
            old = run.memory.peek(address(run, place))
            claim = self._kept(run, old, place.type, self.invariants.left_by)
            self._show(run, claim, "of a value that is dropped")

    def dies(self, run: Run, local: Local, value: Value, at: Point | None) -> v.Expression:
        """Gives the condition under which its borrows are resolved."""
        body, position = run.frame.body, run.log.position
        if len(run.frames) > 1 or self._is_helper(run):
            return v.TRUE
        type_, say = body.variables[local].type, self.invariants.left_by
        if body.is_destructor and local == 1 and value is not MOVED:
            # Only the destructors of its fields see it from here on.
            claim = self._kept(
                run, run.algebra.now(value), type_.target, self.invariants.kept_by_parts
            )
        else:
            claim = self._kept(run, value, type_, say)
        if self._is_known(run, claim):
            return v.TRUE
        where = "when this borrow ends" if type_.regions else "of a value that is dropped"
        if type_.regions and local in body.arguments:
            where, position = "of what is left behind a `&mut`", _heading(run)
        if at is None:
            run.check(checks.of_invariant(where, position), claim)
            return v.TRUE
        claim = run.log.shorten("kept", v.BOOL, claim)
        # A destructor does not wait for the borrows that its value holds.
        waits = not (type_.regions and self.invariants.may_run_destructor(type_))
        self.debts.add(
            run, checks.of_invariant(where, position), claim, at, local if waits else None
        )
        return claim


def _heading(run: Run) -> CodePosition:
    return CodePosition(checks.first_line(run.subject.body.span))
