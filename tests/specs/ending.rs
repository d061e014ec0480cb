//! Functions that claim to end.
use prusti_contracts::*;

#[terminates]
fn counts_down(mut n: i64) {
    while n > 0 {
        body_variant!(Int::new(n));
        n -= 1;
    }
}
#[terminates]
fn no_variant(mut n: i64) {
    while n > 0 { n -= 1 } //~ FAILS
}
#[terminates]
fn falls_for_ever(mut n: i64) {
    while n != 0 {
        body_variant!(Int::new(n)); //~ FAILS
        n = n.wrapping_sub(2);
    }
}
#[terminates]
fn skips_its_step(mut n: i64, c: bool) {
    while n > 0 {
        body_invariant!(n > 0);
        body_variant!(Int::new(n)); //~ FAILS
        if c { continue }
        n -= 1;
    }
}

fn spins() { loop {} }
fn hides_it() { spins() }
#[ensures(true)]
fn promises_nothing() { spins() }
#[terminates]
fn calls(n: i64, v: &[u8]) -> usize { counts_down(n); v.len() }
#[terminates]
fn calls_a_spinner() { hides_it() } //~ FAILS
#[terminates]
fn calls_a_contract() { promises_nothing() } //~ FAILS
#[terminates]
fn counts_for_ever() -> usize { std::iter::repeat(1).count() } //~ FAILS
struct Stuck;
impl Drop for Stuck { fn drop(&mut self) { spins() } }
#[terminates]
fn drops(_stuck: Stuck) {} //~ FAILS
#[terminates]
fn clears(all: &mut Vec<Stuck>) { all.clear() } //~ FAILS

#[terminates(Int::new(n))]
fn even(n: i64) -> bool { n <= 0 || odd(n - 1) }
#[terminates(Int::new(n))]
fn odd(n: i64) -> bool { n > 0 && even(n - 1) }
#[terminates(Int::new(0))]
fn starts(n: i64) -> bool { even(n) }
#[terminates]
fn itself() { itself() } //~ FAILS
#[terminates(Int::new(n))]
fn ping(n: i64) { if n > 0 { pong(n - 1) } }
#[terminates(Int::new(n))]
fn pong(n: i64) { if n < 99 { ping(n + 1) } } //~ FAILS
#[terminates(Int::new(n))]
fn by_a_closure(n: i64) { let again = || by_a_closure(n); again() } //~ FAILS
