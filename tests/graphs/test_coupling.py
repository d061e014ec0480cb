"""Coupled edges: of real signatures, and of random shapes against the definition."""

import random
from itertools import combinations

import pytest

from pcg.analysis.coupling import couple

SOURCE = """
type M<'a> = &'a mut i32;

pub fn choose<'a>(x: M<'a>, y: M<'a>) -> M<'a> { if *x < *y { x } else { y } }

pub fn m<'a: 'c + 'd, 'b: 'd + 'e, 'c, 'd, 'e>(x: M<'a>, y: M<'b>) -> (M<'c>, M<'d>, M<'e>) {
    unimplemented!()
}

pub fn w<'a: 'd, 'b: 'd + 'e, 'c: 'e, 'd, 'e>(x: M<'a>, y: M<'b>, z: M<'c>) -> (M<'d>, M<'e>) {
    unimplemented!()
}

pub fn five<'a: 'c + 'd, 'b: 'c + 'd + 'e, 'c, 'd, 'e>(x: M<'a>, y: M<'b>)
    -> (M<'c>, M<'d>, M<'e>) { unimplemented!() }

pub fn first<'a>(x: M<'a>, y: M<'_>) -> M<'a> { x }

pub fn implied<'a, 'b>(x: &'a mut M<'b>) -> M<'a> { x }
"""


@pytest.mark.parametrize(
    ("name", "flows", "coupled"),
    [
        ("choose", 2, ["{x0, y0} → {r0}"]),
        ("m", 4, ["{x0} → {r0}", "{x0, y0} → {r1}", "{y0} → {r2}"]),
        ("w", 4, ["{x0, y0} → {r0}", "{y0, z0} → {r1}"]),
        ("five", 5, ["{x0, y0} → {r0, r1}", "{y0} → {r2}"]),
        ("first", 1, ["{x0} → {r0}"]),
        ("implied", 2, ["{x0, x1} → {r0}"]),
    ],
)
def test_shapes_of_signatures(functions, name, flows, coupled):
    shape = functions[name].shape
    shown = [str(edge).replace("_0", "r").replace("↓'", "") for edge in shape.coupled]
    assert shown == [f"coupled {edge}" for edge in coupled]
    assert len(shape.flows) == flows


def subsets(items):
    items = sorted(items)
    return [set(part) for size in range(len(items) + 1) for part in combinations(items, size)]


def blocked(graph):
    return {source for source, _ in graph}


def unblockings(graph):
    """Each order in which the blocked nodes can be freed, with the subgraphs that it reaches.

    A frontier that holds a source holds its targets too, and expires no other edge than they do.
    So only sets of targets are tried, and of those that free the same nodes, the minimal ones.
    """
    if not graph:
        yield (), ()
    expiries = []
    for frontier in subsets({target for _, target in graph}):
        rest = frozenset(edge for edge in graph if edge[1] not in frontier)
        freed = frozenset(blocked(graph) - blocked(rest))
        if freed and not any(same == freed and less < frontier for less, same in expiries):
            expiries.append((frontier, freed))
            for parts, subgraphs in unblockings(rest):
                yield (freed, *parts), (rest, *subgraphs)


def coupled_by_definition(graph):
    """Edges are coupled if each subgraph that a distinct unblocking reaches has all or none."""
    found = list(unblockings(graph))
    subsumed = {
        (*parts[:i], parts[i] | parts[i + 1], *parts[i + 2 :])
        for parts, _ in found
        for i in range(len(parts) - 1)
    }
    reached = [subgraph for parts, graphs in found if parts not in subsumed for subgraph in graphs]
    groups = {}
    for edge in graph:
        groups.setdefault(tuple(edge in subgraph for subgraph in reached), []).append(edge)
    return {tuple(map(frozenset, zip(*group, strict=True))) for group in groups.values()}


@pytest.mark.parametrize("seed", range(4))
def test_couple_agrees_with_the_definition(seed):
    rng = random.Random(seed)
    for _ in range(150):
        targets, density = range(rng.randint(1, 6)), rng.uniform(0.2, 0.8)
        shape = {
            source: [target for target in targets if rng.random() < density]
            for source in "abcde"[: rng.randint(1, 5)]
        }
        graph = frozenset((source, target) for source in shape for target in shape[source])
        ours = {(frozenset(sources), frozenset(targets)) for sources, targets in couple(shape)}
        assert ours == coupled_by_definition(graph), shape
