"""Seeded functions that take their constants from a table, and log the values that they compute.

Each constant has a line of its own, as `k(7)`. That is a call without references, so to a slice it
is a literal. To the compiled program it is entry 7 of a table, which can change between runs.
"""

import random
import re

PRELUDE = """\
#![allow(warnings)]
use std::cell::{Cell, RefCell};
use std::rc::Rc;
#[derive(Clone, Copy)] struct P { x: u8, y: u8 }
struct Adder<'a>(&'a mut u8, u8);
impl Drop for Adder<'_> { fn drop(&mut self) { *self.0 ^= self.1 } }
thread_local! {
    static CHANGED: Cell<(usize, u8)> = Cell::new((0, 0));
    static LOG: RefCell<Vec<(usize, u8)>> = RefCell::new(vec![]);
}
fn k(n: usize) -> u8 {
    let (changed, by) = CHANGED.get();
    ((n * 167 + 13) as u8).wrapping_add(if n == changed { by } else { 0 })
}
fn log(site: usize, value: u8) { LOG.with_borrow_mut(|log| log.push((site, value))) }
fn pick<'a>(c: u8, a: &'a mut u8, b: &'a mut u8) -> &'a mut u8 { if c & 1 == 0 { a } else { b } }
fn left<'a, 'b>(a: &'a mut u8, b: &'b mut u8) -> &'a mut u8 { *b ^= *a; a }
fn point<'a>(slot: &mut &'a mut u8, to: &'a mut u8) { *slot = to }
fn whole(p: &mut P) -> &mut P { p }
fn poke(c: &Cell<u8>, n: u8) { c.set(c.get() ^ n) }
"""

MAIN = """
fn main() {{
    for (f, constants) in [{functions}] {{
        for (changed, by) in constants.flat_map(|n| [1, 6, 129].map(|by| (n, by))) {{
            let runs = [0, by].map(|by| {{ CHANGED.set((changed, by)); f(); LOG.take() }});
            for site in runs[0].iter().map(|entry| entry.0) {{
                let at = |run: usize| runs[run].iter().filter(move |entry| entry.0 == site);
                if at(0).zip(at(1)).any(|(one, other)| one != other) {{
                    println!("{{changed}} {{site}}");
                }}
            }}
        }}
    }}
}}
"""

