//! An unsizing cast checks its source alone; the target type's invariant differs, and is assumed after `Rc::deref`.
use prusti_contracts::*;
pub trait Size { #[pure] fn size(&self) -> u32; }
impl Size for [u8; 1] { #[pure] fn size(&self) -> u32 { 1 } }
impl Size for [u8] { #[pure] fn size(&self) -> u32 { 0 } }
#[invariant(self.d.size() > 0)]
pub struct U<D: Size + ?Sized> { d: D }
pub fn go() -> u32 { //~ FAILS somewhere
    let u: std::rc::Rc<U<[u8]>> = std::rc::Rc::new(U { d: [1u8] });
    100 / u.d.size()
}
