//! The search for a real hypothesis for each one that a script states, where their positions do not tell.

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypothetical::Hypotheses;
use super::{Scope, alias_of};
use crate::core::{Name, Store, Type, ValueId, Var, tick};
use crate::print::Names;
use crate::unify::{Clash, Unified, Unifier};

/// How many choices the search may go back on. Without a bound it would try every permutation before it reported a
/// mismatch.
const RETRACTIONS: usize = 256;

/// The stated hypotheses are numbered with the meta-variables first. The search starts from the last, since matching
/// its type settles the earlier ones that it mentions.
pub(super) struct Correspondence<'s> {
    metas: &'s [Var],
    values: &'s [(Name, Type)],
    real: Hypotheses,
    names: Names,
    /// The real values for the last stated ones, the very last first.
    chosen: Vec<ValueId>,
    retractions: usize,
    /// The earliest stated hypothesis that the search has reached.
    furthest: usize,
}

impl<'s> Correspondence<'s> {
    pub fn new(store: &Store, scope: &Scope, metas: &'s [Var], values: &'s [(Name, Type)]) -> Self {
        let (real, stated) = (Hypotheses::of(store, scope.entries()), metas.len() + values.len());
        let (names, retractions) = (scope.names(store), RETRACTIONS);
        Correspondence { metas, values, real, names, chosen: Vec::new(), retractions, furthest: stated }
    }

    /// Solves the stated meta-variables and gives the real value for each stated one, or else the number of a stated
    /// hypothesis that has no counterpart.
    pub fn find(mut self, unifier: &mut Unifier<'_>) -> Result<Vec<ValueId>, usize> {
        let is_found = self.settle(unifier, self.furthest);
        if is_found { Ok(self.chosen.into_iter().rev().collect()) } else { Err(self.furthest) }
    }

    /// Matches the first `count` stated hypotheses.
    fn settle(&mut self, unifier: &mut Unifier<'_>, count: usize) -> bool {
        tick();
        let Some(position) = count.checked_sub(1) else { return true };
        self.furthest = self.furthest.min(position);
        match self.metas.get(position) {
            Some(&stated) => self.settle_meta(unifier, position, stated),
            None => self.settle_value(unifier, position),
        }
    }

    fn settle_value(&mut self, unifier: &mut Unifier<'_>, position: usize) -> bool {
        let (own, depth) = (position - self.metas.len(), self.chosen.len());
        let (name, stated) = &self.values[own];
        let names: FxHashMap<ValueId, &Name> = self.names.values().collect();
        let taken: FxHashSet<&ValueId> = self.chosen.iter().collect();
        let mut candidates: Vec<_> = self.real.values.iter().cloned().enumerate().collect();
        candidates.retain(|(_, (value, _))| !taken.contains(value));
        candidates.sort_by_cached_key(|(place, (value, _))| rank(name, names.get(value).copied(), *place));
        candidates.into_iter().any(|(_, (value, ty))| {
            self.chosen.truncate(depth);
            self.chosen.push(value);
            self.choose(unifier, position, |unifier| unifier.types(stated, &ty))
        })
    }

    fn settle_meta(&mut self, unifier: &mut Unifier<'_>, position: usize, stated: Var) -> bool {
        let store = &unifier.store;
        let (object, ty, depth) = (store.object(stated), store[stated].ty.clone(), self.chosen.len());
        if !store.mentions(&object, &mut |variable| store[variable].flexible) {
            return self.settle(unifier, position);
        }
        let taken: FxHashSet<Var> = self.metas.iter().filter_map(|&other| alias_of(store, other)).collect();
        let name_of = |real: Var| self.names.name_of(real).or(store[real].named.then_some(&store[real].name));
        let mut candidates: Vec<_> = self.real.metas.iter().copied().enumerate().collect();
        candidates.retain(|(_, real)| !taken.contains(real));
        candidates.sort_by_cached_key(|&(place, real)| rank(&store[stated].name, name_of(real), place));
        let is_found = candidates.into_iter().any(|(_, real)| {
            let own = unifier.store[real].ty.clone();
            self.chosen.truncate(depth);
            self.choose(unifier, position, |unifier| {
                unifier.meta_types(&ty, &own)?;
                unifier.objects(&object, &own.object(real), &own)
            })
        });
        // A script may state a substitution from the empty context that has been refined away.
        is_found || unifier.store.is_empty_substitution(&ty) && self.choose(unifier, position, |_| Ok(()))
    }

    /// Makes a choice and goes on. If that leads nowhere, the choice is undone.
    fn choose(
        &mut self,
        unifier: &mut Unifier<'_>,
        position: usize,
        choice: impl FnOnce(&mut Unifier<'_>) -> Unified,
    ) -> bool {
        if self.retractions == 0 {
            return false;
        }
        let go_on = |unifier: &mut Unifier<'_>| {
            choice(unifier)?;
            unifier.wake()?;
            if self.settle(unifier, position) {
                return Ok(());
            }
            self.retractions = self.retractions.saturating_sub(1);
            Err(Clash)
        };
        unifier.attempt(go_on).is_ok()
    }
}

/// The same name is tried first, then those without a name, and among equals the last.
fn rank(stated: &Name, real: Option<&Name>, place: usize) -> impl Ord + use<> {
    (real != Some(stated), real.is_some(), std::cmp::Reverse(place))
}
