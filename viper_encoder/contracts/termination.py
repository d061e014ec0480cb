"""`#[terminates]` on a function that is not pure: each loop and each call in it must end.

A loop needs a `body_variant!`. A callee must be seen through, be known from std, or be pure or
`#[terminates]` itself. If it may lead back here, its measure must be less than this function's.
"""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.types import Kind
from pcg.specs.contracts import Marker, WrittenContract
from pcg.specs.recursion import may_reach
from viper_encoder import silver as v
from viper_encoder.contracts import checks
from viper_encoder.contracts.context import Context
from viper_encoder.contracts.reader import TermBindings
from viper_encoder.values import terms
from viper_encoder.values.run import Site
from viper_encoder.values.symbolic import Value


def falls(before: v.Expression, after: v.Expression) -> v.Expression:
    return v.conjoin([v.at_most(terms.ZERO, before), v.less(after, before)])


class Termination:
    def __init__(
        self, context: Context, contract: WrittenContract, arguments: Sequence[Value]
    ) -> None:
        self._context = context
        self._measure = self._measure_of(contract, arguments)

    def _measure_of(
        self, contract: WrittenContract, arguments: Sequence[Value]
    ) -> v.Expression | None:
        scope = TermBindings([self._context.run.algebra.settle(each) for each in arguments])
        clause = contract.measure
        return self._context.read(clause, scope).holds if clause else None

    def call(self, site: Site, contract: WrittenContract) -> None:
        """A pure callee can call nothing but pure ones."""
        context = self._context
        if contract.is_pure or not site.callee:
            return
        if not contract.clauses:
            if not site.callee.target and self._may_drop(site):
                self.require("call", v.FALSE)
        elif not contract.of(Marker.TERMINATES):
            self.require("call", v.FALSE)
        elif contract.vouched_by and not site.callee.target:
            pass
        elif may_reach(context.catalogue, site.callee, context.frame.body.name):
            after = self._measure_of(contract, site.arguments)
            self.require(
                "call", falls(self._measure, after) if self._measure and after else v.FALSE
            )

    def _may_drop(self, site: Site) -> bool:
        """The contracts of std do not say which elements a call such as `clear` drops."""
        owned = (x.target if x.kind is Kind.MUT_REF else x for x in site.types if x)
        return any(map(self._context.run.shapes.may_drop_by_code, owned))

    def require(self, subject: str, claim: v.Expression) -> None:
        """On a side branch, so that the checks after it keep their own verdicts."""
        run = self._context.run
        # A callee that is seen through has a proof of its own, but not one of this.
        was_assumed, run.is_assumed = run.is_assumed, False
        with self._context.supposing("ending"):
            run.check(checks.of_termination(subject, run.trace.position), claim)
        run.is_assumed = was_assumed
