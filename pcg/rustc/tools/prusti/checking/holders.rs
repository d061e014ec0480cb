//! Functions that exist only to hold the clauses of something that has no body here: a trait's
//! method, another crate's function, or a type. A `subject` clause calls what they are about.

use crate::clauses::{closures, extern_clauses, Clause};
use crate::conditions::{present, removes};
use crate::refinements::take_refinements;
use crate::signatures::{split_where, Generics, Parameter, Signature, SELF};
use crate::tokens::*;
use proc_macro::{Delimiter, Span, TokenTree};

/// The front end knows a holder by this, and by its call of the marker `holder`.
const PREFIX: &str = "spec_9c41e7_";

fn holder_name(name: &TokenTree) -> Tokens {
    word(&format!("{PREFIX}{}", name.to_string().trim_start_matches("r#")), name.span())
}

/// `callee` is the path of the subject, if any, without the function's own generic arguments.
fn holder(
    signature: &Signature,
    generics: &Generics,
    callee: &[TokenTree],
    clauses: &[Clause],
) -> Tokens {
    let span = signature.name.span();
    let named =
        |(at, each): (usize, &Parameter)| Parameter { pattern: each.whole(at), ..each.clone() };
    let parameters: Vec<Parameter> = signature.parameters.iter().enumerate().map(named).collect();
    let names: Vec<Tokens> = parameters.iter().map(|each| each.pattern.clone()).collect();
    let declare = |each: &Parameter| quote(span, "@: @,", &[&each.pattern, &each.type_]);
    let declared: Tokens = parameters.iter().flat_map(declare).collect();

    let own = signature.generics.names(false);
    let call = quote(span, "@::<@>(@)", &[callee, &own, &join_list(&names)]);
    let mut clauses = clauses.to_vec();
    if signature.is_async {
        clauses = vec![Clause::new("async", Vec::new())];
    } else if find_word(&signature.result, "impl").is_some() {
        clauses = vec![Clause::new("impl", Vec::new())];
    }
    // A clause sees the variables of a pattern, and the subject is called with the whole.
    let seen = |(own, named): (&Parameter, &Parameter)| {
        if is_word(&own.pattern[0], "_") { named } else { own }.clone()
    };
    let seen: Vec<Parameter> = signature.parameters.iter().zip(&parameters).map(seen).collect();
    let mut code = closures(&seen, &signature.result, &clauses);
    if !callee.is_empty() {
        code.extend(closures(&parameters, &[], &[Clause { span, ..Clause::new("subject", call) }]));
    }
    let (generic, predicates) = (join_list(&generics.parameters), join_list(&generics.predicates));
    let template = "fn @<@>(@) where @ { $::holder(); return; @ }";
    quote(span, template, &[&holder_name(&signature.name), &generic, &declared, &predicates, &code])
}

/// For a trait's method without a body, which the holder's name tells. `Self: Sized` keeps the
/// trait usable as `dyn`.
pub fn method_holder(signature: &Signature, clauses: &[Clause]) -> Tokens {
    let span = signature.name.span();
    let mut generics = signature.generics.clone();
    generics.predicates.push(quote(span, "Self: Sized", &[]));
    holder(signature, &generics, &[], clauses)
}

/// Those of a function of the crate, which stand beside it. Nothing proves a refinement.
pub fn refinement_holders(signature: &Signature, clauses: &mut Vec<Clause>) -> Tokens {
    if signature.body.is_some() && !clauses.iter().any(|each| each.name == "trusted") {
        return Vec::new();
    }
    let mut generics = signature.generics.clone();
    let names_self = |word| find_word(&signature.header, word).is_some();
    if signature.body.is_none() || names_self("self") || names_self("Self") {
        generics.predicates.push(quote(signature.name.span(), "Self: Sized", &[]));
    }
    let mut holders = Vec::new();
    for each in take_refinements(signature, &generics, clauses) {
        holders.extend_from_slice(signature.visibility());
        holders.extend(holder(&each.signature, &each.generics, &[], &each.clauses));
    }
    holders
}

