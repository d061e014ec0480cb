"""Reads a function's arguments out of Z3's model, and writes them as Rust."""

from __future__ import annotations

from collections.abc import Sequence

from pcg.mir.definitions import Variant
from pcg.mir.paths import std
from pcg.mir.types import STATIC, UNIT, Argument, ConstParameter, Kind, Type
from viper_encoder import silver as v
from viper_encoder.values import lists, terms
from viper_encoder.values.chains import chain_of
from viper_encoder.values.checks import Counterexample
from viper_encoder.values.run import Run
from viper_encoder.values.shapes import NOW, Form, ValueShape
from viper_encoder.values.slicing import NeededSteps
from viper_encoder.values.solver import NoAnswerError, Solver
from viper_encoder.values.symbolic import Packed

_LONGEST_LISTED = 64
_LONGEST_REPEATED = 1 << 16
_DEEPEST = 8
_SHORT, _SMALL = 4, 16
_PRELUDE = (std("option::Option"), std("result::Result"))
_WRAPPERS = {std("rc::Rc"), std("sync::Arc")}
_OPAQUE = {std("cell::Cell"), std("cell::RefCell")}
_UNWRITTEN = ".."


class Inputs:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._body = run.subject.body
        self._terms = [each.term if isinstance(each, Packed) else None for each in run.inputs]
        self._needed = NeededSteps(run.trace)
        self.wishes: list[v.Variable] = []
        """Flags for arguments that are easy to write and to read, the most pressing first."""
        self._wished: list[list[v.Expression]] = []

    def choose(self, needed: NeededSteps) -> None:
        """Notes which parts of the arguments matter."""
        self._needed = needed
        roots = {chain[0] for term in self._terms if term and (chain := chain_of(term))}
        roots.update(each.name for each in self._run.algebra.parameters.values())
        integers = self._run.trace.integers
        own = [t for t in integers if (c := chain_of(t)) and c[0] in roots and c in needed.chains]
        own.sort(key=lambda term: chain_of(term) or ())
        lengths = [each for each in own if isinstance(each, v.Application)]
        self._wished = [
            [v.at_most(each, v.Integer(_LONGEST_REPEATED)) for each in lengths],
            [v.at_most(each, v.Integer(_LONGEST_LISTED)) for each in lengths],
            [v.at_most(each, v.Integer(_SHORT)) for each in lengths],
            [v.at_most(v.Integer(-_SMALL), each) for each in own]
            + [v.at_most(each, v.Integer(_SMALL)) for each in own],
        ]

    def declare(self, solver: Solver) -> None:
        self.wishes = [solver.flag(v.conjoin(each)) for each in self._wished if each]
        solver.declare(self._run.algebra.parameters.values())
        solver.declare(term for term in self._terms if term and self.matters(term))

    def matters(self, term: v.Expression) -> bool:
        """What no check depends on can have the plainest value of its type."""
        chain = chain_of(term)
        if chain is None:
            return True
        return any(chain[: len(each)] == each[: len(chain)] for each in self._needed.chains)

    def read(self, solver: Solver) -> tuple[Counterexample, v.Expression]:
        """Also gives the claim that the arguments have those values."""
        run, body = self._run, self._body
        reader = _Reader(run, solver, self)
        generics: dict[str, Argument] = {}
        for name, variable in run.algebra.parameters.items():
            generics[name] = number = solver.value(variable)
            reader.claims.append(v.equal(variable, v.Integer(number)))
        reader.generics = generics
        invocation = body.definitions.invocation(body.name, generics)
        texts = []
        for local, term in zip(body.arguments, self._terms, strict=True):
            type_ = body.variables[local].type
            is_mutable = type_.kind is Kind.MUT_REF
            own = term if term and self.matters(term) else None
            text = reader.text(own, type_.target if is_mutable else type_, 0)
            reader.is_writable &= not is_mutable or type_.target.kind is not Kind.STR
            texts.append("&mut " * is_mutable + text)
            is_static = any(body.regions.signature.get(r) == STATIC for r in type_.regions)
            reader.is_writable &= not is_static or type_.text == "&str"
        names = (body.variables[at].name or f"argument {at}" for at in body.arguments)
        call = f"{invocation}({', '.join(texts)})" if invocation and reader.is_writable else None
        arguments = (*zip(names, texts, strict=True), *((n, str(x)) for n, x in generics.items()))
        return Counterexample(arguments, call), terms.conjoin(*reader.claims)


