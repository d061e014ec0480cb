//! Borrows that travel by constraints which rustc states somewhere else than where they move.
//! rustc rejects each `bad` function.
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{mpsc, Mutex, OnceLock};

fn touch<T>(_: T) {}

pub fn bad_and_then(mut rows: Vec<Vec<u8>>) {
    let cell = rows.first_mut().and_then(|row| row.first_mut()).unwrap();
    rows.clear();
    *cell = 1;
}
pub fn good_and_then(mut rows: Vec<Vec<u8>>) {
    let cell = rows.first_mut().and_then(|row| row.first_mut()).unwrap();
    *cell = 1;
    rows.clear();
}
pub fn bad_flat_map(lines: Vec<String>) {
    let mut words = lines.iter().flat_map(|line| line.split(' '));
    let first = words.next();
    drop(lines);
    touch(first);
}
pub fn bad_fold(lines: Vec<String>) {
    let all = lines.iter().fold(Vec::new(), |mut all, line| {
        all.push(line);
        all
    });
    drop(lines);
    touch(all);
}
pub fn bad_for_each(lines: Vec<String>) {
    let mut all = Vec::new();
    lines.iter().for_each(|line| all.push(line));
    drop(lines);
    touch(all);
}
pub fn good_for_each(lines: Vec<String>) {
    let mut all = Vec::new();
    lines.iter().for_each(|line| all.push(line));
    touch(all);
    drop(lines);
}
pub fn bad_closure_stores_argument(text: String) {
    let mut all = Vec::new();
    let mut add = |each| all.push(each);
    add(&text);
    drop(text);
    touch(all);
}
pub fn bad_closure_assigns_capture(text: String) {
    let mut last = None;
    let mut set = || last = Some(&text);
    set();
    drop(text);
    touch(last);
}
pub fn bad_closure_chosen_on_one_path(text: String, flag: bool) {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let chosen = if flag { &mut left } else { &mut right };
    let mut add = |each| chosen.push(each);
    add(&text);
    drop(text);
    touch(right);
}
pub fn bad_function_item_as_adapter(lines: Vec<String>) {
    let views: Vec<_> = lines.iter().map(String::as_str).collect();
    drop(lines);
    touch(views);
}
pub fn bad_constructor_as_function(text: String) {
    let wrap = Some;
    let wrapped = wrap(&text);
    drop(text);
    touch(wrapped);
}
pub fn bad_function_pointer(text: String) {
    let same: fn(_) -> _ = |each| each;
    let view = same(&text);
    drop(text);
    touch(view);
}
pub fn bad_boxed_closure(text: String) {
    let same: Box<dyn Fn(_) -> _> = Box::new(|each| each);
    let view = same(&text);
    drop(text);
    touch(view);
}
pub fn bad_channel(text: String) {
    let (sender, receiver) = mpsc::channel();
    sender.send(&text).unwrap();
    drop(sender);
    drop(text);
    touch(receiver.recv());
}
pub fn bad_shared_cell(text: String) {
    let one = Rc::new(RefCell::new(None));
    let other = one.clone();
    *one.borrow_mut() = Some(&text);
    drop(one);
    drop(text);
    touch(other);
}
pub fn bad_store_on_second_path(text: String, flag: bool) {
    let view = &text;
    let mut all = Vec::new();
    if flag {
        all.push(view);
    }
    all.push(view);
    if !flag {
        drop(text);
        touch(all);
    }
}
pub fn bad_store_in_second_round(mut text: String) {
    let (mut old, mut new) = (None, None);
    loop {
        touch(old);
        old = new;
        text.push('a');
        new = Some(&text);
    }
}
pub fn bad_entry(key: String) {
    let mut map = HashMap::new();
    map.entry(&key).or_insert(0);
    drop(key);
    touch(map);
}
pub fn bad_entry_with_closure(value: String) {
    let mut map = HashMap::new();
    map.entry(0).or_insert_with(|| &value);
    drop(value);
    touch(map);
}

pub struct Flush<'s, 'a>(&'s mut Vec<&'a u8>, Option<&'a u8>);
impl Drop for Flush<'_, '_> {
    fn drop(&mut self) {
        self.0.extend(self.1);
    }
}
pub fn bad_destructor_stores(byte: Box<u8>) {
    let mut out = Vec::new();
    {
        let mut flush = Flush(&mut out, None);
        flush.1 = Some(&byte);
    }
    drop(byte);
    touch(out);
}
pub fn bad_destructor_stores_for_caller(mut flush: Flush<'_, '_>) {
    let byte = 0;
    flush.1 = Some(&byte);
}
pub fn good_destructor_stores<'a>(mut flush: Flush<'_, 'a>, byte: &'a u8) {
    flush.1 = Some(byte);
}
pub fn bad_tuple_of_slot_and_item(byte: Box<u8>) {
    fn run<'a>((out, item): (&mut Vec<&'a u8>, &'a u8)) {
        out.push(item);
    }
    let mut out = Vec::new();
    run((&mut out, &byte));
    drop(byte);
    touch(out);
}
pub fn bad_dead_argument(all: &mut Vec<&String>) {
    let alias = all;
    let text = String::new();
    alias.push(&text);
}
pub fn bad_cell_argument(cell: &Cell<&u8>) {
    let byte = 0;
    cell.set(&byte);
}
pub fn bad_callback<'a>(keep: fn(&'a u8)) {
    let byte = 0;
    keep(&byte);
}
pub fn bad_generic_callback<'a>(mut keep: impl FnMut(&'a u8)) {
    let byte = 0;
    keep(&byte);
}
pub fn bad_generic_callback_in_adapter<'a>(keep: impl FnMut(&'a u8)) {
    let bytes = vec![0];
    bytes.iter().for_each(keep);
}
pub fn bad_dyn_callback<'a>(keep: &mut dyn FnMut(&'a u8)) {
    let byte = 0;
    keep(&byte);
}

