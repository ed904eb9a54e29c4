//! Paths, and failures to use them, in words.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::error::{Error, refused};
use crate::text::printable;

/// A path that is safe to print.
pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// The error for a failure to `verb` ("open", "write") a path, with the way out.
pub fn io_failure(verb: &str, path: &Path, error: &io::Error) -> Error {
    let why = match error.kind() {
        ErrorKind::NotFound => "no such file or folder; check the path".into(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "not permitted; check its permissions, or use another place".into()
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "the disk is full; free some space and try again".into()
        }
        _ => format!("{error}; check the path"),
    };
    refused!("cannot {verb} {}: {why}", shown(path))
}

/// The error for a failure in the middle of a file's bytes.
pub fn read_failure(error: io::Error) -> Error {
    refused!("reading stopped ({error}); the file may be damaged or cut short")
}
