//! A field is moved out of a value whose destructor still reads it (direct).
//! error: E0509

pub struct Named(pub String);

impl Drop for Named {
    fn drop(&mut self) {
        self.0.clear();
    }
}

pub fn bad(named: Named) -> String {
    named.0
}

pub fn good(mut named: Named) -> String {
    std::mem::take(&mut named.0)
}
