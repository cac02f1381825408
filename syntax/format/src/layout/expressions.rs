//! Functions, matches and `let`.

use beluga_syntax::SyntaxKind::*;

use super::plain;
use crate::page::{Indent, Shift};
use crate::printer::{Gap, Printer, SPACE};
use crate::source::Node;

/// Whether an expression starts with a short head, which may end the line of what it is the body of.
fn has_head(node: &Node) -> bool {
    matches!(node.kind, Abstraction | Case | Fun) && !node.children.is_empty()
}

impl Printer<'_> {
    /// An expression that has a head. The `gap` before it breaks if the head does not fit.
    pub(super) fn open(&mut self, node: &Node, gap: &dyn Fn(&mut Self)) {
        let is_last = |child: &Node| matches!(child.kind, ThickArrow | OfKeyword | FunKeyword);
        let end = node.children.iter().position(is_last).map_or(node.children.len(), |at| at + 1);
        let end = end + usize::from(node.children.get(end).is_some_and(|it| it.kind == PragmaKeyword));
        let (head, rest) = node.children.split_at(end);
        if node.kind != Abstraction {
            self.shift(node.first, Shift::By(self.habits.step, self.habits.step));
        }
        self.group(|printer| {
            gap(printer);
            printer.word();
            for (index, (previous, child)) in head.iter().zip(&head[1..]).enumerate() {
                match child.kind {
                    Name if index > 0 => printer.fill(previous.first, printer.deeper(node.first), child),
                    _ => printer.put(plain(previous, child), child),
                }
            }
        });
        if node.kind == Abstraction {
            rest.iter().for_each(|body| self.body(node.first, Indent::Margin(node.first, 0), body));
        } else {
            self.branches(node, rest);
        }
    }

    /// What follows a `⇒`. It starts a line if the words from `first` on take several.
    fn body(&mut self, first: usize, indent: Indent, node: &Node) {
        let (source, arrow) = (self.source, self.source.comments_before(node.first).start - 1);
        let is_broken = source.is_broken_before(node.first) || self.is_misbroken(arrow);
        let gap = move |printer: &mut Self| {
            if is_broken { printer.spaced_gap(Gap::Hard(indent), 1) } else { printer.gap_after(first, indent) }
        };
        match &node.children[..] {
            _ if self.is_frozen_within(node) => {}
            _ if has_head(node) => return self.open(node, &gap),
            [_, inner, _] if node.kind == Parenthesized && has_head(inner) => {
                self.group(gap);
                return self.parenthesized(node, true);
            }
            _ => {}
        }
        self.group(|printer| {
            gap(printer);
            printer.body_node(node);
        });
    }

    pub(super) fn body_node(&mut self, node: &Node) {
        if node.kind == Parenthesized && !self.is_frozen_within(node) {
            self.parenthesized(node, true)
        } else {
            self.node(node)
        }
    }

    fn branches(&mut self, node: &Node, branches: &[Node]) {
        let is_alone = node.all(Clause).count() == 1;
        let step = self.habits.branch[usize::from(self.branch_depth > 0)];
        // The margin of a branch's own line is indented already.
        let step = if step > 0 && self.source.before(node.first).trim_start().starts_with('|') { 0 } else { step };
        let level = self.level_of(node.all(Pipe).map(|pipe| pipe.first)).unwrap_or(Indent::Margin(node.first, step));
        self.branch_depth += 1;
        for branch in branches.chunk_by(|previous, next| previous.kind == Pipe && next.kind != Pipe) {
            let (start, last) = (&branch[0], &branch[branch.len() - 1]);
            // The pattern of a first branch without a `|` is where it would be with one.
            let indent = if start.kind == Pipe { level } else { Indent::Margin(node.first, step + 2) };
            let write = |printer: &mut Self, gap: Gap| {
                printer.spaced_gap(gap, 1);
                if start.kind == Pipe {
                    printer.shift(start.first, Shift::By(printer.habits.body, 0));
                    printer.word();
                    if branch.len() == 1 {
                        return;
                    }
                    printer.gap(SPACE);
                }
                let shares_line = is_alone && start.kind != Pipe && !printer.source.is_broken_before(start.first);
                let body = Indent::Margin(if shares_line { node.first } else { start.first }, printer.habits.body);
                if last.kind == Clause { printer.clause(last, body) } else { printer.node(last) }
            };
            match start.kind {
                _ if !is_alone => write(self, Gap::Hard(indent)),
                Pipe => self.group(|printer| write(printer, Gap::Soft(indent))),
                _ => write(self, Gap::Kept(indent)),
            }
        }
        self.branch_depth -= 1;
    }

    pub(super) fn clause(&mut self, node: &Node, indent: Indent) {
        match &node.children[..] {
            [patterns, arrow, body] if arrow.kind == ThickArrow && !self.is_frozen_within(node) => {
                self.node(patterns);
                self.put(SPACE, arrow);
                self.body(patterns.first, indent, body);
            }
            _ => self.verbatim(node),
        }
    }

    /// What follows the `=` of a `let` that starts with the word `first`.
    pub(super) fn value(&mut self, first: usize, equals: &Node, indent: Indent, node: &Node) {
        if self.is_misbroken(equals.first) {
            self.put(Gap::Hard(indent), node);
        } else if has_head(node) && !self.is_frozen_within(node) {
            self.open(node, &|printer| printer.gap_after(first, indent));
        } else {
            self.hug(first, indent, node);
        }
    }

    /// A `let` shares a line with its body only if it is not one of several.
    pub(super) fn let_in(&mut self, node: &Node, follows_let: bool) {
        let [keyword, patterns, equals, value, closer, body] = &node.children[..] else {
            return self.spaced(node, |_, _| Gap::Kept(Indent::Margin(node.first, 0)));
        };
        let level = Indent::Margin(keyword.first, 0);
        self.shift(keyword.first, Shift::By(self.habits.step, self.habits.step));
        self.shift(closer.first, Shift::Back(keyword.first));
        self.group(|printer| {
            printer.node(keyword);
            printer.put(SPACE, patterns);
            printer.put(SPACE, equals);
            printer.value(keyword.first, equals, printer.deeper(keyword.first), value);
            // After branches, an `in` at the end of the last one is easily missed.
            let stands_alone = has_head(value.bare()) || value.bare().kind == Let;
            printer.gap_with(if stands_alone { Gap::Kept(level) } else { SPACE }, 0, level);
            printer.node(closer);
            let is_broken = follows_let || body.kind == Let || printer.is_misbroken(closer.first);
            printer.spaced_gap(if is_broken { Gap::Hard(level) } else { Gap::Soft(level) }, 1);
            match body.kind {
                _ if printer.is_frozen_within(body) => printer.node(body),
                Let => printer.let_in(body, true),
                _ => printer.node(body),
            }
        });
    }
}
