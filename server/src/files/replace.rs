//! Replaces the text of a file in one step.

use std::fs::{File, Metadata};
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::decode::decode;
use super::encode::encode_like;

/// New contents, written beside the file that they are to replace. Dropping it removes them.
pub struct Replacement {
    target: PathBuf,
    original: Vec<u8>,
    staged: TempPath,
}

const CHANGED: &str = "it has changed on disk since it was read";

impl Replacement {
    /// Does all that can fail, short of touching the file, whose text must still be `old`. An error is a reason.
    pub fn prepare(path: &Path, old: &str, new: &str) -> Result<Replacement, String> {
        let target = dunce::canonicalize(path).map_err(reason)?;
        let metadata = target.metadata().map_err(reason)?;
        if !metadata.is_file() {
            return Err("it is not a regular file".to_owned());
        }
        if metadata.permissions().readonly() {
            return Err("it is read-only".to_owned());
        }
        // A rename needs no right to write the file, so that is asked for here.
        let mut original = Vec::new();
        let file = File::options().read(true).write(true).open(&target);
        file.and_then(|mut file| file.read_to_end(&mut original)).map_err(reason)?;
        if decode(original.clone()) != old {
            return Err(CHANGED.to_owned());
        }
        let staged = stage(&target, &encode_like(&original, new)?, &metadata)
            .map_err(|error| format!("no file can be written in its folder: {}", error.kind()))?;
        Ok(Replacement { target, original, staged })
    }

    pub fn commit(self) -> Result<(), String> {
        if std::fs::read(&self.target).map_err(reason)? != self.original {
            return Err(CHANGED.to_owned());
        }
        self.staged.persist(&self.target).map_err(|failure| reason(failure.error))
    }
}

fn stage(target: &Path, bytes: &[u8], like: &Metadata) -> std::io::Result<TempPath> {
    let mut file = tempfile::Builder::new().prefix(".beluga-").tempfile_in(target.parent().unwrap_or(target))?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Few may give a file away, but a member of its group may keep the group.
        _ = fchown(&file, Some(like.uid()), Some(like.gid())).or_else(|_| fchown(&file, None, Some(like.gid())));
    }
    file.as_file().set_permissions(like.permissions())?;
    file.as_file().sync_all()?;
    Ok(file.into_temp_path())
}

fn reason(error: std::io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "it is no longer there".to_owned(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => "it is read-only".to_owned(),
        kind => kind.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::{CHANGED, Replacement};

    #[test]
    fn a_file_that_changes_meanwhile_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.bel");
        fs::write(&path, "old").unwrap();
        let replacement = Replacement::prepare(&path, "old", "new").unwrap();
        fs::write(&path, "odd").unwrap();
        assert_eq!(replacement.commit().unwrap_err(), CHANGED);
        assert_eq!(Replacement::prepare(&path, "old", "new").err().unwrap(), CHANGED);
        assert_eq!(fs::read_to_string(&path).unwrap(), "odd");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real.bel"), folder.path().join("link.bel"));
        fs::write(&real, "\u{feff}old").unwrap();
        fs::set_permissions(&real, fs::Permissions::from_mode(0o754)).unwrap();
        symlink("real.bel", &link).unwrap();
        Replacement::prepare(&link, "old", "new").unwrap().commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&real).unwrap(), "\u{feff}new");
        assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o754);

        fs::set_permissions(&real, fs::Permissions::from_mode(0o444)).unwrap();
        assert_eq!(Replacement::prepare(&link, "new", "newer").err().unwrap(), "it is read-only");
    }
}
