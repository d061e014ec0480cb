"""Fills generic arguments into terms and contracts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache

from attrs import evolve, field, frozen

from pcg.mir import statements as mir
from pcg.mir.callees import Callee, CallTarget, ItemUse
from pcg.mir.definitions import Substitution, TraitRef
from pcg.mir.substitution import substitute, substitute_argument, substitute_constant
from pcg.mir.types import Argument, ConstParameter, Kind, Type
from pcg.specs import terms as t
from pcg.specs.contracts import WrittenContract

_STAND_FOR_OTHERS = (Kind.PARAMETER, Kind.ASSOCIATED, Kind.OPAQUE)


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
        pending = [(declared.identity, actual.identity) for declared, actual in pairs]
        while pending:
            declared, actual = pending.pop()
            if declared.kind is Kind.PARAMETER:
                names.setdefault(declared.text, actual)
            if declared.kind in _STAND_FOR_OTHERS:
                seen[declared] = actual
            elif declared.kind is actual.kind and declared.path == actual.path:
                seen[declared] = actual
                pending += zip(declared.parts, actual.parts, strict=False)
                for name, value in zip(declared.constants, actual.constants, strict=False):
                    if isinstance(name, ConstParameter):
                        names.setdefault(name.name, value)
        return Instance(names, self.resolve, seen)

    def type(self, type_: Type) -> Type:
        if (known := self.seen.get(type_.identity)) is not None:
            return known
        filled = substitute(type_, self.substitution)
        return evolve(filled, parts=tuple(map(self.type, type_.parts))) if type_.parts else filled

    def argument(self, argument: Argument) -> Argument:
        if isinstance(argument, Type):
            return self.type(argument)
        return substitute_argument(argument, self.substitution)

    def item(self, use: ItemUse) -> ItemUse:
        trait = use.trait and TraitRef(
            use.trait.path, tuple(map(self.argument, use.trait.arguments))
        )
        self_type = use.self_type and self.type(use.self_type)
        return ItemUse(use.path, self_type, trait, tuple(map(self.argument, use.arguments)))

    def term(self, term: t.Term) -> t.Term:
        @cache
        def fill(each: t.Term) -> t.Term:
            return self._own(t.map_children(each, fill))

        return fill(term)

    def contract(self, contract: WrittenContract) -> WrittenContract:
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
                use = self.item(callee.item)
                callee = Callee(use, callee.is_unsafe, self.resolve(use))
                return evolve(term, callee=callee, types=tuple(map(self.type, term.types)))
            case t.Projected(_, _, step):
                return evolve(term, step=evolve(step, type=term.type))
            case t.Literal(_, constant):
                return evolve(term, constant=self._constant(constant))
        return term

    def _constant(self, constant: mir.Constant) -> mir.Constant:
        value: mir.Value | None
        match value := constant.value:
            case ConstParameter():
                value = substitute_constant(value, self.substitution)
            case ItemUse():
                value = self.item(value)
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


def match_item(pattern: ItemUse, use: ItemUse) -> dict[str, Argument] | None:
    """What the pattern's generic parameters must stand for, for it to be that use."""
    if pattern.path != use.path or use.path.crate is None:
        return None
    return match_arguments(_arguments(pattern), _arguments(use))


def _arguments(use: ItemUse) -> list[Argument]:
    return [use.self_type, *(use.trait.arguments if use.trait else ()), *use.arguments]


def match_arguments(patterns: list[Argument], given: list[Argument]) -> dict[str, Argument] | None:
    bound: dict[str, Argument] = {}
    pending = [(patterns, given)]
    while pending:
        for pattern, argument in zip(*pending.pop(), strict=False):
            if isinstance(pattern, ConstParameter):
                fits = bound.setdefault(pattern.name, argument) == argument
            elif not isinstance(pattern, Type) or not isinstance(argument, Type):
                fits = pattern == argument
            elif pattern.kind is Kind.PARAMETER:
                fits = bound.setdefault(pattern.text, argument.identity) == argument.identity
            elif pattern.parts or pattern.constants:
                fits = (pattern.kind, pattern.path) == (argument.kind, argument.path)
                fits &= pattern.kind is not Kind.TUPLE or len(pattern.parts) == len(argument.parts)
                pending.append(([*pattern.parts], [*argument.parts]))
                pending.append(([*pattern.constants], [*argument.constants]))
            else:
                fits = pattern.identity == argument.identity
            if not fits:
                return None
    return bound
