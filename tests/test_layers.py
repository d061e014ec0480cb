"""Holds the layers of docs/architecture.md. An import for types, or in a function, counts too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

pytestmark = pytest.mark.quick

ROOT = Path(__file__).parent.parent
PACKAGES = ("pcg", "viper_encoder", "silver_templates")
VALUES = "viper_encoder.values"
# Within a row, each may import those before it, and none that comes later.
LAYERS = [
    ["silver_templates", "pcg", "viper_encoder"],
    [f"pcg.{each}" for each in ("mir", "borrowck", "graph", "analysis", "slicing", "api")],
    [f"pcg.{each}" for each in ("mir", "rustc", "specs")],
    [
        f"viper_encoder.{each}"
        for each in ("silver", "silicon", "encode", "values", "pipeline", "inspect", "cli")
    ],
    [
        f"{VALUES}.{each}"
        for each in ("trace", "std", "model", "evaluate", "clauses", "execute", "function")
    ],
    [f"{VALUES}.{each}" for each in ("trace", "smt", "infer", "witness", "emit", "function")],
]
RUNNING_STATE = [
    f"{VALUES}.{each}"
    for each in ("evaluate", "clauses", "execute", "model.log", "model.memory", "model.algebra")
]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {name_of(path): path for each in PACKAGES for path in (ROOT / each).rglob("*.py")}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, path
            for each in node.names:
                whole = f"{node.module}.{each.name}"
                yield whole if whole in FILES else node.module


IMPORTS = {name: set(imported_by(path)) for name, path in FILES.items()}


def is_within(module, *packages):
    return any(f"{module}.".startswith(f"{each}.") for each in packages)


def edges(importers, imported):
    return [
        (module, each)
        for module, own in IMPORTS.items()
        if is_within(module, *importers)
        for each in sorted(own)
        if is_within(each, *imported)
    ]


def test_nothing_imports_in_a_circle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) > len(FILES) > 300


@pytest.mark.parametrize("row", LAYERS, ids=lambda row: row[-1])
def test_no_layer_imports_a_later_one(row):
    assert all(any(is_within(module, each) for module in FILES) for each in row)
    assert [edge for at, each in enumerate(row) for edge in edges([each], row[at + 1 :])] == []


def test_the_stages_after_the_trace_do_not_see_the_run():
    stages = [f"{VALUES}.{each}" for each in ("trace", "smt", "infer", "witness", "emit")]
    assert edges(stages, RUNNING_STATE) == []


@pytest.mark.parametrize(
    ("library", "home"), [("jpype", "viper_encoder.silicon"), ("z3", f"{VALUES}.smt")]
)
def test_a_solver_is_used_in_one_place(library, home):
    users = {module for module, _ in edges(PACKAGES, [library])}
    assert users and all(is_within(each, home) for each in users), users


def test_no_test_imports_a_benchmark():
    paths = (ROOT / "tests").rglob("*.py")
    assert [p for p in paths if any(is_within(m, "benchmarks") for m in imported_by(p))] == []
