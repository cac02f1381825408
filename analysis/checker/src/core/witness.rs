//! Marks on the names of existential binders, by which a type can be followed from where it is written to its uses.

use super::{Binder, Name, Type, tick};

/// No name in a source has this character.
const MARK: char = '\0';

/// A binder that is written after an `exists`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Witness {
    /// The number under which its part was traced.
    pub part: u32,
    /// Its name within that part.
    pub token: u32,
}

impl Witness {
    pub(crate) fn mark(self, name: &str) -> Name {
        format!("{name}{MARK}{}{MARK}{}", self.part, self.token).into()
    }

    pub(crate) fn of(binder: &Binder) -> Option<Witness> {
        let (part, token) = binder.name.split_once(MARK)?.1.split_once(MARK)?;
        Some(Witness { part: part.parse().ok()?, token: token.parse().ok()? })
    }

    pub(crate) fn unmarked(name: &str) -> Name {
        name.split(MARK).next().unwrap_or_default().into()
    }

    /// A type as it can be printed.
    pub(crate) fn erased(ty: &Type) -> Type {
        tick();
        match ty {
            Type::Arrow(domain, codomain) => Type::arrow(Witness::erased(domain), Witness::erased(codomain)),
            Type::Pi(binder, codomain) => Type::Pi(binder.clone(), Witness::erased(codomain).into()),
            Type::Exists(binder, body) => {
                let binder = Binder { name: Witness::unmarked(&binder.name), ..Binder::clone(binder) };
                Type::Exists(binder.into(), Witness::erased(body).into())
            }
            Type::Tuple(factors) => Type::Tuple(factors.iter().map(Witness::erased).collect()),
            _ => ty.clone(),
        }
    }
}
