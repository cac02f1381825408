//! Proves a transitive relation by a chain, searching outwards from each end that is known.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::links::{Link, Links, Setting, proof};
use super::options::Next;
use super::{Solver, Wanted};
use crate::core::{Ctx, Term};
use crate::search::library::Family;
use crate::search::relation::sides;
use crate::search::terms::{Digest, is_ground, may_match};

/// The share of a task's work that one end may take, and the most terms that are visited from it.
const SHARE: u64 = 24;
const VISITS: usize = 8_000;

#[derive(Default)]
pub(super) struct Chains {
    pub links: FxHashMap<u64, Links>,
    regions: Vec<Region>,
    by_start: FxHashMap<u64, usize>,
    visits: usize,
    /// Whether some end had more terms around it than could be visited.
    pub were_cut_off: bool,
}

impl Chains {
    pub fn allow(&mut self, work: u64) {
        self.visits = ((work / SHARE) as usize).clamp(8, VISITS);
    }
}

/// The terms that have been reached from one end.
#[derive(Default)]
struct Region {
    reached: Vec<Reached>,
    by_digest: FxHashMap<u64, usize>,
    waiting: BinaryHeap<Reverse<(u32, usize)>>,
    /// Those whose links have been followed, the nearest first.
    visited: Vec<usize>,
}

struct Reached {
    term: Term,
    digest: u64,
    cost: u32,
    from: Option<(usize, Link)>,
}

impl Region {
    fn reach(&mut self, reached: Reached) {
        let index = *self.by_digest.entry(reached.digest).or_insert(self.reached.len());
        if self.reached.get(index).is_none_or(|known| reached.cost < known.cost) {
            self.waiting.push(Reverse((reached.cost, index)));
            if index == self.reached.len() { self.reached.push(reached) } else { self.reached[index] = reached }
        }
    }

    /// The links between a term and the end, the one at that term first.
    fn way_back(&self, index: usize) -> Vec<&Link> {
        let steps =
            std::iter::successors(self.reached[index].from.as_ref(), |(from, _)| self.reached[*from].from.as_ref());
        steps.map(|(_, link)| link).collect()
    }
}

impl Solver<'_, '_, '_> {
    fn region(&mut self, setting: Setting<'_>, context: &Ctx, end: &Term) -> usize {
        let (key, digest) =
            (self.chain_key(setting, context, end), Digest::new(&self.unifier.store).term(end).finish());
        *self.chains.by_start.entry(key).or_insert_with(|| {
            let mut region = Region::default();
            region.reach(Reached { term: end.clone(), digest, cost: 0, from: None });
            self.chains.regions.push(region);
            self.chains.regions.len() - 1
        })
    }

    /// Visits terms until there are `count`, and tells whether there are.
    fn visit(&mut self, setting: Setting<'_>, context: &Ctx, region: usize, count: usize) -> bool {
        while self.chains.regions[region].visited.len() < count && !self.meter.is_out() {
            let own = &mut self.chains.regions[region];
            let Some(Reverse((cost, index))) = own.waiting.pop() else { break };
            if cost > own.reached[index].cost {
                continue;
            }
            own.visited.push(index);
            let term = own.reached[index].term.clone();
            self.unifier.level = self.frames[setting.frame].level;
            for (term, link) in self.links(setting, context, &term).iter() {
                self.meter.spend();
                let (digest, from) =
                    (Digest::new(&self.unifier.store).term(term).finish(), Some((index, link.clone())));
                self.chains.regions[region].reach(Reached { term: term.clone(), digest, cost: cost + link.cost, from });
            }
        }
        self.chains.regions[region].visited.len() >= count
    }

    /// How many terms a budget lets one end visit.
    fn visits(&self, budget: u32) -> usize {
        self.chains.visits.min(4 << budget.min(16))
    }

    fn note_cut_off(&mut self, budget: u32) {
        let is_at_limit = self.visits(budget) == self.chains.visits;
        self.chains.were_cut_off |= is_at_limit && self.chains.visits < VISITS;
        self.was_cut_off |= !is_at_limit;
    }

    pub(super) fn use_chain(&mut self, next: Next<'_>, family: &Family) -> bool {
        let (Wanted::Term { term, context, ty, .. }, Some(relation)) = (&next.goal.wanted, &family.relation) else {
            return false;
        };
        let (store, globals) = (&self.unifier.store, self.theory.globals);
        let (context, ty) = (store.normalize(context), store.normalize(ty));
        let (Some([left, right]), Some(id)) = (sides(&ty), ty.target()) else { return false };
        let rightward = Setting { family: id, relation, frame: next.goal.frame, is_rightward: true };
        let leftward = Setting { is_rightward: false, ..rightward };
        let (setting, end, pattern) = match (is_ground(store, left), is_ground(store, right)) {
            (true, true) => {
                let Some(chain) = self.meet([rightward, leftward], &context, [left, right], next.budget) else {
                    return false;
                };
                return self
                    .attempt(next.goal.frame, |solver| solver.fill(term, chain) && next.go_on(solver, Vec::new()));
            }
            (true, false) => (rightward, left, right),
            (false, _) => (leftward, right, left),
        };
        let (region, mut matches) = (self.region(setting, &context, end), 0usize);
        for place in 0..self.visits(next.budget) {
            if !self.visit(setting, &context, region, place + 1) {
                return false;
            }
            let own = &self.chains.regions[region];
            let (index, candidate) = (own.visited[place], own.reached[own.visited[place]].term.clone());
            if !may_match(&self.unifier.store, &candidate, pattern) {
                continue;
            }
            let Some(budget) = self.afford(next.budget, (matches + 1).ilog2()) else { return false };
            let succeeded = self.attempt(next.goal.frame, |solver| {
                if !solver.unify(pattern, &candidate) {
                    return false;
                }
                matches += 1;
                let mut links = solver.chains.regions[region].way_back(index);
                if setting.is_rightward {
                    links.reverse();
                }
                proof(globals, relation, &links, 0).is_some_and(|chain| solver.fill(term, chain))
                    && Next { budget, ..next }.go_on(solver, Vec::new())
            });
            if succeeded {
                return true;
            }
        }
        self.note_cut_off(next.budget);
        false
    }

    /// The cheapest chain through a term that both ends reach.
    fn meet(&mut self, settings: [Setting<'_>; 2], context: &Ctx, ends: [&Term; 2], budget: u32) -> Option<Term> {
        let regions = [0, 1].map(|side| self.region(settings[side], context, ends[side]));
        let mut count = 1;
        loop {
            let has_more = [0, 1].map(|side| self.visit(settings[side], context, regions[side], count));
            let [left, right] = regions.map(|region| &self.chains.regions[region]);
            let is_usable =
                |&(one, other): &(usize, usize)| one + other > 0 || settings[0].relation.reflexivity.is_some();
            let common = (right.reached.iter().enumerate())
                .filter_map(|(other, it)| Some((*left.by_digest.get(&it.digest)?, other)));
            let best =
                common.filter(is_usable).min_by_key(|&(one, other)| left.reached[one].cost + right.reached[other].cost);
            if let Some((one, other)) = best {
                let links: Vec<_> = left.way_back(one).into_iter().rev().chain(right.way_back(other)).collect();
                return proof(self.theory.globals, settings[0].relation, &links, 0);
            } else if has_more == [false; 2] {
                return None;
            } else if count >= self.visits(budget) {
                self.note_cut_off(budget);
                return None;
            }
            count = (count * 2).min(self.visits(budget));
        }
    }
}
