"""Finds out what a crate defines: expands it, outlines it, and has rustc compile its skeleton."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from attrs import frozen

from pcg.rustc.definitions.outline import Item, Outline, read_outline
from pcg.rustc.definitions.prober import Prober
from pcg.rustc.definitions.recording import record_items, record_names
from pcg.rustc.definitions.records import Records
from pcg.rustc.definitions.skeleton import Skeleton, write_skeleton
from pcg.rustc.tools.compiler import Compilation
from pcg.rustc.tools.expansion import listed_items
from pcg.rustc.tools.process import Invocation

_MOST_RUNS = 60


@frozen(eq=False)
class Survey:
    outline: Outline
    answers: Mapping[Item, str]
    """The dump of each item's probe, if it compiled."""
    scopes: Mapping[Item, int]
    prober: Prober

    def records(
        self, compiled: Compilation, functions: Mapping[Item, str], derived: Collection[Item]
    ) -> Records:
        names = record_names(self.outline, compiled.crates, compiled.pointer_bits)
        return record_items(self.outline, names, self.answers, functions, derived)


def survey_crate(
    invocation: Invocation, expanded: Callable[[], str | None], scratch: Path, *, constants: bool
) -> Survey | None:
    """`expanded` waits for the expanded source. None if the crate's macros do not expand."""
    def_paths, source = listed_items(invocation, scratch), expanded()
    if def_paths is None or source is None:
        return None
    outline = read_outline(source, def_paths)
    skeleton = write_skeleton(outline, constants=constants)
    prober = Prober(invocation, scratch / "skeleton.rs", skeleton.prefix, skeleton.digest)
    dumps = _ask(prober, skeleton) if skeleton.probes else {}
    # Later questions compile it again, and must not meet a probe that stops rustc.
    prober.skeleton.write_bytes(skeleton.with_only(dumps))
    answers = {item: dumps[number] for item, number in skeleton.probes.items() if number in dumps}
    return Survey(outline, answers, skeleton.scopes, prober)


def _ask(prober: Prober, skeleton: Skeleton) -> dict[int, str]:
    """The dump of each probe, by its number. A probe may stop rustc, by a crash or a fatal error.
    Those that have no answer are then halved, until it stands alone."""
    head = re.compile(rf"^fn .*?{skeleton.prefix}(\d+)\(.*\{{$", re.MULTILINE)
    dumps: dict[int, str] = {}

    def gets_through(numbers: Collection[int]) -> bool:
        printed = prober.dump_skeleton(skeleton.with_only(set(numbers)))
        dumps.update({int(found[1]): dump for dump in printed if (found := head.search(dump))})
        return dumps.pop(len(skeleton.probes), None) is not None

    if gets_through(range(len(skeleton.probes))) or not gets_through(()):
        return dumps
    # Constants come last: they are the likely cause, and the least is lost with them.
    left = {number: item for item, number in skeleton.probes.items() if number not in dumps}
    constants = [number for number, item in left.items() if item.keyword == "const"]
    pending = [constants, sorted(left.keys() - constants)]
    for _ in range(_MOST_RUNS):
        if not pending:
            break
        group = pending.pop()
        if group and not gets_through(group) and len(group) > 1:
            rest = [number for number in group if number not in dumps]
            pending += [rest[len(rest) // 2 :], rest[: len(rest) // 2]]
    return dumps
