//! Writes a file in the format that its name asks for.

use std::path::Path;

use super::csv::write_csv;
use super::parquet::Parquet;
use crate::error::Result;
use crate::files::atomic::Pending;
use crate::table::Table;

enum Encoder {
    Csv { has_headings: bool },
    Parquet(Box<Parquet>),
}

/// A file that gets its rows a batch at a time, and appears once it is finished.
pub struct Writer {
    pending: Pending,
    encoder: Encoder,
}

impl Writer {
    /// Starts a Parquet file if the name ends so, and otherwise CSV.
    pub fn create(path: &Path) -> Result<Self> {
        let is_parquet = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("parquet"));
        let encoder =
            if is_parquet { Encoder::Parquet(Box::default()) } else { Encoder::Csv { has_headings: false } };
        Ok(Self { pending: Pending::create(path)?, encoder })
    }

    /// Adds rows; every batch has the same columns.
    pub fn append(&mut self, table: Table) -> Result<()> {
        let written = match &mut self.encoder {
            Encoder::Parquet(parquet) => parquet.append(&self.pending.file, table),
            Encoder::Csv { has_headings } => {
                let needs_headings = !std::mem::replace(has_headings, true);
                write_csv(&mut self.pending.file, &table, needs_headings)
            }
        };
        written.map_err(|error| self.pending.failure(&error))
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        if let Encoder::Parquet(parquet) = self.encoder {
            parquet.finish().map_err(|error| self.pending.failure(&error))?;
        }
        self.pending.commit()
    }
}

/// Writes a whole table.
pub fn write(path: &Path, table: Table) -> Result<()> {
    let mut writer = Writer::create(path)?;
    writer.append(table)?;
    writer.finish()
}

#[cfg(test)]
mod tests {
    #[cfg(target_os = "linux")]
    use super::*;

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_reported() {
        let error = write(Path::new("/dev/full"), Table::default().text("asset", ["A"])).unwrap_err();
        assert!(error.to_string().contains("the disk is full"), "{error}");
    }
}
