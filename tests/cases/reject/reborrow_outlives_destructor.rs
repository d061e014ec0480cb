//! A destructor writes through a field whose target is still reborrowed (struct field).
//! error: E0713

pub struct Guard<'a>(pub &'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 = 0;
    }
}

pub struct Plain<'a>(pub &'a mut u32, pub String);

pub fn bad(guard: Guard<'_>) -> &mut u32 {
    &mut *guard.0
}

pub fn good(plain: Plain<'_>) -> &mut u32 {
    &mut *plain.0
}
