//! The invariant of a generic type declared in a method is assumed of `L<U>` and never checked of `L<u8>`.
use prusti_contracts::*;
pub trait Tr { fn f() -> u32; }
impl Tr for u8 {
    fn f() -> u32 {
        #[invariant(self.0 > 0)]
        struct L<U>(u32, U);
        fn divide<U>(l: L<U>) -> u32 { 100 / l.0 }
        divide(L(0, 0u8)) //~ FAILS or is unsupported
    }
}
