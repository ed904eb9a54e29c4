//! Quick looks into files that are not open: their size, their first lines, and what they seem to hold.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::paths::names_in;
use crate::files::Hints;
use crate::files::assets::{is_positions_file, read_styles};
use crate::files::load::stem;
use crate::study::Study;

/// Words in the name of a file that may put assets in groups, and the size that such a file stays below.
const STYLE_WORDS: [&str; 6] = ["sector", "style", "industr", "group", "classif", "categor"];
const LARGEST_STYLES: u64 = 4 << 20;
/// A larger file is market data, and is not looked into before it is opened.
const LARGEST_POSITIONS: u64 = 4 << 20;
/// A larger file is not read merely to preview it.
const LARGEST_PREVIEWED: u64 = 32 << 20;
const GLIMPSE_BYTES: u64 = 16 << 10;

/// The size of a regular file. `None` for a folder, or for a pipe, which reading would wait on.
pub fn size_of(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len())
}

/// Whether it is a regular file, small enough to be read merely to preview it.
pub fn can_preview(path: &Path) -> bool {
    size_of(path).is_some_and(|size| size <= LARGEST_PREVIEWED)
}

/// The first lines of a file of text. None for any other file.
pub fn first_lines(path: &Path) -> Vec<String> {
    let mut start = Vec::new();
    if size_of(path).is_some() {
        // Why a file cannot be read is told when it is opened.
        let _ = File::open(path).and_then(|file| file.take(GLIMPSE_BYTES).read_to_end(&mut start));
    }
    if start.contains(&0) {
        return Vec::new();
    }
    let text = String::from_utf8_lossy(&start);
    text.trim_start_matches('\u{feff}').lines().map(|line| line.replace('\t', "  ")).collect()
}

/// Whether a file is a list of positions, when it is read as the study reads its files.
pub fn lists_positions(path: &Path, study: &Study) -> bool {
    let is_small = size_of(path).is_some_and(|size| size < LARGEST_POSITIONS);
    is_small && study.plan().is_ok_and(|plan| is_positions_file(path, &plan.sources.hints))
}

/// Whether a file puts most of the assets in groups.
fn groups_most(path: &Path, assets: &[String]) -> bool {
    let Ok(styles) = read_styles(path, assets, None, &Hints::default(), &mut Vec::new()) else {
        return false;
    };
    styles.characteristics.iter().any(|one| 2 * one.level_of.iter().flatten().count() > assets.len())
}

/// A file in the same folder as `data` whose name speaks of sectors, and which knows most of the assets.
/// One that is named after the data comes first.
pub fn styles_beside(data: &Path, assets: &[String]) -> Option<String> {
    let folder = data.parent()?;
    let mut names = names_in(folder);
    names.retain(|name| STYLE_WORDS.iter().any(|word| name.to_lowercase().contains(word)));
    let title = stem(data);
    names.sort_by_key(|name| !name.starts_with(&title));

    let mut paths = names.iter().map(|name| folder.join(name)).filter(|path| path != data);
    let found = paths
        .find(|path| size_of(path).is_some_and(|size| size < LARGEST_STYLES) && groups_most(path, assets));
    found?.to_str().map(String::from)
}
