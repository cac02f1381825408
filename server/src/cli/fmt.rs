//! `beluga-analyzer fmt`.

use std::cmp::Reverse;
use std::io::{ErrorKind, Read, Write};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use beluga_analysis::{Columns, Contents, FILE_SIZE_LIMIT, FileSystem, Text, Unreadable, worker};
use beluga_format::{Settings, Symbols, apply, convert, format};
use clap::{Args, ValueEnum, ValueHint};
use rustc_hash::FxHashSet;

use super::rewrite::Rewrite;
use super::targets::Targets;
use super::{Format, Inputs, Report};
use crate::files::decode::decode;
use crate::files::encode::encode_like;
use crate::format_settings;

const STANDARD_INPUT: &str = "<stdin>";

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 if everything is formatted, 1 for a difference under --check or a syntax error,\n\
    2 for wrong usage or a faulty settings file or path."
)]
pub(super) struct Options {
    /// `.cfg` files, source files and folders; or `-` to filter standard input
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Change nothing: print a diff, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
    /// Also respell turnstiles and arrows
    #[arg(long, value_enum)]
    symbols: Option<Spelling>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Spelling {
    /// |-  ->  <-  =>
    Ascii,
    /// ⊢  →  ←  ⇒
    Unicode,
}

/// What came of one file.
#[derive(Default)]
struct Outcome {
    diff: Option<String>,
    /// A line for each declaration that is left as it is for a syntax error.
    skipped: String,
    /// Why the whole file is left as it is.
    refusal: Option<String>,
}

struct Job {
    name: String,
    path: PathBuf,
    contents: Contents,
    settings: Settings,
}

pub(super) fn run(options: &Options) -> Result<Report, String> {
    let outcomes = match &options.paths[..] {
        [only] if only == Path::new("-") => vec![options.filter()?],
        paths if paths.iter().any(|path| path == Path::new("-")) => {
            return Err("`-` cannot be given together with other paths".to_owned());
        }
        paths => options.run_all(&jobs(paths)?),
    };
    let skipped: String = outcomes.iter().map(|outcome| &*outcome.skipped).collect();
    let output: String = outcomes.iter().filter_map(|outcome| outcome.diff.as_deref()).collect();
    let refusals: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.refusal.as_deref()).collect();
    _ = std::io::stderr().write_all(skipped.as_bytes());
    if refusals.is_empty() {
        return Ok(Report { failed: !output.is_empty() || !skipped.is_empty(), output });
    }
    write(output.as_bytes(), anstream::stdout().lock())?;
    Err(refusals.join("\nerror: "))
}

/// All are found first, so that a wrong argument or settings file changes nothing.
fn jobs(arguments: &[PathBuf]) -> Result<Vec<Job>, String> {
    let (mut seen, mut jobs) = (FxHashSet::default(), Vec::new());
    for argument in arguments {
        let (mut targets, sources) = sources(argument)?;
        for (name, path) in sources.into_iter().filter(|(_, path)| seen.insert(path.clone())) {
            jobs.push(Job {
                name,
                contents: targets.files.read(&path),
                settings: format_settings::for_file(&path)?,
                path,
            });
        }
    }
    Ok(jobs)
}

/// The source files that an argument stands for, each with its name. Those of a folder lie within it.
fn sources(argument: &Path) -> Result<(Targets, Vec<(String, PathBuf)>), String> {
    let is_folder = argument.is_dir();
    let inputs = Inputs { paths: vec![argument.to_owned()], standalone: !is_folder, format: Format::Text };
    let mut targets = Targets::find(&inputs)?;
    let folder = is_folder.then(|| targets.files.folder(argument));
    let is_within = |path: &Path| {
        folder.as_ref().is_none_or(|it| path.starts_with(it) || targets.files.known_as(path).starts_with(it))
    };
    let named = targets.sources().filter(|path| is_within(path)).map(|path| (targets.display(path), path.clone()));
    let named = named.collect();
    Ok((targets, named))
}

fn write(bytes: &[u8], mut out: impl Write) -> Result<(), String> {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the results: {error}")),
        _ => Ok(()),
    }
}

