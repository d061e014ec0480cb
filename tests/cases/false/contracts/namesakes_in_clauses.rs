//! A generic parameter in a callee's clauses is not the caller's of the same name.
use prusti_contracts::*;

pub trait Width {
    const BYTES: usize;
}
impl Width for u8 {
    const BYTES: usize = 1;
}
impl Width for u32 {
    const BYTES: usize = 4;
}

pub trait Cipher<T: Width = u32, const N: usize = 4> {
    #[ensures(result == N)]
    fn block(&self) -> usize {
        N
    }

    #[pure]
    fn word(&self) -> usize {
        T::BYTES
    }
}
impl Cipher for () {}

pub fn defaulted_constant<const N: usize>() -> usize {
    N - ().block() //~ FAILS
}

pub fn defaulted_type<T: Width>() -> usize {
    T::BYTES - ().word() //~ FAILS or is unsupported
}

#[pure]
fn bytes_of<T: Width>(_: &T) -> usize {
    T::BYTES
}

pub fn anonymous_parameters(one: impl Width, other: impl Width) -> usize {
    bytes_of(&one) - bytes_of(&other) //~ FAILS or is unsupported
}

pub fn one_anonymous_parameter(one: impl Width) -> usize {
    bytes_of(&one) - bytes_of(&one)
}

#[pure]
fn rounded<const BITS: usize>() -> usize {
    const { (BITS + 7) / 8 }
}

pub fn blocks() -> usize {
    rounded::<8>() - rounded::<64>() //~ FAILS
}

#[ensures(result == T::BYTES)]
fn promised<T: Width>(_: &T) -> usize {
    T::BYTES
}

pub fn promises(one: impl Width, other: impl Width) -> usize {
    promised(&one) - promised(&other) //~ FAILS
}

pub fn one_promise<T: Width>(one: T) -> usize {
    promised(&one) - T::BYTES
}
