"""Visits the blocks in reverse postorder, and each loop until its abstraction holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from attrs import frozen

from pcg.analysis.abstraction import compact, unify
from pcg.analysis.arrival import prepare_for_loop, shrink
from pcg.analysis.assignment import clear
from pcg.analysis.context import BodyContext, Learned, context_of
from pcg.analysis.editor import Editor, Transition
from pcg.analysis.expiry import expire
from pcg.analysis.join import align, joins_in, superimpose
from pcg.analysis.signature import (
    ENTRY,
    add_undeclared_flows,
    contract_of,
    enter,
    futures_in,
    initial_state,
    leave,
    leave_without_result,
)
from pcg.analysis.statement_rules import apply_statement
from pcg.errors import UnsupportedError
from pcg.graph.annotations import Annotation, Contract
from pcg.graph.conditions import ALWAYS
from pcg.graph.edges import EdgeKind
from pcg.graph.faults import Fault
from pcg.graph.graph import State
from pcg.graph.nodes import GhostNode, Label, Moment, PlaceNode
from pcg.mir.body import Body, Location
from pcg.mir.places import Place
from pcg.mir.statements import BlockId, EndCleanup, Exit, Return
from pcg.mir.uses import cleanup_of, is_owned, uses_by_block

# Each join that a state's conditions mention may double the paths that a proof must follow.
_MOST_JOINS = 3
_MOST_JOINS_IF_LARGE = 1
_LARGE = 100
"""Blocks."""
_MOST_LOOP_PASSES = 24
_MOST_RETRIES = 3

CfgEdge = tuple[BlockId, BlockId]


@frozen(eq=False)
class Analysis:
    context: BodyContext
    contract: Contract
    prologue: tuple[Annotation, ...]
    """From the precondition to the state at block 0."""
    block_states: Mapping[BlockId, State]
    """The state at the start of each block. At a loop head, it is the invariant."""
    phases: Mapping[Location, tuple[Transition, ...]]
    on_edges: Mapping[CfgEdge, Transition]
    """For each edge into a join or a loop head, the way to that block's state."""
    loop_entries: Mapping[BlockId, tuple[Annotation, ...]]
    """For each loop head, the way from the join of its entries to the invariant."""
    faults: tuple[Fault, ...]

    @property
    def body(self) -> Body:
        return self.context.body


def analyse(body: Body) -> Analysis:
    """Analyses the body, and again with a finer graph if the first may have been too coarse.

    Two things are left coarse at first, as being exact about them costs every proof and few
    need it. One is that a loan of a whole place covers its parts:

        let all = &pair;
        let left = &pair.0;     // `pair` is lent and cannot be unpacked, so this blocks all of it.
        read(all);
        pair.1 = 1;             // A fault, though only `left` is live.

    The next pass unpacks `pair` before `&pair`, so that `pair.1` can come back by itself. The
    other is that a loop which lends the target of a stored `&mut` blocks that reference too:

        let mut last = &mut walker.node.value;
        while let Some(next) = another() {
            walker.node = next;     // A fault: the loop's abstraction blocks all of `walker`.
            *last = 1;
            last = &mut walker.node.value;
        }

    The next pass gives the target a node of its own, which the loop treats as a cursor. A fault
    that outlasts these passes is the program's.

    A large body first gets a pass that is coarser still, and sums up its joins sooner.
    """
    context = context_of(body)
    if len(context.cfg.order) > _LARGE:
        with suppress(UnsupportedError):
            if not (analysis := _Pass(context, Learned(), _MOST_JOINS_IF_LARGE).run()).faults:
                return analysis
    learned = Learned()
    analysis = _Pass(context, learned).run()
    for _ in range(_MOST_RETRIES):
        if not analysis.faults or len(learned.wanted_apart) == len(learned.kept_apart):
            break
        learned.kept_apart = tuple(learned.wanted_apart)
        analysis = _Pass(context, learned).run()
    if analysis.faults and learned.wanted_movable:
        for serial, reference in enumerate(learned.wanted_movable):
            label = Label(Moment.EVERYWHERE.of(0), serial)
            learned.movable[reference] = GhostNode("target", label, reference.type.target)
        analysis = _Pass(context, learned).run()
    return analysis


