"""The fixed Silver text: every trusted rule, each with the reason why it is sound.

A file holds one rule. Its opening comment gives the reason, and `$name` marks a hole that an
instance fills. Generated proofs assume nothing else.
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files

from attrs import frozen


@frozen
class Rule:
    name: str
    reason: str
    text: str


@cache
def rule(name: str) -> Rule:
    lines = files(__name__).joinpath(f"{name}.vpr").read_text(encoding="utf-8").splitlines()
    reason = " ".join(line.removeprefix("// ") for line in lines if line.startswith("//"))
    return Rule(name, reason, "\n".join(line for line in lines if not line.startswith("//")))


def rules() -> list[Rule]:
    names = sorted(path.name for path in files(__name__).iterdir() if path.name.endswith(".vpr"))
    return [rule(name.removesuffix(".vpr")) for name in names]
