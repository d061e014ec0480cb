// A store of the caller's borrows is left out where they are already. These ones are not.
use std::cell::Cell;

pub struct Writer<'a> {
    names: Vec<&'a str>,
}

impl<'a> Writer<'a> {
    fn keep(&mut self, name: &'a str) {
        self.names.push(name)
    }

    fn shuffle(&mut self) {
        self.names.reverse()
    }

    fn copy_to(&mut self, other: &mut Vec<&'a str>) {
        other.extend(&self.names)
    }

    pub fn fine(&mut self, mut list: Vec<&'a str>, name: &'a str) -> Vec<&'a str> {
        self.shuffle();
        self.keep(name);
        self.shuffle();
        self.copy_to(&mut list);
        list
    }

    pub fn bad_local_after_own(&mut self, name: &'a str) {
        self.keep(name);
        self.shuffle();
        let local = String::new();
        self.keep(&local);
    }

    pub fn bad_other_lifetime<'b>(&mut self, mut list: Vec<&'b str>) -> Vec<&'b str> {
        self.shuffle();
        list.push(self.names[0]);
        list
    }

    pub fn bad_on_one_path<'b>(&mut self, c: bool, out: &mut Vec<&'b str>) {
        let mut list = Vec::new();
        if c {
            list.push(self.names[0]);
        } else {
            out.push("x");
        }
        list.push(self.names[1]);
        if !c {
            out.push(list[0]);
        }
    }

    pub fn bad_static(&mut self, cell: &Cell<&'static str>) {
        self.shuffle();
        cell.set(self.names[0]);
    }

    pub fn bad_short_name<'b>(&mut self, name: &'b str) {
        self.shuffle();
        self.keep(name);
        self.shuffle();
    }
}
