"""Prusti's specifications, checked by real Silicon. All programs share one."""

import re
from contextlib import suppress
from pathlib import Path

import pytest

from pcg import Options, load
from pcg.errors import UnsupportedError
from pcg.specs.contracts import SpecificationError
from tests.judges.cases import rows_by_file, shortfalls
from tests.judges.marked import Outcome, measure
from tests.values.stages import audit, stages_of, trusted_in
from viper_encoder.pipeline import verify
from viper_encoder.pipeline.translate import translate
from viper_encoder.silver.link import link
from viper_encoder.values.goal import Goal, Level

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
FOLDERS = ("values/contracts", "values/corners", "values/std", "false/contracts", "false/panics")
CASES = [path for each in FOLDERS for path in sorted(ROOT.glob(f"tests/cases/{each}/*.rs"))]
CASES += [HERE / "refined.rs", HERE / "ending.rs"]
EXAMPLES = [ROOT / "examples" / name for name in ("sort.rs", "linked_list.rs", "shop.rs")]
VALUES = Options(values=True)


def rows_of(path, verifier, level=Level.ALL, smoke=False, **goal):
    with load(path, VALUES) as crate:
        goal = Goal(level, smoke=smoke, **goal)
        return verify(crate.functions, verifier, smoke=smoke, goal=goal)


@pytest.fixture(scope="module")
def case_rows(verifier):
    return rows_by_file([*CASES, *EXAMPLES], verifier, Goal(Level.ALL, counterexamples=False))


@pytest.mark.parametrize("path", [*CASES, *EXAMPLES], ids=lambda path: path.stem)
def test_the_marked_lines_fail_and_no_others(path, case_rows):
    assert shortfalls(path, case_rows[path]) == []


@pytest.mark.parametrize("level", [Level.PANICS, Level.ALL])
def test_nothing_false_is_proved(level, verifier):
    rows = rows_of(HERE / "traps.rs", verifier, level, infer=level is Level.ALL)
    assert shortfalls(HERE / "traps.rs", rows, excused=["overflow"]) == []


@pytest.mark.parametrize(("level", "guilty"), [(Level.PANICS, "caller"), (Level.ALL, "next")])
def test_a_pure_result_is_in_range_only_by_its_own_proof(level, guilty, verifier, tmp_path):
    """With `all` the range is one more postcondition, which `next` owes. Below, nobody has it."""
    file = tmp_path / "range.rs"
    file.write_text(
        "use prusti_contracts::*;\n"
        "#[pure] fn next(x: u8) -> u8 { x + 1 }\n"
        "fn caller(x: u8) { prusti_assert!(next(x) > x); assert!(x != 255); }\n"
    )
    assert [row.name for row in rows_of(file, verifier, level) if row.status == "failed"] == [
        guilty
    ]


def test_proofs_are_well_formed_and_trust_only_the_rules():
    found = []
    for path in [*EXAMPLES, HERE / "refined.rs", HERE / "traps.rs"]:
        with load(path, VALUES) as crate:
            for function in crate.functions:
                with suppress(UnsupportedError, SpecificationError):
                    found.append(stages_of(function))
    found = [each for each in found if each.unit]
    assert [fault for each in found for fault in audit(each)] == []
    used = {rule for each in found for rule in trusted_in(each.unit)}
    assert used >= {"contract", "pure", "kept", "resolve"}


def test_what_is_assumed_or_unchecked_is_named(verifier):
    lines = (HERE / "assumed.rs").read_text().split("\n")
    marks = re.findall(r"fn (\w+).*//~ (\w+):? ?(.*)", "\n".join(lines))
    rows = rows_of(HERE / "assumed.rs", verifier, Level.PANICS)
    rows = {row.name.split("::")[-1]: row for row in rows}
    assert set(rows) == {name for name, _, _ in marks}
    for name, status, words in marks:
        row = rows[name]
        assert row.status == status, row
        assert words in " ".join([row.reason or "", *(a.operation for a in row.assumptions)])


def test_smoke_finds_a_precondition_that_nothing_satisfies(tmp_path, verifier):
    path = tmp_path / "a.rs"
    path.write_text("use prusti_contracts::*;\n#[requires(x < 0)]\n#[trusted]\nfn f(x: u8) {}")
    (row,) = rows_of(path, verifier, smoke=True)
    assert (row.status, row.span.line) == ("failed", 2)


