//! `#[refine_spec(where T: Copy, [pure])]`, whose clauses hold only where its bounds do.
//!
//! Each becomes a holder that has those bounds, and so can be named only with arguments that meet
//! them. Number 0 has none, and shows whether a failure to name the others has another cause.

use crate::clauses::Clause;
use crate::signatures::{Generics, Signature};
use crate::tokens::*;
use proc_macro::{Delimiter, Group, Span, TokenTree};

pub struct Refinement {
    /// The function, under the holder's own name.
    pub signature: Signature,
    pub generics: Generics,
    pub clauses: Vec<Clause>,
}

/// Takes the refinements out of a function's clauses. One that cannot be read stays there.
pub fn take_refinements(
    signature: &Signature,
    generics: &Generics,
    clauses: &mut Vec<Clause>,
) -> Vec<Refinement> {
    let mut parts = vec![(Vec::new(), Vec::new())];
    clauses.retain(|each| read(each).map(|found| parts.push(found)).is_none());
    if parts.len() == 1 {
        return Vec::new();
    }
    let name = signature.name.to_string();
    let refinement = |(number, (bounds, clauses)): (usize, (Vec<Tokens>, Vec<Clause>))| {
        let name = format!("refined{number}_{}", name.trim_start_matches("r#"));
        let name = word(&name, signature.name.span()).remove(0);
        let mut generics = generics.clone();
        generics.predicates.extend(bounds);
        Refinement { signature: Signature { name, ..signature.clone() }, generics, clauses }
    };
    parts.into_iter().enumerate().map(refinement).collect()
}

fn read(clause: &Clause) -> Option<(Vec<Tokens>, Vec<Clause>)> {
    let (first, rest) = clause.arguments.split_first()?;
    if clause.name != "refine_spec" || !is_word(first, "where") {
        return None;
    }
    let mut bounds = split_list(rest);
    let listed = inside(bounds.pop()?.first()?, Delimiter::Bracket)?;
    // The dumps do not say which lifetimes a call has.
    if bounds.iter().flatten().any(|each| is_sign(each, '\'')) {
        return None;
    }
    let as_clause = |tokens: Tokens| {
        let span = tokens.last()?.span();
        let mut attribute = Group::new(Delimiter::Bracket, tokens.into_iter().collect());
        attribute.set_span(span);
        Clause::from_attribute(&attribute.into())
    };
    Some((bounds, split_list(&listed).into_iter().map(as_clause).collect::<Option<_>>()?))
}

/// An impl of a trait has no room for a holder, so its refinements are made unreadable.
pub fn without_refinements(item: &[TokenTree]) -> Tokens {
    let spoil = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) if at > 0 && is_word(&item[at - 1], "refine_spec") => {
            changed(group, word("impl", Span::call_site()))
        }
        TokenTree::Group(group) if find_word(&item[at..=at], "refine_spec").is_some() => {
            changed(group, without_refinements(&list(group.stream())))
        }
        _ => token.clone(),
    };
    item.iter().enumerate().map(spoil).collect()
}
