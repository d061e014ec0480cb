//! A closure is judged on the items that it can get, but only if each of its calls is seen.

pub fn doubled() -> Vec<u8> {
    (0..100u8).map(|n| n * 2).collect()
}

pub fn doubled_too_far() -> Vec<u8> {
    (0..129u8).map(|n| n * 2).collect() //~ FAILS
}

pub fn gaps(marks: &[u32]) -> Vec<u32> {
    marks.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect()
}

pub fn shares(counts: &[u32]) -> usize {
    counts.iter().filter(|&&n| n > 0).map(|&n| 1000 / n).count()
}

pub fn has_repeat(bytes: &[u8]) -> bool {
    (1..bytes.len()).any(|at| bytes[at - 1] == bytes[at])
}

pub fn halves(limit: u8) -> u8 {
    let next = |n: u8| n + 1;
    next(limit / 2) ^ next(7)
}

pub fn called_at_the_edge(limit: u8) -> u8 {
    let next = |n: u8| n + 1; //~ FAILS
    next(7) ^ next(limit)
}

pub fn returned() -> impl Fn(u8) -> u8 {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    next
}

pub fn made_a_pointer() -> fn(u8) -> u8 {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    next
}

pub fn lent(to: fn(&dyn Fn(u8) -> u8)) {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    to(&next)
}

pub fn captured() -> impl Fn(u8) -> u8 {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    move |n| next(n)
}

pub fn skipped() -> Option<u8> {
    let mut numbers = (250..=255u8).map(|n| n + 1); //~ FAILS
    numbers.next();
    numbers.step_by(4).last()
}

pub fn sorted(bytes: &mut [u8]) {
    let key = |n: &u8| *n + 1; //~ FAILS
    key(&1);
    bytes.sort_by_key(key)
}

pub fn left_over() -> impl Iterator<Item = u8> {
    let mut numbers = (250..=255u8).map(|n| n + 1); //~ FAILS
    numbers.next();
    numbers
}

pub fn as_a_start(bytes: &[u8]) {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    let _ = bytes.iter().fold(next, |next, &n| {
        next(n);
        next
    });
}

pub fn with_state(bytes: &[u8]) -> usize {
    let mut seen = 0u8;
    bytes.iter().map(|_| seen += 1).count() //~ FAILS
}

pub fn on_both_sides() -> usize {
    let next = |n: u8| n + 1; //~ FAILS
    (0..3).map(next).chain((250..=255).map(next).skip(9)).count()
}

pub fn only_in_a_later_round(rounds: u8) {
    let next = |n: u8| n + 1; //~ FAILS
    let mut n = 0;
    for _ in 0..=rounds {
        n = next(n);
    }
}

pub fn as_an_item(is_given: bool) {
    let next = |n: u8| n + 1; //~ FAILS
    next(1);
    let given = is_given.then_some(next);
    given.into_iter().chain(given).min_by(|one, other| one(255).cmp(&other(0)));
}
