//! The user's items are checked, and called, even if they are named like parts of a specification.
use prusti_contracts::{ensures, predicate};

predicate! {
    fn small(number: u8) -> bool {
        number < 4
    }
}

pub mod small {
    pub fn share(number: u8) -> u8 {
        4 / number //~ FAILS
    }
}

pub mod own {
    pub mod prusti_contracts {
        pub mod spec {
            pub struct PrustiClause;
            pub fn branch() -> bool {
                true
            }
        }
    }

    pub fn branches(number: u8) -> u8 {
        if prusti_contracts::spec::branch() { 4 / number } else { 0 } //~ FAILS
    }

    pub fn closure() -> impl Fn(prusti_contracts::spec::PrustiClause, u8) -> u8 {
        |_, number| 4 / number //~ FAILS
    }
}

pub trait Sensor {
    fn read(&self) -> u8;

    #[ensures(result > 0)]
    fn prusti_spec_read(&self) -> u8 {
        1
    }
}

pub fn per_reading(sensor: &impl Sensor) -> u8 {
    4 / sensor.read() //~ FAILS
}
