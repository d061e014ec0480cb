"""Smoke checks: a proof means something only if `false` cannot be proved along the way."""

from __future__ import annotations

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.silver.printer import print_declaration
from viper_encoder.silver.unit import Point, Unit, needed_by


def probe(unit: Unit, point: Point) -> Unit:
    """The point's method, with `assert false` before its statement. Silicon ought to fail it."""
    others = list(unit.replaced(point, lambda each: [v.Assert(v.FALSE), each]).methods)
    probed = others.pop(point.method)
    # Methods are verified one by one, so of the others only the contracts matter.
    contracts = (evolve(each, body=None) if isinstance(each, v.Method) else each for each in others)
    used = print_declaration(probed).global_names
    # An axiom may prove `false` without being mentioned, so every declaration stays.
    declarations = (*unit.declarations, *needed_by(used, list(contracts)))
    return evolve(unit, declarations=declarations, methods=(probed,), expected_to_hold=True)
