"""Without shortcuts, each annotation of the graph has its own step in the proof."""

import re
from collections import Counter
from pathlib import Path

import pytest

from pcg.analysis.engine import analyse
from pcg.graph import annotations as a
from pcg.graph.edges import Edge, EdgeKind
from pcg.rustc import Options, load
from tests.soundness.audit import Audit
from viper_encoder import silver as v
from viper_encoder.encode.function import encode_function
from viper_encoder.encode.shortcuts import ALL_SHORTCUTS, Shortcut
from viper_encoder.silicon.canonical import strip
from viper_encoder.silver.checker import check_program

ACCEPT = Path(__file__).parents[1] / "cases" / "accept"
FILES = ("nested/*", "coupling/*", "loops/*", "owned/*")
NAMESAKES = "pub mod a { pub fn b_c(_: String) {} } pub mod a_b { pub fn c(_: String) {} }"
STATEMENTS = {v.Unfold: "unfold", v.Fold: "fold", v.Package: "package", v.Apply: "apply"}
RULES = {"borrow", "deref", "detach", "call", "spread", "vacate", "allocate", "relay", "abandon"}


@pytest.fixture(scope="module")
def analyses(tmp_path_factory):
    root = tmp_path_factory.mktemp("full") / "all.rs"
    files = [file for pattern in FILES for file in sorted(ACCEPT.glob(pattern))]
    modules = (f'#[path = "{file}"] pub mod {file.stem};\n' for file in files)
    root.write_text("".join([*modules, NAMESAKES]))
    with load(root, Options()) as crate:
        return {function.name: analyse(function.body()) for function in crate.functions}


@pytest.fixture(scope="module")
def proofs(analyses):
    return {name: encode(each, frozenset()) for name, each in analyses.items()}


def encode(analysis, shortcuts):
    return encode_function(analysis, lambda _: (), shortcuts)


def annotations_of(analysis):
    transitions = [each for phases in analysis.phases.values() for each in phases]
    groups = [each.annotations for each in (*transitions, *analysis.on_edges.values())]
    pending = [
        each
        for group in (analysis.prologue, *groups, *analysis.loop_entries.values())
        for each in group
    ]
    for annotation in pending:
        pending += annotation.body if isinstance(annotation, a.Package) else ()
    return pending


def step_for(annotation):
    """As the table in `docs/encoding.md` has it."""
    match annotation:
        case a.AddEdge(Edge(EdgeKind.ENTRY)) | a.RemoveEdge(Edge(EdgeKind.ENTRY)):
            return None
        case a.AddEdge(Edge(EdgeKind.UNPACK), initialised):
            return "unfold" if initialised else "spread"
        case a.RemoveEdge(Edge(EdgeKind.UNPACK), initialised):
            return "fold" if initialised else "vacate"
        case a.AddEdge(edge):
            return "deref" if edge.kind is EdgeKind.DEREF else "borrow"
        case a.Relay(a.Stage.PREPARE) | a.Abandon(a.Stage.PREPARE) | a.Package() | a.Detach():
            return type(annotation).__name__.lower()
        case a.RemoveEdge() | a.Relay() | a.Abandon():
            return "apply"
        case a.Evaluate(a.Contract()):
            return "call"
        case a.Create(initialised=False):
            return "allocate"
    return None


def wanted(analysis):
    return Counter(filter(None, map(step_for, annotations_of(analysis))))


def steps(unit):
    rules = {each.name: each.rule for each in unit.declarations if isinstance(each, v.Method)}
    found = (
        rules.get(each.method) if isinstance(each, v.Call) else STATEMENTS.get(type(each))
        for _, each in unit.statements()
    )
    return Counter(each for each in found if each in {*RULES, *STATEMENTS.values()})


def test_each_annotation_has_its_step(analyses, proofs):
    for name, proof in proofs.items():
        if len(proof.unit.methods) == 1:
            assert steps(proof.unit) == wanted(analyses[name]), name
        else:  # Short code that two cuts lead to is written out in both methods.
            assert steps(proof.unit) >= wanted(analyses[name]), name
    uncut = (steps(each.unit) for each in proofs.values() if len(each.unit.methods) == 1)
    assert set().union(*uncut) >= {*STATEMENTS.values(), *RULES} - {"abandon", "spread"}


def test_the_usual_proof_has_fewer(analyses):
    missing = Counter()
    for each in analyses.values():
        missing += wanted(each) - steps(encode(each, ALL_SHORTCUTS).unit)
    assert set(missing) >= {"unfold", "apply", "borrow", "call", "allocate"}


def test_it_is_well_formed_and_trusts_only_the_rules(analyses, proofs):
    for name, proof in proofs.items():
        assert check_program([*proof.unit.declarations, *proof.unit.methods]) == []
        assert Audit(proof, analyses[name].body).findings() == []


@pytest.mark.parametrize("shortcut", Shortcut, ids=lambda each: each.name.lower())
def test_each_switch_changes_what_silicon_is_asked(analyses, shortcut):
    def asked(analysis, shortcuts):
        return strip(encode(analysis, shortcuts).unit)[0].twin_key

    others = ALL_SHORTCUTS - {shortcut}
    assert any(asked(each, others) != asked(each, ALL_SHORTCUTS) for each in analyses.values())


def test_no_two_functions_have_the_same_key(analyses, proofs):
    def keys(proofs):
        stripped = [strip(each.unit)[0] for each in proofs]
        return {key for each in stripped for key in (each.key, each.twin_key)}

    usual = {name: encode(each, ALL_SHORTCUTS) for name, each in analyses.items()}
    assert keys([usual["a::b_c"]]) == keys([usual["a_b::c"]])
    assert len(keys(proofs.values())) == len(proofs)
    assert keys(proofs.values()).isdisjoint(keys(usual.values()))


def test_the_manual_lists_them_in_order():
    page = (ACCEPT.parents[2] / "docs" / "encoding.md").read_text()
    assert re.findall(r"^\| `([A-Z_]+)` \|", page, re.MULTILINE) == [each.name for each in Shortcut]
