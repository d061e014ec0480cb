//! Any constant that depends on a generic argument may refuse it, however far away it is.

pub struct Ring<const N: usize>(pub [u8; N]);

impl<const N: usize> Ring<N> {
    const NOT_EMPTY: () = assert!(N > 0);

    pub fn first(&self) -> u8 {
        let () = Self::NOT_EMPTY;
        self.0[0] //~ FAILS
    }
}

fn insist<const M: usize>() {
    const { assert!(M > 0) };
}

pub fn after_the_failure<const N: usize>(items: [u8; N]) -> u8 {
    let first = items[0]; //~ FAILS
    insist::<N>();
    first
}

pub fn in_a_closure<const N: usize>(items: [u8; N]) -> u8 {
    let first = items[0]; //~ FAILS
    (|| const { assert!(N > 0) })();
    first
}

pub fn sized<T>(items: &[T]) -> &T {
    const { assert!(size_of::<T>() > 0) };
    &items[0] //~ FAILS
}

pub fn free<const N: usize>(items: &[u8; N], at: usize) -> u8 {
    items[at] /* with a call */ //~ FAILS
}

pub fn any_type<T>(items: Vec<T>) -> usize {
    items.len() - 1 /* with a call */ //~ FAILS
}
