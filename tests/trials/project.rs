//! Runs the functions of one project.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use beluga_analysis::{Diagnostic, Part, Policy, Severity, Status, Text};
use beluga_checker::{Claim, Evaluation, Program, Runtime, Trial, compile, evaluate, try_function};
use beluga_resolve::Hir;
use beluga_resolve::hir::DeclId;

use crate::corpus::{Edit, Row};
use crate::disk;

/// The errors that leave a body complete, and well typed but for the schemas of its calls.
const REFUSALS: [&str; 3] = ["coverage/", "termination/", "type/schema-mismatch"];

#[derive(Clone, Copy)]
pub struct Settings {
    pub patience: u32,
    pub seed: u64,
    /// Whether to run the total functions that have only [`REFUSALS`], in place of those that are proved.
    pub refused: bool,
}

pub struct Outcome {
    pub name: String,
    pub trial: Trial,
}

/// A function's body or a top-level `let`, with no errors but [`REFUSALS`].
struct Definition<'a> {
    part: Part<'a>,
    is_misstated: bool,
    is_refused: bool,
    program: OnceCell<Option<Program>>,
    evaluation: OnceCell<Option<Evaluation>>,
}

/// Unlike the product, this runs a function that was refused.
struct Definitions<'a>(HashMap<DeclId, Definition<'a>>);

impl<'a> Definitions<'a> {
    fn add(&mut self, part: Part<'a>, diagnostics: &[Diagnostic]) {
        let Some(declared) = part.info().declared.first() else { return };
        let own = || diagnostics.iter().filter(|it| part.range().contains_inclusive(it.range.start()));
        let is_refusal = |it: &&Diagnostic| REFUSALS.iter().any(|start| it.code.starts_with(start));
        let (refusals, others): (Vec<_>, Vec<_>) =
            own().filter(|it| it.severity == Severity::Error).partition(is_refusal);
        let is_misstated = own().any(|it| it.code == "termination/misstated-measure");
        let (is_refused, (program, evaluation)) = (!refusals.is_empty(), Default::default());
        if others.is_empty() {
            self.0.insert(declared.id, Definition { part, is_misstated, is_refused, program, evaluation });
        } else {
            self.0.remove(&declared.id);
        }
    }

    fn claim(&self, function: DeclId) -> Option<Claim<'a>> {
        let group = self.0.get(&function)?.part.group();
        let is_misstated = group.iter().any(|(id, _)| self.0.get(id).is_some_and(|member| member.is_misstated));
        Some(Claim { group, is_misstated })
    }
}

impl Runtime for Definitions<'_> {
    fn program(&self, function: DeclId) -> Option<&Program> {
        let Definition { part, program, .. } = self.0.get(&function)?;
        let Hir::Body(body) = &part.lowered().hir else { return None };
        program.get_or_init(|| compile(&part.environment(), function, body, part.options())).as_ref()
    }

    fn evaluation(&self, value: DeclId) -> Option<&Evaluation> {
        let Definition { part, evaluation, .. } = self.0.get(&value)?;
        let Hir::Signature(signature) = &part.lowered().hir else { return None };
        evaluation.get_or_init(|| evaluate(&part.environment(), self, signature, part.options())).as_ref()
    }
}

/// Runs the functions of the files that are not yet `seen`, or of the edited group. It needs the stack of a worker.
pub fn try_row(row: &Row, settings: Settings, seen: &mut HashSet<Arc<Path>>) -> Vec<Outcome> {
    let (mut host, project) = disk::load(&row.entry);
    if let Some(Edit { file, text, .. }) = &row.edit {
        host.set_file(file, Ok(Arc::new(Text::new(text.as_str()))));
    }
    let analysis = host.snapshot();
    let (mut definitions, mut outcomes) = (Definitions(HashMap::new()), Vec::new());
    for &unit in analysis.units(project) {
        analysis.prepare(unit);
        let diagnostics = analysis.diagnostics(unit, &Policy::default());
        analysis.parts(unit).for_each(|part| definitions.add(part, &diagnostics));
    }
    for &unit in analysis.units(project) {
        let group = match &row.edit {
            Some(edit) if *edit.file == **analysis.path(unit) => {
                Some(analysis.part_at(unit, edit.offset).map_or(&[][..], |part| &part.info().group))
            }
            None if seen.insert(analysis.path(unit).clone()) => None,
            _ => continue,
        };
        for function in analysis.functions(unit).iter().filter(|it| group.is_none_or(|group| group.contains(&it.id))) {
            let Some(Definition { part, is_refused, .. }) = definitions.0.get(&function.id) else { continue };
            if if settings.refused { function.total && *is_refused } else { function.status == Status::Proved } {
                let (environment, claims) = (part.environment(), |id| definitions.claim(id));
                let trial =
                    try_function(&environment, &definitions, &claims, function.id, settings.patience, settings.seed);
                outcomes.push(Outcome { name: function.name.to_string(), trial });
            }
        }
    }
    outcomes
}
