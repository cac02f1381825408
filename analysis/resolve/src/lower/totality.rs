//! Totality annotations and their measures.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxToken};
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::hir::{Declared, LocalId, LocalKind, Measure, Name, Span, Totality};
use crate::index::Target;
use crate::names::ANONYMOUS;

/// The named arguments of the call in a measure, with their positions.
type Arguments = FxHashMap<Name, (LocalId, u32)>;

impl Lowerer<'_> {
    pub(super) fn totality(&mut self, node: Option<ast::Totality>, function: &Declared) -> Totality {
        let Some(node) = node else { return Totality::Partial };
        let span = self.span(&node);
        if node.token(SyntaxKind::TrustKeyword).is_some() {
            return Totality::Trusted(span);
        }
        let errors = self.diagnostics.len();
        let call = node.call().map(|call| self.call(&call, function));
        let mut components = Vec::new();
        if let Some(order) = node.order() {
            self.flatten(&order, &mut components);
        }
        let measure = match (components.first(), call) {
            (None, _) => Measure::None,
            (Some(_), Some((arguments, count))) => {
                let components = components.iter().filter_map(|token| self.named_component(token, &arguments));
                Measure::Named { components: components.collect(), arguments: count }
            }
            (Some(_), None) => Measure::Numeric(
                components.iter().filter_map(|token| self.numeric_component(token, function)).collect(),
            ),
        };
        let is_faulty = self.diagnostics.len() > errors || !node.is_complete();
        Totality::Total(span, if is_faulty { Measure::Error } else { measure })
    }

    fn call(&mut self, node: &ast::Call, function: &Declared) -> (Arguments, u32) {
        if let Some(path) = node.function() {
            let span = self.span(&path);
            if path.simple() == Some(&function.name) {
                self.occurs(span.start, Target::Declaration(function.id), false);
            } else if function.name != ANONYMOUS {
                let message = format!("this measure is for `{}`, but names `{}`", function.name, path.syntax());
                self.error(span, "scope/measure-function", message);
                self.suggestions.push((span, vec![function.name.clone()]));
            }
        }
        let (mut arguments, mut count) = (Arguments::default(), 0);
        for name in node.arguments() {
            if name.text() != ANONYMOUS {
                let local = self.new_local(name.text(), self.span(&name), LocalKind::Value);
                arguments.entry(name.text().into()).or_insert((local, count));
            }
            count += 1;
        }
        (arguments, count)
    }

    fn flatten(&mut self, order: &ast::Order, components: &mut Vec<SyntaxToken>) {
        match order.tokens().next() {
            Some(open) if open.kind() == SyntaxKind::LeftBracket => {
                let message = "Beluga has no simultaneous orders\nWrite a lexicographic order, `{a b}`, instead.";
                self.error(self.span(order), "syntax/malformed-measure", message);
            }
            Some(open) if open.kind() == SyntaxKind::LeftBrace => {
                order.components().for_each(|component| self.flatten(&component, components));
            }
            token => components.extend(token),
        }
    }

    fn named_component(&mut self, token: &SyntaxToken, arguments: &Arguments) -> Option<(Span, Name, u32)> {
        let (span, name) = (self.span_of(token.text_range()), token.text());
        if let Some(&(local, position)) = arguments.get(name) {
            self.occurs(span.start, Target::Local(local), false);
            return Some((span, name.into(), position));
        } else if token.kind() == SyntaxKind::Integer {
            let message = "a measure by position has no call after it\nName the argument, or remove the call.";
            self.error(span, "syntax/malformed-measure", message);
        } else {
            self.error(span, "scope/measure-argument", format!("`{name}` is not among the arguments that follow"));
        }
        None
    }

    fn numeric_component(&mut self, token: &SyntaxToken, function: &Declared) -> Option<(Span, u32)> {
        let (span, name) = (self.span_of(token.text_range()), token.text());
        if token.kind() == SyntaxKind::Integer {
            return Some((span, self.position(token)?));
        }
        let message = format!(
            "a named measure needs a call that says which argument `{name}` is\n\
             Write `/ total {name} ({} _ {name}) /`, with one `_` for each earlier argument, implicit or not.",
            function.name
        );
        self.error(span, "syntax/malformed-measure", message);
        None
    }

    /// A position, which is counted from 1.
    pub(super) fn position(&mut self, number: &SyntaxToken) -> Option<u32> {
        let position = number.text().parse().ok().filter(|&position| position > 0);
        if position.is_none() {
            let message = format!("there is no position {}\nPositions are counted from 1.", number.text());
            self.error(self.span_of(number.text_range()), "syntax/invalid-position", message);
        }
        position
    }
}
