//! `beluga-analyzer status`.

use std::collections::BTreeMap;

use beluga_analysis::{Columns, Policy, Severity, Status};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::targets::Targets;
use super::{Format, Inputs, Report, check, output};

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Row {
    file: String,
    line: u32,
    column: u32,
    name: String,
    status: &'static str,
    rests_on: Vec<Assumption>,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Assumption {
    name: String,
    status: &'static str,
}

pub(super) fn run(inputs: &Inputs) -> Result<Report, String> {
    let mut rows = Vec::new();
    let mut seen = FxHashSet::default();
    let mut errors = FxHashSet::default();
    let mut counts = BTreeMap::<Status, usize>::new();
    Targets::find(inputs)?.check_each(|targets, target, analysis, project| {
        let diagnostics =
            check::diagnostics(targets, target, analysis, project, &Policy::default(), &Default::default());
        errors.extend(diagnostics.into_iter().filter(|(_, diagnostic)| diagnostic.severity == Severity::Error));
        for &unit in analysis.units(project).iter().filter(|&&unit| target.wants(analysis.path(unit))) {
            for function in analysis.functions(unit) {
                let start = analysis.text(unit).position(function.range.start(), Columns::Characters);
                let rests_on = function.rests_on.iter();
                let row = Row {
                    file: targets.display(analysis.path(unit)),
                    line: start.line + 1,
                    column: start.column + 1,
                    name: function.name.to_string(),
                    status: function.status.as_str(),
                    rests_on: rests_on
                        .map(|(name, status)| Assumption { name: name.to_string(), status: status.as_str() })
                        .collect(),
                };
                if seen.insert(row.clone()) {
                    *counts.entry(function.status).or_default() += 1;
                    rows.push(row);
                }
            }
        }
    });
    let output = match inputs.format {
        Format::Json => rows.iter().map(output::json_line).collect(),
        Format::Text => table(&rows) + &summary(&counts, errors.len()),
    };
    Ok(Report { output, failed: !errors.is_empty() })
}

fn table(rows: &[Row]) -> String {
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0).min(40);
    let mut table = String::new();
    for Row { file, line, name, status, rests_on, .. } in rows {
        table += &format!("{status:11}  {name:width$}  {file}:{line}");
        if !rests_on.is_empty() {
            let names: Vec<_> = rests_on.iter().map(|used| format!("{} ({})", used.name, used.status)).collect();
            table += &format!("  rests on {}", names.join(", "));
        }
        table.push('\n');
    }
    table
}

fn summary(counts: &BTreeMap<Status, usize>, errors: usize) -> String {
    let mut summary = output::counted(counts.values().sum(), "function");
    for (index, (status, count)) in counts.iter().enumerate() {
        summary += &format!("{} {count} {}", if index == 0 { ":" } else { "," }, status.as_str());
    }
    if errors > 0 {
        summary += &format!(". `check` reports {}", output::counted(errors, "error"));
    }
    summary + ".\n"
}
