//! Paths as they are typed, completed and browsed.

use std::env;
use std::path::{Path, is_separator};

use crate::text::printable;

/// A folder is listed no further than this.
const MOST_ENTRIES: usize = 20_000;

/// A path as a shell would take it: without quotes, and with `~` for the home folder.
pub fn expanded(text: &str) -> String {
    let text = text.trim_matches(['\'', '"']);
    let under_home = text.strip_prefix('~').and_then(|rest| rest.strip_prefix(is_separator));
    match (under_home, env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest).to_string_lossy().into(),
        _ => text.into(),
    }
}

/// The names in a folder, in order. Those of folders end in a slash.
pub fn names_in(folder: &Path) -> Vec<String> {
    let Ok(entries) = folder.read_dir() else { return Vec::new() };
    let mut names = Vec::new();
    for entry in entries.flatten().take(MOST_ENTRIES) {
        if let Ok(name) = entry.file_name().into_string() {
            names.push(if entry.path().is_dir() { name + "/" } else { name });
        }
    }
    names.sort_by_cached_key(|name| name.to_lowercase());
    names
}

/// The paths that start with what was typed. Hidden ones come only once their dot is typed.
pub fn completions(typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |slash| slash + 1));
    let listed = if folder.is_empty() { ".".into() } else { expanded(folder) };
    let mut names = names_in(Path::new(&listed));
    names.retain(|name| name.starts_with(start) && !(name.starts_with('.') && start.is_empty()));
    names.iter().map(|name| printable(&format!("{folder}{name}"))).collect()
}
