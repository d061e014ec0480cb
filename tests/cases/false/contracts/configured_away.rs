//! What `cfg` removes is gone for the clauses too, and what `cfg_attr` adds is there.
use prusti_contracts::*;

#[ensures(result == x)] //~ FAILS
pub fn returns_the_other(#[cfg(any())] log: u32, x: u32, y: u32) -> u32 {
    y
}

#[requires(x > 0)]
#[ensures(result <= y)]
pub fn divide(#[cfg(not(prusti))] x: u8, #[cfg(prusti)] x: u8, #[allow(unused)] y: u8) -> u8 {
    y / x
}

pub fn divides() {
    divide(1, 0);
    divide(0, 1); //~ FAILS
}

#[ensures(result == x)]
pub fn either(
    #[cfg_attr(all(), allow(unused), cfg_attr(all(), cfg(false)))] x: bool,
    #[cfg_attr(any(), cfg(any()))] x: u8,
    #[r#cfg(any())] log: impl Copy,
    y: u8,
) -> u8 {
    x
}

pub trait Choice {
    #[ensures(result == x)]
    fn choose<#[cfg(false)] L, T>(#[cfg(false)] &self, #[cfg(false)] log: L, x: u8, y: u8) -> u8;
}

impl Choice for u8 {
    fn choose<T>(x: u8, _: u8) -> u8 {
        x
    }
}

pub fn chooses<C: Choice>() {
    let chosen = C::choose::<()>(1, 2);
    assert!(chosen == 1);
    assert!(chosen == 2); //~ FAILS
}

#[invariant(self.0 > 0)]
pub struct Share<#[cfg(false)] L, T>(#[cfg(false)] L, pub u8, pub u8, pub T);

pub fn shares(share: Share<()>) {
    let _ = 1 / share.0;
    let _ = 1 / share.1; //~ FAILS
}

predicate! {
    fn is_less(#[cfg(false)] log: u8, a: u8, b: u8) -> bool {
        a < b
    }
}

pub fn compares() {
    prusti_assert!(is_less(1, 2));
    prusti_assert!(is_less(2, 1)); //~ FAILS
}

macro_rules! conditional {
    ($condition:meta, $attribute:meta, $e:expr) => {
        #[ensures(result == x + $e * 2)]
        pub fn in_macro(#[cfg_attr($condition, $attribute)] log: u8, x: u8, _: [u8; $e * 2]) -> u8 {
            if x > 9 { loop {} } else { x + $e * 2 }
        }
    };
}

conditional!(all(prusti), cfg(any()), 1 + 1);
