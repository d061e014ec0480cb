"""Runs those of the `shortcuts` that rewrite a function's code, in the order of that list."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

from attrs import frozen

from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code
from viper_encoder.encode.arms import without_repeats
from viper_encoder.encode.calls import BorrowCall
from viper_encoder.encode.encoding import Encoding
from viper_encoder.encode.fusion import fuse_steps
from viper_encoder.encode.proof import Origin
from viper_encoder.encode.reborrows import pass_borrows_to_callees, without_implied_assertions
from viper_encoder.encode.shortcuts import Shortcut
from viper_encoder.silver import simplify, trees

LONG_PROOF = 60
"""Statements. In a shorter one, a borrow that has a name or comes from a callee keeps its wand, so
that the reader sees each borrow that the source shows. Nor are its steps fused."""


@frozen
class Draft:
    """What the passes need to know of a function, besides its code."""

    encoding: Encoding
    parameters: Collection[str]
    results: Collection[str]
    cuts: Collection[str]
    """Their labels."""
    choices: Collection[str]
    """The variables that say which way to go."""
    length: int
    """In statements, before any pass."""


_Passes = Mapping[Shortcut, Callable[[Draft, Code], Code]]


def finish(draft: Draft, code: Code) -> Code:
    """Also gives each borrow and call its method, once no pass can merge them any more."""
    code = _run(_ON_BORROWS_AND_CALLS, draft, code)
    code = list(trees.map_statements(code, draft.encoding.rules.with_method))
    return _run(_ON_SILVER, draft, code)


def _run(passes: _Passes, draft: Draft, code: Code) -> Code:
    for shortcut in Shortcut:
        if shortcut in passes and shortcut in draft.encoding.shortcuts:
            code = passes[shortcut](draft, code)
    return code


def _temporaries(draft: Draft, code: Code) -> Code:
    """It comes first, since the next pass knows a borrow by the one variable that holds it."""
    variables = draft.encoding.variables
    temporaries, copies = variables.temporaries(), variables.labelled
    return simplify.inline_temporaries(code, draft.parameters, temporaries, copies)


def _short_borrows(draft: Draft, code: Code) -> Code:
    temporaries = draft.encoding.variables.temporaries()
    faulty = {fault.location for fault in draft.encoding.analysis.faults}

    def may_go(borrow: v.Call) -> bool:
        # Where the borrow itself is at fault, the proof should fail there, and not at the call.
        if isinstance(borrow.origin, Origin) and borrow.origin.location in faulty:
            return False
        name = borrow.targets[0].name
        if draft.length > LONG_PROOF:
            return name not in draft.parameters and name not in draft.results
        return isinstance(borrow, BorrowCall) and name in temporaries

    return pass_borrows_to_callees(code, draft.encoding.assertions, temporaries, may_go)


def _implied_assertions(draft: Draft, code: Code) -> Code:
    return without_implied_assertions(code, draft.encoding.assertions)


def _fused_steps(draft: Draft, code: Code) -> Code:
    return fuse_steps(draft.encoding, code) if draft.length > LONG_PROOF else code


def _idle_statements(draft: Draft, code: Code) -> Code:
    return simplify.remove_idle_statements(code, draft.results)


def _like_arms(draft: Draft, code: Code) -> Code:
    return without_repeats(code, draft.cuts, {*draft.parameters, *draft.results}, draft.choices)


_ON_BORROWS_AND_CALLS: _Passes = {
    Shortcut.TEMPORARIES: _temporaries,
    Shortcut.SHORT_BORROWS: _short_borrows,
    Shortcut.IMPLIED_ASSERTIONS: _implied_assertions,
}
_ON_SILVER: _Passes = {
    Shortcut.FUSED_STEPS: _fused_steps,
    Shortcut.MERGED_CONDITIONALS: lambda _, code: simplify.merge_conditionals(code),
    Shortcut.IDLE_STATEMENTS: _idle_statements,
    Shortcut.REPEATED_ASSERTIONS: lambda _, code: simplify.remove_repeated_assertions(code),
    Shortcut.MERGED_EXHALES: lambda _, code: simplify.merge_exhales(code),
    Shortcut.LIKE_ARMS: _like_arms,
}
