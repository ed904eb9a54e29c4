//! Everything that touches a file: reading the user's data, exports, and the session store.

pub mod atomic;
pub mod export;
mod holdings;
pub mod labelled;
pub mod load;
mod read;
pub mod session;

pub use read::{DateOrder, Decimal, parse_period};

use std::io::ErrorKind;
use std::path::Path;

use crate::error::{Error, refused};
use crate::text::printable;

/// What tensorfolio takes on. Past these it refuses at once.
pub mod limits {
    pub const ASSETS: usize = 5_000;
    /// Enough for the realized covariances of 1,000 assets.
    pub const COLUMNS: usize = 510_000;
    pub const PERIODS: usize = 200_000;
    pub const ROWS: usize = 2_000_000_000;
    pub const LINE_BYTES: usize = 32 << 20;
    pub const UNPACKED_BYTES: u64 = 64 << 30;
    /// A workbook is held in memory whole.
    pub const WORKBOOK_BYTES: u64 = 1 << 30;
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn io_failure(verb: &str, path: &Path, error: &std::io::Error) -> Error {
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
