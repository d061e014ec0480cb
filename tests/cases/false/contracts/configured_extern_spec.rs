//! rustc never sees the members of an `extern_spec`, but their conditions count all the same.
use prusti_contracts::*;

#[extern_spec]
impl u8 {
    #![allow(unused)]

    #[cfg_attr(prusti, requires(self > 0), ensures(result < 8))]
    #[cfg_attr(not(prusti), ensures(false))]
    fn leading_zeros(self) -> u32;

    #[cfg(any())]
    #[ensures(result == 0)]
    fn reverse_bits(self) -> u8;

    /// Documented.
    #[ensures(n == 0 ==> result == self)]
    fn rotate_left(self, #[cfg(any())] log: u8, n: u32) -> u8;
}

#[extern_spec]
mod std {
    mod hint {
        #![cfg(any())]
        #[ensures(false)]
        fn spin_loop();
    }
    #[cfg(any())]
    mod thread {
        #[ensures(false)]
        fn yield_now();
    }
}

pub fn added(x: u8) {
    assert!(1u8.leading_zeros() < 8 && x.rotate_left(0) == x);
    x.leading_zeros(); //~ FAILS
}

pub fn removed(x: u8) {
    std::hint::spin_loop();
    std::thread::yield_now();
    assert!(x.reverse_bits() == 0); //~ FAILS
}
