//! Ways in which a specification could prove something false. Each marked line must fail at every
//! level from `panics` on, and no other may, overflows aside.
use prusti_contracts::*;
use std::cell::Cell;

// A value that is built on another path is not real on this one.
struct Level(u8);
#[pure]
#[ensures(result <= 255 && result >= 0)]
fn level(of: &Level) -> u8 { of.0 }
fn builds_elsewhere(x: u8) {
    if x > 0 { level(&Level(x - 1)); }
    assert!(x > 0); //~ FAILS
}
fn builds_in_a_clause(x: u8) {
    prusti_assert!(level(&Level(x - 1)) == x - 1);
    assert!(x > 0); //~ FAILS
}
fn divides_a_negative(x: u8, y: u8) {
    prusti_assert!(y == 0 || (x - 1) / y == (x - 1) / y);
    assert!(x > 0 || y == 0); //~ FAILS
}

// Two postconditions cannot vouch for each other.
#[pure]
#[ensures(egg() && 1 > 2)] //~ FAILS
fn hen() -> bool { true }
#[pure]
#[ensures(hen() && 1 > 2)] //~ FAILS
fn egg() -> bool { true }

// A definition holds only under the precondition that makes it end.
#[pure]
#[requires(n >= 0)]
fn down(n: i8) -> bool { if n == 0 { true } else { !down(n - 1) } }
#[ensures(down(-1))] //~ FAILS
fn outside_the_precondition() {}
#[pure]
#[terminates(Int::new(n))] //~ FAILS
fn stuck(n: i64) -> bool { !stuck(n) }

// A clause must be defined.
#[requires(items[0] > 0)] //~ FAILS
fn first_unguarded(items: &[u8]) {}
#[ensures(x / y == x / y)] //~ FAILS
fn by_zero(x: u8, y: u8) {}
#[ensures(forall(|i: usize| items[i] == items[i]))] //~ FAILS
fn beyond_the_end(items: &[u8]) {}

// A quantifier ranges over its type, and captures nothing.
#[ensures(forall(|i: u8| i <= 255))]
#[ensures(exists(|i: u8| i as u16 > 255))] //~ FAILS
fn ranges() {}
#[pure]
#[requires(forall(|i: u8| i < 3 ==> i != n))]
fn beyond_two(n: u8) -> bool { true }
#[ensures(forall(|i: u8| i > 2 ==> beyond_two(i)))]
#[ensures(forall(|i: u8| beyond_two(i)))] //~ FAILS
fn nested_names() {}

// What a shared reference hides may change, and a borrow behind one does not end.
#[requires(true)]
fn touch(cell: &Cell<u8>) { cell.set(1) }
fn cell_changes(cell: &Cell<u8>) {
    let before = cell.get();
    touch(cell);
    assert!(before == cell.get()); //~ FAILS
}
#[ensures(result == **x)]
fn peek(x: &&mut u8) -> u8 { **x }
fn borrow_goes_on() {
    let mut a = 1;
    let r = &mut a;
    assert!(peek(&r) == 1);
    *r = 2;
    assert!(a == 1); //~ FAILS
}
#[pure]
fn pass<T>(x: T) -> T { x }
fn pure_with_a_borrow() {
    let mut a = 1;
    *pass(&mut a) = 2;
    assert!(a == 1); //~ FAILS
}
#[ensures(result === old(x))]
fn keep<T>(x: T) -> T { x }
fn generic_with_a_borrow() {
    let mut a = 1;
    *keep(&mut a) = 2;
    assert!(a == 2);
    assert!(a == 1); //~ FAILS
}

// An invariant is checked on each arrival, and the loop's condition has checks of its own.
fn second_arrival(n: u8) {
    let mut i = 0;
    while i < n {
        body_invariant!(i < 1); //~ FAILS
        i += 1;
    }
}
#[requires(items.len() > 0)]
fn later_condition(items: &[u8]) {
    let mut i = 0;
    while items[i] > 0 { //~ FAILS
        body_invariant!(i < items.len());
        i += 1;
    }
}
fn after_the_loop(n: u8) {
    let (mut i, mut seen) = (0, false);
    while i < n {
        body_invariant!(true);
        seen = true;
        i += 1;
    }
    assert!(!seen); //~ FAILS
}

