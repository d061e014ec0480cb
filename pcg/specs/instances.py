"""Fills generic arguments into terms and contracts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import zip_longest

from attrs import evolve, field, frozen

from pcg.errors import UnsupportedError
from pcg.mir import statements as mir
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution
from pcg.mir.substitution import (
    ANONYMOUS,
    UNBOUND,
    aligned,
    completed,
    map_arguments,
    substitute,
    substitute_argument,
    substitute_constant,
    with_parts,
)
from pcg.mir.types import Argument, ConstParameter, Kind, Type, is_certain
from pcg.specs import terms as t
from pcg.specs.contracts import WrittenContract


@frozen
class Instance:
    """How one use of a generic function sees its types."""

    substitution: Substitution
    resolve: Callable[[ItemUse], CallTarget | None]
    seen: Mapping[Type, Type] = field(factory=dict)
    """What the use itself shows of a type. Only this tells what `T::Item` or `impl Trait` is."""

    def with_types(self, pairs: Iterable[tuple[Type, Type]]) -> Instance:
        """Each pair is a declared type, and the type that stands in its place."""
        seen, names = dict(self.seen), dict(self.substitution)
        for declared, actual in (each for pair in pairs for each in aligned(*pair)):
            # Of two parameters that print alike, it is not known which one a term means.
            if not is_certain(declared) and declared != actual:
                continue
            seen[declared] = actual
            shown: list[tuple[str, Argument]] = [
                (each.name, value)
                for each, value in zip(declared.constants, actual.constants, strict=False)
                if isinstance(each, ConstParameter)
            ]
            shown += [(declared.text, actual)] * (declared.kind is Kind.PARAMETER)
            names |= {name: value for name, value in shown if names.get(name, UNBOUND) is UNBOUND}
        return Instance(completed(names, [ANONYMOUS]), self.resolve, seen)

    def type(self, type_: Type) -> Type:
        if (known := self.seen.get(type_.identity)) is not None:
            return known
        filled = substitute(type_, self.substitution)
        return with_parts(filled, tuple(map(self.type, type_.parts))) if type_.parts else filled

    def argument(self, argument: Argument) -> Argument:
        if isinstance(argument, Type):
            return self.type(argument)
        return substitute_argument(argument, self.substitution)

    def item(self, use: ItemUse) -> ItemUse:
        return map_arguments(use, self.argument)

    def term(self, term: t.Term) -> t.Term:
        @cache
        def fill(each: t.Term) -> t.Term:
            return self._own(t.map_children(each, fill))

        return fill(term)

    def contract(self, contract: WrittenContract) -> WrittenContract:
        given = (each for each in self.substitution.values() if each is not UNBOUND)
        # Its uses with two such arguments would be taken for one function.
        if contract.is_pure and not all(map(is_certain, given)):
            raise UnsupportedError("a pure function with a generic argument that is not certain")
        return evolve(
            contract,
            clauses=tuple(
                evolve(c, terms=tuple(map(self.term, c.terms))) for c in contract.clauses
            ),
            parameters=tuple(map(self.type, contract.parameters)),
            result=contract.result and self.type(contract.result),
        )

    def _own(self, term: t.Term) -> t.Term:
        term = evolve(term, type=self.type(term.type))
        match term:
            case t.Call(_, callee):
                types = tuple(map(self.type, term.types))
                return evolve(term, callee=self._callee(callee), types=types)
            case t.Projected(_, _, step):
                return evolve(term, step=evolve(step, type=term.type))
            case t.Literal(_, constant):
                return evolve(term, constant=self._constant(constant))
        return term

    def _callee(self, callee: Callee) -> Callee:
        use = self.item(callee.item)
        return Callee(use, callee.is_unsafe, self.resolve(use))

    def _constant(self, constant: mir.Constant) -> mir.Constant:
        value: mir.Value | None
        match value := constant.value:
            case ConstParameter():
                value = substitute_constant(value, self.substitution)
            case ItemUse():
                value = self.item(value)
            case Callee():
                value = self._callee(value)
            case mir.Pointer(target):
                value = mir.Pointer(self._constant(target))
            case mir.Aggregate(_, operands) | mir.Operation(_, operands):
                constants = (each for each in operands if isinstance(each, mir.Constant))
                value = evolve(value, operands=tuple(map(self._constant, constants)))
            case mir.Cast(mir.Constant() as operand):
                value = evolve(value, operand=self._constant(operand))
            case mir.ConstCall():
                value = None
        return evolve(constant, type=constant.type and self.type(constant.type), value=value)


def match_arguments(patterns: list[Argument], given: list[Argument]) -> dict[str, Argument] | None:
    """What the patterns' generic parameters must stand for, for them to be those arguments."""
    return match_lists([(patterns, given)])


def match_lists(
    lists: Iterable[tuple[Sequence[Argument], Sequence[Argument]]],
) -> dict[str, Argument] | None:
    """Where a list is the shorter of its pair, rustc has left out the defaults. Only a parameter
    that is used nowhere else is certain to fit one."""
    bound: dict[str, Argument] = {}
    pending = list(lists)
    while pending:
        patterns, given = pending.pop()
        if len(given) > len(patterns):
            return None
        for pattern, argument in zip_longest(patterns, given, fillvalue=UNBOUND):
            argument = argument.identity if isinstance(argument, Type) else argument
            if (name := _parameter_name(pattern)) is not None:
                fits = name not in bound or (bound[name] == argument and is_certain(argument))
                bound[name] = argument
            elif not isinstance(pattern, Type) or not isinstance(argument, Type):
                fits = pattern == argument and pattern is not None
            elif pattern.parts or pattern.constants:
                fits = (pattern.kind, pattern.path) == (argument.kind, argument.path)
                fits &= pattern.kind is not Kind.TUPLE or len(pattern.parts) == len(argument.parts)
                fits &= pattern.path is None or pattern.path.crate is not None
                pending.append((pattern.parts, argument.parts))
                pending.append((pattern.constants, argument.constants))
            else:
                fits = pattern.identity == argument and is_certain(argument)
            if not fits:
                return None
    return bound


def _parameter_name(pattern: Argument) -> str | None:
    if isinstance(pattern, Type):
        return pattern.text if pattern.kind is Kind.PARAMETER else None
    return pattern.name if isinstance(pattern, ConstParameter) else None
