//! LF contexts.

use std::sync::Arc;

use crate::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ctx {
    Empty,
    Variable(MetaVar),
    Snoc(Arc<Snoc>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Snoc {
    pub rest: Ctx,
    pub name: Name,
    pub ty: Term,
    flags: Flags,
}

/// A context with its solved variables expanded. The outermost declaration comes first.
#[derive(Clone, Debug, Default)]
pub struct Flat {
    pub head: Option<Var>,
    pub entries: Vec<(Name, Term)>,
}

impl Ctx {
    pub fn of(variable: Var) -> Ctx {
        Ctx::Variable(MetaVar::Free(variable))
    }

    pub fn extend(&self, name: Name, ty: Term) -> Ctx {
        let flags = self.flags().join(ty.flags());
        Ctx::Snoc(Arc::new(Snoc { rest: self.clone(), name, ty, flags }))
    }

    pub fn flags(&self) -> Flags {
        match self {
            Ctx::Empty => Flags::default(),
            Ctx::Variable(variable) => Flags::of(*variable),
            Ctx::Snoc(snoc) => snoc.flags,
        }
    }
}

impl Flat {
    /// The context variable alone, or the empty context.
    pub fn base(&self) -> Ctx {
        self.head.map_or(Ctx::Empty, Ctx::of)
    }

    #[expect(clippy::len_without_is_empty, reason = "a context variable may be empty or not")]
    pub fn len(&self) -> u32 {
        self.entries.len() as u32
    }
}
