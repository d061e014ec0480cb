// What the samples of `printing.txt` are given.

use std::fmt::Write as _;

/// Each of these fails by itself, in another way.
pub struct Stored(fmt::Result);
impl fmt::Display for Stored { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { self.0 } }
pub struct Defaulted;
fn made<T: Default>() -> Result<(), T> { Err(T::default()) }
impl fmt::Display for Defaulted { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { made() } }
pub struct Converted;
impl From<Converted> for fmt::Error { fn from(_: Converted) -> Self { fmt::Error } }
impl fmt::Display for Converted { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { Err(Converted)?; Ok(()) } }
pub struct Mapped;
impl fmt::Display for Mapped { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { Err(()).map_err(|_| fmt::Error) } }
pub struct Named;
const FAILURE: fmt::Result = Err(fmt::Error);
impl fmt::Debug for Named { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { FAILURE } }
pub struct Full;
impl fmt::Write for Full { fn write_str(&mut self, _: &str) -> fmt::Result { Err(fmt::Error) } }
impl fmt::Display for Full { fn fmt(&self, _: &mut fmt::Formatter) -> fmt::Result { write!(Full, "{}", noise()) } }
pub struct Passed;
fn add_field(to: &mut fmt::DebugTuple) { to.field(&Named); }
impl fmt::Display for Passed { fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result { let mut k = f.debug_tuple(""); add_field(&mut k); k.finish() } }
#[derive(Debug)]
pub struct Around<T>(T);
#[derive(Debug)]
pub struct Nested(Vec<Option<Named>>);

/// These only pass errors on.
#[derive(Debug)]
pub enum Shown { Unit, T1(u8), T2(u8, f32), T3(u8, u8, String), T4(u8, u8, u8, u8), T5(u8, u8, u8, u8, u8), T6(u8, u8, u8, u8, u8, Option<Box<Shown>>) }
impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("#")?;
        match self { Shown::T1(k) => fmt::Display::fmt(k, f), Shown::T3(_, _, k) => quoted(k, f), _ => write!(f, "{self:?}") }
    }
}
fn quoted(text: &str, to: &mut impl fmt::Write) -> fmt::Result { for c in text.chars() { to.write_char(c)?; } Ok(()) }
#[derive(Debug)]
pub enum Fields { F1 { a: u8 }, F2 { a: u8, b: u8 }, F3 { a: u8, b: u8, c: u8 }, F4 { a: u8, b: u8, c: u8, d: u8 }, F5 { a: u8, b: u8, c: u8, d: u8, e: u8 }, F6 { a: u8, b: u8, c: u8, d: u8, e: u8, f: u8 } }
fn shown() -> [Shown; 7] { use Shown::*; [Unit, T1(1), T2(1, 0.5), T3(1, 2, "é".into()), T4(1, 2, 3, 4), T5(1, 2, 3, 4, 5), T6(1, 2, 3, 4, 5, Some(Box::new(Unit)))] }
fn fields() -> [Fields; 6] {
    let (a, b, c, d, e, f) = (1, 2, 3, 4, 5, 6);
    use Fields::*;
    [F1 { a }, F2 { a, b }, F3 { a, b, c }, F4 { a, b, c, d }, F5 { a, b, c, d, e }, F6 { a, b, c, d, e, f }]
}

macro_rules! debugs { ($k:expr) => { format!("{0:?} {0:#?} {0:*^+#300.0x?} {0:.65535?} {0:#065535?}", $k) } }
macro_rules! displays { ($k:expr) => { (debugs!($k), format!("{0} {0:#} {0:*^+#300.0} {0:.65535} {0:#065535}", $k), $k.to_string()) } }
