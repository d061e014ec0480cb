"""Runs rustc on one crate for its macro-expanded source, and for its list of items.

Each is None if rustc fails. The run that checks the crate says why.
"""

from __future__ import annotations

import re
from pathlib import Path

from pcg.rustc.tools.compiler import without_lints
from pcg.rustc.tools.process import Invocation

_ITEM = re.compile(r"~ \w+\[\w+\]::([^ ()]*)\)\.0\)")


def expanded_source(invocation: Invocation, scratch: Path) -> str | None:
    return _printed(invocation, "expanded", scratch)


def listed_items(invocation: Invocation, scratch: Path) -> list[tuple[str, ...]] | None:
    """The def paths, with those of one module in source order: `("m", "{impl#3}", "f")`."""
    if (listing := _printed(invocation, "hir,identified", scratch)) is None:
        return None
    return [tuple(path.replace("r#", "").split("::")) for path in _ITEM.findall(listing)]


def _printed(invocation: Invocation, form: str, scratch: Path) -> str | None:
    done = without_lints(invocation).run(f"-Zunpretty={form}", f"--out-dir={scratch}")
    return done.stdout if done.returncode == 0 else None
