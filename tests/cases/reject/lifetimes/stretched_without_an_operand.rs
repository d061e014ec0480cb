//! `'a` enters by a bound or an annotation alone, and leaves as `'static`.

use std::cell::Cell;

pub trait Named<'a> {
    const NAME: &'a str;
    fn name(&self) -> &'a str;
}

pub fn bad_constant<'a, K: Named<'a>>() -> &'static str {
    K::NAME
}

pub fn bad_cell<'a, K: Named<'a>>(named: &K) -> &'static str {
    let cell = Cell::new("");
    let alias = &cell;
    alias.set(<K as Named>::name(named));
    cell.get()
}

pub fn bad_error<'a, K: Named<'a>>(named: &K) -> Result<(), &'static str> {
    Err(K::name(named))?;
    Ok(())
}

pub fn bad_promoted<'a, K: Named<'a> + 'static>() -> &'static fn(&K) -> &'static str {
    &(K::name as fn(&K) -> _)
}

pub fn bad_without_return<'a, K: Named<'a>>(named: &K) -> ! {
    let name = K::name(named);
    std::thread::spawn(move || name.len());
    panic!()
}

pub fn bad_annotation<'a>() {
    let _never_set: &'static &'a u8;
}

/// rustc refuses this, but the first value of `name` goes nowhere.
pub fn good_replaced<'a, K: Named<'a>>(named: &K) -> &'static str {
    let mut name: &str = K::name(named);
    name.len();
    name = "";
    name
}
