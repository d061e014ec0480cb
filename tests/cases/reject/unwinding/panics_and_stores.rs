//! Faults that only a panic, or the drop of a future, brings out. rustc rejects each `bad`.
use std::sync::Mutex;

pub struct Report<'a>(Option<&'a String>);
impl Drop for Report<'_> {
    fn drop(&mut self) {
        self.0.map(String::len);
    }
}
static LOG: Mutex<Vec<&'static str>> = Mutex::new(Vec::new());

pub fn bad_panic_after_escape(line: String) -> ! {
    LOG.lock().unwrap().push(&line);
    panic!()
}
pub fn bad_argument_escapes_before_panic(line: &str) -> ! {
    LOG.lock().unwrap().push(line);
    panic!()
}
pub fn bad_store_for_caller_before_panic(all: &mut Vec<&u8>) -> ! {
    let byte = 0;
    all.push(&byte);
    panic!()
}
pub fn good_store_for_caller_before_panic<'a>(all: &mut Vec<&'a u8>, byte: &'a mut u8) -> ! {
    all.push(byte);
    panic!()
}
pub fn bad_callee_stores_and_panics(fill: for<'a> fn(&mut Report<'a>, &'a String) -> !) {
    let mut report = Report(None);
    let text = String::new();
    fill(&mut report, &text);
}
pub fn bad_failed_bounds_check(bytes: &[u8]) -> u8 {
    let mut report = Report(None);
    let text = String::new();
    report.0 = Some(&text);
    let first = bytes[0];
    std::mem::forget(report);
    first
}
pub fn bad_move_under_guard_before_panic(text: String) {
    let _report = Report(Some(&text));
    drop(text);
    panic!()
}
pub fn good_result_is_not_dropped(make: fn(&String) -> Report<'_>) {
    let report;
    let text = Box::leak(Box::new(String::new()));
    report = make(text);
    drop(report);
}
pub fn good_replaced_in_loop(lines: &mut Vec<String>, next: fn() -> Option<String>) -> usize {
    let mut total = 0;
    while let Some(line) = next() {
        let report = Report(Some(&line));
        total += lines.len();
        drop(report);
        lines[0] = line;
    }
    total
}
pub async fn good_guard_across_await(text: String) {
    let _report = Report(Some(&text));
    std::future::ready(()).await;
}
