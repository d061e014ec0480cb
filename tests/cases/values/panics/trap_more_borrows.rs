//! TRAP: ways in which a value changes, or a borrow lives on, that a proof might overlook.

use std::collections::HashMap;

pub unsafe fn poke(target: *mut u8) {
    *target = 1;
}

pub fn written_by_a_callee_through_a_pointer() {
    let mut status = 0u8;
    let pointer = &raw mut status;
    let before = status;
    unsafe { poke(pointer) };
    assert!(status == before); //~ FAILS
}

pub fn written_through_a_vectors_pointer() {
    let mut bytes = vec![0u8];
    let pointer = bytes.as_mut_ptr();
    if bytes.len() == 1 && bytes[0] == 0 {
        unsafe { *pointer = 1 };
        assert!(bytes.first() == Some(&0)); //~ FAILS
    }
}

pub union Word {
    pub whole: u16,
    pub low: u8,
}

pub fn union_fields_overlap(mut word: Word) {
    word.whole = 0;
    word.low = 1;
    assert!(unsafe { word.whole } == 0); //~ FAILS
}

pub fn stored_in_a_map() {
    let mut level = 0u8;
    let mut holders = HashMap::new();
    holders.insert(1, &mut level);
    for holder in holders.values_mut() {
        **holder = 1;
    }
    assert!(level == 0); //~ FAILS
}

pub fn stored_in_a_vector() {
    let mut level = 0u8;
    let mut holders = vec![&mut level];
    *holders[0] = 1;
    assert!(level == 0); //~ FAILS
}

pub fn behind_a_trait_object() {
    let mut level = 0u8;
    {
        let mut raise: Box<dyn FnMut()> = Box::new(|| level = 1);
        raise();
    }
    assert!(level == 0); //~ FAILS
}

pub fn shared_view_of_a_borrow_ends_nothing() {
    let mut level = 0u8;
    let borrow = &mut level;
    let seen = **Some(&borrow).unwrap();
    *borrow = seen + 1;
    assert!(level == 1);
    assert!(level == 0); //~ FAILS
}

pub fn two_phase_reads_the_old_length(items: &mut Vec<usize>) {
    items.push(items.len());
    assert!(items[items.len() - 1] == items.len() - 1);
    assert!(items[items.len() - 1] == items.len()); //~ FAILS
}

pub fn a_box_changes_its_length(items: &mut Box<[u8]>) {
    let before = items.len();
    std::mem::take(items);
    assert!(items.len() == before); //~ FAILS
}

pub fn first<const N: usize>(_: [u8; N]) -> usize {
    N
}

pub fn a_callees_parameter_is_its_own<const N: usize>() {
    assert!(first([0; 3]) == 3);
    assert!(first([0; 3]) == N); //~ FAILS
}

pub trait Sized2 {
    const SIZE: usize;
}

pub fn size<T: Sized2>() -> usize {
    T::SIZE
}

pub fn constants_of_two_types<T: Sized2, U: Sized2>() {
    assert!(size::<T>() == size::<U>()); //~ FAILS
}

pub fn a_failed_check_hides_no_other(a: u8, b: u8) -> u8 {
    let sum = a + b; //~ FAILS
    let less = sum - a;
    let more = sum + 1; //~ FAILS
    less / (more - 1) //~ FAILS
}

pub fn the_inner_loop_changes_it_late(rounds: u8) {
    let (mut outer, mut inner) = (0u8, 0u8);
    for _ in 0..rounds {
        for _ in 0..outer {
            inner = 1;
        }
        outer = 1;
    }
    assert!(inner == 0); //~ FAILS
}

pub fn an_enumeration_is_cast(order: std::cmp::Ordering) -> u8 {
    [1, 2, 3][(order as i8 + 1) as usize] + [1, 2][order as usize] //~ FAILS
}

pub fn cut_after_digits(text: &str) -> &str {
    let mut at = 0;
    while let Some(b'0'..=b'9') = text.as_bytes().get(at) {
        at += 1;
    }
    &text[at..]
}

pub fn cut_within_a_character(text: &str) -> &str {
    if text.is_empty() { text } else { &text[1..] } //~ FAILS
}

pub fn reverse(items: &mut [u32]) {
    let (mut left, mut right) = (0, items.len());
    while left + 1 < right {
        right -= 1;
        items.swap(left, right);
        left += 1;
    }
}

pub fn count_spaces(text: &[u8]) -> usize {
    let mut count = 0;
    for &byte in text {
        if byte == b' ' {
            count += 1;
        }
    }
    text.len() - count
}

pub fn one_sum_in_two_widths(a: u8, b: u8, narrow: bool) {
    let sum = if narrow && a < 9 && b < 9 { (a + b) as u32 } else { a as u32 + b as u32 };
    let other = if !narrow || a > 9 || b > 9 { a as u32 + b as u32 } else { (a + b) as u32 };
    assert!(sum & 0xff == sum || other & 0xff == other); //~ FAILS
}
