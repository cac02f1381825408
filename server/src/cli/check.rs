//! `beluga-analyzer check`.

use std::path::Path;
use std::sync::Arc;

use beluga_analysis::{Analysis, Diagnostic, FileSystem, Policy, Project, Selection, Severity, Unit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::targets::{Target, Targets};
use super::{Format, Inputs, Report, output};
use crate::files::portable::portability;

pub(super) fn run(inputs: &Inputs, policy: &Policy, selection: &Selection) -> Result<Report, String> {
    run_with(inputs, policy, selection, &mut |_, _| Vec::new())
}

/// After the diagnostics of each project come those that `more` gives for its wanted files.
pub(super) fn run_with(
    inputs: &Inputs,
    policy: &Policy,
    selection: &Selection,
    more: &mut dyn FnMut(&Analysis, Unit) -> Vec<Diagnostic>,
) -> Result<Report, String> {
    let mut seen = FxHashSet::default();
    let mut sources = FxHashSet::default();
    let mut counts = FxHashMap::<Severity, usize>::default();
    let mut holes = 0;
    let mut printed = String::new();
    Targets::find(inputs)?.check_each(|targets, target, analysis, project| {
        sources.extend(analysis.units(project).iter().map(|&unit| analysis.path(unit).clone()));
        let mut found = diagnostics(targets, target, analysis, project, policy, selection);
        for &unit in analysis.units(project).iter().filter(|&&unit| target.wants(analysis.path(unit))) {
            found.extend(more(analysis, unit).into_iter().map(|diagnostic| (analysis.path(unit).clone(), diagnostic)));
        }
        for (path, diagnostic) in found {
            // A file that several projects load, or that one loads twice, is reported once.
            if !seen.insert((path.clone(), diagnostic.clone())) {
                continue;
            }
            *counts.entry(diagnostic.severity).or_default() += 1;
            holes += usize::from(diagnostic.group() == "hole");
            let text = targets.files.read(&path).unwrap_or_default();
            let render = if inputs.format == Format::Json { output::json } else { output::excerpt };
            printed += &render(&targets.display(&path), &text, &diagnostic);
        }
    });
    let count = |severity| counts.get(&severity).copied().unwrap_or(0);
    if inputs.format == Format::Text {
        printed += &format!(
            "Checked {}: {}, {}, {}.\n",
            output::counted(sources.len(), "file"),
            output::counted(count(Severity::Error), "error"),
            output::counted(count(Severity::Warning), "warning"),
            output::counted(holes, "hole"),
        );
    }
    Ok(Report { output: printed, failed: count(Severity::Error) > 0 })
}

/// All the diagnostics of the wanted files, and the errors of whatever is loaded before them.
pub(super) fn diagnostics(
    targets: &mut Targets,
    target: &Target,
    analysis: &Analysis,
    project: Project,
    policy: &Policy,
    selection: &Selection,
) -> Vec<(Arc<Path>, Diagnostic)> {
    let mut found = target.layout.diagnostics(&mut targets.files);
    found.iter_mut().for_each(|(_, diagnostic)| policy.apply(diagnostic));
    for (position, config) in target.layout.configs.iter().enumerate().filter(|_| selection.portable) {
        let warnings = targets.files.read(config).map(|text| portability(config, &text, position == 0));
        found.extend(warnings.into_iter().flatten().map(|warning| (config.clone(), warning)));
    }
    for &unit in analysis.units(project) {
        let path = analysis.path(unit);
        let wanted = target.wants(path);
        if wanted && selection.portable {
            found.extend(portability(path, analysis.text(unit), false).into_iter().map(|it| (path.clone(), it)));
        }
        let shown = analysis.selected_diagnostics(unit, policy, selection).into_iter();
        let shown = shown.filter(|diagnostic| wanted || diagnostic.severity == Severity::Error);
        found.extend(shown.map(|diagnostic| (path.clone(), diagnostic)));
    }
    found
}
