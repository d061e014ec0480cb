"""The code of another crate's macro is located at the call of that macro."""

import re
from textwrap import dedent

import pytest

from pcg.mir import statements as mir
from pcg.mir.uses import statements_of

pytestmark = pytest.mark.quick

# Each line that ends in `//` calls a macro that can panic, and no other does.
SOURCE = dedent("""\
    macro_rules! own { ($c:expr) => { if $c { panic!("own") } } }
    pub fn arms(x: u8, y: u8) -> u8 {
        assert_eq!(x, 1); //
        debug_assert!(y > 1); //
        match x {
            1 => panic!(), //
            2 => unreachable!(), //
            3 => { todo!() } //
            4 => vec![y].len() as u8,
            5 => unimplemented!("{y}"), //
            _ => panic!(), //
        }
    }
    pub fn in_a_row(größe: u8, c: bool) {
        println!("größe");
        std::assert!(c); //
        assert!(c, "with a message {}", format!("{größe}")); //
        assert_ne!( //
            vec![größe],
            vec![2],
        );
        let _ = (cfg!(unix), matches!(größe, 1), line!());
        own!(c); //
        if größe == 3 {
            println!();
        } else {
            panic!("no") //
        }
        let Some(_) = größe.checked_add(1) else {
            unreachable!() //
        };
    }
    pub fn nested(x: Option<u8>) -> Vec<u8> {
        vec![
            1,
            match x {
                Some(x) => x,
                None => panic!(), //
            },
        ]
    }
    pub fn only() -> u8 {
        let f = || -> u8 {
            todo!() //
        };
        unimplemented!() //
    }
    pub fn last(c: bool) {
        assert!(c, "in the tail") //
    }
""")


def test_each_panic_is_at_its_macro(bodies):
    found = [
        body.span_at(at)
        for body in bodies(SOURCE).values()
        for at, statement in statements_of(body)
        if isinstance(statement, mir.Call) and statement.target is None
    ]
    lines = SOURCE.splitlines()
    marked = [number for number, line in enumerate(lines, 1) if line.endswith("//")]
    assert sorted(span.line for span in found) == marked
    for span in found:
        assert re.match(r"[\w:]+!", lines[span.line - 1][span.column - 1 :])