class _Reader:
    """A term of None stands for a value that does not matter."""

    def __init__(self, run: Run, solver: Solver, inputs: Inputs) -> None:
        self._shapes = run.shapes
        self._solver = solver
        self._inputs = inputs
        self.generics: dict[str, Argument] = {}
        self.claims: list[v.Expression] = []
        self.is_writable = True

    def _number(self, term: v.Expression | None, default: int = 0) -> int:
        try:
            return default if term is None else self._solver.value(term)
        except NoAnswerError:  # No fact mentions it.
            return default

    def _part(self, term: v.Expression | None, name: str) -> v.Expression | None:
        part = term and v.Destructor(term, name)
        return part if part and self._inputs.matters(part) else None

    def _give_up(self) -> str:
        self.is_writable = False
        return _UNWRITTEN

    def text(self, term: v.Expression | None, type_: Type, depth: int) -> str:
        shape, path = self._shapes.of(type_), type_.path
        if depth > _DEEPEST:
            return self._give_up()
        if type_.kind is Kind.SHARED_REF:
            return "&" * (type_.target.kind is not Kind.STR) + self.text(term, type_.target, depth)
        if type_.kind is Kind.MUT_REF:
            now = self._part(term, shape.cases[0].parts[NOW])
            self.is_writable &= type_.target.kind is not Kind.STR
            return f"&mut {self.text(now, type_.target, depth)}"
        if type_.kind is Kind.BOX or path in _WRAPPERS:
            self.is_writable &= type_.target.kind is not Kind.STR
            owner = "Box" if type_.kind is Kind.BOX else str(path)
            return f"{self._of_std(owner)}::new({self.text(term, type_.target, depth + 1)})"
        if shape.form in (Form.INTEGER, Form.BOOL):
            self.is_writable &= type_.kind is not Kind.ADT
            return self._scalar(term, shape)
        if shape.form is Form.LIST:
            return self._list(term, type_, shape, depth)
        if (
            shape.form is Form.DATA
            and self._shapes.is_defined(type_)
            and type_.kind is not Kind.CLOSURE
        ):
            return self._data(term, type_, shape, depth)
        if path in _OPAQUE:
            return f"{self._of_std(str(path))}::new({self.text(None, type_.target, depth + 1)})"
        is_unit = type_.kind is Kind.PARAMETER and type_.text.isidentifier()
        return "0.0" if type_.kind is Kind.FLOAT else "()" if is_unit else self._give_up()

    def _of_std(self, text: str) -> str:
        self.is_writable &= self._shapes.definitions.has_std
        return text

    def _scalar(self, term: v.Expression | None, shape: ValueShape) -> str:
        number = self._number(term)
        if shape.form is Form.BOOL:
            self.claims += [term if number else terms.not_(term)] if term else []
            return "true" if number else "false"
        integer = shape.integer
        if not integer.minimum <= number <= integer.maximum or (
            integer.name == "char" and 0xD800 <= number <= 0xDFFF
        ):
            number = 0
        self.claims += [v.equal(term, v.Integer(number))] if term else []
        return f"'{_escaped(chr(number))}'" if integer.name == "char" else str(number)

    def _list(self, term: v.Expression | None, type_: Type, shape: ValueShape, depth: int) -> str:
        fixed = self._shapes.fixed_length(shape)
        given = self.generics.get(fixed.name) if isinstance(fixed, ConstParameter) else fixed
        length = given if isinstance(given, int) else self._number(term and lists.length(term))
        length = length if length >= 0 else 0
        self.is_writable &= fixed is None or isinstance(given, int)
        self.claims += [v.equal(lists.length(term), v.Integer(length))] if term else []
        item = shape.type.target if shape.type.parts else None
        if item is not None and type_.parts:
            item = type_.target
        has_contents = term is not None and self._inputs.matters(v.Destructor(term, "#"))
        if length > _LONGEST_LISTED or (length > _SHORT and not has_contents):
            return self._long_list(type_, item, length)
        places = [
            lists.at(term, v.Integer(at)) if term and has_contents else None for at in range(length)
        ]
        if item is None:
            return self._string(type_, places)
        listed = ", ".join(self.text(each, item, depth + 1) for each in places)
        return f"{self._of_std('vec!') if type_.kind is Kind.ADT else ''}[{listed}]"

    def _long_list(self, type_: Type, item: Type | None, length: int) -> str:
        """No element is fixed, so the failure has to follow whatever they are."""
        is_empty = item is not None and (item.identity == UNIT or item.kind is Kind.PARAMETER)
        self.is_writable &= length <= _LONGEST_REPEATED or (is_empty and type_.kind is not Kind.ADT)
        if item is None:
            return self._of_std(f'{"&" * (type_.kind is Kind.STR)}"a".repeat({length})')
        self.is_writable &= is_empty or item.kind in (Kind.INTEGER, Kind.BOOL, Kind.FLOAT)
        prefix = self._of_std("vec!") if type_.kind is Kind.ADT else ""
        return f"{prefix}[{self.text(None, item, 0)}; {length}]"

    def _string(self, type_: Type, places: Sequence[v.Expression | None]) -> str:
        content = _as_text([self._number(each, ord("a")) for each in places])
        pairs = zip(places, content.encode(), strict=True)
        self.claims += (v.equal(place, v.Integer(byte)) for place, byte in pairs if place)
        literal = f'"{"".join(map(_escaped, content))}"'
        return literal if type_.kind is Kind.STR else self._of_std(f"String::from({literal})")

    def _data(self, term: v.Expression | None, type_: Type, shape: ValueShape, depth: int) -> str:
        variants = self._shapes.variants(type_)
        at = min(range(len(variants)), key=lambda each: len(variants[each].fields))
        if term and len(variants) > 1:
            tests = [v.Discriminator(term, case.constructor) for case in shape.cases]
            at = next((n for n, test in enumerate(tests) if self._number(test)), at)
            self.claims.append(tests[at])
        variant = variants[at]
        texts = [
            self.text(self._part(term, part), each.type, depth + 1)
            for part, each in zip(shape.cases[at].parts, variant.fields, strict=True)
        ]
        if type_.kind is Kind.TUPLE:
            return f"({', '.join(texts)}{',' * (len(texts) == 1)})"
        name = self._constructor(type_, variant)
        if not variant.fields:
            return name if variant.is_unit else f"{name} {{}}"
        if variant.fields[0].name.isdecimal():
            return f"{name}({', '.join(texts)})"
        pairs = (f"{each.name}: {text}" for each, text in zip(variant.fields, texts, strict=True))
        return f"{name} {{ {', '.join(pairs)} }}"

    def _constructor(self, type_: Type, variant: Variant) -> str:
        assert type_.path
        if type_.path in _PRELUDE:
            return variant.name or ""
        written = self._shapes.definitions.spelling(type_.path)
        is_open = len(type_.path.segments) == 1 or all(each.is_public for each in variant.fields)
        self.is_writable &= written is not None and is_open
        return "::".join([written or type_.path.name, *filter(None, [variant.name])])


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


def _escaped(character: str) -> str:
    if character in "\\'\"":
        return f"\\{character}"
    is_plain = " " <= character <= "~" or character in "é€🦀"
    return character if is_plain else f"\\u{{{ord(character):x}}}"
