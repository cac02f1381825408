//! After each directive a Harpoon script restates its hypotheses under names of its own. Here they meet the real ones.

use beluga_resolve::hir::Hypothetical;
use rustc_hash::FxHashSet;

use super::{Binding, Elaborator, Entry, Phase, Subject};
use crate::core::{Expr, ExprKind, Name, Type, ValueId, Var, tick};
use crate::unify::{Clash, Unified, Unifier};

impl Elaborator<'_> {
    /// Gives the hypotheses in scope the names that a hypothetical states, and checks its proof.
    pub(super) fn restate(&mut self, hypothetical: &Hypothetical, goal: &Type) -> Expr {
        let (outer, tainted, faults, first_site) = (self.scope.clone(), self.tainted, self.faults, self.sites.len());
        let mut search = Search::new(self);
        self.phase = Phase::Pattern;
        for (local, stated) in &hypothetical.meta_context {
            let stated = self.meta_type(stated);
            search.metas.push(self.free_variable(*local, stated));
        }
        for (local, stated) in &hypothetical.context {
            search.values.push((self.local(*local).name.clone(), self.annotation(stated)));
        }
        self.phase = Phase::Expression;
        let mut entries = vec![Entry::Barrier];
        entries.append(&mut self.introduced);
        let is_matched = self.faults == faults && search.extend(&mut self.unifier);
        if !is_matched && self.faults == faults && !tainted {
            let stated = match search.furthest.checked_sub(search.values.len()) {
                Some(position) => hypothetical.meta_context[position].0,
                None => hypothetical.context[search.furthest].0,
            };
            let stated = self.local(stated);
            self.error(
                stated.span,
                "type/hypothesis-mismatch",
                format!("no hypothesis here has the type stated for `{}`", stated.name),
            );
        } else if !is_matched {
            self.fault();
        }
        for (position, (local, _)) in hypothetical.context.iter().enumerate() {
            let (name, ty) = search.values[position].clone();
            match search.chosen.get(position).filter(|_| is_matched) {
                Some(&value) => {
                    self.bind(*local, Binding::Value(value, ty.clone()));
                    self.record(self.local(*local).span, || Subject::Value(ty.clone()));
                    entries.push(Entry::Value { value, name: Some(name), ty });
                }
                None => entries.push(self.name_value(Some(*local), &ty).1),
            }
        }
        self.scope = entries.into_iter().fold(outer.clone(), super::Scope::with);
        self.sites[first_site..].iter_mut().for_each(|site| site.scope = self.scope.clone());
        self.tainted |= !is_matched;
        let mut body = self.proof(&hypothetical.proof, goal);
        if !is_matched {
            body.kind = ExprKind::Error;
        }
        (self.scope, self.tainted) = (outer, tainted);
        body
    }
}

/// The search for a real hypothesis for each stated one. Among those of the right type it tries the same name first.
struct Search {
    values: Vec<(Name, Type)>,
    metas: Vec<Var>,
    real_values: Vec<(ValueId, Option<Name>, Type)>,
    real_metas: Vec<(Var, Option<Name>)>,
    chosen: Vec<ValueId>,
    settled: usize,
    furthest: usize,
}

impl Search {
    fn new(elaborator: &Elaborator<'_>) -> Search {
        let (store, names) = (elaborator.store(), elaborator.scope.names(elaborator.store()));
        let entries: Vec<&Entry> = elaborator.scope.entries().collect();
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        let mut real_values: Vec<(ValueId, Option<Name>, Type)> = Vec::new();
        for entry in entries.into_iter().rev() {
            match entry {
                Entry::Meta { variable, .. } if store[*variable].value.is_none() && seen.insert(*variable) => {
                    variables.push(*variable)
                }
                Entry::Value { value, ty, .. } if !real_values.iter().any(|(other, ..)| other == value) => {
                    let name = names.values().find(|(other, _)| other == value).map(|(_, name)| name.clone());
                    real_values.push((*value, name, ty.clone()));
                }
                _ => {}
            }
        }
        let name_of = |variable: Var| {
            names
                .name_of(variable)
                .cloned()
                .or_else(|| Some(store[variable].name.clone()).filter(|_| store[variable].named))
        };
        let real_metas = variables.into_iter().map(|variable| (variable, name_of(variable))).collect();
        Search {
            values: Vec::new(),
            metas: Vec::new(),
            real_values,
            real_metas,
            chosen: Vec::new(),
            settled: 0,
            furthest: 0,
        }
    }

    fn extend(&mut self, unifier: &mut Unifier<'_>) -> bool {
        tick();
        let position = self.chosen.len();
        self.furthest =
            self.furthest.max(position + self.settled).min((self.values.len() + self.metas.len()).saturating_sub(1));
        if let Some((name, stated)) = self.values.get(position).cloned() {
            let mut candidates = self.real_values.clone();
            candidates.retain(|(value, ..)| !self.chosen.contains(value));
            candidates.sort_by_key(|(_, own, _)| (own.as_ref() != Some(&name), own.is_some()));
            return candidates.into_iter().any(|(value, _, ty)| {
                self.chosen.push(value);
                let found = self.then(unifier, |unifier| unifier.types(&stated, &ty));
                self.chosen.truncate(position + usize::from(found) * self.values.len());
                found
            });
        }
        let Some(&stated) = self.metas.get(self.settled) else { return true };
        self.settled += 1;
        // A script may state a substitution from the empty context that has been refined away.
        let (object, ty) = (unifier.store.object(stated), unifier.store[stated].ty.clone());
        let found = if !unifier.store.mentions(&object, &mut |variable| unifier.store[variable].flexible) {
            self.extend(unifier)
        } else {
            let is_taken = |real: Var| {
                self.metas
                    .iter()
                    .any(|&other| other != stated && super::scope::alias_of(&unifier.store, other) == Some(real))
            };
            let mut candidates: Vec<_> = self.real_metas.iter().filter(|(real, _)| !is_taken(*real)).cloned().collect();
            candidates.sort_by_key(|(_, own)| (own.as_ref() != Some(&unifier.store[stated].name), own.is_some()));
            candidates.into_iter().any(|(real, _)| {
                let own = unifier.store[real].ty.clone();
                self.then(unifier, |unifier| {
                    unifier.meta_types(&ty, &own)?;
                    unifier.objects(&object, &own.object(real), &own)
                })
            }) || unifier.store.is_empty_substitution(&ty) && self.extend(unifier)
        };
        self.settled -= usize::from(!found);
        found
    }

    /// Makes a choice and goes on. If that leads nowhere, the choice is undone.
    fn then(&mut self, unifier: &mut Unifier<'_>, choice: impl FnOnce(&mut Unifier<'_>) -> Unified) -> bool {
        let go_on = |unifier: &mut Unifier<'_>| {
            choice(unifier)?;
            unifier.wake()?;
            if self.extend(unifier) { Ok(()) } else { Err(Clash) }
        };
        unifier.attempt(go_on).is_ok()
    }
}
