//! Applications, brackets and boxes, at both levels.

use beluga_syntax::SyntaxKind::*;

use super::{is_closer, is_opener, plain};
use crate::page::{Indent, Shift};
use crate::printer::{Gap, Printer, SPACE, TIGHT};
use crate::source::Node;

/// The line is not broken after the turnstile of a context with at most this many characters.
const SHORT_CONTEXT: usize = 24;

impl Printer<'_> {
    /// A blank before a dot tells an observation from a member of a module, so it stays.
    pub(super) fn dotted(&mut self, node: &Node) {
        let source = self.source;
        let indent = self.deeper(node.first);
        self.spaced(node, |previous, next| match source.blank(next.first) {
            "" if next.first == previous.last + 1 => TIGHT,
            _ if next.kind == Dot => Gap::Kept(indent),
            _ => SPACE,
        });
    }

    /// Fixity is declared in other files, so this goes by the look of a name.
    fn is_symbol(&self, node: &Node) -> bool {
        let is_mark = |letter: char| !letter.is_alphanumeric();
        node.kind == Path && node.children.is_empty() && self.source.spelling(node.first).chars().all(is_mark)
    }

    /// It is broken before an operator if that will do, and otherwise between arguments.
    pub(super) fn application(&mut self, node: &Node) {
        let has_operators = !self.is_symbol(&node.children[0]);
        let is_joined = |_: &Node, next: &Node| !has_operators || !self.is_symbol(next) || next.last == node.last;
        let segments: Vec<_> = node.children.chunk_by(is_joined).collect();
        self.node(&segments[0][0]);
        self.arguments(segments[0], node);
        for (previous, segment) in segments.iter().zip(&segments[1..]) {
            self.group(|printer| {
                let indent = Indent::Hanging(node.first, printer.habits.step);
                printer.gap_after(previous[0].first, indent);
                printer.word();
                if let Some(head) = segment.get(1) {
                    printer.put(Gap::Kept(indent), head);
                    printer.arguments(&segment[1..], node);
                }
            });
        }
    }

    /// Writes all of some atoms but the first.
    fn arguments(&mut self, atoms: &[Node], application: &Node) {
        let indent = self.deeper(atoms[0].first);
        // The lines of a last argument must not pass for further arguments.
        let is_simple = atoms[..atoms.len() - 1].iter().all(|atom| atom.children.is_empty());
        let is_scope = |atom: &Node| matches!(atom.bare().kind, Lambda | Abstraction | Case | Fun | Let);
        for (previous, atom) in atoms.iter().zip(&atoms[1..]) {
            if atom.last < application.last || !(is_simple || is_scope(atom)) {
                self.fill(previous.first, indent, atom);
            } else if self.goes_on(atoms, atom.bare()) {
                self.group(|printer| printer.gap_after(previous.first, indent));
                self.node(atom);
            } else {
                self.hug(previous.first, indent, atom);
            }
        }
    }

    /// Whether a last argument is the rest of a numeral, or too long for any line and the rest of a list or a
    /// binder's scope. Each would otherwise take a line and a level of indentation.
    fn goes_on(&self, atoms: &[Node], last: &Node) -> bool {
        let head = |node: &Node| self.source.spelling(node.first);
        let repeats = last.kind == Application && head(last) == head(&atoms[0]);
        (repeats && atoms.len() == 2) || ((repeats || last.kind == Lambda) && self.source.is_longer(last, self.width))
    }

    pub(super) fn lambda(&mut self, node: &Node) {
        self.word();
        for (previous, child) in node.pairs() {
            if previous.kind == Dot {
                self.group(|printer| printer.gap(Gap::Soft(printer.deeper(node.first))));
                self.node(child);
            } else {
                self.put(TIGHT, child);
            }
        }
    }

    /// Parentheses or a tuple. Those around the body of a branch or a function add no indentation.
    pub(super) fn parenthesized(&mut self, node: &Node, is_body: bool) {
        let step = if is_body { 0 } else { self.habits.step };
        let inner = node.children.get(1).unwrap_or(node);
        self.shift(
            node.first,
            match inner.kind {
                _ if node.kind == Tuple => Shift::By(1, self.habits.step),
                Arrows | Pi | Product => Shift::By(1, 0),
                Let => Shift::By(1, step),
                Abstraction => Shift::By(self.habits.step, step),
                Case | Fun => Shift::By(0, step),
                _ => Shift::None,
            },
        );
        self.shift(node.last, Shift::Back(node.first));
        self.word();
        let indent = Indent::Margin(inner.first, 0);
        let mut start = inner.first;
        for (previous, child) in node.pairs() {
            match previous.kind {
                Comma | Semicolon if self.is_misbroken(previous.first) => self.put(Gap::Hard(indent), child),
                Comma | Semicolon => self.fill(start, indent, child),
                _ if is_closer(child.kind) => {
                    self.gap_with(TIGHT, 0, Indent::Margin(node.first, 0));
                    self.word();
                }
                _ => self.put(plain(previous, child), child),
            }
            if matches!(previous.kind, Comma | Semicolon) {
                start = child.first;
            }
        }
    }

    pub(super) fn boxed(&mut self, node: &Node) {
        let indent = self.deeper(node.first);
        let is_short =
            !node.children.get(1).is_some_and(|it| it.kind == Entries && self.source.is_longer(it, SHORT_CONTEXT));
        self.word();
        for (previous, child) in node.pairs() {
            match (previous.kind, child.kind) {
                (opener, Turnstile | TurnstileHash) if is_opener(opener) => {
                    self.put(Gap::Blanks(self.habits.turnstile), child);
                }
                (_, Turnstile | TurnstileHash) => self.put(Gap::Kept(indent), child),
                (Turnstile | TurnstileHash, closer) if is_closer(closer) => self.put(SPACE, child),
                (Turnstile | TurnstileHash, _) if is_short || self.source.is_broken_before(previous.first) => {
                    self.group(|printer| printer.gap(Gap::Soft(indent)));
                    self.node(child);
                }
                (Turnstile | TurnstileHash, _) => self.hug(previous.first, indent, child),
                _ => self.put(plain(previous, child), child),
            }
        }
    }

    /// `x:A`, with some blanks on each side of the colon.
    pub(super) fn binding(&mut self, node: &Node, blanks: usize) {
        let (source, indent) = (self.source, self.deeper(node.first));
        self.spaced(node, |previous, next| match previous.kind {
            Colon if source.is_broken_before(next.first) => Gap::Kept(indent),
            _ => Gap::Blanks(blanks),
        });
    }

    /// Children that fill their lines: the entries of a context, the fields of a block, the parts of a pattern.
    pub(super) fn sequence(&mut self, node: &Node) {
        let indent = self.deeper(node.first);
        let mut pieces = Vec::new();
        let mut rest = &node.children[..];
        while !rest.is_empty() {
            let length = match rest[0].kind {
                LeftBrace => rest.iter().position(|it| it.kind == RightBrace).map_or(1, |closer| closer + 1),
                Colon => rest.len().min(2),
                _ => 1,
            };
            pieces.push(&rest[..length]);
            rest = &rest[length..];
        }
        self.row(pieces[0], plain);
        let mut start = node.first;
        for (previous, &piece) in pieces.iter().zip(&pieces[1..]) {
            let last = &previous[previous.len() - 1];
            let is_bound = matches!(last.kind, SomeKeyword | BlockKeyword);
            match plain(last, &piece[0]) {
                Gap::Blanks(1) if !is_bound => self.group(|printer| {
                    let is_moved = match piece {
                        [colon, annotation] if colon.kind == Colon => printer.is_misbroken(annotation.first),
                        _ => last.kind == Comma && printer.is_misbroken(last.first),
                    };
                    let is_level = node.kind == Patterns && last.kind == RightBrace;
                    let indent = if is_level { Indent::Hanging(node.first, printer.habits.step) } else { indent };
                    if is_moved {
                        printer.gap(Gap::Hard(indent))
                    } else {
                        printer.gap_after(start, indent)
                    }
                    printer.row(piece, plain);
                }),
                gap => {
                    self.gap(gap);
                    self.row(piece, plain);
                }
            }
            if piece[0].kind != Comma {
                start = piece[0].first;
            }
        }
    }
}
