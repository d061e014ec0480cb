//! A cursor walks down a list, and keeps a borrow of the node that it has just left.
//! The loop's invariant is inferred: `cursor` and `behind` together give back `*list`.

pub struct List {
    pub value: i32,
    pub next: Option<Box<List>>,
}

pub fn second_last(list: &mut List) -> Option<&mut i32> {
    let mut cursor = &mut *list;
    let mut behind = None;
    while let Some(next) = &mut cursor.next {
        behind = Some(&mut cursor.value);
        cursor = next;
    }
    behind
}

pub fn clear_second_last(list: &mut List) -> i32 {
    if let Some(value) = second_last(list) {
        *value = 0;
    }
    list.value // The whole list is back.
}
