//! A name in a clause is the parameter that it is in the body.
use prusti_contracts::*;

#[requires(a > 0)]
pub fn beside_impl((a, _): (u32, impl Copy)) -> u32 {
    1 / a
}

#[requires(a > 0)]
#[ensures(result == *b)]
pub fn among_others(_: impl Copy, (mut a, ref b, ..): (u32, u32, impl Sized), c: u32) -> u32 {
    a = 1 / a;
    let _ = 1 / c; //~ FAILS
    *b
}

pub fn calls() {
    beside_impl((1, 0));
    assert!(among_others(0, (1, 2, 3), 4) == 2);
    beside_impl((0, 1)); //~ FAILS
}

#[ensures(result == x)] //~ FAILS
pub fn changes_its_own(mut x: u8) -> u8 {
    x /= 2;
    x
}

#[ensures(r#result == r#x && r#type == r#old(r#type))]
pub fn raw(x: u8, r#type: u8) -> u8 {
    x
}

#[requires(result > 0)]
pub fn named_result(result: u8) -> u8 {
    1 / result
}

pub struct Level(pub u8);

impl Level {
    #[ensures(forall(|self_: Level| self_.0 == self.0))] //~ FAILS
    pub fn like_all(&self) {}

    #[ensures(result == self.0)]
    pub fn boxed(mut self: Box<Self>, self_: u8, type_of_3: u8, _: impl Copy) -> u8 {
        std::mem::replace(&mut self.0, self_)
    }
}

macro_rules! namesakes {
    ($x:ident) => {
        #[requires($x > 0)]
        pub fn hygienic(x: u8, $x: u8) {
            let _ = 1 / $x;
            let _ = 1 / x; //~ FAILS
        }
    };
}

namesakes!(x);

#[requires(s.len() > 1)]
#[ensures(s[..old(1)].len() == 1)]
#[ensures(s[old(1)..old(2)].len() == 2)] //~ FAILS
pub fn in_range(s: &[u8]) {}
