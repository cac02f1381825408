//! The names within one part, for editor features.

use rustc_hash::FxHashSet;

use crate::hir::{DeclId, Local, LocalId, Span};
use crate::lower::Wanted;
use crate::names::{ANONYMOUS, ModuleId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Declaration(DeclId),
    Module(ModuleId),
    Local(LocalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// The name is this one token. Each segment of a qualified name is an occurrence of its own, and the
    /// abbreviation of a module is an occurrence of that module.
    pub token: u32,
    pub target: Target,
    /// Whether the name is declared or bound here, or is the first occurrence of a variable that has no binder.
    pub is_binder: bool,
}

/// What may be written where a name stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expectation {
    pub wanted: Wanted,
    /// The module that qualifies the name.
    pub module: Option<ModuleId>,
    pub in_pattern: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Index {
    /// In source order. Unbound names and the fields of projections are absent.
    pub occurrences: Vec<Occurrence>,
    /// The same as those of the lowered part.
    pub locals: Vec<Local>,
    /// The tokens over which each local can be named.
    pub(crate) extents: Vec<(LocalId, Span)>,
    /// Harpoon hypotheticals, which hide the locals bound outside them.
    pub(crate) barriers: Vec<Span>,
    pub(crate) expectations: Vec<(u32, Expectation)>,
}

impl Index {
    pub fn occurrence_at(&self, token: u32) -> Option<Occurrence> {
        let position = self.occurrences.binary_search_by_key(&token, |occurrence| occurrence.token).ok()?;
        Some(self.occurrences[position])
    }

    /// It is known for unbound names too, but not for binders and fields.
    pub fn expectation_at(&self, token: u32) -> Option<Expectation> {
        self.expectations.iter().find(|&&(at, _)| at == token).map(|&(_, expectation)| expectation)
    }

    /// The locals that can be named at a token, or right after it, innermost first and without the shadowed ones.
    pub fn locals_at(&self, token: u32) -> Vec<LocalId> {
        let barrier = self.barriers.iter().filter(|span| span.contains(token)).map(|span| span.start).max();
        let mut visible: Vec<_> = self.extents.iter().filter(|(_, extent)| extent.contains(token)).collect();
        visible.sort_by_key(|&&(id, extent)| std::cmp::Reverse((extent.start, id)));
        let mut seen = FxHashSet::default();
        let locals = visible.into_iter().map(|&(id, _)| id).filter(|id| {
            let local = &self.locals[id.0 as usize];
            local.span.start >= barrier.unwrap_or(0) && local.name != ANONYMOUS && seen.insert(&local.name)
        });
        locals.collect()
    }
}
