//! What a session's file holds.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result, refuse, refused};
use crate::files::formats::containers;
use crate::text::printable;

/// The version of the file's format that is written, and the only one that is read.
pub const FORMAT: u32 = 1;

/// The values of each setting, under its name.
pub type Settings = BTreeMap<String, Vec<String>>;

/// A session, as its file has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    pub format: u32,
    pub settings: Settings,
    pub pins: Vec<StoredPin>,
    /// The inputs as they were, so that a change in them can be told.
    pub files: Vec<Fingerprint>,
    /// The last portfolio: each asset held, and its weight. The format has them as pairs.
    pub weights: Vec<(String, f64)>,
}

/// Settings that were pinned for comparison.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredPin {
    pub name: String,
    pub settings: Settings,
}

/// An input with a hash of its contents.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fingerprint {
    pub path: String,
    /// XXH3 of the file's bytes, or of those of every table in the folder.
    pub hash: String,
}

impl Fingerprint {
    /// Reads all of the file or folder at `path`.
    pub fn of(path: &str) -> Result<Self> {
        let mut hasher = Xxh3::new();
        containers::copy_bytes(Path::new(path), &mut |bytes| hasher.update(bytes))?;
        Ok(Self { path: path.into(), hash: format!("{:032x}", hasher.digest128()) })
    }
}

/// As much of a session as every format has.
#[derive(Deserialize)]
struct Versioned {
    format: u32,
}

fn damaged(error: serde_json::Error) -> Error {
    refused!(
        "it is damaged ({}); it was left untouched, so mend it or start another session",
        printable(&error.to_string())
    )
}

impl Stored {
    /// Reads a session's file, unless it is damaged or of another format.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        // Some editors on Windows put a byte-order mark first.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let Versioned { format } = serde_json::from_slice(bytes).map_err(damaged)?;
        if format != FORMAT {
            refuse!(
                "it has format {format}, and this tensorfolio reads format {FORMAT}; \
                 it was left untouched, so open it with a newer version"
            );
        }
        serde_json::from_slice(bytes).map_err(damaged)
    }
}
