//! A body may break a value while it has it in sight, and nowhere else.
use prusti_contracts::*;
use std::cell::Cell;

#[invariant(self.0 > 0)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Positive(u8);

#[invariant(self.is_ordered())]
pub struct Span {
    low: Positive,
    high: Positive,
    notes: Vec<u8>,
    more: Vec<Positive>,
}

impl Span {
    #[pure]
    fn is_ordered(&self) -> bool {
        self.low.0 <= self.high.0 && self.more.len() < 9
    }

    pub fn note(&mut self, note: u8) {
        self.notes.push(note);
    }

    pub fn broken_in_between(&mut self) {
        let high = self.high.0;
        self.high.0 = 0;
        self.high.0 = high;
    }

    pub fn notes(&mut self) -> &mut Vec<u8> {
        &mut self.notes
    }

    pub fn low(&mut self) -> &mut Positive { //~ FAILS
        &mut self.low
    }

    pub fn cleared(&mut self) {
        for note in self.notes.iter_mut() {
            *note = 0;
        }
    }
}

impl Positive {
    #[assert_on_expiry(*result > 0, self.0 == before_expiry(*result))]
    pub fn inner(&mut self) -> &mut u8 {
        &mut self.0
    }
}

fn divide(by: &Positive) -> u8 {
    100 / by.0
}

pub fn mended_before_it_is_passed() -> u8 {
    let mut by = Positive(0);
    by.0 = 3;
    divide(&by)
}

pub fn mended_through_a_borrow() -> u8 {
    let mut by = Positive(0);
    let inner = &mut by.0;
    *inner = 3;
    divide(&by)
}

pub fn kept_on_expiry(by: &mut Positive) -> u8 {
    *by.inner() = 4;
    divide(by)
}

pub fn broken_on_expiry(by: &mut Positive) -> ! {
    *by.inner() = 0; //~ FAILS
    divide(by);
    std::process::exit(0)
}

pub fn all_kept(all: &mut Vec<Positive>) {
    for each in all.iter_mut() {
        each.0 = 1;
    }
}

pub fn all_broken(all: &mut [Positive]) {
    for each in all.iter_mut() {
        each.0 = 0; //~ FAILS
    }
}

pub fn written_through_a_part(cell: &mut Cell<Positive>, is_one: bool) {
    let whole = cell.get_mut();
    let part = &mut whole.0;
    *part = 0;
    *part = if is_one { 1 } else { 2 };
}

pub fn broken_through_a_part(cell: &mut Cell<Positive>) -> u8 {
    let whole = cell.get_mut();
    let part = &mut whole.0; //~ FAILS
    *part = 0;
    divide(&cell.get())
}

pub fn pushed_to_an_element(all: &mut [Span]) {
    if let Some(first) = all.first_mut() {
        first.notes.push(1);
    }
}

pub fn handed_out(all: &mut Vec<Positive>) -> std::slice::IterMut<'_, Positive> {
    all.iter_mut()
}

pub fn broken_and_overwritten(slot: &mut Option<&mut Positive>) {
    if let Some(inner) = slot {
        inner.0 = 0; //~ FAILS
    }
    *slot = None;
}

pub fn broken_in_an_array(pair: [&mut Positive; 2]) { //~ FAILS
    pair[0].0 = 0;
}

pub fn by_closures(by: Positive) -> u8 {
    let halve = |x: Positive| Positive(x.0 / 2 + 1);
    (move || divide(&by))() / 2 + divide(&halve(by)) / 2
}

pub fn captured() -> impl Fn() -> u8 { //~ FAILS somewhere
    let zero = Positive(0);
    move || divide(&zero)
}

pub fn as_an_object() -> Box<dyn std::fmt::Debug> {
    Box::new(Positive(1))
}

pub fn promoted() -> u8 {
    divide(&std::borrow::Cow::Borrowed(&Positive(0))) //~ FAILS
}

pub fn by_pointer(call: fn(Positive) -> Positive) -> u8 {
    call(Positive(0)); //~ FAILS
    divide(&call(Positive(1)))
}

pub fn transmuted() -> u8 {
    divide(&unsafe { std::mem::transmute(0u8) }) //~ FAILS
}

pub async fn suspended(by: &mut Positive, wait: impl std::future::Future) {
    by.0 = 0;
    wait.await; //~ FAILS
    by.0 = 1;
}

#[invariant(self.0 > 0)]
pub struct Guard(u8);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0 = 100 / self.0 - 100 / self.0;
    }
}

pub fn dropped_whole() {
    let mut guard = Guard(0);
    let part = &mut guard.0;
    *part = 1;
}

pub fn dropped_broken() {
    let _guard = Guard(0); //~ FAILS
}

pub fn dropped_on_one_path(pair: (Guard, u8), is_taken: bool) -> u8 { //~ FAILS somewhere
    let mut pair = pair;
    if is_taken {
        drop(pair.0);
    } else {
        pair.0.0 = 0;
    }
    pair.1
}