def test_a_callers_proof_has_the_contract_and_not_the_body(tmp_path):
    def proof_of_caller(bound, body):
        callee = f"#[ensures(result < {bound})] fn f() -> u8 {{ {body} }}"
        path = tmp_path / "a.rs"
        path.write_text(f"use prusti_contracts::*;\n{callee}\nfn g() -> u8 {{ f() + 1 }}")
        with load(path, VALUES) as crate:
            translation = translate(crate.functions[1], goal=Goal(Level.ALL))
        return link([translation.values.proof.unit]).text

    assert proof_of_caller(5, 1) == proof_of_caller(5, 2) != proof_of_caller(6, 1)


def test_a_contract_reaches_another_member_of_the_workspace(tmp_path, verifier):
    def package(name, dependency=""):
        header = f'[package]\nname = "{name}"\nversion = "0.2.0"\nedition = "2021"'
        return f"{header}\n[dependencies]\n{dependency}"

    contracts = 'prusti-contracts = { path = "../prusti" }'
    files = {
        "Cargo.toml": '[workspace]\nresolver = "2"\nmembers = ["bank", "app"]',
        "prusti/Cargo.toml": package("prusti-contracts"),
        "prusti/src/lib.rs": 'compile_error!("the stand-in takes its place");',
        "bank/Cargo.toml": package("bank", contracts),
        "bank/src/lib.rs": """
            mod accounts {
                use prusti_contracts::*;
                pub struct Purse(u32);
                impl Purse {
                    #[ensures(result.cents() == cents)]
                    pub fn new(cents: u32) -> Purse { Purse(cents) }
                    #[pure]
                    pub fn cents(&self) -> u32 { self.0 }
                    #[requires(sum <= self.cents())]
                    #[ensures(self.cents() == old(self.cents()) - sum)]
                    pub fn spend(&mut self, sum: u32) { self.0 -= sum }
                }
                #[ensures(result <= whole)]
                pub fn half(whole: u32) -> u32 { whole / 2 }
                #[invariant(self.0 > 0)]
                pub struct Rate(pub u32);
                impl Rate { #[pure] pub fn inverse(&self) -> u32 { 100 / self.0 } }
                pub trait Fee { #[ensures(result <= sum)] fn fee(sum: u32) -> u32; }
            }
            pub use accounts::{half as share, Fee, Purse, Rate};""",
        "app/Cargo.toml": package("app", 'bank = { path = "../bank" }\n' + contracts),
        "app/src/lib.rs": """
            use bank::*;
            struct Flat;
            impl Fee for Flat { fn fee(_: u32) -> u32 { 5 } }
            fn pay() { let mut p = Purse::new(9); p.spend(share(4)); assert!(p.cents() >= 5) }
            fn overdraw(p: &mut Purse) { p.spend(1) }
            #[prusti_contracts::invariant(self.0.inverse() < 9)]
            struct Fast(Rate);
            fn broken() { Rate(0).inverse(); }""",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    rows = rows_of(tmp_path / "app", verifier)
    assert [(row.name, row.status, *(d.kind for d in row.diagnostics)) for row in rows] == [
        ("<Flat as Fee>::fee", "failed", "postcondition"),
        ("pay", "verified"),
        ("overdraw", "failed", "precondition"),
        ("broken", "failed", "invariant"),
    ]
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {tmp_path / n for n in files}


def test_the_benchmark_tells_outcomes_apart(tmp_path, verifier):
    programs = {
        Outcome.PROVED: "fn f() {}",
        Outcome.NOT_PROVED: "fn f() { panic!() }",
        Outcome.EXACT: "fn f() { panic!() }\n//~^ ERROR might be reachable",
        Outcome.VERIFIED: "fn f() {} //~ ERROR might not hold",
        Outcome.NOT_COMPILED: "fn f() { 1 }",
    }
    paths = [tmp_path / f"{outcome.name}.rs" for outcome in programs]
    for path, text in zip(paths, programs.values(), strict=True):
        path.write_text(text)
    results = measure(paths, VALUES, Goal(Level.PANICS), verifier)
    assert [result.outcome for result in results] == list(programs)
