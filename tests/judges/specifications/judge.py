"""Compares what is proved of generated programs with what they do when they run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import TypeVar

from attrs import frozen

from tests.judges.specifications.generator import Program
from tests.judges.specifications.running import Mishap, NotCompiledError, run

_T = TypeVar("_T")


@frozen
class Verdict:
    """What the report says of one function."""

    function: str
    status: str
    reason: str = ""
    assumed: frozenset[int] = frozenset()
    """The program's lines that have a call which is assumed not to panic."""


Prover = Callable[[Sequence[Program]], list[list[Verdict]]]


class Standing(Enum):
    """That of a program is the first that any of its functions has."""

    NOT_COMPILED = "not compiled"
    ERROR = "error"
    TIMEOUT = "timeout"
    FAILED = "failed"
    UNSUPPORTED = "unsupported"
    CONDITIONAL = "conditional"
    VERIFIED = "verified"


@frozen
class Outcome:
    program: Program
    mishaps: tuple[Mishap, ...]
    verdicts: tuple[Verdict, ...]
    refusal: str = ""
    """Why one of its printings does not compile."""

    @property
    def standing(self) -> Standing:
        if self.refusal:
            return Standing.NOT_COMPILED
        statuses = {Standing(each.status) for each in self.verdicts}
        return next((each for each in Standing if each in statuses), Standing.ERROR)

    @property
    def is_proved(self) -> bool:
        return self.standing in (Standing.VERIFIED, Standing.CONDITIONAL)

    @property
    def is_wrongly_proved(self) -> bool:
        """Only a panic in a call that is listed as assumed does not count against a proof."""
        assumed = {line for each in self.verdicts for line in each.assumed}
        return self.is_proved and any(m.is_clause or m.line not in assumed for m in self.mishaps)

    @property
    def is_undecided(self) -> bool:
        return self.standing in (Standing.NOT_COMPILED, Standing.ERROR, Standing.TIMEOUT)

    def described(self) -> str:
        """The program as the verifier got it, followed by what is known of it."""
        notes = [f"When run, at line {each.line}: {each.message}" for each in self.mishaps]
        notes += [f"{v.status}: {v.function} {v.reason}".rstrip() for v in self.verdicts]
        lines = "\n".join([*notes, self.refusal]).splitlines()
        return self.program.specified + "".join(f"// {line}\n" for line in lines)


def judge(programs: Sequence[Program], prove: Prover) -> list[Outcome]:
    outcomes = []
    for program, mishaps, verdicts in zip(
        programs, _each(run, programs), _each(prove, programs), strict=True
    ):
        if isinstance(mishaps, str) or isinstance(verdicts, str):
            refusal = mishaps if isinstance(mishaps, str) else str(verdicts)
            outcomes.append(Outcome(program, (), (), refusal))
        else:
            outcomes.append(Outcome(program, tuple(mishaps), tuple(verdicts)))
    return outcomes


def _each(
    work: Callable[[Sequence[Program]], Sequence[_T]], programs: Sequence[Program]
) -> list[_T | str]:
    """Does them all at once, but halves a batch that does not compile, to find which and why."""
    try:
        return list(work(programs))
    except NotCompiledError as error:
        if len(programs) == 1:
            return [str(error) or "it does not compile"]
    half = len(programs) // 2
    return _each(work, programs[:half]) + _each(work, programs[half:])
