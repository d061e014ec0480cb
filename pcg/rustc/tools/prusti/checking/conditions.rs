//! Settles each `cfg` and `cfg_attr` within an item before the item is read.
//!
//! rustc settles only the item's own, and a macro cannot ask what holds. So the macro calls itself
//! again for either answer, and rustc keeps one of the calls:
//!
//!     #[pure] fn f(#[cfg(unix)] a: u8)      #[cfg(unix)] #[pure] fn f(a: u8)
//!                                           #[cfg(not(unix))] #[pure] fn f(#[cfg(any())] a: u8)
//!
//! In the end the only condition left is `any()`, and whatever has it is to be passed over.

use crate::tokens::*;
use proc_macro::{Delimiter, Span, TokenTree};

const NEVER: &str = "any()";

/// None if nothing is left to settle. `call` writes the macro's call for an item. What is in braces
/// counts only `with_members`: a function's body and a type's fields are passed on unread.
pub fn unsettled(
    item: &[TokenTree],
    with_members: bool,
    call: impl Fn(&[TokenTree]) -> Tokens,
) -> Option<Tokens> {
    let asked = first_condition(item, with_members)?;
    let case = |holds| call(&settle(item, with_members, &spelled(&asked), holds));
    let fillings: [&[TokenTree]; 4] = [&asked, &case(true), &asked, &case(false)];
    Some(quote(Span::call_site(), "#[cfg(@)] @ #[cfg(not(@))] @", &fillings))
}

/// Whether one of these settled attributes removes what it is on.
pub fn removes(attributes: &[TokenTree]) -> bool {
    attributes.iter().any(|each| matches!(conditional(each), Some((_, None))))
}

/// The members of a list that are not configured away, each with its other attributes.
pub fn present(list: &[TokenTree]) -> Vec<Tokens> {
    split_list(list).into_iter().filter(|each| !removes(&split_attributes(each).0)).collect()
}

/// The condition of a `[cfg(..)]`, or that of a `[cfg_attr(..)]` and the attributes that it adds.
fn conditional(attribute: &TokenTree) -> Option<(Tokens, Option<Vec<Tokens>>)> {
    let [name, TokenTree::Group(arguments)] = &inside(attribute, Delimiter::Bracket)?[..] else {
        return None;
    };
    // Parted first, so that a `$meta` stands alone and gets no brackets.
    let arguments: Tokens = arguments.stream().into_iter().collect();
    let parts = arguments.split(|each| is_sign(each, ',')).filter(|part| !part.is_empty());
    let mut parts = parts.map(|part| list(part.iter().cloned().collect()));
    let (condition, adds) = (parts.next()?, is_name(name, "cfg_attr"));
    (adds || is_name(name, "cfg")).then(|| (condition, adds.then(|| parts.collect())))
}

/// The `#` or `#!` that the tokens end in.
fn opening(before: &[TokenTree]) -> Option<&[TokenTree]> {
    let start = before.len().checked_sub(1 + is_sign(before.last()?, '!') as usize)?;
    is_sign(&before[start], '#').then(|| &before[start..])
}

fn members(token: &TokenTree, with_members: bool) -> Option<Tokens> {
    let braced = || with_members.then(|| inside(token, Delimiter::Brace))?;
    inside(token, Delimiter::Parenthesis).or_else(braced)
}

fn first_condition(tokens: &[TokenTree], with_members: bool) -> Option<Tokens> {
    tokens.iter().enumerate().find_map(|(at, token)| {
        match opening(&tokens[..at]).and_then(|_| conditional(token)) {
            Some((condition, None)) if spelled(&condition) == NEVER => None,
            Some((condition, _)) => Some(condition),
            None => first_condition(&members(token, with_members)?, with_members),
        }
    })
}

fn settle(tokens: &[TokenTree], with_members: bool, asked: &str, holds: bool) -> Tokens {
    let mut settled = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let attribute = opening(&tokens[..at]).and_then(|signs| Some((signs, conditional(token)?)));
        match (attribute, token, members(token, with_members)) {
            (Some((signs, (condition, added))), ..) if spelled(&condition) == asked => {
                let instead = match (added, holds) {
                    (Some(added), true) => added,
                    (None, false) => vec![quote(token.span(), &format!("cfg({NEVER})"), &[])],
                    _ => Vec::new(),
                };
                settled.truncate(settled.len() - signs.len());
                for each in instead {
                    settled.extend(quote(token.span(), "@ [@]", &[signs, &each]));
                }
            }
            (_, TokenTree::Group(group), Some(inner)) => {
                settled.push(changed(group, settle(&inner, with_members, asked, holds)))
            }
            _ => settled.push(token.clone()),
        }
    }
    settled
}

fn spelled(condition: &[TokenTree]) -> String {
    condition.iter().map(TokenTree::to_string).collect()
}
