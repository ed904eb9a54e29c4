//! Writes tables as CSV, or as Parquet where the name ends so. Long ones go out a batch at a time.

mod parquet;

use std::io::{BufWriter, Write};
use std::path::Path;

use parquet::Parquet;

use super::atomic::Pending;
use super::read::fields::quoted;
use crate::error::Result;
use crate::market::Period;
use crate::numeric::symmetric;
use crate::table::{Format, Table, Values};

/// A name as a CSV field. An apostrophe keeps a spreadsheet from taking it for a formula.
fn text_field(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { quoted(&format!("'{text}"), ',') } else { quoted(text, ',') }
}

pub fn write_csv(out: &mut dyn Write, table: &Table, with_headings: bool) -> std::io::Result<()> {
    let (mut out, mut digits) = (BufWriter::with_capacity(1 << 16, out), zmij::Buffer::new());
    if with_headings {
        writeln!(
            out,
            "{}",
            table.columns.iter().map(|column| text_field(&column.name)).collect::<Vec<_>>().join(",")
        )?;
    }
    for row in 0..table.height() {
        for (place, column) in table.columns.iter().enumerate() {
            match &column.values {
                Values::Text(texts) | Values::Aligned(texts) => {
                    out.write_all(text_field(&texts[row]).as_bytes())?
                }
                Values::Periods(periods) => write!(out, "{}", periods[row])?,
                Values::Numbers(numbers, _) if numbers[row].is_finite() => {
                    out.write_all(digits.format_finite(numbers[row]).trim_end_matches(".0").as_bytes())?
                }
                Values::Numbers(..) => {}
            }
            out.write_all(if place + 1 < table.columns.len() { b"," } else { b"\n" })?;
        }
    }
    out.flush()
}

pub struct Writer {
    pending: Pending,
    /// `None` for CSV.
    parquet: Option<Parquet>,
    started: bool,
}

impl Writer {
    pub fn create(path: &Path) -> Result<Self> {
        let is_parquet = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("parquet"));
        Ok(Self {
            pending: Pending::create(path)?,
            parquet: is_parquet.then(Parquet::default),
            started: false,
        })
    }

    /// Adds rows; every batch has the same columns.
    pub fn append(&mut self, table: Table) -> Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        let written = match &mut self.parquet {
            Some(parquet) => parquet.append(&self.pending.file, table),
            None => write_csv(&mut self.pending.file, &table, first),
        };
        written.map_err(|error| self.pending.failure(&error))
    }

    pub fn finish(self) -> Result<()> {
        self.parquet.map_or(Ok(()), Parquet::finish).map_err(|error| self.pending.failure(&error))?;
        self.pending.commit()
    }
}

pub fn write(path: &Path, table: Table) -> Result<()> {
    let mut writer = Writer::create(path)?;
    writer.append(table)?;
    writer.finish()
}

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
    const NUMBERS_HELD: usize = 1 << 23;

    pub fn create(path: &Path, names: Vec<String>) -> Result<Self> {
        Ok(Self { writer: Writer::create(path)?, names, periods: Vec::new(), rows: Vec::new() })
    }

    pub fn push(&mut self, period: Period, row: Vec<f64>) -> Result<()> {
        if self.rows.len() * self.names.len() >= Self::NUMBERS_HELD {
            self.flush()?;
        }
        self.periods.push(period);
        self.rows.push(row);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.rows);
        self.writer.append(Table::dated(&std::mem::take(&mut self.periods)).grid(
            &self.names,
            Format::Significant,
            |row, column| rows[row][column],
        ))
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.writer.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers() {
        let table = Table::default().text("asset", ["=1+1", "-X", "A,B"]).numbers(
            "@w",
            Format::Significant,
            [-0.5, 2.0, f64::NAN],
        );
        let mut bytes = Vec::new();
        write_csv(&mut bytes, &table, true).unwrap();
        assert_eq!(String::from_utf8(bytes).unwrap(), "asset,'@w\n'=1+1,-0.5\n'-X,2\n\"A,B\",\n");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_is_reported() {
        let error = write(Path::new("/dev/full"), Table::default().text("asset", ["A"])).unwrap_err();
        assert!(error.to_string().contains("the disk is full"), "{error}");
    }
}
