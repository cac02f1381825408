//! The style: for each kind of node, the gaps between its children.
//!
//! Each rule writes every child, whatever the children are, since generated text may land in a faulty declaration.

mod declarations;
mod expressions;
mod scripts;
mod terms;
mod types;

use beluga_syntax::SyntaxKind::{self, *};

use crate::page::Indent;
use crate::printer::{Gap, Printer, SPACE, TIGHT};
use crate::source::Node;

fn is_opener(kind: SyntaxKind) -> bool {
    matches!(kind, LeftParen | LeftBracket | LeftBrace | LeftAngle)
        || matches!(kind, HashParen | HashBracket | DollarParen | DollarBracket)
}

fn is_closer(kind: SyntaxKind) -> bool {
    matches!(kind, RightParen | RightBracket | RightBrace | RightAngle)
}

/// The gap between two children where no rule says otherwise.
fn plain(previous: &Node, next: &Node) -> Gap {
    let is_tight = is_opener(previous.kind) || is_closer(next.kind) || matches!(next.kind, Comma | Semicolon | Dot);
    if is_tight { TIGHT } else { SPACE }
}

impl Printer<'_> {
    /// Writes a node, without the gap before it.
    fn node(&mut self, node: &Node) {
        if node.children.is_empty() {
            return self.word();
        }
        match node.kind {
            _ if self.is_frozen_within(node) => self.verbatim(node),
            Error => self.verbatim(node),
            Module => self.module(node),
            LfGroup | DataGroup | FunctionGroup => self.members(node),
            Constructor | Constant => self.constructor(node, 0),
            Schema => self.schema(node),
            Typedef | Value | Query => self.definition(node),
            Path | Observation | Projection | Label => self.dotted(node),
            Parenthesized | Tuple => self.parenthesized(node, false),
            Application => self.application(node),
            Lambda => self.lambda(node),
            Closure => self.spaced(node, |_, _| TIGHT),
            Boxed => self.boxed(node),
            Binding => self.binding(node, self.habits.colon),
            Entries | Block | SchemaElement | Patterns | Annotated | Call => self.sequence(node),
            Arrows | Pi | Product => self.chain(node, None),
            Abstraction | Case | Fun => self.open(node, &|_| {}),
            Let => self.let_in(node, false),
            Clause => self.clause(node, Indent::Margin(node.first, self.habits.body)),
            Intros | SplitCase | Hypothetical | Premise => self.block(node),
            Solve | Split | Suffices | Command => self.step(node),
            MetaContext | ValueContext => self.hypotheses(node),
            _ => self.spaced(node, plain),
        }
    }

    /// Writes the children, with the gaps that a function chooses.
    fn spaced(&mut self, node: &Node, gap: impl Fn(&Node, &Node) -> Gap) {
        self.row(&node.children, gap);
    }

    fn row(&mut self, nodes: &[Node], gap: impl Fn(&Node, &Node) -> Gap) {
        for (index, node) in nodes.iter().enumerate() {
            if index > 0 {
                self.gap(gap(&nodes[index - 1], node));
            }
            self.node(node);
        }
    }

    fn put(&mut self, gap: Gap, node: &Node) {
        self.gap(gap);
        self.node(node);
    }

    /// Writes a node on the line if all of it fits there and what came from `first` on took one line.
    fn fill(&mut self, first: usize, indent: Indent, node: &Node) {
        self.group(|printer| {
            printer.gap_after(first, indent);
            printer.node(node);
        });
    }

    /// The same, but a node that the author broke stays where it starts.
    fn hug(&mut self, first: usize, indent: Indent, node: &Node) {
        if self.source.is_broken_within(node) {
            self.group(|printer| printer.gap_after(first, indent));
            self.node(node);
        } else {
            self.fill(first, indent, node);
        }
    }

    /// Whether the author broke the line on the wrong side of a token, with no comment to hold the break there.
    fn is_misbroken(&self, word: usize) -> bool {
        self.source.words[word].breaks > 0 && !self.source.words[word].is_frozen && !self.source.is_comment(word - 1)
    }
}
