"""Compares one function's graphs with rustc's loans."""

from __future__ import annotations

from collections import Counter
from functools import cache

from attrs import frozen

from pcg.analysis.engine import Analysis
from pcg.graph.graph import Graph
from pcg.mir.body import Location
from pcg.mir.printer import show_place
from tests.judges.loans.blocking import Blocking
from tests.judges.loans.scopes import Loan, loans_of
from tests.judges.loans.tracing import Excuse, Tracer


@frozen
class Comparison:
    points: int = 0
    """The pairs of a loan and a point of its scope."""
    agreed: int = 0
    """The loans that block their place at every point of their scope."""
    excused: tuple[Excuse, ...] = ()
    """For each loan that does not, the last excuse that it needs."""
    lost: tuple[str, ...] = ()
    """The loans that have no excuse."""

    @property
    def loans(self) -> int:
        return self.agreed + len(self.excused) + len(self.lost)

    def counts(self) -> Counter[str]:
        own = {"points": self.points, "loans": self.loans, "agreed": self.agreed}
        return Counter({**own, "lost": len(self.lost)}) + Counter(
            each.name for each in self.excused
        )


def compare(analysis: Analysis, dump: str) -> Comparison:
    body = analysis.body
    blocking = Blocking(body)

    @cache
    def graph_at(point: Location) -> Graph:
        """Once dead borrows have expired, and before the statement does anything."""
        return Graph(analysis.phases[point][0].state)

    @cache
    def tracer(excuse: Excuse) -> Tracer:
        return Tracer(body, dump, excuse)

    def unblocked(loan: Loan) -> set[Location]:
        return {
            point
            for point, is_used in loan.scope.items()
            if not blocking.holds(graph_at(point), loan, exclusively=loan.is_mutable and is_used)
        }

    points = agreed = 0
    excused, lost = [], []
    for loan in loans_of(body, dump):
        points += len(loan.scope)
        if not (free := unblocked(loan)):
            agreed += 1
            continue
        for excuse in Excuse:
            if not (free := free & tracer(excuse).points_reached(loan)):
                excused.append(excuse)
                break
        else:
            place, line = show_place(body, loan.place), body.span_at(loan.issued).line
            lost.append(
                f"{body.name}: `{place}`, lent at {loan.issued} (line {line}), "
                f"is free at {min(free)}"
            )
    return Comparison(points, agreed, tuple(excused), tuple(lost))
