//! Developments in the syntax of an older Beluga: what to say of them, and what they become.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_migrate::{Migrated, Reading, migrate};
use beluga_resolve::diagnostic::Severity;
use beluga_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::db::{Project, Unit};
use crate::diagnostic::{Diagnostic, Policy};
use crate::host::Host;
use crate::panics::isolate;
use crate::project::{Contents, FileSystem, Unreadable};
use crate::snapshot::Analysis;
use crate::text::Text;

const OLD_SYNTAX: &str = "syntax/old-syntax";
const ADVICE: &str = "`beluga-analyzer migrate` brings the project up to date, and so does the quick fix.";
/// From this many errors in a file's old declarations, one stands for them all.
const FLOOD: usize = 3;

/// What becomes of one file of a project.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Migration {
    pub path: Arc<Path>,
    pub old: Arc<Text>,
    pub new: Arc<Text>,
    /// From the old text to the new, in order.
    pub edits: Vec<(TextRange, String)>,
    /// The errors that keep the new text from loading.
    pub remaining: Vec<Diagnostic>,
}

struct Migrations<'a>(&'a [Migration]);

impl FileSystem for Migrations<'_> {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn read(&mut self, path: &Path) -> Contents {
        self.0.iter().find(|file| *file.path == *path).map(|file| file.new.clone()).ok_or(Unreadable::Missing)
    }
}

/// Whether an old form can be the cause of a diagnostic with this code, and not only of one that follows from it.
fn is_symptom(code: &str) -> bool {
    code.starts_with("syntax/") || matches!(code, "scope/wrong-sort" | "scope/duplicate-name")
}

fn stops_loading(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error && !matches!(diagnostic.group(), "coverage" | "termination" | "positivity")
}

fn count(files: &[Migration]) -> usize {
    files.iter().map(|file| file.remaining.len()).sum()
}

fn read(texts: &[&str], reading: Reading) -> Vec<Migrated> {
    isolate(|| migrate(texts, reading)).unwrap_or_else(|_| vec![Migrated::default(); texts.len()])
}

impl Analysis {
    /// Each file of a project once, as it is in today's syntax. A project that loads is left as it is.
    pub fn migration(&self, project: Project) -> Vec<Migration> {
        let units = self.distinct_units(project);
        let texts: Vec<_> = units.iter().map(|&unit| self.text(unit).as_str()).collect();
        let files = |migrated: Vec<Migrated>| -> Vec<_> {
            let file = |(&unit, migrated): (&Unit, Migrated)| {
                let (path, old) = (self.path(unit).clone(), self.text(unit).clone());
                let new = Arc::new(Text::new(migrated.apply(old.as_str())));
                Migration { path, old, new, edits: migrated.edits, remaining: Vec::new() }
            };
            units.iter().zip(migrated).map(file).collect()
        };
        let (likely, mut unchanged) = (migrate(&texts, Reading::Likely), files(vec![Migrated::default(); units.len()]));
        if likely.iter().all(|file| file.edits.is_empty() && file.unread.is_empty()) {
            return unchanged;
        }
        self.find_remaining(self, project, &mut unchanged);
        if count(&unchanged) == 0 || likely.iter().all(|file| file.edits.is_empty()) {
            return unchanged;
        }
        let mut best = self.checked(project, files(likely.clone()));
        if count(&best) > 0 {
            let other = Some(migrate(&texts, Reading::Other)).filter(|other| *other != likely);
            best =
                other.map(|it| self.checked(project, files(it))).filter(|it| count(it) < count(&best)).unwrap_or(best);
        }
        // Without a syntax error, only the checker can tell a clash of names from a mistake.
        let parses = unchanged.iter().flat_map(|file| &file.remaining).all(|error| error.group() != "syntax");
        if parses && count(&best) >= count(&unchanged) { unchanged } else { best }
    }

    fn distinct_units(&self, project: Project) -> Vec<Unit> {
        let mut seen = FxHashSet::default();
        self.units(project).iter().copied().filter(|&unit| seen.insert(self.path(unit))).collect()
    }

    fn checked(&self, project: Project, mut files: Vec<Migration>) -> Vec<Migration> {
        let sources: Vec<_> = self.units(project).iter().map(|&unit| self.path(unit).to_path_buf()).collect();
        let mut host = Host::default();
        let project = host.set_project(Path::new(""), &sources, &mut Migrations(&files));
        self.find_remaining(&host.snapshot(), project, &mut files);
        files
    }

