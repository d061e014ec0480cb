"""Reads a function's arguments out of Z3's model."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.body import Body
from pcg.mir.paths import std
from pcg.mir.types import ConstParameter, Kind, Type
from viper_encoder import silver as v
from viper_encoder.values.model.shapes import NOW, Form, Shapes, ValueShape
from viper_encoder.values.smt.solver import Solver
from viper_encoder.values.trace import lists, terms
from viper_encoder.values.trace.chains import chain_of, term_of
from viper_encoder.values.trace.slicing import NeededSteps
from viper_encoder.values.witness import samples
from viper_encoder.values.witness.samples import Sample

LONGEST_REPEATED = 1 << 16
_LONGEST_LISTED = 64
_DEEPEST = 8
_SHORT, _SMALL = 4, 16
_WRAPPERS = {std("rc::Rc"), std("sync::Arc")}
_CELLS = {std("cell::Cell"), std("cell::RefCell")}


class Inputs:
    def __init__(self, needed: NeededSteps, body: Body, shapes: Shapes, solver: Solver) -> None:
        self.needed, self.shapes, self.solver, self._body = needed, shapes, solver, body
        trace = needed.trace
        roots = {each.name for each in (*trace.inputs, *trace.parameters.values()) if each}
        parts = (term_of(chain) for chain in sorted(needed.chains) if chain[0] in roots)
        own = [each for each in parts if trace.sort_of(each) == v.INT]
        lengths = [each for each in own if isinstance(each, v.Application)]
        limits = (LONGEST_REPEATED, _LONGEST_LISTED, _SMALL, _SHORT)
        wished = [[v.at_most(each, v.Integer(limit)) for each in lengths] for limit in limits]
        wished.append([terms.between(v.Integer(-_SMALL), x, v.Integer(_SMALL)) for x in own])
        self.wishes = [solver.flag(v.conjoin(each)) for each in wished if each]
        """Flags for arguments that are easy to write and to read, the most pressing first."""

    def matters(self, term: v.Expression) -> bool:
        """What no check depends on can have the plainest value of its type."""
        chain = chain_of(term)
        if chain is None:
            return True
        return any(chain[: len(each)] == each[: len(chain)] for each in self.needed.chains)

    def read(self) -> tuple[samples.Arguments, v.Expression]:
        """Also gives the claim that the arguments have those values."""
        reader = _Reader(self)
        for name, variable in self.needed.trace.parameters.items():
            reader.constants[name] = number = self.solver.value(variable)
            reader.claims.append(v.equal(variable, v.Integer(number)))
        values: list[Sample] = []
        for local, term in zip(self._body.arguments, self.needed.trace.inputs, strict=True):
            type_ = self._body.variables[local].type
            own = term if term and self.matters(term) else None
            if type_.kind is Kind.MUT_REF:  # The term is that of its target.
                values.append(samples.Holder(type_, reader.sample(own, type_.target, 0)))
            else:
                values.append(reader.sample(own, type_, 0))
        arguments = samples.Arguments(tuple(values), tuple(reader.constants.items()))
        return arguments, terms.conjoin(*reader.claims)


class _Reader:
    """A term of None stands for a value that does not matter."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._shapes, self._trace = inputs, inputs.shapes, inputs.needed.trace
        self.constants: dict[str, int] = {}
        self.claims: list[v.Expression] = []

    def sample(self, term: v.Expression | None, type_: Type, depth: int) -> Sample:
        shape = self._shapes.of(type_)
        if depth > _DEEPEST:
            return samples.Anything(type_)
        if type_.kind is Kind.SHARED_REF:
            return samples.Holder(type_, self.sample(term, type_.target, depth))
        if type_.kind is Kind.MUT_REF:
            now = self._part(term, 0, NOW)
            return samples.Holder(type_, self.sample(now, type_.target, depth))
        if type_.kind is Kind.BOX or type_.path in _WRAPPERS:
            return samples.Holder(type_, self.sample(term, type_.target, depth + 1))
        if type_.path in _CELLS:
            return samples.Holder(type_, self.sample(None, type_.target, depth + 1))
        if shape.is_scalar:
            return samples.Number(type_, self._scalar(term, shape))
        if shape.form is Form.LIST:
            return self._list(term, type_, shape, depth)
        is_data = shape.form is Form.DATA and type_.kind is not Kind.CLOSURE
        if is_data and self._shapes.is_defined(type_) and self._shapes.variants(type_):
            return self._record(term, type_, depth)
        return samples.Anything(type_)

    def _number(self, term: v.Expression | None, default: int = 0) -> int:
        return default if term is None else self._inputs.solver.value(term)

    def _cases(self, term: v.Expression | None) -> Sequence[v.Constructor]:
        return self._trace.sorts[self._trace.sort_of(term)].constructors if term else ()

    def _part(self, term: v.Expression | None, case: int, index: int) -> v.Expression | None:
        cases = self._cases(term)
        part = v.Destructor(term, cases[case].parts[index].name) if term and cases else None
        return part if part and self._inputs.matters(part) else None

    def _scalar(self, term: v.Expression | None, shape: ValueShape) -> int:
        number = self._number(term)
        if shape.form is Form.BOOL:
            self.claims += [term if number else terms.not_(term)] if term else []
            return number
        integer = shape.integer
        if not integer.minimum <= number <= integer.maximum or (
            integer.name == "char" and 0xD800 <= number <= 0xDFFF
        ):
            number = 0
        self.claims += [v.equal(term, v.Integer(number))] if term else []
        return number

    def _list(
        self, term: v.Expression | None, type_: Type, shape: ValueShape, depth: int
    ) -> Sample:
        fixed = self._shapes.fixed_length(shape)
        given = self.constants.get(fixed.name) if isinstance(fixed, ConstParameter) else fixed
        if type_.kind is Kind.ARRAY and given is None:
            return samples.Anything(type_)
        length = max(0, self._number(term and lists.length(term)) if given is None else given)
        self.claims += [v.equal(lists.length(term), v.Integer(length))] if term else []
        item = (type_ if type_.parts else shape.type).target if shape.type.parts else None
        has_contents = term is not None and self._inputs.matters(v.Destructor(term, "#"))
        if length > _LONGEST_LISTED or (length > _SHORT and not has_contents):
            # No element is fixed, so the failure has to follow whatever they are.
            plainest = self.sample(None, item, depth + 1) if item else None
            return samples.Repeated(type_, plainest, length)
        places = [
            lists.at(term, v.Integer(at)) if term and has_contents else None for at in range(length)
        ]
        if item is not None:
            return samples.Items(type_, tuple(self.sample(at, item, depth + 1) for at in places))
        content = _as_text([self._number(each, ord("a")) for each in places])
        pairs = zip(places, content.encode(), strict=True)
        self.claims += (v.equal(place, v.Integer(byte)) for place, byte in pairs if place)
        return samples.Text(type_, content)

    def _record(self, term: v.Expression | None, type_: Type, depth: int) -> Sample:
        variants = self._shapes.variants(type_)
        at = min(range(len(variants)), key=lambda each: len(variants[each].fields))
        if term and len(cases := self._cases(term)) > 1:
            tests = [v.Discriminator(term, case.name) for case in cases]
            at = next((n for n, test in enumerate(tests) if self._number(test)), at)
            self.claims.append(tests[at])
        fields = (
            self.sample(self._part(term, at, index), each.type, depth + 1)
            for index, each in enumerate(variants[at].fields)
        )
        return samples.Record(type_, variants[at], tuple(fields))


def _as_text(numbers: Sequence[int]) -> str:
    """As many bytes of UTF-8, of which the same ones continue a character, where that can be."""
    characters: list[str] = []
    for number in numbers:
        width = len(characters[-1].encode()) if characters else 4
        if 0x80 <= number < 0xC0 and width < 4:
            characters[-1] = "é€🦀"[width - 1]
        else:
            characters.append(chr(number) if 0 <= number < 0x80 else "a")
    return "".join(characters)
