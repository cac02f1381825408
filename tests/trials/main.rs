//! Runs each proved function on small instances of its type, and reports what a total function must never do.
//!
//! See "Trials" in `docs/development.md`.

#[path = "../sweep/disk.rs"]
mod disk;
mod project;
mod tally;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use beluga_analysis::worker;
use serde_json::Value;

use project::{Outcome, Settings, try_entry};
use tally::{Tally, why_not_run};

const USAGE: &str = "usage: trials [--runs N] [--seed N] [--set NAME] [--refused] [--verbose] (CORPUS | FILE)...";

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

struct Command {
    settings: Settings,
    /// Each file, with its set in the corpus.
    entries: Vec<(String, PathBuf)>,
    is_verbose: bool,
}

/// The entries that a corpus accepts as they are.
fn accepted(corpus: &Path) -> Fallible<Vec<(String, PathBuf)>> {
    let index = corpus.join("expected.jsonl");
    let rows = std::fs::read_to_string(&index).map_err(|error| format!("{}: {error}", index.display()))?;
    let mut entries = Vec::new();
    for line in rows.lines() {
        let row: Value = serde_json::from_str(line)?;
        let field = |name: &str| row[name].as_str().unwrap_or_default();
        if field("verdict") == "accept" && row["edit"].is_null() {
            entries.push((field("set").to_owned(), corpus.join(field("entry"))));
        }
    }
    Ok(entries)
}

fn parse(mut arguments: impl Iterator<Item = String>) -> Fallible<Command> {
    let (mut settings, mut is_verbose) = (Settings { runs: 20, seed: 0, refused: false }, false);
    let (mut entries, mut sets) = (Vec::new(), Vec::new());
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or_else(|| format!("{argument} needs a value"));
        match argument.as_str() {
            "--runs" => settings.runs = value()?.parse::<u16>()?.into(),
            "--seed" => settings.seed = value()?.parse()?,
            "--set" => sets.push(value()?),
            "--refused" => settings.refused = true,
            "--verbose" => is_verbose = true,
            path if Path::new(path).is_dir() => entries.extend(accepted(Path::new(path))?),
            path if Path::new(path).is_file() => entries.push(("files".to_owned(), path.into())),
            other => return Err(format!("`{other}` is no option, file or folder").into()),
        }
    }
    entries.retain(|(set, _)| sets.is_empty() || sets.contains(set));
    if entries.is_empty() {
        Err("there is nothing to run".into())
    } else {
        Ok(Command { settings, entries, is_verbose })
    }
}

/// Tells whether there was no fault.
fn run(Command { settings, entries, is_verbose }: Command) -> bool {
    let (mut sets, mut all, mut seen) = (BTreeMap::<_, Tally>::new(), Tally::default(), HashSet::new());
    for (set, entry) in &entries {
        for Outcome { path, name, trial } in try_entry(entry, settings, &mut seen) {
            let place = format!("{}: {name}", path.display());
            match (&trial.fault, why_not_run(&trial)) {
                (Some((kind, description)), _) => println!("{place}: {kind}: {}", description.replace('\n', "\n    ")),
                (_, Some(reason)) if is_verbose => println!("{place}: not run: {reason}"),
                _ if is_verbose => {
                    let (runs, abandoned, (branches, taken)) = (trial.runs, trial.abandoned.len(), trial.branches);
                    println!("{place}: {runs} runs, {abandoned} abandoned, {taken} of {branches} branches");
                }
                _ => {}
            }
            sets.entry(set).or_default().add(&trial);
            all.add(&trial);
        }
    }
    sets.iter().filter(|_| sets.len() > 1).for_each(|(set, tally)| println!("{set}: {tally}"));
    println!("all: {all}");
    all.faulty == 0
}

fn main() -> ExitCode {
    let command = match parse(std::env::args().skip(1)) {
        Ok(command) => command,
        Err(error) => {
            eprintln!("{error}\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    let trials = worker().spawn(move || run(command)).expect("a thread can be started");
    if trials.join().expect("the trials do not panic") { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
