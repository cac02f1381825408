//! `.cfg` files: which source files a project loads, and in what order.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_syntax::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::text::{FILE_SIZE_LIMIT, Text};

/// Nested `.cfg` files can multiply their entries, so a project follows only this many.
const ENTRY_LIMIT: usize = 50_000;
const NESTING_LIMIT: usize = 200;

/// Why a file has no text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Missing,
    TooLarge,
    Other(String),
}

impl std::fmt::Display for Unreadable {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Unreadable::Missing => out.write_str("there is no such file"),
            Unreadable::TooLarge => write!(out, "it is larger than the limit of {} MiB", FILE_SIZE_LIMIT >> 20),
            Unreadable::Other(reason) => out.write_str(reason),
        }
    }
}

pub type Contents = Result<Arc<Text>, Unreadable>;

/// Access to files, which this crate does not have itself.
pub trait FileSystem {
    /// The one spelling of a path by which its file is known.
    fn identify(&mut self, path: &Path) -> PathBuf;
    fn read(&mut self, path: &Path) -> Contents;
}

/// A line of a `.cfg` file that names another file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub config: Arc<Path>,
    pub range: TextRange,
    pub target: PathBuf,
}

/// The files of a project.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    /// In the order of loading. As in Beluga, a file that is listed twice is loaded twice.
    pub sources: Vec<PathBuf>,
    /// The root, if it is a `.cfg` file, and those that it includes, once each.
    pub configs: Vec<Arc<Path>>,
    pub entries: Vec<Entry>,
    /// Cycles and limits, by `.cfg` file.
    problems: Vec<(Arc<Path>, Diagnostic)>,
}

pub fn is_config(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cfg"))
}

/// The lines that are neither blank nor comments, trimmed.
pub(crate) fn listed(text: &Text) -> impl Iterator<Item = (TextRange, &str)> {
    let blank = |character: char| character.is_whitespace() || character == '\u{feff}';
    (0..).map_while(|number| text.line(number)).filter_map(move |(start, line)| {
        let rest = line.trim_start_matches(blank);
        let start = start + TextSize::of(line) - TextSize::of(rest);
        let name = rest.trim_end_matches(blank);
        (!name.is_empty() && !name.starts_with('%')).then(|| (TextRange::at(start, TextSize::of(name)), name))
    })
}

impl Layout {
    /// The project of a `.cfg` file, or of a source file alone. Only `.cfg` files are read.
    pub fn load(root: &Path, files: &mut dyn FileSystem) -> Layout {
        let mut loader = Loader { files, layout: Layout::default(), including: Vec::new(), followed: 0 };
        loader.load(root);
        loader.layout
    }

    /// Whether the project reads a source or `.cfg` file.
    pub fn loads(&self, path: &Path) -> bool {
        self.sources.iter().any(|source| source == path) || self.configs.iter().any(|config| **config == *path)
    }

    /// What is wrong in the `.cfg` files, each problem with its file. This reads the source files.
    pub fn diagnostics(&self, files: &mut dyn FileSystem) -> Vec<(Arc<Path>, Diagnostic)> {
        let mut found = self.problems.clone();
        for entry in &self.entries {
            let Err(reason) = files.read(&entry.target) else { continue };
            let Ok(config) = files.read(&entry.config) else { continue };
            let name = &config.as_str()[entry.range];
            let code = match reason {
                Unreadable::Missing => "project/missing-file",
                Unreadable::TooLarge if !is_config(&entry.target) => continue,
                Unreadable::TooLarge => "limit/file-size",
                Unreadable::Other(_) => "project/unreadable-file",
            };
            let mut message = format!("cannot load `{name}`: {reason}");
            if name.contains('\u{fffd}') {
                message += "\nThis line is in an encoding other than UTF-8 or UTF-16. Save the file as UTF-8.";
            } else if name.contains('%') {
                message += "\nIn a `.cfg` file, a comment needs a line of its own.";
            }
            found.push((entry.config.clone(), Diagnostic::error(entry.range, code, message)));
        }
        let mut seen = FxHashSet::default();
        found.retain(|problem| seen.insert(problem.clone()));
        found.sort_by_key(|(config, problem)| (config.clone(), problem.range.start()));
        found
    }
}

struct Loader<'a> {
    files: &'a mut dyn FileSystem,
    layout: Layout,
    /// The `.cfg` files being read, outermost first.
    including: Vec<Arc<Path>>,
    followed: usize,
}

