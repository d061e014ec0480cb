pub fn point<'a>(slot: &mut &'a mut u8, to: &'a mut u8) {
    *slot = to;
}

pub fn count(n: &mut u8) {
    let mut bump = || *n = 1;
    bump();
}
