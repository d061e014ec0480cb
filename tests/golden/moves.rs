pub struct Pair { left: String, right: String }

pub fn refill(mut pair: Pair, other: String) -> (String, Pair) {
    let taken = pair.left;
    pair.left = other;
    (taken, pair)
}
