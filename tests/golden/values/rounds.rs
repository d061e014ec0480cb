pub fn zeros(items: &[u8]) -> usize {
    let (mut at, mut found) = (0, 0);
    while at < items.len() {
        if items[at] == 0 {
            found += 1;
        }
        at += 1;
    }
    items.len() - found
}
