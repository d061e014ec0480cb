//! Refinements count where their bounds are met, and nowhere else.
use prusti_contracts::*;

#[trusted]
#[refine_spec(where T: Copy, [ensures(result == 1)])]
#[refine_spec(where T: Default, U: Copy + Eq, [ensures(result < 9)])]
pub fn kind<T, U>(_: &T, _: U) -> u8 { 0 }

fn concrete() {
    assert!(kind(&3u8, 1.0) == 1);
    assert!(kind(&String::new(), ()) < 9);
    assert!(kind(&String::new(), 1.0) < 9); //~ FAILS
}
fn bounded<T: Copy>(x: T) { assert!(kind(&x, 1.0) == 1) }
fn unbounded<T>(x: T) { assert!(kind(&x, 1.0) == 1) } //~ FAILS
fn local_types() {
    #[derive(Clone, Copy)]
    struct Light;
    struct Heavy;
    assert!(kind(&Light, 1.0) == 1);
    assert!(kind(&Heavy, 1.0) == 1); //~ FAILS
}

pub trait Small {}
pub struct Ant;
pub struct Ox;
impl Small for Ant {}

pub trait Weigh {
    #[requires(scale > 10)]
    #[ensures(result > 0)]
    #[refine_spec(where Self: Small, [requires(scale > 0), ensures(result < 5)])]
    fn weigh(&self, scale: u8) -> u8;
}
impl Weigh for Ant { fn weigh(&self, scale: u8) -> u8 { assert!(scale > 10); 1 } } //~ FAILS
impl Weigh for Ox { fn weigh(&self, scale: u8) -> u8 { assert!(scale > 10); 200 } }
fn ant() { assert!(matches!(Ant.weigh(1), 1..5)) }
fn ox_on_a_small_scale() { Ox.weigh(1); } //~ FAILS
fn ox() { assert!(Ox.weigh(11) < 5) } //~ FAILS

pub struct Bag<T>(Option<T>);
impl<T> Bag<T> {
    #[trusted]
    #[refine_spec(where T: Small, [pure])]
    pub fn mood(&self) -> u8 { 0 }
}
fn steady(bag: &Bag<Ant>) { assert!(bag.mood() == bag.mood()) }
fn fickle(bag: &Bag<Ox>) { assert!(bag.mood() == bag.mood()) } //~ FAILS

#[extern_spec(std::any)]
#[refine_spec(where T: Small, [ensures(result.len() > 2)])]
fn type_name<T>() -> &'static str;
fn named() { assert!(std::any::type_name::<Ant>().len() > 2) }
fn unnamed() { assert!(std::any::type_name::<Ox>().len() > 2) } //~ FAILS
