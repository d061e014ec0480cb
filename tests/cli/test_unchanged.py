"""A row is known again without a translation, and only if nothing that it rests on has changed."""

import shutil

import pytest
from attrs import evolve

import silver_templates
from pcg.rustc import Options, load
from viper_encoder.pipeline import check, stored, unchanged, verify
from viper_encoder.silicon import Verdict, Verifier
from viper_encoder.silicon.cache import Cache
from viper_encoder.values.goal import MEMORY_SAFETY, Goal, Level

ALL = Goal(Level.ALL)

BORROWS = """
pub struct Holder<'a>(&'a mut u8);
fn pick<'a, 'b>(a: &'a u8, _: &'b u8) -> &'a u8 { a }
pub fn caller(x: &u8) -> u8 { let r; { let y = 1; r = pick(x, &y); } *r }
pub fn raw(p: *const u8) -> u8 { unsafe { *p } }
pub fn split<'a>(h: Holder<'a>) -> &'a mut u8 { h.0 }
"""

VALUES = """
macro_rules! one { () => { 1 } }
const LIMIT: u8 = 1;
fn inner() -> u8 { 1 }
fn middle() -> u8 { inner() }
pub fn deep() -> u8 { 9 / middle() }
fn large() -> u8 { let mut n = 0; while n < 1 { n += 1 } n }
pub fn unseen() -> u8 { 9 / large() }
fn applying() -> u8 { (|| 1)() }
pub fn closure() -> u8 { let get = || 1u8; 9 / get() }
pub fn applied() -> u8 { 9 / applying() }
pub struct Reset<'a>(&'a mut u8);
impl Drop for Reset<'_> { fn drop(&mut self) { *self.0 = 1 } }
pub fn dropped() -> u8 { let mut n = 0; { let _r = Reset(&mut n); } 9 / n }
pub fn promoted() { assert_eq!(1, one!()) }
pub fn constant(x: u8) -> u8 { x / LIMIT }
const DIVISORS: &[u8] = &[1];
pub const TABLED: fn() -> u8 = || 9 / DIVISORS[0];
pub struct W<T>(T);
pub trait Local {}
impl Local for u16 {}
impl<T: Local> W<T> { fn get(&self) -> u8 { 1 } }
impl W<u8> { fn rival(&self) -> u8 { 0 } }
pub fn resolved<T: Local>(w: &W<T>) -> u8 { 9 / w.get() }
pub fn fails(x: u8) -> u8 { 9 / x }
"""

SPECIFIED = """
use prusti_contracts::*;
#[pure] fn least() -> u8 { 1 }
#[pure] fn is_enough(x: u8) -> bool { x >= least() }
#[requires(is_enough(x))] fn divide(x: u8) -> u8 { 9 / x }
pub fn first() -> u8 { divide(1) }
pub fn second() -> u8 { divide(1) }
#[trusted] #[ensures(result > 0)] fn given() -> u8 { 1 }
pub fn trusting() -> u8 { 9 / given() }
fn bare(x: u8) -> u8 { x }
pub fn plain() -> u8 { bare(0) }
pub fn alone(x: u8) -> u8 { x / 2 }
"""


class Session:
    """Verifies one input again and again. Each row is compared with that of a fresh translation."""

    def __init__(self, verifier, folder, monkeypatch):
        self.verifier, self.path, self.translated = verifier, folder / "lib.rs", set()
        self._monkeypatch = monkeypatch

    def rows(self, functions, goal, smoke=False):
        def recording(functions, *arguments):
            self.translated = {each.name for each in functions}
            return translate_all(functions, *arguments)

        translate_all = check.translate_all
        with self._monkeypatch.context() as patch:
            patch.setattr(check, "translate_all", recording)
            return verify(functions, self.verifier, smoke=smoke, goal=goal)

    def __call__(self, source=None, goal=ALL, smoke=False, **options):
        if source:
            self.path.write_text(source)
        with load(self.path, Options(values=goal.has_values, **options)) as crate:
            rows = {row.name: row for row in self.rows(crate.functions, goal, smoke)}
            recalled = [each for each in crate.functions if each.name not in self.translated]
            with self._monkeypatch.context() as patch:
                patch.setattr(unchanged.KnownRows, "recall", lambda *_: None)
                fresh = verify(recalled, self.verifier, smoke=smoke, goal=goal)
        for row in fresh:
            assert rows[row.name] == evolve(row, seconds=0.0, cached=True)
        return rows


