//! A proof, by induction on derivations, that a derivation mentions a variable only if its type does.
//!
//! Call a term clean if the variable does not occur in it. For a family and a set of clean indices, the analysis finds
//! which other indices must then be clean, and whether the derivation must. It starts by assuming everything of the
//! premises, and weakens its assumptions until every constructor bears them out.

use rustc_hash::FxHashMap;

use crate::*;

/// A set of index positions, as bits. The last bit stands for the derivation.
type Clean = u64;
const DERIVATION: Clean = 1 << 63;

/// Whether no instance of the meta-variable mentions the declaration `index` of its context.
pub(super) fn is_independent(globals: &Globals, store: &Store<impl Notes>, variable: Var, index: u32) -> bool {
    let analyse = || {
        let MetaType::Term(context, ty) = &store[variable].ty else { return None };
        let (tracked, ty) = (store.variable_type(context, index)?, store.whnf(ty));
        let root = ty.as_root()?;
        let assumed = assumed_families(globals, store, context, &ty)?;
        let mut analysis = Analysis { globals, store, context, tracked, assumed, table: FxHashMap::default() };
        let query = (root.constant()?, positions(&root.spine, |argument| !store.uses(argument, index)));
        analysis.table.insert(query, Clean::MAX);
        while analysis.weaken() {}
        Some(analysis.table[&query] & DERIVATION != 0)
    };
    analyse() == Some(true)
}

fn positions(spine: &[Term], mut is_clean: impl FnMut(&Term) -> bool) -> Clean {
    spine.iter().zip(0..63).filter(|(argument, _)| is_clean(argument)).map(|(_, position)| 1 << position).sum()
}

/// The domains of a type, and what it ends in.
fn unfold(ty: &Term) -> (Vec<Term>, Term) {
    let (mut domains, mut rest) = (Vec::new(), ty);
    while let TermKind::Pi(_, domain, codomain) = rest.kind() {
        domains.push(domain.clone());
        rest = codomain;
    }
    (domains, rest.clone())
}

/// The families whose terms can be variables somewhere within a term of type `ty`.
/// It is `None` if such a variable can be a function, which is beyond this analysis.
fn assumed_families<N: Notes>(globals: &Globals, store: &Store<N>, context: &Ctx, ty: &Term) -> Option<Families> {
    let (relevance, flat) = (Relevance::of(globals, store, context, ty)?, store.flatten(context));
    let mut assumptions: Vec<Term> = flat.entries.iter().map(|(_, declared)| declared.clone()).collect();
    if let Some(MetaType::Context(Some(schema))) = flat.head.map(|head| &store[head].ty) {
        assumptions.extend(globals.schema(*schema)?.iter().map(|element| element.body.clone()));
    }
    for &constructor in relevance.families().flat_map(|family| globals.members(family)) {
        assumptions.extend(unfold(globals.lf(constructor)?.0).0.iter().flat_map(|premise| unfold(premise).0));
    }
    let mut families = Families::default();
    while let Some(assumption) = assumptions.pop() {
        match store.whnf(&assumption).kind() {
            TermKind::Sigma(fields) => assumptions.extend(fields.iter().map(|(_, field)| field.clone())),
            TermKind::Root(root) => drop(families.insert(root.constant()?)),
            _ if relevance.admits(store, &assumption) => return None,
            _ => {}
        }
    }
    Some(families)
}

struct Analysis<'a, N> {
    globals: &'a Globals<'a>,
    store: &'a Store<N>,
    context: &'a Ctx,
    /// The type of the variable.
    tracked: Term,
    assumed: Families,
    /// What is assumed to be clean in a derivation of a family, given which indices are.
    table: FxHashMap<(DeclId, Clean), Clean>,
}

impl<N: Notes> Analysis<'_, N> {
    /// Holds every assumption against the constructors, and tells whether the table changed.
    fn weaken(&mut self) -> bool {
        let before = self.table.clone();
        for &(family, given) in before.keys() {
            let mut clean = if self.assumed.contains(&family) { given } else { before[&(family, given)] };
            for &constructor in self.globals.members(family) {
                clean &= self.globals.lf(constructor).map_or(0, |(ty, _)| self.constructor(ty, given));
            }
            self.table.insert((family, given), clean);
        }
        self.table != before
    }

    /// What is clean in a derivation that ends in a constructor of type `ty`.
    fn constructor(&mut self, ty: &Term, given: Clean) -> Clean {
        let (premises, conclusion) = unfold(ty);
        let Some(conclusion) = conclusion.as_root() else { return 0 };
        let cannot_contain = |premise: &Term| {
            Relevance::of(self.globals, self.store, self.context, premise)
                .is_some_and(|relevance| !relevance.admits(self.store, &self.tracked))
        };
        let mut clean: Vec<bool> = premises.iter().map(cannot_contain).collect();
        self.mark_positions(&conclusion.spine, given, 0, &mut clean);
        loop {
            tick();
            let before = clean.clone();
            for (position, premise) in premises.iter().enumerate() {
                let (binders, target) = unfold(premise);
                let Some((target, family)) = target.as_root().and_then(|root| Some((root, root.constant()?))) else {
                    continue;
                };
                let depth = binders.len() as u32;
                let given = positions(&target.spine, |index| is_clean(index, depth, &clean[..position]));
                let found = *self.table.entry((family, given)).or_insert(Clean::MAX);
                self.mark_positions(&target.spine, found, depth, &mut clean[..position]);
                clean[position] |= found & DERIVATION != 0;
            }
            if clean == before {
                let derivation = if clean.contains(&false) { 0 } else { DERIVATION };
                return given | derivation | positions(&conclusion.spine, |index| is_clean(index, 0, &clean));
            }
        }
    }

    fn mark_positions(&self, spine: &[Term], which: Clean, depth: u32, clean: &mut [bool]) {
        for (index, _) in spine.iter().zip(0..63).filter(|(_, position)| which >> position & 1 == 1) {
            self.mark(index, depth, clean);
        }
    }

    /// Notes as clean the arguments of the constructor that occur whole in a clean term under `depth` binders.
    fn mark(&self, term: &Term, depth: u32, clean: &mut [bool]) {
        tick();
        if let Some((root, argument)) =
            term.as_root().and_then(|root| Some((root, argument_at(&root.head, depth, clean)?)))
        {
            let is_bound = |inner: &Term| self.store.as_variable(inner).is_some_and(|(index, _)| index < depth);
            clean[argument] |= root.spine.iter().all(is_bound);
        } else {
            term.any_child(|child, binders| {
                self.mark(child, depth + binders, clean);
                false
            });
        }
    }
}

/// Which argument of the constructor a head is.
fn argument_at(head: &Head, depth: u32, clean: &[bool]) -> Option<usize> {
    let Head::Variable(index) = head else { return None };
    clean.len().checked_sub(index.checked_sub(depth)? as usize + 1)
}

fn is_clean(term: &Term, depth: u32, clean: &[bool]) -> bool {
    tick();
    term.as_root().and_then(|root| argument_at(&root.head, depth, clean)).is_none_or(|argument| clean[argument])
        && !term.any_child(|child, binders| !is_clean(child, depth + binders, clean))
}
