"""What each level and flag proves, and how a value proof reaches the reports."""

import base64
import json
import zlib

import pytest

from pcg import Options, load
from viper_encoder import silver as v
from viper_encoder.cli.main import main
from viper_encoder.pipeline import translate
from viper_encoder.report import json_report, sarif
from viper_encoder.values import function
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.infer import loops, stretches
from viper_encoder.values.smt.solver import Solver

LEVELS = """
pub fn adds(a: u8, b: u8) -> u8 { a + b }
pub fn divides(a: u8, b: u8) -> u8 { a / b }
pub fn after_overflow(a: u8) -> u8 { 1 / (a + 1) }
pub fn calls(f: fn() -> u8) -> u8 { f() }
fn half(a: u8) -> u8 { a / 2 }
pub fn sees_through(a: u8) -> u8 { half(a) + 1 }
pub fn needs_invariant(s: &[u8]) { for i in 1..s.len() { let _ = i - 1; } }
"""
FAILURES = """
pub fn midpoint(lo: u32, hi: u32) -> u32 { (lo + hi) / 2 }
mod hidden { fn first(s: &[u8]) -> u8 { s[0] } }
pub fn unknown(s: &str) -> usize { 1 / s.matches('a').count() }
"""


def statuses(rows, wanted):
    return {name for name, row in rows.items() if row.status == wanted}


def test_each_level_includes_those_before_it(rows_of):
    goals = [Goal(level) for level in (Level.CONTRACTS, Level.PANICS, Level.ALL)]
    contracts, panics, everything, plain = rows_of(LEVELS, *goals, Goal(Level.ALL, infer=False))
    assert statuses(contracts, "verified") == set(contracts)
    assert statuses(panics, "failed") == {"divides"}
    assert statuses(everything, "failed") == {"divides", "adds", "after_overflow"}
    assert statuses(plain, "failed") - statuses(everything, "failed") == {
        "sees_through",
        "needs_invariant",
    }
    assert statuses(panics, "conditional") == {"calls"}
    (assumption,) = panics["calls"].assumptions
    assert assumption.operation == "that the call to a function pointer does not panic"


def test_a_failure_is_certain_only_with_a_call(rows_of, tmp_path):
    (rows,) = rows_of(FAILURES)
    report = json_report.report(list(rows.values()))
    midpoint, hidden, unknown = (each["failures"][0] for each in report["functions"])
    assert report["functions"][0]["checks"] == {"proved": 1, "total": 2}
    assert report["checks"]["bounds"] == {"proved": 0, "total": 1}
    lo, hi = map(int, midpoint["counterexample"]["arguments"].values())
    assert (midpoint["kind"], lo + hi >= 2**32) == ("overflow", True)
    assert midpoint["message"] == f"this addition overflows for `lo = {lo}`, `hi = {hi}`"
    assert hidden["counterexample"] == {"arguments": {"s": "&[]"}, "call": None}
    assert hidden["message"].startswith("this index might be out of bounds")
    assert (unknown["counterexample"], unknown["kind"]) == (None, "division")
    assert unknown["help"] == "it is not known what `count` returns"
    result = sarif.report(list(rows.values()), "0", tmp_path)["runs"][0]["results"][0]
    assert result["properties"]["counterexample"]["call"] == f"midpoint({lo}, {hi})"


def test_smoke_finds_a_point_that_no_value_reaches(rows_of):
    text = """
    pub fn fine(a: u8) -> u8 { a / 2 }
    pub fn never_loops(mut a: u8) { while a as u16 > 300 { a /= 2 } }
    """
    (rows,) = rows_of(text, Goal(Level.ALL, smoke=True))
    assert statuses(rows, "failed") == {"never_loops"}


def test_a_wrong_inferred_invariant_proves_nothing(rows_of, monkeypatch):
    monkeypatch.setattr(loops, "_holding", lambda solver, duties, guesses: list(guesses))
    monkeypatch.setattr(function, "find_counterexamples", lambda *_: {})
    (rows,) = rows_of("pub fn f(n: u8) { let mut k = 9u8; for _ in 0..n { k -= 1; } }")
    assert [(each.proved, each.total) for each in rows["f"].checks] == [(0, 1)]


