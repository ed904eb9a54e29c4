//! Refuses, before any work is done, to write where something would be lost.

use std::path::Path;

use super::format::{FileFormat, Promise};
use crate::error::{Result, refuse};
use crate::files::atomic::{check_writable, is_same_file, is_stream, resolved};
use crate::files::formats::members::files_at;
use crate::files::paths::shown;
use crate::files::session::Store;

fn check_apart_from_folder(path: &Path, folder: &Path) -> Result<()> {
    let is_inside = resolved(path).parent().is_some_and(|parent| is_same_file(parent, folder));
    let members = files_at(folder).unwrap_or_default();
    if is_inside || members.iter().any(|member| is_same_file(path, member)) {
        refuse!(
            "cannot write {}: it lies in {}, which is read as an input of the study; choose another folder",
            shown(path),
            shown(folder)
        );
    }
    Ok(())
}

fn check_apart_from_sessions(path: &Path) -> Result<()> {
    let Ok(store) = Store::of_user() else { return Ok(()) };
    if resolved(path).parent().is_some_and(|parent| is_same_file(parent, store.folder())) {
        refuse!("cannot write {}: the saved sessions are kept there; choose another folder", shown(path));
    }
    Ok(())
}

fn check_apart(path: &Path, input: &Path) -> Result<()> {
    // Elsewhere standard input has no path to compare.
    let input = if cfg!(unix) && input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    if input.is_dir() {
        return check_apart_from_folder(path, input);
    }
    if input.is_file() && is_same_file(path, input) {
        refuse!(
            "cannot write {}: that would overwrite {}, an input of the study; choose another name",
            shown(path),
            shown(input)
        );
    }
    Ok(())
}

/// Refuses a destination that is one of the `inputs` or lies in one, that may not be written, or whose name
/// promises a format that is not written.
pub fn check_destination(path: &Path, inputs: &[&Path]) -> Result<()> {
    if path == Path::new("-") {
        refuse!("- is no name for a file here; give one such as weights.csv");
    }
    Promise::of(path)?;
    check_apart_from_sessions(path)?;
    for input in inputs {
        check_apart(path, input)?;
    }
    check_writable(path)
}

/// As [`check_destination`] for all the outputs of one command, no two of which may be one file.
pub fn check_destinations(paths: &[&Path], inputs: &[&Path]) -> Result<()> {
    for (place, path) in paths.iter().enumerate() {
        check_destination(path, inputs)?;
        let is_taken = paths[..place].iter().any(|earlier| resolved(earlier) == resolved(path));
        if is_taken && !is_stream(path) {
            refuse!("cannot write {}: two outputs would go to it; give each a name of its own", shown(path));
        }
    }
    Ok(())
}

/// Refuses a name for a web page that promises anything else.
pub fn check_page_name(path: &Path) -> Result<()> {
    match Promise::of(path) {
        Ok(Promise { format: None | Some(FileFormat::Html), is_gzipped: false }) => Ok(()),
        Ok(_) | Err(_) => refuse!(
            "cannot write {}: a report is a web page, so end its name in .html; a browser prints it to PDF",
            shown(path)
        ),
    }
}
