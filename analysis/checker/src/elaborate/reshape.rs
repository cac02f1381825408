//! Harpoon prints a hypothesis with the blocks of its context flattened, and without what cannot occur in it.
//!
//! Where a script states one so, a `let` around the rest of the proof changes the real hypothesis to agree. Coverage
//! checks that `let` like any other.

use beluga_resolve::hir::{self, CaseForm, ContextHead, Hypothetical, LfKind, MetaTypeKind};

use super::Elaborator;
use super::clause::Anonymous;
use crate::core::{Argument, Copattern, Ctx, Expr, ExprKind, MetaType, Pattern, Span, Store, TermKind, Type, Var};
use crate::unify::{Mode, Unifier};

/// What can be seen of a context before its types are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    has_variable: bool,
    declarations: usize,
    blocks: usize,
}

impl Shape {
    fn stated(ty: &hir::MetaType) -> Option<Shape> {
        let MetaTypeKind::Term(hir::Context { head, entries, .. }, _) = &ty.kind else { return None };
        let is_block = |ty: &&hir::Lf| matches!(&ty.kind, LfKind::Block(fields) if fields.len() > 1);
        let is_explicit = *head != ContextHead::Wildcard && entries.iter().all(|(_, ty)| ty.is_some());
        is_explicit.then(|| Shape {
            has_variable: *head != ContextHead::Empty,
            declarations: entries.len(),
            blocks: entries.iter().filter_map(|(_, ty)| ty.as_ref()).filter(is_block).count(),
        })
    }

    fn of(store: &Store, variable: Var) -> Option<Shape> {
        let MetaType::Term(context, _) = &store[variable].ty else { return None };
        let (mut context, mut declarations, mut blocks) = (store.resolve_context(context), 0, 0);
        while let Ctx::Snoc(snoc) = context {
            declarations += 1;
            blocks += usize::from(matches!(store.whnf(&snoc.ty).kind(), TermKind::Sigma(_)));
            context = store.resolve_context(&snoc.rest);
        }
        Some(Shape { has_variable: *context != Ctx::Empty, declarations, blocks })
    }
}

/// A hypothesis, and the shape that is stated for it if that is known.
pub(super) type Reshaping = (Var, Option<Shape>);

/// Refines a hypothesis no further than it takes to give it the shape. It tells whether it changed.
fn apply(unifier: &mut Unifier<'_>, (variable, wanted): Reshaping, strengthens: bool) -> bool {
    let has_blocks = Shape::of(&unifier.store, variable).is_some_and(|own| own.blocks > 0);
    let flattened =
        (has_blocks && wanted.is_none_or(|wanted| wanted.blocks == 0)).then(|| unifier.flatten_blocks(variable));
    let current = flattened.flatten().unwrap_or(variable);
    let is_done = !strengthens || Shape::of(&unifier.store, current) == wanted;
    !is_done && unifier.strengthen(current) || current != variable
}

impl Elaborator<'_> {
    /// The hypotheses that are stated in another shape, and can be changed.
    pub(super) fn reshapings(&mut self, hypothetical: &Hypothetical, real: &[Var]) -> Vec<Reshaping> {
        let stated: Vec<_> = hypothetical.meta_context.iter().map(|(_, ty)| Shape::stated(ty)).collect();
        let change = |(position, &variable): (usize, &Var)| {
            let own = Shape::of(self.store(), variable)?;
            if stated.len() == real.len() {
                stated[position].filter(|&wanted| wanted != own).map(|wanted| (variable, Some(wanted)))
            } else {
                (!stated.contains(&Some(own))).then_some((variable, None))
            }
        };
        let mut changes: Vec<Reshaping> = real.iter().enumerate().filter_map(change).collect();
        if !changes.is_empty() {
            let (snapshot, mode) = (self.unifier.snapshot(), std::mem::replace(&mut self.unifier.mode, Mode::Refine));
            changes.retain(|&change| apply(&mut self.unifier, change, self.options.strengthen));
            self.unifier.restore(snapshot);
            self.unifier.mode = mode;
        }
        changes
    }

    /// `let ([Ψ ⊢ X'[σ]], ...) = ([Ψ ⊢ X], ...) in body`
    pub(super) fn reshape(
        &mut self,
        span: Span,
        changes: &[Reshaping],
        goal: &Type,
        body: impl FnOnce(&mut Self, &Type) -> Expr,
    ) -> Expr {
        let (header, store) = (Span { start: span.start, end: span.start + 1 }, self.store());
        let boxed = |&(variable, _): &Reshaping| {
            let (object, ty) = (store.object(variable), store[variable].ty.clone());
            (Expr::new(header, ExprKind::Box(object.clone(), ty.clone())), (Type::Box(ty), Pattern::Box(object)))
        };
        let (boxes, (types, patterns)): (Vec<_>, (Vec<_>, Vec<_>)) = changes.iter().map(boxed).unzip();
        let scrutinee = (Expr::new(header, ExprKind::Tuple(boxes)), Type::Tuple(types.into()));
        let left = |this: &mut Self| {
            for &change in changes {
                apply(&mut this.unifier, change, this.options.strengthen);
            }
            (vec![Copattern::Argument(Argument::Value(Pattern::Tuple(patterns)))], goal.clone())
        };
        let branches = |this: &mut Self, _: &Expr, _: &Type| vec![this.clause(span, Anonymous::Kept, left, body)];
        Expr::new(span, self.match_on(CaseForm::Let, header, scrutinee, self.faults, branches))
    }
}
