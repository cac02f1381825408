//! What a function claims of itself.

use super::Name;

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
    /// Whether it is a meta-level argument, as every implicit one is.
    pub(crate) is_meta: bool,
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
