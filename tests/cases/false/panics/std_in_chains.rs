//! Chains of iterators whose state is not what their adapters alone would make it.

pub fn replaced_after_a_peek() {
    let mut numbers = (0u8..3).peekable();
    if let Some(first) = numbers.peek_mut() {
        *first = 255;
    }
    if let Some(first) = numbers.next() {
        let _ = first + 1; //~ FAILS
    }
}

pub fn only_peeked_at() {
    let mut numbers = (0u8..3).peekable();
    while numbers.peek().is_some() {
        if let Some(number) = numbers.next() {
            let _ = number + 1;
        }
    }
}

pub fn a_namesake_of_range(set: &std::collections::BTreeSet<u8>) -> usize {
    10 / set.range(0..5).count() //~ FAILS
}

pub fn a_function_of_std(words: &[&str]) -> usize {
    words.iter().copied().map(str::len).max().unwrap() //~ FAILS
}

pub fn arrays_multiply_the_hint() -> Vec<u8> {
    (0..u32::MAX).flat_map(|_| [0u8; 65536]).flat_map(|_| [0u8; 65536]).collect() //~ FAILS or is assumed
}

pub fn a_leap_moves_the_start() {
    let mut range = 5u8..3;
    range.by_ref().skip(1).next();
    assert!(range.start == 5); //~ FAILS
}

pub fn spliced_past_the_capacity() {
    vec![0u64].splice(.., 0..u64::MAX); //~ FAILS or is assumed
}

pub fn each_becomes_huge(bytes: &[u8], all: &mut Vec<[u8; 1 << 40]>) {
    all.extend(bytes.iter().map(|_| -> [u8; 1 << 40] { loop {} })); //~ FAILS or is assumed
}

pub fn parsed(text: &str) -> u8 {
    text.lines().map(str::parse::<u8>).find_map(Result::ok).unwrap() //~ FAILS
}
