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
from pcg.rustc.definitions.skeleton import write_skeleton
from pcg.rustc.tools.compiler import Compilation
from pcg.rustc.tools.expansion import listed_items
from pcg.rustc.tools.process import Invocation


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
    prober.skeleton.write_bytes(skeleton.source)
    head = re.compile(rf"^fn .*?{skeleton.prefix}(\d+)\(.*\) -> \(\) \{{$", re.MULTILINE)
    dumps = {
        int(found[1]): dump
        for dump in (prober.dump_skeleton() if skeleton.probes else ())
        if (found := head.search(dump))
    }
    answers = {item: dumps[number] for item, number in skeleton.probes.items() if number in dumps}
    return Survey(outline, answers, skeleton.scopes, prober)
