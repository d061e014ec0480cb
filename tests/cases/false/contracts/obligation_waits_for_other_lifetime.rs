//! `assert_on_expiry` waits for every lifetime of the result, so it is never checked if another outlasts the `&mut`.
use prusti_contracts::*;
#[invariant(self.0 > 0)]
pub struct P(u32);
impl P {
    #[assert_on_expiry(*result.0 > 0, true)]
    fn raw<'a, 'b>(&'a mut self, s: &'b str) -> (&'a mut u32, &'b str) { (&mut self.0, s) }
}
fn serve(_name: &str) -> ! { loop {} }
pub fn go() { //~ FAILS somewhere
    let mut p = P(1);
    let (r, s) = p.raw("a");
    *r = 0;
    let _x = 100 / p.0;
    serve(s)
}
