//! Projects on disk, for the tools that work on a corpus.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_analysis::{Contents, FileSystem, Host, Layout, Project, Text, Unreadable};

struct Disk;

impl FileSystem for Disk {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn read(&mut self, path: &Path) -> Contents {
        let bytes = std::fs::read(path).map_err(|_| Unreadable::Missing)?;
        Ok(Arc::new(Text::new(String::from_utf8_lossy(&bytes))))
    }
}

/// The project of a `.cfg` file, or of one source file alone.
pub fn load(entry: &Path) -> (Host, Project) {
    let (root, mut host) = (Disk.identify(entry), Host::default());
    let project = host.set_project(&root, &Layout::load(&root, &mut Disk).sources, &mut Disk);
    (host, project)
}
