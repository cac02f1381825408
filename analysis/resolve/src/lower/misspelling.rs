//! Names that need no binder, and so become variables when a constant was meant.

use beluga_syntax::ast;

use super::lookup::Wanted;
use super::{Dialect, Lowerer};
use crate::diagnostic::{Diagnostic, Severity};
use crate::hir::{Local, LocalId, Name};
use crate::names::distance;

/// A search reads every name in scope, so a part makes only so many.
const SUSPECTS_PER_PART: usize = 64;

pub(super) struct Suspect {
    local: LocalId,
    wanted: Wanted,
    /// Whether variables of its level have such names by custom, so that using it shows that it is meant as one.
    is_customary: bool,
    is_cleared: bool,
}

/// Variables are customarily named after constants by a change of case, or by a number or primes.
fn is_misspelling(name: &str, constant: &str) -> bool {
    let stem =
        |word: &'_ str| word.trim_end_matches(|last: char| last.is_numeric() || "'′_*".contains(last)).to_owned();
    let is_capital = |word: &str| word.starts_with(char::is_uppercase);
    let allowed = if name.chars().count() < 8 { 1 } else { 2 };
    is_capital(name) == is_capital(constant)
        && stem(name) != stem(constant)
        && distance(name, constant).is_some_and(|distance| distance <= allowed)
}

impl Lowerer<'_> {
    /// Notes a new variable in a place that takes a constant too.
    pub(super) fn suspect(&mut self, local: LocalId, wanted: Wanted) {
        let name = &self.local(local).name;
        let letters = name.chars().filter(|letter| !letter.is_uppercase() && !letter.is_numeric() && *letter != '\'');
        let is_capital = name.starts_with(char::is_uppercase);
        if name.len() >= 3 && !name.starts_with(['#', '_']) && letters.count() + usize::from(is_capital) >= 3 {
            let is_customary = is_capital == (wanted == Wanted::LfTerm);
            self.suspects.push(Suspect { local, wanted, is_customary, is_cleared: false });
        }
    }

    pub(super) fn clear_suspect(&mut self, local: LocalId) {
        if let Ok(index) = self.suspects.binary_search_by_key(&local, |suspect| suspect.local) {
            self.suspects[index].is_cleared = self.suspects[index].is_customary;
        }
    }

    fn constants_like(&self, name: &str, wanted: Wanted) -> Vec<Name> {
        let own = self.globals.iter().filter_map(|(name, &definition)| Some((name.clone(), definition?)));
        let all = self.names.similar(None, name).into_iter().chain(own);
        let fitting = all.filter(|(constant, found)| wanted.accepts(*found) && is_misspelling(name, constant));
        let mut near: Vec<_> = fitting.map(|(constant, _)| constant).collect();
        near.sort_by_cached_key(|constant| (distance(name, constant), constant.clone()));
        near.dedup();
        near
    }

    pub(super) fn warn_of_misspellings(&mut self, locals: &[Local]) {
        let suspects = std::mem::take(&mut self.suspects).into_iter().filter(|suspect| !suspect.is_cleared);
        for Suspect { local, wanted, .. } in suspects.take(SUSPECTS_PER_PART) {
            let Local { name, span, .. } = &locals[local.0 as usize];
            let near = self.constants_like(name, wanted);
            if !near.is_empty() {
                let message = format!("`{name}` is not declared, so it is a new variable, which stands for anything");
                self.diagnostics.push(Diagnostic::new(Severity::Warning, *span, "lint/misspelt-constant", message));
                self.suggestions.push((*span, near));
            }
        }
    }

    /// Reports a new variable in a box that is applied, which none can be, if its name is near a constant's.
    pub(super) fn refuse_misspelt_head(&mut self, path: &ast::Path, local: LocalId) -> bool {
        let name = self.local(local).name.clone();
        let is_misspelt = self.dialect == Dialect::Contextual
            && !name.starts_with('#')
            && !self.constants_like(&name, Wanted::LfTerm).is_empty();
        if is_misspelt {
            self.variables.remove(&name);
            self.suspects.retain(|suspect| suspect.local != local);
            let reference = self.reference(path);
            self.unbound_name(&reference, Wanted::LfTerm);
        }
        is_misspelt
    }
}
