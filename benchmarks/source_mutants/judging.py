"""Verifies the mutated functions of one crate."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from attrs import evolve

from benchmarks.source_mutants.choosing import Copy
from benchmarks.source_mutants.edits import Mutant, owner
from pcg.rustc import Options, load
from viper_encoder.pipeline import verify
from viper_encoder.report.rows import Row
from viper_encoder.silicon import Verifier


def judge(copy: Copy, mutants: Sequence[Mutant], verifier: Verifier) -> dict[Mutant, list[Row]]:
    """The rows of each mutant that Silicon does not fail, with those of its closures."""
    options = Options(despite_borrow_errors=True, packages=(copy.package,))
    survivors = {mutant.function: mutant for mutant in mutants}
    rows: defaultdict[str, list[Row]] = defaultdict(list)
    # Unwinding only adds to what must be proved, so most mutants are spared its cost.
    for unwind in (False, True):
        if not survivors:
            break
        rows.clear()
        with load(copy.project, evolve(options, unwind=unwind)) as crate:
            functions = [each for each in crate.functions if owner(each.name) in survivors]
            for row in verify(functions, verifier):
                rows[owner(row.name)].append(row)
                if (row.status, row.stage) == ("failed", "silicon"):
                    survivors.pop(owner(row.name), None)
    return {mutant: rows[name] for name, mutant in survivors.items()}
