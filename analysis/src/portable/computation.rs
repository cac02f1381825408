//! Computation-level types, expressions and scripts that Beluga cannot parse, or fails on whatever their types.

use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxNode, TextRange};

use super::level::{Level, level};
use super::{Review, SYNTAX, starts_with, token_after, up_to};
use crate::forms::without_parentheses;

/// Whether a node is an operand of such a node, and not the first.
fn is_later_operand(node: &SyntaxNode, kind: SyntaxKind) -> bool {
    node.prev_sibling().is_some() && node.parent().is_some_and(|parent| parent.kind() == kind)
}

/// Whether no arrow, `*` or head comes before a node in the type that it is part of.
fn starts_type(node: &SyntaxNode) -> bool {
    let is_operand =
        |node: &SyntaxNode| node.parent().is_some_and(|it| matches!(it.kind(), Application | Product | Arrows));
    node.ancestors().take_while(is_operand).all(|operand| operand.prev_sibling().is_none())
}

impl Review<'_> {
    pub(super) fn computation(&mut self, node: &SyntaxNode) {
        let range = node.text_range();
        match Term::cast(node.clone()) {
            Some(Term::Pi(pi)) => self.quantifier(&pi),
            Some(Term::Parenthesized(outer)) => {
                if let Some(Term::Path(path)) = outer.inner()
                    && let Some(name) = path.simple()
                    && starts_type(node)
                    && level(node) == Level::Type
                {
                    let message =
                        format!("Beluga takes `({name})` at the start of a type for a binder\nWrite `{name}`.");
                    self.warn(range, SYNTAX, message).fix("Remove the parentheses", [(range, name)]);
                }
            }
            Some(Term::Wildcard(_)) if level(node) == Level::Type => {
                let message = "Beluga takes no bare `_` for an index\nPut it in a box, as in `[g |- _]` or `[_]`.";
                self.warn(range, SYNTAX, message);
            }
            Some(Term::Boxed(boxed)) if starts_with(node, DollarParen) && level(node) != Level::Type => {
                let brackets = boxed.token(DollarParen).into_iter().chain(boxed.token(RightParen));
                let message = "Beluga takes `$( ... )` only in a type\nWrite `$[ ... ]`.";
                self.warn(range, SYNTAX, message)
                    .fix("Use square brackets", brackets.map(|it| it.text_range()).zip(["$[", "]"]));
            }
            Some(Term::Boxed(boxed)) if boxed.sigil() == Some('$') && level(node) == Level::Type => {
                self.substitution_type(&boxed)
            }
            Some(Term::Annotated(annotated)) if level(node) == Level::Expression => {
                let Some(subject) = annotated.subject() else { return };
                let annotation = TextRange::new(subject.range().end(), range.end());
                let message = "Beluga fails on an expression with a type annotation\n\
                               If the type is needed, give the value a declaration of its own, as in `rec x : T = e;`.";
                self.warn(range, "portable/annotation", message).fix("Remove the annotation", [(annotation, "")]);
            }
            Some(Term::Fun(fun)) => {
                fun.clauses().filter_map(|clause| clause.patterns()).for_each(|it| self.copatterns(&it))
            }
            Some(Term::Case(case)) => {
                case.clauses()
                    .filter_map(|clause| clause.patterns())
                    .for_each(|it| self.branch(case.scrutinee(), &it, false));
            }
            Some(Term::Let(binding)) => {
                binding.patterns().into_iter().for_each(|it| self.branch(binding.scrutinee(), &it, true))
            }
            _ => {}
        }
        match node.kind() {
            Scrutinee if node.parent().and_then(ast::Value::cast).is_none_or(|value| value.annotation().is_none()) => {
                self.synthesized(node.children().find_map(Term::cast));
            }
            Patterns => {
                let names = node.children().filter_map(ast::Binding::cast).filter_map(|binding| binding.name());
                names.for_each(|name| self.plain_name(&name, "a declared variable of a pattern", true));
            }
            MetaContext | ValueContext => self.hypotheses(node),
            Command => self.command(node),
            Split => self.split(node),
            _ => {}
        }
    }

    fn quantifier(&mut self, pi: &ast::Pi) {
        let (node, range) = (pi.syntax(), pi.range());
        if let Some(keyword) = pi.exists() {
            let message =
                "Beluga has no existential types\nDeclare an inductive type with one constructor for this one.";
            self.warn(keyword.text_range(), "portable/existential", message);
            return;
        } else if is_later_operand(node, Product) || pi.is_implicit() && is_later_operand(node, Arrows) {
            let message = "Beluga takes no binder here\nPut it in parentheses, with the type after it.";
            self.warn(pi.binding().map_or(range, |binding| binding.range()), SYNTAX, message).parenthesize(range);
        }
        if let Some((name, Some(Term::Boxed(boxed)))) = pi.binding().and_then(|it| Some((it.name()?, it.annotation())))
            && let Some(sigil) = boxed.sigil().filter(|_| name.text() == "_")
        {
            let message = format!("in Beluga a variable of this type starts with `{sigil}`\nWrite `{sigil}_`.");
            self.warn(name.range(), SYNTAX, message).change(name.range(), format!("{sigil}_"));
        }
    }

    /// In Beluga, the variables before the turnstile hide constants after it.
    fn substitution_type(&mut self, boxed: &ast::Boxed) {
        let owner = boxed.syntax().ancestors().skip(1).find(|node| node.kind() != Parenthesized);
        let is_index = owner.is_some_and(|owner| owner.kind() == Application);
        let ((Some(range), Some(domain)), false) = (boxed.sides(), is_index) else { return };
        let bound = |names: &mut dyn Iterator<Item = SyntaxNode>| -> Vec<ast::Name> {
            names.filter_map(ast::Binding::cast).filter_map(|binding| binding.name()).collect()
        };
        let (outer, inner) = (bound(&mut range.syntax().children()), bound(&mut domain.syntax().descendants()));
        for path in domain.syntax().descendants().filter_map(ast::Path::cast) {
            let is_among = |names: &[ast::Name]| names.iter().any(|name| Some(name.text()) == path.simple());
            if is_among(&outer) && !is_among(&inner) {
                let message = format!(
                    "to Beluga this is the `{}` that is declared before the turnstile\nGive that variable another name.",
                    path.syntax()
                );
                self.warn(path.range(), "portable/scope", message);
            }
        }
    }

    /// An expression whose type Beluga must tell from the expression alone.
    pub(super) fn synthesized(&mut self, term: Option<Term>) {
        let Some(term) = without_parentheses(term) else { return };
        let what = match &term {
            Term::Tuple(tuple) => return tuple.components().for_each(|component| self.synthesized(Some(component))),
            Term::Hole(_) => "a hole",
            Term::Abstraction(_) | Term::Fun(_) => "a function",
            Term::Boxed(boxed) if boxed.sigil().is_none() => {
                match without_parentheses(boxed.sides().1.and_then(|it| it.syntax().children().find_map(Term::cast))) {
                    Some(Term::Lambda(_)) => "a lambda",
                    Some(Term::Hole(_)) => "a hole",
                    Some(Term::Annotated(_)) => "an annotated term",
                    _ => return,
                }
            }
            Term::Boxed(boxed) => {
                let entries: Vec<_> = boxed.sides().1.iter().flat_map(|side| side.syntax().children()).collect();
                if matches!(&entries[..], [only] if only.kind() != Shorthand) {
                    return;
                }
                "a substitution that is written out"
            }
            _ => return,
        };
        let message = format!(
            "Beluga must infer a type here, and cannot for {what}\n\
             Declare it apart with its type, as in `rec name : T = ...;`."
        );
        let first = term.syntax().first_token().map_or(term.range(), |first| first.text_range());
        let range = if matches!(term, Term::Boxed(_)) { term.range() } else { first };
        self.warn(range, "portable/annotation", message);
    }

    /// Beluga matches a box that is written out against box patterns only.
    fn branch(&mut self, scrutinee: Option<ast::Scrutinee>, patterns: &ast::Patterns, is_let: bool) {
        let Some(Term::Boxed(boxed)) = without_parentheses(scrutinee.and_then(|it| it.expression())) else { return };
        let Some(written) = without_parentheses(patterns.patterns().next()) else { return };
        let subject =
            |term: &Term| if let Term::Annotated(node) = term { without_parentheses(node.subject()) } else { None };
        let Some(pattern) = std::iter::successors(Some(written.clone()), subject).last() else { return };
        let only_names = is_let && pattern == written && patterns.declarations().next().is_none();
        if only_names || !matches!(pattern, Term::Wildcard(_) | Term::Path(_)) {
            return;
        }
        let message = "Beluga fails on a pattern that is no box, when what is matched is written as one\n\
                       Write a box, such as `[g |- _]` or `[g |- M]`.";
        let context = boxed.turnstile().filter(|_| boxed.sigil().is_none() && matches!(pattern, Term::Wildcard(_)));
        let context =
            context.map(|turnstile| &self.text[TextRange::new(boxed.range().start(), turnstile.text_range().end())]);
        let finding = self.warn(pattern.range(), "portable/match", message);
        context.into_iter().for_each(|context| finding.change(pattern.range(), format!("{context} _]")));
    }

    fn copatterns(&mut self, patterns: &ast::Patterns) {
        for declaration in patterns.declarations() {
            let message =
                "Beluga takes no declarations in the patterns of a `fun`\nAnnotate a pattern, or use `fn` and `case`.";
            self.warn(declaration.range(), SYNTAX, message);
        }
        if let Some(comma) = patterns.syntax().last_token().filter(|last| last.kind() == Comma) {
            let message = "Beluga takes no comma after the last pattern";
            self.warn(comma.text_range(), SYNTAX, message).fix("Remove the comma", [(comma.text_range(), "")]);
        }
    }

    /// A binder that Beluga wants to be a name, with a `#` or `$` only if it `may_have_sigil`.
    fn plain_name(&mut self, name: &ast::Name, what: &str, may_have_sigil: bool) {
        let (sigil, rest) = name.text().split_at(usize::from(name.text().starts_with(['#', '$'])));
        if rest == "_" {
            let other = self.fresh_name(&format!("{}unused", if may_have_sigil { sigil } else { "" }));
            self.warn(name.range(), SYNTAX, format!("Beluga wants a name for {what}")).change(name.range(), other);
        } else if !sigil.is_empty() && !may_have_sigil {
            self.warn(name.range(), SYNTAX, format!("Beluga wants a name without `{sigil}` for {what}"));
        }
    }

    fn hypotheses(&mut self, context: &SyntaxNode) {
        if let Some(hat) = context.first_token().filter(|first| first.kind() == Hat) {
            let message = "Beluga takes no `^` for an empty list of hypotheses\nLeave it out.";
            let next = token_after(context).map_or(hat.text_range(), |next| up_to(hat.text_range(), next.text_range()));
            self.warn(hat.text_range(), SYNTAX, message).fix("Remove ^", [(next, "")]);
        }
        let names = context.children().filter_map(ast::Binding::cast).filter_map(|binding| binding.name());
        names.for_each(|name| self.plain_name(&name, "each hypothesis", true));
    }

    fn command(&mut self, node: &SyntaxNode) {
        let Some(command) = ast::Command::cast(node.clone()) else { return };
        command.binder().into_iter().for_each(|name| self.plain_name(&name, "the result of a command", false));
        self.synthesized(command.value());
    }

    fn split(&mut self, node: &SyntaxNode) {
        let Some(split) = ast::Split::cast(node.clone()) else { return };
        self.synthesized(split.scrutinee());
        if let Some(((keyword, scrutinee), None)) =
            node.first_token().zip(split.scrutinee()).map(|it| (it, split.cases().next()))
            && keyword.kind() != ImpossibleKeyword
        {
            let edits = [
                (keyword.text_range(), "impossible"),
                (TextRange::new(scrutinee.range().end(), split.range().end()), ""),
            ];
            let message = "Beluga takes no `split` without a case\nWrite `impossible`.";
            self.warn(split.range(), SYNTAX, message).fix("Change to impossible", edits);
        }
    }
}