/// The holder of an `#[extern_spec]`, and those of its refinements.
fn extern_holder(
    signature: &Signature,
    generics: &Generics,
    callee: &[TokenTree],
    mut clauses: Vec<Clause>,
) -> Tokens {
    let refinements = take_refinements(signature, generics, &mut clauses);
    let refined = refinements.iter().flat_map(|r| holder(&r.signature, &r.generics, callee, &r.clauses));
    holder(signature, generics, callee, &clauses).into_iter().chain(refined).collect()
}

/// For a struct or an enum, given without its attributes.
pub fn invariant_holder(item: &[TokenTree], clauses: &[Clause]) -> Option<Tokens> {
    let keyword = item.iter().position(|each| is_word(each, "struct") || is_word(each, "enum"))?;
    let (name, span) = (&item[keyword + 1..keyword + 2], Span::call_site());
    let (parameters, rest) = split_angles(&item[keyword + 2..item.len() - 1]);
    let generics = Generics::new(parameters, split_where(rest).1);
    let used = clauses.iter().find_map(|each| find_word(&each.arguments, "self")).unwrap_or(span);
    let this = Parameter { pattern: word(SELF, used), type_: quote(span, "&Self", &[]) };
    let (declared, predicates) = (join_list(&generics.parameters), join_list(&generics.predicates));
    let (holder, code) =
        (word(&format!("{PREFIX}of_type_"), span), closures(&[this], &[], clauses));
    let template = "impl<@> @<@> where @ { fn @(_: &Self) { $::holder(); return; @ } }";
    Some(quote(
        span,
        template,
        &[&declared, name, &generics.names(true), &predicates, &holder, &code],
    ))
}

/// For each function within the item of an `#[extern_spec(path)]`. `path` is empty or ends in `::`.
pub fn extern_holders(path: &[TokenTree], item: &[TokenTree]) -> Tokens {
    let Some((clauses, bare)) = extern_clauses(item) else { return Vec::new() };
    let span = item[0].span();
    let is_keyword =
        |each: &TokenTree| ["fn", "impl", "trait", "mod", "use"].iter().any(|k| is_word(each, k));
    let Some(at) = bare.iter().position(is_keyword) else {
        return error(span, "`#[extern_spec]` belongs on a function, an impl, a trait or a module");
    };
    let (last, header) = bare[at + 1..].split_last().unwrap();
    let block = inside(last, Delimiter::Brace).unwrap_or_default();
    let (inner, members) = split_inner_attributes(&block);
    if removes(inner) {
        return Vec::new();
    }
    let members = split_items(members);
    match (bare[at].to_string().as_str(), Signature::new(bare)) {
        ("fn", Some(signature)) => {
            let callee = [path, &[signature.name.clone()]].concat();
            scoped(&extern_holder(&signature, &signature.generics, &callee, clauses))
        }
        ("mod", _) => {
            let path = quote(span, "@ @::", &[path, header]);
            scoped(&members.iter().flat_map(|each| extern_holders(&path, each)).collect::<Tokens>())
        }
        ("impl", _) => {
            let (parameters, rest) = split_angles(header);
            let (named, where_clause) = split_where(rest);
            let (trait_, type_) = match position_in_type(named, |rest| is_word(&rest[0], "for")) {
                Some(at) => (&named[..at], &named[at + 1..]),
                None => (&[][..], named),
            };
            member_holders(&Generics::new(parameters, where_clause), type_, trait_, &members)
        }
        ("trait", _) => {
            let (parameters, rest) = split_angles(&header[1..]);
            let mut generics = Generics::new(parameters, split_where(rest).1);
            let trait_ = quote(span, "@ @<@>", &[path, &header[..1], &generics.names(true)]);
            generics.parameters.push(quote(span, "Self_: ?Sized + @", &[&trait_]));
            member_holders(&generics, &word("Self_", span), &trait_, &members)
        }
        _ => item.to_vec(),
    }
}

