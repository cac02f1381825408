//! What a checked signature offers to later declarations. Nothing here mentions a store or a position.

use super::{Ctx, Flavour, Name, Sub, Term, TermKind, Type};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    pub(crate) name: Name,
    pub(crate) kind: DeclarationKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum DeclarationKind {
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
    /// The definition lies under all the binders of the kind.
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
pub(crate) struct SchemaElement {
    pub some: Ctx,
    pub body: Term,
    /// The name of the field, if it was written as a block of one. Such a block is the same as its field.
    pub only_field: Option<Name>,
}

/// What a function claims of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Totality {
    Partial,
    Trusted,
    /// The measured arguments, most significant first, or `None` if the measure is faulty.
    Total(Option<Vec<Measured>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measured {
    /// Among all arguments, from 0.
    pub(crate) position: u32,
    pub(crate) is_implicit: bool,
    /// What the measure calls it, unless the measure is numeric.
    pub(crate) name: Option<Name>,
}

impl Totality {
    pub(crate) fn measure(&self) -> &[Measured] {
        match self {
            Totality::Total(Some(measure)) => measure,
            _ => &[],
        }
    }
}

impl SchemaElement {
    /// The fields of its block, each under the earlier ones. An element that is no block is its only field.
    pub fn fields(&self) -> Vec<Term> {
        match self.body.kind() {
            TermKind::Sigma(fields) => fields.iter().map(|(_, field)| field.clone()).collect(),
            _ => vec![self.body.clone()],
        }
    }

    /// Its `some` variables followed by its fields, as a context.
    pub fn unpacked(&self) -> Ctx {
        self.fields().into_iter().fold(self.some.clone(), |context, field| context.extend(Name::default(), field))
    }
}

/// Some fields of one schema element that together are an instance of another.
#[derive(Clone, Debug)]
pub(crate) struct Regrouping {
    /// The other element, by its position in its schema.
    pub element: usize,
    /// For each of its fields, a variable of the unpacked first element.
    pub fields: Vec<u32>,
    /// The values of its `some` variables, in that same context.
    pub instance: Sub,
}

impl Declaration {
    /// The type of a constructor, observation, function or value, or the kind of a data family.
    pub(crate) fn computation_type(&self) -> Option<&Type> {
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
}
