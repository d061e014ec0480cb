//! One element of an unset array is written, and another is read (direct).
//! error: E0381

pub fn bad(at: usize) -> u8 {
    let mut cells: [u8; 2];
    cells[0] = 1;
    cells[at]
}

pub fn good(at: usize) -> u8 {
    let mut cells = [0; 2];
    cells[0] = 1;
    cells[at]
}
