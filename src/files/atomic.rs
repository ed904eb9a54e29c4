//! Files that appear whole or not at all, and streams that are only added to.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::paths::{io_failure, shown};
use crate::error::{Error, Result, refuse};

/// A chain of more links than this is a loop.
const MOST_LINKS: usize = 40;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path, then each that its links lead to, with the links among their folders resolved.
fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    fn in_real_folder(path: &Path) -> PathBuf {
        match (folder_of(path).canonicalize(), path.file_name()) {
            (Ok(folder), Some(name)) => folder.join(name),
            _ => path.into(),
        }
    }
    fn target(link: &Path) -> Option<PathBuf> {
        Some(in_real_folder(&folder_of(link).join(link.read_link().ok()?)))
    }
    std::iter::successors(Some(in_real_folder(path)), |link| target(link)).take(MOST_LINKS)
}

/// The file that writing to `path` changes, which need not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    link_chain(path).last().unwrap_or_else(|| path.into())
}

/// Whether both paths lead to one file or folder that exists.
#[cfg(unix)]
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let (Ok(first), Ok(second)) = (first.metadata(), second.metadata()) else { return false };
    first.dev() == second.dev() && first.ino() == second.ino()
}

/// Whether both paths lead to one file or folder that exists.
#[cfg(not(unix))]
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let (Ok(first), Ok(second)) = (first.canonicalize(), second.canonicalize()) else { return false };
    first == second
}

/// Whether this is a device, a pipe, or a file that the shell has opened, as `/dev/stdout` may be.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = |step: PathBuf| {
        folder_of(&step).ends_with("fd") && (step.starts_with("/proc") || step.starts_with("/dev"))
    };
    let is_special = path.metadata().is_ok_and(|existing| !existing.is_file() && !existing.is_dir());
    is_special || link_chain(path).any(is_descriptor)
}

/// Opens a stream at its end.
fn open_stream(path: &Path) -> io::Result<File> {
    // Opened anew, a redirected output would have a position of its own, and later prints would overwrite it.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        if is_same_file(path, Path::new("/dev/stdout")) {
            return Ok(io::stdout().as_fd().try_clone_to_owned()?.into());
        }
        if is_same_file(path, Path::new("/dev/stderr")) {
            return Ok(io::stderr().as_fd().try_clone_to_owned()?.into());
        }
    }
    OpenOptions::new().append(true).open(path)
}

/// Refuses a folder, a place in no folder, and a read-only file, which a rename would replace all the same.
pub fn check_writable(path: &Path) -> Result<()> {
    if is_stream(path) {
        return Ok(());
    }
    let failed = |error| io_failure("write", path, &error);
    let existing = match path.metadata() {
        Ok(existing) => existing,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            folder_of(&resolved(path)).metadata().map_err(failed)?;
            return Ok(());
        }
        Err(error) => return Err(failed(error)),
    };
    if existing.is_dir() {
        refuse!("cannot write {}: it is a folder; name a file", shown(path));
    }
    if existing.permissions().readonly() {
        refuse!("cannot write {}: it is read-only; make it writable, or choose another name", shown(path));
    }
    OpenOptions::new().append(true).open(path).map_err(failed)?;
    Ok(())
}

/// A file being written beside its destination. Dropped before `commit`, it leaves no trace.
pub struct Pending {
    pub file: File,
    /// `None` for a stream, which is added to directly and must never be replaced.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl Pending {
    /// Starts a file that will take the place, and the permissions, of any at `path`.
    pub fn create(path: &Path) -> Result<Self> {
        let failed = |error| io_failure("write", path, &error);
        if is_stream(path) {
            return Ok(Self { file: open_stream(path).map_err(failed)?, temporary: None, path: path.into() });
        }
        check_writable(path)?;
        // A link stays a link, and its target is what changes.
        let target = resolved(path);
        let temporary = tempfile::Builder::new()
            .prefix(".tensorfolio-")
            .make_in(folder_of(&target), |path| File::create_new(path));
        let (file, temporary) = temporary.map_err(failed)?.into_parts();
        if let Ok(existing) = target.metadata() {
            file.set_permissions(existing.permissions()).map_err(failed)?;
        }
        Ok(Self { file, temporary: Some(temporary), path: target })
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
