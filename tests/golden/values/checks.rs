pub fn middle(items: &[u8], low: usize, high: usize) -> Option<u8> {
    if low > high {
        return None;
    }
    Some(items[low + (high - low) / 2])
}

fn bump(count: &mut u8) {
    *count += 1;
}

pub fn through_a_borrow(mut count: u8) -> u8 {
    bump(&mut count);
    100 / count
}
