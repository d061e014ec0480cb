"""Verifies the mutated functions of one crate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence

from attrs import evolve

from pcg.rustc import Options, load
from tests.judges.source_mutants.choosing import Copy
from tests.judges.source_mutants.edits import Mutant
from viper_encoder.pipeline import verify
from viper_encoder.report.rows import Row
from viper_encoder.silicon import Verifier


def judge(copy: Copy, mutants: Sequence[Mutant], verifier: Verifier) -> dict[Mutant, list[Row]]:
    """The rows of each mutant that Silicon does not fail, with those of the bodies in it."""
    options = Options(despite_borrow_errors=True, packages=(copy.package,))
    survivors = {mutant.function: mutant for mutant in mutants}
    rows: defaultdict[str, list[Row]] = defaultdict(list)
    # Unwinding only adds to what must be proved, so most mutants are spared its cost.
    for unwind in (False, True):
        if not survivors:
            break
        rows.clear()
        with load(copy.project, evolve(options, unwind=unwind)) as crate:
            owners = {each.name: _owner(each.name, survivors) for each in crate.functions}
            for row in verify([each for each in crate.functions if owners[each.name]], verifier):
                rows[owners[row.name]].append(row)
                if (row.status, row.stage) == ("failed", "silicon"):
                    survivors.pop(owners[row.name], None)
    return {mutant: rows[name] for name, mutant in survivors.items()}


def _owner(name: str, mutated: Container[str]) -> str:
    """The mutated function that a body is written in, as a closure or an inner `fn`. Else ""."""
    while name and name not in mutated:
        name = name.rpartition("::")[0]
    return name
