//! Converts between the two spellings of turnstiles, arrows and `exists`.

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{Parse, SyntaxToken, TextRange, parse, tokenize};

use crate::source::Source;
use crate::text::{apply, can_touch, range};
use crate::{Altered, Edit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbols {
    /// `|-`, `->`, `<-`, `=>` and `exists`.
    Ascii,
    /// `⊢`, `→`, `←`, `⇒` and `∃`.
    Unicode,
}

impl Symbols {
    /// Whether a range touches a symbol that has the other spelling.
    pub fn differ_at(self, parsed: &Parse, range: TextRange) -> bool {
        let root = parsed.syntax();
        let first = root.text_range().contains_range(range).then(|| root.token_at_offset(range.start()).left_biased());
        let tokens = std::iter::successors(first.flatten(), SyntaxToken::next_token);
        let mut touched = tokens.take_while(|token| token.text_range().start() <= range.end());
        touched.any(|token| {
            let is_quantifier =
                token.parent().and_then(ast::Pi::cast).and_then(|pi| pi.exists()).as_ref() == Some(&token);
            let own = if is_quantifier { Some(self.quantifier()) } else { self.spelling(token.kind()) };
            own.is_some_and(|own| own != token.text())
        })
    }

    fn quantifier(self) -> &'static str {
        if self == Symbols::Unicode { "∃" } else { "exists" }
    }

    fn spelling(self, kind: SyntaxKind) -> Option<&'static str> {
        let unicode = match kind {
            Turnstile => "⊢",
            TurnstileHash => "⊢#",
            ForwardArrow => "→",
            BackwardArrow => "←",
            ThickArrow => "⇒",
            _ => return None,
        };
        if self == Symbols::Unicode { Some(unicode) } else { kind.spelling() }
    }
}

/// The edits that give a file one spelling. Comments, and the declarations that formatting leaves alone, keep theirs.
pub fn convert(text: &str, symbols: Symbols) -> Result<Vec<Edit>, Altered> {
    let parsed = parse(text);
    let source = Source::new(text, &parsed);
    let mut is_exempt = vec![false; source.words.len()];
    source.exempt(parsed.errors()).0.into_iter().for_each(|words| is_exempt[words].fill(true));
    let quantifiers = parsed.syntax().descendants().filter_map(|node| ast::Pi::cast(node)?.exists());
    let quantifiers: Vec<usize> = quantifiers.map(|token| token.text_range().start().into()).collect();
    let mut edits = Vec::new();
    for (index, word) in source.words.iter().enumerate().filter(|&(index, _)| !is_exempt[index]) {
        let is_quantifier = quantifiers.binary_search(&word.range.start).is_ok();
        let new = if is_quantifier { Some(symbols.quantifier()) } else { symbols.spelling(word.kind) };
        let Some(new) = new.filter(|&new| new != source.spelling(index)) else { continue };
        // An arrow in Unicode would become part of a name that touches it.
        let blank = |right: usize, pair: [&str; 2]| {
            if source.blank(right).is_empty() && !can_touch(pair[0], pair[1]) { " " } else { "" }
        };
        let before = if index == 0 { "" } else { blank(index, [source.spelling(index - 1), new]) };
        let after = blank(index + 1, [new, source.spelling(index + 1)]);
        edits.push((range(word.range.start, word.range.end), [before, new, after].concat()));
    }
    let kinds = |text: &str| tokenize(text).into_iter().map(|token| token.kind).filter(|&kind| kind != Whitespace);
    if kinds(text).eq(kinds(&apply(text, &edits))) { Ok(edits) } else { Err(Altered) }
}
