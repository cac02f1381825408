//! Computation-level expressions.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode, Term};

use super::Lowerer;
use super::lookup::{Meaning, Segment, Wanted, segments};
use super::spine::Spine;
use crate::hir::{
    Case, CaseForm, Clause, DeclId, Elimination, Expr, ExprKind, LocalKind, MetaObject, MetaObjectKind, Span,
};
use crate::index::Target;

impl Lowerer<'_> {
    pub(super) fn body(&mut self, body: &ast::Body) -> Expr {
        let span = self.span(body);
        match (body.expression(), body.proof()) {
            (None, proof @ Some(_)) => {
                let proof = self.proof(proof, span);
                Expr { span: proof.span, kind: ExprKind::Proof(Box::new(proof)) }
            }
            (expression, _) => self.expression(expression, span),
        }
    }

    pub(super) fn expression(&mut self, term: Option<Term>, around: Span) -> Expr {
        let spine = self.spine(term, around, Wanted::Expression);
        self.expression_spine(spine)
    }

    pub(super) fn scrutinee(&mut self, node: Option<ast::Scrutinee>, around: Span) -> Expr {
        self.expression(node.and_then(|node| node.expression()), around)
    }

    fn expression_spine(&mut self, spine: Spine) -> Expr {
        let Spine { span, head, arguments, .. } = spine;
        let mut observed = Some(Vec::new());
        let mut head = match head {
            None => Expr { span, kind: ExprKind::Error },
            Some(Term::Path(path)) => {
                let reference = self.reference(&path);
                let target = self.as_head(span, !arguments.is_empty(), |it| it.require(&reference, Wanted::Expression));
                let kind = match target {
                    Some(Target::Local(local)) => ExprKind::Variable(local),
                    Some(Target::Declaration(id)) => ExprKind::Constant(id),
                    _ => ExprKind::Error,
                };
                // What follows an unbound name may be the member of a misspelt module.
                if !matches!(reference.meaning, Meaning::Unbound) {
                    observed = self.observed(reference.rest);
                }
                Expr { span: reference.span, kind }
            }
            Some(term) => {
                let own = if arguments.is_empty() { span } else { self.span(&term) };
                Expr { span: own, kind: self.expression_form(&term) }
            }
        };
        let mut eliminations = Vec::with_capacity(arguments.len());
        let mut add = |next: Option<Vec<Elimination>>| match next {
            Some(next) => eliminations.extend(next),
            None => head.kind = ExprKind::Error,
        };
        add(observed);
        self.arguments(arguments, |this, argument| match &argument.head {
            Some(Term::Observation(node)) => add(this.observed(segments(node, argument.span.start + 1))),
            _ => add(Some(vec![Elimination::Argument(this.expression_spine(argument))])),
        });
        let kind = if eliminations.is_empty() { head.kind } else { ExprKind::Apply(Box::new(head), eliminations) };
        Expr { span, kind }
    }

    fn observed(&mut self, names: Vec<Segment>) -> Option<Vec<Elimination>> {
        Some(self.observations(names)?.into_iter().map(|(span, id)| Elimination::Observation(span, id)).collect())
    }

    /// Resolves dotted names, given last first, as observations that may be qualified. Each span has its dot.
    pub(super) fn observations(&mut self, mut names: Vec<Segment>) -> Option<Vec<(Span, DeclId)>> {
        let mut observations = Vec::new();
        while let Some(first) = names.pop() {
            if first.is_number() {
                let message = "an expression has no numbered fields\nMatch a tuple with `let (x, y) = ... in`.";
                self.error(first.span(), "syntax/misplaced-projection", message);
                return None;
            }
            let reference = self.follow(first, names);
            let id = self.require_declaration(&reference, Wanted::Observation)?;
            observations.push((Span { start: reference.span.start - 1, ..reference.span }, id));
            names = reference.rest;
        }
        Some(observations)
    }

    fn expression_form(&mut self, term: &Term) -> ExprKind {
        let span = self.span(term);
        let keyword = Span { start: span.start, end: span.start + 1 };
        let matching = |form, scrutinee: Expr, branches| {
            ExprKind::Case(Box::new(Case { form, header: keyword.cover(scrutinee.span), scrutinee, branches }))
        };
        match term {
            Term::Wildcard(_) => ExprKind::Box(Box::new(MetaObject { span, kind: MetaObjectKind::Wildcard })),
            Term::Hole(hole) => ExprKind::Hole(hole.name().map(Into::into)),
            Term::Boxed(node) => ExprKind::Box(Box::new(self.meta_object(node, false))),
            Term::Tuple(node) => ExprKind::Tuple(self.components(node, Self::expression)),
            Term::Annotated(node) => ExprKind::Annotated(
                Box::new(self.expression(node.subject(), span)),
                Box::new(self.comp_type(node.annotation(), span)),
            ),
            Term::Abstraction(node) => self.scoped(span, |this| this.abstraction(node, span)),
            Term::Fun(node) => ExprKind::Fun(self.clauses(node, node.clauses(), true)),
            Term::Case(node) => {
                let negated = node.token(SyntaxKind::PragmaKeyword).is_some();
                let form = if negated { CaseForm::NotCovering } else { CaseForm::Case };
                matching(form, self.scrutinee(node.scrutinee(), keyword), self.clauses(node, node.clauses(), false))
            }
            Term::Let(node) => {
                let scrutinee = self.scrutinee(node.scrutinee(), keyword);
                let rest = Span { start: keyword.end.min(span.end - 1), end: span.end };
                let clause = self.clause(rest, node.patterns(), scrutinee.span.end, node.body(), false);
                matching(CaseForm::Let, scrutinee, vec![clause])
            }
            Term::Impossible(node) => {
                matching(CaseForm::Impossible, self.scrutinee(node.scrutinee(), span), Vec::new())
            }
            _ => {
                self.misplaced(span, "an expression", term);
                ExprKind::Error
            }
        }
    }

    /// The components of a tuple, those that the source lacks included.
    pub(super) fn components<T>(&mut self, node: &ast::Tuple, lower: fn(&mut Self, Option<Term>, Span) -> T) -> Vec<T> {
        let span = self.span(node);
        node.slots().into_iter().map(|component| lower(self, component, span)).collect()
    }

    fn abstraction(&mut self, node: &ast::Abstraction, span: Span) -> ExprKind {
        let kind = if node.is_mlam() { LocalKind::Meta } else { LocalKind::Value };
        let binders: Vec<_> =
            node.binders().map(|name| self.bind(Some(name.clone()), kind, self.span(&name))).collect();
        if binders.is_empty() {
            self.expression(node.body(), span);
            self.faulty = true;
            return ExprKind::Error;
        }
        let body = self.expression(node.body(), span);
        let abstracted = binders.into_iter().rev().fold(body, |body, binder| Expr {
            span: Span { start: self.local(binder).span.start, end: span.end },
            kind: (if node.is_mlam() { ExprKind::Mlam } else { ExprKind::Fn })(binder, Box::new(body)),
        });
        abstracted.kind
    }

    /// A match that has no clause yet gets a faulty one, lest it be taken for a claim of emptiness.
    fn clauses(&mut self, owner: &impl AstNode, nodes: impl Iterator<Item = ast::Clause>, is_fun: bool) -> Vec<Clause> {
        let mut clauses = Vec::new();
        for node in nodes {
            let (span, patterns) = (self.span(&node), node.patterns());
            let from = patterns.as_ref().map_or(span.start, |patterns| self.span(patterns).end);
            clauses.push(self.clause(span, patterns, from, node.body(), is_fun));
        }
        if clauses.is_empty() {
            let span = self.missing(self.span(owner));
            clauses.push(self.clause(span, None, span.end, None, is_fun));
        }
        clauses
    }
}
