pub struct Node { pub value: u32, pub next: Option<Box<Node>> }

pub fn cursor(mut list: &mut Option<Box<Node>>, skip: bool) -> &mut Option<Box<Node>> {
    let (mut x, mut y) = (1, 2);
    let r = if skip { &mut x } else { &mut y };
    *r = 3;
    while let Some(node) = list {
        list = &mut node.next;
    }
    list
}

pub fn bad() -> i32 {
    let mut x = 1;
    let shared = &x;
    x = 2;
    *shared
}

impl Clone for Node {
    fn clone(&self) -> Self {
        (|| unsafe { std::ptr::read(self) })()
    }
}
