pub struct List { next: Option<Box<List>> }

pub fn last(list: &mut List) -> &mut Option<Box<List>> {
    let mut cursor = &mut list.next;
    while let Some(node) = cursor {
        cursor = &mut node.next;
    }
    cursor
}
