"""The wrappers and routes that values pass through, and the items that any program may name."""

from __future__ import annotations

import re
from collections.abc import Iterable

from tests.judges.specifications.text import Line, Text, attribute, both
from tests.judges.specifications.types import Template, Wrapper


def _clear(*texts: str, copies: bool = False) -> tuple[Template, ...]:
    return tuple(Template(text, False, copies) for text in texts)


def _opaque(*texts: str, copies: bool = False) -> tuple[Template, ...]:
    return tuple(Template(text, True, copies) for text in texts)


_OR_ELSE = "{ Some(it) => it, None => @d }"
_LEND_ITEMS = _opaque(
    "for @r in @x.iter_mut() {@B}",
    "if let Some(@r) = @x.iter_mut().next() {@B}",
    "@x.iter_mut().for_each(|@r| {@B});",
)
_LEND_ELEMENTS = (
    *_LEND_ITEMS,
    *_clear("if @x.len() > 0 { let @r = &mut @x[0];@B}"),
    *_opaque(
        "if let Some(@r) = @x.last_mut() {@B}",
        "if let [@r, ..] = &mut @x[..] {@B}",
        "for (_, @r) in @x.iter_mut().rev().enumerate() {@B}",
    ),
)
_VIEW_ELEMENTS = (
    *_clear("if @x.len() > 0 { &@x[0] } else { @d }", f"match @x.first() {_OR_ELSE}"),
    *_opaque(f"match @x.iter().next() {_OR_ELSE}", "@x.iter().last().unwrap_or(@d)"),
)
_TAKE_ITEMS = (
    *_opaque(f"match @x.into_iter().next() {_OR_ELSE}", "@x.into_iter().fold(@d, |_, it| it)"),
    *_opaque("@x.iter().copied().next().unwrap_or(@d)", copies=True),
)

