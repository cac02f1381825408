//! "Add missing cases".

use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

use super::nesting::{Reach, takes_branches};
use super::{Action, ActionKind, Place};

type Edits = Vec<(TextRange, String)>;

fn insertion(at: TextSize, text: impl Into<String>) -> (TextRange, String) {
    (TextRange::empty(at), text.into())
}

impl Place<'_> {
    pub(super) fn add_missing_cases(&self) -> Vec<Action> {
        let covering = self.root.covering_element(self.part.range()).ancestors().next();
        let mut actions = Vec::new();
        let mut gaps = None;
        for term in covering.iter().flat_map(SyntaxNode::descendants).filter_map(Term::cast) {
            if !header(&term).is_some_and(|header| self.touches(header)) {
                continue;
            }
            let (Some(inspection), environment) = (self.part.inspection(), self.part.environment()) else { break };
            let Some(keyword) = self.map.token_at(term.range().start()) else { continue };
            let patterns = match &term {
                Term::Case(_) | Term::Fun(_) if clauses(&term).next().is_none() => {
                    inspection.all_cases(&environment, keyword)
                }
                _ => {
                    let gaps = gaps.get_or_insert_with(|| inspection.missing_cases(&environment));
                    gaps.iter()
                        .find(|gap| self.keyword_of(self.map.range(gap.span)) == term.range().start())
                        .map(|gap| gap.patterns.clone())
                }
            };
            let edits = patterns.filter(|patterns| !patterns.is_empty()).and_then(|it| self.with_cases(&term, &it));
            let spelt = |(range, text): (TextRange, String)| (range, self.style.spell(&text));
            actions.extend(edits.map(|edits| Action {
                title: "Add missing cases".to_owned(),
                kind: ActionKind::QuickFix,
                edits: self.style.formatted(&edits.into_iter().map(spelt).collect::<Vec<_>>()),
                mends: &["coverage"],
            }));
        }
        // The innermost match comes first.
        actions.reverse();
        actions
    }

    /// Where the expression that starts a range starts, inside any parentheses.
    fn keyword_of(&self, range: TextRange) -> TextSize {
        let tokens =
            std::iter::successors(self.root.token_at_offset(range.start()).right_biased(), |it| it.next_token());
        let mut solid = tokens.filter(|token| !token.kind().is_trivia());
        solid.find(|token| token.kind() != SyntaxKind::LeftParen).map_or(range.start(), |it| it.text_range().start())
    }

    fn with_cases(&self, term: &Term, patterns: &[String]) -> Option<Edits> {
        let (style, range) = (&self.style, term.range());
        let patterns = &self.named_as_siblings(term.syntax(), patterns);
        let (mut edits, last_body) = match term {
            Term::Case(_) | Term::Fun(_) => {
                let Some(last) = clauses(term).last() else {
                    let keyword = term.token(SyntaxKind::OfKeyword).or(term.token(SyntaxKind::FunKeyword))?;
                    let rest = TextRange::new(keyword.text_range().end(), range.end());
                    return Some(vec![(rest, style.branches(patterns))]);
                };
                (Vec::new(), last.body())
            }
            Term::Let(binding) => {
                let text = |range: TextRange| &self.part.analysis.text(self.part.unit).as_str()[range];
                let (scrutinee, pattern) = (text(binding.scrutinee()?.range()), text(binding.patterns()?.range()));
                let head = TextRange::new(range.start(), binding.token(SyntaxKind::InKeyword)?.text_range().end());
                let opening = format!("case {scrutinee} of{}| {pattern} ⇒", style.line_end);
                (vec![(head, opening)], binding.body())
            }
            _ => {
                let keyword = term.token(SyntaxKind::ImpossibleKeyword)?.text_range();
                (vec![(keyword, "case".to_owned())], None)
            }
        };
        let is_new_case = !edits.is_empty();
        let mut appended = Vec::new();
        for pattern in patterns {
            match ast::Case::cast(term.syntax().clone()).and_then(|case| self.line_for(&case, pattern)) {
                Some(at) => edits.push(insertion(at, style.branches(std::slice::from_ref(pattern)))),
                None => appended.push(pattern.clone()),
            }
        }
        edits.sort_by_key(|(range, _)| range.start());
        // Two insertions at one place become one edit.
        edits.dedup_by(|next, first| {
            let is_same = next.0 == first.0;
            first.1.extend(is_same.then_some(next.1.as_str()));
            is_same
        });
        if appended.is_empty() {
            return Some(edits);
        }
        let mut closing = if matches!(term, Term::Impossible(_)) { " of" } else { "" };
        if let Some(body) = last_body.filter(|body| takes_branches(body.syntax())) {
            edits.push(insertion(body.range().start(), "("));
            closing = ")";
        }
        let mut ending = [closing, &style.branches(&appended)].concat();
        if is_new_case && Reach::Branching.needs_parentheses(term.syntax()) {
            edits[0].1.insert(0, '(');
            ending.push(')');
        }
        let end = style.end_of_line(range.end()).filter(|_| closing.is_empty());
        edits.push(insertion(end.unwrap_or(range.end()), ending));
        Some(edits)
    }
}

/// Those that have any text.
fn clauses(term: &Term) -> impl Iterator<Item = ast::Clause> {
    term.syntax().children().filter_map(ast::Clause::cast).filter(|clause| !clause.range().is_empty())
}

/// The part of a match where its gap is reported.
fn header(term: &Term) -> Option<TextRange> {
    let end = match term {
        Term::Case(case) => match case.token(SyntaxKind::OfKeyword) {
            Some(keyword) => keyword.text_range(),
            None => case.scrutinee()?.range(),
        },
        Term::Let(binding) => binding.scrutinee()?.range(),
        Term::Impossible(impossible) => impossible.range(),
        Term::Fun(fun) => fun.token(SyntaxKind::FunKeyword)?.text_range(),
        _ => return None,
    };
    Some(TextRange::new(term.range().start(), end.end()))
}
