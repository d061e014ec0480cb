//! A short borrow is stored through a shared alias of a cell (interior mutability).
//! error: E0597

use std::cell::Cell;

pub fn bad(long: u32) -> u32 {
    let cell = Cell::new(&long);
    let alias = &cell;
    {
        let short = 1;
        alias.set(&short);
    }
    *cell.get()
}

pub fn good(long: u32) -> u32 {
    let short = 1;
    let cell = Cell::new(&long);
    let alias = &cell;
    alias.set(&short);
    *cell.get()
}
