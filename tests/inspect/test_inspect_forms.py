"""The terminal view, the outline, JSON and DOT, as a user runs them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from pygraphviz import AGraph

from viper_encoder.inspect.highlight import coloured
from viper_encoder.report.style import Style

SILVER = """\
field f: Int
/* method hidden() { */
domain D { function inner(): Int }
method trusted(x: Ref)
method proved(x: Ref) requires acc(x.f) {
  package true --* true // apply
}
"""


def test_terminal_shows_contract_then_invariant_then_lines(inspect):
    shown = inspect("list.rs", "end")
    expected = [
        "ensures Option_Box_Node(res) --* Option_Box_Node(list)",
        "give up the result `*_0`, and get back what the caller lent as `list`",
        "Invariant of the loop at line 5",
        "give up `*cursor`, and get back what the caller lent as `list`",
        "5 | while let Some(node) = cursor {",
        "on the back edge",
        "6 | cursor = &mut node.next;",
        "unfold Box_Node(node)",
        "(**node).next: ∅",
    ]
    positions = [shown.words.index(text) for text in expected]
    assert positions == sorted(positions)
    assert "\x1b" not in shown.out


def test_line_picks_its_function_and_explains(inspect):
    words = inspect("list.rs", "--line", 5).words
    assert "But line 6 changed `cursor`" in words
    assert "6 |" not in words and "fn either" not in words
    assert "nearest is `end`" in inspect("list.rs", "--line", 2, code=2).err


def test_many_functions_are_listed(inspect):
    Path("many.rs").write_text("".join(f"pub fn f{i}() {{}}\n" for i in range(9)))
    words = inspect("many.rs").words
    assert "f8 many.rs:9" in words and "Contract" not in words
    assert inspect("many.rs", *(f"f{i}" for i in range(7))).words.count("Contract") == 7


def test_a_fault_is_shown_on_its_line(inspect):
    Path("bad.rs").write_text(
        "pub fn f() -> i32 {\n let mut x = 1;\n let r = &x;\n x = 2;\n *r\n}\n"
    )
    words = inspect("bad.rs", "--despite-borrow-errors", "--line", 4).words
    assert "fault `x` is written while `r` still borrows it" in words


def test_a_function_without_a_proof_costs_no_other(inspect, monkeypatch):
    from viper_encoder.pipeline.translate import __name__ as module

    monkeypatch.setattr(sys.modules[module], "STATEMENT_LIMIT", 8)
    Path("two.rs").write_text("pub fn small() {}\npub fn big(a: u8) -> u8 { a + a + a + a }\n")
    words = inspect("two.rs", code=3).words
    assert "fn small" in words and "unsupported big" in words
    small, big = json.loads(inspect("two.rs", "--json", code=3).out)["functions"]
    assert small["steps"] and big["problem"]["status"] == "unsupported"


def test_silver_file_gets_an_outline(inspect):
    Path("p.vpr").write_text(SILVER)
    outline, text = inspect("p.vpr").out.split("\n\n")
    assert [" ".join(line.split()) for line in outline.splitlines()[1:]] == [
        "1 field f",
        "3 domain D",
        "4 method trusted (no body: trusted)",
        "5 method proved (1 package)",
    ]
    assert [line[4:] for line in text.splitlines()] == SILVER.splitlines()
    assert "field" not in inspect("p.vpr", "--line", 6).out
    assert "Did you mean proved?" in inspect("p.vpr", "prove", code=2).err
    assert "has no graphs" in inspect("p.vpr", "--json", code=2).err


def test_colour_marks_keywords_and_defuses_escapes():
    (line,) = coloured(["fold P(x) // \x1b[2J"], "silver", Style(coloured=True))
    assert line.startswith("\x1b[1;34mfold") and "\x1b[2J" not in line


def test_json_holds_the_back_edge_and_its_package(inspect):
    document = json.loads(inspect("list.rs", "end", "--json").out)
    (function,) = document["functions"]
    (step,) = (step for step in function["steps"] if step["kind"] == "back edge")
    (phase,) = step["phases"]
    (package,) = phase["annotations"]
    before, after = (function["states"][index] for index in (step["before"], phase["state"]))
    assert document["schema"] == 1 and package["kind"] == "package"
    removed = [edge for each in package["body"] for edge in each["edges"]]
    assert sorted(removed) == sorted(each["edge"] for each in before["edges"])
    assert [each["edge"] for each in after["edges"]] == package["edges"]
    assert any("package" in function["silver"][line - 1] for line in step["silver"])


def test_json_conditions_name_the_join(inspect):
    (function,) = json.loads(inspect("list.rs", "--line", 14, "--json").out)["functions"]
    state = function["states"][function["steps"][0]["before"]]
    conditions = [each["condition"]["from"] for each in state["edges"]]
    assert sorted(list(each.values()) for each in conditions) == [[0, 1], [1, 0]]


def test_dot_draws_the_invariant_and_keeps_quotes_as_text(inspect):
    def graphs(*arguments):
        texts = inspect(*arguments, "--dot").out.split("\n}")[:-1]
        return {graph.name: graph for graph in (AGraph(string=text + "}") for text in texts)}

    (invariant,) = (g for name, g in graphs("list.rs", "end").items() if "back edge" in name)
    ((source, target),) = edges = invariant.edges()
    labels = [each.attr["label"] for each in (source, *edges, target)]
    assert labels == ["origin(list↓'0)", "loop abstraction", "*cursor: E"]

    Path("q.rs").write_text('pub fn f() -> Option<&\'static str> { Some("text") }\n')
    assert any('= ".."' in graph.graph_attr["label"] for graph in graphs("q.rs").values())


@pytest.mark.parametrize("name", ["list.rs", "notes.txt", "link.html"])
def test_html_replaces_no_file_of_the_user(inspect, name):
    Path("notes.txt").write_text("mine")
    Path("link.html").symlink_to("list.rs")
    before = Path(name).read_bytes()
    assert name in inspect("list.rs", "--html", name, code=2).err
    assert Path(name).read_bytes() == before


def test_html_replaces_its_own_page_with_the_same_bytes(inspect):
    inspect("list.rs", "--html", "page.html")
    first = Path("page.html").read_bytes()
    inspect("list.rs", "--html", "page.html")
    assert Path("page.html").read_bytes() == first


def test_output_is_the_same_for_any_hash_seed_and_survives_ascii(inspect):
    def output(seed, *flags):
        command = [sys.executable, "-m", "viper_encoder", "inspect", "list.rs", *flags]
        environment = {**os.environ, "PYTHONHASHSEED": seed, "PYTHONIOENCODING": "ascii"}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    assert output("1", "--json") == output("2", "--json")
    assert b"Contract" in output("1")
