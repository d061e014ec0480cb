"""Each Rust file here has the traces of its functions and its value proof beside it.

They are rewritten as those of the folder above are.
"""

from pathlib import Path

import pytest
from attrs import evolve

import pcg
from tests.values.stages import stages_of
from viper_encoder import silver as v
from viper_encoder.silver.link import link
from viper_encoder.values.trace.checker import check_trace
from viper_encoder.values.trace.printer import print_trace
from viper_encoder.values.trace.steps import Fact, LoopPoint

pytestmark = pytest.mark.quick

HERE = Path(__file__).parent


def stages_in(name, monkeypatch):
    monkeypatch.chdir(HERE)
    with pcg.load(name, pcg.Options(values=True)) as crate:
        return [stages for each in crate.functions if (stages := stages_of(each)).unit]


@pytest.mark.parametrize("case", sorted(HERE.glob("*.rs")), ids=lambda case: case.stem)
def test_traces_and_proofs(case, request, monkeypatch):
    found = stages_in(case.name, monkeypatch)
    printed = {
        ".trace": "\n".join(print_trace(each.executed) for each in found),
        ".values.vpr": link(each.unit for each in found).text,
    }
    for suffix, text in printed.items():
        if request.config.getoption("--update-golden"):
            case.with_suffix(suffix).write_text(text, encoding="utf-8")
        assert text == case.with_suffix(suffix).read_text(encoding="utf-8")


def test_the_checker_finds_each_kind_of_fault(monkeypatch):
    trace = stages_in("rounds.rs", monkeypatch)[0].executed
    assert check_trace(trace) == []

    def with_first(kind, **changes):
        at = next(at for at, step in enumerate(trace.steps) if isinstance(step, kind))
        changed = evolve(trace.steps[at], **changes)
        return evolve(trace, steps=(*trace.steps[:at], changed, *trace.steps[at + 1 :]))

    latest = v.Variable(list(trace.symbols)[-1])
    for broken in (
        with_first(Fact, claim=v.Integer(1)),
        with_first(Fact, claim=v.equal(latest, latest)),
        with_first(Fact, rule="wishful"),
        with_first(LoopPoint, measures=()),
        evolve(trace, steps=trace.steps[::-1]),
    ):
        assert check_trace(broken)
