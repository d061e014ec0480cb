"""The importable pipeline: every function gets a row, whatever happens to the others."""

import importlib
import os
import signal

import pytest
from attrs import evolve

from pcg.rustc import load
from tests.silicon.samples import processes
from viper_encoder import silver as v
from viper_encoder.encode.proof import Proof
from viper_encoder.pipeline import translate, translate_all, verify
from viper_encoder.pipeline.files import file_name
from viper_encoder.report.rows import exit_code
from viper_encoder.silver.unit import Point

stages = importlib.import_module("viper_encoder.pipeline.translate")

SOURCE = """\
pub fn safe(x: &mut i32) -> &mut i32 { x }
pub fn raw(p: *const i32) -> i32 { unsafe { *p } }
pub fn count(n: &mut u32) { while *n < 9 { *n += 1 } }
"""


@pytest.fixture(scope="module")
def functions(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipeline") / "lib.rs"
    path.write_text(SOURCE)
    with load(path) as crate:
        yield crate.functions


def test_unsafe_code_is_conditional_and_sound_proofs_raise_no_smoke(functions, verifier):
    rows = verify(functions, verifier, smoke=True)
    assert [row.status for row in rows] == ["verified", "conditional", "verified"]
    assert [each.span.line for each in rows[1].assumptions] == [2]
    assert exit_code(rows) == 0


def test_smoke_finds_a_vacuous_proof(functions, verifier, monkeypatch):
    encode = stages.encode_function

    def vacuous(*arguments):
        proof = encode(*arguments)
        return Proof(proof.unit.replaced(Point(0, 0), lambda first: [v.Inhale(v.FALSE), first]))

    monkeypatch.setattr(stages, "encode_function", vacuous)
    assert verify(functions[:1], verifier)[0].status == "verified"
    (row,) = verify(functions[:1], verifier, smoke=True)
    assert (row.status, row.diagnostics[0].id, row.span.line) == ("failed", "smoke", 1)


def test_an_exception_is_the_error_of_one_row(functions, verifier):
    broken = evolve(functions[0].body(), variables={})
    rows = verify([broken, functions[0].body()], verifier)
    assert [row.status for row in rows] == ["error", "verified"]
    assert "KeyError" in rows[0].reason and exit_code(rows) == 3


def test_a_translation_that_never_ends_times_out(functions, monkeypatch):
    monkeypatch.setattr(stages, "analyse", lambda _: signal.pause())
    row = translate(functions[0].body(), timeout=0.2).row
    assert (row.status, row.stage) == ("timeout", "analysis")


def test_a_body_past_the_size_limit_is_refused(functions):
    body = functions[0].body()
    block = body.blocks[0]
    huge = evolve(
        block, statements=block.statements[:1] * stages.STATEMENT_LIMIT + block.statements
    )
    row = translate(evolve(body, blocks={0: huge})).row
    assert (row.name, row.status, row.stage) == ("safe", "unsupported", "frontend")


def test_a_translating_process_that_dies_costs_one_function(functions):
    found = {}
    with translate_all(functions[:1] * 100) as translations:
        for index, translation in translations:
            if not found:
                children = (p for p in processes() if p[1] == os.getpid())
                mine = (p for p in children if "viper_encoder.children" in p[3])
                os.kill(next(mine)[0], signal.SIGKILL)
            found[index] = translation
    assert sorted(found) == list(range(100))
    (lost,) = [each.row for each in found.values() if each.proof is None]
    assert lost.status == "error" and "died" in lost.reason


def test_file_names_are_safe_and_distinct():
    assert file_name("list::Node::last::{closure#0}") == "list.Node.last.closure-0.vpr"
    hard = [
        "<A as B>::f",
        "<&A as B>::f",
        "größe",
        "grüße",
        "../x",
        "a::b",
        "a.b",
        "x" * 300,
        "x" * 301,
    ]
    names = {file_name(name) for name in hard}
    assert len(names) == len(hard)
    assert all(n.isascii() and "/" not in n and n[0] not in ".-" and len(n) < 200 for n in names)
