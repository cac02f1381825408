//! Checks a copy of the projects as they would be after the edits.

use std::path::Path;
use std::sync::Arc;

use beluga_checker::Environment;
use beluga_format::apply;
use beluga_resolve::PartKind;
use beluga_resolve::diagnostic::Severity;

use super::Edits;
use super::names::Names;
use super::survey::affected;
use crate::db::misspellings::MISSPELT;
use crate::db::{Project, Unit, checks};
use crate::host::Host;
use crate::ide::rename::Drafts;
use crate::snapshot::{Analysis, Part};
use crate::text::Text;

pub(super) struct Judge<'a> {
    analysis: &'a Analysis,
    projects: &'a [Project],
    /// It is kept, so that other edits cost only what they change.
    host: Host,
    refused: Vec<Vec<(Unit, Edits)>>,
}

/// How much is wrong with a part, by kind.
#[derive(Default)]
struct Flaws([usize; 5]);

impl Flaws {
    fn of(part: Part<'_>) -> Flaws {
        let is_body = part.info().kind == PartKind::Body;
        let summary = match is_body {
            true => &checks::body(part.db(), part.node).outcome.summary,
            false => &checks::signature(part.db(), part.node).outcome.summary,
        };
        let mut all: Vec<_> = part.lowered().diagnostics.iter().chain(&summary.diagnostics).collect();
        if is_body {
            all.extend(part.termination());
        }
        let count = |severity| all.iter().filter(|it| it.severity == severity && it.code != MISSPELT).count();
        let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
        Flaws([errors, warnings, summary.failed.into(), summary.has_gaps.into(), summary.has_holes.into()])
    }

    fn has_error(&self) -> bool {
        self.0[0] > 0
    }

    fn is_within(&self, other: &Flaws) -> bool {
        self.0.iter().zip(other.0).all(|(own, other)| *own <= other)
    }
}

impl<'a> Judge<'a> {
    pub fn new(analysis: &'a Analysis, projects: &'a [Project]) -> Judge<'a> {
        Judge { analysis, projects, host: Host::default(), refused: Vec::new() }
    }

    /// Whether no declaration that the edits can affect checks worse after them.
    pub fn accepts(&mut self, files: &[(Unit, Edits)], names: &Names) -> bool {
        let accepts = !self.refused.iter().any(|earlier| earlier == files) && self.tries(files, names);
        self.refused.extend((!accepts).then(|| files.to_vec()));
        accepts
    }

    fn tries(&mut self, files: &[(Unit, Edits)], names: &Names) -> bool {
        let (analysis, mut drafts) = (self.analysis, Drafts::default());
        for (unit, edits) in files {
            let text = Text::new(apply(analysis.text(*unit).as_str(), edits));
            drafts.0.insert(analysis.path(*unit).to_path_buf(), Arc::new(text));
        }
        let is_edited = |unit: &Unit| files.iter().any(|(edited, _)| analysis.path(*edited) == analysis.path(*unit));
        let projects = self.projects.iter().filter(|&&project| analysis.units(project).iter().any(is_edited));
        projects.enumerate().all(|(number, &project)| {
            let units = analysis.units(project);
            let sources: Vec<_> = units.iter().map(|&unit| analysis.path(unit).to_path_buf()).collect();
            for (source, &unit) in sources.iter().zip(units) {
                drafts.0.entry(source.clone()).or_insert_with(|| analysis.text(unit).clone());
            }
            let copy = self.host.set_project(Path::new(&number.to_string()), &sources, &mut drafts);
            let edited = self.host.snapshot();
            is_no_worse((analysis, units), (&edited, edited.units(copy)), names)
        })
    }
}

fn is_no_worse(old: (&Analysis, &[Unit]), new: (&Analysis, &[Unit]), names: &Names) -> bool {
    let syntax = |(analysis, units): (&Analysis, &[Unit])| -> usize {
        units.iter().map(|&unit| analysis.parse(unit).errors().len()).sum()
    };
    let [old_parts, new_parts] = [old, new].map(|(analysis, units)| -> Vec<_> {
        units.last().into_iter().for_each(|&last| analysis.prepare(last));
        units.iter().flat_map(|&unit| analysis.parts(unit)).collect()
    });
    let is_added = |part: &Part<'_>| part.info().declared.first().is_some_and(|member| member.name == names.family);
    let (added, new_parts): (Vec<_>, Vec<_>) = new_parts.into_iter().partition(is_added);
    if syntax(new) > syntax(old) || new_parts.len() != old_parts.len() {
        return false;
    }
    let is_kept = |position: usize| {
        // The copy does not learn by itself that the request is no longer wanted.
        old_parts[position].environment().check_cancelled();
        let (before, after) = (Flaws::of(old_parts[position]), Flaws::of(new_parts[position]));
        if old_parts[position].info().negated {
            after.has_error() == before.has_error()
        } else {
            after.is_within(&before)
        }
    };
    added.into_iter().all(|part| Flaws::of(part).is_within(&Flaws::default()))
        && affected(&new_parts, |position| new_parts[position].source() != old_parts[position].source())
            .into_iter()
            .all(is_kept)
}
