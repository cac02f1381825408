//! After each directive a Harpoon script restates its hypotheses under names of its own. Here they meet the real ones.
//!
//! As in Beluga they correspond by position. A script that leaves some out or reorders them is matched by types.

use beluga_resolve::hir::{self, Hypothetical, LocalId};
use rustc_hash::FxHashSet;

use super::correspondence::Correspondence;
use super::{Binding, Elaborator, Entry, Subject};
use crate::core::{Expr, ExprKind, Name, Store, Type, ValueId, Var};
use crate::unify::{Unified, Unifier};

/// The hypotheses in scope, in the order in which Harpoon prints them.
#[derive(Default)]
pub(super) struct Hypotheses {
    pub metas: Vec<Var>,
    pub values: Vec<(ValueId, Type)>,
}

impl Hypotheses {
    /// A refined hypothesis gives its place to the variables of its value. `entries` has the innermost first.
    pub fn of<'e>(store: &Store, entries: impl Iterator<Item = &'e Entry>) -> Hypotheses {
        let (mut found, mut seen, mut seen_values) =
            (Hypotheses::default(), FxHashSet::default(), FxHashSet::default());
        for entry in entries.collect::<Vec<_>>().into_iter().rev() {
            match entry {
                Entry::Meta { variable, .. } => match &store[*variable].value {
                    Some(value) => store.collect(value, &mut seen, &mut found.metas),
                    None => found.metas.extend(seen.insert(*variable).then_some(*variable)),
                },
                Entry::Value { value, ty, .. } if seen_values.insert(*value) => found.values.push((*value, ty.clone())),
                _ => {}
            }
        }
        found
    }
}

/// For each stated hypothesis, the real one. A value has none after a fault.
struct Matched {
    metas: Vec<Var>,
    values: Vec<(Option<ValueId>, Type)>,
}

