//! Hive and Spark folders, which cut one table into files and keep some of its columns in the folders' names.

use std::path::Path;

use super::sheet::{Batch, Sheet};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::headings;
use crate::note::Note;

/// A folder called `heading=value`: every row of the files in it has that value in that column.
#[derive(Clone)]
struct Partition {
    heading: String,
    value: String,
}

/// Undoes the escapes in a folder's name, such as %5E for ^.
fn unescaped(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        if let Some(byte) = part.get(..2).and_then(|code| u8::from_str_radix(code, 16).ok()) {
            bytes.push(byte);
            bytes.extend(part[2..].bytes());
        } else {
            bytes.push(b'%');
            bytes.extend(part.bytes());
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

impl Partition {
    fn named(folder: &str) -> Option<Self> {
        let (heading, value) = folder.split_once('=')?;
        Some(Self { heading: unescaped(heading), value: unescaped(value) })
    }

    /// Whether it should become a column. A number such as that of `bucket=3` would pass for a price.
    fn is_telling(&self) -> bool {
        headings::asset_rank(&self.heading).is_some()
            || headings::names_dates(&self.heading)
            || !Cell::of_text(&self.value).is_number()
    }
}

/// Whether a folder's name is that of a partition.
pub fn is_partition(folder: &str) -> bool {
    Partition::named(folder).is_some()
}

/// Whether a file's name only numbers the part of a table, so that its folder's name says more.
pub fn is_part_name(stem: &str) -> bool {
    let is_hash = stem.len() >= 32 && stem.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    let number = ["part-", "part.", "data_"].iter().find_map(|prefix| stem.strip_prefix(prefix));
    is_hash || number.is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit()))
}

/// Puts back the columns that the folders on `path` stand for.
pub fn with_partition_columns<'a>(sheet: Sheet<'a>, path: &Path) -> Sheet<'a> {
    let folders = path.parent().into_iter().flat_map(Path::iter);
    let named = folders.filter_map(|folder| Partition::named(&folder.to_string_lossy()));
    let partitions: Vec<Partition> = named.filter(Partition::is_telling).collect();
    if partitions.is_empty() {
        return sheet;
    }
    sheet.map_batches(|batches| {
        Box::new(batches.map(move |batch| {
            let widened: Box<dyn Batch> = Box::new(Widened { batch: batch?, partitions: partitions.clone() });
            Ok(widened)
        }))
    })
}

struct Widened {
    batch: Box<dyn Batch>,
    partitions: Vec<Partition>,
}

impl Batch for Widened {
    fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
        Box::new(self.batch.rows().map(|mut row| {
            for partition in &self.partitions {
                let text = if row.line == 1 { &partition.heading } else { &partition.value };
                row.cells.push(Cell::of_text(text));
            }
            row
        }))
    }

    fn note(&self) -> Option<Note> {
        self.batch.note()
    }
}
