//! The `m` shape: the middle result borrows from both arguments, and the outer ones from one each.

pub fn m<'a: 'c + 'd, 'b: 'd + 'e, 'c, 'd, 'e>(
    x: &'a mut (i32, i32),
    y: &'b mut (i32, i32),
) -> (&'c mut i32, &'d mut i32, &'e mut i32) {
    let middle: &'d mut i32 = if x.0 < y.0 { &mut x.1 } else { &mut y.1 };
    (&mut x.0, middle, &mut y.0)
}

pub fn first_argument_returns_first(mut x: (i32, i32), mut y: (i32, i32)) -> i32 {
    let (c, d, e) = m(&mut x, &mut y);
    *c = 1;
    *d = 2;
    x = (3, 4);
    *e = 5;
    x.0 + y.0
}

pub fn second_argument_returns_first(mut x: (i32, i32), mut y: (i32, i32)) -> i32 {
    let (c, d, e) = m(&mut x, &mut y);
    *e = 1;
    *d = 2;
    y = (3, 4);
    *c = 5;
    x.0 + y.0
}

pub fn order_depends_on_the_branch(x: &mut (i32, i32), y: &mut (i32, i32), early: bool) {
    let (c, d, e) = m(x, y);
    *d = 1;
    if early {
        x.0 = 2;
        *e = 3;
    } else {
        y.0 = 2;
        *c = 3;
    }
    x.1 = y.1;
}
