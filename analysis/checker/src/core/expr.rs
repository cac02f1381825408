//! Expressions as reconstruction leaves them: with their holes, errors and positions, and without certificates.

use beluga_kernel::Site;
use beluga_resolve::hir::CaseForm;

use super::{Copattern, DeclId, Faulty, MetaType, Object, Span, Type, ValueId, Var};

pub(crate) fn site_of(span: Span) -> Site {
    Site(span.start, span.end)
}

pub(crate) fn span_of(Site(start, end): Site) -> Span {
    Span { start, end }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Variable(ValueId),
    Constant(DeclId),
    Fn(ValueId, Box<Expr>),
    Mlam(Var, Box<Expr>),
    /// The clauses of a `fun`, and its type.
    Fun(Vec<Clause>, Type),
    Case(Box<Case>),
    Box(Object, MetaType),
    Tuple(Vec<Expr>),
    Apply(Box<Expr>, Vec<Elimination>),
    Annotated(Box<Expr>, Type),
    Hole,
    Error,
}

#[derive(Clone, Debug)]
pub(crate) enum Elimination {
    Value(Expr),
    Meta(Object),
    /// An observation, with its own meta-level arguments.
    Observe(DeclId, Vec<Object>),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub form: CaseForm,
    pub header: Span,
    pub scrutinee: Expr,
    pub ty: Type,
    /// Each has one copattern, which is a value.
    pub clauses: Vec<Clause>,
    /// Whether the scrutinee has an error.
    pub faulty: bool,
}

/// A branch. It applies when `variables` have values that satisfy `refinement` and make `copatterns` match.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub span: Span,
    pub variables: Vec<Var>,
    pub refinement: Vec<(Var, Object)>,
    pub copatterns: Vec<Copattern>,
    pub body: Expr,
    /// Whether the patterns have an error, so that the refinement may be incomplete.
    pub faulty: bool,
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> Expr {
        Expr { span, kind }
    }

    /// The expression under its annotations.
    pub fn bare(&self) -> &Expr {
        match &self.kind {
            ExprKind::Annotated(inner, _) => inner.bare(),
            _ => self,
        }
    }

    /// Whether it, or an argument of it, is an error.
    pub fn is_faulty(&self) -> bool {
        match &self.bare().kind {
            ExprKind::Error => true,
            ExprKind::Box(object, _) => object.has_error(),
            ExprKind::Tuple(components) => components.iter().any(Expr::is_faulty),
            ExprKind::Apply(head, eliminations) => {
                head.is_faulty()
                    || eliminations.iter().any(|elimination| match elimination {
                        Elimination::Value(argument) => argument.is_faulty(),
                        Elimination::Meta(object) => object.has_error(),
                        Elimination::Observe(..) => false,
                    })
            }
            _ => false,
        }
    }
}