pub trait Sink<'a> {
    fn put(&mut self, item: &'a mut u8) -> &'a u8;
}
pub fn bad_sink_by_path<'a, T: Sink<'a>>(sink: &mut T, byte: &'a mut u8) {
    T::put(sink, byte);
    *byte = 1;
}
pub fn good_sink_by_path<'a, T: Sink<'a>>(sink: &mut T, byte: &'a mut u8) {
    *byte = 1;
    T::put(sink, byte);
}
pub fn bad_sink_as_value<'a, T: Sink<'a>>(sink: &mut T) {
    let put = T::put;
    let mut byte = 0;
    put(sink, &mut byte);
}
pub fn bad_sink_outlived<'a, T: Sink<'a>>(sink: &mut T, byte: &mut u8) {
    T::put(sink, byte);
}
pub fn bad_extend<'a>(all: &mut impl Extend<&'a str>) {
    let text = String::new();
    all.extend([text.as_str()]);
}
pub fn bad_out_of_closure_parameter<'a, 'b>(get: impl Fn() -> &'a str) -> &'b str {
    get()
}

static NAME: OnceLock<&'static str> = OnceLock::new();
static HOOK: Mutex<Option<Box<dyn Fn() -> usize + Send>>> = Mutex::new(None);
thread_local!(static LAST: Cell<&'static str> = Cell::new(""));
pub fn bad_once(text: String) {
    NAME.get_or_init(|| &text);
}
pub fn bad_static_from_argument(text: &str) {
    let _ = NAME.set(text);
}
pub fn good_static_from_argument(text: &'static str) {
    let _ = NAME.set(text);
}
pub fn bad_hook(text: String) {
    *HOOK.lock().unwrap() = Some(Box::new(|| text.len()));
}
pub fn good_hook(text: String) {
    *HOOK.lock().unwrap() = Some(Box::new(move || text.len()));
}
pub fn bad_thread_local(text: String) {
    LAST.with(|last| last.set(&text));
}
pub fn bad_spawn(text: String) {
    std::thread::spawn(|| text.len());
}
pub fn bad_scoped_thread() {
    std::thread::scope(|scope| {
        let text = String::new();
        scope.spawn(|| text.len());
    });
}
pub fn bad_any(text: String) -> Box<dyn Any> {
    Box::new(&text)
}
pub fn bad_annotation() {
    let byte = 0;
    let _kept: &'static u8 = &byte;
}
pub fn bad_annotation_of_mutable() {
    let mut byte = 0;
    let _kept: &'static mut u8 = &mut byte;
}
pub fn good_annotation_of_mutable(byte: Box<u8>) -> u8 {
    let kept: &'static mut u8 = Box::leak(byte);
    *kept += 1;
    *kept
}
pub struct Config {
    name: &'static str,
    slot: &'static mut &'static str,
    task: Box<dyn Fn() -> usize>,
}
pub fn bad_static_field(config: &mut Config, name: String) {
    config.name = &name;
}
pub fn bad_static_field_from_argument(config: &mut Config, name: &str) {
    config.name = name;
}
pub fn bad_through_static_field(config: &mut Config, name: String) {
    *config.slot = &name;
}
pub fn bad_through_borrowed_static_field(config: &mut Config, name: String) {
    let field = &mut config.name;
    std::mem::replace(field, &name);
}
pub fn bad_dyn_field(config: &mut Config, name: String) {
    config.task = Box::new(|| name.len());
}
pub fn bad_opaque_closure(text: String) -> impl Fn() -> usize {
    || text.len()
}
pub fn bad_opaque_with_lifetime<'a>(_: &'a str) -> impl Sized + 'a {
    let byte = 0;
    (&byte,)
}
pub fn bad_opaque_of_wrong_argument<'a>(_: &'a str, other: &str) -> impl Sized + 'a {
    let view: &'a str = other;
    view
}
pub fn bad_future(text: String) -> impl std::future::Future<Output = usize> {
    async { text.len() }
}
pub fn bad_use_of_opaque(text: String) {
    fn chars(text: &str) -> impl Iterator<Item = char> + '_ {
        text.chars()
    }
    let mut all = chars(&text);
    drop(text);
    all.next();
}
pub fn bad_item_of_opaque(text: String) {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        text.split(' ')
    }
    let first = words(&text).next();
    drop(text);
    touch(first);
}
pub fn bad_item_of_dyn(text: String) {
    let mut words: Box<dyn Iterator<Item = &str>> = Box::new(text.split(' '));
    let first = words.next();
    drop(words);
    drop(text);
    touch(first);
}
pub async fn bad_awaited_result(text: String) {
    async fn trim(text: &str) -> &str {
        text.trim()
    }
    let view = trim(&text).await;
    drop(text);
    touch(view);
}
pub fn bad_invariant_result<'a, 'b: 'a>(cell: &'a Cell<&'b u8>) -> &'a Cell<&'a u8> {
    cell
}
pub fn bad_associated_type(items: impl IntoIterator, mut text: String) {
    let mut pairs = items.into_iter().zip(text.chars());
    text.clear();
    pairs.next();
}
pub fn bad_try(text: String) -> Result<u8, Box<dyn std::error::Error>> {
    #[derive(Debug)]
    struct Bad<'a>(&'a str);
    impl std::fmt::Display for Bad<'_> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str(self.0)
        }
    }
    impl std::error::Error for Bad<'_> {}
    Err(Bad(&text))?
}
