//! Finds the `.cfg` files that load a source file.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use beluga_analysis::{FileSystem, Layout, is_config};
use rustc_hash::FxHashMap;
use walkdir::{DirEntry, WalkDir};

use super::Files;

/// A workspace may be a whole home folder, so the search for `.cfg` files looks at no more entries than this.
const SEARCH_LIMIT: usize = 200_000;

/// The files in a folder and below it, by name, outside hidden folders and those of build tools.
pub fn files_under(folder: &Path) -> impl Iterator<Item = Result<PathBuf, walkdir::Error>> {
    let wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let built = entry.file_type().is_dir()
            && (matches!(&*name, "node_modules" | "_build" | "_opam")
                || name == "target" && entry.path().join("CACHEDIR.TAG").exists());
        entry.depth() == 0 || !(name.starts_with('.') || built)
    };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(wanted);
    entries
        .filter(|entry| !matches!(entry, Ok(entry) if entry.file_type().is_dir()))
        .map(|entry| Ok(entry?.into_path()))
}

/// The `.cfg` files directly in a folder.
struct Listing {
    configs: Vec<PathBuf>,
    /// When the folder was last changed, if that was so long before the listing that a later change has another time.
    modified: Option<SystemTime>,
}

impl Listing {
    /// The coarsest clock that a file system has.
    const TICK: Duration = Duration::from_secs(2);

    fn modified(folder: &Path) -> Option<SystemTime> {
        folder.metadata().ok()?.modified().ok().filter(|time| time.elapsed().is_ok_and(|age| age > Listing::TICK))
    }

    fn of(folder: &Path) -> Listing {
        let modified = Listing::modified(folder);
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut configs: Vec<_> = entries.map(|entry| entry.path()).filter(|path| is_config(path)).collect();
        configs.sort();
        Listing { configs, modified }
    }

    /// Brings it up to date, and says whether a `.cfg` file has come or gone.
    fn refresh(&mut self, folder: &Path) -> bool {
        let is_current = self.modified.is_some() && self.modified == Listing::modified(folder);
        !is_current && std::mem::replace(self, Listing::of(folder)).configs != self.configs
    }
}

/// A source or `.cfg` file whose projects are sought.
struct Sought {
    /// The path that layouts have for it.
    real: PathBuf,
    /// Where it is, and before that the symbolic link that it was named by, if any.
    places: Vec<PathBuf>,
}

impl Sought {
    fn new(name: &Path, files: &mut Files) -> Sought {
        let real = files.identify(name);
        let mut places = vec![files.name(name), real.clone()];
        places.dedup();
        Sought { real, places }
    }

    /// The folders above it, the nearest first.
    fn folders(&self) -> impl Iterator<Item = &Path> {
        self.places.iter().enumerate().flat_map(move |(index, place)| {
            let is_new = move |folder: &&Path| !self.places[..index].iter().any(|other| other.starts_with(folder));
            place.ancestors().skip(1).filter(is_new)
        })
    }
}

/// What is known of the `.cfg` files of a workspace. Each folder is searched only when that is needed.
#[derive(Default)]
pub struct Projects {
    workspace: Vec<PathBuf>,
    in_workspace: Option<Vec<PathBuf>>,
    by_folder: FxHashMap<PathBuf, Listing>,
    layouts: FxHashMap<PathBuf, Arc<Layout>>,
}

impl Projects {
    pub fn new(workspace: Vec<PathBuf>) -> Projects {
        Projects { workspace, ..Projects::default() }
    }

    /// For when the text of a `.cfg` file has changed.
    pub fn forget_layouts(&mut self) {
        self.layouts.clear();
    }

    /// For when `.cfg` files may have come or gone.
    pub fn forget_folders(&mut self) {
        *self = Projects::new(std::mem::take(&mut self.workspace));
    }

    /// Looks again in the folders above the files asked about, and says whether a `.cfg` file has come or gone there.
    pub fn forget_changed_folders(&mut self) -> bool {
        let has_changed = self.by_folder.iter_mut().any(|(folder, listing)| listing.refresh(folder));
        if has_changed {
            self.forget_folders();
        }
        has_changed
    }

    pub fn layout(&mut self, root: &Path, files: &mut Files) -> Arc<Layout> {
        if !is_config(root) {
            return Arc::new(Layout::load(root, files));
        }
        self.layouts.entry(root.to_owned()).or_insert_with(|| Arc::new(Layout::load(root, files))).clone()
    }

    /// The first of [`Projects::candidates`], without searching any further.
    pub fn nearest(&mut self, file: &Path, files: &mut Files) -> Option<PathBuf> {
        // An editor's buffer that is not a file has no folder.
        if !file.is_absolute() {
            return None;
        }
        let file = &Sought::new(file, files);
        let above = file.folders().find_map(|folder| self.beside(folder, file, files).into_iter().next());
        above.or_else(|| self.elsewhere(file, files).into_iter().next())
    }

    /// The `.cfg` files that load a file: those in its folder, those above it, then those elsewhere in the workspace.
    pub fn candidates(&mut self, file: &Path, files: &mut Files) -> Vec<PathBuf> {
        if !file.is_absolute() {
            return Vec::new();
        }
        let file = &Sought::new(file, files);
        let mut found: Vec<_> = file.folders().flat_map(|folder| self.beside(folder, file, files)).collect();
        found.extend(self.elsewhere(file, files));
        found
    }

    fn beside(&mut self, folder: &Path, file: &Sought, files: &mut Files) -> Vec<PathBuf> {
        let configs = self.by_folder.entry(folder.to_owned()).or_insert_with(|| Listing::of(folder)).configs.clone();
        self.rank(configs, file, files)
    }

    /// All the `.cfg` files in the workspace's folders.
    pub fn in_workspace(&mut self) -> &[PathBuf] {
        self.in_workspace.get_or_insert_with(|| {
            let all = self.workspace.iter().flat_map(|folder| files_under(folder).take(SEARCH_LIMIT));
            all.flatten().filter(|path| is_config(path)).collect()
        })
    }

    fn elsewhere(&mut self, file: &Sought, files: &mut Files) -> Vec<PathBuf> {
        let configs = self.in_workspace();
        let aside = |config: &&PathBuf| file.folders().all(|folder| config.parent() != Some(folder));
        let configs = configs.iter().filter(aside).cloned().collect();
        self.rank(configs, file, files)
    }

    /// Keeps those that load `file`. Of two as near, the larger comes first, since the smaller may be a part of it.
    fn rank(&mut self, configs: Vec<PathBuf>, file: &Sought, files: &mut Files) -> Vec<PathBuf> {
        let mut ranked = Vec::new();
        for config in configs {
            let layout = self.layout(&config, files);
            if config != file.real && layout.loads(&file.real) {
                ranked.push((distance(&config, &file.places[0]), Reverse(layout.sources.len()), config));
            }
        }
        ranked.sort();
        ranked.dedup();
        ranked.into_iter().map(|(_, _, config)| config).collect()
    }
}

/// The number of steps between two paths in the tree of folders.
fn distance(one: &Path, other: &Path) -> usize {
    let shared = one.components().zip(other.components()).take_while(|(left, right)| left == right).count();
    one.components().count() + other.components().count() - 2 * shared
}
