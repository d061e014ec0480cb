"""Has rustc choose among the guesses. One run of it judges a mutant in every function."""

from __future__ import annotations

import json
import os
import random
import shutil
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from pcg.errors import InputError
from tests.judges.source_mutants.edits import Edit, Mutant, Subject

_CONFLICTS = {
    *("E0373", "E0381", "E0382", "E0499", "E0500", "E0501", "E0502", "E0503", "E0505", "E0506"),
    *("E0507", "E0508", "E0509", "E0510", "E0515", "E0521", "E0524", "E0597", "E0713", "E0716"),
}
_MISSING_MUT = {"E0384", "E0594", "E0596"}
"""A mutant may have these besides, but they do not make it one."""

# Few functions hold a loan from one statement to the next, so writes and borrows go first.
_ROUNDS = (Edit.WRITE, Edit.BORROW, Edit.ESCAPE, Edit.ESCAPE, Edit.MOVE, Edit.STATIC)


@frozen
class Copy:
    """A crate's source, copied so that it can be changed, in a project that depends on it."""

    original: Path
    project: Path
    package: str

    @property
    def folder(self) -> Path:
        return self.project / "mutated"

    def create(self, features: Sequence[str] = ()) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(self.original, self.folder)
        (self.project / "lib.rs").touch()
        (self.project / "Cargo.toml").write_text(
            '[package]\nname = "mutants"\nversion = "0.0.0"\nedition = "2021"\n\n'
            '[lib]\npath = "lib.rs"\n\n[workspace]\nexclude = ["mutated"]\n\n'
            f'[dependencies.{self.package}]\npath = "mutated"\nfeatures = {json.dumps(features)}\n',
            encoding="utf-8",
        )

    def write(self, mutants: Sequence[Mutant]) -> None:
        by_file = defaultdict(list)
        for mutant in mutants:
            by_file[mutant.file].append(mutant)
        for path in self.original.rglob("*.rs"):
            file = path.relative_to(self.original)
            lines = path.read_bytes().split(b"\n")
            for mutant in by_file[str(file)]:
                lines[mutant.line - 1] = mutant.text.encode() + lines[mutant.line - 1]
            if (text := b"\n".join(lines)) != (self.folder / file).read_bytes():
                (self.folder / file).write_bytes(text)

    def errors(self, mutants: Sequence[Mutant], *, polonius: bool) -> dict[Mutant, set[str]]:
        """The codes of the errors in each mutant's function."""
        self.write(mutants)
        command = ["cargo", "rustc", "-q", "--lib", "--profile=check", "--message-format=json"]
        command += ["-p", self.package, "--", "--cap-lints=allow", *["-Zpolonius"] * polonius]
        unlocked = {"RUSTC_BOOTSTRAP": self.package.replace("-", "_"), "CARGO_INCREMENTAL": "0"}
        done = subprocess.run(
            command, cwd=self.project, env=os.environ | unlocked, capture_output=True, text=True
        )
        if "build-finished" not in done.stdout:
            raise InputError(f"cargo cannot check the copy of {self.package}.\n\n{done.stderr}")
        owners = {
            (self.folder / mutant.file, line): mutant
            for mutant in mutants
            for line in range(mutant.lines[0], mutant.lines[1] + 1)
        }
        found: dict[Mutant, set[str]] = {mutant: set() for mutant in mutants}
        for code, file, line in _errors(done.stdout):
            if mutant := owners.get((Path(os.path.normpath(self.project / file)), line)):
                found[mutant].add(code)
        return found


def _errors(output: str) -> Iterator[tuple[str, str, int]]:
    for line in output.splitlines():
        message: dict[str, Any] = json.loads(line).get("message") or {}
        if message.get("level") == "error":
            code = (message["code"] or {}).get("code", "other")
            code = "E0521" if message["message"].startswith("lifetime may not live") else code
            for span in filter(lambda span: span["is_primary"], message["spans"]):
                while span["expansion"]:
                    span = span["expansion"]["span"]
                yield code, span["file_name"], span["line_start"]


def _is_rejected(codes: set[str]) -> bool:
    return bool(codes & _CONFLICTS) and codes <= _CONFLICTS | _MISSING_MUT


def choose(copy: Copy, subjects: Sequence[Subject], seed: int, quota: int) -> list[Mutant]:
    """At most one mutant of each function, and `quota` of each edit. All are in the copy."""
    chance = random.Random(f"{copy.package} {seed}")
    chosen: dict[str, Mutant] = {}
    counts: Counter[Edit] = Counter()
    for edit in _ROUNDS:
        most = quota // 3 if edit is Edit.STATIC else quota
        if counts[edit] >= most:
            continue
        guesses = (each.guess(edit, chance) for each in subjects if each.name not in chosen)
        errors = copy.errors([guess for guess in guesses if guess], polonius=False)
        # A guess that is not even Rust keeps rustc from judging the others.
        for _ in range(3):
            if any(map(_is_rejected, errors.values())) or not any(errors.values()):
                break
            errors = copy.errors([guess for guess in errors if not errors[guess]], polonius=False)
        rejected = [mutant for mutant, codes in errors.items() if _is_rejected(codes)]
        for mutant in chance.sample(rejected, min(len(rejected), most - counts[edit])):
            chosen[mutant.function] = mutant
            counts[edit] += 1
    errors = copy.errors(list(chosen.values()), polonius=True)
    mutants = [mutant for mutant, codes in errors.items() if _is_rejected(codes)]
    copy.write(mutants)
    return mutants
