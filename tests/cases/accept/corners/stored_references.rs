//! `&mut` references in fields, which are followed, overwritten and shared while lent.

pub struct Holder<'a> {
    pub target: &'a mut (u32, u32),
    pub others: Vec<&'a u32>,
    pub count: u32,
}

pub struct Link {
    pub next: Option<Box<Link>>,
}

pub struct Cursor<'a> {
    pub at: &'a mut Link,
}

pub fn look<T>(_: T) {}

pub fn overwritten_while_lent<'a>(mut holder: Holder<'a>, other: &'a mut (u32, u32)) {
    let first = &mut holder.target.0;
    holder.target = other;
    holder.target.0 += 1;
    *first += 1;
}

pub fn shared_inside_and_out(holder: &mut Holder<'_>) {
    let inner = &holder.target.0;
    let outer = &*holder;
    look((inner, outer));
    holder.target.1 = 0;
}

pub fn outer_first<'a>(mut holder: Holder<'a>, other: &'a mut (u32, u32)) {
    let outer = &holder;
    let inner = &holder.target.0;
    look(outer);
    holder.target = other;
    look((inner, holder));
}

pub fn lent_across_a_loop<'a>(holder: &mut Holder<'a>, extra: &'a u32) {
    let first = &mut holder.target.0;
    while holder.count > 0 {
        holder.others.push(extra);
        holder.count -= 1;
        holder.target.1 += 1;
    }
    *first += 1;
}

pub fn lent_anew_in_a_loop(holder: &mut Holder<'_>, spare: &mut u32) {
    let mut chosen = spare;
    while holder.count > 0 {
        *chosen += 1;
        holder.target.1 += 1;
        chosen = &mut holder.target.0;
        holder.count -= 1;
    }
    holder.target.1 += 1;
    *chosen += 1;
}

pub fn walk(mut cursor: Cursor<'_>) -> &mut Link {
    while cursor.at.next.is_some() {
        cursor.at = cursor.at.next.as_mut().unwrap();
    }
    cursor.at
}

pub fn reference_borrowed_whole(mut pair: (u32, u32)) -> u32 {
    let mut reference = &mut pair;
    let first = &reference.0;
    look((&reference, first));
    look(&mut reference);
    reference.1 = 2;
    pair.1
}

pub fn captured_and_pushed<'a>(seen: &mut Vec<&'a str>, text: &'a str) {
    let mut note = |word: &'a str| seen.push(word);
    note(text);
    note(text.trim());
}

pub fn through_a_cell(mut low: u32, high: u32) -> u32 {
    let cell = std::cell::Cell::new(&high);
    let alias = &cell;
    alias.set(&low);
    look(cell.get());
    low += 1;
    low
}

pub fn captures_more_than_it_holds<'a, 'b>(_: &'b u32, kept: &'a u32) -> impl Sized + 'a + use<'a, 'b> {
    kept
}

pub fn written_beside_an_opaque_result(mut low: u32, high: u32) {
    let opaque = captures_more_than_it_holds(&low, &high);
    low += 1;
    look((low, &opaque as *const _));
}

pub fn repointed_on_some_iterations<'a>(mut holder: Holder<'a>, mut others: Vec<&'a mut (u32, u32)>) {
    let first = &mut holder.target.0;
    while let Some(other) = others.pop() {
        if other.0 > 0 {
            holder.target = other;
            holder.target.0 += 1;
        }
        holder.target.1 += 1;
    }
    *first += 1;
    holder.target.0 += 1;
    look(holder);
}
