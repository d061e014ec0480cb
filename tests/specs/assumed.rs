//! Functions that hold, but not all of them outright. A mark gives a part of the row's reason.
use prusti_contracts::*;

#[pure]
fn liar(n: u8) -> bool { !liar(n) } //~ conditional: `liar` terminates
#[ensures(liar(0) && 1 > 2)]
fn believes() {} //~ conditional: `liar` terminates
#[pure]
fn upwards(i: usize, items: &[u8]) -> bool { i >= items.len() || upwards(i + 1, items) } //~ verified
#[pure]
fn euclid(a: u32, b: u32) -> u32 { if b == 0 { a } else { euclid(b, a % b) } } //~ verified
#[pure]
#[requires(0 <= a && a < 99 && 0 <= b && b < 99)]
#[terminates(Int::new(a) + Int::new(b))]
fn swapping(a: i64, b: i64) -> bool { a == 0 || swapping(b, a - 1) } //~ verified
#[trusted]
#[ensures(result == 1)]
fn vouched() -> u8 { panic!() } //~ conditional: `#[trusted]`
#[ensures(result == 1)]
fn relies() -> u8 { vouched() } //~ verified
fn supposes(n: u8) -> u8 { prusti_assume!(n > 0); 1 / n } //~ conditional: `prusti_assume!`

#[extern_spec(std::char)]
#[ensures(radix == 10 && num < 10 ==> result.is_some())]
fn from_digit(num: u32, radix: u32) -> Option<char>;
fn digit() -> char { std::char::from_digit(3, 10).unwrap() } //~ conditional: `#[extern_spec]`

#[model]
struct Bag { size: u8 }
pub struct Bag(std::collections::HashSet<u8>);
#[trusted]
#[ensures(result.model().size == 0)]
fn empty() -> Bag { Bag(Default::default()) } //~ conditional: `#[trusted]`
#[ensures(result.model().size < 1)]
fn modelled() -> Bag { empty() } //~ verified

#[requires(n > 0)]
fn demanding(n: u8) {} //~ verified
fn as_a_value() -> fn(u8) { demanding } //~ unsupported: `demanding` as a value
#[refine_spec(where T: Copy, [requires(false)])]
fn refined<T>(_: T) {} //~ unsupported: `#[refine_spec]`
fn calls_refined() { refined(1) } //~ unsupported: whose specification has `#[refine_spec]`
struct Resets<'a>(&'a mut u8);
impl Drop for Resets<'_> { fn drop(&mut self) { *self.0 = 0 } } //~ verified
#[pure]
fn guarded() -> u8 { let mut a = 1; { let _guard = Resets(&mut a); } a } //~ unsupported: destructor
#[trusted]
#[refine_spec(where T: Copy, [ensures(result)])]
fn copies<T>(_: T) -> bool { true } //~ conditional: `#[trusted]`
fn copied() { assert!(copies(1)) } //~ conditional: `#[refine_spec]`
trait Shrinks { #[terminates(Int::new(n))] fn step(n: i64); }
impl Shrinks for u8 {
    #[terminates(Int::new(n) + Int::new(9))]
    fn step(n: i64) {} //~ unsupported: own measure
}
fn haunted() { ghost! { 1 }; } //~ unsupported: `ghost!`
