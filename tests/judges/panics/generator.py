"""Writes random functions over integers, enums, slices, borrows, loops, cells, destructors and std.

A function is a few statements from the templates below, one on each line. In a template, `$x` and
its like are filled at random, and `«right¦wrong»` is now and then the wrong one, which is a near
miss. The generator does not know which functions can panic: only running them says so.
"""

# A template stays on one line, as it does in the function.
# ruff: noqa: E501
from __future__ import annotations

import random
import re

from attrs import frozen

PRELUDE = """\
#![allow(warnings, arithmetic_overflow, unconditional_panic)]
use std::{cell::Cell, collections::{BTreeMap, HashSet, VecDeque}, num::NonZeroU8, time::Duration};
#[derive(Clone, Copy, PartialEq)]
pub enum Shape { Dot, Line(u8), Frame { w: u8, open: bool } }
pub struct Pair { pub left: u8, pub right: u8 }
pub struct Holder<'a> { pub slot: &'a mut u8, pub step: u8 }
pub struct Reset<'a>(pub &'a mut u8, pub u8);
impl Drop for Reset<'_> { fn drop(&mut self) { *self.0 = self.1; } }
impl Pair {
    pub fn lower(&mut self) -> &mut u8 { if self.left <= self.right { &mut self.left } else { &mut self.right } }
    pub fn set(&mut self, left: u8) { self.left = left; }
}
impl Holder<'_> { pub fn bump(&mut self) { *self.slot = self.slot.saturating_add(self.step); } }
pub fn pick<'a, T>(first: bool, a: &'a mut T, b: &'a mut T) -> &'a mut T { if first { a } else { b } }
pub fn width(shape: &Shape) -> Option<u8> {
    match *shape { Shape::Dot => None, Shape::Line(n) => Some(n), Shape::Frame { w, .. } => Some(w / 2) }
}
const TEXTS: [&str; 8] = ["", "a", "é", "a,é", " b c ", "€,x\\ny", ",", "aé,"];
pub fn text(n: u8) -> &'static str { TEXTS[(n % 8) as usize] }
pub fn poke(cell: &Cell<u8>, n: u8) { cell.set(n); }
"""
SIGNATURE = "(mut a: u8, mut b: i8, mut e: Shape, xs: &mut [u8]) -> u8"

