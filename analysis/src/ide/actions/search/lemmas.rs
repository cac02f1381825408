//! The lemmas that a proof may use. They all come before its mutual group, so none rests on it.

use beluga_checker::{Lemma, Totality};
use beluga_resolve::PartKind;
use beluga_resolve::hir::DeclId;

use crate::db::checks;
use crate::snapshot::Part;
use crate::status::{Function, Status};

/// How many lemmas back from the goal count as just before it, and how many as near.
const RECENT: usize = 6;
const NEAR: usize = 40;

/// The nearest comes first. One that the function uses already is the likeliest to be wanted again.
pub(super) fn in_scope(body: Part<'_>) -> Vec<Lemma> {
    let (analysis, scope) = (body.analysis, body.scope());
    let units = analysis.units(body.project()).iter().take_while(|&&unit| unit != body.unit);
    let earlier = units.flat_map(|&unit| analysis.parts(unit)).chain(analysis.parts(body.unit).take(body.index));
    let signatures = earlier.filter(|part| part.info().kind == PartKind::Signature && !part.info().group.is_empty());
    let is_usable = |id: &DeclId| !body.info().group.contains(id) && scope.shortest_name(*id).is_some();
    let functions =
        signatures.filter_map(|part| Some((part, part.info().declared.first().map(|it| it.id).filter(is_usable)?)));
    let used = &checks::body(body.db(), body.node).outcome.summary.uses;
    let lemma = |(distance, (part, id)): (usize, (Part<'_>, DeclId))| {
        let remoteness = match distance {
            _ if used.iter().any(|(other, _)| *other == id) => 0,
            ..RECENT => 1,
            _ if distance < NEAR || part.unit == body.unit => 2,
            _ => 3,
        };
        let is_total = matches!(checks::signature(part.db(), part.node).totality, Totality::Total(_));
        Lemma { id, remoteness: remoteness + u32::from(!is_total) }
    };
    functions.collect::<Vec<_>>().into_iter().rev().enumerate().map(lemma).collect()
}

fn function(body: Part<'_>, id: DeclId) -> Option<Function> {
    body.analysis.function(body.analysis.declaring_part(body.project(), id)?)
}

pub(super) fn status(body: Part<'_>, lemma: DeclId) -> Status {
    function(body, lemma).map_or(Status::Failed, |function| function.status)
}

/// The lemmas among what a proof calls that are not proved, by name.
pub(super) fn unproved(body: Part<'_>, called: &[DeclId]) -> Vec<Function> {
    let lemmas = called.iter().filter(|id| !body.info().group.contains(id)).filter_map(|&id| function(body, id));
    let mut unproved: Vec<_> = lemmas.filter(|function| function.status != Status::Proved).collect();
    unproved.sort_by(|one, other| one.name.cmp(&other.name));
    unproved.dedup();
    unproved
}
