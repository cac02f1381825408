//! `beluga-analyzer refute`.

use std::time::Duration;

use beluga_analysis::{Analysis, Diagnostic, Function, Policy, Selection, Severity, Status, Unit};
use clap::Args;

use super::{Inputs, Report, check};

#[derive(Args)]
pub(super) struct Options {
    #[command(flatten)]
    inputs: Inputs,
    /// Search only for the function with this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// How long to search for each function
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds)]
    timeout: Duration,
}

/// Whether `--only` means this function: it may leave out the modules around it.
pub(super) fn is_named(function: &str, only: &str) -> bool {
    function == only || function.ends_with(&format!(".{only}"))
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "expected a positive number of seconds".to_owned())
}

pub(super) fn run(Options { inputs, only, timeout }: &Options) -> Result<Report, String> {
    let is_chosen = |function: &Function| only.as_ref().is_none_or(|only| is_named(&function.name, only));
    let mut is_known = false;
    let report = check::run_with(inputs, &Policy::default(), &Selection::default(), &mut |analysis, unit| {
        let mut functions = analysis.functions(unit);
        functions.retain(is_chosen);
        is_known |= !functions.is_empty();
        functions.retain(|function| function.status != Status::Proved);
        functions.iter().flat_map(|function| counterexamples(analysis, unit, function, *timeout)).collect()
    })?;
    match only {
        // An error may be why the function is not there.
        Some(name) if !is_known && !report.failed => Err(format!("there is no function `{name}`")),
        _ => Ok(report),
    }
}

fn counterexamples(analysis: &Analysis, unit: Unit, function: &Function, time: Duration) -> Vec<Diagnostic> {
    let diagnostic = |found| {
        let diagnostic = analysis.counterexample_diagnostic(unit, function.id, &found)?;
        Some(if found.is_certain { Diagnostic { severity: Severity::Error, ..diagnostic } } else { diagnostic })
    };
    analysis.refute(unit, function.id, time, &false.into()).into_iter().filter_map(diagnostic).collect()
}
