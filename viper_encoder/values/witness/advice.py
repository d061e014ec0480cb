"""Says what would help a check for which there is no counterexample."""

from __future__ import annotations

from viper_encoder import silver as v
from viper_encoder.values.trace.chains import Chain, overlap
from viper_encoder.values.trace.checks import Check
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Obligation, Trace

_UNTESTED = "it depends on the arguments: test them first, or state a `#[requires(..)]`"
_TESTED = (
    "it depends on the arguments, and the tests before it are not known to rule this out: "
    "see whether they do, or state a `#[requires(..)]`"
)
_REACHED = "it depends on the arguments: rule out those that lead here with a `#[requires(..)]`"


def advice_for(trace: Trace) -> dict[Check, str]:
    """By the latest unknown that the check depends on, or else its path."""
    needed, found = NeededSteps(trace), {}
    asserted = set[Chain]()
    for step in (each for each in trace.steps if isinstance(each, Obligation)):
        path = needed.sources(step.guard) if step.check or step.claim == v.FALSE else frozenset()
        if step.check:
            sources = needed.sources(step.claim) or path
            causes = [each for chain in sources if (each := trace.symbols[chain[0]]).cause]
            latest = max(causes, key=lambda each: each.order, default=None)
            # A branch on what an unseen callee returns may be a test of anything.
            is_tested = any(
                trace.symbols[test[0]].cause or any(overlap(test, each) for each in sources)
                for test in asserted | path
            )
            # An `assert!` or a `panic!` is itself the test.
            plain = _REACHED if step.claim == v.FALSE else _TESTED if is_tested else _UNTESTED
            found[step.check] = step.check.advice or (latest.cause if latest else plain)
        if step.claim == v.FALSE:
            asserted |= path
    return found
