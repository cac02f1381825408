//! Computation-level kinds and types.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode, Term};

use super::Lowerer;
use super::lf::Sort;
use super::lookup::Wanted;
use super::spine::Spine;
use crate::hir::{MetaObject, MetaObjectKind, Span, Type, TypeKind};

pub(super) fn arrow(domain: Type, codomain: Type) -> Type {
    Type { span: domain.span.cover(codomain.span), kind: TypeKind::Arrow(Box::new(domain), Box::new(codomain)) }
}

impl Lowerer<'_> {
    pub(super) fn comp_type(&mut self, term: Option<Term>, around: Span) -> Type {
        let span = term.as_ref().map_or(around, |term| self.span(term));
        self.scoped(span, |this| this.telescope(term, around, Sort::Type))
    }

    /// Lowers a kind or type, and leaves the variables of its Pi types in scope.
    pub(super) fn telescope(&mut self, term: Option<Term>, around: Span, sort: Sort) -> Type {
        let Spine { span, head, arguments, .. } = self.spine(term, around, Wanted::Type);
        let kind = match head {
            None => TypeKind::Error,
            Some(Term::Path(path)) if sort == Sort::Type => {
                let family = self.as_head(span, !arguments.is_empty(), |this| this.require_path(&path, Wanted::Type));
                // After a name that is no type, bare arguments are most likely LF terms that lack their box.
                let is_box = |argument: &Spine| family.is_some() || matches!(argument.head, Some(Term::Boxed(_)));
                let arguments = self.arguments(arguments.into_iter().filter(is_box).collect(), Self::type_argument);
                family.map_or(TypeKind::Error, |family| TypeKind::Apply { family, name: self.span(&path), arguments })
            }
            Some(head) => {
                let kind = self.type_form(&head, span, sort);
                if kind == TypeKind::Error || arguments.is_empty() {
                    kind
                } else {
                    self.not_applicable(&head, &arguments);
                    TypeKind::Error
                }
            }
        };
        Type { span, kind }
    }

    fn type_form(&mut self, term: &Term, span: Span, sort: Sort) -> TypeKind {
        match (term, sort) {
            (Term::Universe(node), Sort::Kind) if node.token(SyntaxKind::CtypeKeyword).is_some() => TypeKind::Ctype,
            (Term::Pi(node), Sort::Type) if node.exists().is_some() => {
                self.scoped(span, |this| this.existential(node, span))
            }
            (Term::Pi(node), _) if node.exists().is_none() => {
                let (binder, domain) = self.meta_binder(node.binding(), span);
                let codomain = Box::new(self.telescope(node.body(), span, sort));
                TypeKind::Pi { binder, implicit: node.is_implicit(), domain: Box::new(domain), codomain }
            }
            (Term::Arrows(node), _) => self.function_type(node, span, sort),
            (Term::Product(node), Sort::Type) => {
                let mut factors: Vec<_> = node.factors().map(|factor| self.comp_type(Some(factor), span)).collect();
                let written = node.tokens().count() + 1;
                factors.resize_with(written, || Type { span: self.missing(span), kind: TypeKind::Error });
                TypeKind::Tuple(factors)
            }
            (Term::Boxed(node), Sort::Type) => TypeKind::Box(Box::new(self.meta_type(node))),
            _ => {
                let wanted =
                    if sort == Sort::Kind { "a kind, which ends in `ctype`" } else { "a computation-level type" };
                self.misplaced(span, wanted, term);
                TypeKind::Error
            }
        }
    }

    fn existential(&mut self, node: &ast::Pi, span: Span) -> TypeKind {
        let lower = |(binding, implicit)| (self.meta_binder(Some(binding), span), implicit);
        let binders: Vec<_> = node.binders().into_iter().map(lower).collect();
        let body = self.comp_type(node.body(), span);
        let quantify = |body, ((binder, domain), implicit)| {
            let kind = TypeKind::Pi { binder, implicit, domain: Box::new(domain), codomain: Box::new(body) };
            Type { span, kind: TypeKind::Tuple(vec![Type { span, kind }]) }
        };
        binders.into_iter().rev().fold(body, quantify).kind
    }

    fn function_type(&mut self, node: &ast::Arrows, span: Span, sort: Sort) -> TypeKind {
        let backward = node.is_backward();
        let lower = |this: &mut Self, operand: Term, is_target| {
            if is_target && backward {
                // The arguments follow it in the source, but its variables are not in scope in them.
                return this.scoped(this.span(&operand), |this| this.telescope(Some(operand), span, sort));
            } else if is_target {
                return this.telescope(Some(operand), span, sort);
            }
            let domain = this.comp_type(Some(operand), span);
            if sort == Sort::Kind && !matches!(domain.kind, TypeKind::Box(_) | TypeKind::Error) {
                let message = "a family can only be indexed by meta-objects\nWrite `[g |- A] ->` or `{g : schema}`.";
                this.error(domain.span, "syntax/wrong-sort", message);
                return Type { kind: TypeKind::Error, ..domain };
            }
            domain
        };
        self.arrows(node, lower, arrow).map_or(TypeKind::Error, |arrows| arrows.kind)
    }

    fn type_argument(&mut self, spine: Spine) -> MetaObject {
        let Spine { span, head, arguments, .. } = spine;
        let kind = match &head {
            None => MetaObjectKind::Error,
            Some(head @ (Term::Boxed(_) | Term::Wildcard(_))) if !arguments.is_empty() => {
                self.not_applicable(head, &arguments);
                MetaObjectKind::Error
            }
            Some(Term::Boxed(node)) => self.meta_object(node, false).kind,
            Some(Term::Wildcard(_)) => MetaObjectKind::Wildcard,
            Some(head) => {
                self.misplaced(span, "a box such as `[g]` or `[g |- M]`", head);
                MetaObjectKind::Error
            }
        };
        MetaObject { span, kind }
    }
}
