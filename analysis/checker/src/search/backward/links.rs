//! The links of a chain: single rewrites by an axiom or a hypothesis, under congruence rules, and their proofs.

use std::rc::Rc;

use super::Solver;
use crate::core::{Ctx, DeclId, Globals, LfTelescope, Name, Spine, Sub, Term, TermKind, Var};
use crate::search::relation::{Relation, sides};
use crate::search::terms::{Digest, is_ground, may_match};

/// What a link costs. An axiom that makes a term larger costs more, and most if it applies to every term.
const HYPOTHESIS: u32 = 1;
const AXIOM: u32 = 2;
const GROWTH: u32 = 2;
const ANYWHERE: u32 = 8;

/// What is rewritten, and towards which side of the relation.
#[derive(Clone, Copy)]
pub(super) struct Setting<'r> {
    pub family: DeclId,
    pub relation: &'r Relation,
    pub frame: usize,
    pub is_rightward: bool,
}

#[derive(Clone)]
pub(super) struct Link {
    /// The congruence rules on the way down, each with the premise that is taken.
    path: Vec<(usize, usize)>,
    /// It relates the two subterms in the order of the relation.
    proof: Term,
    pub cost: u32,
}

pub(super) type Links = Rc<[(Term, Link)]>;

enum Equation {
    Axiom(DeclId),
    Hypothesis(Var),
}

/// A rule applied to proofs of its premises. Reconstruction is left to find its other arguments.
fn applied(globals: &Globals<'_>, rule: DeclId, premises: impl IntoIterator<Item = Term>) -> Term {
    let (mut spine, mut premises) = (Spine::new(), premises.into_iter());
    let mut rest = globals.lf(rule).map(|(ty, _)| ty);
    let family = rest.and_then(Term::target);
    while let Some(TermKind::Pi(_, domain, codomain)) = rest.map(Term::kind) {
        let premise = if domain.target() == family { premises.next() } else { None };
        spine.push(premise.unwrap_or_else(Term::sort));
        rest = Some(codomain);
    }
    Term::root(crate::core::Head::Constant(rule), None, spine)
}

/// The proof of a chain whose links share their first `depth` congruence rules. Neighbours share as many as they can.
pub(super) fn proof(globals: &Globals<'_>, relation: &Relation, links: &[&Link], depth: usize) -> Option<Term> {
    let reflexivity = || Some(applied(globals, relation.reflexivity?, []));
    let part = |run: &[&Link]| {
        let Some(&(congruence, taken)) = run[0].path.get(depth) else { return Some(run[0].proof.clone()) };
        let congruence = &relation.congruences[congruence];
        let premise = |(index, &(_, binders)): (usize, &(usize, u32))| {
            let body = if index == taken { proof(globals, relation, run, depth + 1) } else { reflexivity() };
            Some((0..binders).fold(body?, |body, _| Term::lambda(Name::default(), body)))
        };
        let premises: Vec<_> = congruence.places.iter().enumerate().map(premise).collect::<Option<_>>()?;
        Some(applied(globals, congruence.rule, premises))
    };
    let runs = links.chunk_by(|one, other| one.path.get(depth).is_some_and(|it| Some(it) == other.path.get(depth)));
    let parts: Vec<Term> = runs.map(part).collect::<Option<_>>()?;
    let join = |later: Term, first: Term| {
        applied(globals, relation.transitivity, if relation.is_swapped { [later, first] } else { [first, later] })
    };
    parts.into_iter().rev().reduce(join).or_else(reflexivity)
}

