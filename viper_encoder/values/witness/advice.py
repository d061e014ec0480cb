"""Says what would help a check for which there is no counterexample."""

from __future__ import annotations

from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Trace

_ARGUMENTS = "it depends on the arguments: test them first, or state a `#[requires(..)]`"


def advice_for(trace: Trace) -> dict[Check, str]:
    """By the latest unknown that the check depends on, or else its path."""
    needed, found = NeededSteps(trace), {}
    for step in trace.goals:
        sources = needed.sources(step.claim) or needed.sources(step.guard)
        causes = [each for chain in sources if (each := trace.symbols[chain[0]]).cause]
        latest = max(causes, key=lambda each: each.order, default=None)
        if step.check:
            found[step.check] = step.check.advice or (latest.cause if latest else _ARGUMENTS)
    return found
