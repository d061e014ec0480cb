//! Insertion sort, proved to leave the slice sorted.
//!
//!     pcg-viper verify --check all examples/sort.rs
use prusti_contracts::*;

predicate! {
    /// Whether the first `n` items ascend.
    fn sorted(items: &[i32], n: usize) -> bool {
        forall(|a: usize, b: usize| a < b && b < n && b < items.len() ==> items[a] <= items[b])
    }
}

#[ensures(items.len() == old(items.len()))]
#[ensures(sorted(items, items.len()))]
pub fn sort(items: &mut [i32]) {
    for next in 1..items.len() {
        body_invariant!(sorted(items, next));
        let mut hole = next;
        while hole > 0 && items[hole - 1] > items[hole] {
            body_invariant!(hole <= next);
            body_invariant!(forall(|a: usize, b: usize|
                a < b && b <= next && b != hole ==> items[a] <= items[b]));
            items.swap(hole - 1, hole);
            hole -= 1;
        }
    }
}
