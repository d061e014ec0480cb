"""What the user asks to have proved."""

from __future__ import annotations

from enum import Enum

from attrs import frozen


class CheckKind(Enum):
    MEMORY = "memory"
    PANIC = "panic"
    OVERFLOW = "overflow"
    DIVISION = "division"
    BOUNDS = "bounds"
    PRECONDITION = "precondition"
    POSTCONDITION = "postcondition"
    INVARIANT = "invariant"
    ASSERTION = "assertion"
    PLEDGE = "pledge"


class Level(Enum):
    """Each includes those before it."""

    MEMORY = "memory"
    CONTRACTS = "contracts"
    PANICS = "panics"
    ALL = "all"

    def covers(self, kind: CheckKind) -> bool:
        if kind is CheckKind.OVERFLOW:
            return self is Level.ALL
        if kind in (CheckKind.PANIC, CheckKind.DIVISION, CheckKind.BOUNDS):
            return self in (Level.PANICS, Level.ALL)
        return kind is CheckKind.MEMORY or self is not Level.MEMORY


@frozen
class Goal:
    level: Level = Level.MEMORY
    infer: bool = True
    """Whether to see through small callees, and to guess loop invariants."""
    counterexamples: bool = True
    smoke: bool = False
    shortcuts: bool = True
    """Whether the core proof may take them."""

    @property
    def has_values(self) -> bool:
        return self.level is not Level.MEMORY


MEMORY_SAFETY = Goal()
