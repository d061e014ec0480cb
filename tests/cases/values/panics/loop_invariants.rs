//! Loops that need no written invariant.

pub fn sum_of_bytes(block: &[u8; 16]) -> u16 {
    let mut sum = 0;
    for byte in block {
        sum += *byte as u16;
    }
    sum
}

pub fn sum_of_too_many_bytes(block: &[u8; 258]) -> u16 {
    let mut sum = 0;
    for byte in block {
        sum += *byte as u16; //~ FAILS
    }
    sum
}

pub fn merge(left: &[u8], right: &[u8], merged: &mut [u8]) {
    let (mut i, mut j, mut k) = (0, 0, 0);
    while merged.len() == left.len() + right.len() && i < left.len() && j < right.len() {
        merged[k] = left[i].min(right[j]);
        if left[i] < right[j] { i += 1 } else { j += 1 }
        k += 1;
    }
}

pub fn bubble_sort(items: &mut [i32]) {
    for round in 0..items.len() {
        for at in 0..items.len() - 1 - round {
            if items[at] > items[at + 1] {
                items.swap(at, at + 1);
            }
        }
    }
}

pub fn last_pushed(count: u8) -> u8 {
    let mut pushed = Vec::new();
    for number in 0..count {
        pushed.push(number);
    }
    if count > 0 { pushed[count as usize - 1] } else { 0 }
}

pub fn parameters_keep_to_their_types<const LETTER: char, const STEP: i8>() -> i32 {
    (LETTER as i32 + 1) + STEP as i32
}
