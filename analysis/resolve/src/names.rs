//! What a name can stand for. All levels of the language share one namespace.

use crate::hir::{DeclId, Fixity, Name};

/// Stands for `_` and for a name that is missing from the source. Nothing can refer to it.
pub(crate) const ANONYMOUS: &str = "_";

/// Identifies a module. It survives edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DeclKind {
    LfFamily,
    LfConstant,
    Schema,
    /// An inductive, stratified or coinductive family.
    DataFamily,
    Constructor,
    Observation,
    Typedef,
    Function,
    /// A top-level `let`.
    Value,
    /// An old-style LF declaration too faulty to tell a family from a constant. Its uses raise no further error.
    Unknown,
}

impl DeclKind {
    /// A noun with its article.
    pub fn describe(self) -> &'static str {
        match self {
            DeclKind::LfFamily => "an LF type family",
            DeclKind::LfConstant => "an LF constant",
            DeclKind::Schema => "a schema",
            DeclKind::DataFamily => "a computation-level type",
            DeclKind::Constructor => "a computation-level constructor",
            DeclKind::Observation => "an observation",
            DeclKind::Typedef => "a type abbreviation",
            DeclKind::Function => "a function",
            DeclKind::Value => "a top-level value",
            DeclKind::Unknown => "an LF declaration",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Declaration { id: DeclId, kind: DeclKind, fixity: Option<Fixity> },
    Module(ModuleId),
}

/// The declarations that one part sees. Lowering learns nothing else of the project.
pub trait Names {
    /// The meaning of a name in scope, or of a member of `module`.
    fn lookup(&self, module: Option<ModuleId>, name: &str) -> Option<Definition>;

    /// The names that `name` may be a misspelling of. Only asked when it is unbound.
    fn similar(&self, module: Option<ModuleId>, name: &str) -> Vec<(Name, Definition)>;
}

/// How far `candidate` is from `name`, if near enough to suggest.
pub(crate) fn distance(name: &str, candidate: &str) -> Option<usize> {
    const LONGEST: usize = 100;
    let allowed = (name.len() / 3).clamp(1, 3);
    if name.len().abs_diff(candidate.len()) > allowed || name.len() > LONGEST || name == candidate {
        return None;
    } else if name.eq_ignore_ascii_case(candidate) {
        return Some(0);
    }
    // Most candidates fail this test, which is much cheaper than the distance.
    let letters = |word: &str| word.bytes().fold(0_u64, |set, byte| set | 1 << (byte % 64));
    if (letters(name) ^ letters(candidate)).count_ones() as usize > 2 * allowed {
        return None;
    }
    let distance = strsim::osa_distance(name, candidate);
    (distance <= allowed && distance < name.chars().count().max(candidate.chars().count())).then_some(distance)
}
