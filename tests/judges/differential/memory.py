"""Memory in which aliasing is checked as the program runs.

A borrow leaves a loan on its cell. A reference carries its own loan and those it was derived from.
An access ends each loan that conflicts with it, unless it goes through a reference that carries
that loan. To use a reference with an ended loan is a violation. There is no liveness or inference
here, and nothing is shared with the engine or the encoder.
"""

from __future__ import annotations

from collections.abc import Iterator

from attrs import Factory, define, evolve


class ViolationError(Exception):
    pass


@define(eq=False)
class Loan:
    is_mutable: bool
    lifetime: str | None = None
    """Set if the caller made it: it ends when this lifetime does."""
    has_ended: bool = False
    outer: Loans = frozenset()
    """For the way through a stored `&mut`: the loans by which that reference was reached."""


Loans = frozenset[Loan]
NO_LOANS: Loans = frozenset()


def all_of(loans: Loans) -> Loans:
    return loans.union(*(all_of(loan.outer) for loan in loans if loan.outer))


@define(eq=False)
class Cell:
    value: Value | None = None
    loans: list[Loan] = Factory(list)

    def read(self) -> Value:
        if self.value is None:
            raise ViolationError("a place without a value is used")
        return self.value

    def end_loans(self, carried: Loans, *, writes: bool) -> None:
        for loan in self.loans:
            if not loan.has_ended and (writes or loan.is_mutable):
                loan.has_ended = loan not in all_of(carried)

    def lend(self, carried: Loans, loan: Loan) -> Reference:
        self.loans.append(loan)
        return Reference(self, loan.is_mutable, carried | {loan})


@define(eq=False)
class Reference:
    target: Cell
    is_mutable: bool
    loans: Loans
    passages: list[Loan] = Factory(list)
    """One for each time that it was followed."""

    def check(self) -> None:
        if any(loan.has_ended for loan in all_of(self.loans)):
            raise ViolationError("a reference is used after its loan has ended")


@define(eq=False)
class Owned:
    parts: dict[str, Cell]
    variant: str = ""
    """An enum of unknown variant has none, and a part for each payload."""
    has_destructor: bool = False
    is_record: bool = False
    """A struct or tuple, whose fields have memory even while it has no value."""


Value = Reference | Owned


@define
class Route:
    """A cell, and how it was reached."""

    cell: Cell
    carried: Loans = NO_LOANS
    is_owned: bool = True
    is_writable: bool = True


def follow(root: Cell, path: tuple[str, ...], *, writes: bool) -> Route:
    route = Route(root)
    for step in path:
        route.cell.end_loans(route.carried, writes=writes)
        value = route.cell.read()
        if isinstance(value, Owned):
            route.cell = value.parts[step]
            continue
        value.check()
        carried = value.loans
        # What is behind a shared reference does not depend on the way to that reference.
        if value.is_mutable and route.carried:
            value.passages.append(passage := Loan(True, outer=route.carried))
            carried |= {passage}
        route = Route(value.target, carried, False, route.is_writable and value.is_mutable)
    if writes and not route.is_writable:
        raise ViolationError("a write through a shared reference")
    return route


def access(cell: Cell, carried: Loans, *, writes: bool) -> None:
    """Uses the cell and all that can be reached from it."""
    cell.end_loans(carried, writes=writes)
    value = cell.read()
    if isinstance(value, Reference):
        value.check()
        access(value.target, carried | value.loans, writes=writes and value.is_mutable)
    else:
        for part in value.parts.values():
            access(part, carried, writes=writes)


def clear(cell: Cell, carried: Loans = NO_LOANS) -> None:
    """Drops what the cell owns. Only a destructor looks behind a reference."""
    for part in _owned(cell):
        if isinstance(part.value, Owned) and part.value.has_destructor:
            access(part, carried, writes=True)
        part.end_loans(carried, writes=True)
        # Nobody can follow this reference again, so its reborrows need no way back to it.
        for passage in part.value.passages if isinstance(part.value, Reference) else ():
            passage.outer = NO_LOANS
    cell.value = None


def vacated(value: Value | None) -> Value | None:
    """What a move leaves behind."""
    if not (isinstance(value, Owned) and value.is_record):
        return None
    fields = {name: Cell(vacated(part.value)) for name, part in value.parts.items()}
    return Owned(fields, is_record=True)


def copy(value: Value) -> Value:
    if isinstance(value, Reference):
        return Reference(value.target, value.is_mutable, value.loans)
    return evolve(
        value, parts={name: Cell(copy(part.read())) for name, part in value.parts.items()}
    )


def _owned(cell: Cell) -> Iterator[Cell]:
    yield cell
    if isinstance(cell.value, Owned):
        for part in cell.value.parts.values():
            yield from _owned(part)
