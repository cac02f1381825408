//! What a checked declaration offers to later ones. Nothing here mentions a store.

use crate::*;

/// A declared name: a family, constant, schema, constructor, observation, function or value. It survives edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DeclId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Inductive,
    Stratified,
    Coinductive,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub id: DeclId,
    pub name: Name,
    pub kind: DeclarationKind,
}

/// A statement that the kernel has found well formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration(pub(crate) Statement);

impl std::ops::Deref for Declaration {
    type Target = Statement;

    fn deref(&self) -> &Statement {
        &self.0
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// An LF family with its kind, or a constant with its type. The first `implicit` arguments are not written.
    Lf {
        classifier: Term,
        implicit: u32,
        is_family: bool,
    },
    Schema(Vec<SchemaElement>),
    Data {
        flavour: Flavour,
        kind: Type,
    },
    /// The definition lies under all the binders of the kind. No core term mentions an abbreviation.
    Typedef {
        kind: Type,
        definition: Type,
    },
    Constructor(Type),
    /// After its meta-level arguments it takes the observed value.
    Observation(Type),
    Function(Type),
    Value(Type),
}

/// `some [Φ] A`, where `Φ ⊢ A`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SchemaElement {
    pub some: Ctx,
    pub body: Term,
    /// A hint: the name of the field, if it was written as a block of one.
    pub only_field: Option<Name>,
}

impl SchemaElement {
    /// The fields of its block, each under the earlier ones. An element that is no block is its only field.
    pub fn fields(&self) -> Vec<Term> {
        match self.body.kind() {
            TermKind::Sigma(fields) => fields.iter().map(|(_, field)| field.clone()).collect(),
            _ => vec![self.body.clone()],
        }
    }
}

impl Statement {
    /// The type of a constructor, observation, function or value, or the kind of a data family.
    pub fn computation_type(&self) -> Option<&Type> {
        match &self.kind {
            DeclarationKind::Data { kind: ty, .. }
            | DeclarationKind::Typedef { kind: ty, .. }
            | DeclarationKind::Constructor(ty)
            | DeclarationKind::Observation(ty)
            | DeclarationKind::Function(ty)
            | DeclarationKind::Value(ty) => Some(ty),
            DeclarationKind::Lf { .. } | DeclarationKind::Schema(_) => None,
        }
    }

    /// The family that it builds or observes.
    pub fn family(&self) -> Option<DeclId> {
        let mut subject = match &self.kind {
            DeclarationKind::Lf { classifier, .. } => return classifier.target(),
            DeclarationKind::Constructor(ty) | DeclarationKind::Observation(ty) => ty,
            _ => return None,
        };
        while let Type::Pi(_, codomain) = subject {
            subject = codomain;
        }
        subject = match (&self.kind, subject) {
            (DeclarationKind::Observation(_), Type::Arrow(observed, _)) => observed,
            (DeclarationKind::Observation(_), _) => return None,
            _ => subject.result(),
        };
        if let Type::Data(family, _) = subject { Some(*family) } else { None }
    }
}
