// An inner loop that two arms lead straight into, and a return out of both loops.

fn next(_: &mut Vec<u8>) -> Option<bool> { None }
fn slot(map: &mut Vec<u8>) -> Result<&mut u8, &mut u8> { Ok(&mut map[0]) }
fn filled(slot: &mut u8) -> &mut u8 { slot }

pub fn extend(map: &mut Vec<u8>, items: &mut Vec<u8>) {
    'outer: loop {
        let entry = match slot(map) {
            Ok(found) => found,
            Err(vacant) => filled(vacant),
        };
        loop {
            match next(items) {
                Some(true) => continue 'outer,
                Some(false) => *entry = 0,
                None => return,
            }
        }
    }
}
