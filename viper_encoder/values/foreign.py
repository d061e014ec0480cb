"""Calls of code that is not seen: std by its contracts and lists, and whatever is unknown."""

from __future__ import annotations

from pcg.mir.types import Kind
from viper_encoder.values import checks
from viper_encoder.values.goal import CheckKind
from viper_encoder.values.library import demands, interpreter
from viper_encoder.values.library.catalogue import Conduct, library
from viper_encoder.values.run import Run, Site
from viper_encoder.values.shapes import END, Form
from viper_encoder.values.symbolic import Built, Prophecy, Value


def call(run: Run, site: Site) -> Value | None:
    """The result, or None if the call does not return."""
    assert site.callee
    item, name = site.callee.item, f"`{site.callee.item.path.name}`"
    found = library().contract(item, site.result, run.shapes.usize)
    if found and not (item.trait and _has_unresolved_result(site)):
        return interpreter.apply(run, site, *found)
    listed = library().listing(item)
    if listed is None:
        return unknown(run, site, name, may_panic=True)
    conduct = listed[0].conduct
    if conduct is Conduct.PANICS:
        span, location = run.trace.position.span, run.trace.position.location
        line = "".join(run.subject.source(span.file)[span.line - 1 : span.line])
        run.stop(checks.of_panic(line[span.column - 1 :], span, location))
        return None
    if conduct is Conduct.DELEGATES and not library().has_tame_arguments(item):
        return unknown(run, site, name, may_panic=True)
    run.contracts.add((listed[0], item.path.name))
    demands.meet(run, site, *listed)
    return unknown(run, site, name, may_panic=False, returns=conduct is Conduct.RETURNS)


def _has_unresolved_result(site: Site) -> bool:
    """A generic callee's `I::IntoIter` stays opaque, even where `I` is known to be a `Vec`."""
    given = {part.text for each in site.types if each for part in each.walk()}
    return any(p.kind is Kind.ASSOCIATED and p.text not in given for p in site.result.walk())


def unknown(
    run: Run, site: Site, name: str, *, may_panic: bool, returns: bool = False, is_own: bool = False
) -> Value:
    if may_panic and run.goal.level.covers(CheckKind.PANIC):
        run.assume(f"that the call to {name} does not panic")
    if not returns:
        run.doubt()
    if not returns or (site.callee and site.callee.is_unsafe):
        run.forget_exposed()
    advice = ": say so with `#[ensures(..)]`" if is_own else ""
    for value in site.arguments:
        if isinstance(value, Built) and value.shape.form is Form.BORROW:
            end = value.fields[END]
            if isinstance(end, Prophecy):
                end.cause = f"it is not known what {name} leaves behind a `&mut`{advice}"
    cause = f"it is not known what {name} returns{advice}"
    return run.algebra.unknown(run.shapes.of(site.result), site.name, cause)
