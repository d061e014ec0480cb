//! Offsets into text come from patterns of each kind, from pieces, and from tests for ASCII.

pub fn after_separator(s: &str) -> Option<&str> {
    let at = s.find(|c| c == ',' || c == ';')?;
    Some(&s[at + 1..])
}

pub fn after_any(s: &str) -> Option<&str> {
    let at = s.rfind(['/', '\\'])?;
    Some(&s[at + 1..])
}

pub fn after_dash(s: &str) -> Option<&str> {
    let at = s.find(['-', '–'])?;
    Some(&s[at + 1..]) //~ FAILS
}

pub fn after_second(s: &str) -> Option<&str> {
    let mut seen = false;
    let at = s.find(move |c| std::mem::replace(&mut seen, true) || c == ',')?;
    Some(&s[at + 1..]) //~ FAILS
}

pub fn number(s: &str) -> (&str, &str) {
    s.split_at(s.find(char::is_alphabetic).unwrap_or(s.len()))
}

pub fn signed(s: &str) -> &str {
    if s.starts_with(|c: char| c.is_ascii_digit()) { &s[1..] } else { s }
}

pub fn year(date: &str) -> Option<&str> {
    if date.len() < 10 || !date.is_ascii() {
        return None;
    }
    Some(&date[6..10])
}

pub fn any_year(date: &str) -> Option<&str> {
    if date.len() < 10 {
        return None;
    }
    Some(&date[6..10]) //~ FAILS
}

pub fn key(pair: &str) -> &str {
    pair.split('=').next().unwrap()
}

pub fn value(pair: &str) -> &str {
    if pair.contains('=') { pair.split('=').nth(1).unwrap() } else { "" }
}

pub fn any_value(pair: &str) -> &str {
    pair.split('=').nth(1).unwrap() //~ FAILS
}

pub fn first_field(row: &str) -> &str {
    let fields: Vec<&str> = row.split(char::is_whitespace).collect();
    fields[0]
}

pub fn rest(text: &str) -> &str {
    match text.lines().next() {
        Some(line) => &text[line.len()..],
        None => text,
    }
}

pub fn total(text: &str) -> (usize, usize) {
    let (mut lines, mut bytes) = (0, 0);
    for line in text.lines() {
        lines += 1;
        bytes += line.len() + 1;
    }
    (lines, bytes)
}

pub fn words(text: &str) -> Vec<&str> {
    let (mut found, mut start) = (Vec::new(), 0);
    for (at, c) in text.char_indices() {
        if c.is_whitespace() {
            found.push(&text[start..at]);
            start = at + c.len_utf8();
        }
    }
    found.push(&text[start..]);
    found
}

pub fn between_marks(text: &str) -> Vec<&str> {
    let (mut found, mut start) = (Vec::new(), 0);
    for (at, mark) in text.match_indices("--") {
        found.push(&text[start..at]);
        start = at + mark.len();
    }
    found
}

pub fn commas(text: &str) -> usize {
    let (mut at, mut count) = (0, 0);
    while let Some(next) = text[at..].find(',') {
        at += next + 1;
        count += 1;
    }
    count
}

pub fn letters(text: &str) -> &str {
    let mut end = 0;
    for c in text.chars() {
        if !c.is_alphabetic() {
            break;
        }
        end += c.len_utf8();
    }
    &text[..end]
}

pub fn clip(text: &mut String, mut most: usize) {
    if most < text.len() {
        while !text.is_char_boundary(most) {
            most -= 1;
        }
        text.truncate(most);
    }
}

pub fn undo(text: &mut String, more: &str) {
    let before = text.len();
    text.push_str(more);
    text.truncate(before);
}

pub fn clip_anywhere(text: &mut String) {
    text.truncate(10); //~ FAILS
}

pub fn valid_part(bytes: &[u8]) -> &str {
    match std::str::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => std::str::from_utf8(&bytes[..error.valid_up_to()]).unwrap(),
    }
}

pub fn digit_text(n: u8) -> usize {
    std::str::from_utf8(&[b'0' + n % 10]).unwrap().len()
}

pub fn unquote(text: &str) -> &str {
    if text.len() >= 2 && text.starts_with('"') && text.ends_with('"') { &text[1..text.len() - 1] } else { text }
}

pub fn extension(name: &str) -> &str {
    if name.contains('.') { &name[name.find('.').unwrap()..=name.rfind('.').unwrap()] } else { "" }
}

pub fn initial(name: &str) -> char {
    if name.is_empty() { ' ' } else { name.chars().last().unwrap() }
}

pub fn ascii_prefix(text: &str) -> &str {
    let bytes = text.as_bytes();
    let mut at = 0;
    while at < bytes.len() && bytes[at] != b' ' {
        at += 1;
    }
    &text[..at]
}

pub fn lossy_key(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let end = text.find('=').unwrap_or(text.len());
    text[..end].to_string()
}

pub fn shortened(mut text: std::borrow::Cow<str>) -> usize {
    let end = text.len();
    text.to_mut().pop();
    text[..end].len() //~ FAILS
}
