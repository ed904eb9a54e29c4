//! Files that appear whole or not at all.

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::paths::io_failure;
use crate::error::{Error, Result};

/// A file being written beside its destination. Dropped before `commit`, it leaves no trace.
pub struct Pending {
    pub file: File,
    /// `None` for a device or a pipe, which is written to directly and must never be replaced.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Pending {
    /// Starts a file that will take the place, and the permissions, of any at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let failed = |error| io_failure("write", path, &error);
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let file = OpenOptions::new().write(true).open(path).map_err(failed)?;
            return Ok(Self { file, temporary: None, path: path.into() });
        }
        // A link stays a link, and its target is what changes.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary =
            tempfile::Builder::new().prefix(".tensorfolio-").make_in(folder, |path| File::create_new(path));
        let (file, temporary) = temporary.map_err(failed)?.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).map_err(failed)?;
        }
        Ok(Self { file, temporary: Some(temporary), path })
    }

    /// The error for a failure to write this file.
    pub fn failure(&self, error: &io::Error) -> Error {
        io_failure("write", &self.path, error)
    }

    /// Puts the file in its place.
    pub fn commit(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary.persist(&self.path).map_err(|error| io_failure("write", &self.path, &error.error))
    }
}

/// Writes what cannot be computed again: it is on the disk before it takes the old file's place.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut pending = Pending::create(path)?;
    pending.file.write_all(bytes).map_err(|error| pending.failure(&error))?;
    if pending.temporary.is_some() {
        pending.file.sync_all().map_err(|error| pending.failure(&error))?;
    }
    pending.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("weights.csv");
        write(&path, b"old").unwrap();
        Pending::create(&path).unwrap().file.write_all(b"half").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
