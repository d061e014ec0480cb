"""Runs a function without Silicon, and notes how each of its callees was known."""

from types import SimpleNamespace

import pytest

from pcg.rustc.crate import shared_body
from viper_encoder.values.execute import callees, calls
from viper_encoder.values.execute.body import execute
from viper_encoder.values.goal import Goal, Level
from viper_encoder.values.subject import ProofSubject


def watch(function):
    """`used` has std's contracts and listings, each with its function's name, and `sites` their
    calls. The arguments of `see` are in `seen`, and `algebra` can take them apart."""
    found, look_up = SimpleNamespace(used=set(), sites=[], seen=[]), callees.look_up
    call_listed = calls._call_listed

    def noting(run, catalogue, effort, site):
        if (name := site.callee.item.path.name) == "see":
            found.algebra = run.algebra
            found.seen.append((run.algebra.settle(site.arguments[0]), run.shapes.of(site.types[0])))
            return callees.Unknown(has_proof=True)
        if isinstance(known := look_up(run, catalogue, effort, site), callees.OfStd):
            found.used.add((known.known, name))
            found.sites.append((known.known, site))
        return known

    def noting_listed(run, site, name, listing, bindings):
        """A contract may leave the call to a listing."""
        found.used.add((listing, site.callee.item.path.name))
        found.sites.append((listing, site))
        return call_listed(run, site, name, listing, bindings)

    subject = ProofSubject(function.body(), lambda name: shared_body(function, name), lambda _: ())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(callees, "look_up", noting)
        patch.setattr(calls, "_call_listed", noting_listed)
        execution = execute(subject, None, Goal(Level.ALL))
    found.trace, found.assumptions = execution.trace, execution.assumptions
    return found
