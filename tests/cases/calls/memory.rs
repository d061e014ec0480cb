//! The call must not run out of heap or stack on its way.

pub fn buffer(count: usize) -> Vec<u64> {
    Vec::with_capacity(count) /* with a call */ //~ FAILS
}

pub fn in_a_callee(count: usize) -> usize {
    buffer(count / 32).len() + count * 2 //~ FAILS
}

pub fn modest(count: u8) -> u8 {
    let bytes = vec![0u8; count as usize];
    bytes[3] /* with a call */ //~ FAILS
}

pub fn on_the_stack(at: usize) -> u8 {
    let bytes = [0u8; 1 << 28];
    bytes[at] //~ FAILS
}

pub fn chosen_length<const N: usize>() -> usize {
    let bytes = [0u8; N];
    bytes.len() * 4 //~ FAILS
}

pub struct Bomb(pub u8);

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!() //~ FAILS
    }
}

pub fn while_unwinding(bomb: &Bomb) -> u8 {
    bomb.0 - 1 //~ FAILS
}
