//! Macros under the names of Prusti's, which discard specifications and keep the code.

extern crate proc_macro;

#[path = "checking/fragments.rs"]
mod fragments;

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// Attributes that leave their item as it is.
macro_rules! keep_item {
    ($($name:ident)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(_specification: TokenStream, item: TokenStream) -> TokenStream {
            item
        }
    )*};
}

/// Attributes on an item that is itself a specification.
macro_rules! remove_item {
    ($($name:ident)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(_specification: TokenStream, _item: TokenStream) -> TokenStream {
            TokenStream::new()
        }
    )*};
}

/// Macros that stand where a statement or an expression does, and become `()`.
macro_rules! remove_statement {
    ($($name:ident)*) => {$(
        #[proc_macro]
        pub fn $name(_specification: TokenStream) -> TokenStream {
            TokenTree::Group(Group::new(Delimiter::Brace, TokenStream::new())).into()
        }
    )*};
}

keep_item! {
    requires ensures after_expiry assert_on_expiry pure trusted verified invariant terminates
    refine_spec refine_trait_spec print_counterexample
}

remove_item! { extern_spec model }

remove_statement! {
    body_invariant body_variant ghost prusti_assert prusti_assert_eq prusti_assert_ne
    prusti_assume prusti_refute
}

#[proc_macro]
pub fn predicate(_function: TokenStream) -> TokenStream {
    TokenStream::new()
}

/// `closure!(requires(..), ensures(..), |x| ..)` is its last argument.
#[proc_macro]
pub fn closure(arguments: TokenStream) -> TokenStream {
    let starts_closure = |token: &TokenTree| match token {
        TokenTree::Punct(sign) => sign.as_char() == '|',
        TokenTree::Ident(word) => word.to_string() == "move",
        _ => false,
    };
    fragments::list(arguments).into_iter().skip_while(|token| !starts_closure(token)).collect()
}
