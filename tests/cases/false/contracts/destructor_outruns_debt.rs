//! A dying value's check waits for a shared reference that was copied out of it, though its destructor runs at once.
use prusti_contracts::*;
#[invariant(self.n > 0)]
pub struct G<'a> { name: &'a str, n: u32 }
impl Drop for G<'_> { fn drop(&mut self) { let _x = 100 / self.n; } }
fn serve(_name: &str) -> ! { loop {} }
pub fn go() { //~ FAILS somewhere
    let name;
    { let g = G { name: "a", n: 0 }; name = g.name; }
    serve(name)
}
