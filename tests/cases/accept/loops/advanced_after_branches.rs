// The loop's wand gives back one set of borrows, under a name that depends on the branches before.
fn first(text: &str) -> u8 {
    text.as_bytes()[0]
}

pub fn digits(mut text: &str) -> usize {
    if first(text) == b'-' {
        text = &text[1..];
    }
    match first(text) {
        b'x' => text = &text[2..],
        b'o' => text = &text[3..],
        _ => {}
    }
    while first(text) != b'.' {
        if first(text) == b'!' {
            return 0;
        }
        text = &text[1..];
    }
    text.len()
}
