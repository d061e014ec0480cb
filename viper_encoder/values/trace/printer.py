"""Shows a trace as text, for the golden tests and for whoever changes a stage."""

from __future__ import annotations

from viper_encoder import silver as v
from viper_encoder.silver.printer import show
from viper_encoder.values.trace.steps import Fact, LoopPoint, Obligation, Step, Symbol, Trace


def print_trace(trace: Trace) -> str:
    inputs = ", ".join(show(each) if each else "()" for each in trace.inputs)
    items = (f"{each.position.span.line:4}: {_describe(each)}" for each in in_order(trace))
    return "\n".join([f"trace {trace.function}({inputs})", *items]) + "\n"


def in_order(trace: Trace) -> list[Symbol | Step]:
    items: list[Symbol | Step] = [*trace.symbols.values(), *trace.steps]
    return sorted(items, key=lambda each: each.order)


def _describe(item: Symbol | Step) -> str:
    match item:
        case Symbol(name, _, sort, definition):
            return f"let {name}: {show(sort)}" + (f" = {show(definition)}" if definition else "")
        case Obligation(claim=claim, check=check) if check:
            text = f"check {check.kind.value}: {show(claim)}"
        case Fact(claim=claim, rule=rule) | Obligation(claim=claim, rule=rule):
            text = f"know {rule}: {show(claim)}"
        case LoopPoint(phase=phase, measures=measures):
            text = f"loop {phase.value}: {', '.join(show(each.term) for each in measures)}"
        case _:
            text = type(item).__name__.lower()
    return text if item.guard == v.TRUE else f"[{show(item.guard)}] {text}"
