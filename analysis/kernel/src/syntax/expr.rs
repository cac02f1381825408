//! Computation-level expressions, with every implicit argument, refinement and certificate written out.

use crate::*;

/// A computation-level variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(pub u32);

/// A label that the kernel only hands back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site(pub u32, pub u32);

#[derive(Clone, Debug)]
pub struct Expr {
    pub site: Site,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Variable(ValueId),
    /// For a function, with the claims of how the arguments here compare with those of the caller.
    Constant(DeclId, Vec<Change>),
    Fn(ValueId, Box<Expr>),
    Mlam(Var, Box<Expr>),
    /// The clauses of a `fun`, its type, and why they cover.
    Fun(Vec<Clause>, Type, Tree),
    Case(Box<Case>),
    Box(Object, MetaType),
    Tuple(Vec<Expr>),
    Apply(Box<Expr>, Vec<Elimination>),
    Annotated(Box<Expr>, Type),
    /// It has no type.
    Missing,
}

#[derive(Clone, Debug)]
pub enum Elimination {
    Value(Expr),
    Meta(Object),
    /// An observation, with its own meta-level arguments.
    Observe(DeclId, Vec<Object>),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub scrutinee: Expr,
    pub ty: Type,
    /// Each has one copattern, which is a value.
    pub clauses: Vec<Clause>,
    /// Whether the tree starts from the boxes that the scrutinee is made of, rather than from any value of its type.
    pub is_dependent: bool,
    pub tree: Tree,
}

/// A branch. It applies when `variables` have values that satisfy `refinement` and make `copatterns` match.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variables: Vec<Var>,
    pub refinement: Vec<(Var, Object)>,
    pub copatterns: Vec<Copattern>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum Copattern {
    Argument(Argument),
    Observe(DeclId, Vec<Object>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Value(Pattern),
    Meta(Object),
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Variable(ValueId),
    Wildcard,
    Box(Object),
    Constructor(DeclId, Vec<Argument>),
    Tuple(Vec<Pattern>),
}

impl Expr {
    /// The expression under its annotations.
    pub fn bare(&self) -> &ExprKind {
        if let ExprKind::Annotated(inner, _) = &self.kind { inner.bare() } else { &self.kind }
    }

    pub(crate) fn object(&self) -> Option<&Object> {
        if let ExprKind::Box(object, _) = self.bare() { Some(object) } else { None }
    }
}

impl Pattern {
    pub fn object(&self) -> Option<&Object> {
        if let Pattern::Box(object) = self { Some(object) } else { None }
    }
}

impl Case {
    /// Whether its one branch only names the value. Its type and tree are then not read.
    pub fn is_naming(&self) -> bool {
        let [Clause { variables, refinement, copatterns, .. }] = &self.clauses[..] else { return false };
        let binds = matches!(copatterns[..], [Copattern::Argument(Argument::Value(Pattern::Variable(_)))]);
        binds && variables.is_empty() && refinement.is_empty()
    }
}
