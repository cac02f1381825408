//! `beluga-analyzer fmt`.

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use beluga_analysis::{Columns, FILE_SIZE_LIMIT, FileSystem, Text, Unreadable};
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

struct Run<'a> {
    options: &'a Options,
    report: Report,
}

pub(super) fn run(options: &Options) -> Result<Report, String> {
    let mut run = Run { options, report: Report { output: String::new(), failed: false } };
    match &options.paths[..] {
        [only] if only == Path::new("-") => run.filter()?,
        paths if paths.iter().any(|path| path == Path::new("-")) => {
            return Err("`-` cannot be given together with other paths".to_owned());
        }
        paths => run.files(paths)?,
    }
    Ok(run.report)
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

impl Run<'_> {
    fn filter(&mut self) -> Result<(), String> {
        let folder = std::env::current_dir().map_err(|error| format!("cannot read the current folder: {error}"))?;
        let settings = format_settings::for_folder(&folder)?;
        let mut bytes = Vec::new();
        let read = std::io::stdin().take(FILE_SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes);
        if read.map_err(|error| format!("cannot read standard input: {error}"))? > FILE_SIZE_LIMIT {
            return Err(format!("cannot read standard input: {}", Unreadable::TooLarge));
        }
        let old = decode(bytes.clone());
        let new = self.formatted(STANDARD_INPUT, &old, settings);
        if self.options.check {
            self.show(Rewrite::new(STANDARD_INPUT.to_owned(), Path::new(STANDARD_INPUT), &old, &new?));
            return Ok(());
        }
        let encode =
            |new: String| encode_like(&bytes, &new).map_err(|why| format!("cannot rewrite standard input: {why}"));
        let encoded = new.and_then(encode);
        // An editor may put the output in place of its text whatever the exit status is.
        write(encoded.as_ref().unwrap_or(&bytes), std::io::stdout().lock())?;
        encoded.map(drop)
    }

    /// A wrong argument or settings file stops it before any file is changed. A file that is refused stops no other.
    fn files(&mut self, arguments: &[PathBuf]) -> Result<(), String> {
        let (mut seen, mut work) = (FxHashSet::default(), Vec::new());
        for argument in arguments {
            let (mut targets, sources) = sources(argument)?;
            for (name, path) in sources.into_iter().filter(|(_, path)| seen.insert(path.clone())) {
                work.push((name, targets.files.read(&path), format_settings::for_file(&path)?, path));
            }
        }
        let mut refusals = Vec::new();
        for (name, contents, settings, path) in work {
            let old = contents.map_err(|reason| format!("cannot read `{name}`: {reason}"));
            refusals.extend(old.and_then(|old| self.file(name, &path, old.as_str(), settings)).err());
        }
        if refusals.is_empty() {
            return Ok(());
        }
        write(self.report.output.as_bytes(), anstream::stdout().lock())?;
        Err(refusals.join("\nerror: "))
    }

    fn file(&mut self, name: String, path: &Path, old: &str, settings: Settings) -> Result<(), String> {
        let new = self.formatted(&name, old, settings)?;
        match Rewrite::new(name, path, old, &new) {
            Some(rewrite) if !self.options.check => rewrite.write()?,
            rewrite => self.show(rewrite),
        }
        Ok(())
    }

    fn show(&mut self, rewrite: Option<Rewrite>) {
        self.report.failed |= rewrite.is_some();
        self.report.output.extend(rewrite.map(|rewrite| rewrite.diff()));
    }

    /// The new text. Each declaration that is left as it is for a syntax error gets a line on standard error.
    fn formatted(&mut self, name: &str, old: &str, settings: Settings) -> Result<String, String> {
        let refusal = |altered| format!("`{name}` is left as it is: {altered}");
        let text = match self.options.symbols {
            None => old.to_owned(),
            Some(Spelling::Ascii) => apply(old, &convert(old, Symbols::Ascii).map_err(refusal)?),
            Some(Spelling::Unicode) => apply(old, &convert(old, Symbols::Unicode).map_err(refusal)?),
        };
        let formatted = format(&text, settings).map_err(refusal)?;
        let new = apply(&text, &formatted.edits);
        if !formatted.errors.is_empty() {
            self.report.failed = true;
            // The places are those in the text that the user is left with.
            let (text, errors) = match self.options.check {
                true => (text, formatted.errors),
                false => (new.clone(), format(&new, settings).map_err(refusal)?.errors),
            };
            let text = Text::new(text);
            for error in errors {
                let at = text.position(error.range.start(), Columns::Characters);
                let (line, column, problem) = (at.line + 1, at.column + 1, error.message.lines().next().unwrap_or(""));
                _ = writeln!(std::io::stderr(), "{name}:{line}:{column}: declaration left as it is: {problem}");
            }
        }
        Ok(new)
    }
}
