"""Takes programs through the real pipeline, as the modules of one crate."""

from __future__ import annotations

import tempfile
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from pcg import InputError, Options, load
from tests.judges.specifications.generator import Program
from tests.judges.specifications.judge import Verdict
from tests.judges.specifications.running import ALLOW, NotCompiledError
from viper_encoder.pipeline import verify
from viper_encoder.silicon import Verifier
from viper_encoder.values.goal import Goal, Level


def prove(verifier: Verifier, programs: Sequence[Program]) -> list[list[Verdict]]:
    """Those of each program's functions, as `--check all` gives them."""
    texts = [ALLOW, *(each.specified for each in programs)]
    lines_before = list(accumulate(text.count("\n") for text in texts))
    with tempfile.TemporaryDirectory(prefix="pcg-viper-") as folder:
        path = Path(folder, "generated.rs")
        path.write_text("".join(texts), encoding="utf-8")
        try:
            crate = load(path, Options(values=True))
        except InputError as error:
            raise NotCompiledError(str(error)) from error
        with crate:
            rows = verify(crate.functions, verifier, goal=Goal(Level.ALL, counterexamples=False))
    found: list[list[Verdict]] = [[] for _ in programs]
    for function, row in zip(crate.functions, rows, strict=True):
        if Path(function.span.file).name != path.name:
            raise RuntimeError(f"`{row.name}` is in {function.span.file}, and so in no program")
        at = bisect_right(lines_before, function.span.line - 1) - 1
        assumed = frozenset(
            line - lines_before[at]
            for each in row.assumptions
            if "panic" in each.operation
            for line in range(each.span.line, each.span.end_line + 1)
        )
        found[at].append(Verdict(row.name, row.status, row.reason or "", assumed))
    return found