_STRAIGHT = (
    "$x = $u;",
    "b = $i;",
    "if $x < «$k¦255» / 2 { $x += $k / 2 «¦+ 130»; }",
    "if $x «>=¦+ 1 >=» $y { $x -= $y; }",
    "if $y «!= 0¦!= 1» { $x = $u $div $y; }",
    "if b «> 0¦!= 0» { b = ($i) $div b; }",
    "if b > «-128¦-127 || b < 0» { b = «-b¦b.abs()»; }",
    "$x = ($u) $shift ($y % «8¦9»);",
    "$x = (($x as u16 «+¦*» $y as u16) * «100¦200» / 256) as u8;",
    "$x = (($x as i32 - b as i32) * $k).clamp(0, 255) as u8;",
    "$x = [1u8, 2, 4, 8][($u «& 3¦& 4») as usize];",
    '$x = b"0123456789abcdef"[(«$y¦b» >> 4) as usize];',
    "assert!(($x & $k) «<=¦<» $k);",
    "assert!(($x | $k) «>=¦>» $x);",
    "assert!(b / 3 * 3 + b «% 3¦.rem_euclid(3)» == b);",
    "assert!((b as u8 «>= 128¦> 128») == (b < 0));",
    "if let Some(n) = $x.checked_add($y) { $x = n - «$y¦1»; }",
    "$x = $x.checked_sub(«$x.min($y)¦$y»).unwrap();",
    "match e { Shape::Line(n) if n > «0¦0 || $c» => $x /= n, Shape::Dot => $x = 0, _ => {} }",
    "if let Shape::Frame { w, open: true } = &mut e { *w = *w «/ 2¦/ 1» + 100; }",
    "if «e != Shape::Dot¦$c» { $x = width(&e).unwrap(); }",
    "e = if $c { Shape::Line($u) } else { Shape::Dot }; if let «Shape::Frame { .. }¦Shape::Dot» = e { unreachable!() }",
    "if ($x as usize) «<¦<=» xs.len() { $y = xs[$x as usize]; }",
    "if xs.len() > «1¦0» { xs[1] = $u; $x = xs[0]; }",
    "if let [first, .., last] = xs { *first = 1; *last = $x; assert!(xs[0] == «1¦$x»); }",
    "if !xs.is_empty() { let n = xs.len(); xs.swap(0, n «- 1¦/ 2 + 1»); }",
    "{ let n = xs.len().min(«2¦2).max(1»); let (l, r) = xs.split_at_mut(n); l.fill($x); }",
    "if xs.len() >= 2 { xs[1..][0] = $k; assert!(xs[«1¦0»] == $k); }",
    "if let Some(r) = xs.get_mut($x as usize) { *r = 7; assert!(xs[«$x as usize¦0»] == 7); }",
    "{ let old = $x; let r = &mut $x; *r = r.wrapping_add($k); assert!($x == old.wrapping_add(«$k¦1»)); }",
    "{ let r = if $c { &mut $x } else { &mut $y }; *r = 9; assert!($x == 9 «|| $y == 9¦»); }",
    "{ *pick($c, &mut $x, &mut $y) = 0; $z = 255 - ($x.min($y) «¦+ 1 + $x») * 2; }",
    "{ let old = $y; let o = if $c { Some(&mut $x) } else { None }; if let Some(r) = o { *r = 3; } assert!(«$y¦$x» == old); }",
    "{ let mut r = &mut $x; let s = &mut r; **s = 1; *s = &mut $y; *r = 2; assert!($x == «1¦2» && $y == 2); }",
    "{ let mut p = Pair { left: $x, right: $y }; if p.left «!=¦>=» p.right { *p.lower() += 1; } $x = p.left; }",
    "{ let mut p = Pair { left: $x, right: $y }; p.set(p.«right¦left» / 2); $x = p.right - p.left; }",
    "{ let old = $x; let mut h = Holder { slot: &mut $x, step: $k }; h.bump(); assert!($x «>=¦>» old); }",
    "{ let old = $x; std::mem::swap(&mut $x, &mut $y); assert!(«$y¦$x» == old); }",
    "{ { let g = Reset(&mut $x, 5); *g.0 = 6; } assert!($x == «5¦6»); }",
    "{ let g = Reset(&mut $x, 0); *g.0 = 1; «drop¦std::mem::forget»(g); $y = $x + 255; }",
    "{ { let g = Reset(&mut $x, 0); *g.0 = 1; if $d { std::mem::forget(g); } } $y = «$x / 2 + 1¦1 / $x»; }",
    "{ let cell = Cell::new(1u8); poke(&cell, $u); let n = cell.get(); if «n¦$x» > 0 { $y /= n; } }",
    "{ let cell = Cell::new($x); let other = &cell; let n = cell.get(); other.set(0); $y = «n¦cell.get() - n»; }",
    "{ let old = $y; let mut f = |n: u8| $x = n; if $d { f(4); } assert!(«$y¦$x» == old); }",
    "{ let mut v = vec![$x, $y]; if $c { v.push(1); } v.pop(); $x = v[«0¦1»]; }",
)
_STD = (
    "{ let s = text($x); if let Some(at) = s.find(«','¦'é'») { $y = s[at + 1..].len() as u8; } }",
    "{ let s = text($x); if let Some(c) = s.chars().next() { $y = s[«c.len_utf8()¦1»..].len() as u8; } }",
    "{ let s = text($x); if «s.is_ascii() && ¦»!s.is_empty() { $y = s[..1].len() as u8; } }",
    "{ let s = text($x); if s.starts_with(«'a'¦'é'») { $y = s.split_at(1).1.len() as u8; } }",
    "{ let s = text($x); $y = (s.len() - s.trim().len() «¦- 1») as u8; }",
    '{ let s = text($x); if let Some(rest) = s.strip_prefix("a") { $y = (s.len() - rest.len() - «1¦2») as u8; } }',
    "{ let s = text($x); if let Some(word) = s.«split_whitespace()¦split(' ')».next() { $y = word.as_bytes()[0]; } }",
    "{ let s = text($x); if let Some((l, r)) = s.split_once(',') { assert!(l.len() + r.len() + «1¦2» <= s.len()); } }",
    "{ let s = text($x); if let Some((at, _)) = s.char_indices().next_back() { $y = s[at «¦+ 1»..].len() as u8; } }",
    "if let Ok(s) = std::str::from_utf8(xs) { assert!(s.len() «==¦<» xs.len()); }",
    "if let Some(at) = xs.iter().position(|n| *n == $k) { $x = xs[at «¦+ 1»]; }",
    "{ let n = xs.iter().filter(|n| **n > $k).count(); $x = (xs.len() - n «¦- 1») as u8; }",
    "{ let v: Vec<u8> = xs.iter().«map(|n| n / 2)¦copied().filter(|n| *n > 0)».collect(); assert!(v.len() == xs.len()); }",
    "if let Some(n) = xs.iter().map(|n| n / «2¦1»).next() { $x = n + 100; }",
    "if let Some(n) = xs.iter().copied().find(|n| *n «> 0¦< 9») { $x /= n; }",
    "$x = xs.iter().filter(|n| **n «> 0¦< 9»).map(|n| 200 / n).max().unwrap_or(0);",
    "$x = xs.iter().take(3).«map(|n| *n as u16).sum::<u16>()¦sum::<u8>()» as u8;",
    "{ let mut it = xs.iter().peekable(); if it.peek().is_some() { «¦it.next(); »$x = *it.next().unwrap(); } }",
    "{ let c = xs.chunks_exact(2); assert!(c.remainder().len() < «2¦1»); }",
    "{ let mut v = vec![$x]; v.extend(xs.iter().copied()); $y = v[xs.len() «¦+ 1»]; }",
    "if xs.len() «==¦>=» 2 { let p: [u8; 2] = (&*xs).try_into().unwrap(); $x = p[1]; }",
    "{ let mut q = VecDeque::new(); q.push_back($x); if $c { q.push_front($y); } q.pop_back(); $z = «q.len() as u8¦q[0]»; }",
    "{ let mut t = BTreeMap::new(); t.insert($x, 1u8); $z = *t.get(&«$x¦$y»).unwrap(); }",
    "{ let mut t = HashSet::new(); t.insert($x); t.insert($y); assert!(t.len() «>= 1¦== 2»); }",
    "if let Some(n) = NonZeroU8::new($x) { $y /= n.get() «¦- 1»; }",
    "{ let (d, t) = (Duration::from_secs($x as u64), Duration::from_secs($y as u64)); if d «>=¦!=» t { $z = (d - t).as_secs() as u8; } }",
    "{ let d = Duration::from_secs(«$x as u64¦u64::MAX / 100») * $y as u32; $z = d.as_secs() as u8; }",
    "if $x «> 0¦< 200» { $y = 1 << (7 - $x.leading_zeros()); }",
    "$y = [0u8; «9¦8»][$x.count_ones() as usize];",
)
_LOOPS = (
    "{ let s = text($x); for (at, c) in s.char_indices() { $y = s[at + «c.len_utf8()¦1»..].len() as u8; } }",
    "for pair in xs.«chunks_exact¦chunks»(2) { $x = pair[1]; }",
    "for n in xs.iter().map(|n| n % «8¦9») { $x = 1 << n; }",
    "for i in 0..«¦=»xs.len() { $x ^= xs[i]; }",
    "for i in «1¦0»..xs.len() { xs[i - 1] = xs[i]; }",
    "for n in xs.iter_mut() { *n = *n «/ 2¦/ 1» + 100; }",
    "for (i, n) in xs.iter().enumerate() { $x = xs[i «¦+ 1»] & n; }",
    "while $x «<¦<=» $y { $x += 1; }",
    "while $x > «1¦0» { $x -= 2; }",
    "{ let mut n = 0u8; for _ in 0..«$x¦$x as u16 + 1» { n += 1; } $y = n; }",
    "{ let (mut i, mut j) = (0, xs.len()); while i «<¦!=» j { j -= 1; xs.swap(i, j); i += 1; } }",
    "{ let mut p = (0u8, 1u8); for _ in 0..$x % 4 { assert!(p.0 «<= 1¦== 0»); p = (p.1, p.0); } }",
    "{ $x = 1; let mut r = &mut $x; for _ in 0..2 { *r = «1¦0»; r = &mut *r; } $y /= $x; }",
    "{ $x = 1; for _ in 0..$y % 3 { $z /= $x; let g = Reset(&mut $x, «2¦0»); } }",
)
_NESTINGS = ("{}", "{}", "{}", "if $c {{ {} }}", "if $c {{ return $u; }} {}")
_CHOICES = {
    "u": (
        *("$v", "$v", "$n", "(b as u8)", "($v / 3)", "($v & $n)", "($v | $v)", "($v ^ $n)"),
        *("$v.wrapping_mul($n)", "$v.saturating_sub($v)", "$v.max($n)", "(xs.len() as u8)"),
    ),
    "i": ("b", "($v as i8)", "(b / 2)", "b.wrapping_neg()", "(b >> 1)", "b.saturating_add(9)"),
    "c": (
        "$v < $v",
        "$v == $n",
        "$v % 2 == 0",
        "b < 0",
        "xs.len() > 2",
        "e == Shape::Dot",
        "$v > $n",
    ),
    "d": ("b < 0", "xs.is_empty()"),
    "n": ("0u8", "1u8", "2u8", "7u8", "15u8", "100u8", "128u8", "255u8"),
    "v": ("a", "m", "k"),
    "div": ("/", "%"),
    "shift": ("<<", ">>"),
}
_WRONG = 0.17


