//! A closure stores its argument in a captured vector, which outlives the lender (closure).
//! error: E0597

pub fn bad() -> usize {
    let mut seen = Vec::new();
    let mut note = |value| seen.push(value);
    {
        let short = 1;
        note(&short);
    }
    seen.len()
}

pub fn good() -> usize {
    let short = 1;
    let mut seen = Vec::new();
    let mut note = |value| seen.push(value);
    note(&short);
    seen.len()
}
