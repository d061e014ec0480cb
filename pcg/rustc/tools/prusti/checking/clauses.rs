//! Turns each attribute of a function into a closure that never runs.
//!
//!     #[ensures(result > *x)]              fn next(x: &u8) -> u8 {
//!     fn next(x: &u8) -> u8 { *x + 1 }         return { *x + 1 };
//!                                              last! { |_: PrustiClause, result: u8, x: &u8| ensures(result > *x); }
//!                                          }
//!
//! rustc checks and dumps the closure, while the function gains no block, borrow or move. It
//! numbers closures as it expands macros, so those in a last macro leave the user's theirs.

use crate::conditions::removes;
use crate::expressions::{rewrite_list, single, Rewritten};
use crate::signatures::{rename_self, Parameter, Signature};
use crate::tokens::*;
use proc_macro::{Delimiter, Span, TokenTree};

const ATTRIBUTES: &[&str] = &[
    "requires",
    "ensures",
    "after_expiry",
    "assert_on_expiry",
    "pure",
    "trusted",
    "terminates",
    "refine_spec",
    "invariant",
];

/// Attributes that are certain to be no clause.
const INERT: &[&str] = &[
    "allow", "clippy", "cold", "deny", "deprecated", "doc", "expect", "extern_spec", "forbid",
    "inline", "must_use", "refine_trait_spec", "rustfmt", "track_caller", "verified", "warn",
];

const UNCHECKED_REFINEMENT: &str =
    "`#[refine_spec]` on a body that is not trusted, in an impl of a trait, or about a lifetime";

#[derive(Clone)]
pub struct Clause {
    pub name: String,
    pub arguments: Tokens,
    pub span: Span,
}

impl Clause {
    pub fn new(name: &str, arguments: Tokens) -> Clause {
        Clause { name: name.to_string(), arguments, span: Span::call_site() }
    }

    pub fn from_attribute(attribute: &TokenTree) -> Option<Clause> {
        let tokens = inside(attribute, Delimiter::Bracket)?;
        let start = tokens.iter().position(|each| is_word(each, "prusti_contracts"));
        let (name, rest) = tokens.get(start.map_or(0, |at| at + 3)..)?.split_first()?;
        let arguments = match rest {
            [] => Vec::new(),
            [group] => inside(group, Delimiter::Parenthesis)?,
            _ => return None,
        };
        let name = name.to_string().trim_start_matches("r#").to_string();
        ATTRIBUTES.contains(&&*name).then(|| Clause { name, arguments, span: attribute.span() })
    }

    /// The call of the marker that ends the clause.
    pub fn marker(&self) -> Tokens {
        let unsupported = |feature| quote(self.span, "$::unsupported(@)", &[&string(feature)]);
        self.checked_marker().unwrap_or_else(unsupported)
    }

    fn checked_marker(&self) -> Rewritten {
        let (span, arguments) = (self.span, &self.arguments[..]);
        let name = word(&self.name, span);
        Ok(match &*self.name {
            "refine_spec" => return Err(UNCHECKED_REFINEMENT),
            "unknown" => return Err("an unknown attribute in an `#[extern_spec]`"),
            "ghost" => return Err("`ghost!`"),
            "closure" => return Err("a specification in `closure!`"),
            "async" => return Err("a specification of an `async fn`"),
            "impl" => {
                return Err(
                    "a specification of the `impl Trait` result of a function without a body",
                )
            }
            "subject" => quote(span, "$::subject(&unsafe { @ })", &[arguments]),
            "pure" | "trusted" | "predicate" | "bodiless" => quote(span, "$::@()", &[&name]),
            "terminates" if arguments.is_empty() => quote(span, "$::terminates(())", &[]),
            "terminates" if arguments.len() == 1 && is_word(&arguments[0], "trusted") => {
                return Err("`#[terminates(trusted)]`")
            }
            "after_expiry" => quote(span, "$::pledge(true, @)", &[&single(pledged(arguments))?]),
            "assert_on_expiry" => {
                quote(span, "$::pledge(@)", &[&join_list(&rewrite_list(pledged(arguments))?)])
            }
            "prusti_assert_eq" | "prusti_assert_ne" => match &rewrite_list(arguments)?[..] {
                [left, right] => {
                    let negation =
                        quote(span, if self.name.ends_with("ne") { "!" } else { "" }, &[]);
                    quote(
                        span,
                        "$::prusti_assert(@ $::same(&(@), &(@)))",
                        &[&negation, left, right],
                    )
                }
                _ => error(span, "this macro takes two expressions"),
            },
            _ => quote(span, "$::@(@)", &[&name, &single(arguments)?]),
        })
    }
}

/// A pledge may start with `result =>`, which adds nothing.
fn pledged(arguments: &[TokenTree]) -> &[TokenTree] {
    match arguments {
        [first, rest @ ..] if is_word(first, "result") && starts_with(rest, "=>") => &rest[2..],
        _ => arguments,
    }
}

