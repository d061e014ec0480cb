//! Elements of arrays, guards, indexing and patterns. rustc rejects each `bad` function.
fn touch<T>(_: T) {}
pub enum Never {}

pub fn good_element_replaced_under_loan<'a>(mut a: [&'a mut u8; 2], other: &'a mut u8) {
    let first = &mut *a[0];
    a[1] = other;
    *first = 1;
    *a[1] = 2;
}
pub fn good_owning_element_replaced_under_loan<'a>(
    mut a: [(String, &'a mut u8); 2],
    other: &'a mut u8,
) {
    let first = &mut *a[0].1;
    a[1] = (String::new(), other);
    *first = 1;
}
pub fn bad_owning_element_replaced<'a>(mut a: [(String, &'a mut u8); 2], other: &'a mut u8) {
    let first = &mut *a[0].1;
    a[1] = (String::new(), other);
    *a[0].1 = 2;
    *first = 1;
}
pub fn bad_element_of_slice_replaced<'a>(a: &mut [&'a mut u8], other: &'a mut u8) {
    let first = &*a[0];
    a[1] = other;
    *a[0] = 2;
    touch(first);
}
pub fn bad_replaced_element_is_borrowed<'a>(mut a: [&'a mut u8; 2], other: &'a mut u8) {
    let first = &mut *a[0];
    let second = &a[1];
    a[1] = other;
    touch((first, second));
}
pub fn bad_new_element_outlives_its_owner(mut one: (u8, u8), mut two: Box<(u8, u8)>) {
    let mut a = [&mut one];
    let left = &mut a[0].0;
    a[0] = &mut *two;
    let right = &mut a[0].1;
    *left = 1;
    drop(two);
    *right = 1;
}
pub fn bad_refilled_array(mut a: [String; 2]) -> usize {
    let [first, _] = a;
    drop(first);
    a[1] = String::new();
    a[0].len()
}
pub fn bad_index_after_pattern(a: [String; 2], at: usize) -> usize {
    let [first, _] = a;
    drop(first);
    a[at].len()
}
pub fn bad_subslices_moved_twice(a: [String; 3]) {
    let [front @ .., _] = a;
    let [_, back @ ..] = a;
    touch((front, back));
}
pub fn bad_first_and_last(a: &mut [u8]) {
    let [first, ..] = a else { return };
    let [.., last] = a else { return };
    touch((first, last));
}
pub fn bad_same_field_of_first_and_last(a: &mut [(u8, u8)]) {
    let [(first, _), ..] = a else { return };
    let [.., (last, _)] = a else { return };
    touch((first, last));
}
pub fn good_other_fields_of_first_and_last(a: &mut [(u8, u8)]) {
    let [(first, _), ..] = a else { return };
    let [.., (_, last)] = a else { return };
    touch((first, last));
}
pub fn bad_field_and_rest(a: &mut [(u8, u8)]) {
    let [_, rest @ ..] = a else { return };
    let [.., (last, _)] = a else { return };
    touch((rest, last));
}
pub fn good_targets_of_first_and_last(a: &mut [&mut (u8, u8)]) {
    match a {
        [(x, y), _, ..] => *x += *y,
        [.., (x, _)] => *x = 0,
        _ => {}
    }
}
pub fn bad_two_indices(a: &mut [u8], i: usize, j: usize) {
    let (one, other) = (&mut a[i], &mut a[j]);
    touch((one, other));
}
pub fn bad_length_under_loan(mut a: Box<[u8]>) {
    let whole = &mut a;
    a[0] = 1;
    touch(whole);
}

