"""Runs each contract of std against the real function, on edge and random inputs.

The samples are compiled into one program, which prints what each gives. The proof's view of a
sample must allow just that outcome: the same values, or a check that fails if it panicked.
"""

import random
import re

import pytest
from attrs import evolve

from pcg.rustc import Options, load
from tests.judges.panics.running import run_main
from tests.values.sample_files import items_of, lines_of
from tests.values.watching import watch
from viper_encoder import silver as v
from viper_encoder.values.model.shapes import Form
from viper_encoder.values.smt.solver import open_solver
from viper_encoder.values.std import catalogue
from viper_encoder.values.trace import terms

INPUTS = 16
FAMILIES = {"Z": ("u8", "i8", "i64"), "U": ("u8", "u128"), "S": ("i8", "i128")}
LISTS = ("[]", "[0]", "[0, 1]", "[7, 7, 200]", "[1, 2, 3, 255]", "[97, 195, 169, 0, 9]")
TEXTS = ("", "a", "é", " a€", "aé🦀a ", "€a")
BYTES = (0, 1, 2, 7, 8, 48, 57, 65, 90, 97, 122, 127, 128, 254, 255)
OPTIONS = ("None", "Some(0)", "Some(9)", "Some(255)")
VARIABLES = {
    "x": ("u8", BYTES),
    "y": ("u8", BYTES),
    "n": ("u32", (0, 1, 2, 7, 8, 10, 16, 27, 36, 37, 63, 64, 200)),
    "i": ("usize", (0, 0, 1, 1, 2, 3, 4, 6)),
    "j": ("usize", (0, 1, 2, 2, 3, 4, 5, 6)),
    "big": ("usize", (0, 3, 1 << 63, (1 << 64) - 1)),
    "f": ("bool", ("true", "false")),
    "c": ("char", [f"'{c}'" for c in ("a", "a", "é", "€", "🦀", " ", "\\x0b", *"/09:@FGZ`fgz")]),
    "o": ("Option<u8>", OPTIONS),
    "p": ("Option<u8>", OPTIONS),
    "r": ("Result<u8, u8>", ("Ok(0)", "Ok(200)", "Err(0)", "Err(9)")),
    "v": ("Vec<u8>", [f"vec!{each}" for each in LISTS]),
    "w": ("&[u8]", [f"&{each}" for each in LISTS]),
    "s": ("String", [f'String::from("{each}")' for each in TEXTS]),
    "t": ("&str", [f'"{each}"' for each in TEXTS]),
}
# These have no outcome to compare.
UNTESTED = {"exit", "abort", "into_future"}
PRELUDE = """
use std::ops::{Deref, DerefMut};
#[derive(PartialEq)] pub enum Mode { On, Off }
#[derive(PartialEq, PartialOrd)] pub struct Rank(u8);
pub trait Show { fn show(&self); }
macro_rules! numbers { ($($t:ty)*) => {$(impl Show for $t {
    fn show(&self) { print!("{self} ") } })*} }
numbers!(u8 i8 u16 i16 u32 u64 i64 u128 i128 usize);
macro_rules! tuples { ($(($($t:ident)*))*) => {$(impl<$($t: Show),*> Show for ($($t,)*) {
    fn show(&self) { let ($($t,)*) = self; $($t.show();)* } })*} }
tuples!(() (A B) (A B C) (A B C D) (A B C D E) (A B C D E F));
impl Show for bool { fn show(&self) { (*self as u8).show() } }
impl Show for char { fn show(&self) { (*self as u32).show() } }
impl Show for std::cmp::Ordering { fn show(&self) { (*self as i8 + 1).show() } }
impl<T: Show> Show for Option<T> {
    fn show(&self) { self.is_some().show(); self.iter().for_each(T::show) } }
impl<T: Show, E: Show> Show for Result<T, E> {
    fn show(&self) { self.is_err().show(); match self { Ok(k) => k.show(), Err(k) => k.show() } } }
impl<T: Show> Show for [T] { fn show(&self) { self.len().show(); self.iter().for_each(T::show) } }
impl<T: Show, const N: usize> Show for [T; N] { fn show(&self) { self[..].show() } }
impl<T: Show> Show for Vec<T> { fn show(&self) { self[..].show() } }
impl Show for str { fn show(&self) { self.as_bytes().show() } }
impl Show for String { fn show(&self) { self.as_bytes().show() } }
impl<T: Show + ?Sized> Show for &T { fn show(&self) { T::show(self) } }
impl<T: Show + ?Sized> Show for &mut T { fn show(&self) { T::show(self) } }
impl<T: Show + ?Sized> Show for Box<T> { fn show(&self) { T::show(self) } }
pub fn see<T: Show>(value: &T) { value.show() }
"""


