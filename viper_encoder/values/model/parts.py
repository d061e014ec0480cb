"""Takes symbolic values apart, puts them together, and turns them into Silver terms.

That an integer lies within its type is said when the integer is first looked at.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cached_property
from typing import TypeVar, cast

from attrs import evolve

from pcg.mir.types import ConstParameter, Type
from viper_encoder import silver as v
from viper_encoder.values.model.log import Log
from viper_encoder.values.model.shapes import END, NOW, Form, Shapes, ValueShape
from viper_encoder.values.model.symbolic import (
    MOVED,
    Built,
    FunctionValue,
    JoinedValue,
    Moved,
    Packed,
    Patched,
    Prophecy,
    Scalar,
    Sequence,
    Tag,
    Value,
)
from viper_encoder.values.trace import lists, terms
from viper_encoder.values.trace.chains import chain_of, contents_of, topic_of

_Found = TypeVar("_Found")

# Of a longer list of constants, only the length and the range of the elements are kept.
LONGEST_LITERAL = 32


class Parts:
    def __init__(self, shapes: Shapes, log: Log, function: str) -> None:
        self._function = function
        self.shapes = shapes
        self.log = log
        self.parameters: dict[str, v.Variable] = {}
        """The function's const parameters."""
        self._fixed: dict[Hashable, Packed] = {}

    def unknown(self, shape: ValueShape, name: str = "any", cause: str = "") -> Value:
        if shape.is_record and not shape.cases[0].fields:
            return Built(shape, 0, ())
        return Packed(self.log.unknown(name, shape.sort, cause), shape)

    def fixed(self, key: Hashable, shape: ValueShape, name: str, cause: str = "") -> Packed:
        """An unknown that is the same each time, such as `T::SIZE`."""
        if (key, shape) not in self._fixed:
            self._fixed[key, shape] = Packed(self.log.symbol(name, shape.sort, None, cause), shape)
        return self._fixed[key, shape]

    @cached_property
    def _constant_types(self) -> Mapping[str, Type]:
        return self.shapes.definitions.constant_types(self._function)

    def parameter(self, parameter: ConstParameter, shape: ValueShape | None) -> Scalar:
        """`shape` is what the use expects, if it knows."""
        if declared := self._constant_types.get(parameter.name):
            shape = self.shapes.of(declared)
        if parameter.name not in self.parameters:
            self.parameters[parameter.name] = self.log.symbol(parameter.name, v.INT)
        variable = self.parameters[parameter.name]
        if shape and shape.form is Form.INTEGER:
            return self.scalar(Packed(variable, shape))
        is_bool = shape is not None and shape.form is Form.BOOL
        return Scalar(v.unequal(variable, terms.ZERO), v.BOOL) if is_bool else Scalar(variable)

    def conform(self, value: Value, shape: ValueShape) -> Value:
        """The value as one of that shape. It is lost if the two do not fit: behind `dyn`, say."""
        if isinstance(value, Moved):
            return value
        if (value.sort if isinstance(value, Scalar) else value.shape.sort) == shape.sort:
            return value
        if isinstance(value, Scalar) and shape.form is Form.BOOL:
            # The dump gives no type for a const parameter, which is then taken for an integer.
            return Scalar(terms.decide(v.unequal(value.term, terms.ZERO)), v.BOOL)
        is_borrow = not isinstance(value, Scalar) and value.shape.form is Form.BORROW
        if is_borrow and shape.form is Form.BORROW:
            target = shape.cases[0].fields[NOW]
            pair = (self.field(value, 0, NOW), self.field(value, 0, END))
            return Built(shape, 0, tuple(self.conform(each, target) for each in pair))
        return self.unknown(shape)

    def open(self, value: Value) -> Value:
        """Makes a variable of a prophecy. Any other value stays as it is."""
        if not isinstance(value, Prophecy):
            return value
        if value.variable is None:
            value.variable = self.log.symbol(value.name, value.shape.sort, None, value.cause, True)
        if value.length is None:
            return Packed(value.variable, value.shape)
        return self.sized(value.variable, value.shape, value.length, value.guard)

    def sized(
        self, contents: v.Expression, shape: ValueShape, length: v.Expression, guard: v.Expression
    ) -> Sequence:
        """A list of which only the length is known."""
        claim = v.equal(lists.length(contents), length)
        self.log.fact(guard, claim, "range", contents_of(contents) or contents)
        return Sequence(shape, length, contents)

    def settle(self, value: Value) -> Value:
        """Makes variables of all its prophecies, so that it can be kept outside the state."""
        if isinstance(value, Built) and value.prophecies:
            for prophecy in _prophecies_in(value):
                self.open(prophecy)
        elif isinstance(value, Prophecy):
            self.open(value)
        return value

    def scalar(self, value: Value) -> Scalar:
        match value := self.open(value):
            case Scalar():
                return value
            case Packed(term, shape, guard) if shape.form is Form.INTEGER:
                claim = self.log.within(shape.integer, term)
                self.log.fact(guard, claim, "range", topic_of(term))
                return Scalar(term)
            case Packed(term, shape):
                return Scalar(term, shape.sort)
            case Tag():
                return Scalar(self._discriminant(value))
            case JoinedValue():
                return self._once(value, "scalar", self._either_scalar)
        raise TypeError(f"{type(value).__name__} is no integer or Boolean")

    def term(self, value: Value) -> v.Expression:
        return self.scalar(value).term

    def _either_scalar(self, choice: JoinedValue) -> Scalar:
        then, otherwise = self.scalar(choice.then), self.scalar(choice.otherwise)
        term = terms.choose(choice.condition, then.term, otherwise.term)
        masks = [known_bits(then), known_bits(otherwise)]
        bits = None if masks[0] is None or masks[1] is None else masks[0] | masks[1]
        name = self.log.shorten if then.sort == v.BOOL else self.log.define
        return Scalar(name(choice.name, then.sort, term), then.sort, bits)

    def _once(
        self, choice: JoinedValue, key: Hashable, find: Callable[[JoinedValue], _Found]
    ) -> _Found:
        """The joins within it come first, since a long `match` nests them too deep to recurse."""
        memo, pending = self.log.memo, [choice]
        while (choice, key) not in memo:
            last = pending[-1]
            sides = (each for each in (last.then, last.otherwise) if isinstance(each, JoinedValue))
            if inner := next((each for each in sides if (each, key) not in memo), None):
                pending.append(inner)
            else:
                memo[last, key] = find(pending.pop())
        return cast(_Found, memo[choice, key])

    def test(self, value: Value, case: int) -> v.Expression:
        """Whether an enum has that variant."""
        match value := self.open(value):
            case Built():
                return v.boolean(value.case == case)
            case Packed(term, shape):
                constructor = shape.cases[case].constructor
                return v.TRUE if shape.is_record else v.Discriminator(term, constructor)
            case JoinedValue():
                return self._once(value, case, lambda each: self._either_test(each, case))
        raise TypeError(f"{type(value).__name__} has no variants")

    def _either_test(self, choice: JoinedValue, case: int) -> v.Expression:
        tests = (self.test(choice.then, case), self.test(choice.otherwise, case))
        name = f"{choice.name}_is{choice.shape.cases[case].stem}"
        return self.log.shorten(name, v.BOOL, terms.choose(choice.condition, *tests))

    def is_number(self, value: Value, number: int) -> v.Expression:
        """As an arm of a `match` tests it."""
        if isinstance(value, Tag):
            numbers = [case.definition.discriminant for case in value.of.cases]
            if number in numbers:
                return self.test(value.subject, numbers.index(number))
        scalar = self.scalar(value)
        if scalar.sort == v.BOOL:
            return scalar.term if number else terms.not_(scalar.term)
        return v.equal(self.log.shorten("value", v.INT, scalar.term), v.Integer(number))

    def _discriminant(self, tag: Tag) -> v.Expression:
        numbers = [case.definition.discriminant for case in tag.of.cases]
        if not numbers or None in numbers:
            return self.term(self.hidden(tag.subject, "discriminant", tag.shape))
        *others, last = (v.Integer(each or 0) for each in numbers)
        term: v.Expression = last
        for case in reversed(range(len(others))):
            term = terms.choose(self.test(tag.subject, case), others[case], term)
            term = self.log.shorten("discriminant", v.INT, term)
        return term

    def field(self, value: Value, case: int, index: int) -> Value:
        """The value is taken to have that variant."""
        found = self._field(value, case, index)
        if found is None:
            assert isinstance(value, Built | JoinedValue)
            return self.fixed("absent", value.shape.cases[case].fields[index], "absent")
        return found

    def _field(self, value: Value, case: int, index: int) -> Value | None:
        match value := self.open(value):
            case Moved():
                return value
            case Built():
                return value.fields[index] if value.case == case else None
            case Packed(term, shape, guard):
                own = shape.cases[case]
                part = Packed(v.Destructor(term, own.parts[index]), own.fields[index], guard)
                if shape.keeps_length and index == END:
                    length = self.sequence(self.field(value, 0, NOW)).length
                    return self.sized(part.term, part.shape, length, guard)
                return part
            case JoinedValue():
                key = (case, index)
                return self._once(value, key, lambda each: self._either_field(each, case, index))
        raise TypeError(f"{type(value).__name__} has no fields")

    def _either_field(self, choice: JoinedValue, case: int, index: int) -> Value | None:
        then = self._field(choice.then, case, index)
        otherwise = self._field(choice.otherwise, case, index)
        if then is None or otherwise is None:
            return then or otherwise
        own = choice.shape.cases[case]
        name = f"{choice.name}_{own.parts[index]}"
        return self.merge(choice.condition, then, otherwise, own.fields[index], name)

    def now(self, borrow: Value) -> Value:
        return self.field(borrow, 0, NOW)

    def end(self, borrow: Value) -> Value:
        return self.field(borrow, 0, END)

    def with_field(self, value: Value, case: int, index: int, part: Value) -> Value:
        if isinstance(value, Moved):
            return value
        assert not isinstance(value, Scalar)
        count = len(value.shape.cases[case].fields)
        fields = (part if at == index else self.field(value, case, at) for at in range(count))
        code = value.code if isinstance(value, Built) else None
        return Built(value.shape, case, tuple(fields), code)

    def hidden(self, value: Value, key: Hashable, shape: ValueShape) -> Value:
        """A field of a type whose definition is not known. It reads the same each time."""
        match value := self.open(value):
            case Patched(_, base, fields):
                return (
                    self.conform(fields[key], shape)
                    if key in fields
                    else self.hidden(base, key, shape)
                )
            case Packed(v.Variable(name) | v.Destructor(_, name)) if not self.log.is_enclosed:
                hint = f"{name.partition('$')[0]}_{key[-1] if isinstance(key, tuple) else key}"
                if chain_of(value.term):
                    return self.fixed((value.term, key), shape, hint)
            case JoinedValue():

                def either(each: JoinedValue) -> Value:
                    sides = (self.hidden(side, key, shape) for side in (each.then, each.otherwise))
                    return self.merge(each.condition, next(sides), next(sides), shape, each.name)

                return self._once(value, ("hidden", key, shape), either)
        return self.unknown(shape)

    def with_hidden(self, value: Value, owner: ValueShape, key: Hashable, part: Value) -> Value:
        if isinstance(value, Patched):
            return evolve(value, fields={**value.fields, key: self.settle(part)})
        return (
            value
            if value is MOVED
            else Patched(owner, self.settle(value), {key: self.settle(part)})
        )

    def sequence(self, value: Value) -> Sequence:
        match value := self.open(value):
            case Sequence():
                return value
            case Packed(term, shape, guard):
                if (fixed := self.fixed_length(shape)) is not None:
                    return evolve(self.sized(term, shape, fixed, guard), guard=guard)
                bounds = terms.between(
                    terms.ZERO, length := lists.length(term), v.Integer(shape.longest)
                )
                self.log.fact(guard, bounds, "range", topic_of(length))
                return Sequence(shape, length, term, guard)
            case JoinedValue():
                return self._once(value, "sequence", self._either_sequence)
        raise TypeError(f"{type(value).__name__} is no list")

    def fixed_length(self, shape: ValueShape) -> v.Expression | None:
        match self.shapes.fixed_length(shape):
            case int(number):
                return v.Integer(number)
            case ConstParameter() as parameter:
                return self.parameter(parameter, self.shapes.of(self.shapes.usize)).term
        return None

    def _either_sequence(self, choice: JoinedValue) -> Sequence:
        then, otherwise = self.sequence(choice.then), self.sequence(choice.otherwise)
        length, contents = then.length, then.contents
        if length != otherwise.length:
            either = terms.choose(choice.condition, length, otherwise.length)
            length = self.log.define(f"{choice.name}_len", v.INT, either)
        if contents != otherwise.contents:
            either = terms.choose(choice.condition, self.contents(then), self.contents(otherwise))
            contents = self.log.define(choice.name, choice.shape.sort, either)
        guard = terms.choose(choice.condition, then.guard, otherwise.guard)
        return Sequence(choice.shape, length, contents, self.log.shorten("real", v.BOOL, guard))

    def contents(self, sequence: Sequence) -> v.Expression:
        items, shape = sequence.contents, sequence.shape
        if not isinstance(items, tuple):
            return items
        if len(items) > LONGEST_LITERAL:
            table = self.fixed(items, shape, "table").term
            self.sized(table, shape, sequence.length, v.TRUE)
            return table
        term = lists.empty(shape.sort)
        for item in items:
            term = lists.push(term, self.pack(item, shape.item))
        return self.log.shorten("items", shape.sort, term)

    def merge(
        self, condition: v.Expression, then: Value, otherwise: Value, shape: ValueShape, name: str
    ) -> Value:
        if then is otherwise or then == otherwise:
            return then
        if then is MOVED or otherwise is MOVED:
            return MOVED
        if (condition := terms.decide(condition)) in (v.TRUE, v.FALSE):
            return then if condition == v.TRUE else otherwise
        then, otherwise = self.conform(then, shape), self.conform(otherwise, shape)
        case = common_case(then, otherwise, shape)
        if case is None:
            return JoinedValue(shape, condition, self.settle(then), self.settle(otherwise), name)
        own = shape.cases[case]
        fields = tuple(
            self.merge(
                condition,
                self.field(then, case, at),
                self.field(otherwise, case, at),
                own.fields[at],
                name if shape.form is Form.BORROW else f"{name}_{own.parts[at]}",
            )
            for at in range(len(own.fields))
        )
        codes = {each.code if isinstance(each, Built) else None for each in (then, otherwise)}
        return Built(shape, case, fields, codes.pop() if len(codes) == 1 else None)

    def pack(self, value: Value, shape: ValueShape) -> v.Expression:
        """The value as one term."""
        match value := self.open(self.conform(value, shape)):
            case _ if shape.is_scalar and value is not MOVED:
                return self.term(value)
            case Packed() | Sequence() | JoinedValue() if shape.form is Form.LIST:
                return self.contents(self.sequence(value))
            case Packed():
                return value.term
            case Built():
                own = value.shape.cases[value.case]
                term = v.apply(own.constructor, *map(self.pack, value.fields, own.fields))
                return self.log.shorten("whole", shape.sort, term)
            case JoinedValue():
                return self._once(value, "packed", self._either_term)
            case FunctionValue() if value.callee.item.is_certain:
                return self.fixed(value.callee, shape, "function").term
        return self.log.unknown("any", shape.sort)

    def _either_term(self, choice: JoinedValue) -> v.Expression:
        both = (self.pack(each, choice.shape) for each in (choice.then, choice.otherwise))
        return self.log.define(
            choice.name, choice.shape.sort, terms.choose(choice.condition, *both)
        )


def common_case(one: Value, other: Value, shape: ValueShape) -> int | None:
    """The variant that both are known to have, if either has been taken apart."""
    if isinstance(one, Built) and isinstance(other, Built):
        return one.case if one.case == other.case else None
    return 0 if shape.is_record and (isinstance(one, Built) or isinstance(other, Built)) else None


def known_bits(scalar: Scalar) -> int | None:
    number = terms.number(scalar.term)
    return scalar.bits if number is None else number if number >= 0 else None


def _prophecies_in(value: Built) -> Iterator[Prophecy]:
    """In a fixed order, unlike the set."""
    for each in value.fields:
        if isinstance(each, Prophecy):
            yield each
        elif isinstance(each, Built) and each.prophecies:
            yield from _prophecies_in(each)