impl Options {
    fn filter(&self) -> Result<Outcome, String> {
        let folder = std::env::current_dir().map_err(|error| format!("cannot read the current folder: {error}"))?;
        let mut bytes = Vec::new();
        let read = std::io::stdin().take(FILE_SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes);
        if read.map_err(|error| format!("cannot read standard input: {error}"))? > FILE_SIZE_LIMIT {
            return Err(format!("cannot read standard input: {}", Unreadable::TooLarge));
        }
        let (old, mut outcome) = (decode(bytes.clone()), Outcome::default());
        let settings = format_settings::for_folder(&folder);
        let new = settings.and_then(|settings| self.formatted(STANDARD_INPUT, &old, settings, &mut outcome));
        if self.check {
            let rewrite = Rewrite::new(STANDARD_INPUT.to_owned(), Path::new(STANDARD_INPUT), &old, &new?);
            return Ok(Outcome { diff: rewrite.map(|rewrite| rewrite.diff()), ..outcome });
        }
        let encode =
            |new: String| encode_like(&bytes, &new).map_err(|why| format!("cannot rewrite standard input: {why}"));
        let encoded = new.and_then(encode);
        // An editor may put the output in place of its text whatever the exit status is.
        write(encoded.as_ref().unwrap_or(&bytes), std::io::stdout().lock())?;
        Ok(Outcome { refusal: encoded.err(), ..outcome })
    }

    /// Takes the longest files first. There are more threads than cores, since each waits for the disk after a file.
    fn run_all(&self, jobs: &[Job]) -> Vec<Outcome> {
        let mut queue: Vec<_> = jobs.iter().enumerate().collect();
        queue.sort_by_key(|(_, job)| Reverse(job.contents.as_ref().map_or(0, |text| text.as_str().len())));
        let taken = AtomicUsize::new(0);
        let work = || {
            let next = || queue.get(taken.fetch_add(1, Ordering::Relaxed));
            let run = |&(index, job): &(usize, &Job)| {
                let mut outcome = Outcome::default();
                outcome.refusal = self.run_one(job, &mut outcome).err();
                (index, outcome)
            };
            std::iter::from_fn(next).map(run).collect::<Vec<_>>()
        };
        let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get() + 1).min(jobs.len());
        let mut outcomes = std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads).filter_map(|_| worker().spawn_scoped(scope, work).ok()).collect();
            let mut outcomes = work();
            outcomes.extend(
                helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))),
            );
            outcomes
        });
        outcomes.sort_by_key(|&(index, _)| index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    fn run_one(&self, Job { name, path, contents, settings }: &Job, outcome: &mut Outcome) -> Result<(), String> {
        let old = contents.as_ref().map_err(|reason| format!("cannot read `{name}`: {reason}"))?.as_str();
        match Rewrite::new(name.clone(), path, old, &self.formatted(name, old, *settings, outcome)?) {
            Some(rewrite) if !self.check => rewrite.write()?,
            rewrite => outcome.diff = rewrite.map(|rewrite| rewrite.diff()),
        }
        Ok(())
    }

    fn formatted(&self, name: &str, old: &str, settings: Settings, outcome: &mut Outcome) -> Result<String, String> {
        let refusal = |altered| format!("`{name}` is left as it is: {altered}");
        let text = match self.symbols {
            None => old.to_owned(),
            Some(Spelling::Ascii) => apply(old, &convert(old, Symbols::Ascii).map_err(refusal)?),
            Some(Spelling::Unicode) => apply(old, &convert(old, Symbols::Unicode).map_err(refusal)?),
        };
        let formatted = format(&text, settings).map_err(refusal)?;
        let new = apply(&text, &formatted.edits);
        if formatted.errors.is_empty() {
            return Ok(new);
        }
        // The places are those in the text that the user is left with.
        let left = Text::new(if self.check { old } else { &new });
        for error in format(left.as_str(), settings).map_err(refusal)?.errors {
            let at = left.position(error.range.start(), Columns::Characters);
            let (line, column, problem) = (at.line + 1, at.column + 1, error.message.lines().next().unwrap_or(""));
            outcome.skipped += &format!("{name}:{line}:{column}: declaration left as it is: {problem}\n");
        }
        Ok(new)
    }
}
