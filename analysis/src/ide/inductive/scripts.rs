//! Commands of a script that open a value. No command can match, so they and what follows become one `solve`.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange};

use super::emitter::Emitter;
use super::uses::Use;

impl Emitter<'_> {
    /// A command and the rest of its script. If `is_solving`, they are to be an expression.
    pub(super) fn command(&mut self, node: &SyntaxNode, is_solving: bool) -> Option<()> {
        if !is_solving && !self.uses.around.contains(node) {
            self.keep(node.text_range());
            return Some(());
        }
        let command = ast::Command::cast(node.clone())?;
        let (value, binder, rest) = (command.value()?, command.binder()?, command.rest()?);
        let (start, end) = (node.text_range().start(), value.range().end());
        let rewritten = self.aside(|this| this.node(value.syntax(), false))?;
        let is_named = matches!(self.uses.others.get(binder.syntax()), Some(Use::Named));
        let is_unboxed = matches!(self.uses.others.get(node), Some(Use::Unboxed));
        if !(is_solving || is_named || is_unboxed) && self.before.is_empty() {
            self.keep(TextRange::new(start, value.range().start()));
            self.out.extend(rewritten);
            self.keep(TextRange::new(end, rest.range().start()));
            return self.node(rest.syntax(), false);
        }

        let unboxes =
            command.tokens().any(|it| matches!(it.text(), "unbox" | "unboxed" | "strengthen" | "strengthened"));
        let own =
            if unboxes { self.style.spell(&format!("[_ ⊢ {}]", binder.text())) } else { binder.text().to_owned() };
        let pattern = match (is_named, is_unboxed) {
            (true, _) => self.opening(binder.syntax()),
            (_, true) => self.applied(&[own], true),
            _ => own,
        };
        self.write(if is_solving { "" } else { "solve " });
        let (before, after) = (std::mem::take(&mut self.before), std::mem::take(&mut self.after));
        self.write_lets(before, start);
        self.write(format!("let {pattern} ="));
        self.gap(start, value.range().start(), " ");
        self.out.extend(rewritten);
        let semicolon = command.token(Semicolon)?.text_range();
        self.gap(end, semicolon.start(), "");
        self.write(" in");
        self.gap(semicolon.start(), rest.range().start(), " ");
        self.write_lets(after, rest.range().start());
        self.as_expression(&rest)
    }

    /// It is `None` for a script that restates its hypotheses.
    fn as_expression(&mut self, proof: &ast::Proof) -> Option<()> {
        match proof {
            ast::Proof::Command(command) => self.command(command.syntax(), true),
            ast::Proof::Solve(solve) => {
                let solution = solve.expression()?;
                self.gap(solve.range().start(), solution.range().start(), "");
                self.body(solution.syntax(), Vec::new())
            }
            ast::Proof::Split(split) if split.cases().next().is_some() => None,
            ast::Proof::Hole(_) | ast::Proof::Split(_) => self.body(proof.syntax(), Vec::new()),
            ast::Proof::Intros(_) | ast::Proof::Suffices(_) => None,
        }
    }
}
