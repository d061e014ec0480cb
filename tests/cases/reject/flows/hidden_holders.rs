//! Stores that look as if they had been made already, and holders that are easy to overlook.
//! rustc rejects each `bad` function.
use std::cell::{Cell, RefCell};
use std::fmt::Debug;
use std::rc::Rc;

fn touch<T>(_: T) {}
fn put<T>(all: &mut Vec<T>, item: T) {
    all.push(item);
}

pub fn bad_store_again_after_refill(text: String) {
    let view = &text;
    let mut all = vec![view];
    drop(all);
    all = Vec::new();
    all.push(view);
    drop(text);
    touch(all);
}
pub fn bad_store_again_after_field_refill(text: String) {
    let view = &text;
    let mut pair = (vec![view], 0);
    drop(pair.0);
    pair.0 = Vec::new();
    pair.0.push(view);
    drop(text);
    touch(pair);
}
pub fn bad_store_again_after_move_on_one_path(text: String, flag: bool) {
    let view = &text;
    let mut all = Rc::new(Cell::new(view));
    if flag {
        drop(all);
        all = Rc::new(Cell::new(Box::leak(Box::default())));
    }
    all.set(view);
    drop(text);
    touch(all);
}
pub fn bad_store_of_repointed_reference(one: String, two: String) {
    let mut view = &one;
    let mut all = vec![view];
    view = &two;
    all.push(view);
    drop(two);
    touch(all);
}
pub fn bad_store_of_advanced_reference(one: String, two: String) {
    let (first, second) = ((&one, &two), &two);
    let mut view = first.0;
    let mut all = vec![view];
    view = if view.is_empty() { view } else { second };
    all.push(view);
    drop(two);
    touch(all);
}
pub fn bad_store_of_reference_changed_behind_its_back(one: String, two: String) {
    let mut view = &one;
    let mut all = vec![view];
    *&mut view = &two;
    all.push(view);
    drop(two);
    touch(all);
}
pub fn bad_store_of_grown_vector(one: String, two: String) {
    let mut some = vec![&one];
    let mut all = some.clone();
    some.push(&two);
    all.extend(some);
    drop(two);
    touch(all);
}
pub fn bad_store_in_later_round(one: String, two: String) {
    let (mut view, mut all) = (&one, Vec::new());
    for _ in 0..2 {
        put(&mut all, view);
        view = &two;
    }
    drop(two);
    touch(all);
}
pub fn bad_slot_changes_each_round(text: String) {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let (mut slot, mut other) = (&mut left, &mut right);
    for _ in 0..2 {
        put(slot, &text);
        std::mem::swap(&mut slot, &mut other);
    }
    drop(text);
    touch(right);
}
pub fn bad_slot_stored_in_a_vector(text: String) {
    let mut all = Vec::new();
    let mut slots = Vec::new();
    slots.push(&mut all);
    slots.pop().unwrap().push(&text);
    drop(text);
    touch(all);
}
pub fn bad_slot_behind_dyn(text: String) {
    let mut all = Vec::new();
    let mut add: Box<dyn FnMut(_)> = Box::new(|each| all.push(each));
    add(&text);
    drop(add);
    drop(text);
    touch(all);
}
pub fn bad_slot_and_item_hidden_in_dyn(text: String) {
    let mut all = Vec::new();
    let add: Box<dyn FnOnce()> = Box::new(|| all.push(&text));
    add();
    drop(text);
    touch(all);
}
pub fn bad_item_arrives_after_both_are_hidden(text: String) {
    let (from, to) = (Cell::new(None), Cell::new(None));
    let pass: &dyn Fn() = &|| to.set(from.take());
    from.set(Some(&text));
    pass();
    drop(text);
    touch(to);
}
pub fn bad_item_arrives_after_closure_is_passed_on(text: String) {
    fn hide<'a>(f: impl Fn() + 'a) -> impl Fn() + 'a {
        f
    }
    let (from, to) = (Cell::new(None), Cell::new(None));
    let pass = hide(|| to.set(from.take()));
    from.set(Some(&text));
    pass();
    drop(pass);
    drop(text);
    touch(to);
}
pub fn bad_item_arrives_behind_callers_back<'a>(
    from: &Cell<&'a str>,
    pass: &dyn Fn(),
    text: String,
) {
    from.set(&text);
    pass();
}
pub fn bad_slot_hidden_in_opaque(text: String) {
    fn adder<'s, T>(all: &'s mut Vec<T>) -> impl FnMut(T) + 's {
        move |each| all.push(each)
    }
    let mut all = Vec::new();
    let mut add = adder(&mut all);
    add(&text);
    drop(add);
    drop(text);
    touch(all);
}
pub fn bad_item_out_of_opaque_with_bound(text: String) {
    fn once<'s, T: 's>(item: T, _: &'s u8) -> impl FnOnce() -> T + 's {
        move || item
    }
    let view = once(&text, &0)();
    drop(text);
    touch(view);
}
pub fn bad_item_through_static_opaque(text: String) {
    fn same<T>() -> impl Fn(T) -> T + 'static {
        |each| each
    }
    let f = same();
    let view = f(&text);
    drop(text);
    touch(view);
}
pub fn bad_item_kept_by_opaque(text: String) {
    fn delay<'s, T: 's>(_: &'s u8) -> impl FnMut(Option<T>) -> Option<T> + 's {
        let mut last = None;
        move |each| std::mem::replace(&mut last, each)
    }
    let mut f = delay(&0);
    f(Some(&text));
    drop(text);
    touch(f(None));
}
pub fn bad_item_kept_by_dyn(text: String) {
    let mut last = None;
    let mut f: Box<dyn FnMut(_) -> _> = Box::new(move |each| std::mem::replace(&mut last, each));
    f(Some(&text));
    drop(text);
    touch(f(None));
}
pub fn bad_unsized_in_place(text: String) {
    let cell = Rc::new(RefCell::new(None));
    let hidden: Rc<dyn Debug> = cell.clone();
    *cell.borrow_mut() = Some(&text);
    drop(cell);
    drop(text);
    touch(format!("{hidden:?}"));
}
pub fn bad_borrowed_as_dyn_before_store(text: String) {
    let cell = Cell::new(None);
    let hidden: &dyn Debug = &cell;
    cell.set(Some(&text));
    drop(text);
    touch(format!("{hidden:?}"));
}
pub fn bad_borrowed_as_dyn_before_store_through_alias(text: String) {
    let one = Rc::new(Cell::new(None));
    let two = Rc::clone(&one);
    let hidden: &dyn Debug = Box::leak(Box::new(one));
    two.set(Some(&text));
    drop(two);
    drop(text);
    touch(format!("{hidden:?}"));
}
pub fn bad_hidden_mutably_before_store(text: String) {
    let one = Rc::new(Cell::new(None));
    let two = Rc::clone(&one);
    let hidden: &mut dyn Debug = Box::leak(Box::new(one));
    two.set(Some(&text));
    drop(two);
    drop(text);
    touch(format!("{hidden:?}"));
}
pub fn bad_result_hidden_before_store<'a>(text: String) -> &'a dyn Debug {
    let cell: &Cell<_> = Box::leak(Box::new(Cell::new(None)));
    let hidden: &dyn Debug = cell;
    cell.set(Some(&text));
    hidden
}
pub fn bad_store_into_static_hidden_earlier(keep: fn(Box<dyn Debug>), text: String) {
    let cell = Rc::new(Cell::new(None));
    keep(Box::new(cell.clone()));
    cell.set(Some(&text));
}
pub struct Link<'a>(u8, Cell<Option<&'a Link<'a>>>);
pub fn bad_self_reference_moved() {
    let link = Link(0, Cell::new(None));
    link.1.set(Some(&link));
    touch(link);
}
pub fn bad_cycle_half_freed() {
    let one = Link(0, Cell::new(None));
    {
        let two = Link(1, Cell::new(Some(&one)));
        one.1.set(Some(&two));
    }
    touch(one.1.get().map(|link| link.0));
}
pub fn good_cycle() -> u8 {
    let (one, two) = (Link(0, Cell::new(None)), Link(1, Cell::new(None)));
    one.1.set(Some(&two));
    two.1.set(Some(&one));
    one.1.get().map_or(0, |link| link.0)
}
pub trait Lend {
    type Item<'a>
    where
        Self: 'a;
    fn lend(&mut self) -> Self::Item<'_>;
}
pub fn bad_two_lent_items(mut lender: impl Lend) {
    let first = lender.lend();
    let second = lender.lend();
    touch((first, second));
}
pub fn bad_lent_item_dropped_late(mut lender: impl Lend) {
    let _first = lender.lend();
    lender.lend();
}
pub fn bad_closure_leaks_its_local() {
    let mut all = Vec::new();
    let mut add = || {
        let byte = 0;
        all.push(&byte);
    };
    add();
}
pub fn bad_closure_leaks_its_argument(each: fn(&mut dyn FnMut(&u8))) {
    let mut last = None;
    each(&mut |byte| last = Some(byte));
    touch(last);
}
pub fn bad_nested_closures(text: String) {
    let mut last = None;
    let mut outer = |each| (|| last = Some(each))();
    outer(&text);
    drop(text);
    touch(last);
}
pub async fn bad_async_closure(text: String) {
    let same = async |each| each;
    let view = same(&text).await;
    drop(text);
    touch(view);
}
pub async fn bad_async_block_stores(text: String) {
    let mut all = Vec::new();
    async { all.push(&text) }.await;
    drop(text);
    touch(all);
}
pub fn bad_contravariant_result<'a>(keep: fn(&'static u8)) -> fn(&'a u8) {
    keep
}
pub fn bad_unit_without_value() {
    let unit: ();
    touch(unit);
}
pub fn bad_pointer_without_value() {
    let call: fn();
    call();
}
pub fn bad_struct_update(text: String) {
    #[derive(Default)]
    struct Parts<'a>(u8, Option<&'a str>);
    let old = Parts(0, Some(&text));
    let new = Parts { 0: 1, ..old };
    drop(text);
    touch(new);
}
pub fn bad_repeated_element(text: String) {
    let views = [&text; 3];
    drop(text);
    touch(views[2]);
}
pub fn bad_vec_macro(text: String) {
    let views = vec![text.as_str(), ""];
    drop(text);
    touch(views);
}
pub fn bad_format_arguments(text: String) {
    let arguments = format_args!("{text}");
    drop(text);
    touch(arguments.to_string());
}
pub fn bad_pinned(text: String) {
    let future = std::pin::pin!(async { text.len() });
    drop(text);
    touch(future);
}
fn lines<'s, 't: 's>(text: &'t str, _: &'s u8) -> impl Iterator<Item = &'t str> + 's {
    text.lines()
}
pub fn bad_item_that_outlives_the_bound(text: String, byte: u8) {
    let mut all = lines(&text, &byte);
    let first = all.next();
    drop(all);
    drop(text);
    touch(first);
}
pub fn good_item_that_outlives_the_bound(text: String, byte: Box<u8>) {
    let mut all = lines(&text, &byte);
    let first = all.next();
    drop(all);
    drop(byte);
    touch(first);
}
pub fn bad_bound_hidden_in_static_opaque(text: String) {
    fn shorten<'a: 'b, 'b>() -> impl Fn(&'a String) -> &'b String + 'static {
        |each| each
    }
    let f = shorten();
    let view = f(&text);
    drop(text);
    touch(view);
}
pub fn bad_function_item_kept_for_later(text: String) {
    fn shorten<'a: 'b, 'b>(each: &'a String) -> &'b String {
        each
    }
    let boxed: Box<dyn Fn(_) -> _> = Box::new(shorten);
    let view = boxed(&text);
    drop(text);
    touch(view);
}
pub fn bad_item_of_associated_type<I>(make: impl for<'x> Fn(&'x str) -> Box<dyn Iterator<Item = &'x I> + 'x>) {
    let text = String::new();
    let first = make(&text).next();
    drop(text);
    touch(first);
}
pub trait Source {
    fn words<'s, 't: 's>(&'s self, text: &'t str) -> impl Iterator<Item = &'t str> + 's;
}
pub fn bad_item_of_opaque_in_trait(source: impl Source, text: String) {
    let mut all = source.words(&text);
    let first = all.next();
    drop(all);
    drop(text);
    touch(first);
}
