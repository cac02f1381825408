//! Meta-objects, their types, and computation-level types.

use std::{slice::from_ref, sync::Arc};

use crate::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MetaType {
    /// `[Ψ ⊢ A]`. While a type is being inferred, `A` is the kind `type`.
    Term(Ctx, Term),
    /// `#[Ψ ⊢ A]`: a variable of `Ψ`, or a projection of one.
    Parameter(Ctx, Term),
    Substitution {
        range: Ctx,
        domain: Ctx,
        renaming: bool,
    },
    /// With `None`, any context at all.
    Context(Option<DeclId>),
}

/// A meta-object. Its context is that of its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    Term(Term),
    Sub(Sub),
    Ctx(Ctx),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    /// Empty for the arrow of a kind.
    pub name: Name,
    pub implicit: bool,
    pub domain: MetaType,
}

/// A computation-level type or kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Box(MetaType),
    Data(DeclId, Arc<[Object]>),
    Arrow(Arc<Type>, Arc<Type>),
    Pi(Arc<Binder>, Arc<Type>),
    /// Its values are pairs, of a box with the witness and a value of the body.
    Exists(Arc<Binder>, Arc<Type>),
    Tuple(Arc<[Type]>),
    /// The kind `ctype`.
    Sort,
    Error,
}

impl MetaType {
    /// The context that an object of this type lives in.
    pub fn context(&self) -> &Ctx {
        match self {
            MetaType::Term(context, _) | MetaType::Parameter(context, _) => context,
            MetaType::Substitution { range, .. } => range,
            MetaType::Context(_) => &Ctx::Empty,
        }
    }

    /// The LF type of a meta- or parameter variable.
    pub fn classifier(&self) -> Option<&Term> {
        if let MetaType::Term(_, ty) | MetaType::Parameter(_, ty) = self { Some(ty) } else { None }
    }

    /// Whether its objects consist of variables only.
    pub fn holds_variables(&self) -> bool {
        matches!(self, MetaType::Parameter(..) | MetaType::Substitution { renaming: true, .. })
    }

    /// A variable of this type, as an object.
    pub fn object(&self, variable: Var) -> Object {
        match self {
            MetaType::Term(..) | MetaType::Parameter(..) => Object::Term(Term::meta(variable, Sub::IDENTITY)),
            MetaType::Substitution { .. } => Object::Sub(Sub::of(variable)),
            MetaType::Context(_) => Object::Ctx(Ctx::of(variable)),
        }
    }
}

impl Type {
    pub fn arrow(domain: Type, codomain: Type) -> Type {
        Type::Arrow(Arc::new(domain), Arc::new(codomain))
    }

    /// The types of the components of a tuple of this type. If the first is a box, `first` is what it holds.
    pub fn components(&self, first: Option<&Object>) -> Option<Arc<[Type]>> {
        match self {
            Type::Tuple(types) => Some(types.clone()),
            Type::Exists(own, body) => Some([Type::Box(own.domain.clone()), body.instantiate(from_ref(first?))].into()),
            _ => None,
        }
    }

    /// What a function of this type returns once it has all its arguments. Variables may be loose in it.
    pub fn result(&self) -> &Type {
        if let Type::Arrow(_, codomain) | Type::Pi(_, codomain) = self { codomain.result() } else { self }
    }
}
