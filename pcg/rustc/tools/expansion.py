"""Runs rustc on one crate for its macro-expanded source, and for its list of items."""

from __future__ import annotations

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from attrs import frozen

from pcg.rustc.tools.compiler import without_lints
from pcg.rustc.tools.process import Invocation

_ITEM = re.compile(r"~ \w+\[\w+\]::([^ ()]*)\)\.0\)")


@frozen
class Expansion:
    source: str
    def_paths: tuple[tuple[str, ...], ...]
    """Of every item, with those of one module in source order: `("m", "{impl#3}", "f")`."""


def expand_crate(invocation: Invocation, scratch: Path) -> Expansion | None:
    """None if that fails. The run that checks the crate says why."""
    invocation = without_lints(invocation)
    with ThreadPoolExecutor(1) as pool:
        listing = pool.submit(invocation.run, "-Zunpretty=hir,identified", f"--out-dir={scratch}")
        expanded = invocation.run("-Zunpretty=expanded", f"--out-dir={scratch}")
    if expanded.returncode != 0 or listing.result().returncode != 0:
        return None
    paths = _ITEM.findall(listing.result().stdout)
    return Expansion(expanded.stdout, tuple(tuple(p.replace("r#", "").split("::")) for p in paths))
