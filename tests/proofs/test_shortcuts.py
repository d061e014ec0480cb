"""What the encoder leaves out makes proofs smaller, and hides no conflict from Silicon."""

from unittest import mock

import pytest
from attrs import evolve

from pcg.analysis.engine import analyse
from pcg.rustc import Options, load
from viper_encoder import silver as v
from viper_encoder.encode import passes
from viper_encoder.encode.function import encode_function
from viper_encoder.encode.shortcuts import ALL_SHORTCUTS
from viper_encoder.silver.printer import show

PRELUDE = """
pub struct Pair { a: String, b: String }
fn both(_: &mut String, _: usize) {}
fn look(_: &String, _: usize) {}
fn two(_: &mut String, _: &mut String) {}
fn mixed(_: &String, _: &mut String) {}
fn same(x: &mut String) -> &mut String { x }
fn first<'a>(x: &'a String, _: &String) -> &'a String { x }
fn size(_: &String) -> usize { 0 }
fn eat<T>(_: T) -> usize { 0 }
fn make() -> Option<(String, u8)> { None }
fn pair() -> Pair { loop {} }
fn attempt() -> Result<(), String> { loop {} }
mod a { pub fn get(x: &u8) -> &u8 { x } }
mod b { pub fn get(x: &u8) -> &u8 { x } }
"""

WITHOUT_WANDS = {
    "field": "p.a.push('x'); p.b.clear();",
    "two_fields": "two(&mut p.a, &mut p.b);",
    "other_field_in_between": "both(&mut p.a, size(&p.b));",
    "shared_twice": "look(&p.a, size(&p.a));",
    "constant": 'p.a.push_str("x");',
}
CONFLICTS = {
    "lent_twice": "two(&mut p.a, &mut p.a);",
    "shared_and_lent": "mixed(&p.a, &mut p.a);",
    "read_in_between": "both(&mut p.a, size(&p.a));",
    "written_in_between": "look(&p.a, { p.a.clear(); 0 });",
    "assigned_in_between": "look(&p.a, { p.a = String::new(); 0 });",
    "parent_in_between": "both(&mut p.a, eat(&mut p));",
    "moved_and_restored": "look(&p.a, { eat(p.a); p.a = String::new(); 0 });",
    "restored_in_between": "eat(p.a); look(&p.a, { p.a = String::new(); 0 });",
    "expires_in_between": "let r = &mut p.a; look(&p.a, { r.clear(); 0 });",
    "on_one_branch": "look(&p.a, if c { p.a.clear(); 0 } else { 1 });",
    "on_a_branch_that_goes_on": "look(&p.a, { if c { p.a.clear(); } 1 });",
    "result_still_held": "let r = same(&mut p.a); p.a.clear(); r.clear();",
    "written_while_reserved": "p.a.push({ p.a.clear(); 'x' });",
    "borrow_never_used": "eat(p.a); &p.a;",
    "part_of_a_temporary": "if let all @ Some((s, _)) = make() { eat(all); eat(s); }",
    "in_one_of_like_arms": (
        "let r = &mut p.b; match eat(c) { 0 => p.a.clear(), 1 => p.b.clear(), _ => p.a.clear() } "
        "r.clear();"
    ),
    "in_each_of_like_arms": "eat(p.a); match eat(c) { 0 => size(&p.a), _ => size(&p.a) };",
    "arms_move_different_locals": (
        "let (x, y) = (p.a, p.b); match eat(c) { 0 => eat(x), 1 => eat(y), _ => eat(x) }; eat(y);"
    ),
    "only_on_the_path_round_a_test": (
        "let s: String; if c || size(&p.a) > 0 { s = String::new() } size(&s);"
    ),
    "in_the_second_test": "let r = &mut p.a; if c || size(&p.a) > 0 { return } r.clear();",
    "read_again_after_a_move": "size(&p.a); if c { eat(p.a); } size(&p.a);",
    "read_again_next_round": "size(&p.a); while c { size(&p.a); if c { eat(p.a); } }",
    "whole_after_a_part": "eat(p.a); eat(p);",
    "built_from_one_field": "let q: Pair; q.a = String::new(); eat(q);",
    "rebuilt_from_one_field": "eat(p); p.a = String::new(); eat(p);",
    "under_a_named_borrow": "let r = &p.a; size(r); p.a.clear(); size(r);",
    "named_borrow_outlives_its_place": "let r; { let s = String::new(); r = &s; } size(r);",
    "named_borrow_and_its_place": "let r = &mut p.a; two(r, &mut p.a);",
    "in_the_next_round": "let mut r = &p.b; while c { p.a.clear(); size(r); r = &p.a; }",
    "written_through_both": "let mut n = 0; let r = &mut n; n = 1; *r = n;",
    "under_a_chain_of_calls": "both(same(same(&mut p.a)), size(&p.a));",
    "chain_of_calls_lent_twice": "two(same(&mut p.a), same(&mut p.a));",
    "lent_for_a_moment_after_a_move": "eat(p.b); size(first(&p.a, &p.b));",
    "restored_in_a_chain": "eat(p.a); both(same(&mut p.a), { p.a = String::new(); 0 });",
    "kept_alive_without_a_read": "let r = &p.a; size(r); p.a.clear(); r as *const String;",
    "kept_for_ever": "let r: &'static String = &p.a; size(r);",
    "lent_twice_and_then_once": "two(&mut p.a, &mut p.a); p.a.clear();",
    "shared_and_lent_and_then_once": "mixed(&p.a, &mut p.a); p.a.clear();",
    "range_moved_twice": "let r = 0..3; eat(r); eat(r);",
    "moved_into_storage_twice": "let a = String::new(); let b = a; size(&b); eat(a);",
    "storage_moved_twice": "let s = String::new(); size(&s); eat(s); eat(s);",
    "storage_read_before_it_is_filled": "let n: u8; eat(&n); n = 1; eat(&n);",
    "moved_while_lent": "let r; { let s = String::new(); r = &s; eat(s); } size(r);",
    "scalar_freed_while_lent": "let r; { let n = 1; r = &n; } eat(*r);",
    "taken_apart_after_a_move": "let q = pair(); eat(q); let Pair { a, .. } = q; eat(a);",
    "taken_apart_twice": "let q = pair(); eat(q.a); eat(q.a);",
    "taken_apart_while_lent": "let r; { let q = pair(); r = &q.b; eat(q.a); } size(r);",
    "payload_moved_while_lent": (
        "let r; { let o = make(); r = &o; if let Some((s, _)) = o { eat(s); } } eat(r);"
    ),
    "moved_out_each_round": "let q = pair(); while c { eat(q.a); }",
}
OTHERS = {
    "taken_apart": "if let Err(e) = attempt() { eat(e); } let n = 1; eat(&n); eat(p);",
    "plain": "let mut n = 0; if let Some(m) = (c as u8).checked_add(1) { n = m; } let _ = (n, c);",
    "namesakes": "let n = 1; eat((a::get(&1), a::get(&n), b::get(&n)));",
    "many_ifs": "if c { p.a.clear() } else { p.b.clear() }" * 30,
    "like_arms": "match eat(c) { 0 => eat(make()), 1 => eat(make()), _ => eat(make()) };",
    "tests": "if size(&p.a) > 0 && size(&p.b) > 0 && size(&p.a) > 1 { eat(make()); }",
    "chain": "let r = same(same(&mut p.a)); r.clear(); size(first(r, &p.b));",
    "one_field": "p.a.clear();",
}


