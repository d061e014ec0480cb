"""Matches a use of a function with the `#[extern_spec]`s that are about it.

rustc leaves out the last generic arguments where they are the defaults, on either side:

    impl<T, A: Allocator> Vec<T, A>      is about `Vec<u8>`, and about `Vec<u8, Arena>`
    impl<T> Vec<T>                       is about `Vec<u8>` alone
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from pcg.mir.body import Body
from pcg.mir.callees import ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.paths import STD
from pcg.mir.substitution import completed
from pcg.mir.types import Argument, Type
from pcg.specs import terms as t
from pcg.specs.clauses import read_closure
from pcg.specs.contracts import Marker
from pcg.specs.instances import match_lists
from pcg.specs.markers import final_marker


class External(NamedTuple):
    holder: str
    subject: ItemUse
    names: Substitution
    """What the holder's generic parameters stand for in the use."""
    owners: tuple[tuple[Type, Type], ...]
    """The impl's type, if there is one, with the type that the use has in its place."""


def externals_of(use: ItemUse, holders: Iterable[tuple[str, Body]]) -> list[External]:
    """From the most general on: that of `impl Trait for Type` refines that of the trait.
    Each holder comes with its last clause."""
    found = []
    for holder, clause in holders:
        subject = _subject(clause)
        if subject and (names := _match(subject, use)) is not None:
            owners = ((own, use.self_type) for own in [subject.self_type] if own and use.self_type)
            found.append(External(holder, subject, completed(names, clause.generics), (*owners,)))
    return sorted(
        found, key=lambda one: -sum(_match(one.subject, each.subject) is not None for each in found)
    )


def _subject(clause: Body) -> ItemUse | None:
    """Read apart from the other clauses, whose faults concern only the subject's callers."""
    calls = (block.statements[-1] for block in clause.blocks.values())
    if not any(final_marker(call) is Marker.SUBJECT for call in calls):
        return None
    call = read_closure(clause).term
    return call.callee.item if isinstance(call, t.Call) else None


def _match(subject: ItemUse, use: ItemUse) -> dict[str, Argument] | None:
    if subject.path != use.path or use.path.crate is None:
        return None
    count = max(len(each.trait.arguments) if each.trait else 0 for each in (subject, use))
    return match_lists(zip(_lists(subject, count), _lists(use, count), strict=True))


def _lists(use: ItemUse, count: int) -> list[list[Argument]]:
    """`count` is how many arguments of the trait are wanted. In std, their default is `Self`."""
    of_trait = [*use.trait.arguments] if use.trait else []
    if use.trait and use.trait.path.crate == STD:
        of_trait += [use.self_type] * (count - len(of_trait))
    return [[use.self_type] if use.self_type else [], of_trait, [*use.arguments], [*use.outer]]
