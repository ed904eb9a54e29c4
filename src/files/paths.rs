//! Paths, and failures to use them, in words.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::error::{Error, refused};
use crate::text::printable;

/// The path that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// A path without the backslashes that a terminal puts into one that is dragged in, as in `my\ prices.csv`. They
/// stay if there is a file with them, or none without, and on Windows, where they part folders.
pub fn undragged(typed: &str) -> String {
    if cfg!(windows) {
        return typed.into();
    }
    let mut plain = String::new();
    let mut characters = typed.chars();
    while let Some(character) = characters.next() {
        plain.push(if character == '\\' { characters.next().unwrap_or(character) } else { character });
    }
    let is_dragged = plain != typed && !Path::new(typed).exists() && Path::new(&plain).exists();
    if is_dragged { plain } else { typed.into() }
}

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

#[cfg(unix)]
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backslashes_go_only_where_that_finds_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let within = |name: &str| format!("{}/{name}", folder.path().display());
        for name in ["my prices (1).csv", r"a\b.csv", "ab.csv"] {
            std::fs::write(within(name), "").unwrap();
        }
        assert_eq!(undragged(&within(r"my\ prices\ \(1\).csv")), within("my prices (1).csv"));
        assert_eq!(undragged(&within(r"a\b.csv")), within(r"a\b.csv"));
        assert_eq!(undragged(&within(r"no\ file.csv")), within(r"no\ file.csv"));
    }
}
