"""A slice of `python -m benchmarks.source_mutants`, on a crate made of accepted cases."""

import shutil
from pathlib import Path

from pcg.rustc import load
from tests.judges.source_mutants.choosing import Copy, choose
from tests.judges.source_mutants.edits import Edit, subjects_of
from tests.judges.source_mutants.judging import judge

ACCEPT = Path(__file__).parents[1] / "cases" / "accept"
FILES = sorted([*ACCEPT.glob("nested/*.rs"), *ACCEPT.glob("borrows/*.rs")])


def test_silicon_fails_the_mutants_that_rustc_rejects(tmp_path, verifier):
    original = tmp_path / "original"
    (original / "src").mkdir(parents=True)
    for file in FILES:
        shutil.copy(file, original / "src")
    (original / "src/lib.rs").write_text("".join(f"pub mod {file.stem};\n" for file in FILES))
    manifest = '[package]\nname = "cases"\nversion = "0.0.0"\nedition = "2021"\n'
    (original / "Cargo.toml").write_text(manifest)
    with load(original) as crate:
        subjects = list(subjects_of(crate.functions, original.resolve(), largest=16))

    copy = Copy(original, tmp_path.resolve() / "project", "cases")
    copy.create()
    mutants = choose(copy, subjects, seed=0, quota=6)
    assert len(mutants) >= 20
    assert {mutant.edit for mutant in mutants} == set(Edit)
    assert judge(copy, mutants, verifier) == {}
