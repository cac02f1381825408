//! LF kinds, types, terms and patterns.

use beluga_syntax::ast::{self, Term};

use super::lookup::{Meaning, Segment, Wanted, segments};
use super::spine::{Spine, describe};
use super::{Dialect, Lowerer, Unbound};
use crate::hir::{Head, HeadKind, Lf, LfKind, LocalId, LocalKind, Projection, Span};
use crate::index::Target;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Kind,
    Type,
    Term,
}

fn bare(span: Span, kind: HeadKind) -> Head {
    Head { span, kind, projection: None, substitution: None }
}

impl Lowerer<'_> {
    pub(super) fn lf(&mut self, term: Option<Term>, around: Span, sort: Sort) -> Lf {
        // Type families are operators within terms too, where they then get a clear error.
        let spine = self.spine(term, around, Wanted::LfType);
        self.lf_spine(spine, sort)
    }

    fn lf_spine(&mut self, spine: Spine, sort: Sort) -> Lf {
        let Spine { span, head, arguments, .. } = spine;
        let head = match (head, sort) {
            (None, _) if arguments.is_empty() => return Lf { span, kind: LfKind::Error },
            (None, _) => bare(span, HeadKind::Error),
            (Some(Term::Path(path)), Sort::Type) => {
                let family = self.require_path(&path, Wanted::LfType);
                bare(self.span(&path), family.map_or(HeadKind::Error, HeadKind::Constant))
            }
            (Some(head @ (Term::Path(_) | Term::Wildcard(_) | Term::Closure(_) | Term::Projection(_))), Sort::Term) => {
                let (next, mut lowered) = (self.next_local(), self.head(Some(head.clone()), span));
                if let Term::Path(path) = &head
                    && lowered.kind == HeadKind::Meta(next)
                    && !arguments.is_empty()
                    && self.refuse_misspelt_head(path, next)
                {
                    lowered.kind = HeadKind::Error;
                }
                lowered
            }
            (Some(head), _) => {
                let kind = self.lf_form(&head, span, sort);
                if kind != LfKind::Error && !arguments.is_empty() {
                    self.not_applicable(&head, &arguments);
                    self.arguments(arguments, |this, argument| this.lf_spine(argument, Sort::Term));
                    return Lf { span, kind: LfKind::Error };
                }
                return Lf { span, kind };
            }
        };
        // What is left of a failed operator application may be types as well as terms.
        let unsure = head.kind == HeadKind::Error && head.span == span && sort != Sort::Term;
        let arguments = if unsure { Vec::new() } else { arguments };
        let arguments = self.arguments(arguments, |this, argument| this.lf_spine(argument, Sort::Term));
        Lf { span, kind: LfKind::Apply { head: Box::new(head), arguments } }
    }

    /// Anything but an application.
    fn lf_form(&mut self, term: &Term, span: Span, sort: Sort) -> LfKind {
        match (term, sort) {
            (Term::Universe(_), Sort::Kind) => LfKind::Type,
            (Term::Pi(node), Sort::Kind | Sort::Type) => self.scoped(span, |this| {
                let (binder, domain) = this.typed_binder(node.binding(), span);
                let codomain = Box::new(this.lf(node.body(), span, sort));
                LfKind::Pi { binder: Some(binder), domain: Some(Box::new(domain)), codomain }
            }),
            (Term::Arrows(node), Sort::Kind | Sort::Type) => {
                let lower =
                    |this: &mut Self, operand, last| this.lf(Some(operand), span, if last { sort } else { Sort::Type });
                let arrow = |domain: Lf, codomain: Lf| Lf {
                    span: domain.span.cover(codomain.span),
                    kind: LfKind::Pi { binder: None, domain: Some(Box::new(domain)), codomain: Box::new(codomain) },
                };
                self.arrows(node, lower, arrow).map_or(LfKind::Error, |arrows| arrows.kind)
            }
            (Term::Block(_), Sort::Type) if self.dialect == Dialect::Pure => self.impure(term, span),
            (Term::Block(node), Sort::Type) => match node.fields().next() {
                None => self.lf(node.sole(), span, Sort::Type).kind,
                Some(_) => LfKind::Block(self.scoped(span, |this| this.typed_binders(node.fields()))),
            },
            (Term::Lambda(node), Sort::Term) => self.scoped(span, |this| this.lambda(node, span)),
            (Term::Annotated(node), Sort::Term) => LfKind::Annotated {
                term: Box::new(self.lf(node.subject(), span, Sort::Term)),
                annotation: Box::new(self.lf(node.annotation(), span, Sort::Type)),
            },
            (Term::Tuple(_) | Term::Hole(_), Sort::Term) if self.dialect != Dialect::Contextual => {
                self.impure(term, span)
            }
            (Term::Tuple(node), Sort::Term) => {
                LfKind::Tuple(self.components(node, |this, component, span| this.lf(component, span, Sort::Term)))
            }
            (Term::Hole(_), Sort::Term) if matches!(self.unbound, Unbound::Pattern { .. }) => {
                self.hole_in_pattern(span);
                LfKind::Error
            }
            (Term::Hole(hole), Sort::Term) => LfKind::Hole(hole.name().map(Into::into)),
            _ => {
                let wanted = match sort {
                    Sort::Kind => "a kind, which ends in `type`",
                    Sort::Type => "an LF type",
                    Sort::Term => "an LF term",
                };
                self.misplaced(span, wanted, term);
                LfKind::Error
            }
        }
    }

    /// Lowers operands in source order, telling `lower` which is the target, and joins them by `arrow`.
    pub(super) fn arrows<T>(
        &mut self,
        node: &ast::Arrows,
        mut lower: impl FnMut(&mut Self, Term, bool) -> T,
        arrow: impl Fn(T, T) -> T,
    ) -> Option<T> {
        let operands: Vec<_> = node.operands().collect();
        let (complete, backward) = (node.is_complete(), node.is_backward());
        let target = if backward { 0 } else { operands.len().saturating_sub(1) };
        let mut lowered = Vec::with_capacity(operands.len());
        for (position, operand) in operands.into_iter().enumerate() {
            // With an operand missing, the outermost one may or may not be the target.
            if complete || position != target {
                lowered.push(lower(self, operand, position == target));
            }
        }
        if !backward {
            lowered.reverse();
        }
        self.faulty |= !complete;
        lowered.into_iter().reduce(|codomain, domain| arrow(domain, codomain)).filter(|_| complete)
    }

    pub(super) fn hole_in_pattern(&mut self, span: Span) {
        self.error(span, "syntax/hole-in-pattern", "a pattern cannot hold a hole\nWrite `_` to match anything.");
    }

    fn impure(&mut self, term: &Term, span: Span) -> LfKind {
        self.error(span, "syntax/wrong-sort", format!("{} can only be used within a box", describe(term)));
        LfKind::Error
    }

    /// Lowers `x : A` and brings `x` into scope.
    pub(super) fn typed_binder(&mut self, binding: Option<ast::Binding>, around: Span) -> (LocalId, Lf) {
        let span = binding.as_ref().map_or(around, |binding| self.span(binding));
        let annotation = self.lf(binding.as_ref().and_then(ast::Binding::annotation), span, Sort::Type);
        (self.bind(binding.and_then(|binding| binding.name()), LocalKind::Lf, span), annotation)
    }

    pub(super) fn typed_binders(&mut self, bindings: impl Iterator<Item = ast::Binding>) -> Vec<(LocalId, Lf)> {
        bindings.map(|binding| self.typed_binder(Some(binding), Span::default())).collect()
    }

    fn lambda(&mut self, node: &ast::Lambda, span: Span) -> LfKind {
        let (binder, annotation) = match node.binding() {
            Some(binding) if binding.annotation().is_none() => {
                (self.bind(binding.name(), LocalKind::Lf, self.span(&binding)), None)
            }
            binding => {
                let (binder, annotation) = self.typed_binder(binding, span);
                (binder, Some(Box::new(annotation)))
            }
        };
        LfKind::Lambda { binder, annotation, body: Box::new(self.lf(node.body(), span, Sort::Term)) }
    }

    fn head(&mut self, term: Option<Term>, around: Span) -> Head {
        let Some(term) = term else { return bare(self.missing(around), HeadKind::Error) };
        let span = self.span(&term);
        match &term {
            Term::Path(path) => self.named_head(path),
            Term::Wildcard(_) => bare(span, HeadKind::Wildcard),
            Term::Parenthesized(node) => self.head(node.inner(), span),
            Term::Closure(_) | Term::Projection(_) if self.dialect != Dialect::Contextual => {
                self.impure(&term, span);
                bare(span, HeadKind::Error)
            }
            Term::Projection(node) => {
                let mut head = self.head(node.subject(), span);
                for field in segments(node, span.end - 1) {
                    self.project(&mut head, &field);
                }
                head
            }
            Term::Closure(node) => {
                let mut head = self.head(node.subject(), span);
                let substitution = self.closure(node);
                if head.substitution.is_some() || !matches!(head.kind, HeadKind::Meta(_) | HeadKind::Error) {
                    let message = "only a meta-variable or a parameter variable takes a substitution, and only one";
                    self.error(substitution.span, "syntax/misplaced-substitution", message);
                    head.kind = HeadKind::Error;
                }
                Head { substitution: Some(substitution), ..head }
            }
            _ => {
                let message = format!("{} takes no substitution or projection; only a variable does", describe(&term));
                self.error(span, "syntax/misplaced-substitution", message);
                bare(span, HeadKind::Error)
            }
        }
    }

    fn named_head(&mut self, path: &ast::Path) -> Head {
        let reference = self.reference(path);
        let (name, span) = (&reference.last.name, reference.span);
        if self.dialect != Dialect::Contextual && name.starts_with(['#', '$']) {
            self.impure(&Term::Path(path.clone()), span);
            return bare(span, HeadKind::Error);
        } else if name.starts_with('$') {
            let message = format!(
                "expected an LF term, but `{name}` is a substitution variable\nIt can only start a substitution."
            );
            self.error(span, "scope/wrong-sort", message);
            return bare(span, HeadKind::Error);
        }
        // No free variable has fields, unless it is a parameter: this is rather a misspelt module.
        let is_dotted = matches!(reference.meaning, Meaning::Unbound) && !reference.rest.is_empty();
        let target = if is_dotted && !name.starts_with('#') && !self.variables.contains_key(name) {
            self.require(&reference, Wanted::LfTerm)
        } else {
            self.require_variable(&reference, Wanted::LfTerm)
        };
        let kind = match target {
            Some(Target::Declaration(id)) => HeadKind::Constant(id),
            Some(Target::Local(local)) if self.local(local).kind == LocalKind::Lf => HeadKind::Bound(local),
            Some(Target::Local(local)) => HeadKind::Meta(local),
            _ => HeadKind::Error,
        };
        let mut head = bare(span, kind);
        reference.rest.iter().rev().for_each(|field| self.project(&mut head, field));
        head
    }

    fn project(&mut self, head: &mut Head, field: &Segment) {
        let span = Span { start: field.token - 1, end: field.token + 1 };
        let problem = match (head.kind, field.name.parse()) {
            (HeadKind::Error, _) => return,
            _ if self.dialect != Dialect::Contextual => {
                "a projection can only be used within a box\nIf this dot ends the declaration, put a blank after it."
            }
            (HeadKind::Constant(_) | HeadKind::Wildcard, _) => "only a variable of a block type has fields",
            _ if head.projection.is_some() => "a field has no fields of its own",
            (_, Ok(0)) => "the fields of a block are counted from 1",
            (_, Err(_)) if field.is_number() => "no block has this many fields",
            (_, position) => {
                let projection = position.map_or_else(|_| Projection::Field(field.name.clone()), Projection::Position);
                head.projection = Some((span, projection));
                return;
            }
        };
        self.error(span, "syntax/misplaced-projection", problem);
        head.kind = HeadKind::Error;
    }
}
