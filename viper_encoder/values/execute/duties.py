"""What specifications ask of the function that is being proved: at its start and end, at a call,
and among its statements."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve, frozen

from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from pcg.mir.types import UNIT
from pcg.specs import terms as t
from pcg.specs.contracts import Marker, Signature, SpecificationError, WrittenContract
from pcg.specs.recursion import may_reach
from viper_encoder import silver as v
from viper_encoder.values.clauses import checks, reader
from viper_encoder.values.clauses.clauses import Clauses, at_clause, grant
from viper_encoder.values.clauses.context import Scope
from viper_encoder.values.evaluate.run import Run, Site
from viper_encoder.values.execute import definition
from viper_encoder.values.execute.expiry import Debts
from viper_encoder.values.execute.keeping import Keeping
from viper_encoder.values.execute.specification import Specification
from viper_encoder.values.model.equality import same
from viper_encoder.values.model.memory import Address
from viper_encoder.values.model.symbolic import Value
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.steps import Landmark


def locals_read(own: Specification) -> Mapping[BlockId, Iterable[Local]]:
    """For each block, those that its clauses read."""
    rows = {block: (block,) for block in own.branches} | {
        c.blocks[0]: c.blocks for c in own.cuts.values()
    }
    return {
        block: [
            x.local for b in row for x in t.walk(own.branches[b].term) if isinstance(x, t.Variable)
        ]
        for block, row in rows.items()
    }


@frozen(eq=False)
class Duties:
    specification: Specification
    clauses: Clauses
    debts: Debts
    keeping: Keeping | None
    """None in a crate without types' invariants."""
    arguments: Sequence[Value]
    """As they are on entry."""

    def scope(self, run: Run) -> Scope:
        return Scope(self.arguments, None, lambda x: run.memory.read(Address(run.frame.slot(x))))

    def enter(self, run: Run) -> None:
        own, body, scope = self.specification, run.subject.body, Scope(self.arguments)
        if self.keeping:
            self.keeping.enter(run)
        if own.trusted:
            with at_clause(run, own.trusted):
                run.assume("that this function keeps its contract, since it is `#[trusted]`")
        if own.contract.vouched_by and own.contract.of(Marker.REQUIRES):
            run.assume(f"that every caller keeps the precondition in its {own.contract.vouched_by}")
        if own.trait is not None:
            definition.show_refinement(run, self.clauses, own.catalogue, own.trait, self.arguments)
        written = [each for each in own.contract.of(Marker.REQUIRES) if not each.is_implicit]
        # No call of `main` is seen, and one in a module may be exported as the crate's.
        is_main = body.name.rpartition("::")[2] == "main" and not (body.arguments or body.generics)
        for clause in own.contract.of(Marker.REQUIRES):
            if is_main:
                self.clauses.show(run, clause, scope, checks.of_start(clause))
            self.clauses.assume(run, clause, scope)
        for clause in written[-1:]:
            with at_clause(run, clause):
                run.log.note(run.guard, Landmark)
        if own.pure and own.pure.definition is not None:
            definition.show_by_induction(run, self.clauses, own.pure, self.arguments)

    def leave(self, run: Run, result: Value) -> None:
        """Once, after all returns have been joined."""
        own, scope = self.specification, Scope(self.arguments, run.algebra.settle(result))
        pledges = own.contract.of(Marker.PLEDGE)
        # What is owed to callees may rest on what the caller owes. If it cannot, it comes first,
        # as the postconditions may rest on it.
        if not (owed := [each for each in pledges if each.terms[0] != t.TRUE]):
            self.debts.collect(run, None)
        if self.keeping:
            self.keeping.returns(run, result)
        for clause in () if own.pure else own.contract.of(Marker.ENSURES):
            self.clauses.show(run, clause, scope)
        for clause in owed:
            self.clauses.assume(run, clause, scope, at=0)
        if owed:
            self.debts.collect(run, None)
        for clause in (each for each in pledges if each.term != t.TRUE):
            self.clauses.show(run, clause, scope)

    def arrive(self, run: Run, block: BlockId) -> None:
        clause = self.specification.branches.get(block)
        if clause is None or clause.marker is Marker.BODY_VARIANT:
            return
        if clause.marker is Marker.ASSUME:
            with at_clause(run, clause):
                run.assume("that this `prusti_assume!` holds")
            self.clauses.assume(run, clause, self.scope(run), "assumed")
        elif clause.marker is Marker.REFUTE:
            self.clauses.refute(run, clause, self.scope(run))
        else:
            self.clauses.show(run, clause, self.scope(run))

    def call(self, run: Run, site: Site, contract: WrittenContract) -> Value:
        assert site.callee
        name, position, read = site.callee.item.path.name, run.log.position, self.clauses.read
        if contract.of(Marker.PREDICATE):
            message = f"the predicate `{name}` can be used in specifications only"
            raise SpecificationError(message, position.span)
        if contract.vouched_by:
            run.assume(f"that the {contract.vouched_by} of `{name}` is true")
        scope = Scope([run.algebra.settle(each) for each in site.arguments])
        if run.must_end and not contract.is_pure:  # A pure callee can call only pure ones.
            run.show_end("call", self._ends(run, site, contract, scope))
        for clause in contract.of(Marker.REQUIRES):
            run.check(checks.of_precondition(clause, name, position), read(run, clause.term, scope))
        evolve(run, must_end=False).doubt()
        cause = f"the contract of `{name}` does not say enough"
        result = run.algebra.unknown(run.shapes.of(site.result), site.name, cause)
        is_function = contract.is_pure and not run.shapes.owns_borrow(site.result)
        if is_function and not self._equate(run, site, result):
            return result

        scope, pledges = evolve(scope, result=result), contract.of(Marker.PLEDGE)
        for clause in contract.of(Marker.ENSURES):
            grant(run, read(run, clause.term, scope))
        owed = {c: read(run, c.terms[0], scope) for c in pledges if c.terms[0] != t.TRUE}
        for clause in pledges:
            grant(run, terms.implies(terms.conjoin(*owed.values()), read(run, clause.term, scope)))
        for clause, claim in owed.items():
            check = checks.of_obligation(clause, name, position)
            self.debts.add_at_call(run, check, claim, is_relied_on=self.keeping is not None)
        return result

    def _ends(self, run: Run, site: Site, contract: WrittenContract, scope: Scope) -> v.Expression:
        """If the callee may lead back here, its measure must be less than this function's."""
        own, callee = self.specification, site.callee
        if not (callee and contract.of(Marker.TERMINATES)):
            return v.FALSE
        is_trusted = contract.vouched_by and not callee.target
        if is_trusted or not may_reach(own.catalogue, callee, run.subject.body.name):
            return v.TRUE
        if not (own.contract.measure and contract.measure):
            return v.FALSE
        before = self.clauses.read(run, own.contract.measure.term, Scope(self.arguments))
        return terms.falls(before, self.clauses.read(run, contract.measure.term, scope))

    def _equate(self, run: Run, site: Site, result: Value) -> bool:
        """A pure function returns what its definition says, and writes through no `&mut`. False if
        it may run code of a type parameter's that is not pure, so nothing is known of this call."""
        assert site.callee
        functions, types = self.specification.functions, tuple(x or UNIT for x in site.types)
        function = functions.of_callee(
            site.callee, Signature(types, site.result), run.log.position.span
        )
        assert function
        with self.clauses.reading(run, Scope(())) as context:
            applied = reader.apply(context, function, site.arguments)
        if self.clauses.symbols.comparing.intersection(
            [function, *functions.after(function, False)]
        ):
            return False
        grant(run, same(run.algebra, result, applied, run.shapes.of(site.result)), "pure")
        for value, type_ in zip(site.arguments, types, strict=True):
            run.memory.release(value, type_)
        return True
