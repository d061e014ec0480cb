"""Evaluates the expressions of a contract. `silver_templates/std/README.md` lists the functions."""

from __future__ import annotations

from collections.abc import Callable

from attrs import define, evolve, field

from pcg.mir.statements import Operator
from pcg.mir.types import ConstParameter, Type, integer_type
from viper_encoder import silver as v
from viper_encoder.silver import Operator as Op
from viper_encoder.silver.trees import substitute
from viper_encoder.values.evaluate import measures, room, text
from viper_encoder.values.evaluate.run import Run
from viper_encoder.values.model import arithmetic
from viper_encoder.values.model.algebra import Algebra
from viper_encoder.values.model.memory import Address, Slot
from viper_encoder.values.model.moves import IntoElement, Window
from viper_encoder.values.model.shapes import Form, ValueShape
from viper_encoder.values.model.symbolic import (
    MOVED,
    Built,
    Moved,
    Packed,
    Patched,
    Scalar,
    Tag,
    Value,
    boolean,
)
from viper_encoder.values.std.catalogue import library
from viper_encoder.values.std.patterns import Bindings
from viper_encoder.values.trace import terms, theories

_INTEGER_OPERATORS: dict[Op, Callable[..., v.Expression]] = {
    Op.ADD: terms.add,
    Op.SUBTRACT: terms.subtract,
    Op.MULTIPLY: terms.multiply,
    Op.NEGATE: lambda operand: terms.subtract(terms.ZERO, operand),
    Op.DIVIDE: arithmetic.euclidean_quotient,
    Op.MODULO: arithmetic.euclidean_remainder,
}
_LOGICAL_OPERATORS: dict[Op, Callable[..., v.Expression]] = {
    Op.AND: terms.conjoin,
    Op.OR: terms.disjoin,
    Op.NOT: terms.not_,
    Op.IMPLIES: lambda condition, claim: terms.implies(terms.decide(condition), claim),
    Op.IFF: v.equal,
}
_WINDOWS = (Op.TAKE, Op.DROP, Op.SLICE)
_TYPED_OPERATORS = {each.value.lower(): each for each in Operator}


