//! Sorting may panic if a key changes while it goes on.

use std::cell::Cell;

pub struct Guest {
    age: u8,
    visits: Cell<u8>,
}

pub fn by_a_field(guests: &mut [Guest], oldest_first: bool) {
    guests.sort_by_key(|guest| if oldest_first { !guest.age } else { guest.age });
}

pub fn by_a_cell(guests: &mut [Guest]) {
    guests.sort_by_key(|guest| guest.visits.replace(!guest.visits.get())); //~ FAILS
}

pub fn by_an_address(guests: &mut [Guest]) {
    guests.sort_unstable_by_key(|guest| guest as *const Guest as usize % 7); //~ FAILS
}

pub fn by_a_counter(guests: &mut [Guest], mut flag: bool) {
    guests.sort_by_key(move |_| { flag = !flag; flag }); //~ FAILS
}