_PLACES = ["a", "b", "c", "d", "p.x", "p.y", "q.x", "q.y", "t.0", "t.1", "(*bx).x", "arr[1]"]
_DECLARATIONS = [
    *(f"let mut {name} = K;" for name in "abcd"),
    *("let mut p = P { x: K, y: 1 };", "let mut q = P { x: 2, y: K };", "let mut t = (K, 3);"),
    *("let mut bx = Box::new(P { x: K, y: 4 });", "let mut arr = [K; 4];", "let mut o = Some(K);"),
    *("let mut v = Vec::from([K]);", "let cell = Cell::new(K);", "let rc = Rc::new(Cell::new(K));"),
    "let twin = rc.clone();",
]
# X, Y and Z are distinct places, E is an expression, K a constant, and BODY more statements.
_STATEMENTS = [
    *("X = E;", "X ^= E;", "X = K;", "p = q;", "q = P { x: E, y: E };", "t = (E, E);"),
    "o = if E & 1 == 0 { None } else { Some(E) };",
    "if let Some(n) = o {\nX = n;\nBODY\n}",
    "if let Some(n) = &mut o {\n*n ^= K;\n}",
    "if E & 1 == 0 {\nBODY\n} else {\nBODY\n}",
    "match E & 3 {\n0 => {\nBODY\n}\n1 => {\nBODY\n}\n_ => {}\n}",
    "for i in 0..E & 3 {\nX ^= i;\nBODY\n}",
    "for _ in 0..3 {\nif E & 3 == 0 {\nbreak;\n}\nBODY\n}",
    "if E & 15 == 0 {\nreturn;\n}",
    "{\nlet n = K;\nlet r = &mut X;\n*r = n;\n}",
    "{\nlet r = if K & 1 == 0 { &mut X } else { &mut Y };\n*r = K;\nZ ^= *r;\n}",
    "{\nlet r = pick(K, &mut X, &mut Y);\n*r ^= K;\n}",
    "{\nlet r = left(&mut X, &mut Y);\n*r = K;\n}",
    "{\nlet mut r = &mut X;\nlet rr = &mut r;\n**rr = K;\n}",
    "{\nlet mut r = &mut X;\npoint(&mut r, &mut Y);\n*r = K;\n}",
    "{\nlet mut r = &mut X;\nlet mut s = &mut Y;\n"
    "for _ in 0..K & 3 {\n*r ^= K;\n(r, s) = (s, r);\n}\n*s = K;\n}",
    "{\nlet pair = (&mut X, &mut Y);\n*pair.1 = K;\n}",
    "{\nlet mut all = Vec::new();\nall.push(&mut X);\nall.push(&mut Y);\n"
    "*all[K as usize & 1] = K;\n}",
    "{\nlet r = whole(&mut p);\nr.y = K;\na = r.x;\n}",
    "{\nlet r = if K & 1 == 0 { &p } else { &q };\nb = r.y;\n}",
    "{\nlet n = K;\nlet mut f = || X ^= n;\nif K & 1 == 0 {\nf();\n}\n}",
    "{\nlet guard = Adder(&mut X, K);\n}",
    "{\nlet raw = &raw mut X;\nunsafe { *raw = K };\n}",
    "std::mem::swap(&mut X, &mut Y);",
    "for n in arr.iter_mut() {\n*n ^= K;\n}",
    "for n in v.iter() {\nX ^= *n;\n}",
    *("arr[a as usize & 3] = E;", "v.push(E);", "v.push(v.len() as u8);", "poke(&cell, E);"),
    "twin.set(E);",
    *["LOG"] * 5,
]
_READS = ["cell.get()", "rc.get()", "v.len() as u8", "*v.last().unwrap()", "arr[b as usize & 3]"]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.lines = PRELUDE.splitlines()
        self.constants = {}
        """The line of each."""
        self.sites = {}
        """The function and the line of each value that is logged."""

    def program(self, count):
        listed = []
        for number in range(count):
            self.name, first = f"f{number}", len(self.constants) + 1
            self.lines.append(f"fn {self.name}() {{")
            for template in _DECLARATIONS:
                self.emit(template, 0)
            self.body(10, 0)
            for place in self.random.sample(_PLACES, 6):
                self.log(place)
            self.lines.append("}")
            listed.append(f"({self.name} as fn(), {first}..{len(self.constants) + 1})")
        return "\n".join(self.lines) + MAIN.format(functions=", ".join(listed))

    def body(self, length, depth):
        flat = [each for each in _STATEMENTS if "BODY" not in each]
        for template in self.random.choices(_STATEMENTS if depth < 2 else flat, k=length):
            self.emit(template, depth)

    def emit(self, template, depth):
        places = dict(zip("XYZ", self.random.sample(_PLACES, 3), strict=True))
        for line in template.splitlines():
            if line == "BODY":
                self.body(self.random.randint(1, 3), depth + 1)
            elif line == "LOG":
                self.log(self.random.choice(_PLACES + _READS))
            else:
                self.lines.append(self.fill(line, places))

    def fill(self, text, places):
        def word(found):
            if found[0] == "K":
                self.constants[len(self.constants) + 1] = len(self.lines) + 1
                return f"k({len(self.constants)})"
            if found[0] == "E":
                choices = ["K", self.random.choice(_PLACES + _READS), self.random.choice(_PLACES)]
                return f"({self.fill(' ^ '.join(self.random.sample(choices, 2)), places)})"
            return places[found[0]]

        return re.sub(r"\b[KEXYZ]\b", word, text)

    def log(self, expression):
        self.sites[len(self.sites)] = self.name, len(self.lines) + 1
        self.lines.append(f"log({len(self.sites) - 1}, {expression});")