    /// `checker` has the new texts. In a declaration that could not be read, the reason takes the place of its errors.
    fn find_remaining(&self, checker: &Analysis, project: Project, files: &mut [Migration]) {
        let texts: Vec<_> = files.iter().map(|file| file.new.as_str()).collect();
        let again = migrate(&texts, Reading::Likely);
        for ((file, unit), again) in files.iter_mut().zip(checker.distinct_units(project)).zip(again) {
            salsa::Database::unwind_if_revision_cancelled(&self.db);
            file.remaining = checker.diagnostics(unit, &Policy::default()).into_iter().filter(stops_loading).collect();
            for unread in again.unread {
                let is_within = |error: &mut Diagnostic| unread.declaration.contains(error.range.start());
                if file.remaining.extract_if(.., is_within).count() > 0 {
                    let message = format!("{}\nThe whole declaration is left as it was.", unread.reason);
                    file.remaining.push(Diagnostic::error(unread.token, OLD_SYNTAX, message));
                }
            }
            file.remaining.sort_by_key(|error| error.range.start());
        }
    }

    /// The file's old forms. The rest of its project is read only if the file alone has some.
    fn old_forms(&self, unit: Unit) -> Option<Migrated> {
        let has_form = |file: &Migrated| file.outdated.iter().any(|declaration| declaration.refused.is_some());
        let alone = read(&[self.text(unit).as_str()], Reading::Likely).pop().filter(has_form)?;
        let units = self.distinct_units(self.project(unit));
        if units.len() == 1 {
            return Some(alone);
        }
        let texts: Vec<_> = units.iter().map(|&unit| self.text(unit).as_str()).collect();
        let index = units.iter().position(|&other| self.path(other) == self.path(unit))?;
        read(&texts, Reading::Likely).into_iter().nth(index).filter(has_form)
    }

    /// Says which of a file's errors come from old forms. Many of them become one.
    pub(crate) fn name_old_forms(&self, unit: Unit, all: &mut Vec<Diagnostic>) {
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
        let is_suspect = |diagnostic: &Diagnostic| is_error(diagnostic) && is_symptom(diagnostic.code);
        let Some(Migrated { outdated, .. }) = all.iter().any(is_suspect).then(|| self.old_forms(unit)).flatten() else {
            return;
        };
        let owner = |diagnostic: &Diagnostic| {
            let index = outdated.partition_point(|it| it.declaration.end() <= diagnostic.range.start());
            outdated.get(index).filter(|it| it.declaration.contains(diagnostic.range.start()))
        };
        let form = |diagnostic: &Diagnostic| owner(diagnostic).filter(|_| is_suspect(diagnostic))?.refused;
        let Some((first, (_, description))) = all.iter().enumerate().find_map(|(index, it)| Some((index, form(it)?)))
        else {
            return;
        };
        let errors = all.iter().filter(|it| is_error(it) && owner(it).is_some()).count();
        if errors < FLOOD {
            all[first].message +=
                &format!("\nThis declaration seems to have syntax from before Beluga 1.1: {description}.\n{ADVICE}");
            return;
        }
        let Some((range, description)) = outdated.iter().find_map(|it| it.refused) else { return };
        let message = format!(
            "this file has syntax from before Beluga 1.1: {description}\n{ADVICE}\n\
             Until then, {errors} errors in its old declarations are not shown."
        );
        all.retain(|diagnostic| owner(diagnostic).is_none());
        let declaration =
            self.part_at(unit, range.start()).and_then(|it| Some(it.info().declared.first()?.name.clone()));
        let place = all.partition_point(|diagnostic| diagnostic.range.start() < range.start());
        all.insert(place, Diagnostic { declaration, ..Diagnostic::error(range, OLD_SYNTAX, message) });
    }

    /// The diagnostic that points to migration, if a range touches it, and whether it stands for many.
    pub fn migration_advice(&self, unit: Unit, range: TextRange) -> Option<(Diagnostic, bool)> {
        let mut lowered = self.parts(unit).flat_map(|part| &part.lowered().diagnostics);
        if self.parsed(unit).diagnostics.is_empty() && !lowered.any(|it| is_symptom(it.code)) {
            return None;
        }
        // This comes before the diagnostics, which wait for the whole file to be checked.
        self.old_forms(unit)?;
        let mut all = self.diagnostics(unit, &Policy::default());
        self.name_old_forms(unit, &mut all);
        let advice = all.into_iter().find(|it| it.message.contains(ADVICE) && it.range.intersect(range).is_some())?;
        let is_alone = advice.message.ends_with(ADVICE);
        Some((advice, !is_alone))
    }
}
