//! A loan of a whole and a loan of a part that end at different times, in and out of loops.

pub struct Pair {
    pub left: u32,
    pub right: u32,
}

pub fn look<T>(_: T) {}

pub fn part_outlives_whole(mut pair: Pair) -> u32 {
    let whole = &pair;
    let left = &pair.left;
    look(whole);
    pair.right = 0;
    *left + pair.right
}

pub fn whole_or_part(mut pair: Pair, first: bool) -> u32 {
    let seen = if first { &(&pair).left } else { &mut pair.left };
    *seen + pair.right
}

pub fn any_number_of_loans(mut limit: u32, rounds: u32) -> u32 {
    let mut seen = Vec::new();
    for _ in 0..rounds {
        seen.push(&limit);
        look(limit);
    }
    look(seen);
    limit += 1;
    limit
}

pub fn written_and_shared_in_turn(mut level: u32, rounds: u32) -> u32 {
    let mut last = &0;
    for _ in 0..rounds {
        level = *last + 1;
        last = &level;
    }
    *last
}

pub fn initialised_only_inside(rounds: u32) -> u32 {
    let mut level;
    let mut last = &0;
    for _ in 0..rounds {
        level = *last + 1;
        last = &level;
    }
    *last
}

pub fn whole_and_part_across_a_loop(mut pair: Pair, spare: Pair, rounds: u32) -> u32 {
    let (mut whole, mut left) = (&spare, &spare.left);
    for round in 0..rounds {
        if round % 2 == 0 {
            whole = &pair;
        } else {
            left = &pair.left;
        }
    }
    look(whole);
    pair.right = 1;
    *left + pair.right
}

pub fn shared_in_nested_loops<'a>(text: &'a str, out: &mut Vec<&'a str>, limit: u32) {
    let mut limits = Vec::new();
    for line in text.lines() {
        for word in line.split(' ') {
            out.push(word);
            out.push(text);
            limits.push(&limit);
        }
        limits.push(&limit);
    }
    look(limits);
}
