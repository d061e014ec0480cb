//! A result of std's, or a borrow, may go straight into an `impl Trait`.
use prusti_contracts::*;
#[invariant(self.0 > 0)]
pub struct P(u32);
pub fn all(p: &[P]) -> impl Iterator<Item = &P> { p.iter() }
pub fn all_mut(p: &mut Vec<P>) -> impl Iterator<Item = &mut P> { p.iter_mut() }
pub fn bytes(p: &[u8]) -> impl Iterator<Item = &u8> { p.iter() }
pub fn hide(p: &mut u32) -> impl Sized + '_ { p }
pub fn lent(p: &mut [u8]) -> impl Iterator<Item = &mut u8> { p.iter_mut() }
pub fn written() { let mut p = [0]; for x in lent(&mut p) { *x = 1 } assert!(p[0] == 0) } //~ FAILS or is assumed
pub fn pieces(p: &[u8], n: usize) -> impl Iterator<Item = &[u8]> { p.chunks(n) } //~ FAILS
