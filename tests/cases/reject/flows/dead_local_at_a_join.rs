// A local that only awaits its drop is given up whole at a join. Its destructors still count.
pub struct Guard<'a>(&'a mut u8);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 = 0
    }
}

pub enum Tag {
    Link(String),
    Image(String),
    Rule,
}

fn eat<T>(_: T) {}

pub fn fine(tag: Tag, c: bool) {
    match tag {
        Tag::Link(url) if c => eat(url),
        Tag::Image(url) => eat(url),
        _ => {}
    }
}

pub fn bad_destructor_after_the_join(c: bool) {
    let mut n = 0;
    let pair = (String::new(), Guard(&mut n));
    if c {
        eat(pair.0)
    }
    n = 1;
}

pub fn bad_target_outlives_its_guard(c: bool, n: &mut u8) {
    let target;
    {
        let pair = (String::new(), Guard(n));
        target = &mut *pair.1.0;
        if c {
            eat(pair.0)
        }
    }
    *target = 1;
}

pub fn bad_part_still_lent(c: bool) {
    let part;
    {
        let pair = (String::new(), String::new());
        part = &pair.1;
        if c {
            eat(pair.0)
        }
    }
    eat(part);
}

pub fn bad_tested_after_a_move(tag: Tag) {
    eat(tag);
    if let Tag::Rule = tag {}
}

pub fn bad_tested_while_lent(mut tag: Tag) {
    let lent = &mut tag;
    if let Tag::Rule = tag {}
    eat(lent);
}
