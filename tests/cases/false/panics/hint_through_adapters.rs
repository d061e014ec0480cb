//! A size hint passes through adapters, and is small where the code bounds it.

pub fn squares(count: usize) -> Vec<(usize, usize)> {
    (0..count).rev().enumerate().collect() //~ FAILS
}

pub fn few_squares(count: usize) -> Vec<usize> {
    (0..count.min(1000)).map(|each| each / 2).rev().collect()
}

pub fn first_ten(count: u128) -> Vec<u128> {
    (0..count).take(10).collect()
}

pub fn numbered(bytes: &[u8]) -> Vec<(usize, &u8)> {
    (0..usize::MAX).zip(bytes).collect()
}

pub fn padded(text: &mut String, width: usize) {
    text.extend((0..width).map(|_| ' ')) //~ FAILS
}

pub fn all_below(ends: &[u64]) -> Vec<u64> {
    ends.iter().flat_map(|end| 0..*end).collect() //~ FAILS or is assumed
}

pub fn last_position(index: usize) -> Option<(usize, u64)> {
    (0..=u64::MAX).enumerate().nth(index) //~ FAILS or is assumed
}

pub fn between(low: u32, high: u32) -> usize {
    (low..=high).count() + 1
}