impl Elaborator<'_> {
    /// Gives the hypotheses in scope the shapes and names that a hypothetical states, and checks its proof.
    pub(super) fn restate(&mut self, hypothetical: &Hypothetical, goal: &Type) -> Expr {
        let real = Hypotheses::of(self.store(), self.scope.nameable());
        let changes = self.reshapings(hypothetical, &real.metas);
        if changes.is_empty() {
            return self.rename(hypothetical, real, goal);
        }
        self.reshape(hypothetical.span, &changes, goal, |this, goal| {
            this.rename(hypothetical, Hypotheses::of(this.store(), this.scope.nameable()), goal)
        })
    }

    fn rename(&mut self, hypothetical: &Hypothetical, real: Hypotheses, goal: &Type) -> Expr {
        let (outer, tainted, faults, first_site) = (self.scope.clone(), self.tainted, self.faults, self.sites.len());
        let Matched { metas, values } = match self.by_position(hypothetical, real) {
            Ok(matched) => matched,
            Err(misfit) => {
                self.liberties.push((hypothetical.span, super::Liberty::Rearranged));
                self.by_types(hypothetical, misfit)
            }
        };
        let is_matched = self.faults == faults;
        let mut scope = outer.clone().with(Entry::Barrier);
        let mut former_names = Vec::with_capacity(metas.len());
        for ((local, _), &variable) in hypothetical.meta_context.iter().zip(&metas) {
            scope = scope.with(self.meta_entry(*local, variable));
            let name = self.local(*local).name.clone();
            former_names.push(std::mem::replace(&mut self.unifier.store[variable].name, name));
        }
        for ((local, _), (value, ty)) in hypothetical.context.iter().zip(values) {
            scope = scope.with(match value {
                Some(value) => {
                    self.bind(*local, Binding::Value(value, ty.clone()));
                    self.record(self.local(*local).span, || Subject::Value(ty.clone()));
                    Entry::Value { value, name: Some(self.local(*local).name.clone()), ty }
                }
                None => self.name_value(Some(*local), &ty).1,
            });
        }
        self.sites[first_site..].iter_mut().for_each(|site| site.scope = scope.clone());
        (self.scope, self.tainted) = (scope, tainted || !is_matched);
        let mut body = self.proof(&hypothetical.proof, goal);
        if !is_matched {
            body.kind = ExprKind::Error;
        }
        for (&variable, name) in metas.iter().zip(former_names) {
            self.unifier.store[variable].name = name;
        }
        (self.scope, self.tainted) = (outer, tainted);
        body
    }

    /// A failure leaves no trace. It tells the first hypothesis that does not fit, if there are as many as are stated.
    fn by_position(&mut self, hypothetical: &Hypothetical, real: Hypotheses) -> Result<Matched, Option<LocalId>> {
        if (hypothetical.meta_context.len(), hypothetical.context.len()) != (real.metas.len(), real.values.len()) {
            return Err(None);
        }
        let (snapshot, faults) = (self.unifier.snapshot(), self.faults);
        let (diagnostics, sites) = (self.summary.diagnostics.len(), self.sites.len());
        let metas = hypothetical.meta_context.iter().zip(&real.metas);
        let values = hypothetical.context.iter().zip(&real.values);
        let misfit = (metas.into_iter().find(|((local, stated), real)| !self.names_meta(*local, stated, **real)))
            .map(|((local, _), _)| *local)
            .or_else(|| Some(values.into_iter().find(|((_, stated), (_, ty))| !self.states_type(stated, ty))?.0.0));
        if misfit.is_none() {
            let values = real.values.into_iter().map(|(value, ty)| (Some(value), ty)).collect();
            return Ok(Matched { metas: real.metas, values });
        }
        self.unifier.restore(snapshot);
        self.faults = faults;
        self.summary.diagnostics.truncate(diagnostics);
        self.sites.truncate(sites);
        Err(misfit)
    }

    /// Makes `local` a name of the hypothesis `real`, and tells whether that has the stated type.
    fn names_meta(&mut self, local: LocalId, stated: &hir::MetaType, real: Var) -> bool {
        let (ty, faults) = (self.store()[real].ty.clone(), self.faults);
        let stated = self.meta_type(stated);
        self.bind(local, Binding::Meta(real));
        self.record(self.local(local).span, || Subject::Meta(real));
        self.agrees(faults, |unifier| unifier.meta_types(&stated, &ty))
    }

    fn states_type(&mut self, stated: &hir::Type, ty: &Type) -> bool {
        let faults = self.faults;
        let stated = self.annotation(stated);
        self.agrees(faults, |unifier| unifier.types(&stated, ty))
    }

    fn agrees(&mut self, faults: u32, equate: impl FnOnce(&mut Unifier<'_>) -> Unified) -> bool {
        self.faults == faults && self.unifier.attempt(equate).is_ok()
    }

    /// Reads the stated hypotheses as unknowns, and searches for real ones that solve them.
    fn by_types(&mut self, hypothetical: &Hypothetical, misfit: Option<LocalId>) -> Matched {
        let faults = self.faults;
        let mut declare = |(local, stated): &(LocalId, hir::MetaType)| {
            let stated = self.meta_type(stated);
            self.name_variable(*local, stated, true)
        };
        let metas: Vec<Var> = hypothetical.meta_context.iter().map(&mut declare).collect();
        let values: Vec<(Name, Type)> = (hypothetical.context.iter())
            .map(|(local, stated)| (self.local(*local).name.clone(), self.annotation(stated)))
            .collect();
        let mut chosen = Vec::new();
        if self.faults == faults {
            match Correspondence::new(&self.unifier.store, &self.scope, &metas, &values).find(&mut self.unifier) {
                Ok(found) => chosen = found,
                Err(_) if self.tainted => self.fault(),
                Err(position) => {
                    let stated = hypothetical.meta_context.iter().map(|meta| meta.0);
                    let unmatched = stated.chain(hypothetical.context.iter().map(|value| value.0)).nth(position);
                    let stated = self.local(misfit.or(unmatched).unwrap_or(LocalId(0)));
                    let message = format!("no hypothesis here has the type stated for `{}`", stated.name);
                    self.error(stated.span, "type/hypothesis-mismatch", message);
                }
            }
        }
        let mut chosen = chosen.into_iter();
        Matched { metas, values: values.into_iter().map(|(_, ty)| (chosen.next(), ty)).collect() }
    }
}
