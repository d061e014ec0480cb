"""Where specifications join a symbolic run: at its start and end, at calls, and within the body."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from pcg.mir.places import Local
from pcg.mir.statements import BlockId
from pcg.mir.types import Type
from pcg.specs import terms as t
from pcg.specs.contracts import Marker
from viper_encoder import silver as v
from viper_encoder.contracts import calls, definition, loops
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.expiry import Debts
from viper_encoder.contracts.keeping import TypeInvariants
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.contracts.specification import Specification
from viper_encoder.contracts.termination import Termination
from viper_encoder.values.hooks import Hooks
from viper_encoder.values.memory import Address
from viper_encoder.values.run import CallFrame, Run, Site
from viper_encoder.values.symbolic import Value
from viper_encoder.values.walk import Edge


class Contracts(Hooks):
    needs_run = True

    def __init__(self, specification: Specification, name: str) -> None:
        self._specification = specification
        self._name = name
        self.trusts_body = specification.trusted is not None
        self._context: Context | None = None
        self._debts: Debts | None = None
        self._arguments: Sequence[Value] = ()
        self._termination: Termination | None = None

    def _begin(self, run: Run, frame: CallFrame) -> tuple[Context, Debts]:
        if self._context is None or self._debts is None:
            own = self._specification
            self._context = Context(run, frame, own.catalogue, own.functions)
            self._context.applications.own = own.pure
            self._debts = Debts(run, frame)
        return self._context, self._debts

    def concerns(self, type_: Type) -> bool:
        own = self._specification
        return own.catalogue.has_invariants and own.functions.invariants.concern(type_)

    def kept(self, function: str) -> Mapping[BlockId, Iterable[Local]]:
        own = self._specification
        rows: dict[BlockId, tuple[BlockId, ...]]
        rows = {block: (block,) for block in own.branches if function == self._name}
        rows |= {cut.blocks[0]: cut.blocks for cut in own.cuts.values() if function == self._name}
        return {
            block: [
                x.local
                for b in row
                for x in t.walk(own.branches[b].term)
                if isinstance(x, t.Variable)
            ]
            for block, row in rows.items()
        }

    def enter(self, run: Run, frame: CallFrame, arguments: Sequence[Value]) -> None:
        own, (context, debts) = self._specification, self._begin(run, frame)
        self._arguments = arguments
        self.keeping = TypeInvariants(context, debts, arguments)
        if own.trusted:
            with context.at(own.trusted):
                run.assume("that this function keeps its contract, since it is `#[trusted]`")
        if own.contract.vouched_by and own.contract.of(Marker.REQUIRES):
            run.assume(f"that every caller keeps the precondition in its {own.contract.vouched_by}")
        if own.trait is not None:
            definition.show_refinement(
                context, own.catalogue.written(self._name), own.trait, arguments
            )
        definition.assume_preconditions(context, own.contract, TermBindings(arguments))
        if own.contract.of(Marker.TERMINATES) and not own.pure and run.rounds is None:
            self._termination = Termination(context, own.contract, arguments)
        if own.pure and own.pure.definition is not None:
            definition.show_by_induction(context, own.pure, arguments)

    def leave(self, run: Run, frame: CallFrame, arguments: Sequence[Value], result: Value) -> None:
        own, (context, debts) = self._specification, self._begin(run, frame)
        scope = TermBindings(arguments, run.algebra.settle(result))
        # What is owed to callees may rest on what the caller owes. If it cannot, it comes first,
        # as the postconditions may rest on it.
        is_owed = any(clause.terms[0] != t.TRUE for clause in own.contract.of(Marker.PLEDGE))
        if not is_owed:
            debts.collect(None)
        assert isinstance(self.keeping, TypeInvariants)
        self.keeping.returns(result)
        if not own.pure:
            definition.show_postconditions(context, own.contract, scope)
        definition.assume_obligations(context, own.contract, scope)
        if is_owed:
            debts.collect(None)
        definition.show_pledges(context, own.contract, scope)

    def arrive(self, run: Run, frame: CallFrame, block: BlockId) -> None:
        if len(run.frames) > 1:
            return
        own, (context, _) = self._specification, self._begin(run, frame)
        clause = own.branches.get(block)
        if clause is None or clause.marker is Marker.BODY_VARIANT:
            return
        if run.rounds is None and any(block in cut.blocks for cut in own.cuts.values()):
            return
        if clause.marker is Marker.ASSUME:
            with context.at(clause):
                run.assume("that this `prusti_assume!` holds")
            context.assume(clause, self._scope(run, frame), "assumed")
        elif clause.marker is Marker.REFUTE:
            context.refute(clause, self._scope(run, frame))
        else:
            context.show(clause, self._scope(run, frame))

    def _scope(self, run: Run, frame: CallFrame) -> TermBindings:
        return TermBindings(
            self._arguments, variable=lambda local: run.memory.read(Address(frame.slot(local)))
        )

    def loop(self, run: Run, frame: CallFrame, head: BlockId) -> list[Edge] | None:
        own, (context, _) = self._specification, self._begin(run, frame)
        if len(run.frames) > 1 or run.rounds is not None:
            return None
        cut = own.cuts.get(head)
        clauses = [own.branches[block] for block in cut.blocks] if cut else []
        if self._termination and all(each.marker is not Marker.BODY_VARIANT for each in clauses):
            self._termination.require("loop", v.FALSE)
        if cut is None:
            return None
        return loops.run_loop(context, head, cut, clauses, self._scope(run, frame))

    def doubt(self, run: Run) -> None:
        if self._termination and self._context and not self._context.reader.is_active:
            self._termination.require("call", v.FALSE)

    def call(self, run: Run, site: Site) -> Value | None:
        context, debts = self._begin(run, run.frames[0] if run.frames else self._frame())
        if context.reader.is_active:
            return context.applications.call(site)
        typed, contract = calls.contract_of(context, site)
        if self._termination:
            self._termination.call(typed, contract)
        if not contract.clauses:
            return None
        return calls.call(context, debts, typed, contract)

    def _frame(self) -> CallFrame:
        assert self._context
        return self._context.frame

    def declarations(self) -> Sequence[v.Declaration]:
        return self._context.applications.declarations if self._context else ()
