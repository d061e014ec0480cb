//! Std does not make these calls, so it does not matter that they would never return.

pub struct Unique;

impl Clone for Unique {
    fn clone(&self) -> Unique {
        std::process::abort()
    }

    fn clone_from(&mut self, _: &Unique) {}
}

pub fn the_last_is_moved() {
    let mut all: Vec<Unique> = Vec::new();
    all.resize(1, Unique);
    panic!() //~ FAILS
}

pub fn cloned_in_place() {
    [Unique].clone_from_slice(&[Unique]);
    panic!() //~ FAILS
}

pub fn within_a_zip() {
    let one = [0u8];
    one.iter().zip(one.iter().map(|_| -> u8 { std::process::abort() }).skip(5)).next();
    panic!() //~ FAILS
}

pub fn within_a_take() {
    let one = [0u8];
    one.iter().map(|_| -> u8 { std::process::abort() }).skip(5).take(1).for_each(|_| ());
    panic!() //~ FAILS
}
