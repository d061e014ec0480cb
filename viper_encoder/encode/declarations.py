"""The declarations that one proof needs: predicates for its types, and instances of rules.

A place with E holds its type's predicate, or for a scalar, the one field that has its value.
A predicate has a body only if the function reaches into the type.
"""

from __future__ import annotations

from collections.abc import Iterator

from pcg.borrowck.registers import is_compound, is_scalar
from pcg.graph.layout import TypeLayout
from pcg.graph.nodes import PathStep, StepKind
from pcg.mir.types import Kind, Type
from silver_templates import rule
from viper_encoder.encode.names import Names, identifier, type_name
from viper_encoder.silver.link import identifiers
from viper_encoder.silver.text_syntax import comment
from viper_encoder.silver.unit import Declaration

_FIXED = (
    Declaration(("int",), "field int: Int"),
    Declaration(("bool",), "field bool: Bool"),
    Declaration(
        ("Uninit",), "// Memory that may be written, but not read.\npredicate Uninit(place: Ref)"
    ),
    Declaration(
        ("Borrows",), "// A set of borrows that have not expired.\npredicate Borrows(set: Ref)"
    ),
    Declaration(
        ("Reference",), "// The memory that holds a reference.\npredicate Reference(place: Ref)"
    ),
    Declaration(("Pairs", "Pairs_of", "Pairs_first", "Pairs_second"), rule("pairs").instance()),
)


def sort_of(type_: Type) -> str:
    if not is_scalar(type_):
        return "Ref"
    return "Bool" if type_.kind is Kind.BOOL else "Int"


def field_of(type_: Type) -> str:
    return sort_of(type_).lower()


def access(resource: str, amount: str | None, *, is_field: bool = False) -> str:
    if amount is not None:
        return f"acc({resource}, {amount})"
    return f"acc({resource})" if is_field else resource


class Declarations:
    def __init__(self, names: Names, layout: TypeLayout, *, follows_values: bool) -> None:
        self._names = names
        self._layout = layout
        self._follows_values = follows_values
        self._declared: list[Declaration] = []
        self._has_scalars: dict[str, bool] = {}

    def needed_by(self, texts: list[str]) -> tuple[Declaration, ...]:
        """The declarations that the texts refer to, directly or not, oldest first."""
        known = [*_FIXED, *self._declared]
        owners = {name: position for position, each in enumerate(known) for name in each.names}
        needed: set[int] = set()
        while texts:
            for name in identifiers(texts.pop()):
                if (position := owners.get(name)) is not None and position not in needed:
                    needed.add(position)
                    texts.append(known[position].text)
        return tuple(known[position] for position in sorted(needed))

    def rule(self, name: str, wish: str, **values: str) -> str:
        """Declares an instance of a trusted rule, once, and returns its name."""
        key = (name, wish, *values.values())
        if (method := self._names.get(key)) is None:
            method = self._names.claim(key, wish)
            text = rule(name).instance(name=method, **values).replace(" returns ()", "")
            self._declared.append(Declaration((method,), text))
        return method

    def title(self, type_: Type | None) -> str:
        """The word for a type, or for a set of borrows, in the names of rules."""
        if type_ is None:
            return "set"
        return field_of(type_) if is_scalar(type_) else self._predicate(type_)

    def owns(self, type_: Type | None, address: str, amount: str | None = None) -> str:
        """The assertion for an initialised place of the type, or for a set of borrows."""
        if type_ is None:
            return access(f"Borrows({address})", amount)
        if is_scalar(type_):
            return access(f"{address}.{field_of(type_)}", amount, is_field=True)
        return access(f"{self._predicate(type_)}({address})", amount)

    def part(self, type_: Type, step: PathStep, address: str) -> str:
        """The address of a part of a place."""
        name = self._predicate(type_)
        words = [name, step.variant or "", step.name.replace("-", "last ").replace("..", " to ")]
        wish = identifier(" ".join(words[1:])).strip("_") or "element"
        return f"{self._names.claim((type_.identity, step), f'{name}_{wish}')}({address})"

    def parts(self, type_: Type, address: str) -> list[tuple[PathStep, str]]:
        return [(step, self.part(type_, step, address)) for step in self._layout.parts(type_)]

    def value(self, type_: Type, address: str) -> str | None:
        """An expression that sums up the scalars in a place, if the function can see any."""
        if not self._follows_values or not self._holds_scalars(type_):
            return None
        if is_scalar(type_):
            return f"{address}.{field_of(type_)}"
        key = ("value", type_.identity)
        if (name := self._names.get(key)) is None:
            name = self._names.claim(key, f"{self._predicate(type_)}$value")
            self._declare_value(type_, name)
        return f"{name}({address})"

    def same_value(self, type_: Type, new: str, old: str, when: str = "old") -> str:
        value = self.value(type_, new)
        return "" if value is None else f"{value} == {when}({self.value(type_, old)})"

    def _predicate(self, type_: Type) -> str:
        if type_.is_reference:
            return "Reference"
        if (name := self._names.get(("type", type_.identity))) is not None:
            return name
        name = self._names.claim(("type", type_.identity), type_name(type_.text))
        text = f"predicate {name}(self: Ref)"
        if self._layout.is_unpacked(type_):
            parts = self.parts(type_, "self")
            functions = [address.removesuffix("(self)") for _, address in parts]
            domain = self._names.claim(("parts", type_.identity), f"{name}_parts")
            lines = "".join(f"  function {function}(self: Ref): Ref\n" for function in functions)
            self._declared.append(
                Declaration((domain, *functions), f"domain {domain} {{\n{lines}}}")
            )
            owned = " &&\n  ".join(self.owns(step.type, address) for step, address in parts)
            text += f" {{\n  {owned}\n}}"
        if name != type_.text:
            text = f"{comment(type_.text[:200])}\n{text}"
        self._declared.append(Declaration((name,), text))
        return name

    def _valued_steps(self, type_: Type) -> Iterator[PathStep]:
        # One node stands for all the elements of an array, so none of them has a known value.
        if is_compound(type_) and self._layout.is_unpacked(type_):
            yield from (s for s in self._layout.parts(type_) if s.kind is not StepKind.ELEMENTS)

    def _holds_scalars(self, type_: Type) -> bool:
        if (known := self._has_scalars.get(type_.text)) is None:
            reached = {type_.text: type_}
            pending = [type_]
            while pending:
                for step in self._valued_steps(pending.pop()):
                    if step.type.text not in reached:
                        reached[step.type.text] = step.type
                        pending.append(step.type)
            kinds = {each.kind for each in reached.values()}
            known = self._has_scalars[type_.text] = bool(kinds & {Kind.INTEGER, Kind.BOOL})
        return known

    def _declare_value(self, type_: Type, name: str) -> None:
        values = []
        for step in self._valued_steps(type_):
            if (value := self.value(step.type, self.part(type_, step, "self"))) is not None:
                values.append(f"({value} ? 1 : 0)" if step.type.kind is Kind.BOOL else value)
        total = values.pop()
        for value in reversed(values):
            total = f"Pairs_of({value}, {total})"
        owned = self.owns(type_, "self", "wildcard")
        text = f"function {name}(self: Ref): Int\n  requires {owned}\n"
        self._declared.append(Declaration((name,), f"{text}{{\n  unfolding {owned} in {total}\n}}"))
