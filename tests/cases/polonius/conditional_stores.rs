// Borrows that reach the caller, or another variable, on some paths only.
pub trait Lend {
    type Item<'a>
    where
        Self: 'a;
    fn lend(&mut self) -> Option<Self::Item<'_>>;
}

pub fn find<L: Lend>(lender: &mut L, wanted: fn(&L::Item<'_>) -> bool) -> Option<L::Item<'_>> {
    while let Some(item) = lender.lend() {
        if wanted(&item) {
            return Some(item);
        }
    }
    None
}

pub fn keep_or_clear<'a>(kept: &mut Vec<&'a str>, text: &'a mut String) {
    let view = text.as_str();
    if view.len() > 3 {
        kept.push(view);
    } else {
        text.clear();
    }
}

pub fn first_long(words: &mut Vec<String>) -> &str {
    if let Some(word) = words.iter().map(|word| word.as_str()).find(|word| word.len() > 3) {
        return word;
    }
    words.push(String::new());
    ""
}

pub fn slot_on_one_path(mut text: String, flag: bool) -> usize {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    if flag {
        std::mem::swap(&mut left, &mut right);
        return 0;
    }
    left.push(&text);
    let count = left.len();
    text.clear();
    count + right.len()
}

pub fn shorter_on_one_path<'a, 'b>(long: &'a str, short: &'b str) -> &'a str {
    let mut view = short;
    drop(view.len());
    view = long;
    view
}
