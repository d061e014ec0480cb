"""Finds what is wrong with a trace, whichever stage made it."""

from __future__ import annotations

from collections.abc import Iterator

from viper_encoder import silver as v
from viper_encoder.silver.checker import check_program
from viper_encoder.values.trace import theories
from viper_encoder.values.trace.declarations import declarations_for
from viper_encoder.values.trace.printer import in_order
from viper_encoder.values.trace.steps import Claim, LoopPoint, Step, Symbol, Trace


def check_trace(trace: Trace) -> list[str]:
    """Each term has its sort and only earlier variables, and each fact has a trusted rule."""
    method = v.Method("trace$", body=tuple(s for item in in_order(trace) for s in _uses(item)))
    faults = check_program([*declarations_for(trace, [method]), method])
    rules = {each.name for each in theories.rules()}
    orders = [step.order for step in trace.steps]
    faults += ["the steps are out of order"] * (orders != sorted(orders))
    for step in trace.steps:
        if isinstance(step, Claim) and step.rule not in rules:
            faults.append(f"`{step.rule}` is no trusted rule")
        if isinstance(step, LoopPoint) and len(step.measures) != len(step.loop.head):
            faults.append(f"the measures at the loop's {step.phase.value} do not line up")
    return faults


def _uses(item: Symbol | Step) -> Iterator[v.Statement]:
    if isinstance(item, Symbol):
        yield v.Declare(v.Binding(item.name, item.sort), item.definition)
        return
    yield v.Assert(item.guard)
    if isinstance(item, Claim):
        yield v.Assert(item.claim)
    for each in item.measures if isinstance(item, LoopPoint) else ():
        yield v.Assert(v.implies(each.condition, v.equal(each.term, each.term)))