pub fn bad_guard_assigns(mut slot: Option<String>) -> String {
    match slot {
        None => String::new(),
        _ if { slot = None; false } => String::new(),
        Some(text) => text,
    }
}
pub fn bad_guard_repoints<'a>(mut slot: &'a Option<String>, other: &'a Option<String>) -> usize {
    match slot {
        None => 0,
        _ if { slot = other; false } => 1,
        Some(text) => text.len(),
    }
}
pub fn bad_guard_closure(mut slot: Option<String>) -> String {
    match slot {
        None => String::new(),
        _ if (|| slot = None)() == () => String::new(),
        Some(text) => text,
    }
}
pub fn bad_guard_changes_flag(mut flag: bool) -> u8 {
    match flag {
        false => 0,
        _ if { flag = false; false } => 1,
        true => 2,
    }
}
pub fn bad_guard_changes_box(mut slot: Box<Option<String>>) -> String {
    match *slot {
        None => String::new(),
        _ if { slot = Box::new(None); false } => String::new(),
        Some(text) => text,
    }
}
pub fn bad_guard_moves(slot: Option<String>) -> usize {
    match slot {
        None => 0,
        _ if { drop(slot); false } => 1,
        Some(_) => 2,
    }
}
pub fn good_guard_changes_other_field(mut pair: (Option<u8>, u8)) -> u8 {
    match pair {
        (Some(n), _) if { pair.1 = n; n > 3 } => 1,
        _ => pair.1,
    }
}
pub fn bad_guard_writes_beside_mutable_binding(mut pair: (u8, u8)) {
    match pair {
        (ref mut n, _) if { pair.0 = 1; *n > 0 } => *n = 1,
        _ => {}
    }
}
pub fn bad_index_repoints<'a>(mut rows: &'a [&'a [u8]]) -> u8 {
    rows[1][{ rows = &[]; 0 }]
}
pub fn good_index_changes_element(rows: &mut [[u8; 2]]) -> u8 {
    rows[1][{ rows[0][0] = 1; 0 }]
}
pub fn bad_empty_match_on_one_path(flag: bool, make: fn() -> Never) -> u8 {
    let never: Never;
    if flag {
        never = make();
    }
    match never {}
}
pub fn bad_empty_match_behind_reference() -> u8 {
    let never: &Never;
    match *never {}
}
pub fn bad_empty_match_in_tuple() -> u8 {
    let pair: (u8, Never);
    match pair {}
}
pub fn bad_uninitialised_unit_match() -> u8 {
    let result: Result<u8, Never>;
    let Ok(n) = result;
    n
}
pub union Either {
    text: std::mem::ManuallyDrop<String>,
    number: usize,
}
pub fn bad_other_field_of_union(mut either: Either) -> usize {
    let text = unsafe { &either.text };
    either.number = 0;
    text.len()
}
pub fn bad_other_variant(mut value: Result<String, String>) {
    let Ok(text) = &mut value else { return };
    if let Err(other) = &value {
        touch(other);
    }
    touch(text);
}
pub fn bad_two_phase_write(mut all: Vec<usize>) {
    all.push({ all = Vec::new(); 1 });
}
pub fn bad_two_phase_keeps_shared(mut all: Vec<String>) {
    let first = &all[0];
    all.push(first.clone());
    touch(first);
}
pub fn bad_compound_assignment(mut all: Vec<String>) {
    all[0] += { all.clear(); "a" };
}
pub struct Owner(String, u8);
impl Drop for Owner {
    fn drop(&mut self) {}
}
pub fn bad_move_out_of_destructor(owner: Owner) -> String {
    owner.0
}
pub fn bad_move_out_of_destructor_then_refill(mut owner: Owner) -> String {
    let text = owner.0;
    touch(1);
    owner.0 = String::new();
    text
}
pub fn bad_move_out_of_destructor_on_one_path(owner: Owner, flag: bool) {
    if flag {
        drop(owner.0);
    }
}
pub fn bad_partly_assigned() -> u8 {
    let owner: Owner;
    owner.1 = 0;
    owner.1
}
pub struct Holder<'a>(&'a mut u8);
impl Drop for Holder<'_> {
    fn drop(&mut self) {
        *self.0 = 0;
    }
}
pub fn bad_target_outlives_destructor<'a>(holder: Holder<'a>) -> &'a mut u8 {
    &mut *holder.0
}
pub fn bad_boxed_target_outlives_destructor<'a>(holder: Box<(Holder<'a>,)>) -> &'a u8 {
    &*holder.0.0
}
static GREETING: String = String::new();
pub fn bad_move_out_of_static() -> String {
    GREETING
}
pub fn bad_move_out_of_capture(text: String) -> impl Fn() -> String {
    move || text
}
pub fn bad_captured_borrow_escapes(mut byte: u8) {
    let mut get = || &mut byte;
    touch((get(), get()));
}
pub fn bad_shared_capture_written(byte: u8) {
    fn call(f: impl Fn()) {
        f();
    }
    let mut byte = byte;
    call(|| byte = 1);
}
