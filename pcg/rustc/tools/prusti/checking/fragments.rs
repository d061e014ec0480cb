//! Keeps the fragments of a `macro_rules!` whole.
//!
//! rustc puts invisible brackets around each `$fragment`, but ignores them once a procedural macro
//! has taken apart the stream that they are in: `$e * 2` with `1 + 1` would come back as `1 + 1 * 2`.
//! So a group is passed on unopened where that is possible, and otherwise opened by `list`.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// What starts an item, a statement or a visibility, none of which can stand in parentheses.
const DECLARATIONS: &[&str] =
    &["enum", "extern", "fn", "let", "mod", "pub", "static", "struct", "trait", "type", "use"];

/// The tokens of a stream, with visible brackets around each fragment that needs any.
pub fn list(stream: TokenStream) -> Vec<TokenTree> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut listed = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                let inner = list(group.stream());
                if needs_brackets(&tokens[..at], &inner, &tokens[at + 1..]) {
                    let mut visible = Group::new(Delimiter::Parenthesis, group.stream());
                    visible.set_span(group.span());
                    listed.push(visible.into());
                } else {
                    listed.extend(inner);
                }
            }
            _ => listed.push(token.clone()),
        }
    }
    listed
}

/// A fragment's kind is not told, but parentheses fit any expression, type or pattern. They are
/// left out only where nothing can part the fragment.
fn needs_brackets(before: &[TokenTree], inner: &[TokenTree], after: &[TokenTree]) -> bool {
    let is_postfix = is_one_of(after.first(), &[".", "?"]) && !is_one_of(after.get(1), &["."]);
    let is_bare = match inner {
        _ if before.is_empty() && after.is_empty() => true,
        [] | [_] => true,
        [first, _] if is_one_of(Some(first), &["'"]) => true,
        [first, TokenTree::Literal(_)] if is_one_of(Some(first), &["-"]) => !is_postfix,
        [first, ..] if is_one_of(Some(first), &["mut", "ref"]) => !is_one_of(before.last(), &["&"]),
        _ => is_path(inner) || is_declaration(inner),
    };
    !is_bare
}

fn is_one_of(token: Option<&TokenTree>, texts: &[&str]) -> bool {
    matches!(token, Some(TokenTree::Ident(_) | TokenTree::Punct(_)))
        && token.is_some_and(|token| texts.contains(&&*token.to_string()))
}

/// `a::B<T>` or `a::B::<T>::c`, but not `a < b && c > ::d`.
fn is_path(tokens: &[TokenTree]) -> bool {
    let (mut depth, mut must_end) = (0, false);
    for (at, token) in tokens.iter().enumerate() {
        let previous = at.checked_sub(1).map(|at| &tokens[at]);
        let follows_separator = previous.is_none() || is_one_of(previous, &[":"]);
        if depth == 0 && must_end {
            return false;
        } else if is_one_of(Some(token), &["<"]) {
            must_end |= depth == 0 && !follows_separator;
            depth += 1;
        } else if depth > 0 {
            depth -= (is_one_of(Some(token), &[">"]) && !is_one_of(previous, &["-"])) as usize;
        } else if !is_one_of(Some(token), &[":"]) {
            let is_name = matches!(token, TokenTree::Ident(_));
            if !is_name || !follows_separator || is_one_of(Some(token), &["break", "return"]) {
                return false;
            }
        }
    }
    depth == 0
}

fn is_declaration(tokens: &[TokenTree]) -> bool {
    let is_qualified = is_one_of(tokens.first(), &["async", "const", "unsafe"])
        && matches!(tokens[1], TokenTree::Ident(_))
        && !is_one_of(tokens.get(1), &["move"]);
    let has_members =
        matches!(tokens.last(), Some(TokenTree::Group(last)) if last.delimiter() == Delimiter::Brace);
    is_qualified
        || is_one_of(tokens.first(), DECLARATIONS)
        || is_one_of(tokens.first(), &["#"])
        || is_one_of(tokens.first(), &["impl"]) && has_members
        || is_one_of(tokens.last(), &[";"])
}
