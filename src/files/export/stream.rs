//! Series too long to hold in memory, such as a backtest's forecasts.

use std::path::Path;

use super::writer::Writer;
use crate::error::Result;
use crate::market::Period;
use crate::numeric::symmetric;
use crate::table::{Format, Table};

/// So many numbers pile up before they are written.
const NUMBERS_HELD: usize = 1 << 23;

/// The columns of a series of matrices: A:A, B:A, …, B:B, …
pub fn pair_names(assets: &[String]) -> Vec<String> {
    symmetric::pairs(assets.len()).map(|(i, j)| format!("{}:{}", assets[i], assets[j])).collect()
}

/// Dated rows of numbers, written out as they pile up.
pub struct Stream {
    writer: Writer,
    names: Vec<String>,
    periods: Vec<Period>,
    rows: Vec<Vec<f64>>,
}

impl Stream {
    /// Starts a file with a column of dates, and one for each name.
    pub fn create(path: &Path, names: Vec<String>) -> Result<Self> {
        Ok(Self { writer: Writer::create(path)?, names, periods: Vec::new(), rows: Vec::new() })
    }

    /// Adds a row with a number for each name.
    pub fn push(&mut self, period: Period, row: Vec<f64>) -> Result<()> {
        if self.rows.len() * self.names.len() >= NUMBERS_HELD {
            self.flush()?;
        }
        self.periods.push(period);
        self.rows.push(row);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let dates = Table::dated(&self.periods);
        let table = dates.grid(&self.names, Format::Significant, |row, column| self.rows[row][column]);
        self.periods.clear();
        self.rows.clear();
        self.writer.append(table)
    }

    /// Writes what is left, and puts the file in its place.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.writer.finish()
    }
}
