//! Function types, products and their binders, at both levels.

use beluga_syntax::SyntaxKind::*;

use super::plain;
use crate::page::{Indent, Shift};
use crate::printer::{Gap, Printer, SPACE};
use crate::source::Node;

/// A binder with its brackets, an operand, or an operator.
type Link<'n> = &'n [Node];

fn is_operator(link: Link) -> bool {
    matches!(link[0].kind, ForwardArrow | BackwardArrow | Star)
}

/// Takes a type apart along its right side.
fn links<'n>(node: &'n Node, found: &mut Vec<Link<'n>>) {
    let is_closer = |child: &Node| super::is_closer(child.kind);
    let last = if node.kind == Pi { node.children.iter().rposition(is_closer) } else { None };
    let (binders, rest) = node.children.split_at(last.map_or(0, |closer| closer + 1));
    found.extend(binders.split_inclusive(is_closer));
    for child in rest {
        // An existential type is an operand, so that its body is indented under it.
        let is_link = matches!(child.kind, Arrows | Pi | Product)
            && child.children.first().is_some_and(|first| child.kind != Pi || first.kind != Identifier);
        if is_link && (child.kind != Product || node.kind == Pi || child.last == node.last) {
            links(child, found);
        } else {
            found.push(std::slice::from_ref(child));
        }
    }
}

impl Printer<'_> {
    /// A type that is broken before its arrows, which go at some indentation or else hang from its start.
    pub(super) fn chain(&mut self, node: &Node, arrows: Option<Indent>) {
        self.chain_from(node, arrows, None);
    }

    /// The same after a colon, which ends the line if the first operand does not fit after it.
    pub(super) fn chain_after(&mut self, colon: usize, indent: Indent, node: &Node) {
        self.chain_from(node, None, Some((colon, indent)));
    }

    fn chain_from(&mut self, node: &Node, arrows: Option<Indent>, colon: Option<(usize, Indent)>) {
        let mut all = Vec::new();
        links(node, &mut all);
        let hanging = Indent::Hanging(node.first, self.habits.step);
        // An arrow cannot pass a comment, such as the line of an inference rule. Then all of them end their lines.
        let trails = all.iter().zip(&all[1..]).any(|(link, next)| {
            is_operator(link)
                && self.source.is_comment(link[0].first + 1)
                && self.source.is_broken_before(next[0].first)
        });
        let mut start = node.first;
        for segment in all.chunk_by(|_, next| !is_operator(next)) {
            match (segment, colon) {
                ([operator, rest @ ..], _) if is_operator(operator) && operator[0].first > node.first => {
                    if trails {
                        self.put(Gap::Kept(arrows.unwrap_or(hanging)), &operator[0]);
                    }
                    self.group(|printer| {
                        if !trails {
                            printer.operator(start, arrows.unwrap_or(hanging), &operator[0]);
                        }
                        if let Some(first) = rest.first() {
                            printer.gap(if trails { Gap::Soft(hanging) } else { SPACE });
                            printer.link(first);
                            printer.links(rest, Indent::Hanging(first[0].first, printer.habits.step));
                        }
                    });
                }
                (_, Some((colon, indent))) => {
                    match segment[0] {
                        [operand] => self.hug(colon, indent, operand),
                        binder => self.group(|printer| {
                            printer.gap(Gap::Soft(indent));
                            printer.link(binder);
                        }),
                    }
                    self.links(segment, hanging);
                }
                (_, None) => {
                    self.link(segment[0]);
                    self.links(segment, hanging);
                }
            }
            start = segment[segment.len() - 1][0].first;
        }
    }

    fn link(&mut self, link: Link) {
        self.row(link, plain);
    }

    /// Writes all the links of a segment but the first.
    fn links(&mut self, segment: &[Link], indent: Indent) {
        for (previous, link) in segment.iter().zip(&segment[1..]) {
            self.group(|printer| {
                printer.gap_after(previous[0].first, indent);
                printer.link(link);
            });
        }
    }

    /// Writes an operator that starts a line if its group is broken, or if the author broke the line next to it.
    pub(super) fn operator(&mut self, previous: usize, indent: Indent, operator: &Node) {
        self.shift(operator.first, Shift::By(self.source.width(operator.first) + 1, 0));
        if self.is_misbroken(operator.first + 1) && !self.source.is_comment(operator.first + 1) {
            self.gap(Gap::Hard(indent));
        } else {
            self.gap_after(previous, indent);
        }
        self.node(operator);
    }
}
