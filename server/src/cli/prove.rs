//! `beluga-analyzer prove`.

use std::collections::BTreeMap;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use beluga_analysis::{Columns, Effort, Found, Host, Project, Text};
use clap::{Args, ValueHint};

use super::output::counted;
use super::refute::{is_named, seconds};
use super::rewrite::{Rewrite, write_together};
use super::targets::Targets;
use super::{Format, Inputs, Report};

#[derive(Args)]
#[command(after_help = "Exit status: 0 if no hole is left, 1 if one is,\n\
    2 for wrong usage or a file that cannot be read or written.")]
pub(super) struct Options {
    /// `.cfg` files, source files and folders
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Take each source file alone, not within the nearest `.cfg` file that loads it
    #[arg(long)]
    standalone: bool,
    /// Search only at the holes of the function with this name
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// How long to search at each hole
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds)]
    timeout: Duration,
    /// Change the files, instead of printing a diff
    #[arg(long)]
    write: bool,
}

#[derive(Default)]
struct Tally {
    /// Each file that has been searched, with its text before and after.
    texts: BTreeMap<PathBuf, [Arc<Text>; 2]>,
    filled: usize,
    left: usize,
    /// Whether some function has the name that was asked for.
    is_known: bool,
}

pub(super) fn run(options: &Options) -> Result<Report, String> {
    let inputs = Inputs { paths: options.paths.clone(), standalone: options.standalone, format: Format::Text };
    let (mut targets, mut tally) = (Targets::find(&inputs)?, Tally::default());
    let all = targets.take();
    for (index, target) in all.iter().enumerate() {
        let mut host = ManuallyDrop::new(Host::default());
        let project = target.load(&mut host, &mut targets.files);
        for source in target.layout.sources.iter().filter(|source| target.wants(source)) {
            if !tally.texts.contains_key(source) {
                prove_file(options, &mut targets, (&mut host, project), source, &mut tally)?;
            }
        }
        // Ending the process frees the last database much sooner than dropping it.
        if index + 1 < all.len() {
            drop(ManuallyDrop::into_inner(host));
        }
    }
    if let Some(name) = options.only.as_ref().filter(|_| !tally.is_known) {
        return Err(format!("there is no function `{name}`"));
    }
    let rewrite = |(path, [old, new]): (&PathBuf, &[Arc<Text>; 2])| {
        Rewrite::new(targets.display(path), path, old.as_str(), new.as_str())
    };
    let rewrites: Vec<_> = tally.texts.iter().filter_map(rewrite).collect();
    if options.write {
        // A proof that took long to find is not to be lost with a file that cannot be written.
        let diffs = || rewrites.iter().map(Rewrite::diff).collect::<String>();
        write_together(&rewrites).inspect_err(|_| _ = anstream::stdout().write_all(diffs().as_bytes()))?;
    }
    say(&match (tally.filled, tally.left) {
        (0, 0) => "There is no hole.".to_owned(),
        (filled, left) => format!("{} filled, {left} left.", counted(filled, "hole")),
    });
    let output = rewrites.iter().filter(|_| !options.write).map(Rewrite::diff).collect();
    Ok(Report { output, failed: tally.left > 0 })
}

/// Progress goes to standard error, so that standard output is a patch.
fn say(line: &str) {
    _ = writeln!(std::io::stderr(), "{line}");
}

/// Each proof is put in before the next search, which may then use it.
fn prove_file(
    options: &Options,
    targets: &mut Targets,
    (host, project): (&mut Host, Project),
    path: &Path,
    tally: &mut Tally,
) -> Result<(), String> {
    let is_chosen = |name: &str| options.only.as_ref().is_none_or(|only| is_named(name, only));
    let mut passed = 0;
    loop {
        let analysis = host.snapshot();
        let Some(&unit) = analysis.units_of(project, path).first() else { return Ok(()) };
        let text = analysis.text(unit).clone();
        tally.texts.entry(path.to_owned()).or_insert_with(|| [text.clone(), text.clone()])[1] = text.clone();
        tally.is_known = tally.is_known
            || (analysis.parts(unit).flat_map(|part| part.info().group.iter()))
                .any(|&function| is_chosen(&analysis.qualified_name(project, function)));
        let mut holes = analysis.holes_to_search(unit).into_iter().filter(|(_, name)| is_chosen(name));
        let Some((hole, name)) = holes.nth(passed) else { return Ok(()) };
        analysis.set_format(crate::format_settings::for_file(path)?);
        let found = analysis.search(unit, hole.start(), &Effort::new(options.timeout));
        let line = text.position(hole.start(), Columns::Characters).line + 1;
        say(&format!("{}:{line}: {name}: {}", targets.display(path), outcome(&found)));
        drop(analysis);
        let found = found.unwrap_or_default();
        let left = found.as_ref().map_or(1, |found| found.holes);
        (passed, tally.left, tally.filled) = (passed + left, tally.left + left, tally.filled + usize::from(left == 0));
        if let Some(found) = found {
            let text = Arc::new(Text::new(found.applied_to(text.as_str())));
            targets.files.set_buffer(path, text.clone());
            host.set_file(path, Ok(text));
        }
    }
}

fn outcome(found: &Result<Option<Found>, String>) -> String {
    let found = match found {
        Ok(Some(found)) => found,
        Ok(None) => return "found no proof".to_owned(),
        Err(reason) => return format!("an internal error of beluga-analyzer ended the search: {reason}"),
    };
    let mut outcome = match found.holes {
        0 => "found a proof".to_owned(),
        holes => format!("proved some cases, and left {} open", counted(holes, "case")),
    };
    if !found.rests_on.is_empty() {
        let names: Vec<_> = found.rests_on.iter().map(|name| format!("`{name}`")).collect();
        outcome += &format!("; it uses {}, not proved yet", names.join(", "));
    }
    outcome
}
