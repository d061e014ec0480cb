"""Finds the steps and variables of a trace that some terms depend on.

Leaving out a fact can lose a proof, but never gain one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from viper_encoder import silver as v
from viper_encoder.silver.trees import children
from viper_encoder.values.trace import terms
from viper_encoder.values.trace.chains import (
    ALWAYS,
    CONTENTS_LINK,
    Chain,
    chain_of,
    chains_in,
    overlap,
)
from viper_encoder.values.trace.steps import Claim, Fact, Obligation, Symbol, Trace


class NeededSteps:
    """Grows as it is given more terms."""

    def __init__(self, trace: Trace, goals: Iterable[Obligation] | None = None) -> None:
        """Any other obligation is kept only where it may help. Without goals, nothing is."""
        self.trace = trace
        self.steps: set[Claim] = set()
        self.symbols: dict[str, Symbol] = {}
        self.chains: dict[Chain, None] = {}
        self._sources: dict[str, frozenset[Chain]] = {}
        self._waiting: defaultdict[str, list[tuple[Chain, Claim]]] = defaultdict(list)
        self._about_terms: defaultdict[v.Expression, list[Claim]] = defaultdict(list)
        kept: dict[Claim, None] = dict.fromkeys(goals or ())
        for step in trace.steps if goals is not None else ():
            if not isinstance(step, Fact | Obligation) or step in kept:
                continue
            if isinstance(step, Fact) and step.about == ALWAYS:
                kept[step] = None
            elif isinstance(step, Fact) and step.about and not isinstance(step.about, tuple):
                self._about_terms[step.about].append(step)
            elif chains := self._topics(step):
                for chain in chains:
                    self._waiting[chain[0]].append((chain, step))
            elif terms.decide(step.claim) != v.TRUE:
                kept[step] = None
        for step in kept:
            self.keep(step)

    @property
    def claims(self) -> list[Claim]:
        """Its steps, in their order."""
        return sorted(self.steps, key=lambda step: step.order)

    def _topics(self, step: Claim) -> Iterable[Chain]:
        if isinstance(step, Fact) and isinstance(step.about, tuple):
            # An equation between two prophecies tells as much of either.
            others = chains_in(step.claim) if step.rule == "resolve" else ()
            suffix = step.about[-1:] if step.about[-1] == CONTENTS_LINK else ()
            return [step.about, *(c + suffix for c in others if self._is_prophecy(c[0]))]
        return self.sources(step.claim) or self.sources(step.guard)

    def sources(self, term: v.Expression) -> frozenset[Chain]:
        """The chains of unknowns that the term is made from."""
        pending = [chain[0] for chain in chains_in(term)]
        while pending:
            symbol = self.trace.symbols.get(pending[-1])
            if symbol and symbol.definition and symbol.name not in self._sources:
                names = {chain[0] for chain in chains_in(symbol.definition)}
                if missing := [name for name in names if self._is_open(name)]:
                    pending += missing
                    continue
                self._sources[symbol.name] = self._known_sources(symbol.definition)
            pending.pop()
        return self._known_sources(term)

    def _is_prophecy(self, name: str) -> bool:
        return name in self.trace.symbols and self.trace.symbols[name].is_prophecy

    def _is_open(self, name: str) -> bool:
        symbol = self.trace.symbols.get(name)
        return symbol is not None and symbol.definition is not None and name not in self._sources

    def _known_sources(self, term: v.Expression) -> frozenset[Chain]:
        own = (chain for chain in chains_in(term) if chain[0] in self.trace.symbols)
        return frozenset().union(*(self._sources.get(chain[0], (chain,)) for chain in own))

    def mentions(self, term: v.Expression) -> bool:
        """Whether the term has a variable, and nothing but what is needed already."""
        own = list(chains_in(term))
        is_test = isinstance(term, v.Discriminator)
        return bool(own) and all(
            chain in self.chains or (is_test and any(overlap(chain, each) for each in self.chains))
            for chain in own
        )

    def keep(self, step: Claim) -> None:
        self.steps.add(step)
        self.need([step.guard, step.claim])

    def need(self, roots: Iterable[v.Expression]) -> None:
        pending = list(roots)
        while pending:
            term = pending.pop()
            if (chain := chain_of(term)) is None:
                pending += children(term)
                for step in self._about_terms.pop(term, ()) if self._about_terms else ():
                    self.steps.add(step)
                    pending += (step.guard, step.claim)
            elif chain not in self.chains and (symbol := self.trace.symbols.get(chain[0])):
                self.chains[chain] = None
                pending += self._woken(chain, symbol)

    def _woken(self, chain: Chain, symbol: Symbol) -> Iterator[v.Expression]:
        if symbol.name not in self.symbols:
            self.symbols[symbol.name] = symbol
            yield from [symbol.definition] if symbol.definition else []
        for topic, step in self._waiting.get(chain[0], ()):
            if step not in self.steps and overlap(topic, chain):
                self.steps.add(step)
                yield from (step.guard, step.claim)
