"""The functions that generated code calls, in the generated language so that they can be run."""

from __future__ import annotations

from tests.judges.differential.rust_types import (
    DATA,
    INT,
    NODE,
    UNIT,
    T,
    Type,
    U,
    mutable,
    of,
    shared,
)
from tests.judges.differential.syntax import (
    Apply,
    Assign,
    Control,
    Evaluate,
    Expression,
    Function,
    Let,
    Match,
    Mode,
    Place,
    Return,
    Statement,
    Use,
)


def _use(mode: Mode, variable: str, *path: str, whole: Type = UNIT) -> Use:
    return Use(whole, mode, Place(variable, path))


def _build(whole: Type, variant: str, *operands: Expression) -> Apply:
    return Apply(whole, "build", variant, operands)


def _either(one: Expression, other: Expression) -> Control:
    return Control("if", ((Return(one),), (Return(other),)))


def _payload(*path: str) -> Match:
    some, none = _build(UNIT, "Some", _use("move", "z")), _build(UNIT, "None")
    scrutinee = _use("&mut", "x", *path, whole=of("Option", T))
    return Match(scrutinee, "z", ((Return(some),), (Return(none),)))


def _define(name: str, parameters: list[Type], result: Type, *body: Statement) -> Function:
    mentioned = {part for whole in parameters for part in whole.walk()}
    generics = ", ".join(["'a", "'b", *(str(each) for each in (T, U) if each in mentioned)])
    return Function(name, tuple(zip("xy", parameters, strict=False)), body, result, generics)


_X, _Y = _use("move", "x"), _use("move", "y")
_MUT, _SHARED = mutable(T, "'a"), shared(T, "'a")
_PAIR = of("tuple", T, U)
_TWO = Type("Two", (), ("'a", "'b"))

SWAP = _define("swap", [mutable(T), mutable(T)], UNIT)
KEEP = _define("keep", [shared(DATA)], UNIT)
"""These two are primitive. One is imported from `std::mem`, and one puts a borrow in a static."""

_FUNCTIONS = (
    SWAP,
    KEEP,
    _define("read", [shared(T)], UNIT),
    _define("touch", [mutable(T)], UNIT),
    _define("eat", [T], UNIT),
    _define("both", [T, U], UNIT),
    _define("store", [mutable(T), T], UNIT, Assign(Place("x", ("*",)), _Y)),
    _define(
        "replace",
        [mutable(T), T],
        T,
        Evaluate(Apply(UNIT, "call", "swap", (_X, _use("&mut", "y")))),
        Return(_Y),
    ),
    _define("pass", [T], T, Return(_X)),
    _define("either", [T, T], T, _either(_X, _Y)),
    _define("maybe", [T], of("Option", T), _either(_build(UNIT, "Some", _X), _build(UNIT, "None"))),
    _define("pick", [_MUT, _MUT], _MUT, _either(_X, _Y)),
    _define("longest", [_SHARED, _SHARED], _SHARED, _either(_X, _Y)),
    _define("first", [_MUT, mutable(U, "'b")], _MUT, Return(_X)),
    _define("second", [shared(U, "'b"), _SHARED], _SHARED, Return(_Y)),
    _define("freeze", [_MUT], _SHARED, Return(_use("&", "x", "*"))),
    _define("get", [mutable(DATA, "'a")], mutable(INT, "'a"), Return(_use("&mut", "x", "*", "x"))),
    _define("inner", [mutable(mutable(T, "'b"), "'a")], _MUT, Return(_use("&mut", "x", "*", "*"))),
    _define("load", [shared(_SHARED, "'b")], _SHARED, Return(_use("copy", "x", "*"))),
    _define(
        "split",
        [mutable(_PAIR, "'a")],
        of("tuple", _MUT, mutable(U, "'a")),
        Return(_build(_PAIR, "", _use("&mut", "x", "*", "0"), _use("&mut", "x", "*", "1"))),
    ),
    _define(
        "two",
        [mutable(DATA, "'a"), mutable(DATA, "'b")],
        _TWO,
        Let("z", _TWO, _build(_TWO, "", _X, _Y)),
        Return(_use("move", "z")),
    ),
    _define("as_mut", [mutable(of("Option", T), "'a")], of("Option", _MUT), _payload("*")),
    _define(
        "next",
        [mutable(NODE, "'a")],
        of("Option", mutable(of("Box", NODE), "'a")),
        _payload("*", "next"),
    ),
)
_NAMED = {function.name: function for function in _FUNCTIONS}

_IDIOMS = {
    "map": ("pass", "Some({0}).into_iter().map(|each| each).last().unwrap()"),
    "and_then": ("get", "Some({0}).and_then(|data| Some(&mut data.x)).unwrap()"),
    "reduce": ("either", "[{0}, {1}].into_iter().reduce(|x, y| either(x, y)).unwrap()"),
    "for_each": ("store", "match ({0}, {1}) {{ (x, y) => hide(y).for_each(|each| *x = each) }}"),
    "function value": ("longest", "({{ let f = longest; f }})({0}, {1})"),
    "dyn closure": ("pass", "through({0}, Box::new(|x| x))"),
    "opaque iterator": ("pass", "hide({0}).last().unwrap()"),
    "opaque closure": ("get", "defer({0})()"),
    "destructor": ("store", "drop(Flush({0}, Some({1})))"),
    "keep": ("keep", "match {0} {{ kept => KEPT.lock().unwrap().push(kept) }}"),
}
"""Other ways to write a call, for which rustc states its constraints far from the operands."""

SPELLINGS = {name: text for name, (_, text) in _IDIOMS.items()}
LIBRARY = _NAMED | {name: _NAMED[meaning] for name, (meaning, _) in _IDIOMS.items()}
