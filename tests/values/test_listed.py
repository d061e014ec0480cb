"""Runs each function that `returns` or `delegates`, and each `tame` type, on awkward inputs.

The samples are compiled into one program, which runs each on every combination of its variables'
values. One that panics must have an assumption, or a check that Z3 cannot prove.
"""

import math
import re

import pytest
from attrs import Factory, evolve, frozen

from pcg.mir.types import Type
from pcg.rustc import Options, load
from tests.judges.panics.running import run_main
from tests.values.sample_files import items_of, lines_of
from tests.values.watching import watch
from viper_encoder.values.evaluate.conditions import REASONS
from viper_encoder.values.infer.forecast import doubtful_goals
from viper_encoder.values.std.catalogue import Conduct, library

FAMILIES = {"Z": ("u8", "i8", "u64", "i128"), "U": ("u8", "u128"), "F": ("f32", "f64")}
INTEGERS = "T::MIN; T::MIN + 1; !0; 0; 1; 2; T::MAX - 1; T::MAX"
FLOATS = "T::NAN; T::INFINITY; T::NEG_INFINITY; T::MIN; T::MAX; T::from_bits(1); -0.0; 0.0; -1.5"
BYTES = "[]; [0]; [7, 7, 200]; [255, 97, 195, 169, 0]"
TEXTS = r'""; "a"; "-129"; "1e999"; "\r\nßİ Σ🦀a\n"'
COUNTS = "0; 1; 30; 255"
# Each has a type, some values, and what makes one of the type from those. Sizes are small or too
# large for any allocation: one in between would end the program for want of memory.
VARIABLES = {
    "x": ("u8", "0; 1; 65; 255", "{}"),
    "n": ("u32", "0; 1; 7; 8; 128; 1 << 31; u32::MAX", "{}"),
    "big": ("usize", "0; 1; 1 << 63; usize::MAX - 1; usize::MAX", "{}"),
    "far": ("u64", "0; 3; u64::MAX", "{}"),
    "c": ("char", r"'\0'; 'A'; 'ß'; '\u{d7ff}'; char::MAX", "{}"),
    "o": ("Option<u8>", "None; Some(255)", "{}"),
    "r": ("Result<u8, u8>", "Ok(0); Err(9)", "{}"),
    "v": ("Vec<u8>", BYTES, "vec!{}"),
    "w": ("&'static [u8]", BYTES, "&{}"),
    "s": ("String", TEXTS, "{}.into()"),
    "t": ("&'static str", TEXTS, "{}"),
    "cow": ("Cow<'static, str>", '""; String::from("é")', "{}.into()"),
    "units": ("Vec<()>", "0; 3; usize::MAX", "units({})"),
    "unit_queue": ("VecDeque<()>", "0; usize::MAX", "units({}).into()"),
    "odd": ("Fickle", COUNTS, "Fickle({})"),
    "odds": ("Vec<Fickle>", f"{COUNTS}; 100; 200", "filled(fickle({}))"),
    "queue": ("VecDeque<Fickle>", COUNTS, "filled(fickle({}))"),
    "heap": ("BinaryHeap<Fickle>", COUNTS, "filled(fickle({}))"),
    "set": ("HashSet<Fickle>", COUNTS, "filled(fickle({}))"),
    "sorted": ("BTreeSet<Fickle>", COUNTS, "filled(fickle({}))"),
    "map": ("HashMap<Fickle, u8>", COUNTS, "filled(fickle({}).zip(0..=255))"),
    "tree": ("BTreeMap<Fickle, u8>", COUNTS, "filled(fickle({}).zip(0..=255))"),
    "plain": ("Plain", "0; 5", "Plain({})"),
    "liar": ("Liar", "0), 0; 5), 0; 0), usize::MAX; 5), usize::MAX", "Liar(Plain({})"),
    "cells": ("Cells", "0; 2", "Cells(Plain({}))"),
    "cell": ("RefCell<u8>", "RefCell::new(0); busy()", "{}"),
    "shared": ("Ref<'static, u8>", "0", "RefCell::borrow(leak(RefCell::new({})))"),
    "unique": ("RefMut<'static, u8>", "0", "RefCell::borrow_mut(leak(RefCell::new({})))"),
    "pointer": ("fn(&u8) -> u8", "|k| k + 1", "{}"),
    "boxed": ("Box<dyn Iterator<Item = u8>>", "250..", "Box::new({})"),
}
# Each adapter is put on the crate's own iterators, and driven in each way that its traits allow.
FORWARD = (".nth(big)", ".last()", ".count()", ".size_hint()", ".collect::<Vec<_>>()")
BACKWARD = (*FORWARD, ".nth_back(big)", ".rev().last()")
ADAPTERS = {
    ".map(|k| k)": BACKWARD,
    ".filter(|_| true)": BACKWARD,
    ".filter_map(|k| Some(k))": BACKWARD,
    ".flat_map(|k| [k, k])": BACKWARD,
    ".map(|k| Some(k)).flatten()": BACKWARD,
    ".map(|_| &()).copied()": BACKWARD,
    ".map(|_| &0).cloned()": BACKWARD,
    ".enumerate()": BACKWARD,
    ".zip(0..3)": BACKWARD,
    ".chain(0..3)": BACKWARD,
    ".take(3)": BACKWARD,
    ".skip(1)": BACKWARD,
    ".step_by(2)": BACKWARD,
    ".peekable()": BACKWARD,
    ".fuse()": BACKWARD,
    ".inspect(|_| ())": BACKWARD,
    ".map_while(|k| Some(k))": FORWARD,
    ".take_while(|_| true)": FORWARD,
    ".skip_while(|_| false)": FORWARD,
}
# To run these is undefined behaviour. A derived `==` has the first.
NEVER_RUN = {"mod intrinsics: unreachable", "mod hint: unreachable_unchecked"}
# Only a coroutine has this call, and its body is a function of its own.
AWAITING = "pub async fn awaiting() { std::future::ready(()).await }"
POLL = """std::future::Future::poll(std::pin::pin!(awaiting()),
    &mut std::task::Context::from_waker(std::task::Waker::noop()));"""


