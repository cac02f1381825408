//! Runs each proved function on small instances of its type, and reports what a total function must never do.
//!
//! See "Trials" in `docs/development.md`.

mod corpus;
#[path = "../sweep/disk.rs"]
mod disk;
mod project;
mod tally;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::process::ExitCode;

use beluga_analysis::worker;

use corpus::{Fallible, Row};
use project::{Outcome, Settings, try_row};
use tally::{Tally, why_not_run};

const USAGE: &str = "usage: trials [--patience N] [--seed N] [--set NAME] [--refused] [--verbose] (CORPUS | FILE)...";

struct Command {
    settings: Settings,
    rows: Vec<Row>,
    is_verbose: bool,
}

fn parse(mut arguments: impl Iterator<Item = String>) -> Fallible<Command> {
    let (mut settings, mut is_verbose) = (Settings { patience: 20, seed: 0, refused: false }, false);
    let (mut paths, mut sets) = (Vec::new(), Vec::new());
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or_else(|| format!("{argument} needs a value"));
        match argument.as_str() {
            "--patience" => settings.patience = value()?.parse::<u16>()?.into(),
            "--seed" => settings.seed = value()?.parse()?,
            "--set" => sets.push(value()?),
            "--refused" => settings.refused = true,
            "--verbose" => is_verbose = true,
            path if Path::new(path).exists() => paths.push(argument),
            other => return Err(format!("`{other}` is no option, file or folder").into()),
        }
    }
    let mut rows = Vec::new();
    for path in paths {
        match Path::new(&path) {
            corpus if corpus.is_dir() => rows.extend(corpus::rows(corpus, settings.refused)?),
            _ => rows.push(Row { set: "files".to_owned(), entry: (&path).into(), id: path, edit: None }),
        }
    }
    rows.retain(|row| sets.is_empty() || sets.contains(&row.set));
    if rows.is_empty() { Err("there is nothing to run".into()) } else { Ok(Command { settings, rows, is_verbose }) }
}

/// Tells whether there was no fault.
fn run(Command { settings, rows, is_verbose }: Command) -> bool {
    let (mut sets, mut all, mut seen) = (BTreeMap::<_, Tally>::new(), Tally::default(), HashSet::new());
    for row in &rows {
        for Outcome { name, trial } in try_row(row, settings, &mut seen) {
            let place = format!("{}: {name}", row.id);
            match (&trial.fault, why_not_run(&trial)) {
                (Some((kind, description)), _) => println!("{place}: {kind}: {}", description.replace('\n', "\n    ")),
                (_, Some(reason)) if is_verbose => println!("{place}: not run: {reason}"),
                _ if is_verbose => {
                    let (runs, abandoned, (branches, taken)) = (trial.runs, trial.abandoned.len(), trial.branches);
                    println!("{place}: {runs} runs, {abandoned} abandoned, {taken} of {branches} branches");
                }
                _ => {}
            }
            sets.entry(&row.set).or_default().add(&trial);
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
