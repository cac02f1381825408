//! `beluga-analyzer migrate`.

use std::io::Write;
use std::path::PathBuf;

use beluga_analysis::{FileSystem, Host, Migration, Severity};
use clap::{Args, ValueHint};
use rustc_hash::{FxHashMap, FxHashSet};

use super::output::{counted, excerpt};
use super::rewrite::{Rewrite, write_together};
use super::targets::Targets;
use super::{Format, Inputs, Report};

#[derive(Args)]
#[command(after_help = "Exit status: 0 if nothing is left to mend by hand, 1 if something is,\n\
    2 for wrong usage or a file that cannot be read or written.")]
pub(super) struct Options {
    /// `.cfg` files, source files and folders; a source file stands for its whole project
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Take each source file alone, not within the nearest `.cfg` file that loads it
    #[arg(long)]
    standalone: bool,
    /// Rewrite the files, in place of printing a diff
    #[arg(long)]
    write: bool,
}

pub(super) fn run(options: &Options) -> Result<Report, String> {
    let inputs = Inputs { paths: options.paths.clone(), standalone: options.standalone, format: Format::Text };
    let mut targets = Targets::find(&inputs)?;
    let (mut rewrites, mut problems) = (Vec::new(), Vec::new());
    let (mut sources, mut changed) = (FxHashSet::default(), FxHashMap::default());
    for (root, layout) in targets.projects() {
        for (path, problem) in layout.diagnostics(&mut targets.files) {
            let text = targets.files.read(&path).unwrap_or_default();
            problems.extend(
                (problem.severity == Severity::Error).then(|| excerpt(&targets.display(&path), &text, &problem)),
            );
        }
        let mut host = Host::default();
        let project = host.set_project(&root, &layout.sources, &mut targets.files);
        let files = host.snapshot().migration(project);
        sources.extend(files.iter().map(|file| file.path.clone()));
        let disagrees =
            |file: &&Migration| !file.edits.is_empty() && changed.get(&file.path).is_some_and(|new| *new != file.new);
        if let Some(shared) = files.iter().find(disagrees) {
            let (root, shared) = (targets.display(&root), targets.display(&shared.path));
            problems.push(format!(
                "error: `{root}` is left for a second run, since another project converts `{shared}` in another way\n\n"
            ));
            continue;
        }
        for Migration { path, old, new, remaining, .. } in files {
            let name = targets.display(&path);
            problems.extend(remaining.iter().map(|error| excerpt(&name, &new, error)));
            if new != old && changed.insert(path.clone(), new.clone()).is_none() {
                rewrites.extend(Rewrite::new(name, &path, old.as_str(), new.as_str()));
            }
        }
    }
    let mut output = String::new();
    if options.write {
        write_together(&rewrites)
            .map_err(|refusal| refusal + "\nSome forms must change together, so this stops the run.")?;
    } else {
        output.extend(rewrites.iter().map(Rewrite::diff));
    }
    let mut seen = FxHashSet::default();
    problems.retain(|problem| seen.insert(problem.clone()));
    let (count, files) = (rewrites.len(), counted(sources.len(), "file"));
    let outcome = match (count, options.write) {
        (0, _) => format!("Nothing to convert in {files}"),
        (_, true) => format!("Migrated {count} of {files}"),
        (_, false) => format!("`--write` would migrate {count} of {files}"),
    };
    let left = if problems.is_empty() {
        String::new()
    } else {
        format!("; {} left to mend by hand", counted(problems.len(), "error"))
    };
    // Standard output is the diff alone, for `patch`.
    _ = writeln!(anstream::stderr(), "{}{outcome}{left}.", problems.concat());
    Ok(Report { output, failed: !problems.is_empty() })
}
