//! One element is moved out, and a write to another does not make the array whole (direct).
//! error: E0508

pub fn bad(mut names: [String; 2], from: usize, to: usize) -> [String; 2] {
    let name = names[from];
    names[to] = name;
    names
}

pub fn good(mut names: [String; 2], from: usize, to: usize) -> [String; 2] {
    let name = std::mem::take(&mut names[from]);
    names[to] = name;
    names
}
