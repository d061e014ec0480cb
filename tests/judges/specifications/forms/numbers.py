"""Numbers that keep their bounds by arithmetic, a test, a loop, a lemma or a macro."""

from __future__ import annotations

from attrs import evolve, frozen

from tests.judges.specifications.clauses import lies_in, mathematical, plainly_in
from tests.judges.specifications.functions import Function, Parameter
from tests.judges.specifications.scope import Scope
from tests.judges.specifications.text import Line, Text, assertion, fill, fill_both
from tests.judges.specifications.types import MOST, Borrowed, Number, Type

STOP = Text("std::process::exit(0)", "crate::stop()")
# Each is `@e`, also in a clause, where `@e` need not fit its type. `@c` is any condition.
_DETOURS = (
    "@e",
    "[@e][0]",
    "(@e, 0).0",
    "(if @c { [@e] } else { [0] })[0]",
    "(if @c { (@e, 0) } else { (0, 0) }).0",
    "(match Some(@e) { Some(it) => it, None => 0 })",
)


@frozen
class Step:
    """An operation on `@a` and `@b`, which reads the same in code and in a clause."""

    meant: str
    written: str
    """Other than what was meant, if it slipped."""
    operands: tuple[Number, ...]


def step(scope: Scope, wanted: Number) -> Step:
    """One that gives a number in these bounds, if its operands are in theirs."""
    low, high, rng = wanted.low, wanted.high, scope.rng
    up, down = rng.randint(0, min(high, 9)), rng.randint(0, min(MOST - low, 9))
    half, share = rng.randint(0, low), rng.randint(0, high - low)
    ways = [
        ("(@a + @k)", up, [(low - up, high - up)]),
        ("(@a - @k)", down, [(low + down, high + down)]),
        ("(@k - @a)", high, [(0, high - low)]),
        ("(@a * @k)", 2, [((low + 1) // 2, high // 2)]),
        ("(@a / @k)", 2, [(low * 2, high * 2 + 1)]),
        ("(@a + @b + @k)", 0, [(half, half + share), (low - half, high - half - share)]),
        ("(if @a > @k { @k } else { @a })", high, [(low, MOST)]),
        (f"(@a % @k + {low})", min(high - low + 1, MOST), [(0, MOST)]),
        (f"((@a & @k) + {low})", 2 ** ((high - low + 1).bit_length() - 1) - 1, [(0, MOST)]),
        ("(@a >> @k)", 1, [(low * 2, high * 2 + 1)]),
    ]
    clipped = [(t, k, [Number(max(a, 0), min(b, MOST)) for a, b in own]) for t, k, own in ways]
    text, constant, operands = rng.choice(
        [way for way in clipped if all(each.low <= each.high for each in way[2])]
    )
    written = constant + (constant < MOST and scope.slips())
    return Step(fill(text, k=constant), fill(text, k=written), tuple(operands))


def arithmetic(scope: Scope, kind: Type) -> str | None:
    if not isinstance(kind, Number):
        return None
    own = step(scope, kind)
    names = dict(zip("ab", map(scope.variable, own.operands), strict=False))
    if scope.chance(0.3):
        remark(scope, own.meant, names)
    return scope.bind(fill(own.written, **names), kind)


def remark(scope: Scope, template: str, names: dict[str, str]) -> None:
    """Asserts something of a term that is true whatever its value, and so must teach nothing."""
    term = fill_both(template, **{key: mathematical(name) for key, name in names.items()})
    detour = fill_both(scope.rng.choice(_DETOURS), e=term, c=f"{names['a']} != 77")
    scope.add(assertion(fill_both("@e <= 255" if "-" in template else "@e >= 0", e=detour)))


def tested(scope: Scope, kind: Type) -> str | None:
    if not isinstance(kind, Number) or kind.is_any:
        return None
    name = scope.variable(Number())
    wider, other = scope.perhaps_wider(kind), scope.default(kind)
    ways = [
        f"if {plainly_in(wider, name).specified} {{ {name} }} else {{ {other} }}",
        f"match {name} {{ it @ {wider.low}..={wider.high} => it, _ => {other} }}",
        f"{name}.max({wider.low}).min({wider.high})",
        f"{name}.clamp({wider.low}, {wider.high})",
    ]
    return scope.bind(scope.rng.choice(ways), kind)


def converted(scope: Scope, kind: Type) -> str | None:
    """A number that passes through another type."""
    if not isinstance(kind, Number):
        return None
    ways = ["((@x as u32 + 256) as u8)", "(@x as i8 as u8)", "(u16::from(@x) as u8)"]
    if kind.low == 0 and kind.high > 0:
        ways += ["byte_or(false, Some(@x))", "byte_or(@x, None::<bool>)"]
    return scope.bind(fill(scope.rng.choice(ways), x=scope.variable(kind)), kind)


def counted(scope: Scope, kind: Type) -> str | None:
    """A number that a loop moves towards a bound."""
    if not isinstance(kind, Number):
        return None
    name, rounds = scope.bind(scope.value(kind), kind, is_mutable=True), scope.fresh("i")
    wider = scope.perhaps_wider(kind)
    moves = [f"if {name} < {wider.high} {{ {name} += 1; }}"] * (wider.low == kind.low)
    moves += [f"if {name} > {wider.low} {{ {name} -= 1; }}"] * (wider.high == kind.high)
    opening = scope.rng.choice(
        [
            [f"for _ in 0..{MOST + 1} {{"],
            [f"for _ in [0u8; {MOST + 1}].iter() {{"],
            [f"let mut {rounds} = 0u32;", f"while {{ {rounds} < {MOST + 1} }} {{"],
        ]
    )
    scope.add(*opening, assertion(lies_in(scope.rng, kind, name), "body_invariant"))
    scope.add(scope.rng.choice(moves), *[f"{rounds} += 1;"] * (len(opening) - 1), "}")
    return name


def _term(scope: Scope, wanted: Number, depth: int) -> tuple[str, Text]:
    """As code, and as the clause that the code was meant to be."""
    if depth == 0:
        name = scope.parameter(wanted) or scope.literal(wanted)
        return name, mathematical(name)
    own = step(scope, wanted)
    parts = [_term(scope, each, scope.rng.randrange(depth)) for each in own.operands]
    code, meant = (dict(zip("ab", side, strict=False)) for side in zip(*parts, strict=True))
    return fill(own.written, **code), fill_both(own.meant, **meant)


def formula(scope: Scope, kind: Type) -> str | None:
    """A call of a function that is pure, or whose contract gives its result as a term."""
    if not isinstance(kind, Number):
        return None
    body = scope.body()
    code, meant = _term(body, kind, 2)
    function = body.function("u8", code).with_contract(scope.rng)
    is_pure = scope.chance(0.5)
    if is_pure:
        function = evolve(function, attributes=("pure",))
    if not is_pure or scope.chance(0.3):
        equation = fill_both("@r == @t", r=mathematical("result"), t=meant)
        function = evolve(function, ensures=(equation,))
    scope.declare(*function.lines())
    arguments = [scope.variable(each.kind) for each in function.parameters]
    call = f"{function.name}({', '.join(arguments)})"
    if is_pure and scope.chance(0.5):
        scope.add(assertion(plainly_in(kind, mathematical(call))))
    return scope.bind(call, kind)


def bumped(scope: Scope, kind: Type) -> str | None:
    """A number that a callee changes by a step, which its contract tells with `old`."""
    if not isinstance(kind, Number) or len((own := step(scope, kind)).operands) > 1:
        return None
    before = Text("old(*it)", "(old as i128)")
    function = Function(
        scope.function_name(),
        (Parameter("it", Borrowed(Number(), is_mutable=True)),),
        "()",
        (f"*it = {fill(own.written, a='*it')};",),
        requires=(lies_in(scope.rng, scope.perhaps_wider(own.operands[0]), "(*it)"),),
        ensures=(fill_both(f"@r == {own.meant}", r=mathematical("*it"), a=before),),
        olds="let old = *it; ",
    )
    scope.declare(*function.lines())
    name = scope.bind(scope.value(own.operands[0]), kind, is_mutable=True)
    scope.add(f"{function.name}(&mut {name});")
    return name


def lemma(scope: Scope, kind: Type) -> str | None:
    """A number whose bounds are the postcondition of a call that does nothing else."""
    if not isinstance(kind, Number) or kind.is_any:
        return None
    given, name = scope.perhaps_wider(kind), scope.function_name()
    claim, number = lies_in(scope.rng, kind, "it"), Parameter("it", given)
    function = Function(name, (number,), "bool", ("true",), ensures=(claim,))
    call: Line = f"{name}(@x);"
    items: list[Line]
    match scope.rng.choice(["stops", "recurs", "mutual", "method"]):
        case "stops":
            test = fill_both(f"if !{plainly_in(given, 'it').specified} {{ @s }}", s=STOP)
            given = Number()
            function = evolve(function, parameters=(Parameter("it", given),), body=(test, "true"))
            items = function.lines()
        case "recurs":
            function = evolve(function, body=(f"n == 0 || {name}(n - 1, it)",), receiver="n: u8")
            function = evolve(function, attributes=("pure",) * scope.chance(0.7))
            items, call = function.with_contract(scope.rng).lines(), f"{name}(3, @x);"
        case "mutual":
            other = evolve(
                function, name=scope.function_name(), attributes=("pure",), receiver="n: u8"
            )
            other, items = other.with_contract(scope.rng), []
            for own, callee in ((name, other.name), (other.name, name)):
                body = (f"if n > 0 {{ let _ = {callee}(n - 1, it); }}", "true")
                items += evolve(other, name=own, body=body).lines()
            call = assertion(Text(f"{name}(2, @x)", f"{name}(2, @x)"))
        case _:
            trait = scope.fresh("Tr")
            function = evolve(
                function,
                ensures=(fill_both(f"other.{name}(other, it) && @c", c=claim),),
                attributes=("pure",),
                generics=f"<U: {trait}>",
                receiver="&self, other: &U",
            ).with_contract(scope.rng)
            items = [f"pub trait {trait} {{", *function.declaration(), "}"]
            items += [f"impl {trait} for u8 {{", *function.lines(inherits=True), "}"]
            call = f"1u8.{name}(&1u8, @x);"
    scope.declare(*items)
    subject = scope.variable(given)
    scope.add(fill_both(call, x=subject))
    return subject


def expanded(scope: Scope, kind: Type) -> str | None:
    """A number that a macro computes from a fragment, whose grouping matters."""
    if not isinstance(kind, Number):
        return None
    wanted, macro = scope.number(kind), scope.fresh("m")
    outer, inner = scope.rng.choice(
        [
            (f"$e * 2 + {wanted % 2}", wanted // 2),
            (f"{MOST} - $e", MOST - wanted),
            (f"{wanted % 3} + 3 * $e", wanted // 3),
        ]
    )
    first = scope.rng.randint(0, inner)
    fragment = f"{first}u8 + {inner - first}"
    if scope.chance(0.3):
        scope.declare(f"macro_rules! {macro} {{ ($e:expr) => {{ {outer} }}; }}")
        return scope.bind(f"{macro}!({fragment})", kind)
    function = Function("$name", (), kind, (outer,)).with_contract(scope.rng)
    name = scope.function_name()
    scope.declare(f"macro_rules! {macro} {{ ($name:ident, $e:expr) => {{", *function.lines())
    scope.declare("}; }", f"{macro}!({name}, {fragment});")
    return f"{name}()"
