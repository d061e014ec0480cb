"""What passes between the stages of a value proof, and an audit of it."""

from typing import NamedTuple
from unittest.mock import patch

from viper_encoder import silver as v
from viper_encoder.pipeline.sources import source_reader
from viper_encoder.pipeline.values import prove_values
from viper_encoder.silver.checker import check_program
from viper_encoder.silver.unit import Unit
from viper_encoder.values import function as encoder
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.trace.checker import check_trace
from viper_encoder.values.trace.steps import Trace
from viper_encoder.values.trace.theories import rules


class Stages(NamedTuple):
    executed: Trace | None = None
    written: tuple[Trace, ...] = ()
    unit: Unit | None = None


def stages_of(function):
    """Empty for a function with no check."""
    goal = Goal(Level.ALL, counterexamples=False)
    with (
        patch.object(encoder, "divided", wraps=encoder.divided) as first,
        patch.object(encoder, "write_unit", wraps=encoder.write_unit) as last,
    ):
        proof = prove_values(function, function.body(), source_reader(), goal).proof
    return Stages(first.call_args[0][0], last.call_args[0][0], proof.unit) if proof else Stages()


def trusted_in(unit):
    """The rule of each thing that Silicon takes on trust."""
    for _, each in unit.statements():
        if isinstance(each, v.Inhale):
            yield each.rule
    for each in (*unit.declarations, *unit.methods):
        if isinstance(each, v.Domain):
            yield from (axiom.rule for axiom in each.axioms)
        elif isinstance(each, v.Method | v.Function) and each.body is None and each.ensures:
            yield f"the postcondition of `{each.name}`"


def audit(stages):
    unit, known = stages.unit, {each.name for each in rules()}
    return [
        *(fault for trace in (stages.executed, *stages.written) for fault in check_trace(trace)),
        *check_program([*unit.declarations, *unit.methods]),
        *(f"{rule} is no trusted rule" for rule in trusted_in(unit) if rule not in known),
    ]
