//! `beluga/goal` and `beluga/holes`.

use std::collections::BTreeMap;

use beluga_analysis::{HypothesisKind, Mention, NameKind, TextSize, Unit};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::{Location, Position, Range, TextDocumentIdentifier};

use super::search::counterexamples::{self, Shown};
use super::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct GoalParams {
    pub text_document: TextDocumentIdentifier,
    position: Position,
    show_implicit: Option<bool>,
    with_display: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct HolesParams {
    pub text_document: TextDocumentIdentifier,
    with_goals: Option<bool>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    display: Option<Display>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Shown>,
}

/// The same goal for a panel to show.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Display {
    goal: String,
    hypotheses: Vec<Hypothesis>,
    induction_hypotheses: Vec<Induction>,
    names: BTreeMap<String, Meaning>,
}

#[derive(Serialize)]
struct Induction {
    call: String,
    premises: Vec<String>,
    conclusion: String,
}

#[derive(Serialize)]
struct Meaning {
    kind: &'static str,
    infix: bool,
    declaration: String,
    documentation: Option<String>,
    definition: Option<Location>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<String>,
}

fn hypotheses(all: Vec<beluga_analysis::Hypothesis>) -> Vec<Hypothesis> {
    let all = all.into_iter().map(|hypothesis| Hypothesis {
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
    all.collect()
}

fn meaning(snapshot: &Snapshot, mention: Mention) -> (String, Meaning) {
    let meaning = Meaning {
        kind: match mention.kind {
            NameKind::Module | NameKind::Schema | NameKind::LfFamily | NameKind::Type => "type",
            NameKind::LfConstant | NameKind::Constructor | NameKind::Observation | NameKind::Field => "constructor",
            NameKind::Function | NameKind::Value => "function",
            NameKind::MetaVariable => "meta",
            NameKind::Variable => "value",
            NameKind::BoundVariable => "bound",
        },
        infix: mention.is_infix,
        declaration: mention.declaration,
        documentation: mention.documentation,
        definition: mention.definition.and_then(|place| snapshot.location(place.unit, place.range)),
    };
    (mention.name, meaning)
}

fn display(snapshot: &Snapshot, unit: Unit, offset: TextSize, show_implicit: bool) -> Option<Display> {
    let (sequent, mentions) = snapshot.analysis.sequent(unit, offset, show_implicit)?;
    let inductions = sequent.inductions.into_iter();
    Some(Display {
        goal: sequent.goal,
        hypotheses: hypotheses(sequent.hypotheses),
        induction_hypotheses: inductions
            .map(|it| Induction { call: it.call, premises: it.premises, conclusion: it.conclusion })
            .collect(),
        names: mentions.into_iter().map(|mention| meaning(snapshot, mention)).collect(),
    })
}

pub fn goal(snapshot: &Snapshot, unit: Unit, params: &GoalParams) -> Option<Goal> {
    let (offset, show_implicit) = (snapshot.offset(unit, params.position), params.show_implicit == Some(true));
    let goal = snapshot.analysis.goal(unit, offset, show_implicit)?;
    Some(Goal {
        declaration: goal.declaration.into(),
        range: snapshot.range(unit, goal.range),
        hole: goal.hole.map(Into::into),
        goal: goal.goal,
        hypotheses: hypotheses(goal.hypotheses),
        recursive_calls: goal.recursive_calls,
        display: (params.with_display == Some(true)).then(|| display(snapshot, unit, offset, show_implicit)).flatten(),
        counterexample: counterexamples::shown(snapshot, unit, goal.range),
    })
}

pub fn holes(snapshot: &Snapshot, unit: Unit, params: &HolesParams) -> Vec<Hole> {
    let holes = snapshot.analysis.holes(unit);
    let goals = (params.with_goals == Some(true) && !holes.is_empty()).then(|| snapshot.analysis.hole_goals(unit));
    // A hole's diagnostic may take in the parentheses around it.
    let goals = goals.unwrap_or_default();
    let holes = holes.into_iter().map(|(range, name)| {
        let first = goals.partition_point(|(place, _)| place.end() < range.end());
        let goal = goals.get(first).filter(|(place, _)| place.contains_range(range)).map(|(_, goal)| goal.clone());
        Hole { range: snapshot.range(unit, range), name: name.map(Into::into), goal }
    });
    holes.collect()
}
