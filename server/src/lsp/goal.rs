//! `beluga/goal` and `beluga/holes`.

use beluga_analysis::{HypothesisKind, Unit};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Position, Range, TextDocumentIdentifier};

use super::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct GoalParams {
    pub text_document: TextDocumentIdentifier,
    position: Position,
    show_implicit: Option<bool>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Goal {
    declaration: String,
    range: Range,
    hole: Option<String>,
    goal: String,
    hypotheses: Vec<Hypothesis>,
    recursive_calls: Vec<String>,
}

#[derive(Serialize)]
struct Hypothesis {
    name: String,
    r#type: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
    kind: &'static str,
    accessible: bool,
}

#[derive(Serialize)]
pub struct Hole {
    range: Range,
    name: Option<String>,
}

pub fn goal(snapshot: &Snapshot, unit: Unit, params: &GoalParams) -> Option<Goal> {
    let offset = snapshot.offset(unit, params.position);
    let goal = snapshot.analysis.goal(unit, offset, params.show_implicit == Some(true))?;
    let hypotheses = goal.hypotheses.into_iter().map(|hypothesis| Hypothesis {
        name: hypothesis.name.into(),
        r#type: hypothesis.ty,
        value: hypothesis.value,
        kind: match hypothesis.kind {
            HypothesisKind::Meta => "meta",
            HypothesisKind::Value => "value",
            HypothesisKind::Bound => "bound",
        },
        accessible: hypothesis.accessible,
    });
    Some(Goal {
        declaration: goal.declaration.into(),
        range: snapshot.range(unit, goal.range),
        hole: goal.hole.map(Into::into),
        goal: goal.goal,
        hypotheses: hypotheses.collect(),
        recursive_calls: goal.recursive_calls,
    })
}

pub fn holes(snapshot: &Snapshot, unit: Unit) -> Option<Vec<Hole>> {
    let holes = snapshot.analysis.holes(unit).into_iter();
    Some(holes.map(|(range, name)| Hole { range: snapshot.range(unit, range), name: name.map(Into::into) }).collect())
}
