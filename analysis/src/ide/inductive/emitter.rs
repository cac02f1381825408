//! Rewrites one part. It walks the tree, and keeps in place whatever text it can.

use beluga_checker::existentials::{Shape, Witness};
use beluga_resolve::Names as _;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange, TextSize, tokenize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Edits;
use super::names::Names;
use super::survey::Indices;
use super::uses::{Use, Uses, bare, suffix};
use crate::ide::style::Style;

pub(super) enum Piece {
    Kept(TextRange),
    New(String),
}

pub(super) struct Emitter<'a> {
    pub uses: &'a Uses<'a>,
    pub names: &'a Names,
    pub shape: &'a Shape,
    pub blanks: &'a [Option<&'static str>],
    indices: &'a Indices,
    /// The member whose comments have gone to the declaration.
    moved_member: Option<Witness>,
    pub text: &'a str,
    pub style: Style<'a>,
    pub out: Vec<Piece>,
    /// The `let`s that must come before the innermost body around here.
    pub before: Vec<String>,
    /// Those that must come first in the scope of the binders at hand.
    pub after: Vec<String>,
    /// For each variable that is opened, the premises that it is made of.
    pub premises: FxHashMap<SyntaxNode, Vec<String>>,
    taken: FxHashSet<String>,
}

/// Whether a `let` can come before it.
fn is_body(node: &SyntaxNode) -> bool {
    let owner = node.parent().map(|parent| (parent.kind(), parent.parent().map(|outer| outer.kind())));
    ast::Term::cast(node.clone()).is_some()
        && matches!(owner, Some((Body | Abstraction | Clause | Let | Solve, _) | (Scrutinee, Some(Value))))
}

/// Whether an application there needs parentheses.
fn is_argument(node: &SyntaxNode) -> bool {
    let outer: Vec<_> = node.ancestors().skip(1).take(3).map(|outer| outer.kind()).collect();
    matches!(outer[..], [Application, ..] | [Patterns, Clause, Fun])
}

pub(super) fn is_comment(kind: beluga_syntax::SyntaxKind) -> bool {
    kind.is_trivia() && kind != Whitespace
}