@frozen
class Sample:
    expression: str
    reason: str | None = None
    """Words of why it panics. Empty if it must not, and None if it may."""
    number: str = "u8"
    added: dict = Factory(dict)

    @property
    def variables(self):
        values = (FLOATS if self.number[0] == "f" else INTEGERS).replace("T:", f"{self.number}:")
        known = {**VARIABLES, **dict.fromkeys("ab", (self.number, values, "{}")), **self.added}
        return {name: each for name, each in known.items() if self.mentions(name)}

    def mentions(self, name):
        return re.search(rf"(?<![\w':.]){name}\b(?!['(])|[.:]\.{name}\b", self.expression)


def samples():
    for line, own in lines_of("listed_samples"):
        added = {name: (type_, "; ".join(values), "{}") for name, (type_, values) in own.items()}
        expression, _, reason = line.partition(" => ")
        family = next((each for each in FAMILIES if re.search(rf"\b{each}\b", line)), "Z!")
        for number in FAMILIES.get(family, ("u8",)):
            yield Sample(re.sub(rf"\b{family}\b", number, expression), reason, number, added)
    for adapter, ends in ADAPTERS.items():
        yield from (Sample(own + adapter + end) for own in ("plain", "liar") for end in ends)


SAMPLES = list(samples())


def source():
    lines = [items_of("listed_samples"), AWAITING]
    for number, sample in enumerate(SAMPLES):
        parameters = [f"mut {name}: {type_}" for name, (type_, *_) in sample.variables.items()]
        parameters += ["formatter: &mut fmt::Formatter"] if sample.mentions("formatter") else []
        lines.append(f"pub fn s{number}({', '.join(parameters)}) {{ {sample.expression}; }}")
    return "\n".join(lines)


@pytest.fixture(scope="module")
def outcomes():
    """Whether each sample panics on any input."""
    makers, loops = {}, [POLL]
    for number, sample in enumerate(SAMPLES):
        arguments, counts = [], []
        for type_, listed, form in sample.variables.values():
            values = [form.format(each) for each in listed.split("; ")]
            arms = "".join(f"{at} => {each}, " for at, each in enumerate(values))
            maker = f"(at: usize) -> {type_} {{ match at {{ {arms}_ => loop {{}} }} }}"
            name = makers.setdefault(maker, f"make{len(makers)}")
            arguments.append(f"{name}(at / {math.prod(counts)} % {len(values)})")
            counts.append(len(values))
        call = f"s{number}({', '.join(arguments)})"
        if sample.mentions("formatter"):
            call = f"formatting(|formatter| s{number}(formatter))"
        loops.append(f"each({math.prod(counts)}, |at| {call});")
    each = """fn each(count: usize, run: fn(usize)) {
        println!("{}", (0..count).any(|at| panic_line(|| run(at)).is_some())) }"""
    functions = "".join(f"fn {name}{maker}\n" for maker, name in makers.items())
    lines = run_main(f"{source()}\n{functions}{each}", "\n".join(loops))
    return [line == "true" for line in lines]


