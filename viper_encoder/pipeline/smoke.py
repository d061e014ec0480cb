"""Smoke checks: a proof means something only if `false` cannot be proved along the way."""

from __future__ import annotations

from attrs import evolve

from viper_encoder.silver.link import identifiers
from viper_encoder.silver.unit import Unit


def probe(unit: Unit, method: int, line: int) -> Unit:
    """The unit with `assert false` before one line. Silicon ought to fail it."""
    original = unit.methods[method]
    lines = original.text.split("\n")
    lines.insert(line, "assert false")
    probed = evolve(original, text="\n".join(lines))
    # Methods are verified one by one, so the others matter only if this one calls them.
    others = unit.methods[:method] + unit.methods[method + 1 :]
    used = set(identifiers(original.text))
    if not any(used.intersection(other.names) for other in others):
        others = ()
    return Unit(unit.declarations, (probed, *others))
