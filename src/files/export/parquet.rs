//! Tables as Parquet, one row group a batch. Columns go straight to Arrow, which suits tables of thousands of them.

use std::error::Error;
use std::fs::File;
use std::io::{self, BufWriter, Result, Write};
use std::sync::Arc;

use chrono::NaiveDate;
use polars_arrow::array::{ArrayRef, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_arrow::record_batch::RecordBatchT;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions, row_group_iter,
};

use crate::market::Period;
use crate::table::{Table, Values};

/// Days since 1970, or the number of the row.
fn period_number(period: &Period) -> i32 {
    match period {
        Period::Day(date) => (*date - NaiveDate::default()).num_days() as i32,
        Period::Row(row) => *row as i32,
    }
}

fn to_arrow(values: Values) -> ArrayRef {
    match values {
        Values::Text(texts) | Values::Aligned(texts) => Utf8ViewArray::from_slice_values(texts).boxed(),
        Values::Numbers(numbers, _) if numbers.iter().all(|number| number.is_finite()) => {
            PrimitiveArray::from_vec(numbers).boxed()
        }
        Values::Numbers(numbers, _) => {
            let finite = numbers.into_iter().map(|number| number.is_finite().then_some(number));
            PrimitiveArray::from_iter(finite).boxed()
        }
        Values::Periods(periods) => {
            let is_dated = periods.iter().all(|period| period.date().is_some());
            let kind = if is_dated { ArrowDataType::Date32 } else { ArrowDataType::Int32 };
            PrimitiveArray::from_vec(periods.iter().map(period_number).collect()).to(kind).boxed()
        }
    }
}

/// The library's error, as the failure of the file underneath if it was one.
fn as_io(error: impl Error) -> io::Error {
    match error.source().and_then(|source| source.downcast_ref::<io::Error>()) {
        Some(failure) => failure.kind().into(),
        None => io::Error::other(error.to_string()),
    }
}

/// A Parquet file that is being written.
#[derive(Default)]
pub struct Parquet {
    /// Made with the first batch, which settles the columns.
    writer: Option<FileWriter<BufWriter<File>>>,
    /// Whether no batch will follow the first. A column without gaps then needs no mark for each of its cells.
    pub is_one_batch: bool,
}

impl Parquet {
    /// Adds a table as a row group.
    pub fn append(&mut self, file: &File, table: Table) -> Result<()> {
        let height = table.height();
        let mut schema = ArrowSchema::default();
        let mut arrays = Vec::new();
        for column in table.columns {
            let array = to_arrow(column.values);
            let may_have_gaps = !self.is_one_batch || array.null_count() > 0;
            let field = Field::new(column.name.as_str().into(), array.dtype().clone(), may_have_gaps);
            if schema.insert(field.name.clone(), field).is_some() {
                return Err(io::Error::other(format!("two columns are called {}, so use CSV", column.name)));
            }
            arrays.push(array);
        }
        // Doubles neither repeat nor compress, so dictionaries and compression would only cost time.
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            version: Version::V1,
            compression: CompressionOptions::Uncompressed,
            data_page_size: None,
        };
        let writer = match &mut self.writer {
            Some(writer) => writer,
            None => {
                let file = BufWriter::with_capacity(1 << 18, file.try_clone()?);
                self.writer.insert(FileWriter::try_new(file, schema.clone(), options).map_err(as_io)?)
            }
        };
        let batch = RecordBatchT::try_new(height, Arc::new(schema), arrays).map_err(as_io)?;
        let fields = writer.parquet_schema().fields().to_vec();
        let encodings = fields.iter().map(|_| vec![Encoding::Plain]).collect();
        writer.write(height as u64, row_group_iter(batch, encodings, fields, options)).map_err(as_io)
    }

    /// Writes the footer.
    pub fn finish(self) -> Result<()> {
        let Some(mut writer) = self.writer else { return Ok(()) };
        writer.end(None).map_err(as_io)?;
        writer.into_inner().flush()
    }
}