WRAPPERS = (
    Wrapper(
        "Option",
        "Option<@T>",
        makes=(*_clear("Some(@x)", "true.then_some(@x)"), *_opaque("Option::from(@x)")),
        takes=(*_clear(f"match @x {_OR_ELSE}", "@x.unwrap_or(@d)"), *_TAKE_ITEMS),
        views=_clear(f"match &@x {_OR_ELSE}", "@x.as_ref().unwrap_or(@d)"),
        lends=(
            *_clear("if let Some(@r) = &mut @x {@B}", "if let Some(@r) = @x.as_mut() {@B}"),
            *_opaque("{ let @r = @x.get_or_insert(@d);@B}"),
            *_LEND_ITEMS,
        ),
        each=("(match &@x { Some(@v) => @p, None => true })", "(*@v)"),
        empty="None",
        is_plain=True,
    ),
    Wrapper(
        "Result",
        "Result<@T, bool>",
        makes=_clear("Ok::<@T, bool>(@x)", "Some(@x).ok_or(false)"),
        takes=_clear("match @x { Ok(it) => it, Err(_) => @d }", "@x.ok().unwrap_or(@d)"),
        views=_clear("match &@x { Ok(it) => it, Err(_) => @d }"),
        lends=_clear("if let Ok(@r) = &mut @x {@B}"),
        each=("(match &@x { Ok(@v) => @p, Err(_) => true })", "(*@v)"),
        empty="Err(true)",
        is_plain=True,
    ),
    Wrapper(
        "tuple",
        "(bool, @T)",
        makes=_clear("(true, @x)"),
        takes=_clear("@x.1", "{ let (_, it) = @x; it }"),
        views=_clear("&@x.1"),
        lends=_clear("{ let (_, @r) = &mut @x;@B}"),
        each=("@p", "@x.1"),
        is_plain=True,
    ),
    Wrapper(
        "array",
        "[@T; 1]",
        makes=_clear("[@x]", "[@x; 1]"),
        takes=(*_clear("{ let [it] = @x; it }"), *_clear("@x[0]", copies=True), *_TAKE_ITEMS),
        views=(*_clear("&@x[0]"), *_VIEW_ELEMENTS),
        lends=_LEND_ELEMENTS,
        each=("@p", "@x[0]"),
        is_plain=True,
    ),
    Wrapper(
        "Box",
        "Box<@T>",
        makes=(*_clear("Box::new(@x)"), *_opaque("Box::<@T>::from(@x)")),
        takes=_clear("*@x"),
        views=_clear("&*@x"),
        lends=(*_clear("{ let @r = &mut *@x;@B}"), *_opaque("{ let @r: &mut @T = @x.as_mut();@B}")),
        each=("@p", "(*@x)"),
    ),
    Wrapper(
        "Vec",
        "Vec<@T>",
        makes=(
            *_clear("vec![@x]", "vec![@x, @d, @d]"),
            *_clear("{ let mut all = Vec::<@T>::new(); all.push(@x); all }"),
            *_clear("vec![@x; 2]", copies=True),
            *_opaque("Vec::from([@x])", "std::iter::once(@x).collect::<Vec<@T>>()"),
        ),
        takes=(*_clear(f"match {{ @x }}.pop() {_OR_ELSE}"), *_TAKE_ITEMS),
        views=_VIEW_ELEMENTS,
        lends=_LEND_ELEMENTS,
        each=(
            Text("forall(|@v: usize| @v < @x.len() ==> @p)", "(0..@x.len()).all(|@v| @p)"),
            "@x[@v]",
        ),
        empty="Vec::new()",
    ),
    Wrapper(
        "Rc",
        "std::rc::Rc<@T>",
        makes=_clear("std::rc::Rc::new(@x)"),
        takes=(*_clear("*@x", copies=True), *_opaque("std::rc::Rc::into_inner(@x).unwrap_or(@d)")),
        views=_clear("&*@x"),
        lends=_opaque("if let Some(@r) = std::rc::Rc::get_mut(&mut @x) {@B}"),
        each=("@p", "(*@x)"),
    ),
    Wrapper(
        "Cell",
        "std::cell::Cell<@T>",
        makes=_opaque("std::cell::Cell::new(@x)"),
        takes=_opaque("@x.into_inner()", "@x.replace(@d)"),
        views=_opaque("&@x.get()", copies=True),
        lends=_opaque("{ let @r = @x.get_mut();@B}"),
    ),
    Wrapper(
        "Cow",
        "std::borrow::Cow<'static, @T>",
        makes=_opaque("std::borrow::Cow::<@T>::Owned(@x)", copies=True),
        takes=_opaque("@x.into_owned()", "*@x"),
        views=_opaque("&*@x"),
        lends=_opaque("{ let @r = @x.to_mut();@B}"),
    ),
    Wrapper(
        "Slot",
        "Slot<@T>",
        makes=_clear("Slot::<@T> { held: @x }"),
        takes=_clear("@x.held", "@x.unpack()"),
        views=_clear("&@x.held"),
        lends=_clear("{ let @r = &mut @x.held;@B}", "{ let @r = lend_held(&mut @x);@B}"),
        each=("@p", "@x.held"),
    ),
    Wrapper(
        "Kin",
        "Kin<Tag<@T>>",
        makes=_clear("Kin::<Tag<@T>>(@x)"),
        takes=(*_clear("@x.0"), *_opaque("member_of(@x)")),
        views=_clear("&@x.0"),
        lends=_clear("{ let @r = &mut @x.0;@B}"),
    ),
    Wrapper(
        "Smart",
        "Smart<@T>",
        makes=_opaque("Smart(@x)"),
        takes=(*_opaque("@x.0"), *_opaque("*@x", copies=True)),
        views=_opaque("&*@x"),
        lends=_opaque("{ let @r = &mut *@x;@B}"),
    ),
    Wrapper(
        "RefCell",
        "std::cell::RefCell<@T>",
        makes=_opaque("std::cell::RefCell::new(@x)"),
        takes=_opaque("@x.into_inner()"),
        views=_opaque("&*@x.borrow()"),
        lends=_opaque("{ let @r = &mut *@x.borrow_mut();@B}", "{ let @r = @x.get_mut();@B}"),
    ),
    Wrapper(
        "Reverse",
        "std::cmp::Reverse<@T>",
        makes=_opaque("std::cmp::Reverse(@x)"),
        takes=_opaque("@x.0"),
        views=_opaque("&@x.0"),
        lends=_opaque("{ let @r = &mut @x.0;@B}"),
    ),
    Wrapper(
        "VecDeque",
        "std::collections::VecDeque<@T>",
        makes=_opaque("std::collections::VecDeque::from([@x])"),
        takes=_TAKE_ITEMS,
        views=_opaque("@x.front().unwrap_or(@d)"),
        lends=(*_LEND_ITEMS, *_opaque("if let Some(@r) = @x.front_mut() {@B}")),
    ),
)