@pytest.fixture(scope="module")
def analyses(tmp_path_factory):
    bodies = WITHOUT_WANDS | CONFLICTS | OTHERS
    file = tmp_path_factory.mktemp("shortcuts") / "shortcuts.rs"
    functions = (
        f"pub fn {name}(mut p: Pair, c: bool) {{ {code} }}" for name, code in bodies.items()
    )
    file.write_text("\n".join([PRELUDE, *functions]))
    with load(file, Options(despite_borrow_errors=True)) as crate:
        analyses = {f.name: analyse(f.body()) for f in crate.functions if f.name in bodies}
    assert {name for name, each in analyses.items() if each.faults} == set(CONFLICTS)
    return analyses


def encode(analyses, long_proof, shortcuts=ALL_SHORTCUTS):
    """The encoder is told of no fault, so it takes each shortcut that its own checks allow."""
    with mock.patch.object(passes, "LONG_PROOF", long_proof):
        return {
            name: encode_function(evolve(each, faults=()), lambda _: (), shortcuts).unit
            for name, each in analyses.items()
        }


@pytest.fixture(scope="module")
def units(analyses):
    return encode(analyses, passes.LONG_PROOF)


@pytest.mark.parametrize(
    "choice", [(0,), (1000,), (0, frozenset())], ids=["long", "short", "without shortcuts"]
)
def test_silicon_fails_each_conflict_and_nothing_else(analyses, verifier, choice):
    units = encode(analyses, *choice)
    verdicts = dict(
        verifier.verify(evolve(each, expected_to_hold=False) for each in units.values())
    )
    statuses = {name: verdicts[index].status for index, name in enumerate(units)}
    assert statuses == {name: "failed" if name in CONFLICTS else "verified" for name in units}


@pytest.mark.parametrize("name", WITHOUT_WANDS)
def test_a_borrow_that_goes_straight_into_a_call_has_no_wand(units, name):
    text = "\n".join(map(show, (*units[name].declarations, *units[name].methods)))
    assert ("call_" in text or "// for " in text) and "--*" not in text


def test_only_a_short_proof_shows_each_borrow_of_the_source(analyses):
    for long_proof, has_wands in ((0, False), (1000, True)):
        statements = encode(analyses, long_proof)["chain"].statements()
        assert any(isinstance(each, v.Apply) for _, each in statements) == has_wands


def test_only_a_long_proof_takes_a_temporary_apart_in_one_step(analyses):
    for long_proof, is_fused in ((0, True), (1000, False)):
        unit = encode(analyses, long_proof)["taken_apart"]
        rules = {each.rule for each in unit.declarations if isinstance(each, v.Method)}
        assert rules.isdisjoint({"allocate", "fill", "take"}) == is_fused
        predicates = (each for each in unit.declarations if isinstance(each, v.Predicate))
        assert all(each.body is None for each in predicates) == is_fused


def test_plain_data_has_no_predicate_and_needs_no_branch(units):
    unit = units["plain"]
    assert [each.name for each in unit.declarations if isinstance(each, v.Predicate)] == ["Pair"]
    assert not any(isinstance(each, v.If) for _, each in unit.statements())


def test_callees_are_named_for_their_modules(units):
    calls = {each.method for _, each in units["namesakes"].statements() if isinstance(each, v.Call)}
    assert {"call_a_get", "call_b_get"} <= calls


@pytest.mark.parametrize("name", ["like_arms", "tests"])
def test_arms_that_repeat_a_proof_need_no_branch(units, name):
    assert not any(isinstance(each, v.If) for _, each in units[name].statements())


def test_the_rest_of_a_struct_has_no_permission_unless_it_is_used(units):
    def has_rest(name):
        return any("Pair_rest(" in show(each) for each in units[name].declarations)

    assert not has_rest("one_field") and has_rest("rebuilt_from_one_field")


def test_a_run_of_branches_is_cut_now_and_then(units):
    assert 5 <= len(units["many_ifs"].methods) <= 15
