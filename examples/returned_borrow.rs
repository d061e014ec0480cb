//! A call returns a borrow of either argument. Its signature becomes a magic wand, which the
//! callee packages and the caller applies.

pub struct Lanes {
    pub left: u32,
    pub right: u32,
}

pub fn shorter<'a: 'r, 'b: 'r, 'r>(one: &'a mut u32, other: &'b mut u32) -> &'r mut u32 {
    if *one <= *other { one } else { other }
}

pub fn enqueue(lanes: &mut Lanes) -> u32 {
    let left = &mut lanes.left;
    let right = &mut lanes.right;
    let queue = shorter(left, right);
    *queue += 1; // Both lanes are blocked up to here.
    lanes.left + lanes.right
}