@define
class StdBindings:
    run: Run
    bindings: Bindings
    slots: dict[str, Slot]
    borrowed: set[str] = field(factory=set)
    cause: str = ""

    def term(self, node: v.Expression) -> v.Expression:
        return self.run.algebra.term(self.value(node, None))

    def address(self, node: v.Expression) -> Address | None:
        """None if the expression is no place."""
        match node:
            case v.Variable(name) if name in self.slots:
                return Address(self.slots[name])
            case v.Destructor(receiver, name) | v.FieldAccess(receiver, name) if (
                base := self.address(receiver)
            ):
                return base.part(*_part(base.shape, name))
            case v.Operation(Op.INDEX, (items, index)) if base := self.address(items):
                return base.then(IntoElement(self.term(index)), base.shape.item)
            case v.Operation(op, (items, *bounds)) if op in _WINDOWS and (
                base := self.address(items)
            ):
                length = self.run.algebra.sequence(self.run.memory.read(base)).length
                ends = [self.term(each) for each in bounds]
                ends = [terms.ZERO, *ends] if op is Op.TAKE else [*ends, length]
                return base.then(Window(*ends[:2]), self.run.shapes.resizable(base.shape))
        return None

    def value(self, node: v.Expression, shape: ValueShape | None, name: str = "any") -> Value:
        """`shape` is what the context expects. A constructor needs it."""
        run, algebra = self.run, self.run.algebra
        if address := self.address(node):
            value = run.memory.read(address)
            if isinstance(node, v.Variable) and node.name in self.borrowed:
                run.memory.write(address, MOVED)
            return value
        match node:
            case v.Integer():
                return Scalar(node)
            case v.Variable(constant):
                return self._constant(constant)
            case v.Discriminator(receiver, variant):
                owner = self.address(receiver)
                case = owner.shape.case_named(variant) if owner else None
                assert owner and case is not None
                return boolean(algebra.test(run.memory.read(owner), case))
            case v.Operation():
                return self._operation(node, shape)
            case v.Collection(_, elements) if shape:
                items = tuple(self.value(each, shape.item) for each in elements)
                return algebra.literal(run.shapes.resizable(shape), items)
            case v.Application("any", ()) if shape:
                return algebra.unknown(shape, name, self.cause)
            case v.Application():
                return self._application(node, shape)
        raise ValueError(f"a contract cannot hold {node}")

    def _constant(self, name: str) -> Value:
        given, usize = self.bindings[name], self.run.shapes.of(self.run.shapes.usize)
        if isinstance(given, ConstParameter):
            return self.run.algebra.parameter(given, usize)
        return (
            Scalar(v.Integer(given)) if isinstance(given, int) else self.run.algebra.unknown(usize)
        )

    def _operation(self, node: v.Operation, shape: ValueShape | None) -> Value:
        algebra, op, operands = self.run.algebra, node.operator, node.operands
        if op is Op.LENGTH:
            return Scalar(algebra.sequence(self.value(operands[0], None)).length)
        if op is Op.CONCATENATE:
            return algebra.append(*(self.value(each, shape) for each in operands))
        if op is Op.UPDATE:
            whole = algebra.sequence(self.value(operands[0], shape))
            item = self.value(operands[2], whole.shape.item)
            return algebra.with_element(whole, self.term(operands[1]), item)
        if op is Op.CONDITIONAL:
            condition = terms.decide(self.term(operands[0]))
            if condition in (v.TRUE, v.FALSE):
                return self.value(operands[1 + (condition == v.FALSE)], shape)
            then, otherwise = (self.value(each, shape) for each in operands[1:])
            if shape is None or shape.is_scalar:
                first, second = algebra.scalar(then), algebra.scalar(otherwise)
                return Scalar(terms.choose(condition, first.term, second.term), first.sort)
            return algebra.merge(condition, then, otherwise, shape, "result")
        given = [self.term(each) for each in operands]
        if op in _INTEGER_OPERATORS:
            return Scalar(_INTEGER_OPERATORS[op](*given))
        if op in _LOGICAL_OPERATORS:
            return boolean(_LOGICAL_OPERATORS[op](*given))
        return boolean(v.Operation(op, tuple(given)))

    def _application(self, node: v.Application, shape: ValueShape | None) -> Value:
        run, algebra, name, arguments = self.run, self.run.algebra, node.name, node.arguments
        if definition := library().definitions.get(name):
            given = dict(zip(definition.parameters, arguments, strict=True))
            return self.value(substitute(definition.body, given), shape)
        if name == "new" or name[0].isupper():
            assert shape
            case = shape.case_named(None if name == "new" else name)
            assert case is not None
            pairs = zip(arguments, shape.cases[case].fields, strict=True)
            return Built(shape, case, tuple(algebra.conform(self.value(*p), p[1]) for p in pairs))
        if name == "lend":
            source = self.address(arguments[0])
            assert source and shape
            return run.memory.lend(source, shape, "target")
        first = arguments[0]
        if isinstance(first, v.Variable) and isinstance(type_ := self._type(first.name), Type):
            return self._of_type(name, type_, arguments[1:])
        return self._of_values(name, arguments, shape)

    def _type(self, name: str) -> object:
        plain = {"usize": self.run.shapes.usize, "u8": integer_type("u8")}
        return plain.get(name) or self.bindings.get(name)

    def _of_type(self, name: str, type_: Type, arguments: tuple[v.Expression, ...]) -> Value:
        run, shape = self.run, self.run.shapes.of(type_)
        if name == "longest":
            return Scalar(v.Integer(run.shapes.longest(type_)))
        if name == "size":
            return Scalar(measures.size(run, type_, self.cause))
        if name == "has_room":
            count, capacity = self.term(arguments[0]), room.capacity(run.shapes, type_)
            room.assume_size(run, type_.path.name if type_.path else "", capacity.elements, count)
            return boolean(v.at_most(count, v.Integer(capacity.most)))
        if name == "ordered":
            return boolean(v.boolean(measures.is_ordered(run.shapes, type_)))
        if name == "compares":
            query = self._type(arguments[0].name) if isinstance(arguments[0], v.Variable) else None
            assert isinstance(query, Type)
            return boolean(v.boolean(measures.compares(run, type_, query)))
        if name in ("range_start", "range_stop"):
            length = self.term(arguments[1]) if name == "range_stop" else None
            found = measures.bound(run, type_, self.value(arguments[0], shape), length)
            usize = run.shapes.of(run.shapes.usize)
            return Scalar(found) if found else run.algebra.unknown(usize, "bound", self.cause)
        if name in ("log2", "log10"):
            most, base = shape.integer.maximum, int(name.removeprefix("log"))
            return Scalar(measures.logarithm(run, most, base, self.term(arguments[0])))
        if name in ("least", "most", "bits"):
            integer = shape.integer
            numbers = {"least": integer.minimum, "most": integer.maximum, "bits": integer.bits}
            return Scalar(v.Integer(numbers[name]))
        own = run.arithmetic(shape)
        given = [run.algebra.scalar(self.value(each, shape)) for each in arguments]
        if name == "fits":
            return boolean(own.fits(given[0].term))
        if name == "wrap":
            return Scalar(own.wrap(given[0].term))
        return own.not_(*given) if name == "invert" else own.apply(_TYPED_OPERATORS[name], *given)

    def _of_values(
        self, name: str, arguments: tuple[v.Expression, ...], shape: ValueShape | None
    ) -> Value:
        run, algebra = self.run, self.run.algebra
        if name == "repeat" and shape:
            item = self.value(arguments[0], shape.item)
            return algebra.repeat(shape, item, self.term(arguments[1]))
        if name == "any" and shape:
            contents = run.log.unknown("items", shape.sort, self.cause)
            return algebra.sized(contents, shape, self.term(arguments[0]), run.guard)
        values = [self.value(each, None) for each in arguments]
        if name == "sized":
            return evolve(algebra.sequence(values[0]), length=algebra.term(values[1]))
        if name == "number":
            return arithmetic.as_integer(algebra.scalar(values[0]))
        if name in text.FUNCTIONS:
            return text.FUNCTIONS[name](run, *values)
        if name in theories.functions():
            return _of_theory(algebra, name, values, shape)
        owner = self.address(arguments[0])
        assert shape and owner
        if name == "discriminant" and shape.form is Form.INTEGER:
            return Tag(algebra.settle(values[0]), owner.shape, shape)
        if name == "written":
            value = values[0]
            while isinstance(value, Patched) and len(value.fields) == 1:
                (value,) = value.fields.values()
            return evolve(
                algebra.sequence(algebra.conform(value, shape)), length=algebra.term(values[1])
            )
        return algebra.unknown(shape, name, self.cause)


def _of_theory(algebra: Algebra, name: str, values: list[Value], shape: ValueShape | None) -> Value:
    packed = [
        x.term if isinstance(x, Scalar) else algebra.pack(x, x.shape)
        for x in values
        if not isinstance(x, Moved)
    ]
    term, sort = v.apply(name, *packed), theories.functions()[name][1].sort
    return Packed(term, shape) if shape and sort not in (v.INT, v.BOOL) else Scalar(term, sort)


def _part(shape: ValueShape, name: str) -> tuple[int, int]:
    """`x.start` and `x._0` are fields, and `x.Some` is the one field of that variant."""
    if (case := shape.case_named(name)) is not None:
        return case, 0
    return 0, [each.name for each in shape.cases[0].definition.fields].index(name.removeprefix("_"))