impl Solver<'_, '_, '_> {
    /// The terms that are one link away from a term without unknowns.
    pub(super) fn links(&mut self, setting: Setting<'_>, context: &Ctx, term: &Term) -> Links {
        let key = self.chain_key(setting, context, term);
        if let Some(known) = self.chains.links.get(&key) {
            return known.clone();
        }
        let mut links = self.links_at_root(setting, context, term);
        let Some((root, head)) = term.as_root().and_then(|root| Some((root, root.constant()?))) else {
            return self.chains.links.entry(key).or_insert(links.into()).clone();
        };
        for (rule, congruence) in setting.relation.congruences.iter().enumerate().filter(|(_, it)| it.head == head) {
            for (premise, &(position, binders)) in congruence.places.iter().enumerate() {
                let Some((inner, names, body)) = self.argument(context, head, &root.spine, position, binders) else {
                    continue;
                };
                for (rewritten, link) in self.links(setting, &inner, &body).iter() {
                    let mut spine = root.spine.clone();
                    spine[position] =
                        names.iter().rev().fold(rewritten.clone(), |body, name| Term::lambda(name.clone(), body));
                    let path = std::iter::once((rule, premise)).chain(link.path.iter().copied()).collect();
                    links.push((Term::root(root.head.clone(), None, spine), Link { path, ..link.clone() }));
                }
            }
        }
        self.chains.links.entry(key).or_insert(links.into()).clone()
    }

    pub(super) fn chain_key(&self, setting: Setting<'_>, context: &Ctx, term: &Term) -> u64 {
        let mut digest = Digest::new(&self.unifier.store);
        digest.number(setting.is_rightward.into(), setting.family.0).number(0, setting.frame as u64);
        digest.context(context).term(term).finish()
    }

    /// An argument of a constant under its binders, with the context there and their names.
    fn argument(
        &self,
        context: &Ctx,
        head: DeclId,
        spine: &[Term],
        position: usize,
        binders: u32,
    ) -> Option<(Ctx, Vec<Name>, Term)> {
        let (mut context, mut names, mut body) = (context.clone(), Vec::new(), spine.get(position)?.clone());
        if binders > 0 {
            let mut telescope = LfTelescope::new(self.theory.globals.lf(head)?.0.clone());
            spine[..position].iter().for_each(|argument| telescope.supply(argument.clone()));
            let mut ty = telescope.domain(&self.unifier.store)?.1;
            while let TermKind::Pi(_, domain, codomain) = ty.clone().kind() {
                names.push(if let TermKind::Lambda(name, _) = body.kind() { name.clone() } else { Name::default() });
                (context, body, ty) = (context.extend(Name::default(), domain.clone()), body.body(), codomain.clone());
            }
        }
        Some((context, names, body))
    }

    fn links_at_root(&mut self, setting: Setting<'_>, context: &Ctx, term: &Term) -> Vec<(Term, Link)> {
        let (frame, relation) = (self.frames[setting.frame].clone(), setting.relation);
        let hypotheses = frame.facts.iter().filter(|fact| fact.family == Some(setting.family)).filter_map(|fact| {
            let crate::core::Type::Box(boxed) = &fact.ty else { return None };
            Some((Equation::Hypothesis(fact.variable()?), sides(boxed.classifier()?)?))
        });
        let axioms = relation.axioms.iter().map(|(axiom, [left, right])| (Equation::Axiom(*axiom), [left, right]));
        let (size, mut links) = (Digest::new(&self.unifier.store).term(term).size, Vec::new());
        for (equation, sides) in hypotheses.chain(axioms) {
            for symmetry in std::iter::once(None).chain(relation.symmetry.map(Some)) {
                let from = usize::from(setting.is_rightward == symmetry.is_some());
                if !may_match(&self.unifier.store, term, sides[from]) {
                    continue;
                }
                self.meter.spend();
                let snapshot = self.unifier.snapshot();
                let rewrite = self.rewrite(&equation, from, context, term);
                self.unifier.restore(snapshot);
                let Some((rewritten, own)) = rewrite else { continue };
                let growth = Digest::new(&self.unifier.store).term(&rewritten).size.saturating_sub(size);
                let is_anywhere = sides[from].as_root().is_some_and(|root| root.constant().is_none());
                let cost = match equation {
                    Equation::Hypothesis(_) => HYPOTHESIS,
                    Equation::Axiom(_) => AXIOM + GROWTH * growth + ANYWHERE * u32::from(is_anywhere),
                };
                let proof = symmetry.into_iter().fold(own, |own, rule| applied(self.theory.globals, rule, [own]));
                links.push((rewritten, Link { path: Vec::new(), proof, cost }));
            }
        }
        links
    }

    /// If `term` is the side `from` of an instance of an equation: the other side, and the proof of that instance.
    fn rewrite(&mut self, equation: &Equation, from: usize, context: &Ctx, term: &Term) -> Option<(Term, Term)> {
        let postponed = self.unifier.postponed.len();
        let (proof, ty) = match *equation {
            Equation::Axiom(axiom) => self.unifier.fresh_application(context, axiom)?,
            Equation::Hypothesis(variable) => {
                let store = &self.unifier.store;
                let (own, wanted) = (store.flatten(store[variable].ty.context()), store.flatten(context));
                let base = match own.head {
                    None => Sub::Empty,
                    head => (head == wanted.head).then_some(Sub::Shift(wanted.len()))?,
                };
                let sub = own.entries.iter().fold(base, |sub, (name, ty)| {
                    let entry = self.unifier.fresh_term(name, context, &ty.substitute(&sub));
                    sub.dot(entry)
                });
                let ty = self.unifier.store[variable].ty.classifier()?.substitute(&sub);
                (Term::meta(variable, sub), ty)
            }
        };
        let ty = self.unifier.store.whnf(&ty);
        let sides = sides(&ty)?;
        self.unifier.terms(sides[from], term).ok()?;
        let store = &self.unifier.store;
        (self.unifier.postponed.len() == postponed && is_ground(store, &proof))
            .then(|| (store.normalize(sides[1 - from]), crate::search::terms::solved(store, &proof)))
    }
}
