"""Every way in which a core proof is made shorter than the graph's annotations, in order.

Silicon cannot check a step that was left out, so each of these is trusted for the reason that is
its value. `--no-shortcuts` takes none of them. The module named first has the code.
"""

from __future__ import annotations

from enum import Enum


class Shortcut(Enum):
    # While the annotations are translated.
    ARGUMENT_NAMES = (
        "encoding: an argument that is never pointed elsewhere is what the caller passed, so one "
        "variable does for both."
    )
    PLAIN_DATA = (
        "plain: a register is never borrowed and always has a value. If nothing is moved out of "
        "its type either, no step on it can fail, and it needs no predicate."
    )
    UNUSED_PARTS = (
        "parts: the fields that a body never mentions, and an enum's tag, need no permission of "
        "their own if they only come and go with the whole."
    )
    CALLS_THAT_ONLY_LOOK = (
        "statements: a call that gives back at once all that it is lent, and nothing else, has "
        "the effect of an `assert`."
    )
    EMPTY_BLOCKS = (
        "blocks: a block without a step cannot fail, and nor can an arm that only panics."
    )

    # Passes over the translated code.
    TEMPORARIES = (
        "silver/simplify: a variable that is only ever a copy of another can be replaced by it."
    )
    SHORT_BORROWS = (
        "reborrows: a borrow that nothing conflicts with may as well begin at the call that takes "
        "it, so the callee asks for what was lent. In a long proof, this also goes for a borrow "
        "with a name, and for a call that gives nothing but a borrow."
    )
    IMPLIED_ASSERTIONS = (
        "reborrows: an `assert` of what the very next step needs whole fails only if that does."
    )
    FUSED_STEPS = (
        "fusion: in a long proof, steps on one place become one if the later take all that the "
        "earlier gave, and nothing in between mentions the place."
    )
    MERGED_CONDITIONALS = "silver/simplify: of `if (c)` and then `if (!c)`, exactly one is taken."
    IDLE_STATEMENTS = (
        "silver/simplify: `assert true`, and an assignment that nothing reads, have no effect."
    )
    REPEATED_ASSERTIONS = (
        "silver/simplify: what was asserted still holds if nothing has been taken since."
    )
    MERGED_EXHALES = "silver/simplify: `exhale A && B` is `exhale A` and then `exhale B`."
    LIKE_ARMS = (
        "arms: arms that differ only in the names of their own variables hold or fail together, "
        "and a path that only skips assertions holds if the path through them does."
    )

    # On the finished unit.
    BODYLESS_PREDICATES = (
        "declarations: the body of a predicate that is never folded or unfolded plays no part."
    )
    DIVIDED_BORROWS = (
        "silicon/families: `Borrows` has no body, so a proof in which it is divided into several "
        "predicates is also one with the whole."
    )
    SHARED_VERDICTS = (
        "silicon/canonical: two proofs that differ only in their names hold or fail together."
    )


ALL_SHORTCUTS = frozenset(Shortcut)
