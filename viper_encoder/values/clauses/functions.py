"""The Silver functions that stand for pure ones. None has a body: `axioms` says what is known.

A recursive one has three names. `len` unfolds to `len_1`, that to `len_0`, and that no further.
All three are equal. A quantifier is triggered by `len_0`, so that any of them brings it up.
"""

from __future__ import annotations

from attrs import evolve

from pcg.specs.pure import PureFunction, PureFunctions
from viper_encoder import silver as v
from viper_encoder.encode.names import identifier
from viper_encoder.values.model.algebra import Algebra

FUEL = 2
"""How often a recursive function is unfolded from a term that the proof mentions."""


class PureSymbols:
    def __init__(self, algebra: Algebra, functions: PureFunctions) -> None:
        self.functions = functions
        self.applied: list[PureFunction] = []
        """Those whose axioms may be yet to state."""
        self.comparing: set[PureFunction] = set()
        """Those whose definitions compare values of a type parameter, which may be impure."""
        self.triggers = {"at": "at"}
        """For each function that can stand in a trigger, the name that it has there."""
        self._algebra = algebra

    def as_trigger(self, term: v.Expression) -> v.Expression:
        if not isinstance(term, v.Application):
            return term
        arguments = tuple(map(self.as_trigger, term.arguments))
        return evolve(term, name=self.triggers.get(term.name, term.name), arguments=arguments)

    def name(self, function: PureFunction, fuel: int = FUEL) -> str:
        shapes, log, types = self._algebra.shapes, self._algebra.log, function.signature
        fuel = fuel if self.functions.is_recursive(function) else FUEL
        preferred = identifier(function.name) + ("" if fuel == FUEL else f"_{fuel}")
        if (name := log.names.claim(("pure", function, fuel), preferred)) not in log.functions:
            parameters = tuple(
                v.Binding(log.names.claim(("parameter", at), f"p{at}"), shapes.of(each).sort)
                for at, each in enumerate(types.parameters)
            )
            sort = shapes.of(types.result).sort
            log.functions[name] = v.Function(name, parameters, sort, rule="pure")
            self.triggers[name] = self.name(function, 0)
        return name
