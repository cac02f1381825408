//! The search for counterexamples to a statement, and to the goals at its holes.
//!
//! Nothing here is trusted but `conjecture`, which says what is claimed, and `certificate`, which asks the kernel.

mod certificate;
mod clock;
mod conjecture;
mod derive;
mod emptiness;
mod fingerprint;
mod forms;
mod generate;
mod hunt;
mod induction;
mod show;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use beluga_resolve::hir::{self, Part};

use clock::Clock;
use conjecture::{Conjecture, is_unstarted};
pub use fingerprint::fingerprint;
use forms::Rules;
use hunt::Hunt;

use crate::core::{DeclId, Environment, Globals, Name, Span};
use crate::elaborate::{Elaborator, Options, elaborate_body};
use crate::limits::within_limits;

/// An instance of a statement or a goal, whose premises have been checked and whose conclusion fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// `?` or `?name`, if it is about the goal at a hole.
    pub hole: Option<Name>,
    /// Whether the kernel has checked that the conclusion is empty.
    pub is_certain: bool,
    /// The contexts and the objects.
    pub variables: Vec<Assignment>,
    pub premises: Vec<Assignment>,
    pub conclusion: String,
    /// What is known of the conclusion, as the rest of a sentence about it.
    pub verdict: String,
    /// The tokens of the hole, within the body.
    pub place: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment {
    /// Empty for a premise that has none.
    pub name: Name,
    pub ty: String,
    pub value: String,
}

/// The statement, or a hole with its name.
struct Subject {
    hole: Option<(Span, Name)>,
    conjectures: Vec<Conjecture>,
}

/// At most one for the statement of `function`, and then one for each hole in `body`, as far as `time` and `stop` allow.
pub fn refute(
    environment: &dyn Environment,
    function: DeclId,
    body: Option<&Part<hir::Expr>>,
    options: Options,
    time: Duration,
    stop: &AtomicBool,
) -> Vec<Counterexample> {
    let (clock, globals) = (Clock::new(environment, time, stop), Globals::new(environment));
    let Some(ty) = globals.type_of(function) else { return Vec::new() };
    let conjectures = within_limits(Span::default(), || Conjecture::of_statement(ty)).unwrap_or_default();
    let mut subjects = vec![Subject { hole: None, conjectures }];
    if let Some(body) = body {
        subjects.extend(within_limits(body.root.span, || holes(&globals, function, body, options)).unwrap_or_default());
    }

    let rules = Rules::new(&globals);
    let mut hunts: Vec<Vec<Hunt<'_, '_>>> = (subjects.iter())
        .map(|subject| subject.conjectures.iter().map(|conjecture| Hunt::new(&rules, &clock, conjecture)).collect())
        .collect();
    while !clock.is_over() {
        let unsettled = hunts.iter_mut().filter(|hunts| hunts.iter().all(|hunt| hunt.found.is_none())).flatten();
        let Some(hunt) = unsettled.filter(|hunt| !hunt.is_over()).min_by_key(|hunt| hunt.steps()) else { break };
        hunt.advance();
    }
    let report = |(subject, hunts): (&Subject, &Vec<Hunt<'_, '_>>)| {
        let shown = within_limits(Span::default(), || report(&rules, hunts)).ok()??;
        let (place, hole) = subject.hole.clone().unzip();
        Some(Counterexample { hole, place, ..shown })
    };
    subjects.iter().zip(&hunts).filter_map(report).collect()
}

fn report(rules: &Rules<'_>, hunts: &[Hunt<'_, '_>]) -> Option<Counterexample> {
    let found = hunts.iter().find_map(|hunt| Some((hunt, hunt.found.as_ref()?, None)));
    let doubt = || hunts.iter().find_map(|hunt| hunt.doubt().map(|(instance, steps)| (hunt, instance, Some(steps))));
    found.or_else(doubt).map(|(hunt, instance, steps)| show::show(rules, hunt.conjecture, instance, steps))
}

/// In source order. After an error, the hypotheses at a hole may not be those that the author meant.
fn holes(globals: &Globals<'_>, function: DeclId, body: &Part<hir::Expr>, options: Options) -> Vec<Subject> {
    let mut elaborator = Elaborator::new(globals, &body.locals, options, false);
    let expr = elaborate_body(&mut elaborator, function, body);
    if elaborator.is_faulty() || is_unstarted(&expr) {
        return Vec::new();
    }
    elaborator.sites.sort_by_key(|site| site.span);
    elaborator.sites.dedup_by_key(|site| site.span);
    let subjects = elaborator.sites.iter().filter_map(|site| {
        let hole = Some((site.span, site.hole.clone()?));
        Some(Subject { hole, conjectures: Conjecture::of_hole(globals, &mut elaborator.unifier.store, site) })
    });
    subjects.collect()
}
