"""The library's surface: unblock graphs, paths, errors, start-up, determinism and its manual."""

import os
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter

import pytest

import pcg
from tests.graphs.conftest import EXAMPLES, ROOT, edges, example, held, point

pytestmark = pytest.mark.quick

SOURCE = """
pub fn crossed(x: &mut i32, flip: bool) {
    let (mut a, mut b, last);
    if flip { a = &mut *x; b = &mut *a; last = &mut *b; }
    else { b = &mut *x; a = &mut *b; last = &mut *a; }
    *last = 7;
}

pub fn read(x: String) -> usize { let r = &x; r.len() }
"""

PRINT_ALL = """
import sys, pcg
for file in sys.argv[1:]:
    with pcg.load(file) as crate:
        for analysis in map(pcg.analyse, crate.functions):
            print(analysis.shape)
            for point in analysis.points():
                print(analysis.state(point), analysis.annotations(point))
            for edge in analysis.cfg_edges:
                state = analysis.state_on_edge(*edge)
                print(analysis.annotations_on_edge(*edge), *map(state.unblock, state.nodes))
"""


def python(*arguments, **environment):
    environment = {**os.environ, "PYTHONUTF8": "1", **environment}
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_cycle_across_paths_unblocks_with_one_list_a_path(functions):
    crossed = functions["crossed"]
    state = crossed.state(point(crossed, "*last = 7"))
    with pytest.raises(CycleError):
        TopologicalSorter({node: state.blockers(node) for node in state.nodes}).prepare()

    first, second = state.unblock("*x")
    assert first.branches != second.branches
    orders = {tuple(edge.targets[0] for edge in each.edges) for each in (first, second)}
    assert orders == {("*last", "*b", "*a"), ("*last", "*a", "*b")}
    for each in (first, second):
        [taken] = each.branches
        on_path = crossed.state(point(crossed, "*last = 7"), path=taken)
        assert on_path.unblock("*x") == (pcg.Unblocking((), each.edges),)


def test_a_shared_borrow_leaves_read(functions):
    read = functions["read"]
    state = read.state(point(read, "r = &x"))
    assert held(state, "x", "r", "*r") == "R E R"
    assert edges(state, "borrow") == ["borrow {x} → {r↓'0}"]


def test_a_path_filters_annotations():
    burn = example("branching_borrows", "burn_fuel")
    start = pcg.Point(point(burn, "tanks.port = 0").block, 0)
    expiries = burn.annotations(start, pcg.Phase.PRE_OPERANDS)
    assert [(a.kind, a.condition is None) for a in expiries] == [("expire", False)] * 2
    on_paths = [burn.annotations(start, path=path) for path in burn.paths_to(start)]
    assert [list(map(str, found)) for found in on_paths] == [
        ["expire borrow {tanks.port} → {*fuller}"],
        ["expire borrow {tanks.starboard} → {*fuller}"],
    ]


def test_points_of_a_line():
    burn = example("branching_borrows", "burn_fuel")
    write = point(burn, "tanks.port = 0")
    line = burn.span(write).line
    assert "tanks.port = 0" in (EXAMPLES / "branching_borrows.rs").read_text().split("\n")[line - 1]
    assert burn.points(line) == (write,)
    assert burn.points(1) == ()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda a: a.state(pcg.Point(99, 0)), r"no statement at bb99\[0\]"),
        (lambda a: a.state_on_edge(0, 99), "bb0 does not lead to bb99"),
        (lambda a: a.annotations(a.points()[0], path=(0, 0)), "bb0 does not lead to bb0"),
        (lambda a: a.state_at_block(0).unblock("*lsit"), r"not a node.*Try `\*list`"),
        (lambda a: a.aliases("*lsit", a.points()[0]), r"not a place.*Try `\*list`"),
    ],
)
def test_a_bad_question_gets_a_message(ask, message):
    with pytest.raises(pcg.InputError, match=message):
        ask(example("list_cursor", "second_last"))


def test_a_borrow_error_is_a_problem():
    options = pcg.Options(despite_borrow_errors=True)
    with pcg.load(ROOT / "tests/cases/reject/two_mut_direct.rs", options) as crate:
        problems = pcg.analyse(crate.select(["bad"])[0]).problems()
    assert "`scale.left` cannot be mutably borrowed" in problems[0]


def test_the_engine_loads_on_first_use_and_without_viper():
    script = """
import sys, pcg.rustc
assert not {"pcg.api", "pcg.analysis", "pcg.graph"} & sys.modules.keys()
from pcg import *
assert not {"viper_encoder", "jpype"} & sys.modules.keys()
print(analyse.__name__, hasattr(pcg, "Graph"))
"""
    assert python("-c", script) == "analyse False\n"


def test_output_does_not_depend_on_the_hash_seed():
    files = [
        *(EXAMPLES / f"{name}.rs" for name in ("list_cursor", "nested_borrows")),
        ROOT / "tests/cases/accept/coupling/three_results_of_two_arguments.rs",
    ]
    outputs = {python("-c", PRINT_ALL, *files, PYTHONHASHSEED=seed) for seed in "123"}
    assert len(outputs) == 1
    assert "loop {" in outputs.pop()


def test_the_example_runs():
    output = python(EXAMPLES / "who_is_written.py")
    assert "*source may be *fuller, reserve, tanks.port, tanks.starboard" in output


def test_the_manual_shows_what_its_code_prints():
    manual = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    code, output = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", manual, re.S).groups()
    assert python("-c", code) == output
    assert [name for name in pcg.__all__ if not re.search(rf"`(pcg\.)?{name}\b", manual)] == []