@pytest.mark.quick
def test_nonsense_for_z3_is_an_error_and_no_unknown(tmp_path, monkeypatch):
    (path := tmp_path / "a.rs").write_text("pub fn f(a: u8) -> u8 { a + 1 }")
    monkeypatch.setattr(Solver, "flag", lambda solver, term=None: solver.assume(v.Integer(1)))
    with load(path, Options(values=True)) as crate:
        row = translate(crate.functions[0], goal=Goal(Level.ALL)).row
    assert row.status == "error" and "Z3Exception" in row.reason


def test_a_generic_callee_may_have_types_that_stay_opaque(rows_of):
    text = """
    fn first<I: IntoIterator<Item = u8>>(items: I) -> Option<u8> { items.into_iter().next() }
    pub fn f(v: Vec<u8>) -> u8 { first(v).unwrap() }
    """
    (rows,) = rows_of(text)
    assert rows["f"].status == "failed"


def test_a_long_proof_keeps_just_the_facts_that_it_needs(rows_of):
    reads = "".join(f"byte(s, at[{n}]); " for n in range(40))
    text = f"""
    #[prusti_contracts::requires(n > 0)] pub fn unrelated(n: u8) {{}}
    fn byte(s: &[u8], at: usize) -> u8 {{ s[at] }}
    pub fn f(s: &[u8], at: &[usize; 40]) -> u8 {{ {reads} s[at[7]] ^ s[99] }}
    """
    (rows,) = rows_of(text)
    assert [(each.proved, each.total) for each in rows["f"].checks] == [(42, 43)]
    assert rows["f"].diagnostics[0].silver.number < 100


def test_the_page_shows_a_failed_check(tmp_path):
    path, page = tmp_path / "input.rs", tmp_path / "page.html"
    path.write_text(FAILURES)
    assert main(["inspect", str(path), "midpoint", "--check", "all", "--html", str(page)]) == 1
    start = page.read_text().index('{"functions"')
    (shown,) = json.JSONDecoder().raw_decode(page.read_text(), start)[0]["functions"]
    silver = json.loads(zlib.decompress(base64.b64decode(shown["content"])))["silver"]
    assert "Or this addition overflows" in str(silver[shown["failures"][0]["silver"] - 1])


@pytest.mark.parametrize("command", [["encode"], ["inspect"], ["inspect", "--json"]])
def test_the_value_proof_is_shown(tmp_path, capsys, command):
    path = tmp_path / "input.rs"
    path.write_text(FAILURES)
    assert main([*command, str(path), "midpoint", "--check", "all"]) == 0
    shown = capsys.readouterr().out
    assert "assert is_u32(lo + hi)" in shown
    assert "--json" not in command or json.loads(shown)["functions"][0]["values"]


def test_stock_silicon_agrees_on_the_written_file(tmp_path, verifier):
    (tmp_path / "input.rs").write_text(LEVELS)
    arguments = [str(tmp_path / "input.rs"), "adds", "needs_invariant", "--check", "all"]
    assert main(["encode", *arguments, "-o", str(tmp_path)]) == 0
    files = (tmp_path / f"{name}.values.vpr" for name in ("adds", "needs_invariant"))
    assert [verifier.verify_file(each)[0].verdict.status for each in files] == [
        "failed",
        "verified",
    ]


def test_a_long_sum_is_proved_in_stretches(rows_of, monkeypatch):
    sums = "".join(f"if x > {n} {{ s += 2 }}\n" for n in range(130))
    text = f"pub fn f(x: u8, y: u8) -> u8 {{ let mut s = 0u8;\n{sums} s / y }}"
    (rows,) = rows_of(text)
    # The sum passes 255 in line 129, and cannot get to the later ones.
    assert [each.span.line for each in rows["f"].diagnostics] == [129, 132]
    monkeypatch.setattr(stretches, "_bounds", lambda term, known: (-len(known), 0))
    monkeypatch.setattr(stretches, "doubtful_goals", lambda trace: [])
    (rows,) = rows_of(text)
    assert sum(each.proved for each in rows["f"].checks) <= 1
