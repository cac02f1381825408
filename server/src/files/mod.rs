//! Files on disk, with an editor's unsaved text laid over them.

pub mod decode;
pub mod discover;
pub mod encode;
pub mod line_ends;
pub mod portable;
pub mod replace;

use std::collections::BTreeMap;
use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use beluga_analysis::{Contents, FILE_SIZE_LIMIT, FileSystem, Text, Unreadable, is_config};
use rustc_hash::FxHashMap;

/// Reads each file once, until told that it has changed.
#[derive(Default)]
pub struct Files {
    buffers: FxHashMap<PathBuf, Arc<Text>>,
    saved: FxHashMap<PathBuf, (Stamp, Contents)>,
    /// Each folder as it was spelled, and its canonical path.
    folders: FxHashMap<PathBuf, PathBuf>,
    /// Each symbolic link to a source file that has been followed, and where it led.
    links: BTreeMap<PathBuf, PathBuf>,
}

/// Enough to tell that a file was written, created or deleted.
type Stamp = Option<(Option<SystemTime>, u64)>;

fn stamp(metadata: &std::io::Result<std::fs::Metadata>) -> Stamp {
    metadata.as_ref().ok().map(|metadata| (metadata.modified().ok(), metadata.len()))
}

impl Files {
    pub fn set_buffer(&mut self, path: &Path, text: Arc<Text>) {
        self.buffers.insert(path.to_owned(), text);
    }

    pub fn remove_buffer(&mut self, path: &Path) {
        self.buffers.remove(path);
        self.saved.remove(path);
    }

    /// Forgets the file or folder at `path`, and says whether anything had been read there.
    pub fn forget(&mut self, path: &Path) -> bool {
        let real = self.links.get(path).cloned();
        self.retain(|file, _| !file.starts_with(path) && Some(file) != real.as_deref())
    }

    /// Forgets the files that have changed on disk, and says whether there were any.
    pub fn forget_changed(&mut self) -> bool {
        self.retain(|path, (seen, _)| *seen == stamp(&std::fs::metadata(path)))
    }

    /// The same, by reading them again: a write may leave both the time and the length as they were.
    pub fn forget_different(&mut self) -> bool {
        self.retain(|path, (_, contents)| *contents == load(path).1)
    }

    /// Also forgets the links that lead elsewhere now, and says whether anything was forgotten.
    fn retain(&mut self, is_current: impl Fn(&Path, &(Stamp, Contents)) -> bool) -> bool {
        let known = self.saved.len() + self.links.len();
        self.saved.retain(|path, saved| is_current(path, saved));
        self.links.retain(|link, real| linked_source(link).as_ref() == Some(real));
        self.folders.clear();
        self.saved.len() + self.links.len() < known
    }

    /// A path with the links among its folders followed, and not the one that the file itself may be.
    pub fn name(&mut self, path: &Path) -> PathBuf {
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => self.folder(folder).join(name),
            _ => self.folder(path),
        }
    }

    /// Each link to a source file that has been followed, and that file.
    pub fn links(&self) -> impl Iterator<Item = (&PathBuf, &PathBuf)> {
        self.links.iter()
    }

    /// A link by which a file has been reached, or else its own path.
    pub fn known_as<'a>(&'a self, real: &'a Path) -> &'a Path {
        self.links().find(|(_, target)| *target == real).map_or(real, |(link, _)| link)
    }

    /// The canonical path of a folder, which need not exist.
    pub fn folder(&mut self, folder: &Path) -> PathBuf {
        if let Some(known) = self.folders.get(folder) {
            return known.clone();
        }
        let canonical = dunce::canonicalize(folder).unwrap_or_else(|_| {
            let (Some(parent), Some(last)) = (folder.parent(), folder.components().next_back()) else {
                return folder.to_owned();
            };
            let mut path = self.folder(parent);
            match last {
                Component::ParentDir => _ = path.pop(),
                _ => path.push(last),
            }
            path
        });
        self.folders.insert(folder.to_owned(), canonical.clone());
        canonical
    }
}

impl FileSystem for Files {
    /// Links are followed, except one to a `.cfg` file, whose entries are relative to the link.
    fn identify(&mut self, path: &Path) -> PathBuf {
        let name = self.name(path);
        let Some(real) = linked_source(&name) else { return name };
        self.links.insert(name, real.clone());
        real
    }

    fn read(&mut self, path: &Path) -> Contents {
        if let Some(text) = self.buffers.get(path) {
            return if text.as_str().len() > FILE_SIZE_LIMIT { Err(Unreadable::TooLarge) } else { Ok(text.clone()) };
        }
        if let Some((_, contents)) = self.saved.get(path) {
            return contents.clone();
        }
        self.saved.entry(path.to_owned()).insert_entry(load(path)).get().1.clone()
    }
}

/// The source file that a path leads to, if it is a symbolic link.
fn linked_source(path: &Path) -> Option<PathBuf> {
    let real = (!is_config(path) && path.is_symlink()).then(|| dunce::canonicalize(path).ok())??;
    (!is_config(&real) && real.is_file()).then_some(real)
}

fn load(path: &Path) -> (Stamp, Contents) {
    let metadata = std::fs::metadata(path);
    (stamp(&metadata), metadata.map_err(unreadable).and_then(|metadata| read_file(path, &metadata)))
}

fn read_file(path: &Path, metadata: &std::fs::Metadata) -> Contents {
    // Reading a pipe or a device may never end.
    if !metadata.is_file() {
        let reason = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(Unreadable::Other(reason.to_owned()));
    }
    let limit = FILE_SIZE_LIMIT as u64;
    if metadata.len() > limit {
        return Err(Unreadable::TooLarge);
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    if bytes.len() > FILE_SIZE_LIMIT {
        return Err(Unreadable::TooLarge);
    }
    Ok(Arc::new(Text::new(decode::decode(bytes))))
}

fn unreadable(error: std::io::Error) -> Unreadable {
    match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Unreadable::Missing,
        kind => Unreadable::Other(kind.to_string()),
    }
}
