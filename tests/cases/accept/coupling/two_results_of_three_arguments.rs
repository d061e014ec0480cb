//! The `w` shape: both results borrow from the middle argument, and each from one outer argument.

pub fn w<'a: 'd, 'b: 'd + 'e, 'c: 'e, 'd, 'e>(
    x: &'a mut i32,
    y: &'b mut (i32, i32),
    z: &'c mut i32,
) -> (&'d mut i32, &'e mut i32) {
    let d: &'d mut i32 = if *x < y.0 { x } else { &mut y.0 };
    let e: &'e mut i32 = if *z < y.1 { z } else { &mut y.1 };
    (d, e)
}

pub fn first_result_expires_first(mut x: i32, mut y: (i32, i32), mut z: i32) -> i32 {
    let (d, e) = w(&mut x, &mut y, &mut z);
    *d = 1;
    x = 2;
    *e = 3;
    x + y.0 + z
}

pub fn second_result_expires_first(mut x: i32, mut y: (i32, i32), mut z: i32) -> i32 {
    let (d, e) = w(&mut x, &mut y, &mut z);
    *e = 1;
    z = 2;
    *d = 3;
    x + y.0 + z
}

pub fn order_depends_on_the_branch(x: &mut i32, y: &mut (i32, i32), z: &mut i32, early: bool) {
    let (d, e) = w(x, y, z);
    if early {
        *x = 1;
        *e = 2;
    } else {
        *z = 1;
        *d = 2;
    }
    y.0 = *x + *z;
}
