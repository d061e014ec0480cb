//! Small tools for reading and writing token streams.

pub use crate::fragments::list;
use proc_macro::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};

pub type Tokens = Vec<TokenTree>;

/// The template's tokens, all at one span. Each `@` stands for the next of the fillings, which
/// keep their own spans, and each `$` for the module of the markers.
pub fn quote(span: Span, template: &str, fillings: &[&[TokenTree]]) -> Tokens {
    let text = template.replace('$', "prusti_contracts::spec_9c41e7");
    fill(text.parse().unwrap(), span, &mut fillings.iter())
}

fn fill(stream: TokenStream, span: Span, fillings: &mut std::slice::Iter<&[TokenTree]>) -> Tokens {
    let mut filled = Vec::new();
    let mut tokens = stream.into_iter().peekable();
    while let Some(mut token) = tokens.next() {
        if is_sign(&token, '@') {
            filled.extend_from_slice(fillings.next().unwrap());
            continue;
        }
        match &token {
            TokenTree::Group(old) => token = regroup(old, fill(old.stream(), span, fillings)),
            // In `&@`, the `&` must not join the filling's first sign.
            TokenTree::Punct(sign) if tokens.peek().is_some_and(|next| is_sign(next, '@')) => {
                token = Punct::new(sign.as_char(), Spacing::Alone).into()
            }
            _ => {}
        }
        token.set_span(span);
        filled.push(token);
    }
    filled
}

fn regroup(old: &Group, tokens: Tokens) -> TokenTree {
    let mut group = Group::new(old.delimiter(), tokens.into_iter().collect());
    group.set_span(old.span());
    group.into()
}

/// The group with other tokens. If they are its own, it stays unopened, with its fragments.
pub fn changed(old: &Group, tokens: Tokens) -> TokenTree {
    let text = |tokens: &[TokenTree]| tokens.iter().map(|each| each.to_string()).collect::<Vec<_>>();
    if text(&tokens) == text(&list(old.stream())) {
        return old.clone().into();
    }
    regroup(old, tokens)
}

pub fn word(name: &str, span: Span) -> Tokens {
    vec![Ident::new(name, span).into()]
}

pub fn string(text: &str) -> Tokens {
    vec![Literal::string(text).into()]
}

pub fn error(span: Span, message: &str) -> Tokens {
    quote(span, "compile_error!{@}", &[&string(message)])
}

pub fn is_word(token: &TokenTree, name: &str) -> bool {
    matches!(token, TokenTree::Ident(word) if word.to_string() == name)
}

/// A word that is no keyword, and so is the same with `r#`.
pub fn is_name(token: &TokenTree, name: &str) -> bool {
    is_word(token, name) || is_word(token, &format!("r#{name}"))
}

pub fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// What a group holds, if the token is one with these brackets.
pub fn inside(token: &TokenTree, delimiter: Delimiter) -> Option<Tokens> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(list(group.stream())),
        _ => None,
    }
}

/// Whether the tokens start with an operator, written without spaces. A `macro_rules!` passes
/// `==>` on as `== >`, so a space may follow the second sign of those that Rust lacks.
pub fn starts_with(tokens: &[TokenTree], operator: &str) -> bool {
    operator.chars().enumerate().all(|(at, sign)| match tokens.get(at) {
        Some(TokenTree::Punct(punct)) => {
            let may_part = at + 1 == operator.len() || at == 1 && operator.contains("==");
            let is_joined = may_part || punct.spacing() == Spacing::Joint;
            punct.as_char() == sign && is_joined
        }
        _ => false,
    })
}

/// The first use of a word, at any depth.
pub fn find_word(tokens: &[TokenTree], name: &str) -> Option<Span> {
    tokens.iter().find_map(|token| match token {
        TokenTree::Group(group) => find_word(&list(group.stream()), name),
        _ => is_word(token, name).then(|| token.span()),
    })
}

/// Replaces a word at any depth. The replacement may depend on the tokens from there on.
pub fn replace_word(
    tokens: &[TokenTree],
    name: &str,
    by: &dyn Fn(&[TokenTree]) -> Tokens,
) -> Tokens {
    let replace = |(at, token): (usize, &TokenTree)| match token {
        TokenTree::Group(group) => {
            vec![changed(group, replace_word(&list(group.stream()), name, by))]
        }
        _ if is_word(token, name) => by(&tokens[at..]),
        _ => vec![token.clone()],
    };
    tokens.iter().enumerate().flat_map(replace).collect()
}

/// The first position outside angle brackets at which `wanted` holds of the remaining tokens.
pub fn position_in_type(
    tokens: &[TokenTree],
    wanted: impl Fn(&[TokenTree]) -> bool,
) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    while at < tokens.len() {
        if starts_with(&tokens[at..], "->") || starts_with(&tokens[at..], "::") {
            at += 2;
            continue;
        }
        if depth == 0 && wanted(&tokens[at..]) {
            return Some(at);
        }
        depth += is_sign(&tokens[at], '<') as i32 - is_sign(&tokens[at], '>') as i32;
        at += 1;
    }
    None
}

/// What stands before and after a sign, such as the `:` of a parameter.
pub fn split_at_sign(tokens: &[TokenTree], sign: char) -> (&[TokenTree], Option<&[TokenTree]>) {
    match position_in_type(tokens, |rest| is_sign(&rest[0], sign)) {
        Some(at) => (&tokens[..at], Some(&tokens[at + 1..])),
        None => (tokens, None),
    }
}

/// The members of a list of types or parameters.
pub fn split_list(mut tokens: &[TokenTree]) -> Vec<Tokens> {
    let mut members = Vec::new();
    while !tokens.is_empty() {
        let (first, rest) = split_at_sign(tokens, ',');
        members.push(first.to_vec());
        tokens = rest.unwrap_or_default();
    }
    members
}

/// Each member with a comma after it.
pub fn join_list(members: &[Tokens]) -> Tokens {
    members.iter().flat_map(|each| quote(Span::call_site(), "@,", &[each])).collect()
}

/// What is within the `<..>` that the tokens may start with, and what follows it.
pub fn split_angles(tokens: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    if !starts_with(tokens, "<") {
        return (&[], tokens);
    }
    let (within, rest) = split_at_sign(&tokens[1..], '>');
    (within, rest.unwrap_or_default())
}

/// The `#![..]` that a block starts with, and what follows them.
pub fn split_inner_attributes(block: &[TokenTree]) -> (&[TokenTree], &[TokenTree]) {
    let is_inner =
        |each: &&[TokenTree]| each.len() == 3 && is_sign(&each[0], '#') && is_sign(&each[1], '!');
    block.split_at(3 * block.chunks(3).take_while(is_inner).count())
}

/// The `#[..]` groups that the tokens start with, and what follows them.
pub fn split_attributes(mut tokens: &[TokenTree]) -> (Tokens, &[TokenTree]) {
    let mut attributes = Vec::new();
    while let [hash, group @ TokenTree::Group(_), rest @ ..] = tokens {
        if !is_sign(hash, '#') {
            break;
        }
        attributes.push(group.clone());
        tokens = rest;
    }
    (attributes, tokens)
}
