//! Macros under the names of Prusti's, which keep each specification as Rust that never runs.
//! rustc then checks its types, and dumps it as MIR. `pcg/specs` reads the dumps.

extern crate proc_macro;

mod clauses;
mod conditions;
mod expressions;
mod fragments;
mod holders;
mod refinements;
mod signatures;
mod tokens;

use clauses::{take_clauses, with_clauses, Clause};
use proc_macro::{Delimiter, Span, TokenStream, TokenTree};
use signatures::Signature;
use tokens::*;

/// The first of an item's attributes to expand takes the others along.
macro_rules! attributes {
    ($($name:ident)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, item: TokenStream) -> TokenStream {
            attribute(stringify!($name), arguments, item, |arguments, item| {
                specify(Clause::new(stringify!($name), arguments), item)
            })
        }
    )*};
}

/// Attributes that say nothing which could be checked.
macro_rules! keep_item {
    ($($name:ident)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(_arguments: TokenStream, item: TokenStream) -> TokenStream {
            item
        }
    )*};
}

macro_rules! statements {
    ($($name:ident)*) => {$(
        #[proc_macro]
        pub fn $name(arguments: TokenStream) -> TokenStream {
            statement(stringify!($name), list(arguments)).into_iter().collect()
        }
    )*};
}

attributes! {
    requires ensures after_expiry assert_on_expiry pure trusted invariant terminates refine_spec
}

keep_item! { verified print_counterexample }

statements! {
    body_invariant body_variant ghost prusti_assert prusti_assert_eq prusti_assert_ne
    prusti_assume prusti_refute
}

/// Expands an attribute, once the conditions within its item are settled.
fn attribute(
    name: &str,
    arguments: TokenStream,
    item: TokenStream,
    expand: impl Fn(Tokens, &[TokenTree]) -> Tokens,
) -> TokenStream {
    let (arguments, item, span) = (list(arguments), list(item), Span::call_site());
    let again = |item: &[TokenTree]| {
        quote(span, "#[prusti_contracts::@(@)] @", &[&word(name, span), &arguments, item])
    };
    let unsettled = conditions::unsettled(&item, name == "extern_spec", again);
    unsettled.unwrap_or_else(|| expand(arguments, &item)).into_iter().collect()
}

/// A branch that uses the function's own variables. Its marker never returns, so its moves and
/// borrows do not reach the code. The front end cuts it out.
fn statement(name: &str, arguments: Tokens) -> Tokens {
    quote(Span::call_site(), "if $::branch() { @ }", &[&Clause::new(name, arguments).marker()])
}

fn specify(first: Clause, item: &[TokenTree]) -> Tokens {
    let (mut clauses, attributes, bare) = take_clauses(item);
    clauses.insert(0, first);
    let is_type = bare.iter().any(|each| is_word(each, "struct") || is_word(each, "enum"));
    let belongs = |each: &Clause| each.name == "trusted" || is_type == (each.name == "invariant");
    let specified = match Signature::new(bare) {
        _ if !clauses.iter().all(belongs) => None,
        _ if is_type => {
            clauses.retain(|each| each.name == "invariant");
            holders::invariant_holder(bare, &clauses).map(|holder| [bare, &holder].concat())
        }
        Some(signature) => {
            let refinements = holders::refinement_holders(&signature, &mut clauses);
            let function = match &signature.body {
                Some(body) => with_clauses(&signature, body, &clauses),
                None => [bare, &holders::method_holder(&signature, &clauses)].concat(),
            };
            Some([function, refinements].concat())
        }
        None => None,
    };
    let message =
        "`#[invariant]` belongs on a struct or an enum, and other specifications on a function";
    let misplaced = || [bare, &error(Span::call_site(), message)].concat();
    [attributes, specified.unwrap_or_else(misplaced)].concat()
}

#[proc_macro_attribute]
pub fn refine_trait_spec(_arguments: TokenStream, item: TokenStream) -> TokenStream {
    refinements::without_refinements(&list(item)).into_iter().collect()
}

#[proc_macro_attribute]
pub fn extern_spec(path: TokenStream, item: TokenStream) -> TokenStream {
    attribute("extern_spec", path, item, |path, item| {
        let path = if path.is_empty() { path } else { quote(Span::call_site(), "@::", &[&path]) };
        holders::extern_holders(&path, item)
    })
}

#[proc_macro_attribute]
pub fn model(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let misplaced = || error(Span::call_site(), "`#[model]` belongs on a struct with named fields");
    attribute("model", arguments, item, |_, item| holders::model(item).unwrap_or_else(misplaced))
}

/// A function whose body is a specification's expression.
#[proc_macro]
pub fn predicate(function: TokenStream) -> TokenStream {
    let (function, span) = (list(function), Span::call_site());
    let again = |item: &[TokenTree]| quote(span, "prusti_contracts::predicate! { @ }", &[item]);
    if let Some(cases) = conditions::unsettled(&function, false, again) {
        return cases.into_iter().collect();
    }
    let (mut clauses, attributes, bare) = take_clauses(&function);
    let Some(signature) = Signature::new(bare) else {
        return error(span, "`predicate!` takes one function").into_iter().collect();
    };
    clauses.push(Clause::new("predicate", Vec::new()));
    let body = match signature.body.as_ref().and_then(|body| inside(body, Delimiter::Brace)) {
        Some(code) => expressions::rewrite(&code)
            .unwrap_or_else(|feature| quote(span, "$::unsupported(@)", &[&string(feature)])),
        None => {
            clauses.push(Clause::new("bodiless", Vec::new()));
            quote(span, "loop {}", &[])
        }
    };
    let body = quote(signature.body.as_ref().map_or(span, TokenTree::span), "{ @ }", &[&body]);
    [attributes, with_clauses(&signature, &body[0], &clauses)].concat().into_iter().collect()
}

/// `closure!(requires(..), ensures(..), |x| ..)` is its last argument.
#[proc_macro]
pub fn closure(arguments: TokenStream) -> TokenStream {
    let arguments = list(arguments);
    let starts_closure = |each: &TokenTree| is_sign(each, '|') || is_word(each, "move");
    let (clauses, closure) =
        arguments.split_at(arguments.iter().position(starts_closure).unwrap_or(0));
    let closure = if closure.last().is_some_and(|last| is_sign(last, ',')) {
        &closure[..closure.len() - 1]
    } else {
        closure
    };
    let refusal = if clauses.is_empty() { Vec::new() } else { statement("closure", Vec::new()) };
    quote(Span::call_site(), "{ @ @ }", &[&refusal, closure]).into_iter().collect()
}

/// Its argument, and an end for the function.
#[proc_macro]
pub fn last_9c41e7(closures: TokenStream) -> TokenStream {
    quote(Span::call_site(), "{ @ loop {} }", &[&list(closures)]).into_iter().collect()
}
