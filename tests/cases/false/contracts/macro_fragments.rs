//! Each kind of a macro's fragment stays whole: in a body, in a signature and in a clause.
use prusti_contracts::*;

macro_rules! of_expression {
    ($e:expr) => {
        #[ensures(result == 4)]
        pub fn in_body() -> u8 {
            $e * 2
        }

        #[ensures(result == 4)]
        pub fn after_inner_attribute() -> u8 {
            #![allow(unused)]
            $e * 2
        }

        #[ensures(result == $e * 2)] //~ FAILS
        pub fn in_postcondition() -> u8 {
            3
        }

        #[requires(at < $e * 2)]
        pub fn in_precondition(at: usize) -> u8 {
            [0; 3][at] //~ FAILS
        }

        #[ensures(at > 0 ==> (result == old($e * 2) && forall(|i: u8| i < $e * 2 ==> i < result)))]
        pub fn in_nested_clause(at: usize) -> u8 {
            4
        }

        pub fn in_assertion() {
            prusti_assert!($e * 2 == 4);
            prusti_assert_eq!($e * 2, 3); //~ FAILS
        }

        predicate! {
            fn is_doubled(number: u8) -> bool {
                number == $e * 2
            }
        }

        #[ensures(is_doubled(result))]
        pub fn in_predicate() -> u8 {
            4
        }

        #[invariant(self.0 == $e * 2)]
        pub struct Doubled(pub u8);

        pub fn in_invariant(doubled: Doubled) {
            assert!(doubled.0 == 4);
        }

        #[ensures(result == 4)]
        pub fn in_signature(bytes: [u8; $e * 2]) -> usize {
            bytes.len()
        }

        #[pure]
        pub fn in_result() -> Sized_<{ $e * 2 }> {
            Sized_::<4>
        }

        pub fn in_closure() -> u8 {
            let four = closure!(|| $e * 2);
            3 - four() //~ FAILS
        }
    };
}

pub struct Sized_<const N: usize>;
of_expression!(1 + 1);

macro_rules! of_others {
    ($l:literal, $t:ty, $p:pat, $binding:pat, $path:path, $v:vis, $b:block, $s:stmt, $a:lifetime, $m:meta) => {
        #[ensures(result == $l.abs())]
        $v fn of_literal() -> i8 {
            $l.abs()
        }

        #[$m]
        $v fn of_block() -> u8 $b

        #[requires(number > 0)]
        #[$m]
        $v fn of_type<$a>(_: &$a $t, number: u8) -> u8 {
            $s;
            4 + 0 / number
        }

        #[requires(match number { _n @ $p => true, _ => false })]
        #[ensures(result == matches!(number, $p))]
        $v fn of_pattern(number: u8) -> bool {
            true
        }

        #[ensures(result)]
        $v fn of_binding(&$binding: &u8) -> bool {
            true
        }

        #[ensures(match result { $path(inner) => inner == 1, _ => false })]
        $v fn of_path() -> Option<u8> {
            $path(1)
        }
    };
}

of_others!(-1i8, dyn Send + Sync, 1 | 2, mut _byte, Option::Some, pub, { 2 + 2 }, let _x = 1, 'a, ensures(result == 4));

macro_rules! of_item {
    ($item:item) => {
        #[ensures(result == 3)] //~ FAILS
        $item
    };
}

of_item!(pub fn whole_item() -> u8 { 4 });
