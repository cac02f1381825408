//! The one owner of the database.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;
use salsa::{Database as _, Setter};

use crate::db::{Database, File, Project, Unit};
use crate::project::{Contents, FileSystem, Unreadable};
use crate::snapshot::Analysis;

const SPARE_UNITS: usize = 500;
const SPARE_KEYS: usize = 2_000;
/// After this many edits, the number of keys is taken for what the projects need.
const SETTLING_EDITS: usize = 200;

/// Each change cancels the snapshots, and waits until they have been dropped.
#[derive(Default)]
pub struct Host {
    pub(crate) db: Database,
    files: FxHashMap<Arc<Path>, File>,
    projects: FxHashMap<PathBuf, Known>,
    edits: usize,
    settled_keys: Option<usize>,
}

struct Known {
    project: Project,
    /// Every unit that it has had, by its file and by how often that was loaded before.
    units: FxHashMap<(File, usize), Unit>,
}

impl Host {
    pub fn snapshot(&self) -> Analysis {
        Analysis::new(self.db.clone())
    }

    /// Cancels the snapshots without changing anything.
    pub fn cancel(&mut self) {
        self.db.trigger_cancellation();
    }

    /// A file that cannot be read counts as empty: that is an error of the `.cfg` file that lists it.
    pub fn set_file(&mut self, path: &Path, contents: Contents) {
        self.file(path, contents);
    }

    fn file(&mut self, path: &Path, contents: Contents) -> File {
        let too_large = contents == Err(Unreadable::TooLarge);
        let text = contents.unwrap_or_default();
        let Some(&file) = self.files.get(path) else {
            let file = File::new(&self.db, path.into(), text, too_large);
            self.files.insert(file.path(&self.db).clone(), file);
            return file;
        };
        // Setting an input invalidates it even if the value is the same.
        if *file.text(&self.db) != text {
            file.set_text(&mut self.db).to(text);
            self.edits += 1;
            if self.edits == SETTLING_EDITS {
                self.settled_keys = Some(self.db.keys.load(Ordering::Relaxed));
            }
        }
        if file.too_large(&self.db) != too_large {
            file.set_too_large(&mut self.db).to(too_large);
        }
        file
    }

    /// Creates or updates the project known as `root`, and brings its files up to date.
    pub fn set_project(&mut self, root: &Path, sources: &[PathBuf], disk: &mut dyn FileSystem) -> Project {
        let files: Vec<_> = sources.iter().map(|source| self.file(source, disk.read(source))).collect();
        let new = || Known { project: Project::new(&self.db, Vec::new()), units: FxHashMap::default() };
        let Known { project, units } = self.projects.entry(root.to_owned()).or_insert_with(new);
        let mut loads = FxHashMap::<File, usize>::default();
        let order = files.into_iter().map(|file| {
            let (load, key) = (loads.entry(file).or_default(), units.len() as u64);
            *load += 1;
            *units.entry((file, *load)).or_insert_with(|| Unit::new(&self.db, *project, file, key))
        });
        let order: Vec<_> = order.collect();
        if project.units(&self.db) != order {
            project.set_units(&mut self.db).to(order);
        }
        *project
    }

    /// Whether so much is held for files and names that are gone that a new host should take over.
    ///
    /// salsa never frees an input, and stops reusing keys as soon as its oldest one is still valid.
    pub fn is_wasteful(&self, units_in_use: usize) -> bool {
        let units: usize = self.projects.values().map(|known| known.units.len()).sum();
        let keys = self.db.keys.load(Ordering::Relaxed);
        units > 2 * units_in_use + SPARE_UNITS
            || self.settled_keys.is_some_and(|settled| keys > 2 * settled + SPARE_KEYS)
    }
}
