pub mod a { pub fn get(pair: &mut (u8, u8)) -> &mut u8 { &mut pair.0 } }
pub mod b { pub fn get(pair: &(u8, u8)) -> &u8 { &pair.1 } }

pub fn both(mut pair: (u8, u8)) -> u8 {
    *a::get(&mut pair) = 1;
    *b::get(&pair)
}
