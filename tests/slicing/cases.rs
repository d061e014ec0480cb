// Each function has one slice in each direction. A comment says which of them a line is in:
// `B` and `F` are the chosen lines, and `b` and `f` the other members.
#![allow(warnings)]
use std::cell::{Cell, RefCell};
use std::rc::Rc;

pub struct Point { x: i32, y: i32 }

pub fn branches(
    c: bool, // b
    d: bool,
    n: i32, // b F
) -> i32 {
    let mut x = 1; // b
    let mut y = 2;
    if c { // b
        x = n; // b f
    }
    if d {
        y = 3;
    }
    let z = y;
    x // B f
}

pub fn overwritten() -> i32 {
    let mut x = 1; // F
    let y = x; // f
    x = 2; // b
    x // B
}

pub fn loops(
    n: u32, // b
) -> u32 {
    let mut sum = 0; // b
    let mut step = 1; // b
    let mut rounds = 0; // F
    let mut i = 0; // b
    while i < n { // b
        sum += step; // b
        step = 2; // b
        rounds += 1; // f
        i += 1; // b
    }
    sum // B
}

pub fn early_return(
    a: i32, // b F
    b: i32,
) -> i32 {
    assert!(b > 0);
    let x = 5; // b
    if a < 0 { // b f
        return 0; // f
    }
    let y = x + 1; // B f
    y // f
}

pub fn fields() -> i32 {
    let a = 1; // b
    let b = 2; // F
    let mut p = Point { x: a, y: b }; // b f
    p.y += 1; // f
    let q = p; // b f
    let r = &q; // b f
    r.x // B
}

pub fn certain_and_uncertain(
    c: bool, // b
) -> i32 {
    let mut a = 1;
    let mut b = 2; // b
    let mut other = 3;
    let r = &mut a; // b
    *r = 4; // b
    let s = if c { &mut a } else { &mut b }; // b
    *s = 5; // b F
    other += 1;
    a + b // B f
}

pub fn nested_references() -> i32 {
    let mut a = 1; // b
    let mut unrelated = 2;
    let mut r = &mut a; // b
    let rr = &mut r; // b
    **rr += 3; // b F
    let s = &mut unrelated;
    *s = 4;
    a // B f
}

fn first<'a, 'b>(one: &'a mut i32, other: &'b i32) -> &'a mut i32 { one }

pub fn several_lifetimes() -> i32 {
    let mut a = 1;
    let b = 2; // b
    let r = first(&mut a, &b);
    *r = 3; // F
    let seen = a; // f
    b // B
}

pub fn a_call_writes_what_it_may() -> usize {
    let mut v = Vec::new(); // b
    let n = 7; // b F
    let w = vec![n]; // f
    v.push(n); // b f
    let length = v.len(); // f
    v.push(v.len() as u8); // b f
    v.capacity() // B f
}

pub fn closures() -> i32 {
    let mut count = 0; // b
    let step = 2; // b F
    let other = 9;
    let mut bump = || count += step; // b f
    let peek = || other;
    peek();
    bump(); // b f
    count // B f
}

pub fn iterators(
    scale: u32, // b
) -> u32 {
    let mut items = [1, 2, 3]; // b
    let names = ["a", "b"]; // F
    for item in items.iter_mut() { // b
        *item *= scale; // b
    }
    let mut letters = 0;
    for name in names.iter() { // f
        letters += name.len(); // f
    }
    items.iter().sum() // B
}

pub fn a_shared_iterator_writes_nothing() -> u8 {
    let items = [1, 2, 3]; // b
    let mut each = items.iter(); // F
    let one = each.next(); // f
    items[0] // B
}

macro_rules! one { () => { 1 } }

pub fn macros() -> String {
    let a = one!(); // b
    let b = 2; // F
    let shown = format!("{}", b); // f
    let text = format!("{a}"); // b
    assert_eq!(b, 2); // f
    text // B
}

pub fn cells() -> i32 {
    let cell = Cell::new(1); // b
    let plain = 2;
    let shared = &cell; // b
    let looked = &plain;
    shared.set(3); // b F
    cell.get() // B f
}

pub fn counted() -> i32 {
    let a = Rc::new(RefCell::new(1)); // b
    let b = a.clone(); // b
    let n = 3; // b
    let other = 2;
    *b.borrow_mut() = n; // b F
    let seen = *a.borrow(); // B f
    other
}

pub fn raw_pointers() -> i32 {
    let mut a = 1; // b
    let other = 2;
    let p = &raw mut a; // b
    unsafe { *p = 3 }; // b F
    a // B f
}

pub fn through_an_argument(
    p: &mut Point, // b
    n: i32, // F
) -> i32 {
    p.x = 1; // b
    p.y = n; // f
    p.x // B
}

async fn fetch(n: i32) -> i32 { n }

pub async fn awaits(
    a: i32, // b
    b: i32, // F
) -> i32 {
    let y = fetch(b).await; // f
    let x = fetch(a).await; // b
    x // B
}