def integers(name, choose):
    bits, signed = int(name[1:]), name[0] == "i"
    low, high = -(1 << bits - 1) * signed, (1 << bits - signed) - 1
    edges = [low, low, low + 1, -signed, -signed, 0, 0, 1, 2, 7, high // 2 + 1, high - 1, high]
    return [*edges, *(choose.randint(low, high) for _ in range(4))]


def samples():
    """Each as an expression, with the type and the possible values of each of its variables."""
    choose = random.Random(0)
    for line, own in lines_of("std_samples"):
        family = next((each for each in FAMILIES if re.search(rf"\b{each}\b", line)), None)
        for type_ in FAMILIES.get(family, ("u8",)):
            known = {**VARIABLES, **dict.fromkeys("ab", (type_, integers(type_, choose))), **own}
            used = {n: each for n, each in known.items() if re.search(rf"(?<!['\w]){n}\b", line)}
            yield re.sub(rf"\b{family}\b", type_, line), used


SAMPLES = list(samples())


def source():
    functions = []
    for number, (expression, used) in enumerate(SAMPLES):
        parameters = ", ".join(f"mut {name}: {type_}" for name, (type_, _) in used.items())
        inputs = "".join(f"see(&{name}); " for name in used)
        functions.append(
            f"pub fn s{number}({parameters}) {{ {inputs}see(&({expression})); {inputs}}}"
        )
    return PRELUDE + items_of("std_samples") + "\n".join(functions)


@pytest.fixture(scope="module")
def outcomes():
    """For each sample, what it showed on each input, and whether it then panicked."""
    choose, loops = random.Random(1), []
    for number, (_, used) in enumerate(SAMPLES):
        rows = ([str(choose.choice(values)) for _, values in used.values()] for _ in range(INPUTS))
        listed = ", ".join(f"({''.join(f'{each}, ' for each in row)})" for row in rows)
        names = "".join(f"{name}, " for name in used)
        run = f'println!("{{}}", panic_line(|| s{number}({names})).is_some() as u8)'
        types = "".join(f"{type_}, " for type_, _ in used.values())
        typed = f"let rows: [({types}); {INPUTS}] = [{listed}];"
        loops.append(f"(|| {{ {typed} for ({names}) in rows {{ {run} }} }})();")
    lines = [list(map(int, line.split())) for line in run_main(source(), "\n".join(loops))]
    return [lines[start : start + INPUTS] for start in range(0, len(lines), INPUTS)]


@pytest.fixture(scope="module")
def functions(tmp_path_factory):
    path = tmp_path_factory.mktemp("std") / "samples.rs"
    path.write_text(source())
    with load(path, Options(values=True)) as crate:
        by_name = {each.name: each for each in crate.functions}
        yield [by_name[f"s{number}"] for number in range(len(SAMPLES))]


def equations(algebra, value, shape, numbers):
    """That the value is the one that the next numbers describe."""
    value = algebra.conform(value, shape)
    if shape.form is Form.INTEGER:
        yield v.equal(algebra.term(value), v.Integer(next(numbers)))
    elif shape.form is Form.BOOL:
        yield v.equal(algebra.term(value), v.boolean(next(numbers)))
    elif shape.form is Form.BORROW:
        yield from equations(algebra, algebra.now(value), shape.cases[0].fields[0], numbers)
    elif shape.form is Form.LIST:
        yield v.equal(algebra.sequence(value).length, v.Integer(length := next(numbers)))
        for at in range(length):
            item = algebra.element(value, v.Integer(at), v.FALSE)
            yield from equations(algebra, item, shape.item, numbers)
    else:
        case = 0 if shape.is_record else next(numbers)
        yield algebra.test(value, case)
        for at, part in enumerate(shape.cases[case].fields):
            yield from equations(algebra, algebra.field(value, case, at), part, numbers)


def disallowed(run, inputs, outcomes):
    """The outcomes that the proof takes to be impossible."""
    claims = []
    for *shown, panicked in outcomes:
        numbers, seen = iter(shown), run.seen[: inputs if panicked else None]
        claims.append([each for pair in seen for each in equations(run.algebra, *pair, numbers)])
    with open_solver(evolve(run.trace, sorts=run.algebra.shapes.sorts())) as solver:
        endings = dict(solver.endings(run.trace.steps))
        fails = terms.disjoin(*(ends for step, ends in endings.items() if step.check))
        returns = terms.conjoin(*map(v.not_, endings.values()))
        for (*shown, panicked), own in zip(outcomes, claims, strict=True):
            if solver.refutes(solver.flag(v.conjoin([*own, fails if panicked else returns]))):
                yield shown, bool(panicked)


def test_every_contract_allows_what_the_real_function_does(functions, outcomes):
    used, wrong = set(), {}
    for function, (expression, variables), own in zip(functions, SAMPLES, outcomes, strict=True):
        run = watch(function)
        used |= run.used
        if found := list(disallowed(run, len(variables), own)):
            wrong[expression] = found[0]
    assert wrong == {}
    listed = {(each, name) for name, own in catalogue.library().contracts.items() for each in own}
    assert sorted(f"{c.owner.text}: {n}" for c, n in listed - used if n not in UNTESTED) == []


@pytest.mark.parametrize(
    ("sample", "name", "right", "wrong"),
    [
        ("v.remove(i)", "remove", "at < |self.now|", "at <= |self.now| + 9"),
        ("v.remove(i)", "remove", "res := self.now[at]", "res := self.now[0]"),
        ("v.truncate(i)", "truncate", "smaller(length, |self.now|)", "0"),
    ],
)
def test_a_wrong_contract_is_noticed(functions, outcomes, monkeypatch, sample, name, right, wrong):
    contract = next(each for each in catalogue.library().contracts[name] if right in each.text)
    monkeypatch.setitem(
        vars(contract), "body", catalogue.parse_statements(contract.text.replace(right, wrong))
    )
    number = [expression for expression, _ in SAMPLES].index(sample)
    assert list(disallowed(watch(functions[number]), len(SAMPLES[number][1]), outcomes[number]))