impl Loader<'_> {
    fn load(&mut self, path: &Path) {
        if !is_config(path) {
            return self.layout.sources.push(path.to_owned());
        }
        let config: Arc<Path> = path.into();
        let first_visit = !self.layout.configs.contains(&config);
        if first_visit {
            self.layout.configs.push(config.clone());
        }
        let Ok(text) = self.files.read(path) else { return };
        self.including.push(config.clone());
        for (range, name) in listed(&text) {
            self.followed += 1;
            if self.followed > ENTRY_LIMIT + 1 {
                break;
            }
            let target = self.files.identify(&path.with_file_name(name.replace('\\', "/")));
            match self.refusal(name, &target) {
                Some((code, message)) => {
                    self.layout.problems.push((config.clone(), Diagnostic::error(range, code, message)));
                }
                None => self.load(&target),
            }
            if first_visit {
                self.layout.entries.push(Entry { config: config.clone(), range, target });
            }
        }
        self.including.pop();
    }

    /// Why an entry cannot be followed.
    fn refusal(&self, name: &str, target: &Path) -> Option<(&'static str, String)> {
        if self.followed > ENTRY_LIMIT {
            let message = format!("the project has more than {ENTRY_LIMIT} entries; the rest are not loaded");
            Some(("limit/project-size", message))
        } else if let Some(start) = self.including.iter().position(|config| **config == *target) {
            let cycle = self.including[start..].iter().chain([&self.including[start]]);
            let names: Vec<_> = cycle.filter_map(|config| Some(config.file_name()?.to_string_lossy())).collect();
            Some(("project/cycle", format!("`{name}` includes itself: {}", names.join(" → "))))
        } else if is_config(target) && self.including.len() >= NESTING_LIMIT {
            Some(("limit/project-size", format!("`.cfg` files are nested more than {NESTING_LIMIT} deep")))
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Fixture(Vec<(String, String)>);

    impl FileSystem for Fixture {
        fn identify(&mut self, path: &Path) -> PathBuf {
            path.to_owned()
        }

        fn read(&mut self, path: &Path) -> Contents {
            let (_, text) = self.0.iter().find(|(name, _)| Path::new(name) == path).ok_or(Unreadable::Missing)?;
            Ok(Arc::new(Text::new(text)))
        }
    }

    /// The sources of the first file, and its problems as `file code text`.
    fn load(files: &[(impl ToString, impl ToString)]) -> (Vec<String>, Vec<String>) {
        let mut fixture = Fixture(files.iter().map(|(name, text)| (name.to_string(), text.to_string())).collect());
        let layout = Layout::load(Path::new(&files[0].0.to_string()), &mut fixture);
        let problems = layout.diagnostics(&mut fixture).into_iter().map(|(config, problem)| {
            let text = fixture.read(&config).unwrap();
            format!("{} {} {}", config.display(), problem.code, &text.as_str()[problem.range])
        });
        (layout.sources.iter().map(|path| path.display().to_string().replace('\\', "/")).collect(), problems.collect())
    }

    #[test]
    fn nested_lists_are_spliced_each_time() {
        let (sources, problems) = load(&[
            ("all.cfg", "\u{feff}% first\r\n  lib\\base.cfg \r\rmy file.elf\n\tlib/base.cfg"),
            ("lib/base.cfg", "a.bel\n"),
            ("lib/a.bel", ""),
            ("my file.elf", ""),
        ]);
        assert_eq!(sources, ["lib/a.bel", "my file.elf", "lib/a.bel"]);
        assert!(problems.is_empty());
    }

    #[test]
    fn cycles_and_missing_files_are_reported_on_their_lines() {
        let (sources, problems) = load(&[("a.cfg", "b.cfg\nb.cfg\nlost.cfg"), ("b.cfg", " a.cfg\ngone.bel")]);
        assert_eq!(sources, ["gone.bel", "gone.bel"]);
        assert_eq!(
            problems,
            ["a.cfg project/missing-file lost.cfg", "b.cfg project/cycle a.cfg", "b.cfg project/missing-file gone.bel"]
        );
    }

    #[test]
    fn lists_that_double_at_each_level_hit_the_limit() {
        let mut files: Vec<_> = (0..40).map(|n| (format!("{n}.cfg"), format!("{0}.cfg\n{0}.cfg", n + 1))).collect();
        files.push(("40.cfg".to_owned(), String::new()));
        let (_, problems) = load(&files);
        assert!(matches!(&problems[..], [only] if only.contains("limit/project-size")), "{problems:?}");
    }
}
