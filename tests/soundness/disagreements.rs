//! From `python -m benchmarks.differential`. rustc rejects those whose names start with `failed_`.

struct Data { x: i32, y: i32 }
struct Guard<T> { held: T }
impl<T> Drop for Guard<T> { fn drop(&mut self) {} }
fn any<T>() -> T { loop {} }
fn flip() -> bool { any() }
fn eat<T>(_: T) {}

fn failed_write_into_a_moved_box(mut boxed: Box<Data>) {
    eat(boxed);
    boxed.x = 1;
}

fn failed_result_shortens_an_invariant_lifetime<'a, 'b>(p: &'a mut &'b Data) -> &'a mut &'a Data {
    &mut *p
}

fn failed_escape_found_at_a_loop_head<'a, 'b>(
    p: &'b mut &'a mut i32,
    q: &'b mut (i32, &'a mut i32),
) {
    let r = &mut *p;
    *r = &mut *q.1;
    let deep = any::<&mut &mut &mut i32>();
    while flip() {
        *deep = &mut *r;
    }
}

fn verified_loop_replaces_a_reborrowed_reference<'b>(p: &'b mut &'b mut i32) {
    let mut old = &mut **p;
    let _guard = Guard { held: &mut old };
    loop {
        *p = any();
        if flip() {
            break;
        }
    }
}

fn failed_borrowed_argument_and_dangling_result<'a, 'b>(
    mut p: &'b &'b mut Data,
    mut q: &'b mut Data,
) -> &'a mut &'a mut Data {
    eat(&mut p);
    &mut q
}