class _Pass:
    def __init__(
        self, context: BodyContext, learned: Learned, most_joins: int = _MOST_JOINS
    ) -> None:
        self.context = context
        self.most_joins = most_joins
        self.learned = learned
        self.cfg = context.cfg
        self.uses = uses_by_block(context.body)
        self.editor: Editor | None = None
        """That of the last block."""
        self.block_states: dict[BlockId, State] = {}
        self.exit_states: dict[BlockId, State] = {}
        self.phases: dict[Location, tuple[Transition, ...]] = {}
        self.on_edges: dict[CfgEdge, Transition] = {}
        self.loop_entries: dict[BlockId, tuple[Annotation, ...]] = {}
        # Keyed by the visit that found them, so that a loop's last pass overwrites the others.
        self.faults: dict[object, list[Fault]] = {}

    def run(self) -> Analysis:
        editor = Editor(self.context, self.learned, initial_state(self.context), ENTRY)
        enter(editor)
        self.entry_state = editor.graph.state
        self.visit(self.cfg.order)
        contract = self.finish()
        return Analysis(
            self.context,
            contract,
            editor.take_annotations(),
            self.block_states,
            self.phases,
            self.on_edges,
            self.loop_entries,
            tuple(dict.fromkeys(fault for found in self.faults.values() for fault in found)),
        )

    def visit(self, blocks: Sequence[BlockId]) -> None:
        done: set[BlockId] = set()
        for block in blocks:
            if block in done:
                continue
            state = self.join(block)
            if block in self.cfg.loops:
                done |= self.cfg.loops[block]
                self.loop(block, state, [b for b in blocks if b in self.cfg.loops[block]])
            else:
                self.block(block, state)

    def block(self, block: BlockId, state: State) -> None:
        self.block_states[block] = state
        if self.editor and self.editor.graph.state is state:
            self.editor.restart()
        else:
            self.editor = Editor(self.context, self.learned, state, Location(block, 0))
        editor = self.editor
        may_return = block not in self.cfg.diverging
        for uses in self.uses[block]:
            editor.move_to(uses.location)
            if may_return:
                compact(editor)
            self.phases[uses.location] = apply_statement(editor, uses)
        self.exit_states[block] = editor.graph.state
        self.faults[block] = editor.faults

    def terminator(self, block: BlockId) -> Location:
        return self.uses[block][-1].location

    def arrive(self, source: BlockId, point: Location) -> Editor:
        """An editor for a CFG edge: its faults are the jump's, and its liveness the target's."""
        editor = Editor(self.context, self.learned, self.exit_states[source], point)
        editor.location = self.terminator(source)
        for place in self.unwritten(source, point.block):
            clear(editor, place)
        return editor

    def unwritten(self, source: BlockId, target: BlockId) -> list[Place]:
        """A call that panics may have done all that it can do, but write its result."""
        last = self.uses[source][-1]
        places = last.destinations if target == cleanup_of(last.statement) else ()
        return [place for place in places if is_owned(place)]

    def at_head(self, state: State, point: Location) -> Editor:
        editor = Editor(self.context, self.learned, state, point)
        editor.location = Location(point.block, 0)
        return shrink(editor)

    def record(self, source: BlockId, target: BlockId, editor: Editor, state: State) -> None:
        self.on_edges[source, target] = Transition(editor.take_annotations(), state)
        self.faults[source, target] = editor.faults

    def join(self, block: BlockId) -> State:
        sources = self.cfg.entries[block]
        if not sources:
            return self.entry_state
        if len(sources) == 1 and not self.unwritten(sources[0], block):
            return self.exit_states[sources[0]]
        editors = [self.arrive(source, Moment.ARRIVAL.of(block)) for source in sources]
        # Little is gained by tidying on the way to a panic, but many ways meet in the cleanup.
        tidies = block not in self.cfg.diverging or block in self.context.body.cleanup
        if tidies:
            for editor in editors:
                expire(editor)
            align(editors)
        states = {b: editor.graph.state for b, editor in zip(sources, editors, strict=True)}
        state = superimpose(block, self.cfg.rank[block], states)
        crowded = tidies and len(joins_in(state)) > self.most_joins
        if crowded and all(_is_unconditional_storage(s, state) for s in states.values()):
            plain = {edge for edge, paths in state.edges.items() if edge.expands or paths == ALWAYS}
            state = unify(editors, EdgeKind.JOIN, Moment.JOIN.of(block), plain.__contains__)
            states = dict.fromkeys(sources, state)
        for source, editor in zip(sources, editors, strict=True):
            self.record(source, block, editor, states[source])
        return state

    def loop(self, head: BlockId, before: State, blocks: list[BlockId]) -> None:
        latches = self.cfg.latches[head]
        first = self.at_head(before, Moment.BEFORE_LOOP.of(head))
        prepare_for_loop(first, blocks)
        prepared, before = first.take_annotations(), first.graph.state
        invariant = before
        for _ in range(_MOST_LOOP_PASSES):
            self.block(head, invariant)
            self.visit(blocks[1:])
            entry = self.at_head(before, Moment.LOOP_ENTRY.of(head))
            backs = [shrink(self.arrive(latch, Moment.BACK_EDGE.of(head))) for latch in latches]
            # With the last invariant among the states, the next can only be more abstract.
            editors = [entry, self.at_head(invariant, Moment.LOOP_ENTRY.of(head)), *backs]
            align(editors)
            common = unify(editors, EdgeKind.LOOP, Moment.INVARIANT.of(head))
            if common == invariant:
                self.loop_entries[head] = prepared + entry.take_annotations()
                self.faults[head, head, "entry"] = first.faults + entry.faults
                for latch, editor in zip(latches, backs, strict=True):
                    self.record(latch, head, editor, invariant)
                return
            invariant = common
        span = self.context.body.blocks[head].spans[0]
        raise UnsupportedError("a loop whose borrows do not settle", span)

    def finish(self) -> Contract:
        """Completes each exit, now that it is known which future nodes any return has."""
        returns, unwinds = [], []
        for block in self.cfg.order:
            match self.context.body.blocks[block].statements[-1]:
                case Return():
                    returns.append(self.at_exit(block))
                case EndCleanup(Exit.RESUME | Exit.COROUTINE_DROP):
                    unwinds.append(self.at_exit(block))
        futures = futures_in(editor.graph for editor in returns)
        for editor in returns:
            leave(editor, futures)
        for editor in unwinds:
            leave_without_result(editor)
        for editor in returns + unwinds:
            last = Transition(editor.take_annotations(), editor.graph.state)
            self.phases[editor.location] = (*self.phases[editor.location][:-1], last)
            self.faults[editor.location, "exit"] = editor.faults
        return contract_of(self.context, futures)

    def at_exit(self, block: BlockId) -> Editor:
        editor = Editor(self.context, self.learned, self.exit_states[block], self.terminator(block))
        add_undeclared_flows(editor)
        return editor


def _is_unconditional_storage(side: State, joined: State) -> bool:
    """An abstraction cannot speak of a local that has storage on some paths only."""
    return all(
        joined.roots[root] == condition
        for root, condition in side.roots.items()
        if isinstance(root, PlaceNode) and not root.path
    )
