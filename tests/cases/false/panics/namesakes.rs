//! Constants, functions and types that print alike, or nearly, are not taken for each other.

pub trait Width {
    const BYTES: usize;
    fn bytes(&self) -> usize {
        Self::BYTES
    }
}
impl Width for u8 {
    const BYTES: usize = 1;
}
impl Width for u32 {
    const BYTES: usize = 4;
}

pub struct Twin<T>(pub T);

macro_rules! twin {
    ($type:ty, $number:ty, $bytes:expr) => {
        impl Twin<$type> {
            fn of_function() -> usize {
                fn inner() -> usize {
                    $bytes
                }
                inner()
            }
            fn of_block() -> usize {
                const { $bytes }
            }
            fn of_static() -> usize {
                static BYTES: usize = $bytes;
                BYTES
            }
            fn of_type() -> usize {
                struct Local;
                impl Width for Local {
                    const BYTES: usize = $bytes;
                }
                Local::BYTES
            }
            fn of_trait() -> usize {
                trait Local {
                    const BYTES: usize = $bytes;
                }
                impl Local for () {}
                <()>::BYTES
            }
            fn hidden() -> impl Width {
                0 as $number
            }
        }
    };
}
twin!(u8, u8, 1);
twin!(&u8, u32, 4);

pub fn functions() -> usize {
    Twin::<u8>::of_function() - Twin::<&u8>::of_function() //~ FAILS
}

pub fn blocks() -> usize {
    Twin::<u8>::of_block() - Twin::<&u8>::of_block() //~ FAILS
}

pub fn statics() -> usize {
    Twin::<u8>::of_static() - Twin::<&u8>::of_static() //~ FAILS
}

pub fn types() -> usize {
    Twin::<u8>::of_type() - Twin::<&u8>::of_type() //~ FAILS
}

pub fn traits() -> usize {
    Twin::<u8>::of_trait() - Twin::<&u8>::of_trait() //~ FAILS
}

fn bytes_of<T: Width>(_: &T) -> usize {
    T::BYTES
}

pub fn opaque_results() -> usize {
    bytes_of(&Twin::<u8>::hidden()) - bytes_of(&Twin::<&u8>::hidden()) //~ FAILS
}

pub fn one_opaque_result() -> usize {
    bytes_of(&Twin::<u8>::hidden()) - bytes_of(&Twin::<u8>::hidden())
}

pub fn anonymous_parameters(one: impl Width, other: impl Width) -> usize {
    bytes_of(&one) - bytes_of(&other) //~ FAILS
}

pub fn one_anonymous_parameter(one: impl Width, _: impl Copy) -> usize {
    bytes_of(&one) - bytes_of(&one)
}

pub fn anonymous_items(
    mut one: impl Iterator<Item = impl Width>,
    mut other: impl Iterator<Item = impl Width>,
) -> Option<usize> {
    Some(bytes_of(&one.next()?) - bytes_of(&other.next()?)) //~ FAILS
}

fn second(_: impl Into<u32>, other: impl Into<u32>) -> u32 {
    other.into()
}

pub fn second_is_wide(number: u32) -> u32 {
    second(0u8, number) + 1 //~ FAILS
}

pub fn both_are_narrow(number: u8) -> u32 {
    second(0u8, number) + 1
}

fn first_bytes(items: &mut dyn Iterator<Item = impl Width>) -> usize {
    match items.next() {
        Some(item) => bytes_of(&item),
        None => 0,
    }
}

pub fn callers_anonymous_parameter(own: impl Width, items: &mut dyn Iterator<Item = u32>) -> usize {
    bytes_of(&own) - first_bytes(items) //~ FAILS
}

macro_rules! block {
    ($bytes:expr) => {{
        const BYTES: usize = $bytes;
        BYTES
    }};
}

pub fn sibling_blocks() -> usize {
    let (first, second) = (block!(1), block!(4));
    let third = {
        const BYTES: usize = 2;
        BYTES
    };
    let fine = (second - third) + (third - first);
    fine + (third - second) //~ FAILS
}

fn in_closure<const N: usize>() -> usize {
    (|| const { N })()
}

pub fn blocks_in_closures() -> usize {
    in_closure::<1>() - in_closure::<4>() //~ FAILS
}

pub fn one_block_in_a_closure() -> usize {
    in_closure::<4>() - in_closure::<4>()
}

fn promoted<T: Width>() -> &'static usize {
    &const { T::BYTES }
}

pub fn promoteds() -> usize {
    *promoted::<u8>() - *promoted::<u32>() //~ FAILS
}

impl<T: Width> Width for Twin<T> {
    const BYTES: usize = 0;
    fn bytes(&self) -> usize {
        const { T::BYTES }
    }
}

pub fn blocks_in_an_impl() -> usize {
    Twin(0u8).bytes() - Twin(0u32).bytes() //~ FAILS
}

pub trait Padded<T: Width = u32> {
    fn padding(&self) -> usize {
        T::BYTES
    }
}
impl Padded for () {}

pub fn defaulted<T: Width>() -> usize {
    T::BYTES - ().padding() //~ FAILS
}

impl<I: Iterator<Item = T>, T: Width> Twin<(I,)> {
    fn item_bytes(&self) -> usize {
        T::BYTES
    }
}

pub fn bound_by_a_bound<T: Width>(items: Twin<(std::ops::Range<u32>,)>) -> usize {
    T::BYTES - items.item_bytes() //~ FAILS
}

impl Width for fn(&u8) {
    const BYTES: usize = 1;
}
impl Width for fn(&'static u8) {
    const BYTES: usize = 4;
}

pub fn binders() -> usize {
    <fn(&u8)>::BYTES - <fn(&'static u8)>::BYTES //~ FAILS
}
