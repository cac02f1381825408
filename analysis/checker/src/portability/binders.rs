//! Which matches are branches to Beluga, and which only bind names. Reconstruction makes one form of them all.

use beluga_resolve::hir::{self, CaseForm, PatternKind};
use rustc_hash::FxHashMap;

use super::names::whole_name;
use super::written::Event;
use crate::core::{Argument, Clause, Copattern, Expr, Pattern, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Binder {
    Branch,
    /// A `let` of names alone, and how many Beluga takes them to be.
    Names(usize),
}

fn binder(clause: &hir::Clause, form: CaseForm) -> Binder {
    let is_name = |it: &hir::Pattern| matches!(it.kind, PatternKind::Variable(_) | PatternKind::Wildcard);
    match (form, &clause.declarations[..], &clause.copatterns[..]) {
        (CaseForm::Let, [], [hir::Copattern::Pattern(pattern)]) => match &pattern.kind {
            PatternKind::Tuple(components) if components.iter().all(is_name) => Binder::Names(2),
            _ if is_name(pattern) => Binder::Names(1),
            _ => Binder::Branch,
        },
        _ => Binder::Branch,
    }
}

#[derive(Default)]
pub(super) struct Binders {
    /// The written clauses, by their spans. The others are steps of a script.
    clauses: FxHashMap<Span, Binder>,
    /// The clauses that only name a value, by the spans of their bodies.
    namings: FxHashMap<Span, Binder>,
}

impl Binders {
    pub fn new(events: &[Event<'_>]) -> Binders {
        let mut found = Binders::default();
        for event in events {
            let Event::Patterns(clause, Some(form)) = *event else { continue };
            found.clauses.insert(clause.span, binder(clause, form));
            found.namings.extend(whole_name(clause).map(|_| (clause.body.span, binder(clause, form))));
        }
        found
    }

    /// What a clause of a match is, and whether it is a step of a script.
    pub fn of_clause(&self, form: CaseForm, clause: &Clause) -> (Binder, bool) {
        match (self.clauses.get(&clause.span), form, &clause.copatterns[..]) {
            (Some(&written), ..) => (written, false),
            (None, CaseForm::Let, [Copattern::Argument(Argument::Value(Pattern::Box(_)))]) => (Binder::Names(0), true),
            (None, CaseForm::Let, _) => (Binder::Names(1), true),
            (None, ..) => (Binder::Branch, true),
        }
    }

    /// The clause that names a function, of which reconstruction leaves only this body.
    pub fn before(&self, body: &Expr) -> Option<Binder> {
        self.namings.get(&body.span).copied()
    }
}
