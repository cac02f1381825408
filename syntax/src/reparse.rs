//! Parsing again only the function body that an edit lies in. The rest of the tree is shared with the old one.

use std::ops::Range;

use crate::SyntaxKind::{Body, Function, Module};
use crate::{Parse, SyntaxNode, TextRange, TextSize, parse};

impl Parse {
    /// The same as `parse(new)`, given that this is `parse(old)`.
    pub fn reparse(&self, old: &str, new: &str) -> Parse {
        self.reparse_body(old, new).unwrap_or_else(|| parse(new))
    }

    /// Recovery looks at the whole file, so this gives up if there is an error before or after the edit.
    fn reparse_body(&self, old: &str, new: &str) -> Option<Parse> {
        if !self.errors.is_empty() {
            return None;
        }
        let edited = difference(old, new)?;
        let body = self.syntax().covering_element(edited).ancestors().find(|node| node.kind() == Body)?;
        let (first, last) = (body.first_token()?, body.last_token()?);
        if edited.start() <= first.text_range().end() || edited.end() >= last.text_range().start() {
            return None;
        }
        let Range { start, end } = Range::<usize>::from(body.text_range());
        let text = new.get(start..end + new.len() - old.len())?;

        // The same surroundings, cut down to what the grammar and the nesting limit can see of them.
        let modules = body.ancestors().filter(|node| node.kind() == Module).count();
        let keyword = body.parent().filter(|parent| parent.kind() == Function)?.first_token()?;
        let before = format!("{}{} f : t = / total / ", "module m = struct ".repeat(modules), keyword.text());
        let alone = parse(&format!("{before}{text};{}", " end".repeat(modules)));
        let place = TextRange::at(TextSize::of(&before), TextSize::of(text));
        let is_replacement = |node: &SyntaxNode| node.kind() == Body && node.text_range() == place;
        let replacement = alone.syntax().descendants().find(is_replacement).filter(|_| alone.errors.is_empty())?;

        // If the last token is as it was, the lexer goes on from there as it did.
        let ends_alike = replacement.last_token()?.text() == last.text();
        ends_alike.then(|| Parse { green: body.replace_with(replacement.green().into_owned()), errors: Vec::new() })
    }
}

/// The part of `old` between what the two texts begin and end with.
fn difference(old: &str, new: &str) -> Option<TextRange> {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let kept = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(old, new)| old == new).count();
    let range = TextRange::new(start.try_into().ok()?, (old.len() - kept).try_into().ok()?);
    (!old.is_empty()).then_some(range)
}
