//! The kernel's store, with a note on each variable of what it is to reconstruction.
//!
//! A variable with a value is either a solved unification variable, or a hypothesis that a pattern has refined.

use std::ops::{Deref, DerefMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Ctx, Mappable, MetaType, Name, Object, Replacement, Span, Sub, Term, Var};

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// The author's name if `named`, and otherwise a suggestion, possibly empty.
    pub name: Name,
    pub named: bool,
    /// Whether it is a unification variable rather than a hypothesis.
    pub flexible: bool,
    /// How many binding constructs enclose it. A solution may mention no deeper hypothesis.
    pub level: u32,
    pub origin: Span,
    /// Whether it is a parameter that is known to be a whole declaration of its context variable.
    pub is_declaration: bool,
}

impl beluga_kernel::Notes for Notes {
    fn hinted(name: Name) -> Notes {
        Notes { name, ..Notes::default() }
    }

    fn inherited(&self) -> Notes {
        Notes { name: self.name.clone(), named: self.named, is_declaration: self.is_declaration, ..Notes::default() }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Store(beluga_kernel::Store<Notes>);

impl Deref for Store {
    type Target = beluga_kernel::Store<Notes>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Store {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Store {
    pub fn len(&self) -> usize {
        self.variables().len()
    }

    pub fn lower_level(&mut self, variable: Var, level: u32) {
        self.edit(variable).level = level;
    }

    pub fn retype(&mut self, variable: Var, ty: MetaType) {
        self.edit(variable).ty = ty;
    }

    /// Turns the remaining unification variables into hypotheses.
    pub fn freeze(&mut self) {
        self.variables().for_each(|variable| self[variable].flexible = false);
    }

    /// Whether a type is that of substitutions from the empty context, of which there is exactly one.
    pub fn is_empty_substitution(&self, ty: &MetaType) -> bool {
        matches!(ty, MetaType::Substitution { domain, .. } if *self.resolve_context(domain) == Ctx::Empty)
    }

    /// The last entry of a substitution whose domain is not empty, after the others.
    pub fn split_last(&self, sub: &Sub) -> (Sub, Term) {
        let sub = self.resolve_sub(sub);
        (sub.without(1), sub.lookup(0))
    }

    /// Unfolds every definition.
    pub fn normalize<T: Mappable>(&self, subject: &T) -> T {
        self.normalize_with(subject, &mut FxHashMap::default())
    }

    /// As [`Store::normalize`], sharing the definitions already unfolded in `done`.
    pub fn normalize_with<T: Mappable>(&self, subject: &T, done: &mut FxHashMap<Var, Object>) -> T {
        if !subject.any_variable(&mut |variable| self[variable].value.is_some()) {
            return subject.clone();
        }
        subject.map_free(|variable, _| {
            let Some(value) = &self[variable].value else { return Replacement::Keep };
            if let Some(value) = done.get(&variable) {
                return Replacement::Object(value.clone());
            }
            let value = self.normalize_with(value, done);
            done.insert(variable, value.clone());
            Replacement::Object(value)
        })
    }

    /// Appends the undefined variables of `subject` to `found`, from left to right and each after those of its type.
    pub fn collect<T: Mappable>(&self, subject: &T, seen: &mut FxHashSet<Var>, found: &mut Vec<Var>) {
        self.normalize(subject).any_variable(&mut |variable| {
            if seen.insert(variable) {
                self.collect(&self[variable].ty, seen, found);
                found.push(variable);
            }
            false
        });
    }

    pub fn variables_of<T: Mappable>(&self, subject: &T) -> Vec<Var> {
        let mut found = Vec::new();
        self.collect(subject, &mut FxHashSet::default(), &mut found);
        found
    }
}