fn member_holders(
    outer: &Generics,
    type_: &[TokenTree],
    trait_: &[TokenTree],
    members: &[Tokens],
) -> Tokens {
    let span = type_[0].span();
    let owner = quote(span, if trait_.is_empty() { "<@ @>" } else { "<@ as @>" }, &[type_, trait_]);
    let spell_self =
        |rest: &[TokenTree]| match rest.get(3).filter(|_| starts_with(&rest[1..], "::")) {
            Some(name) if name.to_string().starts_with(char::is_uppercase) => owner.clone(),
            Some(_) => quote(span, "<@>", &[type_]),
            None => type_.to_vec(),
        };
    let mut holders = Vec::new();
    for member in members {
        let Some((clauses, bare)) = extern_clauses(member) else { continue };
        let Some(signature) = Signature::new(bare) else { continue };
        let mut generics = outer.joined(&signature.generics);
        let is_self = |type_: &[TokenTree]| type_.len() == 1 && is_word(&type_[0], "Self");
        if is_self(&signature.result)
            || signature.parameters.iter().any(|each| is_self(&each.type_))
        {
            generics.predicates.push(quote(span, "Self: Sized", &[]));
        }
        let callee = quote(span, "@::@", &[&owner, &[signature.name.clone()]]);
        let holder = extern_holder(&signature, &generics, &callee, clauses);
        holders.extend(scoped(&replace_word(&holder, "Self", &spell_self)));
    }
    holders
}

fn scoped(items: &[TokenTree]) -> Tokens {
    quote(Span::call_site(), "const _: () = { @ };", &[items])
}

fn split_items(tokens: &[TokenTree]) -> Vec<Tokens> {
    let mut items = vec![Vec::new()];
    for token in tokens {
        let item = items.last_mut().unwrap();
        item.push(token.clone());
        let is_use = item.iter().any(|each| is_word(each, "use"));
        if is_sign(token, ';') || (inside(token, Delimiter::Brace).is_some() && !is_use) {
            items.push(Vec::new());
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

/// `#[model] struct Vec<#[concrete] i32> { .. }` gives that type a `model()`, of which nothing is
/// known but what contracts say.
pub fn model(item: &[TokenTree]) -> Option<Tokens> {
    let span = Span::call_site();
    let keyword = item.iter().position(|each| is_word(each, "struct"))?;
    let (fields, header) = item[keyword + 1..].split_last()?;
    let fields = join_list(&split_list(&inside(fields, Delimiter::Brace)?));
    let (mut generic, mut arguments) = (Vec::new(), Vec::new());
    for parameter in present(split_angles(&header[1..]).0) {
        let (attributes, bare) = split_attributes(&parameter);
        if find_word(&attributes, "generic").is_some() {
            generic.push(bare.to_vec());
        }
        arguments.push(split_at_sign(bare, ':').0.to_vec());
    }
    let type_ = quote(span, "@<@>", &[&header[..1], &join_list(&arguments)]);
    let spelled: String = type_
        .iter()
        .flat_map(|each| each.to_string().into_bytes())
        .map(char::from)
        .filter(char::is_ascii_alphanumeric)
        .collect();
    let (model, trait_) =
        (word(&format!("{spelled}Model"), span), word(&format!("{spelled}HasModel"), span));
    let generics = Generics { parameters: generic, predicates: Vec::new() };
    let (declared, names) = (join_list(&generics.parameters), generics.names(true));
    let template = "
        pub struct @<@> { @ parameters: core::marker::PhantomData<(@)> }
        pub trait @<@> { prusti_contracts::predicate! { fn model(&self) -> @<@>; } }
        impl<@> @<@> for @ {}";
    let fillings: [&[TokenTree]; 12] = [
        &model, &declared, &fields, &names, &trait_, &declared, &model, &names, &declared, &trait_,
        &names, &type_,
    ];
    Some(quote(span, template, &fillings))
}