/// An item's specifications, its other attributes, and the item itself.
pub fn take_clauses(item: &[TokenTree]) -> (Vec<Clause>, Tokens, &[TokenTree]) {
    let (attributes, rest) = split_attributes(item);
    let (mut clauses, mut others) = (Vec::new(), Vec::new());
    for attribute in attributes {
        match Clause::from_attribute(&attribute) {
            Some(clause) => clauses.push(clause),
            None => others.extend(quote(attribute.span(), "# @", &[&[attribute]])),
        }
    }
    (clauses, others, rest)
}

/// The specifications of an item in an `#[extern_spec]`, and the item. None if it is configured
/// away. rustc never sees its attributes, so an unknown one may be a clause under another name.
pub fn extern_clauses(item: &[TokenTree]) -> Option<(Vec<Clause>, &[TokenTree])> {
    let (mut clauses, others, bare) = take_clauses(item);
    let others = split_attributes(&others).0;
    let is_inert = |attribute: &&TokenTree| {
        let tokens = inside(attribute, Delimiter::Bracket).unwrap_or_default();
        tokens.first().is_some_and(|name| INERT.iter().any(|each| is_name(name, each)))
    };
    let unknown = |at: &TokenTree| Clause { span: at.span(), ..Clause::new("unknown", Vec::new()) };
    clauses.extend(others.iter().find(|each| !is_inert(each)).map(unknown));
    (!removes(&others)).then_some((clauses, bare))
}

/// The function with its clauses. `body` is a block.
pub fn with_clauses(signature: &Signature, body: &TokenTree, clauses: &[Clause]) -> Tokens {
    let span = body.span();
    let closures = match signature.is_async {
        true => closures(&[], &[], &[Clause::new("async", Vec::new())]),
        false => closures(&signature.parameters, &signature.result, clauses),
    };
    // `#![allow(..)]` must stay at the start of the function. Otherwise the body stays unopened.
    let code = inside(body, Delimiter::Brace).unwrap_or_default();
    let (inner, code) = split_inner_attributes(&code);
    let block = if inner.is_empty() { vec![body.clone()] } else { quote(span, "{ @ }", &[code]) };
    let (header, patterns) = signature.with_wholes();
    let template = "@ { @ @ return @; prusti_contracts::last_9c41e7! { @ } }";
    quote(span, template, &[&header, inner, &patterns, &block, &closures])
}

pub fn closures(parameters: &[Parameter], result: &[TokenTree], clauses: &[Clause]) -> Tokens {
    clauses.iter().flat_map(|clause| closure(parameters, result, clause)).collect()
}

fn closure(parameters: &[Parameter], result: &[TokenTree], clause: &Clause) -> Tokens {
    let span = clause.span;
    let sees_result = ["ensures", "after_expiry", "assert_on_expiry"].contains(&&*clause.name);
    let used = ["result", "r#result"].iter().find_map(|name| find_word(&clause.arguments, name));
    let result = match used.filter(|_| sees_result) {
        Some(used) => Parameter { pattern: word("result", used), type_: result.to_vec() },
        None => Parameter { pattern: word("_", span), type_: quote(span, "()", &[]) },
    };
    // An `impl Trait` cannot be written in a closure, so its type is taken from a value.
    let (mut before, mut declared, mut within) = (Vec::new(), Vec::new(), Vec::new());
    if result.has_impl_type() {
        let name = &result.pattern;
        before.extend(quote(span, "let @ = $::bound(); if true { return @; }", &[name, name]));
    }
    let numbered = parameters.iter().enumerate();
    for (at, parameter) in [(parameters.len(), &result)].into_iter().chain(numbered) {
        if !parameter.has_impl_type() {
            declared.push(quote(span, "@: @", &[&parameter.pattern, &parameter.type_]));
            continue;
        }
        if is_word(&parameter.pattern[0], "_") {
            declared.push(quote(span, "_: ()", &[]));
            continue;
        }
        let (whole, witness) = (parameter.whole(at), word(&format!("type_9c41e7_{at}"), span));
        before.extend(quote(span, "let @ = $::type_of(&@);", &[&witness, &whole]));
        within.extend(quote(span, "$::has_type(&@, @);", &[&whole, &witness]));
        if parameter.needs_whole() {
            within.extend(quote(span, "let @ = @;", &[&parameter.pattern, &whole]));
        }
        declared.push(quote(span, if parameter.needs_whole() { "mut @" } else { "@" }, &[&whole]));
    }
    let template = "{ @ let _ = |_: $::PrustiClause, @| { @ $::begin(); @; }; }";
    quote(
        span,
        template,
        &[&before, &join_list(&declared), &within, &rename_self(&clause.marker())],
    )
}
