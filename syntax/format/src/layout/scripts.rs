//! Harpoon scripts, in the layout that Harpoon gives them.

use beluga_syntax::SyntaxKind::*;

use super::plain;
use crate::page::{Indent, Shift};
use crate::printer::{Gap, Printer, SPACE, TIGHT};
use crate::source::Node;

impl Printer<'_> {
    /// A subproof in braces, with what introduces it. It stays on one line if it has one and fits there.
    pub(super) fn block(&mut self, node: &Node) {
        self.group(|printer| printer.block_children(node));
    }

    fn block_children(&mut self, node: &Node) {
        let level = Indent::Margin(node.first, 0);
        self.node(&node.children[0]);
        for (previous, child) in node.pairs() {
            if node.kind == Hypothetical && matches!(previous.kind, LeftBrace | Pipe | Semicolon) {
                self.shift(previous.first, Shift::By(2, 0));
            }
            match (node.kind, previous.kind, child.kind) {
                (_, _, Hypothetical) if !self.is_frozen_within(child) => {
                    self.gap(Gap::Soft(level));
                    self.block_children(child);
                }
                (_, _, Hypothetical | Pipe | Semicolon) => self.put(Gap::Soft(level), child),
                (_, _, RightBrace) => {
                    self.gap_with(Gap::Soft(level), 0, Indent::Margin(node.first, 2));
                    self.word();
                }
                (Premise, LeftBrace, _) => self.put(Gap::Soft(self.deeper(node.first)), child),
                (_, _, Colon) => self.put(TIGHT, child),
                (Hypothetical, ..) => {
                    self.gap_with(SPACE, 0, Indent::Margin(node.first, 2));
                    self.node(child);
                }
                _ => self.put(SPACE, child),
            }
        }
    }

    /// They share one line, or each has its own.
    pub(super) fn hypotheses(&mut self, node: &Node) {
        let level = Indent::Margin(node.first, 0);
        self.group(|printer| {
            for (index, child) in node.children.iter().enumerate() {
                if index > 0 {
                    printer.gap(if child.kind == Comma { TIGHT } else { Gap::Soft(level) });
                }
                if child.kind == Binding && !child.children.is_empty() {
                    printer.binding(child, 1);
                } else {
                    printer.node(child);
                }
            }
        });
    }

    pub(super) fn step(&mut self, node: &Node) {
        let (level, deeper) = (Indent::Margin(node.first, 0), self.deeper(node.first));
        let cases = self.level_of(node.all(SplitCase).map(|case| case.first)).unwrap_or(level);
        self.word();
        for (previous, child) in node.pairs() {
            match (previous.kind, child.kind) {
                (_, SplitCase) => self.spaced_gap(Gap::Hard(cases), 1),
                (Semicolon, _) | (_, Premise) => self.spaced_gap(Gap::Hard(level), 1),
                (_, AsKeyword) if node.kind == Command => {
                    let rest = node.children.iter().skip_while(|it| it.first < child.first);
                    let name: Vec<_> = rest.take_while(|it| it.kind != Semicolon).collect();
                    self.group(|printer| {
                        printer.gap(Gap::Soft(deeper));
                        printer.word();
                        name[1..].iter().for_each(|word| printer.put(SPACE, word));
                    });
                    continue;
                }
                _ if self.has_written(child) => continue,
                _ => self.gap(plain(previous, child)),
            }
            self.node(child);
        }
    }
}
