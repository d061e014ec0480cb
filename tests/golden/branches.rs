pub fn either(first: bool) -> i32 {
    let (mut x, mut y) = (1, 2);
    let r = if first { &mut x } else { &mut y };
    *r = 3;
    x + y
}
