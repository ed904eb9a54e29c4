//! Tells the tables in a folder or an archive from what lies beside them, by their names.

use std::path::{Path, PathBuf};

use super::partitions::is_partition;
use super::registry::FORMATS;
use crate::error::{Result, refuse};
use crate::files::cells::words::{is_among, word};
use crate::files::paths::{io_failure, shown};
use crate::note::{Note, information, warning};
use crate::text::listed;

const CONTAINER_ENDINGS: [&str; 2] = ["gz", "zip"];
/// The folders that a table is cut into are followed to this depth.
const DEEPEST_FOLDER: usize = 8;
/// The names of files that describe the data beside them.
const DESCRIPTIONS: &str = "readme license licence notes changelog disclaimer";

fn endings() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.endings).copied().chain(CONTAINER_ENDINGS)
}

fn has_known_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| endings().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The file's name without its folders and endings.
pub fn stem(path: &Path) -> String {
    let mut name = PathBuf::from(path.file_name().unwrap_or_default());
    while has_known_ending(&name) {
        name = name.file_stem().unwrap_or_default().into();
    }
    shown(&name)
}

/// Whether a file is one that systems and programs leave beside the user's own.
fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_marker = name.starts_with('_') && !has_known_ending(path);
    is_marker || name.starts_with(['.', '~']) || name == "Thumbs.db" || path.starts_with("__MACOSX")
}

fn is_description(path: &Path) -> bool {
    let is_prose = path.extension().is_none_or(|ending| is_among(&word(&ending.to_string_lossy()), "txt md"));
    is_prose && is_among(&word(&path.file_stem().unwrap_or_default().to_string_lossy()), DESCRIPTIONS)
}

/// The members of a folder or an archive, in order of name.
#[derive(Default)]
pub(super) struct Members {
    pub tables: Vec<PathBuf>,
    skipped: Vec<PathBuf>,
}

impl Members {
    pub fn add(&mut self, path: PathBuf) {
        if is_litter(&path) {
            return;
        }
        if has_known_ending(&path) && !is_description(&path) {
            self.tables.push(path);
        } else {
            self.skipped.push(path);
        }
    }

    /// Takes in the files of a folder, and of those folders in it that are parts of one table.
    fn add_folder(&mut self, folder: &Path, depth: usize) -> Result<()> {
        let failed = |error| io_failure("list", folder, &error);
        for entry in folder.read_dir().map_err(failed)? {
            let path = entry.map_err(failed)?.path();
            let is_part = has_known_ending(&path) || is_partition(&stem(&path));
            if !path.is_dir() || is_litter(&path) {
                self.add(path);
            } else if is_part && depth < DEEPEST_FOLDER {
                self.add_folder(&path, depth + 1)?;
            } else {
                self.skipped.push(path);
            }
        }
        Ok(())
    }

    /// Puts them in order, and refuses if there is no table. `container` is "the archive" or the like.
    pub fn checked(mut self, container: &str) -> Result<Self> {
        self.tables.sort();
        self.skipped.sort();
        if self.tables.is_empty() {
            refuse!("{container} holds no file that ends in {}", Vec::from_iter(endings()).join(", "));
        }
        Ok(self)
    }

    pub fn of_folder(folder: &Path) -> Result<Self> {
        let mut members = Self::default();
        members.add_folder(folder, 0)?;
        members.checked(&format!("the folder {}", shown(folder)))
    }

    pub fn skip_note(&self) -> Option<Note> {
        let names =
            listed(self.skipped.iter().map(|path| shown(path.file_name().unwrap_or_default().as_ref())));
        if self.skipped.is_empty() {
            None
        } else if self.skipped.iter().all(|path| is_description(path)) {
            Some(information!("skipped, being no data: {names}"))
        } else {
            Some(warning!("skipped, being other folders or files of other formats: {names}"))
        }
    }
}

/// The path itself, or the tables in it, in order of name, if it is a folder.
pub fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if path.is_dir() { Ok(Members::of_folder(path)?.tables) } else { Ok(vec![path.into()]) }
}
