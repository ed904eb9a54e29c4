//! Files that appear whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::io_failure;
use crate::error::Result;

/// A file being written beside its destination. Dropped before `commit`, it leaves no trace.
pub struct Pending {
    pub file: std::fs::File,
    /// `None` for a device or a pipe, which is written to directly and must never be replaced.
    temporary: Option<tempfile::TempPath>,
    path: PathBuf,
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        let failed = |error| io_failure("write", path, &error);
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self {
                file: std::fs::OpenOptions::new().write(true).open(path).map_err(failed)?,
                temporary: None,
                path: path.into(),
            });
        }
        // A link stays a link, and its target is what changes.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let temporary: NamedTempFile = tempfile::Builder::new()
            .prefix(".tensorfolio-")
            .make_in(folder, |path| std::fs::File::create_new(path))
            .map_err(failed)?;
        existing
            .map_or(Ok(()), |existing| temporary.as_file().set_permissions(existing.permissions()))
            .map_err(failed)?;
        let (file, temporary) = temporary.into_parts();
        Ok(Self { file, temporary: Some(temporary), path })
    }

    pub fn failure(&self, error: &std::io::Error) -> crate::error::Error {
        io_failure("write", &self.path, error)
    }

    pub fn commit(self) -> Result<()> {
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary.persist(&self.path).map_err(|error| io_failure("write", &self.path, &error.error))
    }
}

/// For what cannot be computed again: it is on the disk before it takes the old file's place.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = Pending::create(path)?;
    let synced = |()| if pending.temporary.is_some() { pending.file.sync_all() } else { Ok(()) };
    (&pending.file).write_all(bytes).and_then(synced).map_err(|error| pending.failure(&error))?;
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
