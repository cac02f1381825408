//! Files on disk, with an editor's unsaved text laid over them.

mod decode;
pub mod discover;

use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use beluga_analysis::{Contents, FILE_SIZE_LIMIT, FileSystem, Text, Unreadable};
use rustc_hash::FxHashMap;

/// Reads each file once, until told that it has changed.
#[derive(Default)]
pub struct Files {
    buffers: FxHashMap<PathBuf, Arc<Text>>,
    saved: FxHashMap<PathBuf, (Stamp, Contents)>,
    /// Each folder as it was spelled, and its canonical path.
    folders: FxHashMap<PathBuf, PathBuf>,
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
        let known = self.saved.len();
        self.saved.retain(|file, _| !file.starts_with(path));
        self.folders.clear();
        self.saved.len() < known
    }

    /// Forgets the files that have changed on disk, and says whether there were any.
    pub fn forget_changed(&mut self) -> bool {
        let known = self.saved.len();
        self.saved.retain(|path, (seen, _)| *seen == stamp(&std::fs::metadata(path)));
        self.folders.clear();
        self.saved.len() < known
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
    /// Links to folders are followed. A link to a file keeps its name, as its entries are relative to the link.
    fn identify(&mut self, path: &Path) -> PathBuf {
        match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => self.folder(folder).join(name),
            _ => self.folder(path),
        }
    }

    fn read(&mut self, path: &Path) -> Contents {
        if let Some(text) = self.buffers.get(path) {
            return if text.as_str().len() > FILE_SIZE_LIMIT { Err(Unreadable::TooLarge) } else { Ok(text.clone()) };
        }
        if let Some((_, contents)) = self.saved.get(path) {
            return contents.clone();
        }
        let metadata = std::fs::metadata(path);
        let stamp = stamp(&metadata);
        let contents = metadata.map_err(unreadable).and_then(|metadata| read_file(path, &metadata));
        self.saved.insert(path.to_owned(), (stamp, contents.clone()));
        contents
    }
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
