"""A function with its contract, and how that is printed as attributes and as assertions."""

from __future__ import annotations

from random import Random

from attrs import evolve, frozen

from tests.judges.specifications.clauses import claims, invariants
from tests.judges.specifications.text import Line, Text, attribute
from tests.judges.specifications.types import Borrowed, Type, spell


@frozen
class Parameter:
    name: str
    kind: Type

    def __str__(self) -> str:
        return f"{self.name}: {spell(self.kind)}"

    @property
    def is_lent(self) -> bool:
        return isinstance(self.kind, Borrowed) and self.kind.is_mutable


@frozen
class Function:
    name: str
    parameters: tuple[Parameter, ...]
    result: Type | str
    """A string is a Rust type of which nothing is claimed."""
    body: tuple[Line, ...]
    requires: tuple[Text, ...] = ()
    ensures: tuple[Text, ...] = ()
    attributes: tuple[str, ...] = ()
    generics: str = ""
    receiver: str = ""
    """Parameters that come first, and of which nothing is claimed."""
    prefix: str = ""
    olds: str = ""
    """Statements that keep the values which `old` names, for the assertions."""

    def with_contract(self, rng: Random) -> Function:
        """Also states the bounds that the types of its parameters and result have."""
        requires = [c for each in self.parameters for c in claims(rng, each.kind, each.name)]
        ensures = [c for each in self._outputs for c in claims(rng, each.kind, each.name)]
        return evolve(self, requires=(*requires, *self.requires), ensures=(*self.ensures, *ensures))

    def declaration(self) -> list[Line]:
        """As a trait's method without a body."""
        return [*self._attributes, f"{self._signature};"]

    def lines(self, *, inherits: bool = False) -> list[Line]:
        """An impl that inherits its contract asserts it, though it has no attributes."""
        before = _asserted(self.parameters, self.requires)
        after = _asserted(self._outputs, self.ensures)
        annotation = "" if self._result.startswith("impl ") else f": {self._result}"
        opening = f"{self._signature} {{"
        return [
            *([] if inherits else self._attributes),
            Text(opening, f"{opening} {before}{self.olds}let result{annotation} = {{"),
            *self.body,
            Text("}", f"}}; {after}result }}"),
        ]

    @property
    def _outputs(self) -> tuple[Parameter, ...]:
        lent = tuple(each for each in self.parameters if each.is_lent)
        return lent if isinstance(self.result, str) else (*lent, Parameter("result", self.result))

    @property
    def _result(self) -> str:
        return self.result if isinstance(self.result, str) else spell(self.result)

    @property
    def _signature(self) -> str:
        parameters = ", ".join(filter(None, (self.receiver, *map(str, self.parameters))))
        result = "" if self._result == "()" else f" -> {self._result}"
        return f"{self.prefix}fn {self.name}{self.generics}({parameters}){result}"

    @property
    def _attributes(self) -> list[Text]:
        requires = (f"requires({each.specified})" for each in self.requires)
        ensures = (f"ensures({each.specified})" for each in self.ensures)
        return [attribute(each) for each in (*self.attributes, *requires, *ensures)]


def _asserted(values: tuple[Parameter, ...], clauses: tuple[Text, ...]) -> str:
    kept = (clause for each in values for clause in invariants(each.kind, each.name))
    return "".join(f"clause!({each.checked}); " for each in (*kept, *clauses))
