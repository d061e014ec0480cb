"""Silver expressions. As in Silver itself, an assertion is an expression that may name resources.

`operations` has a constructor for each operator. Here and in the statements, nodes have no slots,
with which attrs would be slower to make them and to pickle them.
"""

from __future__ import annotations

from enum import Enum

from attrs import frozen

from viper_encoder.silver.sorts import Sort


class Operator(Enum):
    """Each value shows how the operator is written, with `{}` for an operand."""

    TRUE = "true"
    FALSE = "false"
    NULL = "null"
    RESULT = "result"
    WRITE = "write"
    NO_PERMISSION = "none"
    WILDCARD = "wildcard"

    CONDITIONAL = "{} ? {} : {}"
    IFF = "{} <==> {}"
    IMPLIES = "{} ==> {}"
    OR = "{} || {}"
    """Takes two operands or more, as does `AND`."""
    AND = "{} && {}"
    NOT = "!{}"
    EQUAL = "{} == {}"
    UNEQUAL = "{} != {}"
    LESS = "{} < {}"
    AT_MOST = "{} <= {}"
    GREATER = "{} > {}"
    AT_LEAST = "{} >= {}"

    ADD = "{} + {}"
    SUBTRACT = "{} - {}"
    MULTIPLY = "{} * {}"
    DIVIDE = "{} \\ {}"
    """Euclidean, like `MODULO`, whose result is never negative. Rust's round towards zero."""
    MODULO = "{} % {}"
    NEGATE = "-{}"
    FRACTION = "{}/{}"

    LENGTH = "|{}|"
    INDEX = "{}[{}]"
    UPDATE = "{}[{} := {}]"
    TAKE = "{}[..{}]"
    DROP = "{}[{}..]"
    SLICE = "{}[{}..{}]"
    RANGE = "[{}..{})"
    CONCATENATE = "{} ++ {}"
    IN = "{} in {}"
    UNION = "{} union {}"
    INTERSECTION = "{} intersection {}"
    DIFFERENCE = "{} setminus {}"
    SUBSET = "{} subset {}"
    KEYS = "domain({})"

    ACCESS = "acc({})"
    PARTIAL_ACCESS = "acc({}, {})"
    WAND = "{} --* {}"
    UNFOLDING = "unfolding {} in {}"

    # An enum's own hash is written in Python, and the printer asks for it at every node.
    __hash__ = object.__hash__


@frozen(slots=False)
class Integer:
    value: int


@frozen(slots=False)
class Variable:
    name: str


@frozen(slots=False)
class Binding:
    """Introduces a variable: a parameter, a result, a local, or a quantifier's."""

    name: str
    sort: Sort

    @property
    def variable(self) -> Variable:
        return Variable(self.name)


@frozen(slots=False)
class Operation:
    operator: Operator
    operands: tuple[Expression, ...] = ()


@frozen(slots=False)
class Application:
    """Of a function, a predicate, a constructor or a macro."""

    name: str
    arguments: tuple[Expression, ...] = ()
    sort: Sort | None = None
    """Stated only where Silver cannot infer it: `(None(): Option[Int])`."""


@frozen(slots=False)
class FieldAccess:
    receiver: Expression
    field: str


@frozen(slots=False)
class Destructor:
    """A part of an `adt`'s value: `slot.value`."""

    receiver: Expression
    part: str


@frozen(slots=False)
class Discriminator:
    """Whether an `adt`'s value was made by a constructor: `slot.isSome`."""

    receiver: Expression
    constructor: str


@frozen(slots=False)
class Collection:
    """`Seq(1, 2)` or `Set[Int]()`. A map starts empty, and is filled by updates."""

    sort: Sort
    """Its arguments may be left out if there are elements."""
    elements: tuple[Expression, ...] = ()


@frozen(slots=False)
class Old:
    operand: Expression
    label: str | None = None


@frozen(slots=False)
class Let:
    name: str
    value: Expression
    body: Expression


@frozen(slots=False)
class Quantifier:
    is_universal: bool
    bindings: tuple[Binding, ...]
    triggers: tuple[tuple[Expression, ...], ...]
    body: Expression


Expression = (
    Integer
    | Variable
    | Operation
    | Application
    | FieldAccess
    | Destructor
    | Discriminator
    | Collection
    | Old
    | Let
    | Quantifier
)