// An impl asks no more, and promises no less, than its trait.
trait Gauge {
    #[ensures(result < 9)]
    fn read(&self, n: u8) -> u8;
}
#[refine_trait_spec]
impl Gauge for u8 {
    #[requires(n > 0)] //~ FAILS
    fn read(&self, n: u8) -> u8 { 8 / n }
}
#[refine_trait_spec]
impl Gauge for u16 {
    #[trusted]
    #[ensures(result < 10)] //~ FAILS
    fn read(&self, n: u8) -> u8 { 9 }
}

// An invariant holds of fields, and behind a borrow that is handed out.
#[invariant(self.0 > 0)]
struct Positive(u8);
struct Pair(Positive, Option<Box<Pair>>);
fn divide(by: &Pair) -> u8 { 9 / by.0.0 + by.1.as_ref().map_or(0, |_| 0) }
fn passes_a_broken_part() { divide(&Pair(Positive(0), None)); } //~ FAILS
fn passes_a_broken_tail() { divide(&Pair(Positive(1), Some(Box::new(Pair(Positive(0), None))))); } //~ FAILS
fn lends_the_field(p: &mut Positive) -> &mut u8 { &mut p.0 } //~ FAILS
fn lends_the_whole(p: &mut Pair) -> &mut Positive { &mut p.0 }
fn breaks_what_it_borrowed(p: &mut Pair) { lends_the_whole(p).0 = 0; } //~ FAILS

// A callee is known by its contract, and not by its name.
mod one { #[prusti_contracts::ensures(result == 1)] pub fn get() -> u8 { 1 } }
mod two { #[prusti_contracts::requires(true)] pub fn get() -> u8 { 2 } }
fn namesakes() {
    assert!(one::get() == 1);
    assert!(two::get() == 1); //~ FAILS
}

// A refutation holds if its claim cannot be proved, and teaches nothing.
fn refutes(x: u8) {
    prusti_refute!(x > 0);
    assert!(x > 0); //~ FAILS
}
#[requires(x > 5)]
fn refutes_in_vain(x: u8) { prusti_refute!(x > 0); } //~ FAILS

// A reference to a type may have an impl of its own.
trait Depth { #[pure] fn depth(&self) -> u8; }
impl Depth for u8 { fn depth(&self) -> u8 { 0 } }
impl Depth for &u8 { fn depth(&self) -> u8 { 1 } }
#[pure]
fn depth_of<T: Depth>(x: &T) -> u8 { x.depth() }
#[ensures(depth_of(&&x) == 1)]
#[ensures(depth_of(&&x) == 0)] //~ FAILS
fn behind_two_references(x: u8) {}
#[requires(N > 0)]
fn head<const N: usize>(items: [u8; N]) -> u8 { items[0] }
fn head_of_nothing() { head([]); } //~ FAILS

// Wrong specifications.
fn impure() -> bool { true }
#[requires(impure())] //~ FAILS
fn calls_impure() {}
#[pure]
fn hides_impure() -> bool { impure() } //~ FAILS
fn reset(x: &mut u8) { *x = 0 }
#[pure]
fn ignores_a_result(x: &mut u8) -> u8 { reset(x); 0 } //~ FAILS
struct Resets<'a>(&'a mut u8);
impl Drop for Resets<'_> { fn drop(&mut self) { *self.0 = 0 } }
#[pure]
fn drops_by_a_call(x: &mut u8) -> u8 { drop(Resets(x)); 0 } //~ FAILS
#[ensures(*result == *x)] //~ FAILS
fn reads_the_lender(x: &mut u8) -> &mut u8 { x }
fn reads_a_borrowed_place() {
    let mut pair = (1, 2);
    let first = &mut pair.0;
    prusti_assert!(pair.1 == 2);
    prusti_assume!(pair.0 == 3); //~ FAILS
    *first = 4;
}
predicate! { #[ensures(false)] fn vouches() -> bool { true } } //~ FAILS
fn uses_it() { prusti_assert!(vouches() && 1 > 2); }
fn conditional_invariant(n: u8) {
    loop { if n > 0 { body_invariant!(false); } } //~ FAILS
}
