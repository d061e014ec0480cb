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

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, ItemUse
from pcg.mir.paths import STD, std
from pcg.mir.places import RETURN_PLACE, Field, Local, Place
from pcg.mir.types import Kind, Type
from pcg.specs import terms as t
from viper_encoder import silver as v
from viper_encoder.contracts import checks
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.expiry import Debts
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.values import rvalues, terms
from viper_encoder.values.hooks import Keeping, Part
from viper_encoder.values.routine import Point
from viper_encoder.values.run import CallFrame, Site
from viper_encoder.values.symbolic import MOVED, Value
from viper_encoder.values.trace import CodePosition

_READING = (std("ops::Deref"), std("ops::Index"))
_HIDDEN = "of a value that is put where it is not followed"


class TypeInvariants(Keeping):
    def __init__(self, context: Context, debts: Debts, arguments: Sequence[Value]) -> None:
        self._context, self._run, self._debts = context, context.run, debts
        self._invariants, self._body = context.functions.invariants, context.frame.body
        self._is_helper = context.functions.is_helper(self._body.name)
        types = [self._body.variables[at].type for at in self._body.arguments]
        self._were_kept = terms.conjoin(*map(self._kept, arguments, types))
        if not self._is_helper:
            self._assume(self._were_kept)

    def concerns(self, type_: Type) -> bool:
        return self._context.catalogue.has_invariants and self._invariants.concern(type_)

    def _kept(
        self, value: Value, type_: Type | None, say: Callable[[t.Term], t.Term] | None = None
    ) -> v.Expression:
        if type_ is None or value is MOVED or not self.concerns(type_):
            return v.TRUE
        term = (say or self._invariants.kept_by)(t.Argument(type_.identity, 0))
        return self._context.reader.read(
            term, TermBindings([self._run.algebra.settle(value)])
        ).holds

    def _assume(self, claim: v.Expression) -> None:
        self._context.grant(claim, "kept")
        self._run.trace.memo["kept", self._run.guard, claim] = None

    def _is_known(self, claim: v.Expression) -> bool:
        """A callee that is seen through has a proof of its own."""
        run = self._run
        is_assumed = any(("kept", guard, claim) in run.trace.memo for guard in (v.TRUE, run.guard))
        return claim == v.TRUE or is_assumed or len(run.frames) > 1

    def _show(self, claim: v.Expression, where: str) -> None:
        if not self._is_known(claim):
            self._run.check(checks.of_invariant(where, self._run.trace.position), claim)

    def receives(self, value: Value, type_: Type, condition: v.Expression = v.TRUE) -> None:
        self._assume(terms.implies(condition, self._kept(value, type_)))

    def returns(self, result: Value) -> None:
        claim = self._kept(result, self._body.variables[RETURN_PLACE].type)
        if claim != v.TRUE:
            check = checks.of_invariant("of the result", self._heading)
            self._run.check(
                check, terms.implies(self._were_kept, claim) if self._is_helper else claim
            )

    @property
    def _heading(self) -> CodePosition:
        return CodePosition(checks.first_line(self._body.span))

    def passes(self, site: Site) -> v.Expression:
        claim = terms.conjoin(*map(self._kept, site.arguments, site.types))
        callee = site.callee and self._context.catalogue.resolve(site.callee)
        if callee and self._needs_none(callee, site):
            return claim
        self._show(
            claim, f"of an argument of `{callee.item.path.name}`" if callee else "of an argument"
        )
        # `transmute` and `zeroed` make a value that no constructor has.
        is_made_up = callee and callee.is_unsafe and not callee.target
        return v.boolean(not is_made_up or any(x and self.concerns(x) for x in site.types))

    def _needs_none(self, callee: Callee, site: Site) -> bool:
        """The functions in which invariants are written read broken values, also by way of std."""
        if callee.target:
            return self._context.functions.is_helper(callee.target.function)
        item, result = callee.item, t.Argument(site.result, 0)
        is_reading = item.path.crate == STD and (item.trait is None or item.trait.path in _READING)
        runs_code = any(each and each.kind is Kind.FUNCTION for each in site.types)
        hides = self.concerns(site.result) and self._invariants.kept_by(result) == t.TRUE
        return self._is_helper and is_reading and not (runs_code or hides)

    def names(self, constant: mir.Constant, type_: Type, value: Value) -> None:
        if isinstance(constant.value, ItemUse | mir.Static):
            self.receives(value, type_)  # Its initialiser has a proof.
        elif isinstance(constant.value, Callee) and self._context.catalogue.is_constructor(
            constant.value
        ):
            self._show(v.FALSE, "of what this constructor builds: call it in a closure")

    def hides(self, value: Value, type_: Type) -> None:
        self._show(self._kept(value, type_), _HIDDEN)

    def builds(self, whole: Type, aggregate: mir.Aggregate, parts: Sequence[Part]) -> None:
        if not self._context.catalogue.has_invariants:
            return
        if aggregate.kind is mir.AggregateKind.ADT and whole.kind is not Kind.ADT:
            self._show(v.FALSE, _HIDDEN)
        is_list = whole.kind is Kind.ARRAY
        for at, (value, type_) in enumerate(parts):
            if type_ and not is_list:
                step = Field(type_, at, "", aggregate.variant)
                if not self._invariants.is_in_sight(whole, step):
                    self.hides(value, type_)

    def _is_in_sight(self, frame: CallFrame, place: Place, access: str) -> bool:
        """A part of a value that is out of sight cannot be changed by itself."""
        pairs = zip(place.types, place.projections, strict=False)
        seen = [self._invariants.is_in_sight(owner, step) for owner, step in pairs]
        if all(seen):
            return True
        if any(map(self._invariants.has_own, place.types[seen.index(False) + 1 : -1])):
            self._show(v.FALSE, f"of a value that is not followed, of which a part is {access}")
        return False

    def lends(self, frame: CallFrame, place: Place, borrow: Value | None) -> None:
        if not self._context.catalogue.has_invariants:
            return
        self._is_in_sight(frame, place, "lent")
        if borrow and self.concerns(type_ := frame.type(place.type)):
            algebra = self._run.algebra
            self.receives(algebra.end(borrow), type_, self._kept(algebra.now(borrow), type_))

    def stores(self, frame: CallFrame, place: Place, value: Value, type_: Type | None) -> None:
        if not self._context.catalogue.has_invariants:
            return
        own = type_ or place.type
        if not self._is_in_sight(frame, place, "written") or own.identity != place.type.identity:
            self.hides(value, frame.type(own))
        self.discards(frame, place)

    def vacancy(self, value: Value, type_: Type) -> Value:
        """Another path may still have the part, and the join would forget that it is there."""
        if not self.concerns(type_):
            return MOVED
        other = self._run.algebra.unknown(self._run.shapes.of(type_), "moved")
        self.receives(other, type_, self._kept(value, type_))
        return other

    def discards(self, frame: CallFrame, place: Place) -> None:
        if len(self._run.frames) == 1 and self.concerns(place.type):
            source = rvalues.address(self._run, frame, place)
            pairs = zip(place.types, place.projections, strict=False)
            if all(self._invariants.is_in_sight(*pair) for pair in pairs):
                old = self._kept(
                    self._run.memory.peek(source), place.type, self._invariants.left_by
                )
                self._show(old, "of a value that is dropped")

    def dies(self, frame: CallFrame, local: Local, value: Value, at: Point | None) -> v.Expression:
        if frame is not self._context.frame or self._is_helper:
            return v.TRUE
        type_ = frame.body.variables[local].type
        say: Callable[[t.Term], t.Term] = self._invariants.left_by
        if self._body.is_destructor and local == 1 and value is not MOVED:
            # Only the destructors of its fields see it from here on.
            value, type_ = self._run.algebra.now(value), type_.target
            say = self._invariants.kept_by_parts
        if self._is_known(claim := self._kept(value, type_, say)):
            return v.TRUE
        if not type_.regions:
            check = checks.of_invariant("of a value that is dropped", self._run.trace.position)
        elif local in frame.body.arguments:
            check = checks.of_invariant("of what is left behind a `&mut`", self._heading)
        else:
            check = checks.of_invariant("when this borrow ends", self._run.trace.position)
        if at is None:
            self._run.check(check, claim)
            return v.TRUE
        claim = self._run.trace.shorten("kept", v.BOOL, claim)
        self._debts.add(check, claim, at, self._debts.holders(local, at))
        return claim

    def leaves_block(self, frame: CallFrame, block: mir.BlockId) -> None:
        """A future may be dropped wherever it is suspended."""
        if frame is not self._context.frame:
            return
        is_yield = isinstance(frame.routine.blocks[block][-1].statement, mir.Yield)
        self._debts.collect(None if is_yield else block)
        for slot in [*self._run.memory.state.values] if is_yield else ():
            if slot in frame.locals:
                self.discards(frame, frame.body.place(frame.locals[slot]))
