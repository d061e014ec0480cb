"""Each Rust file here has its MIR, its graphs and its Silver beside it.

After a change that is meant, `pytest tests/golden --update-golden` rewrites them. Read the diff.
"""

from pathlib import Path

import pytest

import pcg
from pcg.mir.printer import show_body
from viper_encoder.pipeline import translate
from viper_encoder.silver.link import link

pytestmark = pytest.mark.quick

CASES = sorted(Path(__file__).parent.glob("*.rs"))


def mir(functions):
    return "\n\n".join(show_body(function.body()) for function in functions) + "\n"


def graphs(functions):
    """Each statement that has annotations, with those and the edges after them."""
    lines = []
    for analysis in map(pcg.analyse, functions):
        lines.append(f"fn {analysis.name}")
        for point in analysis.points():
            if annotations := analysis.annotations(point):
                lines.append(f"  {point}: {analysis.statement(point)}")
                lines += [f"      {each}" for each in annotations]
                lines += [f"    | {edge}" for edge in analysis.state(point).edges]
    return "\n".join(lines) + "\n"


def silver(functions):
    return link(translate(function).proof.unit for function in functions).text


STAGES = {".mir": mir, ".pcg": graphs, ".vpr": silver}


@pytest.mark.parametrize("suffix", STAGES)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_stage(case, suffix, request, monkeypatch):
    monkeypatch.chdir(case.parent)
    with pcg.load(case.name) as crate:
        printed = STAGES[suffix](crate.functions)
    if request.config.getoption("--update-golden"):
        case.with_suffix(suffix).write_text(printed, encoding="utf-8")
    assert printed == case.with_suffix(suffix).read_text(encoding="utf-8")
