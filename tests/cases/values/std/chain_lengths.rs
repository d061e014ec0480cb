//! Lengths, and what is known of each item, go through a chain.

pub fn even_slots(table: &[u8]) -> u8 {
    let mut all = 0;
    for at in (0..table.len()).filter(|at| at % 2 == 0) {
        all ^= table[at];
    }
    all
}

pub fn nibbles(bytes: &[u8], names: &[char; 16]) -> Option<char> {
    bytes.iter().map(|byte| usize::from(*byte >> 4)).next().map(|at| names[at])
}

pub fn first_free(used: &[bool]) -> Option<bool> {
    let at = (0..used.len()).find(|&at| !used[at])?;
    Some(used[at])
}

pub fn first_small(sizes: &[u8]) -> Option<u8> {
    Some(sizes.iter().copied().find(|&size| size < 100)? * 2)
}

pub fn first_large(sizes: &[u8]) -> Option<u8> {
    Some(sizes.iter().copied().find(|&size| size > 100)? * 2) //~ FAILS
}

pub fn peeked(bytes: &[u8]) -> u8 {
    let mut rest = bytes.iter().peekable();
    if rest.peek().is_some() { *rest.next().unwrap() } else { 0 }
}

pub fn terminated(bytes: &[u8]) -> u8 {
    let all: Vec<u8> = bytes.iter().copied().chain(std::iter::once(0)).collect();
    all[bytes.len()]
}

pub fn extended(into: &mut Vec<u8>, more: &[u8; 4]) -> u8 {
    into.extend(more.iter().rev());
    into[3]
}

pub fn largest(bytes: &[u8]) -> u8 {
    if bytes.is_empty() { 0 } else { *bytes.iter().max().unwrap() }
}

pub fn largest_odd(bytes: &[u8; 4]) -> u8 {
    *bytes.iter().filter(|&&byte| byte % 2 == 1).max().unwrap() //~ FAILS
}

pub fn counted(bytes: &[u8]) -> usize {
    let mut zeros = 0;
    bytes.iter().for_each(|&byte| zeros += usize::from(byte == 0));
    bytes.len() - zeros
}

pub fn after_the_first(bytes: &[u8]) -> u8 {
    let mut all = 0;
    for (at, byte) in bytes.iter().enumerate().skip(1) {
        all ^= bytes[at - 1] ^ byte;
    }
    all
}

pub fn balance(changes: &[i8; 100]) -> i16 {
    changes.iter().rev().map(|&change| i16::from(change)).sum()
}

pub fn factorial(n: u64) -> u64 {
    (1..=n).product() //~ FAILS
}

pub fn total(numbers: impl Iterator<Item = u32>) -> u32 {
    numbers.sum() //~ FAILS
}

pub struct Bit(pub bool);

impl FromIterator<Bit> for Vec<u8> {
    fn from_iter<I: IntoIterator<Item = Bit>>(_: I) -> Self {
        Vec::new()
    }
}

pub fn packed() -> u8 {
    let bytes: Vec<u8> = (0..8).map(|_| Bit(true)).collect();
    bytes[0] //~ FAILS
}

pub fn heaviest(weights: &[u32]) -> Option<u32> {
    let at = (0..weights.len()).max_by_key(|&at| weights[at])?;
    Some(weights[at])
}

pub fn third_from_the_end(bytes: &[u8; 3]) -> u8 {
    bytes.iter().rev().map(|byte| *byte / 2).nth(2).unwrap() + 128
}

pub fn fourth_from_the_end(bytes: &[u8; 3]) -> u8 {
    *bytes.iter().rev().nth(3).unwrap() //~ FAILS
}

pub fn widened(bytes: &[u8]) -> u32 {
    bytes.iter().copied().map(u32::from).take(9).sum()
}
