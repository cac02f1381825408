//! Files, modules and declarations.

use beluga_syntax::SyntaxKind::*;

use super::plain;
use crate::page::{Indent, Page, Shift};
use crate::printer::{Gap, Printer, SPACE, TIGHT};
use crate::source::Node;

/// How many empty lines may part two declarations.
const EMPTY_LINES: usize = 2;
/// The colon after a longer name is not aligned with others, and the type does not hang from it.
const LONGEST_NAME: usize = 20;

/// The word that starts the last branch, if an expression ends with branches.
fn last_branch(node: &Node) -> Option<usize> {
    match (node.kind, &node.children[..]) {
        (Case | Fun | Family, [.., pipe, _]) if pipe.kind == Pipe => Some(pipe.first),
        (Case | Fun | Family, [.., last]) if matches!(last.kind, Clause | Constructor) => Some(last.first),
        (Intros | Split | SplitCase | Suffices, [.., last]) if matches!(last.kind, Hypothetical | Premise) => {
            Some(last.last)
        }
        (Function | Abstraction | Let | Command | Split, [.., last]) => last_branch(last),
        _ => None,
    }
}

impl Printer<'_> {
    pub(crate) fn end_of_file(&mut self) {
        self.spaced_gap(Gap::Hard(Indent::Fixed(0)), EMPTY_LINES);
    }

    /// One declaration, or old-style constants whose colons are aligned.
    pub(crate) fn run(&mut self, items: &[Node], indent: Indent) {
        for (item, column) in items.iter().zip(self.name_columns(items)) {
            self.spaced_gap(Gap::Hard(indent), EMPTY_LINES);
            if item.kind == Constant { self.constructor(item, column) } else { self.node(item) }
        }
    }

    pub(super) fn module(&mut self, node: &Node) {
        let start = node.children.iter().position(|child| child.kind == StructKeyword).map_or(1, |at| at + 1);
        let (header, rest) = node.children.split_at(start);
        let (items, ending) = rest.split_at(rest.iter().position(|it| it.kind == EndKeyword).unwrap_or(rest.len()));
        self.row(header, plain);
        self.source.runs(items).for_each(|run| self.run(run, self.deeper(node.first)));
        if !ending.is_empty() {
            let level = Indent::Margin(node.first, 0);
            let gap = if items.is_empty() { Gap::Kept(level) } else { Gap::Hard(level) };
            self.gap_with(gap, 1, self.deeper(node.first));
            self.row(ending, plain);
        }
    }

    /// Families or functions, joined by `and`.
    pub(super) fn members(&mut self, node: &Node) {
        let level = Indent::Margin(node.first, 0);
        self.member(&node.children[0], level);
        for (previous, child) in node.pairs() {
            match child.kind {
                AndKeyword => self.spaced_gap(Gap::Hard(level), 1),
                Semicolon => self.ending(previous, child, level),
                _ => self.gap_with(SPACE, 0, level),
            }
            self.member(child, level);
        }
    }

    fn member(&mut self, node: &Node, level: Indent) {
        match node.kind {
            _ if self.is_frozen_within(node) => self.node(node),
            Family => self.group(|printer| printer.family(node, level)),
            Function => self.group(|printer| printer.function(node, level)),
            _ => self.node(node),
        }
    }

    /// The gap before a final `;`. After branches that have lines of their own it has one too, unless a comment on the
    /// last branch follows it.
    fn ending(&mut self, last: &Node, semicolon: &Node, level: Indent) {
        let (source, next) = (self.source, semicolon.last + 1);
        let is_empty = matches!(source.words[last.last].kind, Equals | Pipe);
        let usual = if is_empty || source.is_broken_before(semicolon.first) { Gap::Kept(level) } else { TIGHT };
        let has_remark = source.is_comment(next) && source.words[next].breaks == 0;
        match last_branch(last).filter(|_| !has_remark) {
            Some(word) => {
                let starts_line = move |page: &Page| page.place(word).is_some_and(|place| place.breaks > 0);
                self.gap_if(starts_line, Gap::Hard(level), usual);
            }
            None => self.gap(usual),
        }
    }

    /// Writes the children up to the first `=`, and gives the rest.
    fn header<'n>(&mut self, node: &'n Node) -> &'n [Node] {
        let end = node.children.iter().position(|child| child.kind == Equals).map_or(node.children.len(), |at| at + 1);
        let (header, rest) = node.children.split_at(end);
        self.node(&header[0]);
        for (previous, child) in header.iter().zip(&header[1..]) {
            match previous.kind {
                Colon => self.classifier(previous, self.deeper(node.first), child),
                _ => self.put(plain(previous, child), child),
            }
        }
        rest
    }

    /// The type after the colon of a declaration.
    fn classifier(&mut self, colon: &Node, indent: Indent, node: &Node) {
        if self.is_misbroken(colon.first) {
            self.put(Gap::Hard(indent), node);
        } else if matches!(node.kind, Arrows | Pi | Product) && !self.is_frozen_within(node) {
            self.chain_after(colon.first, indent, node);
        } else {
            self.hug(colon.first, indent, node);
        }
    }

    fn family(&mut self, node: &Node, level: Indent) {
        let rest = self.header(node);
        let level = self.level_of(node.all(Pipe).map(|pipe| pipe.first)).unwrap_or(level);
        let line = if node.all(Constructor).count() > 1 { Gap::Hard } else { Gap::Soft };
        for (index, (child, column)) in rest.iter().zip(self.name_columns(rest)).enumerate() {
            match child.kind {
                Pipe => {
                    self.shift(child.first, Shift::By(2, 0));
                    self.spaced_gap(line(level), 1);
                }
                _ if index == 0 => self.spaced_gap(line(Indent::Margin(node.first, 2)), 1),
                _ => self.gap(SPACE),
            }
            if child.kind == Constructor { self.constructor(child, column) } else { self.node(child) }
        }
    }

    /// The width of the name of a constructor, if its type starts on the same line and hangs from the colon.
    fn hanging_name(&self, node: &Node) -> Option<usize> {
        let [name, colon, classifier, ..] = &node.children[..] else { return None };
        let is_plain = name.kind == Name && colon.kind == Colon && classifier.first == name.first + 2;
        let width = self.source.width(name.first);
        let is_broken = self.source.words[classifier.first].breaks > 0;
        (is_plain && !is_broken && width <= LONGEST_NAME.min(self.width / 4)).then_some(width)
    }

    /// For each of some constructors, the width to which its name is padded. One whose type does not hang from its colon
    /// parts those before it from those after it.
    fn name_columns(&self, nodes: &[Node]) -> Vec<usize> {
        let names = nodes.iter().map(|node| if node.kind == Pipe { Some(0) } else { self.hanging_name(node) });
        let names: Vec<_> = names.collect();
        let runs = names.chunk_by(|previous, next| previous.is_some() && next.is_some());
        runs.flat_map(|run| std::iter::repeat_n(run.iter().flatten().copied().max().unwrap_or(0), run.len())).collect()
    }

    /// A constructor, a destructor or an old-style constant.
    pub(super) fn constructor(&mut self, node: &Node, column: usize) {
        if self.is_frozen_within(node) {
            return self.verbatim(node);
        }
        let name = self.hanging_name(node);
        let below = if node.kind == Constant { self.deeper(node.first) } else { Indent::Margin(node.first, 0) };
        self.node(&node.children[0]);
        for (previous, child) in node.pairs() {
            match (previous.kind, child.kind, name) {
                (_, Colon, Some(name)) => {
                    self.shift(child.first, Shift::Align(2));
                    self.put(Gap::Blanks(column.saturating_sub(name) + 1), child);
                }
                (Colon, Arrows | Pi | Product, Some(_)) if !self.is_frozen_within(child) => {
                    self.gap(SPACE);
                    self.chain(child, Some(Indent::Under(previous.first)));
                }
                (Colon, _, Some(_)) => self.put(SPACE, child),
                (Colon, _, None) if self.source.is_broken_before(child.first) => self.put(Gap::Kept(below), child),
                (Colon, _, None) => self.classifier(previous, below, child),
                (DoubleColon, ..) => self.hug(previous.first, self.deeper(node.first), child),
                (_, DoubleColon, _) => self.put(Gap::Kept(self.deeper(node.first)), child),
                _ => self.put(plain(previous, child), child),
            }
        }
    }

    fn function(&mut self, node: &Node, level: Indent) {
        let rest = self.header(node);
        let level = self.level_of(rest.iter().map(|child| child.first)).unwrap_or(level);
        for child in rest {
            self.spaced_gap(Gap::Soft(level), usize::from(child.kind != Totality));
            self.body_node(child);
        }
    }

    /// A `typedef`, a top-level `let` or a query.
    pub(super) fn definition(&mut self, node: &Node) {
        let rest = self.header(node);
        let mut previous = &node.children[node.children.len() - rest.len() - 1];
        for child in rest {
            match child.kind {
                Semicolon => {
                    self.ending(previous, child, Indent::Margin(node.first, 0));
                    self.word();
                }
                _ if previous.kind == Equals => {
                    self.shift(previous.first, Shift::By(0, self.habits.step));
                    self.value(node.first, previous, self.deeper(node.first), child);
                }
                _ => self.put(SPACE, child),
            }
            previous = child;
        }
    }

    pub(super) fn schema(&mut self, node: &Node) {
        let rest = self.header(node);
        let (indent, mut start) = (self.deeper(node.first), node.first);
        for element in rest.chunk_by(|previous, _| previous.kind == Plus) {
            match element {
                [plus, element] if plus.kind == Plus => self.group(|printer| {
                    printer.operator(start, indent, plus);
                    printer.put(SPACE, element);
                }),
                [semicolon] if semicolon.kind == Semicolon => self.put(TIGHT, semicolon),
                _ => element.iter().for_each(|child| self.hug(start, indent, child)),
            }
            start = element[0].first;
        }
    }
}
