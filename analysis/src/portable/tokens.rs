//! Blanks, comments and names that Beluga's lexer reads otherwise.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::{Review, SYNTAX, following};
use crate::forms::is_script;

fn tokens_of(root: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    root.descendants_with_tokens().filter_map(|element| element.into_token())
}

/// Whether a token is a hole whose name Beluga records. It does not for the subgoals of a script.
fn is_named_hole(token: &SyntaxToken) -> bool {
    token.kind() == Question && token.text() != "?" && !token.parent().is_some_and(|hole| is_script(&hole))
}

impl Review<'_> {
    pub(super) fn tokens(&mut self) {
        let (mut holes, mut has_bare_return) = (Vec::new(), false);
        for token in tokens_of(&self.root) {
            match token.kind() {
                Whitespace => self.blank(&token),
                LineComment if !has_bare_return => has_bare_return = self.line_comment(&token),
                BlockComment if token.text().starts_with("%{{") => {
                    let message = "to Beluga this starts a documentation comment, which needs `}}%`\nWrite `%{ {`.";
                    let opening = TextRange::at(token.text_range().start(), TextSize::of("%{{"));
                    self.warn(opening, "portable/comment", message).change(opening, "%{ {".to_owned());
                }
                Dot => self.dot(&token),
                DocComment => self.documentation(&token),
                Identifier | HashIdentifier | DollarIdentifier | Question => self.name(&token),
                _ => {}
            }
            holes.extend(is_named_hole(&token).then_some(token));
        }
        self.holes(holes);
    }

    fn blank(&mut self, token: &SyntaxToken) {
        for (offset, mark) in token.text().match_indices('\u{feff}') {
            let range = TextRange::at(token.text_range().start() + TextSize::new(offset as u32), TextSize::of(mark));
            let message = "Beluga takes the invisible byte-order mark here for a letter\nPut a blank in its place.";
            self.warn(range, "portable/encoding", message).fix("Replace the mark with a blank", [(range, " ")]);
        }
    }

    /// It tells whether the comment ends with a carriage return, so that to Beluga it takes in the code after that.
    fn line_comment(&mut self, comment: &SyntaxToken) -> bool {
        let end = usize::from(comment.text_range().end());
        let is_hidden = |next: SyntaxToken| !self.text[end..next.text_range().start().into()].contains('\n');
        let rest = &self.text[end..];
        if !rest.starts_with('\r') || rest.starts_with("\r\n") || !following(comment).next().is_some_and(is_hidden) {
            return false;
        }
        let bare = self.text.match_indices('\r').filter(|(offset, _)| !self.text[offset + 1..].starts_with('\n'));
        let edits = bare.map(|(offset, text)| (TextRange::at(TextSize::new(offset as u32), TextSize::of(text)), "\n"));
        let edits: Vec<_> = edits.collect();
        let message =
            "to Beluga this comment runs on, since a carriage return alone ends no line\nEnd the lines with LF.";
        self.warn(comment.text_range(), "portable/encoding", message).fix("End the lines with LF", edits);
        true
    }

    /// To Beluga a documentation comment is a declaration.
    fn documentation(&mut self, comment: &SyntaxToken) {
        let (range, next) = (comment.text_range(), following(comment).next());
        let earlier = std::iter::successors(comment.prev_token(), SyntaxToken::prev_token);
        let previous = earlier.into_iter().find(|token| !token.kind().is_trivia());
        let is_between_items = comment.parent().is_some_and(|parent| match ast::Module::cast(parent.clone()) {
            Some(module) => {
                module.token(StructKeyword).is_some_and(|it| it.text_range().end() <= range.start())
                    && module.token(EndKeyword).is_none_or(|it| range.end() <= it.text_range().start())
            }
            None => parent.kind() == File,
        });
        let place = match (previous.as_ref().map(SyntaxToken::text), next.as_ref().map(SyntaxToken::text)) {
            _ if !is_between_items => "only between declarations",
            (Some("--not"), _) => "before `--not`, and not after it",
            (_, Some("--coverage" | "--warncoverage" | "--nostrengthen")) => "only after the global pragmas",
            _ => return,
        };
        let message = format!("Beluga takes a documentation comment {place}\nMove it, or write `%{{ ... }}%`.");
        let [opening, closing] = [range.start(), range.end() - TextSize::new(3)].map(|at| TextRange::at(at, 3.into()));
        let inner = comment.text().get(3..comment.text().len() - 3).unwrap_or_default();
        let finding = self.warn(range, "portable/comment", message);
        if !inner.contains("%{") && !inner.contains("}%") && !inner.starts_with('{') && !inner.ends_with('%') {
            finding.fix("Make it an ordinary comment", [(opening, "%{"), (closing, "}%")]);
        }
    }

    fn dot(&mut self, dot: &SyntaxToken) {
        if let Some(next) =
            dot.next_token().filter(|it| it.kind().is_keyword() || matches!(it.kind(), Question | PragmaKeyword))
        {
            let message =
                format!("right after a dot, Beluga takes `{}` for a name\nPut a blank between them.", next.text());
            let between = TextRange::empty(dot.text_range().end());
            self.warn(next.text_range(), SYNTAX, message).fix("Add a blank", [(between, " ")]);
        }
    }

    fn name(&mut self, token: &SyntaxToken) {
        let (text, range) = (token.text(), token.text_range());
        if token.kind() == Identifier {
            if text.strip_prefix("--").is_some_and(|rest| !rest.is_empty() && rest.chars().all(char::is_alphabetic)) {
                self.warn(range, "portable/name", format!("Beluga takes `{text}` for a pragma\nGive it another name."));
            }
        } else if text[1..].starts_with(|first: char| first.is_ascii_digit() || matches!(first, '#' | '$')) {
            let (sigil, rest) = text.split_at(1);
            let other = self.fresh_name(&format!("{sigil}x{rest}"));
            let message =
                format!("in Beluga no digit, `#` or `$` may follow the `{sigil}` of a name\nWrite `{other}`.");
            let same = |it: &SyntaxToken| it.text() == text && (it == token || token.kind() != Question);
            let function = token
                .parent_ancestors()
                .find(|node| node.kind() == Function || ast::Item::cast(node.clone()).is_some());
            let uses: Vec<_> = function.iter().flat_map(tokens_of).filter(same).collect();
            if uses.first() == Some(token) {
                let edits = uses.iter().map(|it| (it.text_range(), other.as_str()));
                self.warn(range, "portable/name", message).fix(format!("Rename to {other}"), edits);
            }
        }
    }

    /// Beluga wants the names of the holes of a whole project to differ.
    fn holes(&mut self, holes: Vec<SyntaxToken>) {
        if holes.is_empty() {
            return;
        }
        let analysis = self.analysis;
        let counts = |unit, hole: &SyntaxToken| {
            analysis.part_at(unit, hole.text_range().start()).is_some_and(|part| !part.info().negated)
        };
        let mut taken = FxHashSet::default();
        for &unit in analysis.units(analysis.project(self.unit)).iter().take_while(|&&unit| unit != self.unit) {
            if holes.iter().any(|hole| analysis.text(unit).as_str().contains(hole.text())) {
                let earlier =
                    tokens_of(&analysis.parse(unit).syntax()).filter(|it| is_named_hole(it) && counts(unit, it));
                taken.extend(earlier.map(|hole| hole.text().to_owned()));
            }
        }
        for hole in holes {
            if counts(self.unit, &hole) && !taken.insert(hole.text().to_owned()) {
                let message = format!(
                    "an earlier hole is also called `{}`, which Beluga refuses\nWrite `?`, or another name.",
                    hole.text()
                );
                self.warn(hole.text_range(), "portable/scope", message).change(hole.text_range(), "?".to_owned());
            }
        }
    }
}