@pytest.fixture(scope="module")
def caching(verifier, tmp_path_factory):
    """The suite's Silicon, with a cache of its own."""
    cache = Cache(tmp_path_factory.mktemp("verdicts"), "")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verifier, "cache", cache)
        yield verifier


@pytest.fixture
def run(caching, tmp_path, monkeypatch):
    return Session(caching, tmp_path, monkeypatch)


def edited(source, *replacements):
    for old, new in replacements:
        assert source.count(old) == 1
        source = source.replace(old, new)
    return source


def failed(rows):
    return {name for name, row in rows.items() if row.status == "failed"}


def call(row):
    return row.diagnostics[0].counterexample and row.diagnostics[0].counterexample.call


def test_a_core_proof_follows_signatures_and_types(run):
    def core(source, **options):
        return run(source, MEMORY_SAFETY, despite_borrow_errors=True, **options)

    first = core(BORROWS)
    assert core(BORROWS)["raw"].status == "conditional" and run.translated == set()
    core(edited(BORROWS, ("y = 1", "y = 2")))
    assert run.translated == {"caller"}
    moved = core("\n" + BORROWS)
    assert run.translated == {"raw"}
    assert moved["raw"].assumptions[0].span.line == first["raw"].assumptions[0].span.line + 1

    # Neither of these touches the text of the function that it breaks.
    broken = edited(BORROWS, ("_: &'b", "_: &'a"))
    assert failed(core(broken)) == {"caller"}
    assert failed(core(broken)) == {"caller"} and run.translated == set()
    assert failed(core(BORROWS + "impl Drop for Holder<'_> { fn drop(&mut self) {} }")) == {"split"}
    assert set(core(BORROWS, unwind=True)) == run.translated


def test_a_value_proof_follows_each_body_that_it_read(run):
    first = run(VALUES)
    assert failed(first) == {"unseen", "fails"}
    run(VALUES + "fn unrelated() {}")
    assert run.translated == {"unrelated", "fails"}  # A counterexample reads the file's imports.
    run()
    assert run.translated == set()
    run("\n" + VALUES)
    assert run.translated == {name for name, row in first.items() if row.status != "verified"}

    run(VALUES)
    # No edit moves a line, or touches the function whose verdict it changes.
    rows = run(
        edited(
            VALUES,
            ("inner() -> u8 { 1 }", "inner() -> u8 { 0 }"),
            ("{ let mut n = 0; while n < 1 { n += 1 } n }", "{ 1 }"),
            ("(|| 1)", "(|| 0)"),
            ("*self.0 = 1", "*self.0 = 0"),
            ("fn rival", "fn get"),
        )
    )
    assert failed(rows) - failed(first) == {"deep", "applied", "dropped", "resolved"}
    assert rows["unseen"].status == "verified"
    assert "closure" not in run.translated

    assert failed(run(edited(VALUES, ("=> { 1 }", "=> { 2 }")))) - failed(first) == {"promoted"}
    rows = run(edited(VALUES, ("u8 = 1", "u8 = 0"), ("&[1]", "&[0]")))
    assert failed(rows) - failed(first) == {"constant", "TABLED::{closure#0}"}


def test_a_failure_follows_what_its_words_rest_on(run, tmp_path):
    """The edits are in other files than the failures, which quote their own."""
    files = {
        "lib.rs": "#[macro_use] mod words; pub mod callees; pub mod m; // Root",
        "words.rs": "macro_rules! stop { () => { todo!() } }",
        "callees.rs": "pub fn checked<const N: usize>() {}",
        "m.rs": """// Imports
            pub fn generic<const N: usize>(x: u8) { 9 / x; crate::callees::checked::<N>() }
            pub fn optional(x: Option<u8>) { if let Option::Some(x) = x { 9 / x; } }
            pub fn stops(x: bool) { if x { stop!() } }
            // Attribute
            pub fn shown(x: u8) -> u8 { 9 / x }""",
    }

    def after(file="lib.rs", *replacements):
        for name, text in files.items():
            (tmp_path / name).write_text(edited(text, *replacements) if name == file else text)
        return run()

    first = after()
    assert call(first["m::generic"]) and call(first["m::optional"]) == "m::optional(Some(0))"
    refusing = after("callees.rs", ("{}", "{ const { assert!(N > 0) } }"))
    assert not call(refusing["m::generic"]) and "m::shown" not in run.translated
    hidden = after("lib.rs", ("// Root", "fn Some() {}"))
    assert call(hidden["m::optional"]) != call(first["m::optional"])
    renamed = after("words.rs", ("{ todo!() }", "{ std::todo!() }"))
    assert renamed["m::stops"].status == "failed" and "m::stops" in run.translated
    assert call(after()["m::shown"])
    assert not call(after("m.rs", ("// Attribute", "// target_feature"))["m::shown"])
    assert not call(after("m.rs", ("pub fn shown", "    fn shown"))["m::shown"])


