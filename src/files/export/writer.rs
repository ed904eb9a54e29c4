//! Writes a file in the format that its name asks for.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::csv::write_separated;
use super::format::{FileFormat, Promise};
use super::parquet::{self, Parquet};
use super::xlsx::Sheet;
use super::{html, json};
use crate::error::Result;
use crate::files::atomic::Pending;
use crate::table::Table;

const BUFFER_BYTES: usize = 1 << 18;

/// Where the bytes go.
enum Sink {
    Plain(BufWriter<File>),
    Gzipped(BufWriter<Box<GzEncoder<File>>>),
}

impl Sink {
    fn out(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Plain(out) => out,
            Self::Gzipped(out) => out,
        }
    }

    fn finish(mut self, last_bytes: &[u8]) -> io::Result<()> {
        self.out().write_all(last_bytes)?;
        match self {
            Self::Plain(mut out) => out.flush(),
            Self::Gzipped(out) => out.into_inner()?.try_finish(),
        }
    }
}

enum Encoder {
    Separated(char),
    Json,
    Html,
    Xlsx(Box<Sheet>),
    Parquet(Parquet),
}

/// A file that gets its rows a batch at a time, and appears once it is finished.
pub struct Writer {
    sink: Sink,
    pending: Pending,
    encoder: Encoder,
    /// `None` before the first batch.
    rows_written: Option<usize>,
}

impl Writer {
    /// Starts a file in the format that its name promises, and CSV if it promises none.
    pub fn create(path: &Path) -> Result<Self> {
        let promise = Promise::of(path)?;
        let (encoder, first_bytes) = match promise.format.unwrap_or(FileFormat::Csv) {
            FileFormat::Csv => (Encoder::Separated(','), ""),
            FileFormat::Tsv => (Encoder::Separated('\t'), ""),
            FileFormat::Json => (Encoder::Json, "["),
            FileFormat::Html => (Encoder::Html, html::START),
            FileFormat::Xlsx => (Encoder::Xlsx(Box::default()), ""),
            FileFormat::Parquet => (Encoder::Parquet(Parquet::default()), parquet::MAGIC),
        };
        let pending = Pending::create(path)?;
        let file = pending.file.try_clone().map_err(|error| pending.failure(&error))?;
        let mut sink = if promise.is_gzipped {
            Sink::Gzipped(BufWriter::new(Box::new(GzEncoder::new(file, Compression::default()))))
        } else {
            Sink::Plain(BufWriter::with_capacity(BUFFER_BYTES, file))
        };
        sink.out().write_all(first_bytes.as_bytes()).map_err(|error| pending.failure(&error))?;
        Ok(Self { sink, pending, encoder, rows_written: None })
    }

    /// Adds rows; every batch has the same columns.
    pub fn append(&mut self, table: Table) -> Result<()> {
        let is_for_people = matches!(self.encoder, Encoder::Html | Encoder::Xlsx(_));
        let table = if is_for_people { table } else { table.ungrouped() };
        let is_first = self.rows_written.is_none();
        let rows_before = self.rows_written.unwrap_or(0);
        self.rows_written = Some(rows_before + table.height());
        let out = self.sink.out();
        let written = match &mut self.encoder {
            Encoder::Separated(separator) => write_separated(out, &table, *separator, is_first),
            Encoder::Json => json::write_rows(out, &table, rows_before),
            Encoder::Html if is_first => {
                html::write_headings(out, &table).and_then(|()| html::write_rows(out, &table))
            }
            Encoder::Html => html::write_rows(out, &table),
            Encoder::Xlsx(sheet) => return sheet.append(&table, rows_before),
            Encoder::Parquet(parquet) => parquet.append(out, table),
        };
        written.map_err(|error| self.pending.failure(&error))
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        let written = match self.encoder {
            Encoder::Separated(_) => self.sink.finish(b""),
            Encoder::Json => self.sink.finish(b"\n]\n"),
            Encoder::Html => self.sink.finish(html::END.as_bytes()),
            Encoder::Xlsx(sheet) => self.sink.finish(&sheet.finish()?),
            Encoder::Parquet(parquet) => parquet.footer().and_then(|footer| self.sink.finish(&footer)),
        };
        written.map_err(|error| self.pending.failure(&error))?;
        self.pending.commit()
    }

    /// Adds the last rows, and puts the file in its place.
    fn finish_with(mut self, table: Table) -> Result<()> {
        let Encoder::Parquet(parquet) = self.encoder else {
            self.append(table)?;
            return self.finish();
        };
        let footer = parquet.end_with(self.sink.out(), table.ungrouped());
        footer.and_then(|footer| self.sink.finish(&footer)).map_err(|error| self.pending.failure(&error))?;
        self.pending.commit()
    }
}

/// Writes a whole table.
pub fn write(path: &Path, table: Table) -> Result<()> {
    Writer::create(path)?.finish_with(table)
}
