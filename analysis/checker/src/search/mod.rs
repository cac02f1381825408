//! The search for a proof at a hole.
//!
//! Nothing here is trusted: a proof is written out, and counts only if the checker accepts that text.

mod backward;
mod cases;
mod crew;
mod forward;
mod library;
mod meter;
mod plans;
mod polish;
mod proof;
mod relation;
mod sizes;
mod start;
mod state;
mod task;
mod terms;
mod tree;
mod uses;
mod write;

use std::sync::Arc;

pub use self::crew::Crew;
use self::crew::{Shift, Stop};
use self::library::{Library, Theory};
use self::polish::Polisher;
use self::tree::Tree;
use crate::core::{DeclId, Environment, Globals, Span, Totality};
use crate::inspect::{InferredMeasure, Inspection};
use crate::limits::within_limits;

/// A function that a proof may call.
#[derive(Clone, Copy, Debug)]
pub struct Lemma {
    pub id: DeclId,
    /// From 0, for one that is very likely to be wanted, to about 3.
    pub remoteness: u32,
}

/// What the checker says of some text in the place of the hole.
pub enum Verdict {
    Accepted,
    /// The offsets within that text at which there are errors.
    FaultsAt(Vec<usize>),
    /// There is a new error elsewhere, or no measure.
    Refused,
}

pub struct Request<'r> {
    pub token: u32,
    pub group: &'r [(DeclId, Totality)],
    /// For each function of the group, a measure to use in place of a misstated one.
    pub corrections: &'r [InferredMeasure],
    pub lemmas: &'r [Lemma],
    /// Whether a `case` in the place of the hole needs parentheses.
    pub is_nested: bool,
    /// The search ends after this much work, or once `is_over`.
    pub work: u64,
    pub is_over: &'r dyn Fn() -> bool,
    pub check: &'r dyn Fn(&str) -> Verdict,
}

impl Request<'_> {
    /// The measured positions of each function of the group.
    fn measures(&self) -> Vec<(DeclId, Vec<u32>)> {
        let positions = |(index, (id, totality)): (usize, &(DeclId, Totality))| match self.corrections.get(index) {
            Some(correct) => (*id, correct.components.iter().map(|(position, _)| *position as u32).collect()),
            None => (*id, totality.measure().iter().map(|it| it.position).collect()),
        };
        self.group.iter().enumerate().map(positions).collect()
    }
}

/// Text that the checker has accepted in the place of the hole.
pub struct Script {
    pub text: String,
    pub holes: usize,
    pub called: Vec<DeclId>,
    /// The work that it took to find.
    pub work: u64,
}

impl Crew {
    /// A proof for a hole, or else a split that has some of its cases proved.
    pub fn search(&self, environment: &dyn Environment, body: &Inspection, request: &Request<'_>) -> Option<Script> {
        let situation = body.situation(environment, request.token)?;
        // A guess at a witness could make the components after it false, so it is left for them to determine.
        if situation.witness_of.as_ref().is_some_and(terms::has_inferable_witnesses)
            && matches!((request.check)("_"), Verdict::Accepted)
        {
            return Some(Script { text: "_".to_owned(), holes: 0, called: Vec::new(), work: 0 });
        }
        let globals = Globals::new(environment);
        let (mut state, names) = within_limits(Span::default(), || start::start(&globals, &situation)).ok()?;
        let mut partners = request.measures();
        let own = partners.extract_if(.., |(id, _)| *id == situation.function);
        state.measure = own.flat_map(|(_, positions)| positions).collect();
        let library = Arc::new(Library::new(&globals, situation.function, partners, request.lemmas));
        let polisher = Polisher {
            globals: &globals,
            request,
            names: &names,
            habits: &situation.habits,
            is_term: situation.is_term,
        };
        // One case that is solved would fix the unknowns of the goal for those that are left open.
        let splits = u32::from(terms::is_ground(&state.store, &state.goal));
        let (theory, mut tree, mut shift) = (Theory::new(&globals), Tree::new(Arc::new(state)), Shift::default());
        let mut refusals_left = 8;
        loop {
            let stop = self.grow((&theory, &library), (&mut tree, &mut shift), request.work, request.is_over);
            let proof = tree.proof(0, splits).filter(|proof| stop == Stop::Solved || !proof.children().is_empty())?;
            match within_limits(Span::default(), || polisher.polish(&proof)).unwrap_or(Err(vec![0])) {
                Ok((text, called)) => return Some(Script { text, holes: proof.holes(), called, work: shift.work }),
                Err(nodes) => nodes.into_iter().for_each(|node| tree.refuse(node)),
            }
            if stop == Stop::Spent || (request.is_over)() {
                refusals_left = u32::checked_sub(refusals_left, 1)?;
            }
        }
    }
}