impl<'a> Emitter<'a> {
    pub fn new(
        uses: &'a Uses<'a>,
        names: &'a Names,
        (shape, blanks): (&'a Shape, &'a [Option<&'static str>]),
        (indices, moved_member): (&'a Indices, Option<Witness>),
    ) -> Emitter<'a> {
        let (part, source) = (uses.part, uses.part.source());
        let (text, style) = (part.analysis.text(part.unit).as_str(), Style::of(part.analysis, part.unit));
        let taken = tokenize(source).into_iter().map(|token| source[token.range].to_owned()).collect();
        let (out, before, after, premises) = Default::default();
        Emitter { uses, names, shape, blanks, indices, moved_member, text, style, out, before, after, premises, taken }
    }

    /// It is `None` if some use cannot be rewritten.
    pub fn edits(mut self) -> Option<Edits> {
        let range = self.uses.part.range();
        let nodes = self.uses.around.iter().filter(|node| node.text_range() == range);
        self.children(nodes.max_by_key(|node| (node.kind() == Body, node.ancestors().count()))?, Vec::new())?;
        let (mut edits, mut copied, mut new) = (Vec::new(), range.start(), String::new());
        for piece in self.out.into_iter().chain([Piece::Kept(TextRange::empty(range.end()))]) {
            match piece {
                Piece::New(text) => new += &text,
                Piece::Kept(kept) => {
                    let (replaced, new) = (TextRange::new(copied, kept.start()), std::mem::take(&mut new));
                    edits.extend((self.text[replaced] != new).then_some((replaced, new)));
                    copied = kept.end();
                }
            }
        }
        (self.before.is_empty() && self.after.is_empty()).then_some(edits)
    }

    pub fn keep(&mut self, range: TextRange) {
        self.out.push(Piece::Kept(range));
    }

    pub fn write(&mut self, text: impl Into<String>) {
        self.out.push(Piece::New(text.into()));
    }

    /// What `emit` gives, to be put somewhere else.
    pub fn aside(&mut self, emit: impl FnOnce(&mut Self) -> Option<()>) -> Option<Vec<Piece>> {
        let start = self.out.len();
        emit(self)?;
        Some(self.out.split_off(start))
    }

    /// The rewritten text of a node that moves.
    pub fn moved(&mut self, emit: impl FnOnce(&mut Self) -> Option<()>) -> Option<String> {
        let start = self.out.len();
        emit(self)?;
        Some(self.take_text(start))
    }

    /// Takes back the pieces from `start` on.
    pub fn take_text(&mut self, start: usize) -> String {
        let text = |piece| match piece {
            Piece::Kept(range) => self.text[range].to_owned(),
            Piece::New(text) => text,
        };
        self.out.split_off(start).into_iter().map(text).collect()
    }

    /// Drops the punctuation between two offsets. Comments and line breaks stay, and else there is a `blank`.
    pub fn gap(&mut self, start: TextSize, end: TextSize, blank: &str) {
        let gap = &self.text[TextRange::new(start, end)];
        let tokens = tokenize(gap);
        if tokens.iter().any(|token| is_comment(token.kind)) || !blank.is_empty() && gap.contains(['\n', '\r']) {
            self.write(if tokens.iter().find(|token| token.kind.is_trivia()).is_some_and(|it| it.kind == Whitespace) {
                ""
            } else {
                " "
            });
            tokens.iter().filter(|token| token.kind.is_trivia()).for_each(|token| self.keep(token.range + start));
        } else {
            self.write(blank);
        }
    }

    /// A name that nothing in the part has.
    pub fn fresh(&mut self, stem: &str) -> String {
        let (stem, scope) = (stem.trim_end_matches('\''), self.uses.part.scope());
        let is_free = |name: &String| !self.taken.contains(name) && scope.lookup(None, name).is_none();
        let name = (1..).map(|number| format!("{stem}{number}")).find(is_free).unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    pub fn node(&mut self, node: &SyntaxNode, as_atom: bool) -> Option<()> {
        match self.uses.packages.get(node) {
            Some(package) => self.package(node, package, as_atom),
            None => self.content(node, as_atom),
        }
    }

    /// A node, apart from its being a package.
    pub fn content(&mut self, node: &SyntaxNode, as_atom: bool) -> Option<()> {
        match self.uses.crossings.get(node) {
            Some(crossing) => self.crossing(node, crossing, as_atom),
            None => self.value(node, as_atom),
        }
    }

    /// A node, apart from where its value goes.
    pub fn value(&mut self, node: &SyntaxNode, as_atom: bool) -> Option<()> {
        // A path may end in observations, as in `s .Head`.
        let is_atom = matches!(node.kind(), Wildcard | Hole | Parenthesized | Tuple | Boxed | Observation)
            || node.kind() == Path && !self.text[node.text_range()].contains(char::is_whitespace);
        match self.uses.others.get(node) {
            _ if node.kind() == Command => self.command(node, false),
            Some(&Use::Type(member, position)) => self.ty(&ast::Pi::cast(node.clone())?, member, position),
            Some(Use::Opened) => self.opened(node),
            Some(&Use::Refuted(empty)) => self.refuted(node, empty),
            Some(Use::Named) => self.named(node, as_atom),
            Some(Use::Passed(binder)) => self.passed(binder, as_atom),
            _ if node.kind() == Parenthesized && self.sheds_parentheses(node) => self.content(&bare(node), as_atom),
            _ => self.enclosed(as_atom && !is_atom, |this| this.children(node, Vec::new())),
        }
    }

    pub fn enclosed(&mut self, encloses: bool, emit: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        self.write(if encloses { "(" } else { "" });
        emit(self)?;
        self.write(if encloses { ")" } else { "" });
        Some(())
    }

    /// Whether what replaces the text within them needs none.
    fn sheds_parentheses(&self, node: &SyntaxNode) -> bool {
        let inner = bare(node);
        let is_outside = |range| !inner.text_range().contains_range(range + node.text_range().start());
        let leaves = self.uses.crossings.get(&inner).is_some_and(|crossing| !crossing.enters);
        (leaves || matches!(self.uses.others.get(&inner), Some(Use::Opened | Use::Type(_, 0))))
            && !self.uses.packages.contains_key(&inner)
            && !tokenize(&self.text[node.text_range()]).iter().any(|it| is_comment(it.kind) && is_outside(it.range))
    }

    /// `opening` has `let`s for the start of the node's body.
    pub fn children(&mut self, node: &SyntaxNode, mut opening: Vec<String>) -> Option<()> {
        if opening.is_empty() && !self.uses.around.contains(node) {
            self.keep(node.text_range());
            return Some(());
        }
        if let Some(ends) = self.uses.prefixes.get(node) {
            return self.opened_in_steps(node, ends).filter(|()| opening.is_empty());
        }
        for child in node.children_with_tokens() {
            match child.as_node() {
                None => self.keep(child.text_range()),
                Some(child) if is_body(child) => self.body(child, std::mem::take(&mut opening))?,
                Some(child) => {
                    self.node(child, is_argument(child) && self.uses.around.contains(child))?;
                    if matches!(child.kind(), Patterns | Name) && matches!(node.kind(), Abstraction | Clause | Let) {
                        opening.append(&mut self.after);
                    }
                }
            }
        }
        opening.is_empty().then_some(())
    }

    /// An expression after the `opening` `let`s, and those that it needs itself.
    pub fn body(&mut self, node: &SyntaxNode, opening: Vec<String>) -> Option<()> {
        // Beluga follows a measure only through abstractions that come first.
        let is_next = node.kind() == Abstraction && node.parent()?.kind() == Abstraction;
        if is_next && !self.uses.packages.contains_key(node) {
            return self.children(node, opening);
        }
        let outer = std::mem::replace(&mut self.before, opening);
        let rest = self.aside(|this| this.node(node, false))?;
        let lets = std::mem::replace(&mut self.before, outer);
        self.write_lets(lets, node.text_range().start());
        self.out.extend(rest);
        Some(())
    }

    /// Each gets a line if the text at `offset` starts one.
    pub fn write_lets(&mut self, lets: Vec<String>, offset: TextSize) {
        let new_line = [self.style.line_end, self.style.indentation(offset)].concat();
        let blank = if self.style.starts_line(offset) { &new_line } else { " " };
        lets.into_iter().for_each(|binding| self.write(binding + blank));
    }

    /// The family, in the place of the binders from `position` on and of the body. Their comments follow it.
    fn ty(&mut self, pi: &ast::Pi, member: Witness, position: usize) -> Option<()> {
        let replaced = suffix(pi, position)?;
        let start = replaced.start();
        if position > 0 {
            self.keep(TextRange::new(pi.range().start(), start));
            self.write(if self.text[..start.into()].ends_with(char::is_whitespace) { "" } else { " " });
        }
        let indices = self.indices.get(&member)?.iter().map(|index| self.style.spell(index));
        self.write([self.names.family.clone()].into_iter().chain(indices).collect::<Vec<_>>().join(" "));
        if self.moved_member != Some(member) {
            let new_line = [self.style.line_end, self.style.indentation(start)].concat();
            for comment in tokenize(&self.text[replaced]).into_iter().filter(|token| is_comment(token.kind)) {
                self.write(" ");
                self.keep(comment.range + start);
                self.write(if comment.kind == LineComment { &new_line } else { "" });
            }
        }
        Some(())
    }
}
