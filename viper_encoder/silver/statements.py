"""Silver statements. There is no `assume`: what a proof takes on trust, it inhales by a rule."""

from __future__ import annotations

from typing import ClassVar

from attrs import field, frozen

from viper_encoder.silver.expressions import Binding, Expression, FieldAccess, Variable


@frozen(slots=False)
class Traced:
    """What the printer starts a line for."""

    origin: object = field(default=None, kw_only=True, eq=False, repr=False)
    """Handed back with the printed line. None stands for the origin of what encloses it."""
    comment: str = field(default="", kw_only=True)
    """Any text. It is printed after a statement or a clause, and above a declaration."""


@frozen(slots=False)
class Clause(Traced):
    """One `requires`, `ensures` or `invariant`."""

    assertion: Expression


@frozen(slots=False)
class Declare(Traced):
    binding: Binding
    value: Expression | None = None


@frozen(slots=False)
class Assign(Traced):
    target: Variable | FieldAccess
    value: Expression


@frozen(slots=False)
class Call(Traced):
    method: str
    arguments: tuple[Expression, ...] = ()
    targets: tuple[Variable, ...] = ()


@frozen(slots=False)
class OnAssertion(Traced):
    """A keyword and an assertion."""

    keyword: ClassVar[str]
    assertion: Expression


@frozen(slots=False)
class Inhale(OnAssertion):
    keyword = "inhale"
    rule: str = field(default="", kw_only=True)
    """The trusted rule of which this is an instance."""


@frozen(slots=False)
class Exhale(OnAssertion):
    keyword = "exhale"


@frozen(slots=False)
class Assert(OnAssertion):
    keyword = "assert"


@frozen(slots=False)
class Fold(OnAssertion):
    keyword = "fold"


@frozen(slots=False)
class Unfold(OnAssertion):
    keyword = "unfold"


@frozen(slots=False)
class Apply(OnAssertion):
    keyword = "apply"


@frozen(slots=False)
class Package(Traced):
    wand: Expression
    body: tuple[Statement, ...] = ()


@frozen(slots=False)
class If(Traced):
    condition: Expression
    body: tuple[Statement, ...]
    otherwise: tuple[Statement, ...] = ()


@frozen(slots=False)
class Label(Traced):
    name: str
    invariants: tuple[Clause, ...] = ()


@frozen(slots=False)
class Goto(Traced):
    label: str


@frozen(slots=False)
class Comment(Traced):
    """A line of its own."""

    text: str


@frozen(slots=False)
class SmokePoint(Traced):
    """A point at which `assert false` must not be provable. It is not printed."""


Statement = (
    Declare | Assign | Call | OnAssertion | Package | If | Label | Goto | Comment | SmokePoint
)
