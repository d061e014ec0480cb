"""Every state of every accepted program is valid, and each check catches a damaged graph."""

from fractions import Fraction

import pytest
from attrs import evolve

import pcg
from pcg.analysis.engine import analyse
from pcg.analysis.validity import Defect, check_analysis, check_graph
from pcg.graph.conditions import ALWAYS, NEVER, choose
from pcg.graph.edges import Edge, EdgeKind, Share
from pcg.graph.graph import EMPTY, Graph, State
from pcg.graph.nodes import PathStep, PlaceNode, StepKind
from pcg.mir.types import integer_type
from tests.graphs.conftest import EXAMPLES, analyses
from tests.proofs.test_cases import ACCEPTED, short

X, A, B = (PlaceNode(local, (), integer_type("usize")) for local in (1, 2, 3))
FIELD = X.child(PathStep(StepKind.FIELD, "0", integer_type("usize")))
LEFT = choose(3, 3, ((1, ALWAYS), (2, NEVER)))
RIGHT = choose(3, 3, ((1, NEVER), (2, ALWAYS)))
HALF = Fraction(1, 2)


@pytest.mark.parametrize("path", ACCEPTED, ids=short)
def test_every_state_is_valid(path):
    problems = {name: analysis.problems() for name, analysis in analyses(path).items()}
    assert problems
    assert problems == dict.fromkeys(problems, ())


def edge(source, target, amount=1, kind=EdgeKind.BORROW):
    return Edge(kind, (Share(source, amount),), (target,))


def defects(edges, roots):
    return {(v.defect, v.paths) for v in check_graph(Graph(State(edges, roots, {})))}


def test_a_cycle_counts_only_if_one_path_has_all_of_it():
    crossed = {edge(X, A): LEFT, edge(A, B): LEFT, edge(X, B): RIGHT, edge(B, A): RIGHT}
    assert defects(crossed, {X: ALWAYS}) == set()
    assert defects({edge(A, B): LEFT, edge(B, A): LEFT}, {}) == {(Defect.CYCLE, LEFT)}


def test_a_node_is_not_lent_twice():
    assert defects({edge(X, A): LEFT, edge(X, B): RIGHT}, {X: ALWAYS}) == set()
    assert defects({edge(X, A, HALF): ALWAYS, edge(X, B, HALF): ALWAYS}, {X: ALWAYS}) == set()
    for amount in (1, HALF):
        twice = {edge(X, A): ALWAYS, edge(X, B, amount): RIGHT}
        assert defects(twice, {X: ALWAYS}) == {(Defect.OVERDRAWN, RIGHT)}


def test_a_source_exists_wherever_its_edge_does():
    assert defects({edge(X, A): LEFT}, {X: LEFT}) == set()
    assert defects({edge(X, A, amount=LEFT): ALWAYS}, {X: LEFT}) == set()
    assert defects({edge(X, A): ALWAYS}, {X: LEFT}) == {(Defect.ABSENT, RIGHT)}


def test_a_node_is_made_once():
    assert defects({edge(X, A): LEFT}, {X: ALWAYS, A: RIGHT}) == set()
    assert defects({edge(X, A): LEFT}, {X: ALWAYS, A: ALWAYS}) == {(Defect.DUPLICATE, LEFT)}


def test_a_place_and_its_field_are_not_both_exclusive():
    assert defects({edge(X, FIELD, kind=EdgeKind.UNPACK): ALWAYS}, {X: ALWAYS}) == set()
    assert defects({}, {X: ALWAYS, FIELD: LEFT}) == {(Defect.OVERLAP, LEFT)}


def test_a_live_local_has_its_projections():
    with pcg.load(EXAMPLES / "list_cursor.rs") as crate:
        analysis = analyse(crate.select(["second_last"])[0].body())
    [head] = analysis.context.cfg.loops
    invariant = analysis.block_states[head]
    forgetful = {evolve(e, targets=e.targets[:1]): paths for e, paths in invariant.edges.items()}
    damaged = evolve(analysis, block_states={head: evolve(invariant, edges=forgetful)})
    [(where, violation)] = check_analysis(damaged, block_starts_only=True)
    assert (where, violation.defect) == (f"bb{head}", Defect.UNTRACKED)
    assert analysis.body.variables[violation.node.local].name == "behind"


@pytest.mark.parametrize("position", range(4))
def test_each_phase_is_checked(position):
    with pcg.load(EXAMPLES / "list_cursor.rs") as crate:
        analysis = analyse(crate.select(["second_last"])[0].body())
    start = pcg.Point(0, 0)
    phases = list(analysis.phases[start])
    phases[position] = evolve(phases[position], state=EMPTY)
    found = check_analysis(evolve(analysis, phases={start: tuple(phases)}))
    assert [where for where, _ in found] == [f"{start} {pcg.Phase(position).name.lower()}"]
