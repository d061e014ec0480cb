//! Rewrites Prusti's expressions as Rust that calls markers.
//!
//!     a ==> b                 (!(a) || (b))
//!     a === b                 same(&(a), &(b))
//!     old(e)                  { let v = old(enter_old(), &(e)); v }
//!     forall(|i: T| e)        { let i: T = bound(); forall(binder(&(&i,), &(TRIGGERS)), e) }
//!
//! No closure is left, so a clause is one MIR body.

use crate::tokens::*;
use proc_macro::{Delimiter, Span, TokenTree};

/// The error names a feature that is not checked.
pub type Rewritten = Result<Tokens, &'static str>;

/// Longest first. Those that mean nothing here are listed so as not to be read as shorter ones.
const OPERATORS: &[&str] = &[
    "<==>", "===", "!==", "==>", "<==", "..=", "<<=", ">>=", "=>", "==", "!=", "<=", ">=", "&&",
    "||", "::", "|=", "~>", "+=", "-=", "*=", "/=", "=", ":", ",", ";",
];
const SEPARATORS: &[&str] = &["=>", "=", ":", ",", ";"];
/// From the loosest to the tightest. All group to the right.
const CONNECTIVES: &[(&str, &str)] = &[
    ("<==>", "$::iff(@, @)"),
    ("==>", "(!$::truth(@) || (@))"),
    ("<==", "((@) || !$::truth(@))"),
    ("||", "@ || @"),
    ("&&", "@ && @"),
    ("===", "$::same(&(@), &(@))"),
    ("!==", "!$::same(&(@), &(@))"),
];

/// An operator, or some finished tokens that no operator outside them can part.
struct Piece {
    operator: &'static str,
    tokens: Tokens,
}

pub fn rewrite(tokens: &[TokenTree]) -> Rewritten {
    let mut rewritten = Vec::new();
    for part in pieces(tokens)?.split_inclusive(|piece| SEPARATORS.contains(&piece.operator)) {
        let length = part.len() - SEPARATORS.contains(&part[part.len() - 1].operator) as usize;
        rewritten.extend(connect(&part[..length]));
        rewritten.extend(connect(&part[length..]));
    }
    Ok(rewritten)
}

/// The rewritten members of a list of expressions.
pub fn rewrite_list(tokens: &[TokenTree]) -> Result<Vec<Tokens>, &'static str> {
    let pieces = pieces(tokens)?;
    let members = pieces.split(|piece| piece.operator == ",").filter(|each| !each.is_empty());
    Ok(members.map(connect).collect())
}

fn connect(pieces: &[Piece]) -> Tokens {
    for (operator, template) in CONNECTIVES {
        if let Some(at) = pieces.iter().position(|piece| piece.operator == *operator) {
            let (left, right) = (connect(&pieces[..at]), connect(&pieces[at + 1..]));
            return quote(pieces[at].tokens[0].span(), template, &[&left, &right]);
        }
    }
    pieces.iter().flat_map(|piece| piece.tokens.clone()).collect()
}

fn pieces(tokens: &[TokenTree]) -> Result<Vec<Piece>, &'static str> {
    let mut pieces = Vec::new();
    let mut at = 0;
    while at < tokens.len() {
        let rest = &tokens[at..];
        let follows = |signs: &str| {
            at.checked_sub(signs.len()).is_some_and(|start| starts_with(&tokens[start..], signs))
        };
        let is_member = follows(".") && !follows("..") || follows("::");
        let operator = OPERATORS.iter().find(|each| starts_with(rest, each));
        let (length, operator, tokens) = match operator {
            Some(&"|=") => return Err("the entailment `|=` of specifications"),
            Some(&"~>") => return Err("the call description `~>`"),
            Some(&"::") if starts_with(&rest[2..], "<") => {
                let length = rest.len() - split_angles(&rest[2..]).1.len();
                (length, "", rest[..length].to_vec())
            }
            _ if starts_closure(tokens, at) => return Err("a closure in a specification"),
            Some(operator) => (operator.len(), *operator, rest[..operator.len()].to_vec()),
            None => {
                let (length, tokens) = operand(rest, is_member)?;
                (length, "", tokens)
            }
        };
        pieces.push(Piece { operator, tokens });
        at += length;
    }
    Ok(pieces)
}

