//! A linked list whose contracts say what becomes of every element.
//!
//!     pcg-viper verify --check all examples/linked_list.rs
use prusti_contracts::*;

pub struct List {
    head: Option<Box<Node>>,
}

struct Node {
    value: i32,
    rest: List,
}

impl List {
    #[ensures(result.len() == 0)]
    pub fn new() -> List {
        List { head: None }
    }

    /// Stops counting at `usize::MAX`, since nothing tells the proof that memory is finite.
    #[pure]
    pub fn len(&self) -> usize {
        match &self.head {
            None => 0,
            Some(node) => node.rest.len().saturating_add(1),
        }
    }

    #[pure]
    #[requires(index < self.len())]
    pub fn get(&self, index: usize) -> i32 {
        match &self.head {
            None => unreachable!(),
            Some(node) if index == 0 => node.value,
            Some(node) => node.rest.get(index - 1),
        }
    }

    #[requires(self.len() < usize::MAX)]
    #[ensures(self.len() == old(self.len()) + 1 && self.get(0) == value)]
    #[ensures(forall(|i: usize| 0 < i && i < self.len() ==> self.get(i) == old(self.get(i - 1))))]
    pub fn push(&mut self, value: i32) {
        let rest = List { head: self.head.take() };
        self.head = Some(Box::new(Node { value, rest }));
    }

    #[requires(self.len() < usize::MAX)]
    #[ensures(old(self.len()) == 0 ==> result.is_none() && self.len() == 0)]
    #[ensures(old(self.len()) > 0 ==> result == Some(old(self.get(0))))]
    #[ensures(old(self.len()) > 0 ==> self.len() == old(self.len()) - 1)]
    #[ensures(forall(|i: usize| i < self.len() ==> self.get(i) == old(self.get(i + 1))))]
    pub fn pop(&mut self) -> Option<i32> {
        let node = *self.head.take()?;
        *self = node.rest;
        Some(node.value)
    }

    #[requires(index < self.len())]
    #[ensures(*result == old(self.get(index)))]
    #[after_expiry(self.len() == old(self.len()) && self.get(index) == before_expiry(*result))]
    #[after_expiry(forall(|i: usize| i < old(self.len()) && i != index
        ==> self.get(i) == old(self.get(i))))]
    pub fn get_mut(&mut self, index: usize) -> &mut i32 {
        match &mut self.head {
            None => unreachable!(),
            Some(node) => match index {
                0 => &mut node.value,
                _ => node.rest.get_mut(index - 1),
            },
        }
    }
}

pub fn client() {
    let mut list = List::new();
    list.push(1);
    list.push(2);
    *list.get_mut(1) += 10;
    assert!(list.pop() == Some(2));
    assert!(list.pop() == Some(11));
    assert!(list.pop().is_none());
}
