//! Which arguments of a recursive call are compared with which parameters.
//!
//! Comparisons are dear, and the kernel repeats each one that is claimed. A measure that is right needs only its own.

use beluga_kernel::{Change, Shape};
use beluga_resolve::diagnostic::Severity;

use super::{Position, Walk};
use crate::core::{Arguments, DeclId, Expr, Measured, Type};
use crate::totality::recursion::{Call, check_recursion};

/// What is compared in a function that only calls itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairs {
    Measured,
    /// Also each argument with the parameter at its position.
    Aligned,
    All,
}

impl Walk<'_> {
    /// The calls of a function whose measure may be misstated, with as few comparisons as show that it terminates.
    ///
    /// It is empty for any other. In a mutual group, what suffices depends on the other bodies.
    pub(super) fn settle_calls(&mut self, body: &Expr) -> Vec<Call> {
        if self.group.len() != 1 || self.measure.len() < 2 && !self.measure.iter().any(|measured| measured.is_meta) {
            return Vec::new();
        }
        let mut calls = Vec::new();
        for pairs in [Pairs::Measured, Pairs::Aligned, Pairs::All] {
            self.trial = Some(pairs);
            self.growing.clear();
            self.expr(body, Position::BODY);
            calls = std::mem::take(&mut self.calls);
            if check_recursion(self.group, &[&calls]).iter().all(|(_, found)| found.severity != Severity::Error) {
                break;
            }
        }
        self.trial = None;
        self.drop_spare_changes(&mut calls);
        calls
    }

    /// If one argument gets smaller in every call, no claim is needed of the others that are not measured.
    fn drop_spare_changes(&self, calls: &mut [Call]) {
        let is_decisive = |change: &&Change| {
            change.from == change.to && change.is_smaller && calls.iter().all(|call| call.changes.contains(change))
        };
        let Some(&decisive) = calls.first().and_then(|call| call.changes.iter().find(is_decisive)) else { return };
        let is_stated = |position: u32| {
            position == Change::DEPTH || self.measure.iter().any(|measured| measured.position == position)
        };
        for call in calls {
            call.changes.retain(|change| *change == decisive || change.from == change.to && is_stated(change.from));
        }
    }

    /// The positions of a parameter and an argument, in order, for each comparison to make at a call.
    pub(super) fn pairs(&self, callee: DeclId, measure: &[Measured], arguments: &[Shape]) -> Vec<(u32, u32)> {
        let mut pairs: Vec<(u32, u32)> =
            self.measure.iter().zip(measure).map(|(own, other)| (own.position, other.position)).collect();
        let mut measured = self.group.iter().flat_map(|(_, totality)| totality.measure()).peekable();
        let is_mutual = self.group.len() > 1 && measured.peek().is_some();
        if is_mutual || self.trial.is_some_and(|pairs| pairs != Pairs::Measured) {
            let has_implicit = measured.any(|measured| measured.is_implicit);
            let plicities = |function: Option<DeclId>| {
                function.and_then(|it| self.unifier.globals.type_of(it)).into_iter().flat_map(Type::plicities)
            };
            let family = |shape: &Shape| match shape {
                Shape::Box(_, ty) => ty.classifier().and_then(|ty| self.unifier.store.target(ty)),
                _ => None,
            };
            for ((from, parameter), is_implicit) in (0..).zip(&self.parameters).zip(plicities(self.function)) {
                for ((to, argument), is_other_implicit) in (0..).zip(arguments).zip(plicities(Some(callee))) {
                    let are_explicit = !is_implicit && !is_other_implicit;
                    let is_wanted = (has_implicit || are_explicit)
                        && match self.trial {
                            None => are_explicit || family(parameter) == family(argument),
                            Some(Pairs::All) => true,
                            Some(_) => from == to && !self.growing.contains(&from),
                        };
                    pairs.extend(is_wanted.then_some((from, to)));
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}