def delegated_types(run):
    """The paths of the types that functions which delegate are given."""
    items = (
        s.callee.item for own, s in run.sites if getattr(own, "conduct", None) is Conduct.DELEGATES
    )
    given = (each for item in items for each in (item.self_type, *item.arguments))
    return {part.path for each in given if isinstance(each, Type) for part in each.walk()}


@pytest.fixture(scope="module")
def functions(tmp_path_factory):
    path = tmp_path_factory.mktemp("listed") / "samples.rs"
    path.write_text(source())
    with load(path, Options(values=True)) as crate:
        yield {each.name: each for each in crate.functions}


@pytest.fixture(scope="module")
def runs(functions):
    return [watch(functions[f"s{number}"]) for number in range(len(SAMPLES))]


def doubts(run):
    assumed = [each.operation for each in run.assumptions]
    return assumed + [step.check.possible for step in doubtful_goals(run.trace)]


def is_always_made(assumption):
    """Its condition lies outside the program's values, so no sample is free of it."""
    return any(reason in assumption for reason in REASONS.values())


def test_nothing_that_panics_is_taken_to_return(runs, outcomes):
    results = list(zip(SAMPLES, runs, outcomes, strict=True))
    assert [
        (sample.expression, doubts(run))
        for sample, run, panics in results
        if panics and not any((sample.reason or "") in each for each in doubts(run))
    ] == []
    assert any(panics for sample, _, panics in results if sample.reason is None)


def test_just_the_samples_with_a_reason_panic(outcomes):
    pairs = zip(SAMPLES, outcomes, strict=True)
    assert [
        s.expression for s, panics in pairs if s.reason is not None and panics != bool(s.reason)
    ] == []


def test_the_other_samples_assume_nothing(runs):
    pairs = zip(SAMPLES, runs, strict=True)
    found = ((s.expression, doubts(run)) for s, run in pairs if s.reason == "")
    assert [each for each in found if not all(map(is_always_made, each[1]))] == []


def test_every_listed_function_and_tame_type_is_run(functions, runs):
    total = [run for run in runs if all(is_always_made(x.operation) for x in run.assumptions)]
    total.append(watch(functions["awaiting::{closure#0}"]))
    # The samples print each variant of these.
    total += (watch(functions[f"<{name} as Debug>::fmt"]) for name in ("Shown", "Fields"))
    used = {each for run in total for each in run.used}
    unused = {
        f"{each.owner.text}: {name}"
        for name, listings in library().listings.items()
        for each in listings
        if each.conduct is not Conduct.PANICS and (each, name) not in used
    }
    assert sorted(unused ^ NEVER_RUN) == []
    assert (
        library().groups["tame"] - {path for run in total for path in delegated_types(run)} == set()
    )


@pytest.mark.parametrize(
    ("expression", "name"),
    [("(0..far).collect::<Vec<_>>()", "collect"), ("plain.take(3).nth_back(big)", "nth_back")],
)
def test_a_listing_that_demands_too_little_is_noticed(
    functions, outcomes, monkeypatch, expression, name
):
    listing = library().listing

    def careless(item):
        found = listing(item)
        return (
            found and (evolve(found[0], demands=()), found[1]) if item.path.name == name else found
        )

    monkeypatch.setattr(library(), "listing", careless)
    number = [each.expression for each in SAMPLES].index(expression)
    assert outcomes[number]
    assert doubts(watch(functions[f"s{number}"])) == []


def test_the_types_that_are_said_to_take_memory_do():
    """Each argument is zero-sized, or for a transparent type a byte."""
    arguments = {"Cow": "<()>", "HashMap": "<(), ()>", "BTreeMap": "<(), ()>"}
    plain = ("str", "path", "ffi", "time", "io", "fs", "net", "any")
    types = [
        f"{path}{arguments.get(path.name, '<()>' * (path.segments[0] not in plain))}"
        for path in library().groups["sized"]
    ]
    types += (f"{path}<u8>" for path in library().groups["transparent"])
    sizes = run_main("", "".join(f'println!("{{}}", size_of::<{each}>());' for each in types))
    assert [each for each, size in zip(types, sizes, strict=True) if size == "0"] == []
