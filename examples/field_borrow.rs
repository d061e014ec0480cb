//! One field is borrowed and written in place, while the other stays usable.

pub struct Account<T> {
    pub owner: T,
    pub changes: u32,
}

pub fn transfer<T>(account: &mut Account<T>, heir: T) {
    let owner = &mut account.owner; // Blocks `(*account).owner`, and nothing else.
    *owner = heir;
    account.changes += 1; // The borrow has expired.
}

pub fn inherit(mut account: Account<u64>) -> Account<u64> {
    let lent = &mut account;
    transfer(lent, 7);
    account
}
