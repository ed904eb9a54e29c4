//! The format that a file's name promises.

use std::path::Path;

use crate::error::{Result, refuse};
use crate::files::paths::shown;

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Csv,
    Tsv,
    Json,
    Html,
    Xlsx,
    Parquet,
}

const ENDINGS: [(&str, FileFormat); 8] = [
    ("csv", FileFormat::Csv),
    ("tsv", FileFormat::Tsv),
    ("json", FileFormat::Json),
    ("html", FileFormat::Html),
    ("htm", FileFormat::Html),
    ("xlsx", FileFormat::Xlsx),
    ("parquet", FileFormat::Parquet),
    ("pq", FileFormat::Parquet),
];

/// Endings under which other programs would expect something that is not written here.
const FOREIGN_ENDINGS: &str = "xls xlsm xlsb ods numbers doc docx odt rtf ppt pptx pdf png jpg jpeg gif svg \
    zip 7z rar tar tgz bz2 xz zst lz4 xml yaml yml toml jsonl ndjson \
    feather arrow ipc orc avro h5 hdf5 npy npz pkl pickle mat rds rda rdata dta sav db sqlite duckdb";

/// What a name asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Promise {
    /// `None` if the name leaves it open, as `weights.txt` and `/dev/stdout` do.
    pub format: Option<FileFormat>,
    pub is_gzipped: bool,
}

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Promise {
    /// Reads a name's ending, and refuses one that cannot be honoured.
    pub fn of(path: &Path) -> Result<Self> {
        let is_gzipped = ending(path) == "gz";
        let ending = if is_gzipped { ending(&path.with_extension("")) } else { ending(path) };
        if FOREIGN_ENDINGS.split(' ').any(|foreign| foreign == ending) {
            refuse!(
                "cannot write {}: tensorfolio writes no .{ending} files; end a table's name in .csv, .xlsx, \
                 .json, .parquet or .csv.gz, and a report's in .html",
                shown(path)
            );
        }
        let format = ENDINGS.iter().find(|(known, _)| *known == ending).map(|&(_, format)| format);
        if is_gzipped && matches!(format, Some(FileFormat::Xlsx | FileFormat::Parquet)) {
            refuse!("cannot write {}: a .{ending} file is not gzipped; leave the .gz out", shown(path));
        }
        Ok(Self { format, is_gzipped })
    }
}
