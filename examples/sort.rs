//! Insertion sort, proved to leave the slice sorted, with each value as often as before.
//!
//!     pcg-viper verify --check all examples/sort.rs
use prusti_contracts::*;

predicate! {
    /// Whether the first `n` items ascend.
    fn sorted(items: &[i32], n: usize) -> bool {
        forall(|a: usize, b: usize| a < b && b < n && b < items.len() ==> items[a] <= items[b])
    }
}

predicate! {
    /// Whether the item at `i` has traded places with the one before it, and no other has moved.
    fn swapped(before: &[i32], after: &[i32], i: usize) -> bool {
        0 < i && i < after.len() && after.len() == before.len()
            && after[i] == before[i - 1] && after[i - 1] == before[i]
            && forall(|k: usize| k < after.len() && k != i && k != i - 1 ==> after[k] == before[k])
    }
}

/// How often a value is among the first `n` items.
#[pure]
#[requires(n <= items.len())]
#[ensures(result <= n)]
fn count(items: &[i32], n: usize, value: i32) -> usize {
    if n == 0 { 0 } else { count(items, n - 1, value) + (items[n - 1] == value) as usize }
}

/// A lemma. Its recursion is the induction, and to mention it is to use it.
#[pure]
#[requires(swapped(before, after, i) && n <= after.len() && n != i)]
#[ensures(result && count(after, n, value) == count(before, n, value))]
fn swap_keeps_count(before: &[i32], after: &[i32], i: usize, n: usize, value: i32) -> bool {
    match n {
        0 => true,
        _ if n - 1 == i => swap_keeps_count(before, after, i, n - 2, value),
        _ => swap_keeps_count(before, after, i, n - 1, value),
    }
}

#[requires(0 < i && i < items.len())]
#[ensures(swapped(old(items), items, i))]
#[ensures(forall(|x: i32| count(items, items.len(), x) == old(count(items, items.len(), x))))]
fn swap_down(items: &mut [i32], i: usize) {
    items.swap(i - 1, i);
    prusti_assert!(forall(|x: i32| swap_keeps_count(old(items), items, i, items.len(), x),
        triggers=[(count(items, items.len(), x),)]));
}

#[ensures(items.len() == old(items.len()))]
#[ensures(sorted(items, items.len()))]
#[ensures(forall(|x: i32| count(items, items.len(), x) == old(count(items, items.len(), x))))]
pub fn sort(items: &mut [i32]) {
    let n = items.len();
    for next in 1..n {
        body_invariant!(sorted(items, next));
        body_invariant!(forall(|x: i32| count(items, n, x) == old(count(items, n, x))));
        let mut hole = next;
        while hole > 0 && items[hole - 1] > items[hole] {
            body_invariant!(hole <= next);
            body_invariant!(forall(|a: usize, b: usize|
                a < b && b <= next && b != hole ==> items[a] <= items[b]));
            body_invariant!(forall(|x: i32| count(items, n, x) == old(count(items, n, x))));
            swap_down(items, hole);
            hole -= 1;
        }
    }
}
