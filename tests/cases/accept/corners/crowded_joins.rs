//! Borrows that outlive many joins, maybe-moved values that are borrowed, and cycles across paths.

use std::future::Future;

pub fn look<T>(_: T) {}

pub fn last_chosen<'a>(slots: &'a mut [u32; 8], spare: &'a mut u32, mask: u8) -> &'a mut u32 {
    let [a, b, c, d, e, f, g, h] = slots;
    let mut chosen = spare;
    if mask & 1 != 0 { chosen = a; }
    if mask & 2 != 0 { chosen = b; }
    if mask & 4 != 0 { chosen = c; }
    if mask & 8 != 0 { chosen = d; }
    if mask & 16 != 0 { chosen = e; }
    if mask & 32 != 0 { chosen = f; }
    if mask & 64 != 0 { chosen = g; }
    if mask & 128 != 0 { chosen = h; }
    chosen
}

pub fn collected<'a>(out: &mut Vec<&'a str>, words: [&'a str; 3], mut local: String, mask: u8) {
    let mut seen = Vec::new();
    if mask & 1 != 0 { out.push(words[0]); seen.push(&local); }
    if mask & 2 != 0 { out.push(words[1]); }
    if mask & 4 != 0 { seen.push(&local); }
    if mask & 8 != 0 { out.push(words[2]); look(local.len()); }
    if mask & 16 != 0 { seen.push(&local); }
    if mask & 32 != 0 { out.push(words[0]); }
    look(seen);
    local.clear();
}

pub fn initialised_where_borrowed(fallback: &String, fresh: bool) -> usize {
    let owned;
    let text = if fresh {
        owned = String::new();
        &owned
    } else {
        fallback
    };
    text.len()
}

pub fn reborrowed_either_way<'a>(start: &'a mut u32, first: bool) -> &'a mut u32 {
    let (x, y);
    if first {
        x = &mut *start;
        y = &mut *x;
        &mut *y
    } else {
        y = &mut *start;
        x = &mut *y;
        &mut *x
    }
}

pub fn lent_at_the_head(mut list: &mut [(u32, u32)]) {
    let mut first = &mut list[0].0;
    while *first > 0 {
        list = &mut list[1..];
        first = &mut list[0].0;
    }
    list[0].1 += 1;
    *first += 1;
}

pub fn never_returns(log: &mut Vec<u32>, mut line: String) -> ! {
    let view = &line;
    log.push(view.len() as u32);
    line.clear();
    panic!("{line}")
}

pub fn patterns_and_indices(row: &mut [(u32, u32)], at: usize) {
    if let [first, .., last] = row {
        first.0 += last.0;
    }
    row[at].1 += 1;
    if let [_, rest @ ..] = row {
        rest[0].0 = 1;
    }
}

pub async fn across_awaits(count: &mut u32, next: impl Future<Output = u32>) -> &mut u32 {
    let held = &mut *count;
    *held += next.await;
    async { *count += 1 }.await;
    count
}
