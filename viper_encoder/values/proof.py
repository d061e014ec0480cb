"""What the value encoder hands on."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import field, frozen

from pcg.mir.body import Assumption
from viper_encoder.encode.proof import Origin, Proof
from viper_encoder.values.trace.checks import Check


@frozen
class Counterexample:
    """With these arguments, every run of the function fails the check."""

    arguments: tuple[tuple[str, str], ...]
    """Each parameter's name, with its value in Rust."""
    call: str | None
    """None if no expression at the crate's root can make the call."""


@frozen
class ValueProof:
    proof: Proof | None = None
    """None if the function has nothing to check. Its origins are `ValueOrigin`s."""
    checks: tuple[Check, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    counterexamples: Mapping[Check, Counterexample] = field(factory=dict)
    """They are shown only for the checks that Silicon fails."""
    advice: Mapping[Check, str] = field(factory=dict)
    """What would help, should a check fail without a counterexample."""


@frozen
class ValueOrigin(Origin):
    check: Check | None = None
