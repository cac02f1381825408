//! Finds the `.cfg` files that load a source file.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_analysis::{Layout, is_config};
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

/// What is known of the `.cfg` files of a workspace. Each folder is searched only when that is needed.
#[derive(Default)]
pub struct Projects {
    workspace: Vec<PathBuf>,
    in_workspace: Option<Vec<PathBuf>>,
    by_folder: FxHashMap<PathBuf, Vec<PathBuf>>,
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
        let above = file.ancestors().skip(1).find_map(|folder| self.beside(folder, file, files).into_iter().next());
        above.or_else(|| self.elsewhere(file, files).into_iter().next())
    }

    /// The `.cfg` files that load a file: those in its folder, those above it, then those elsewhere in the workspace.
    pub fn candidates(&mut self, file: &Path, files: &mut Files) -> Vec<PathBuf> {
        let mut found: Vec<_> = file.ancestors().skip(1).flat_map(|folder| self.beside(folder, file, files)).collect();
        found.extend(self.elsewhere(file, files));
        found
    }

    fn beside(&mut self, folder: &Path, file: &Path, files: &mut Files) -> Vec<PathBuf> {
        let configs = self.by_folder.entry(folder.to_owned()).or_insert_with(|| {
            let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
            entries.map(|entry| entry.path()).filter(|path| is_config(path)).collect()
        });
        let configs = configs.clone();
        self.rank(configs, file, files)
    }

    /// All the `.cfg` files in the workspace's folders.
    pub fn in_workspace(&mut self) -> &[PathBuf] {
        self.in_workspace.get_or_insert_with(|| {
            let all = self.workspace.iter().flat_map(|folder| files_under(folder).take(SEARCH_LIMIT));
            all.flatten().filter(|path| is_config(path)).collect()
        })
    }

    fn elsewhere(&mut self, file: &Path, files: &mut Files) -> Vec<PathBuf> {
        let configs = self.in_workspace();
        let aside = |config: &&PathBuf| config.parent().is_some_and(|folder| !file.starts_with(folder));
        let configs = configs.iter().filter(aside).cloned().collect();
        self.rank(configs, file, files)
    }

    /// Keeps those that load `file`. Of two as near, the larger comes first, since the smaller may be a part of it.
    fn rank(&mut self, configs: Vec<PathBuf>, file: &Path, files: &mut Files) -> Vec<PathBuf> {
        let mut ranked = Vec::new();
        for config in configs {
            let layout = self.layout(&config, files);
            if config != file && layout.loads(file) {
                ranked.push((distance(&config, file), Reverse(layout.sources.len()), config));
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