@frozen
class Generated:
    name: str
    text: str
    has_loop: bool


def generate(seed: int, number: int) -> Generated:
    choose = random.Random(f"{seed} {number}")
    has_loop = choose.random() < 0.25
    templates = choose.choices(_STRAIGHT + _STD, k=choose.randint(2, 4) - has_loop)
    templates += [choose.choice(_LOOPS)] * has_loop
    choose.shuffle(templates)
    lines = [
        _fill("let (mut m, mut k) = (b as u8, a ^ $n);", choose),
        *(_fill(choose.choice(_NESTINGS).format(each), choose) for each in templates),
        "a ^ m ^ k",
    ]
    body = "".join(f"    {line}\n" for line in lines)
    return Generated(f"f{number}", f"pub fn f{number}{SIGNATURE} {{\n{body}}}\n", has_loop)


def _fill(template: str, choose: random.Random) -> str:
    """`$x`, `$y` and `$z` are different variables. They and `$k` are the same throughout."""
    text = re.sub("«(.*?)¦(.*?)»", lambda both: both[1 + (choose.random() < _WRONG)], template)
    fixed = dict(zip("xyz", choose.sample(_CHOICES["v"], 3), strict=True))
    fixed["k"] = choose.choice(("3", "12", "64", "200"))
    while "$" in text:
        text = re.sub(
            r"\$([a-z]+)", lambda n: fixed.get(n[1]) or choose.choice(_CHOICES[n[1]]), text
        )
    return text
