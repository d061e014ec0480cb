"""Calls within specifications. A pure function is a Silver function without a body, and what is
known of it is inhaled by each proof that uses it; see `axioms`.

A recursive one has three names. `len` unfolds to `len_1`, that to `len_0`, and that no further.
All three are equal. A quantifier is triggered by `len_0`, so that any of them brings it up.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from attrs import evolve

from pcg.errors import UnsupportedError
from pcg.mir.body import Span
from pcg.mir.callees import Callee
from pcg.mir.paths import std
from pcg.mir.types import BOOL, Kind
from pcg.specs import terms as t
from pcg.specs.contracts import Marker, Signature, SpecificationError, WrittenContract
from pcg.specs.pure import PureFunction, PureFunctions
from viper_encoder import silver as v
from viper_encoder.contracts import axioms, quantifiers
from viper_encoder.contracts.axioms import FUEL
from viper_encoder.contracts.data import snapshot
from viper_encoder.contracts.reader import Reader, TermBindings
from viper_encoder.contracts.reality import Reality
from viper_encoder.encode.names import identifier
from viper_encoder.values import terms
from viper_encoder.values.equality import PARTIAL_EQ, has_list, structural_call
from viper_encoder.values.library import interpreter
from viper_encoder.values.library.catalogue import library
from viper_encoder.values.memory import PathState
from viper_encoder.values.paths import Path
from viper_encoder.values.run import CallFrame, Run, Site
from viper_encoder.values.shapes import NOW
from viper_encoder.values.symbolic import Value
from viper_encoder.values.trace import Doubt, Fact, Obligation, TraceStep

_COMPARISONS = (PARTIAL_EQ, std("cmp::PartialOrd"))


class Applications:
    def __init__(self, run: Run, frame: CallFrame, functions: PureFunctions) -> None:
        self.run = run
        self.functions = functions
        self.reality = Reality(run)
        self.reader = Reader(run, frame, self)
        self.own: PureFunction | None = None
        """The function that is being proved, if it is pure."""
        self.fuel: dict[PureFunction, int] = {}
        """For the functions whose axiom is being stated."""
        self.observer: Callable[[PureFunction, TermBindings], None] | None = None
        """Is shown each application."""
        self.demands_preconditions = True
        self.comparisons_made = 0
        self.comparing: set[PureFunction] = set()
        """Those whose definitions compare values of a type parameter."""
        self.trigger_functions = {"at"}
        self._declared: dict[tuple[PureFunction, int], v.Function] = {}
        self._lowest: dict[str, str] = {}
        self._used: list[PureFunction] = []
        self._comparisons: dict[object, PureFunction] = {}
        self._span = frame.body.span

    @property
    def declarations(self) -> list[v.Function]:
        return [*self.reality.declarations, *self._declared.values()]

    def as_trigger(self, term: v.Expression) -> v.Expression:
        if not isinstance(term, v.Application):
            return term
        arguments = tuple(map(self.as_trigger, term.arguments))
        return evolve(term, name=self._lowest.get(term.name, term.name), arguments=arguments)

    def name(self, function: PureFunction, fuel: int = FUEL) -> str:
        fuel = fuel if self.functions.is_recursive(function) else FUEL
        if (function, fuel) not in self._declared:
            shapes, names, types = self.run.shapes, self.run.trace.names, function.signature
            preferred = identifier(function.name) + ("" if fuel == FUEL else f"_{fuel}")
            name = names.claim(("pure", function, fuel), preferred)
            parameters = tuple(
                v.Binding(names.claim(("parameter", at), f"p{at}"), shapes.of(each).sort)
                for at, each in enumerate(types.parameters)
            )
            sort = shapes.of(types.result).sort
            self._declared[function, fuel] = v.Function(name, parameters, sort, rule="pure")
            self.trigger_functions.add(name)
            self._lowest[name] = self.name(function, 0)
        return self._declared[function, fuel].name

    def apply(self, function: PureFunction, arguments: Sequence[Value]) -> Value:
        """It depends on the present target of a `&mut` alone."""
        run, reader, packed = self.run, self.reader, []
        if run.shapes.owns_borrow(function.signature.result.identity):
            raise UnsupportedError(f"the pure function `{function.name}`, which returns a `&mut`")
        types = function.signature.parameters
        for value, type_, declared in zip(
            arguments, types, function.declared or types, strict=True
        ):
            shape = run.shapes.of(type_)
            value = snapshot(run, value, declared, shape, NOW)
            packed.append(quantifiers.name_of(reader, run.algebra.pack(value, shape), shape))
            self.reality.note(value, packed[-1], shape, reader.given)
        self._used.append(function)
        term = v.apply(self.name(function, self.fuel.get(function, FUEL)), *packed)
        return self.reality.value(term, run.shapes.of(function.signature.result))

    def state_axioms(self) -> None:
        """Of the functions that have been applied since the last time."""
        memo = self.run.trace.memo
        while self._used:
            if (key := ("axioms", self._used.pop(0))) not in memo:
                memo[key] = None
                axioms.state(self, key[1])

    def call(self, site: Site, span: Span | None = None) -> Value:
        """A contract of std may make further calls, which have no span of their own."""
        assert site.callee
        self._span = span = span or self._span
        types = Signature(tuple(each or BOOL for each in site.types), site.result)
        function = self.functions.of_callee(site.callee, types, span)
        if function is None:
            if (known := structural_call(self.run, site) or self._std(site)) is not None:
                return known
            function = self._comparison(site.callee, types, span)
        reader, scope = self.reader, TermBindings(site.arguments)
        if reader.demands is not None and self.demands_preconditions:
            observer, self.observer = self.observer, None
            for clause in function.contract.of(Marker.REQUIRES):
                reader.demand(reader.read(clause.term, scope).holds)
            self.observer = observer
        result = self.apply(function, site.arguments)
        if observer := self.observer:
            self.observer = None
            observer(function, evolve(scope, result=result))
            self.observer = observer
        return result

    def _comparison(self, callee: Callee, types: Signature, span: Span) -> PureFunction:
        """`==` or `<` of a type parameter. Each use of the contract reads it with its own type."""
        item = callee.item
        is_generic = item.self_type and item.self_type.kind in (Kind.PARAMETER, Kind.ASSOCIATED)
        if not (
            is_generic
            and item.trait
            and item.trait.path in _COMPARISONS
            and types.result.kind is Kind.BOOL
        ):
            raise SpecificationError(
                f"`{item.path.name}` is called in a specification or a pure function, but it is "
                "not pure: mark it `#[pure]`, or if it is another crate's, do so in an "
                "`#[extern_spec]`",
                span,
            )
        self.comparisons_made += 1
        made = PureFunction(
            f"{item.self_type}::{item.path.name}", types, WrittenContract(), None, span
        )
        return self._comparisons.setdefault(item, made)

    def _std(self, site: Site) -> Value | None:
        """Runs a contract of std aside. What it checks must hold for the call to be defined."""
        run, reader, trace = self.run, self.reader, self.run.trace
        assert site.callee
        found = library().contract(site.callee.item, site.result, run.shapes.usize)
        if not found or site.callee.target or any(x and x.kind is Kind.MUT_REF for x in site.types):
            return None
        outer = run.memory.state, run.is_assumed, run.is_surveying, trace.steps, trace.memo
        run.memory.state, run.is_assumed, run.is_surveying = PathState(Path(), {}), True, False
        steps: list[TraceStep] = []
        trace.steps, trace.memo = steps, {}
        try:
            result = interpreter.apply(run, site, *found)
        finally:
            run.memory.state, run.is_assumed, run.is_surveying, trace.steps, trace.memo = outer
        is_lent = any(each and run.shapes.owns_borrow(each) for each in site.types)
        if is_lent and any(isinstance(step, Doubt) for step in steps):
            return None  # It may have run a destructor.
        shapes = [run.shapes.of(each or BOOL) for each in site.types]
        are_real = map(self.reality.condition, site.arguments, shapes, [v.TRUE] * len(site.types))
        pairs = list(zip(are_real, site.types, strict=True))
        # The range of a part rests on the values that it is taken from, and not on an index.
        wholes = [each for each, type_ in pairs if not (type_ and t.plain(type_).integer)]
        passed = [each for each, _ in pairs]
        for step in steps:
            if isinstance(step, Obligation):
                passed.append(terms.implies(step.guard, step.claim))
                reader.demand(passed[-1])
            elif isinstance(step, Fact):
                is_part = (step.rule == "range" and step.about is not None) or _is_element(step)
                premises = [reader.given, *wholes, *([] if is_part else passed), step.guard]
                guard = terms.conjoin(*dict.fromkeys(c for p in premises for c in v.conjuncts(p)))
                trace.fact(guard, step.claim, step.rule, step.about)
        if result and not any(map(has_list, shapes)):
            result = self.reality.only_if(terms.conjoin(*(each for each, _ in pairs)), result)
        return result or reader.value(t.Panic(site.result), TermBindings(()))


def _is_element(fact: Fact) -> bool:
    return fact.rule == "range" and isinstance(fact.claim, v.Application)
