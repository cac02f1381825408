//! `beluga-analyzer refute`.

use std::time::Duration;

use beluga_analysis::{Analysis, Diagnostic, Function, Interrupted, Policy, Selection, Severity, Status, Unit, guard};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;

use super::output::counted;
use super::{Format, Inputs, Report, check};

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
    let (mut is_known, mut searched) = (false, FxHashSet::default());
    let mut report = check::run_with(inputs, &Policy::default(), &Selection::default(), &mut |analysis, unit| {
        let mut functions = analysis.functions(unit);
        functions.retain(is_chosen);
        is_known |= !functions.is_empty();
        // Several projects may load one file after the same declarations.
        let key = |function: &Function| (analysis.path(unit).clone(), analysis.refutation_key(unit, function.id));
        functions.retain(|function| function.status != Status::Proved && searched.insert(key(function)));
        search(analysis, unit, &functions, *timeout)
    })?;
    // An error may be why the function is not there.
    if let Some(name) = only.as_ref().filter(|_| !is_known && !report.failed) {
        return Err(format!("there is no function `{name}`"));
    }
    if inputs.format == Format::Text {
        let functions = counted(searched.len(), "unproved function");
        report.output += &format!("Searched {functions} for counterexamples, for up to {timeout:?} each.\n");
    }
    Ok(report)
}

fn search(analysis: &Analysis, unit: Unit, functions: &[Function], time: Duration) -> Vec<Diagnostic> {
    // It shows only on a terminal.
    let style = ProgressStyle::with_template("Searching [{bar:30}] {pos}/{len} {wide_msg}").expect("a valid template");
    let bar = ProgressBar::new(functions.len() as u64).with_style(style.progress_chars("=> "));
    let mut all = Vec::new();
    for function in functions {
        bar.set_message(function.name.to_string());
        match guard(|| counterexamples(analysis, unit, function, time)) {
            Err(Interrupted::Panicked(reason)) => all.push(fault(function, &reason)),
            found => all.extend(found.unwrap_or_default()),
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    all
}

fn counterexamples(analysis: &Analysis, unit: Unit, function: &Function, time: Duration) -> Vec<Diagnostic> {
    let diagnostic = |found| {
        let diagnostic = analysis.counterexample_diagnostic(unit, function.id, &found)?;
        Some(if found.is_certain { Diagnostic { severity: Severity::Error, ..diagnostic } } else { diagnostic })
    };
    analysis.refute(unit, function.id, time, &false.into()).into_iter().filter_map(diagnostic).collect()
}

fn fault(function: &Function, reason: &str) -> Diagnostic {
    Diagnostic {
        range: function.range,
        severity: Severity::Error,
        code: "internal/panic",
        message: format!(
            "internal error, so this function is not searched: {reason}\nThis is a fault of beluga-analyzer."
        ),
        declaration: Some(function.name.clone()),
        related: Vec::new(),
    }
}
