//! What the kernel is asked before a counterexample is reported.
//!
//! It has no rule for counterexamples. Each claim is a function that is declared for the purpose, beside an empty type.

use std::sync::Arc;

use beluga_kernel::{Body, Elimination, Expr, ExprKind, Kernel, Site, Statement, Tree};

use super::conjecture::Conjecture;
use crate::core::{
    Argument, DeclId, Declaration, DeclarationKind, Environment, Flavour, Globals, Name, Notation, Parameter, Pattern,
    Store, Subordination, Telescope, Type, ValueId,
};

/// The ids of what is declared here count down from the greatest. Those of a project are hashes.
pub(super) fn own_id(index: usize) -> DeclId {
    DeclId(u64::MAX - index as u64)
}

pub(super) const VOID: usize = 0;
const CLAIM: usize = 1;
/// The first index that is free for other declarations.
pub(super) const RESERVED: usize = 2;

pub(super) fn void() -> Type {
    Type::Data(own_id(VOID), Arc::default())
}

pub(super) fn expr(kind: ExprKind) -> Expr {
    Expr { site: Site::default(), kind }
}

/// An environment with some more data families, each with its constructors.
pub(super) struct Extended<'a> {
    pub environment: &'a dyn Environment,
    pub families: Vec<(DeclId, Arc<[DeclId]>)>,
}

impl Extended<'_> {
    /// With the empty type declared, and `count` ids in all that are not the project's.
    pub fn globals(&self, count: usize) -> Option<Globals<'_>> {
        let globals = Globals::declaring(self, (0..count).map(own_id));
        declare(&globals, own_id(VOID), DeclarationKind::Data { flavour: Flavour::Inductive, kind: Type::Sort })?;
        Some(globals)
    }
}

impl Environment for Extended<'_> {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        self.environment.declaration(id)
    }

    fn members(&self, family: DeclId) -> Arc<[DeclId]> {
        match self.families.iter().find(|(own, _)| *own == family) {
            Some((_, members)) => members.clone(),
            None if family == own_id(VOID) => Arc::default(),
            None => self.environment.members(family),
        }
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        self.environment.subordination(family)
    }

    fn notation(&self, id: DeclId) -> Notation {
        self.environment.notation(id)
    }

    fn is_declared(&self, name: &str) -> bool {
        self.environment.is_declared(name)
    }

    fn check_cancelled(&self) {
        self.environment.check_cancelled();
    }
}

pub(super) fn declare(globals: &Globals<'_>, id: DeclId, kind: DeclarationKind) -> Option<()> {
    let statement = Statement { id, name: Name::default(), kind };
    let declaration = Kernel::new(globals, &mut *Store::default(), &|_| None, Site::default()).declare(statement);
    globals.define(id, Some(Arc::new(declaration.ok()?)));
    Some(())
}

/// The kernel's word that a body is well typed and covers.
pub(super) fn check(globals: &Globals<'_>, store: &mut Store, id: DeclId, body: &Expr) -> Option<Body> {
    Kernel::new(globals, store, &|_| None, Site::default()).check_body(id, body).ok().filter(Body::covers)
}

/// `· ⊢ e ⇐ τ`, for an expression that calls nothing.
fn holds(environment: &dyn Environment, body: &Expr, ty: Type) -> Option<()> {
    let extended = Extended { environment, families: Vec::new() };
    let globals = extended.globals(RESERVED)?;
    declare(&globals, own_id(CLAIM), DeclarationKind::Function(ty))?;
    check(&globals, &mut Store::default(), own_id(CLAIM), body)?.calls().is_empty().then_some(())
}

/// Whether the function without clauses, of the type `negation`, covers.
pub(super) fn is_empty(environment: &dyn Environment, negation: &Type, tree: Tree) -> bool {
    holds(environment, &expr(ExprKind::Fun(Vec::new(), negation.clone(), tree)), negation.clone()).is_some()
}

/// Gives a function that has no arguments the tree that shows it.
pub(super) type Vacuity<'v> = &'v dyn Fn(&Type) -> Option<Tree>;

/// What follows the premises of a conjecture, if a proof of it could be applied to these closed arguments.
/// A variable among them stands for a function without clauses.
pub(super) fn apply(
    globals: &Globals<'_>,
    conjecture: &Conjecture,
    arguments: &[Argument],
    vacuity: Vacuity<'_>,
) -> Option<Type> {
    let proof = ValueId(0);
    let (eliminations, rest) = eliminations(globals, &conjecture.ty, arguments, vacuity)?;
    let application = expr(ExprKind::Apply(Box::new(expr(ExprKind::Variable(proof))), eliminations));
    let ty = Type::arrow(conjecture.ty.clone(), rest.clone());
    holds(globals.environment, &expr(ExprKind::Fn(proof, Box::new(application))), ty).map(|()| rest)
}

pub(super) fn eliminations(
    globals: &Globals<'_>,
    function: &Type,
    arguments: &[Argument],
    vacuity: Vacuity<'_>,
) -> Option<(Vec<Elimination>, Type)> {
    let mut telescope = Telescope::new(function.clone());
    let elimination = |argument: &Argument| match (argument, telescope.parameter()?) {
        (Argument::Meta(object), Parameter::Meta(..)) => {
            telescope.supply(object.clone());
            Some(Elimination::Meta(object.clone()))
        }
        (Argument::Value(pattern), Parameter::Value(ty)) => {
            telescope.skip();
            value(globals, pattern, &ty, vacuity).map(Elimination::Value)
        }
        _ => None,
    };
    Some((arguments.iter().map(elimination).collect::<Option<_>>()?, telescope.rest()))
}

fn value(globals: &Globals<'_>, pattern: &Pattern, ty: &Type, vacuity: Vacuity<'_>) -> Option<Expr> {
    Some(expr(match (pattern, ty) {
        (Pattern::Box(object), Type::Box(boxed)) => ExprKind::Box(object.clone(), boxed.clone()),
        (Pattern::Tuple(parts), _) => {
            let types = ty.components(parts.first().and_then(Pattern::object))?;
            let parts = parts.iter().zip(types.iter()).map(|(part, ty)| value(globals, part, ty, vacuity));
            ExprKind::Tuple(parts.collect::<Option<_>>()?)
        }
        (Pattern::Constructor(constructor, arguments), _) => {
            let (eliminations, _) = eliminations(globals, globals.type_of(*constructor)?, arguments, vacuity)?;
            ExprKind::Apply(Box::new(expr(ExprKind::Constant(*constructor, Vec::new()))), eliminations)
        }
        (_, Type::Arrow(..) | Type::Pi(..)) => ExprKind::Fun(Vec::new(), ty.clone(), vacuity(ty)?),
        _ => return None,
    }))
}
