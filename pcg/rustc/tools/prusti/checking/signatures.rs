//! Reads as much of a function's or a type's header as the macros need.

use crate::conditions::present;
use crate::tokens::*;
use proc_macro::{Delimiter, Span, TokenTree};

/// A closure's parameter cannot be called `self`. Like each variable that the macros add, this has
/// a name that no clause uses.
pub const SELF: &str = "self_9c41e7";

#[derive(Clone, Default)]
pub struct Generics {
    /// With their bounds, and without their defaults.
    pub parameters: Vec<Tokens>,
    /// What follows `where`.
    pub predicates: Vec<Tokens>,
}

impl Generics {
    pub fn new(parameters: &[TokenTree], where_clause: &[TokenTree]) -> Generics {
        let bare = |each: &Tokens| split_at_sign(split_attributes(each).1, '=').0.to_vec();
        Generics {
            parameters: present(parameters).iter().map(bare).collect(),
            predicates: split_list(where_clause.get(1..).unwrap_or_default()),
        }
    }

    pub fn joined(&self, inner: &Generics) -> Generics {
        let mut parameters = [&self.parameters[..], &inner.parameters].concat();
        parameters.sort_by_key(|each| !is_sign(&each[0], '\''));
        Generics { parameters, predicates: [&self.predicates[..], &inner.predicates].concat() }
    }

    /// `'a, T, N,` for `<'a, T: Copy, const N: usize>`.
    pub fn names(&self, with_lifetimes: bool) -> Tokens {
        let names: Vec<Tokens> = (self.parameters.iter())
            .filter(|each| with_lifetimes || !is_sign(&each[0], '\''))
            .map(|each| split_at_sign(each, ':').0[is_word(&each[0], "const") as usize..].to_vec())
            .collect();
        join_list(&names)
    }
}

/// What stands before a `where`, and the rest.
pub fn split_where(tokens: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    tokens.split_at(tokens.iter().position(|each| is_word(each, "where")).unwrap_or(tokens.len()))
}

#[derive(Clone)]
pub struct Parameter {
    pub pattern: Tokens,
    pub type_: Tokens,
}

impl Parameter {
    fn new(tokens: &[TokenTree]) -> Parameter {
        let (pattern, type_) = split_at_sign(split_attributes(tokens).1, ':');
        match (pattern, type_) {
            ([before @ .., last], _) if is_word(last, "self") => {
                let reference = if starts_with(before, "&") { before } else { &[] };
                let implied = quote(last.span(), "@ Self", &[reference]);
                Parameter {
                    pattern: word(SELF, last.span()),
                    type_: type_.map_or(implied, Vec::from),
                }
            }
            (_, Some(type_)) => Parameter { pattern: pattern.to_vec(), type_: type_.to_vec() },
            // In a trait of edition 2015.
            (_, None) => {
                Parameter { pattern: word("_", Span::call_site()), type_: pattern.to_vec() }
            }
        }
    }

    /// The variable that holds the whole argument, if there is one.
    pub fn name(&self) -> Option<&[TokenTree]> {
        let name = &self.pattern[is_word(&self.pattern[0], "mut") as usize..];
        (matches!(name, [TokenTree::Ident(_)]) && !is_word(&name[0], "_")).then_some(name)
    }

    /// Its own name, or else one for the parameter at this position.
    pub fn whole(&self, at: usize) -> Tokens {
        let made = || word(&format!("argument_9c41e7_{at}"), self.pattern[0].span());
        self.name().map_or_else(made, Vec::from)
    }

    pub fn has_impl_type(&self) -> bool {
        find_word(&self.type_, "impl").is_some()
    }

    /// Whether it is a pattern whose type can be had only from a variable for the whole argument.
    pub fn needs_whole(&self) -> bool {
        self.has_impl_type() && self.name().is_none() && !is_word(&self.pattern[0], "_")
    }
}

#[derive(Clone)]
pub struct Signature {
    /// All from the visibility up to the body or the `;`.
    pub header: Tokens,
    /// Where the parameters are in the header.
    pub parameters_at: usize,
    pub name: TokenTree,
    pub is_async: bool,
    pub generics: Generics,
    pub parameters: Vec<Parameter>,
    pub result: Tokens,
    pub body: Option<TokenTree>,
}

impl Signature {
    /// None if the item, given without its attributes, is no function.
    pub fn new(item: &[TokenTree]) -> Option<Signature> {
        let (last, header) = item.split_last()?;
        let keyword = header.iter().position(|each| is_word(each, "fn"))?;
        let (generics, rest) = split_angles(header.get(keyword + 2..)?);
        let parameters = inside(rest.first()?, Delimiter::Parenthesis)?;
        let (result, where_clause) = split_where(&rest[1..]);
        Some(Signature {
            header: header.to_vec(),
            parameters_at: header.len() - rest.len(),
            name: header[keyword + 1].clone(),
            is_async: header[..keyword].iter().any(|each| is_word(each, "async")),
            generics: Generics::new(generics, where_clause),
            parameters: present(&parameters).iter().map(|each| Parameter::new(each)).collect(),
            result: result.get(2..).map_or(quote(last.span(), "()", &[]), Vec::from),
            body: (!is_sign(last, ';')).then(|| last.clone()),
        })
    }

    /// The header with a variable for each parameter that needs one, and the statements that then
    /// take those apart.
    pub fn with_wholes(&self) -> (Tokens, Tokens) {
        let (mut header, mut statements) = (self.header.clone(), Vec::new());
        if let TokenTree::Group(group) = &self.header[self.parameters_at] {
            let mut written = present(&list(group.stream()));
            for (at, each) in self.parameters.iter().enumerate().filter(|(_, p)| p.needs_whole()) {
                let (whole, span) = (each.whole(at), each.pattern[0].span());
                written[at] = quote(span, "mut @: @", &[&whole, &each.type_]);
                statements.extend(quote(span, "let @ = @;", &[&each.pattern, &whole]));
            }
            if !statements.is_empty() {
                header[self.parameters_at] = changed(group, join_list(&written));
            }
        }
        (header, statements)
    }

    pub fn visibility(&self) -> &[TokenTree] {
        let is_public = is_word(&self.header[0], "pub");
        let is_limited = is_public && inside(&self.header[1], Delimiter::Parenthesis).is_some();
        &self.header[..is_public as usize + is_limited as usize]
    }
}

pub fn rename_self(tokens: &[TokenTree]) -> Tokens {
    replace_word(tokens, "self", &|rest| match starts_with(&rest[1..], "::") {
        true => vec![rest[0].clone()],
        false => word(SELF, rest[0].span()),
    })
}
