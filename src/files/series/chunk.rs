//! Numbers with their dates and assets, as they come out of a table.

use std::sync::Arc;

use crate::error::{Result, refuse};
use crate::files::cells::stamp::Stamp;
use crate::files::formats::sheet::Storage;

/// The place of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellPlace {
    pub line: usize,
    pub column: usize,
}

/// What some numbers say about their own units.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notations {
    /// Whether some are written with a percent sign, so that 5 means 5%.
    pub has_percent_signs: bool,
    /// Whether some are fractions that a workbook shows as percentages, so that 0.05 means 5%.
    pub has_percent_formats: bool,
    /// The first number other than zero that has no percent sign.
    pub first_unsigned: Option<CellPlace>,
}

impl Notations {
    /// Takes in what later numbers say.
    pub fn add(&mut self, later: Self) {
        self.has_percent_signs |= later.has_percent_signs;
        self.has_percent_formats |= later.has_percent_formats;
        self.first_unsigned = self.first_unsigned.or(later.first_unsigned);
    }

    /// Refuses numbers of which only some have a percent sign.
    pub fn check(self, storage: Storage) -> Result<()> {
        if self.has_percent_signs
            && let Some(CellPlace { line, column }) = self.first_unsigned
        {
            refuse!(
                "some numbers have a percent sign and some have none, first at {}; write them all one way",
                storage.cell_name(line, column)
            );
        }
        Ok(())
    }
}

/// What one block of a layout holds in some consecutive rows.
#[derive(Debug, Default)]
pub struct Chunk {
    /// The block's place in the layout.
    pub block: usize,
    /// The line of each row.
    pub lines: Vec<usize>,
    /// The date of each row; empty without dates.
    pub stamps: Vec<Stamp>,
    /// The assets that the rows name, each once; empty where the headings name them.
    pub assets: Arc<[String]>,
    /// The place of each row's asset in `assets`.
    pub asset_of_row: Vec<usize>,
    /// Row after row, one for each of the block's columns. NaN is missing.
    pub values: Vec<f64>,
    pub notations: Notations,
}

impl Chunk {
    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// The values of each row.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact((self.values.len() / self.height().max(1)).max(1))
    }
}
