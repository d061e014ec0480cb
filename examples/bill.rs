//! Two sums in one loop. A slice tells them apart.

pub fn bill(prices: &[u32], tip: u32) -> (u32, usize) {
    let mut total = 0;
    let mut items = 0;
    let sum = &mut total;
    for price in prices {
        *sum += price;
        items += 1;
    }
    *sum += tip;
    (total, items)
}
