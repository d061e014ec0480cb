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