ROUTES = (
    *_clear(
        "same(@x)",
        "former(@x, @d)",
        "(move || @x)()",
        "(|it: @T| it)(@x)",
        "std::mem::replace(&mut { @x }, @d)",
        "{ let (mut a, mut b) = (@d, @x); std::mem::swap(&mut a, &mut b); a }",
    ),
    *_clear("*same(&@x)", "@x.clone()", copies=True),
    *_opaque(
        "apply(same, @x)",
        "std::convert::identity(@x)",
        "<@T as Relay>::relay(@x)",
        "first_or::<@T>(@d, Some(@x))",
        "[@x].into_iter().map(|it| it).chain(None).last().unwrap_or(@d)",
        "(Box::new(@x) as Box<dyn std::any::Any>).downcast::<@T>().map_or(@d, |it| *it)",
        "std::mem::ManuallyDrop::into_inner(std::mem::ManuallyDrop::new(@x))",
        "{ let mut all: Box<[@T]> = Box::new([@x]); std::mem::replace(&mut all[0], @d) }",
        "(std::ops::Range::<@T> { start: @x, end: @d }).start",
        "[Some(@x)].into_iter().flatten().next().unwrap_or(@d)",
    ),
    *_opaque("*std::borrow::Cow::Borrowed(&@x)", copies=True),
)
"""Each gives back `@x`."""

_ITEMS: dict[str, tuple[Line, ...]] = {
    "same": (attribute("ensures(result === it)"), "fn same<T>(it: T) -> T { it }"),
    "former": ("fn former<T, U>(it: T, _: U) -> T { it }",),
    "apply": ("fn apply<T, U>(work: impl FnOnce(T) -> U, it: T) -> U { work(it) }",),
    "first_or": (
        "fn first_or<T>(other: impl Into<T>, all: impl IntoIterator<Item = impl Into<T>>) -> T {",
        "match all.into_iter().next() { Some(it) => it.into(), None => other.into() }",
        "}",
    ),
    "byte_or": (
        "fn byte_or(other: impl Into<u8>, all: impl IntoIterator<Item = impl Into<u8>>) -> u8 {",
        "match all.into_iter().next() { Some(it) => it.into(), None => other.into() }",
        "}",
    ),
    "Relay": (
        "pub trait Relay { type Out; fn relay(self) -> Self::Out; }",
        "impl<T> Relay for T { type Out = T; fn relay(self) -> T { self } }",
    ),
    "Slot": ("pub struct Slot<T = u8> { pub held: T }",),
    "unpack": ("impl<T> Slot<T> { fn unpack(self) -> T { self.held } }",),
    "lend_held": ("fn lend_held<T>(slot: &mut Slot<T>) -> &mut T { &mut slot.held }",),
    "Kin": (
        "pub trait Family { type Member; }",
        "pub struct Tag<T>(T);",
        "impl<T> Family for Tag<T> { type Member = T; }",
        "pub struct Kin<F: Family>(pub F::Member);",
    ),
    "Smart": (
        "pub struct Smart<T>(T);",
        "impl<T> std::ops::Deref for Smart<T> {",
        "type Target = T;",
        "fn deref(&self) -> &T { &self.0 }",
        "}",
        "impl<T> std::ops::DerefMut for Smart<T> {",
        "fn deref_mut(&mut self) -> &mut T { &mut self.0 }",
        "}",
    ),
    "put": ("fn put<T>(place: &mut T, it: T) { *place = it }",),
    "member_of": ("fn member_of<F: Family>(kin: Kin<F>) -> F::Member { kin.0 }",),
    "within": (
        attribute("pure"),
        "fn within(it: u8, low: u8, high: u8) -> bool { low <= it && it <= high }",
    ),
    "between": (
        Text(
            "predicate! { fn between(it: u8, low: u8, high: u8) -> bool "
            "{ it > 0 || low > 0 ==> low <= it && it <= high } }",
            "fn between(it: u8, low: u8, high: u8) -> bool "
            "{ !(it > 0 || low > 0) || low <= it && it <= high }",
        ),
    ),
}


def items_named_in(lines: Iterable[Line]) -> list[Line]:
    words = set(re.findall(r"\w+", " ".join(both(line).specified for line in lines)))
    return [line for name, item in _ITEMS.items() if name in words for line in item]