fn starts_closure(tokens: &[TokenTree], at: usize) -> bool {
    let follows_nothing = at == 0 || is_word(&tokens[at - 1], "move");
    // A match arm may start with `|` too.
    let is_arm = (0..tokens.len())
        .any(|each| starts_with(&tokens[each..], "=>") && !is_sign(&tokens[each - 1], '='));
    is_sign(&tokens[at], '|') && follows_nothing && !is_arm
}

/// How many tokens make up the next piece, and what they become.
fn operand(rest: &[TokenTree], is_member: bool) -> Result<(usize, Tokens), &'static str> {
    let (first, span) = (&rest[0], rest[0].span());
    if let TokenTree::Group(group) = first {
        return Ok((1, vec![changed(group, rewrite(&list(group.stream()))?)]));
    }
    if is_word(first, "if") || is_word(first, "match") {
        let ends = |at: &usize| {
            let is_arrow = starts_with(&rest[*at..], "=>") && !is_sign(&rest[*at - 1], '=');
            is_arrow || inside(&rest[*at], Delimiter::Brace).is_some()
        };
        let length = (2..rest.len()).find(ends).unwrap_or(rest.len());
        return Ok((length, [vec![first.clone()], rewrite(&rest[1..length])?].concat()));
    }
    let skipped = if is_word(first, "prusti_contracts") && rest.len() > 4 { 3 } else { 0 };
    let arguments = rest.get(skipped + 1).and_then(|next| inside(next, Delimiter::Parenthesis));
    let rewritten = match (rest[skipped].to_string().trim_start_matches("r#"), arguments) {
        // Without the `let`, the type that the context expects would flow into the argument.
        ("old", Some(inner)) if !is_member => {
            quote(span, "({ let v = $::old($::enter_old(), &(@)); v })", &[&single(&inner)?])
        }
        ("before_expiry", Some(inner)) if !is_member => {
            quote(span, "({ let v = $::before_expiry(&(@)); v })", &[&single(&inner)?])
        }
        ("forall" | "exists", Some(inner)) if !is_member => quantifier(&rest[skipped], &inner)?,
        _ => return Ok((1, vec![first.clone()])),
    };
    Ok((skipped + 2, rewritten))
}

/// One expression, which may have a comma after it.
pub fn single(tokens: &[TokenTree]) -> Rewritten {
    match tokens {
        [expression @ .., last] if is_sign(last, ',') => rewrite(expression),
        _ => rewrite(tokens),
    }
}

fn quantifier(name: &TokenTree, arguments: &[TokenTree]) -> Rewritten {
    let span = name.span();
    let parts: Vec<_> = arguments.splitn(3, |token| is_sign(token, '|')).collect();
    let [[], variables, mut body] = parts[..] else {
        return Ok(error(span, "a quantifier takes a closure, as in `forall(|i: usize| i >= 0)`"));
    };
    let mut triggers = Vec::new();
    let starts_triggers =
        |each: &[TokenTree]| is_sign(&each[0], ',') && is_word(&each[1], "triggers");
    if let Some(at) = body.windows(2).position(starts_triggers) {
        let sets = body.get(at + 3).and_then(|list| inside(list, Delimiter::Bracket));
        for set in split_list(&sets.unwrap_or_default()) {
            let Some(terms) = set.first().and_then(|set| inside(set, Delimiter::Parenthesis))
            else {
                return Ok(error(span, "each trigger is a tuple, as in `triggers=[(s[i],)]`"));
            };
            triggers.push(quote(span, "(@)", &[&references(&rewrite_list(&terms)?, span)]));
        }
        body = &body[..at];
    }
    if starts_with(body, "->") {
        body = &body[3..];
    }
    let variables = split_list(variables);
    let names: Vec<_> = variables.iter().map(|each| split_at_sign(each, ':').0.to_vec()).collect();
    let declare = |each: &Tokens| quote(span, "let @ = $::bound();", &[each]);
    let declarations: Tokens = variables.iter().flat_map(declare).collect();
    let (names, triggers) = (references(&names, span), join_list(&triggers));
    let template = "({ @ $::@($::binder(&(@), &(@)), @) })";
    Ok(quote(span, template, &[&declarations, &[name.clone()], &names, &triggers, &single(body)?]))
}

fn references(expressions: &[Tokens], span: Span) -> Tokens {
    expressions.iter().flat_map(|each| quote(span, "&(@),", &[each])).collect()
}
