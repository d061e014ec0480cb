"""Every form, on every function of the examples and of the core proof's cases."""

import json
from pathlib import Path

import pytest
from pygraphviz import AGraph

from pcg.rustc import Options, load
from viper_encoder.inspect import dot, page, terminal
from viper_encoder.inspect.export import export
from viper_encoder.inspect.outline import members_of
from viper_encoder.inspect.subject import inspect
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.report.style import Style

ROOT = Path(__file__).parents[2]
# The other folders hold many variations of these, which would double the time.
FOLDERS = (
    "accept/borrows",
    "accept/coupling",
    "accept/loops",
    "accept/nested",
    "accept/owned",
    "reject",
    "reject/unwinding",
)
FILES = sorted(
    path
    for folder in (ROOT / "examples", *(ROOT / "tests/cases" / each for each in FOLDERS))
    for path in folder.glob("*.rs")
)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_form(path):
    source = source_reader()
    with load(path, Options(despite_borrow_errors=True)) as crate:
        for function in crate.functions:
            row, subject = inspect(function, source)
            assert subject, row.reason

            lines = list(terminal.View(subject, source, Style(), None).lines())
            assert max(map(len, lines)) <= terminal.WIDTH
            text = "".join("".join(lines).split())
            for number, origin in subject.origins.items():
                silver = subject.silver[number - 1].split()
                if origin.location and silver[0] not in ("//", "goto", "label"):
                    assert "".join(silver) in text

            (exported,) = json.loads(json.dumps(export([(row, subject)], None)))["functions"]
            reached = {index for step in exported["steps"] for index in step["next"]}
            assert reached == set(range(1, len(subject.steps)))

            graphs = "\n".join(dot.graphs(subject, None)).split("\n}")[:-1]
            assert graphs and all(AGraph(string=graph + "}").is_directed() for graph in graphs)

            methods = {member.name for member in members_of(subject.silver)}
            assert methods >= {method.name for method in subject.proof.unit.methods}

            assert len(page.content(function.span, subject, source)) < 200_000
