"""Leaves out the arms of a choice that would only repeat a proof.

The core proof knows no values, so arms that differ in Rust often have the same Silver:

    match kind { Alnum => out.write("alnum"), Alpha => out.write("alpha"), .. }

And an arm that only asserts changes nothing, so one path through it does for the path round it:

    if self.is_eof() || self.char() != '-' { return }
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import evolve

from viper_encoder import silver as v
from viper_encoder.encode.annotations import Code
from viper_encoder.encode.proof import Origin
from viper_encoder.silver import jumps, trees


def without_repeats(
    code: Code, cuts: Collection[str], shared: Collection[str], choices: Collection[str]
) -> Code:
    """`code` ends with a label. The contract mentions the `shared` variables, and the `choices`
    say which way to go."""
    if not choices:
        return code
    stretches = jumps.stretches(code)
    *labels, end = stretches
    arms = _Arms(Counter(_variables(code)) + Counter([*shared, *choices]))
    # Silicon loses permissions in an inner loop that is entered by two edges, so each keeps one.
    heads = {each.name for each in code if isinstance(each, v.Label) and each.invariants}
    instead: dict[str, str] = {}
    # Backwards, so that what a stretch jumps to has been settled.
    for label in reversed(labels):
        own = arms.with_shared_end(_redirected(stretches[label], instead))
        opening, *body = stretches[label] = _fewer_jumps(own, choices)
        if isinstance(opening, v.Label) and not opening.invariants and opening.name not in cuts:
            if isinstance(body[0], v.Goto) and body[0].label not in heads:
                instead[opening.name] = body[0].label
            elif twin := arms.find(body):
                instead[opening.name] = twin
            else:
                arms.add(opening.name, body)
    kept = (own for label, own in stretches.items() if label not in instead)
    code = [each for own in kept for each in (own[0], *arms.remarks(own[0]), *own[1:])]
    return jumps.remove_needless_jumps(code, {*cuts, str(end)})


class _Arms:
    """The arms that are kept, each known by its label."""

    def __init__(self, uses: Counter[str]) -> None:
        self._uses = uses
        self._by_length: dict[int, dict[Hashable, str]] = {}
        self._lines: dict[str, set[int]] = {}
        """Those whose Silver was left out in favour of the arm."""

    def add(self, label: str, code: Code) -> None:
        self._by_length.setdefault(len(code), {})[self._shape(code)] = label

    def find(self, code: Code) -> str | None:
        candidates = self._by_length.get(len(code))
        label = candidates.get(self._shape(code)) if candidates else None
        if label and isinstance(origin := code[0].origin, Origin):
            self._lines.setdefault(label, set()).add(origin.span.line)
        return label

    def with_shared_end(self, code: Code) -> Code:
        """The last arm of a choice has no label, since the others fall through to it."""
        for position, (before, first) in enumerate(pairwise(code), 1):
            starts_arm = isinstance(before, v.If) and not isinstance(first, v.If | v.Goto)
            if starts_arm and (twin := self.find(code[position:])):
                return [*code[:position], v.Goto(twin, origin=first.origin)]
        return code

    def remarks(self, opening: v.Statement) -> Code:
        if isinstance(opening, v.Label) and (lines := sorted(self._lines.get(opening.name, ()))):
            shown = lines if len(lines) < 9 else [*lines[:2], "...", lines[-1]]
            listed = ", ".join(map(str, shown))
            return [v.Comment(f"This is also the proof of the arm at line {listed}.")]
        return []

    def _shape(self, code: Code) -> Hashable:
        """Equal for code that differs only in the names of variables that nothing else uses."""
        own = (name for name, uses in Counter(_variables(code)).items() if uses == self._uses[name])
        numbers = {name: v.Variable(f"#{number}") for number, name in enumerate(own)}

        def numbered(statement: v.Statement) -> Iterator[v.Statement]:
            if isinstance(statement, v.Call):
                targets = tuple(numbers.get(each.name, each) for each in statement.targets)
                statement = evolve(statement, targets=targets)
            elif isinstance(statement, v.Assign) and isinstance(statement.target, v.Variable):
                target = numbers.get(statement.target.name, statement.target)
                statement = evolve(statement, target=target)
            yield trees.map_expressions(statement, lambda each: trees.substitute(each, numbers))

        return trees.map_statements(code, numbered) if numbers else tuple(code)


def _variables(code: Code) -> Iterator[str]:
    return (name for each in code for name in trees.variables_of(each))


def _redirected(code: Code, instead: Mapping[str, str]) -> Code:
    def redirect(statement: v.Statement) -> Code:
        if isinstance(statement, v.Goto) and statement.label in instead:
            return [evolve(statement, label=instead[statement.label])]
        return [statement]

    return list(trees.map_statements(code, redirect))


def _fewer_jumps(code: Code, choices: Collection[str]) -> Code:
    """Drops a jump that can be taken again further on, with only assertions in between."""
    kept: Code = []
    ahead: list[Sequence[v.Statement]] = []
    tested: set[str] = set()
    for position in reversed(range(len(code))):
        match statement := code[position]:
            case v.If(test, body, ()) if read := set(trees.variables_in([test])) & {*choices}:
                if body in ahead:
                    continue
                ahead.append(body)
                tested |= read
            case v.Call(_, (), (v.Variable(name),)) if name in choices:
                if name not in tested:
                    continue
                tested.remove(name)
            case v.Assert():
                pass
            case _:
                ahead = [(statement, *reversed(kept))]
        kept.append(statement)
    return kept[::-1]
