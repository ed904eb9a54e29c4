//! Tables as Parquet, one row group a batch.
//!
//! Each column of a batch is one page of plain values, since doubles neither repeat nor compress. That suits tables
//! of thousands of columns, and needs none of the library's encoders.

use std::collections::HashSet;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Result, Write};

use chrono::NaiveDate;
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::compression::CompressionOptions;
use polars_parquet::parquet::encoding::Encoding;
use polars_parquet::parquet::error::ParquetError;
use polars_parquet::parquet::metadata::{Descriptor, SchemaDescriptor};
use polars_parquet::parquet::page::{DataPage, DataPageHeader, DataPageHeaderV1, Page};
use polars_parquet::parquet::schema::types::{
    ParquetType, PhysicalType, PrimitiveConvertedType, PrimitiveLogicalType, PrimitiveType,
};
use polars_parquet::parquet::write::{
    Compressor, DynIter, DynStreamingIterator, FileWriter, Version, WriteOptions,
};

use crate::market::Period;
use crate::table::{Column, Table, Values};

/// Days since 1970, or the number of the row.
fn period_number(period: &Period) -> i32 {
    match period {
        Period::Day(date) => (*date - NaiveDate::default()).num_days() as i32,
        Period::Row(row) => *row as i32,
    }
}

/// The type of a column, any of whose cells may be empty.
fn type_of(column: &Column) -> PrimitiveType {
    let stored_as =
        |physical: PhysicalType| PrimitiveType::from_physical(column.name.as_str().into(), physical);
    match &column.values {
        Values::Text(_) | Values::Aligned(_) => PrimitiveType {
            logical_type: Some(PrimitiveLogicalType::String),
            converted_type: Some(PrimitiveConvertedType::Utf8),
            ..stored_as(PhysicalType::ByteArray)
        },
        Values::Numbers(..) => stored_as(PhysicalType::Double),
        Values::Periods(periods) if periods.iter().all(|period| period.date().is_some()) => PrimitiveType {
            logical_type: Some(PrimitiveLogicalType::Date),
            converted_type: Some(PrimitiveConvertedType::Date),
            ..stored_as(PhysicalType::Int32)
        },
        Values::Periods(_) => stored_as(PhysicalType::Int32),
    }
}

/// The start of a page, which says of each cell whether it has a value: the length of what follows, and one run
/// of packed bits under a header that counts its bytes, seven bits at a time.
fn definition_levels<T>(cells: &[T], has_value: impl Fn(&T) -> bool) -> Vec<u8> {
    let mut run = Vec::new();
    let mut header = 2 * cells.len().div_ceil(8) + 1;
    while header >= 0x80 {
        run.push(header as u8 | 0x80);
        header >>= 7;
    }
    run.push(header as u8);
    let packed = |eight: &[T]| eight.iter().rev().fold(0, |bits, cell| bits << 1 | u8::from(has_value(cell)));
    run.extend(cells.chunks(8).map(packed));
    [&(run.len() as u32).to_le_bytes()[..], &run].concat()
}

/// The bytes of a page.
fn encoded(values: &Values) -> Vec<u8> {
    match values {
        Values::Text(texts) | Values::Aligned(texts) => {
            let mut bytes = definition_levels(texts, |_| true);
            for text in texts {
                bytes.extend((text.len() as u32).to_le_bytes());
                bytes.extend(text.as_bytes());
            }
            bytes
        }
        Values::Numbers(numbers, _) => {
            let mut bytes = definition_levels(numbers, |number| number.is_finite());
            bytes.reserve(size_of_val(&numbers[..]));
            for number in numbers.iter().filter(|number| number.is_finite()) {
                bytes.extend_from_slice(&number.to_le_bytes());
            }
            bytes
        }
        Values::Periods(periods) => {
            let mut bytes = definition_levels(periods, |_| true);
            bytes.extend(periods.iter().flat_map(|period| period_number(period).to_le_bytes()));
            bytes
        }
    }
}

fn page(column: &Column) -> Page {
    let header = DataPageHeader::V1(DataPageHeaderV1 {
        num_values: column.len() as i32,
        encoding: Encoding::Plain.into(),
        definition_level_encoding: Encoding::Rle.into(),
        repetition_level_encoding: Encoding::Rle.into(),
        statistics: None,
    });
    let descriptor = Descriptor { primitive_type: type_of(column), max_def_level: 1, max_rep_level: 0 };
    Page::Data(DataPage::new(header, CowBuffer::Owned(encoded(&column.values)), descriptor, column.len()))
}

/// The library's error, as the failure of the file underneath if it was one.
fn as_io(error: impl Error) -> io::Error {
    match error.source().and_then(|source| source.downcast_ref::<io::Error>()) {
        Some(failure) => failure.kind().into(),
        None => io::Error::other(error.to_string()),
    }
}

fn start(file: &File, table: &Table) -> Result<FileWriter<BufWriter<File>>> {
    let mut names = HashSet::new();
    if let Some(column) = table.columns.iter().find(|column| !names.insert(&column.name)) {
        return Err(io::Error::other(format!("two columns are called {}, so use CSV", column.name)));
    }
    let fields = table.columns.iter().map(|column| ParquetType::PrimitiveType(type_of(column))).collect();
    let options = WriteOptions { write_statistics: false, version: Version::V1 };
    let file = BufWriter::with_capacity(1 << 18, file.try_clone()?);
    Ok(FileWriter::new(
        file,
        SchemaDescriptor::new("root".into(), fields),
        options,
        Some("tensorfolio".into()),
    ))
}

/// A Parquet file that is being written.
#[derive(Default)]
pub struct Parquet {
    /// Made with the first batch, which settles the columns.
    writer: Option<FileWriter<BufWriter<File>>>,
}

impl Parquet {
    /// Adds a table as a row group.
    pub fn append(&mut self, file: &File, table: Table) -> Result<()> {
        let writer = match &mut self.writer {
            Some(writer) => writer,
            None => self.writer.insert(start(file, &table)?),
        };
        let height = table.height();
        if height == 0 {
            return Ok(());
        }
        let chunks = table.columns.into_iter().map(|column| {
            let pages = std::iter::once(Ok(page(&column)));
            let chunk = Compressor::new(pages, CompressionOptions::Uncompressed, Vec::new());
            Ok::<_, ParquetError>(DynStreamingIterator::new(chunk))
        });
        writer.write(height as u64, DynIter::new(chunks)).map_err(as_io)
    }

    /// Writes the footer.
    pub fn finish(self) -> Result<()> {
        let Some(mut writer) = self.writer else { return Ok(()) };
        writer.end(None).map_err(as_io)?;
        writer.into_inner().flush()
    }
}
