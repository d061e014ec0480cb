//! Whether a vector can grow depends on the size of its elements, which a type parameter does not say.

use std::collections::HashMap;

pub fn room_for<T>(count: usize) -> Vec<T> {
    Vec::with_capacity(count) //~ FAILS or is assumed
}

pub fn room_for_some<T>() -> Vec<T> {
    Vec::with_capacity(16)
}

pub fn room_for_maps(count: usize) -> Vec<HashMap<u8, u8>> {
    Vec::with_capacity(count) //~ FAILS
}

pub fn add<T>(all: &mut Vec<T>, one: T) {
    all.push(one) //~ FAILS or is assumed
}

pub struct Mark;

pub fn merge(all: &mut Vec<Mark>, more: &mut Vec<Mark>) {
    all.append(more) //~ FAILS
}

pub fn two_marks() -> Vec<Mark> {
    let mut all = Vec::new();
    all.push(Mark);
    all.insert(0, Mark);
    all
}
