//! Forms of LF, in and out of boxes, that Beluga's grammar lacks.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxNode, TextRange};

use super::{Review, SYNTAX, following, starts_with, token_after, up_to};

/// Whether a type ends in `type` or `ctype`.
fn is_kind(term: Option<Term>) -> bool {
    let target = |term: &Term| match term {
        Term::Parenthesized(node) => node.inner(),
        Term::Pi(node) => node.body(),
        Term::Arrows(node) if node.is_backward() => node.operands().next(),
        Term::Arrows(node) => node.operands().last(),
        _ => None,
    };
    matches!(std::iter::successors(term, target).last(), Some(Term::Universe(_)))
}

impl Review<'_> {
    pub(super) fn lf(&mut self, node: &SyntaxNode) {
        match Term::cast(node.clone()) {
            Some(Term::Lambda(lambda)) => self.lambda(&lambda),
            Some(Term::Arrows(arrows)) if arrows.is_backward() && is_kind(arrows.operands().next()) => {
                self.kind(&arrows)
            }
            Some(Term::Annotated(annotated)) if node.parent().is_some_and(|parent| parent.kind() == Entries) => {
                let subject = |term: &Term| if let Term::Annotated(inner) = term { inner.subject() } else { None };
                if let Some(Term::Path(path)) = std::iter::successors(annotated.subject(), subject).last()
                    && path.simple().is_some()
                    && starts_with(node, Identifier)
                {
                    let message = "Beluga takes `name : type` here for a declaration\nPut it in parentheses.";
                    self.warn(annotated.range(), SYNTAX, message).parenthesize(annotated.range());
                }
            }
            Some(Term::Shorthand(hat)) if starts_with(node, Hat) => {
                if let Some(comma) = token_after(node).filter(|next| next.kind() == Comma) {
                    let next = following(&comma).next().map_or(comma.text_range(), |next| next.text_range());
                    let message = "in Beluga nothing may follow `^`\nLeave it out.";
                    self.warn(hat.range(), SYNTAX, message).fix("Remove ^", [(up_to(hat.range(), next), "")]);
                }
            }
            Some(Term::Projection(projection)) => self.projection(&projection),
            Some(Term::Block(block)) => self.block(&block),
            Some(Term::Application(application)) => self.operators(&application),
            _ => {}
        }
    }

    fn lambda(&mut self, lambda: &ast::Lambda) {
        let range = lambda.range();
        let mut around = lambda.syntax().ancestors().skip(1).take_while(|node| node.text_range().end() == range.end());
        if token_after(lambda.syntax()).is_some_and(|next| matches!(next.kind(), ForwardArrow | BackwardArrow))
            && around.all(|node| node.kind() != Lambda)
        {
            let message = "in Beluga this lambda takes in the arrow after it\nPut the lambda in parentheses.";
            self.warn(range, SYNTAX, message).parenthesize(range);
        }
        if let Some(((open, close), name)) =
            lambda.token(LeftParen).zip(lambda.token(RightParen)).zip(lambda.binding().and_then(|it| it.name()))
        {
            let (binder, name) = (open.text_range().cover(close.text_range()), name.text());
            let message = format!("Beluga takes no type for the variable of a lambda\nWrite `\\{name}.`");
            self.warn(binder, "portable/annotation", message).fix("Remove the type", [(binder, name)]);
        }
    }

    fn kind(&mut self, arrows: &ast::Arrows) {
        let operand = |term: Term| match term {
            Term::Pi(_) if term.range().end() == arrows.range().end() => format!("({})", term.syntax()),
            _ => term.syntax().to_string(),
        };
        let mut operands: Vec<_> = arrows.operands().map(operand).collect();
        operands.reverse();
        let message = "Beluga takes no backward arrow in a kind\nWrite the arguments first, with `->`.";
        self.warn(arrows.range(), SYNTAX, message)
            .fix("Turn the arrows around", [(arrows.range(), operands.join(" → "))]);
    }

    fn projection(&mut self, projection: &ast::Projection) {
        let Some(Term::Closure(closure)) = projection.subject() else { return };
        let Some(subject) = closure.subject() else { return };
        let field = TextRange::new(closure.range().end(), projection.range().end());
        let substitution = TextRange::new(subject.range().end(), closure.range().end());
        let text = format!("{}{}{}", subject.syntax(), self.text[field].trim(), self.text[substitution].trim());
        let message = format!("in Beluga the projection comes before the substitution\nWrite `{text}`.");
        self.warn(projection.range(), SYNTAX, message).change(projection.range(), text);
    }

    fn block(&mut self, block: &ast::Block) {
        for name in block.fields().filter_map(|field| field.name()).filter(|name| name.text() == "_") {
            let message = "Beluga wants a name for each field of a block";
            let other = self.fresh_name("u");
            self.warn(name.range(), SYNTAX, message).change(name.range(), other);
        }
        let in_schema = block.syntax().ancestors().any(|node| node.kind() == Schema);
        let is_element = block.syntax().parent().is_some_and(|parent| parent.kind() == SchemaElement);
        let keyword = block.sole().map(|sole| up_to(block.range(), sole.range()));
        let is_misread = block.sole().is_some_and(|sole| match starts_with(sole.syntax(), LeftParen) {
            true => !in_schema && matches!(sole, Term::Application(_)),
            false => !in_schema && token_after(block.syntax()).is_some_and(|next| next.kind() == Comma),
        });
        let message = if in_schema && !is_element {
            "in Beluga `block` can only start an element of a schema\nLeave out the parentheses around it, or the `block`."
        } else if is_misread {
            "Beluga reads this as a block of several fields\nLeave out the `block`."
        } else {
            return;
        };
        let finding = self.warn(block.range(), SYNTAX, message);
        let around = block.syntax().parent().filter(|parent| parent.kind() == Parenthesized);
        match (keyword, around) {
            (Some(keyword), _) => finding.fix("Remove block", [(keyword, "")]),
            (_, Some(around)) => {
                finding.fix("Remove the parentheses", [(around.text_range(), block.syntax().to_string())])
            }
            _ => {}
        }
    }
}
