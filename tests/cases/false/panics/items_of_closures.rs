//! `max` and `cloned` run code of the items, whose type only a closure's body names.

use std::cell::RefCell;

pub struct Account {
    pub balance: RefCell<u32>,
    pub number: u32,
}

pub fn richest(accounts: &[Account]) -> Option<&RefCell<u32>> {
    accounts.iter().map(|each| &each.balance).max() //~ FAILS or is assumed
}

pub fn latest(accounts: &[Account]) -> Option<u32> {
    accounts.iter().map(|each| each.number).max()
}

pub fn borrowed<'a, T: ToOwned>(value: &'a std::borrow::Cow<T>) -> &'a T {
    value //~ FAILS or is assumed
}
