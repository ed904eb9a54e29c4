//! Writes tables as CSV, or as Parquet where the name ends so. Long ones go out a batch at a time.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use polars::prelude::{
    CompatLevel, DataFrame, Float64Chunked, Int32Chunked, IntoColumn, NewChunkedArray, PolarsError, SchemaExt,
};
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions, row_group_iter,
};

use super::atomic::Pending;
use super::read::fields::quoted;
use super::table::{Column, Format, Table, Values};
use crate::error::Result;
use crate::market::Period;
use crate::numeric::symmetric;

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

fn to_polars(Column { name, values }: Column) -> polars::prelude::Column {
    match values {
        Values::Text(texts) | Values::Aligned(texts) => polars::prelude::Column::new(name.into(), texts),
        Values::Numbers(numbers, _) if numbers.iter().all(|number| number.is_finite()) => {
            Float64Chunked::from_vec(name.into(), numbers).into_column()
        }
        Values::Numbers(numbers, _) => Float64Chunked::from_iter_options(
            name.into(),
            numbers.into_iter().map(|number| number.is_finite().then_some(number)),
        )
        .into_column(),
        Values::Periods(periods) => {
            let number = |period: &Period| match period {
                Period::Day(date) => (*date - chrono::NaiveDate::default()).num_days() as i32,
                Period::Row(row) => *row as i32,
            };
            let numbers = Int32Chunked::from_vec(name.into(), periods.iter().map(number).collect());
            if periods.iter().all(|period| period.date().is_some()) {
                numbers.into_date().into_column()
            } else {
                numbers.into_column()
            }
        }
    }
}

pub struct Writer {
    pending: Pending,
    is_parquet: bool,
    parquet: Option<FileWriter<BufWriter<File>>>,
    started: bool,
}

fn as_io(error: PolarsError) -> std::io::Error {
    match error {
        PolarsError::IO { error, .. } => error.kind().into(),
        other => std::io::Error::other(other.to_string()),
    }
}

impl Writer {
    pub fn create(path: &Path) -> Result<Self> {
        let is_parquet = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("parquet"));
        Ok(Self { pending: Pending::create(path)?, is_parquet, parquet: None, started: false })
    }

    fn append_parquet(&mut self, table: Table) -> std::io::Result<()> {
        let frame = DataFrame::new(table.height(), table.columns.into_iter().map(to_polars).collect())
            .map_err(as_io)?;
        // Doubles neither repeat nor compress, so dictionaries and compression would only cost time.
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            version: Version::V1,
            compression: CompressionOptions::Uncompressed,
            data_page_size: None,
        };
        let writer = match &mut self.parquet {
            Some(writer) => writer,
            None => {
                let file = BufWriter::with_capacity(1 << 18, self.pending.file.try_clone()?);
                self.parquet.insert(
                    FileWriter::try_new(file, frame.schema().to_arrow(CompatLevel::newest()), options)
                        .map_err(as_io)?,
                )
            }
        };
        for batch in frame.iter_chunks(CompatLevel::newest(), false) {
            let (rows, fields) = (batch.len() as u64, writer.parquet_schema().fields().to_vec());
            let encodings = fields.iter().map(|_| vec![Encoding::Plain]).collect();
            writer.write(rows, row_group_iter(batch, encodings, fields, options)).map_err(as_io)?;
        }
        Ok(())
    }

    /// Adds rows; every batch has the same columns.
    pub fn append(&mut self, table: Table) -> Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        let written = if self.is_parquet {
            self.append_parquet(table)
        } else {
            write_csv(&mut self.pending.file, &table, first)
        };
        written.map_err(|error| self.pending.failure(&error))
    }

    pub fn finish(self) -> Result<()> {
        if let Some(mut writer) = self.parquet {
            let ended = writer.end(None).map_err(as_io).and_then(|_| writer.into_inner().flush());
            ended.map_err(|error| self.pending.failure(&error))?;
        }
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
