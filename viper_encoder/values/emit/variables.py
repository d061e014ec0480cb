"""Gives the method its variables. A value that is never needed whole has one for each part:

    self.at < len(self.text)        self_at < self_text_len

So most proofs are about integers alone, and need no `adt` and no axiom.
"""

from __future__ import annotations

from collections import defaultdict

from viper_encoder import silver as v
from viper_encoder.encode.names import Names
from viper_encoder.silver.trees import map_children
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import LENGTH_LINK, TEST_LINK, Chain, chain_of
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.trace.steps import Symbol


class PlainVariables:
    def __init__(self, needed: NeededSteps, names: Names) -> None:
        self._sorts = needed.trace.sorts
        self._names = names
        self._replacements: dict[Chain, v.Expression] = {}
        self._parts: defaultdict[str, list[Chain]] = defaultdict(list)
        for chain in needed.chains:
            is_whole = needed.symbols[chain[0]].definition is not None
            prefixes = (chain[:length] for length in range(1, len(chain) + 1))
            shortest = chain[:1] if is_whole else next(p for p in prefixes if p in needed.chains)
            if shortest not in self._parts[chain[0]]:
                self._parts[chain[0]].append(shortest)

    def declare(self, symbol: Symbol) -> tuple[list[v.Binding], list[v.Statement]]:
        """The variables that stand for it, and what is known of them."""
        bindings: dict[v.Binding, None] = {}
        facts: dict[v.Expression, None] = {}
        for chain in sorted(self._parts[symbol.name]):
            is_test = chain[-1].startswith(TEST_LINK)
            name, sort = self._describe(symbol, chain[: len(chain) - is_test])
            if not is_test:
                binding = v.Binding(self._names.claim(chain, name), sort)
                self._replacements[chain] = binding.variable
            else:
                binding, fact = self._declare_test(chain, name, sort)
                facts.update(dict.fromkeys(v.conjuncts(fact) and [fact]))
            bindings[binding] = None
        return list(bindings), [v.Inhale(each, rule="range") for each in facts]

    def _declare_test(
        self, chain: Chain, name: str, sort: v.Sort
    ) -> tuple[v.Binding, v.Expression]:
        cases = self._sorts[sort].variants
        at = [case.name for case in self._sorts[sort].constructors].index(
            chain[-1].removeprefix(TEST_LINK)
        )
        key = (*chain[:-1], TEST_LINK)
        if len(cases) == 2:
            binding = v.Binding(self._names.claim(key, f"{name}_is{cases[1]}"), v.BOOL)
            self._replacements[chain] = binding.variable if at else v.not_(binding.variable)
            return binding, v.TRUE
        binding = v.Binding(self._names.claim(key, f"{name}_variant"), v.INT)
        self._replacements[chain] = v.equal(binding.variable, v.Integer(at))
        return binding, terms.between(terms.ZERO, binding.variable, v.Integer(len(cases) - 1))

    def _describe(self, symbol: Symbol, chain: Chain) -> tuple[str, v.Sort]:
        name, sort = symbol.hint, symbol.sort
        for link in chain[1:]:
            if link == LENGTH_LINK:
                return f"{name}_len", v.INT
            own = self._sorts[sort]
            is_target = own.is_borrow and link == own.constructors[0].parts[0].name
            name, sort = name if is_target else f"{name}_{link.lstrip('_')}", own.part(link).sort
        return name, sort

    def rewrite(self, term: v.Expression) -> v.Expression:
        if (chain := chain_of(term)) and chain in self._replacements:
            return self._replacements[chain]
        if isinstance(term, v.Operation) and term.operator is v.Operator.NOT:
            return v.not_(self.rewrite(term.operands[0]))
        return map_children(term, self.rewrite)