def test_a_proof_follows_specifications(run):
    assert failed(run(SPECIFIED)) == set()
    run(SPECIFIED + "fn unrelated() {}")
    assert run.translated == {"unrelated"}
    stricter = ("least() -> u8 { 1 }", "least() -> u8 { 2 }")
    rows = run(edited(SPECIFIED, stricter, ("result > 0", "result < 9")))
    assert failed(rows) == {"first", "second", "trusting"} and "alone" not in run.translated
    assert failed(run(edited(SPECIFIED, ("fn bare", "#[requires(x > 0)] fn bare")))) == {"plain"}


def test_a_proof_follows_the_specifications_of_a_dependency(run, tmp_path):
    library = "use prusti_contracts::*;\n#[requires(x > 0)] pub fn f(x: u8) {}"
    needs = ""
    for name, text in ("prusti-contracts", ""), ("base", library), ("app", "fn g() { base::f(1) }"):
        (tmp_path / name / "src").mkdir(parents=True)
        (tmp_path / name / "src/lib.rs").write_text(text)
        package = f'[package]\nname = "{name}"\nversion = "0.2.0"\nedition = "2021"\n'
        (tmp_path / name / "Cargo.toml").write_text(f"{package}[dependencies]\n{needs}")
        needs += f'{name} = {{ path = "../{name}" }}\n'
    run.path = tmp_path / "app"
    assert failed(run()) == set()
    assert run()["g"].cached and run.translated == set()
    (tmp_path / "base/src/lib.rs").write_text(edited(library, ("x > 0", "x > 1")))
    assert run()["g"].status == "failed"


@pytest.fixture
def lone(run):
    """Verifies one function, and says whether it was translated."""

    def is_translated(goal=ALL, smoke=False):
        run.rows(crate.functions, goal, smoke)
        return bool(run.translated)

    run.path.write_text("pub fn f(x: u8) -> u8 { x / 2 }")
    with load(run.path, Options(values=True)) as crate:
        yield is_translated


def test_each_goal_has_its_own_row(lone):
    assert lone() and not lone()
    others = [Goal(Level.PANICS), evolve(ALL, infer=False), evolve(ALL, counterexamples=False)]
    assert all(map(lone, [*others, evolve(ALL, shortcuts=False)])) and lone(smoke=True)
    assert not lone()


def test_a_contract_of_std_is_part_of_the_tool(lone, tmp_path, monkeypatch):
    copy = shutil.copytree(silver_templates.__path__[0], tmp_path / "templates")
    monkeypatch.setattr(silver_templates, "__path__", [str(copy)])
    monkeypatch.setattr(unchanged, "_own_code", unchanged._own_code.__wrapped__)
    assert lone() and not lone()
    with next(copy.rglob("*.contracts")).open("a") as file:
        file.write("\n")
    assert lone()


@pytest.mark.parametrize("status", ["timeout", "error"])
def test_a_run_without_a_verdict_is_not_kept(lone, monkeypatch, status):
    def gives_up(_, units):
        return [(at, Verdict(status)) for at, _ in enumerate(units)]

    monkeypatch.setattr(Verifier, "verify", gives_up)
    assert lone() and lone()


def test_a_row_is_not_kept_if_its_source_was_saved_meanwhile(lone, run, monkeypatch):
    def saving(verifier, units):
        run.path.write_text(run.path.read_text() + "\n")
        return real(verifier, units)

    real = Verifier.verify
    monkeypatch.setattr(Verifier, "verify", saving)
    assert lone() and lone()


def test_damage_is_a_miss(lone, monkeypatch):
    assert lone()
    wrong = ([], [[["callers", "f"]], "", None], [[["body"]], "", None], [[], "", "row"], 7)
    for text in ("", "?", "AAAA", *map(stored.to_text, (*wrong, {"eval": ["1"]}, {"Row": []}))):
        monkeypatch.setattr(Cache, "recall", lambda *_, text=text: text)
        assert lone()
