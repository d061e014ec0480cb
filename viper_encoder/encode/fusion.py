"""Makes one step of several, where a later one takes all that an earlier one gave.

    x := allocate(); fill_int(x)                        x := build_int()
    x := allocate(); put_Pair(x, new$)                  x := new$
    weaken_Pair(x); exhale Uninit(x)                    exhale Pair(x)
    y := take_Pair(x); exhale Uninit(x)                 y := build_Pair(x)
    unfold Pair(x); exhale A(left(x)) && B(right(x))    exhale Pair(x)

Each `?` and most `match`es on a temporary end so. Nothing between the steps may mention the place.
The one step takes as early as the first did, and gives as late as the last did, so no other
statement finds a permission that it would have lacked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pcg.mir.types import Type
from viper_encoder import silver as v
from viper_encoder.encode.declarations import uninitialised
from viper_encoder.encode.encoding import Encoding
from viper_encoder.silver import trees

_FARTHEST = 40
"""Statements. It keeps the pass linear."""


def fuse_steps(encoding: Encoding, code: Sequence[v.Statement]) -> list[v.Statement]:
    fusion = _Fusion(encoding, code)
    # Backwards, so that the steps on a part are fused before those on its whole.
    for position in reversed(range(len(code))):
        match code[position]:
            case v.Unfold(v.Application(predicate, (address,))):
                fusion.unfold(position, encoding.declarations.type_of(predicate), address)
            case v.Call("allocate", (), (variable,)):
                fusion.allocate(position, variable)
            case v.Call(method, (address,)) as call:
                rule, type_ = encoding.rules.on_places.get(method, ("", None))
                if type_ and rule in ("take", "weaken"):
                    fusion.move(position, call, type_, address)
    return list(filter(None, fusion.statements))


class _Made(NamedTuple):
    variable: v.Variable
    type: Type


class _Fusion:
    def __init__(self, encoding: Encoding, code: Sequence[v.Statement]) -> None:
        self._encoding = encoding
        self.statements: list[v.Statement | None] = list(code)
        self._moves: dict[int, tuple[v.Expression, _Made]] = {}
        """Each fused step that makes a value, with the resource that it uses up."""

    def allocate(self, position: int, variable: v.Variable) -> None:
        at, call = next(self._mentions(position, variable), (0, None))
        if not isinstance(call, v.Call) or call.arguments[:1] != (variable,):
            return
        match self._encoding.rules.on_places.get(call.method), call.arguments:
            case ("fill", type_), _:
                method = self._encoding.rules.build(type_).method
                self.statements[at] = v.Call(method, (), (variable,), origin=call.origin)
            # Any other variable could be used again after the move, and would find the value.
            case ("put", _), (_, v.Variable(name) as value) if (
                name in self._encoding.variables.scratches
            ):
                self.statements[at] = v.Assign(variable, value, origin=call.origin)
            case _:
                return
        self.statements[position] = None

    def move(self, position: int, call: v.Call, type_: Type, address: v.Expression) -> None:
        if not set(trees.assigned_by(call)).isdisjoint(trees.variables_in([address])):
            return
        for at, statement in self._mentions(position, address):
            if not isinstance(statement, v.Exhale):
                return
            if statement.assertion == uninitialised(address):
                made = _Made(call.targets[0], type_) if call.targets else None
                self._use_up([position, at], type_, address, made)
                return
            if address in trees.subexpressions([statement.assertion]):
                return

    def unfold(self, position: int, type_: Type, address: v.Expression) -> None:
        """One part may be moved out, if that is the first thing that happens."""
        held = Counter(v.conjuncts(self._encoding.declarations.unfolded(type_, address)))
        steps, made = [position], None
        for at, statement in self._mentions(position, address):
            if isinstance(statement, v.Assert | v.Exhale):
                asked = statement.assertion
            elif at in self._moves and not any(self.statements[position + 1 : at]):
                asked, made = self._moves[at]
            else:
                return
            if not (parts := Counter(v.conjuncts(asked))) <= held:
                return
            steps.append(at)
            if not isinstance(statement, v.Assert) and not (held := held - parts):
                self._use_up(steps, type_, address, made)
                return

    def _use_up(
        self, steps: Sequence[int], type_: Type, address: v.Expression, made: _Made | None
    ) -> None:
        """The first of the steps takes the whole place, and the others go."""
        first = self.statements[steps[0]]
        assert first is not None
        owned = self._encoding.declarations.owns(type_, address)
        fused: v.Statement = v.Exhale(owned, origin=first.origin)
        if made:
            method = self._encoding.rules.build_from(made.type, [type_])
            fused = v.Call(method, (address,), (made.variable,), origin=first.origin)
            self._moves[steps[0]] = owned, made
        for at in steps:
            self.statements[at] = fused if at == steps[0] else None

    def _mentions(self, position: int, address: v.Expression) -> Iterator[tuple[int, v.Statement]]:
        """The later statements that have the address's variable, up to a jump or a label."""
        roots = set(trees.variables_in([address]))
        for at in range(position + 1, min(position + _FARTHEST, len(self.statements))):
            statement = self.statements[at]
            if isinstance(statement, v.Label | v.Goto | v.If | v.SmokePoint):
                return
            if statement and not roots.isdisjoint(trees.variables_of(statement)):
                yield at, statement
