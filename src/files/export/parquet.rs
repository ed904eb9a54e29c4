//! Tables as Parquet, one row group a batch.
//!
//! Each column of a batch is one page of plain values, since doubles neither repeat nor compress. The headers are
//! polars' structures of the format. Its file writer is not used, as it keeps kilobytes for each column, and these
//! tables have thousands.

use std::collections::HashSet;
use std::io::{self, Result, Write};

use chrono::NaiveDate;
use polars_parquet_format::thrift::protocol::TCompactOutputProtocol;
use polars_parquet_format::{
    ColumnChunk, ColumnMetaData, CompressionCodec, ConvertedType, DataPageHeader, DateType, Encoding,
    FieldRepetitionType, FileMetaData, LogicalType, PageHeader, PageType, RowGroup, SchemaElement,
    StringType, Type,
};

use crate::market::Period;
use crate::numeric::stats;
use crate::table::{Column, Table, Values};

/// What a file starts and ends with.
pub const MAGIC: &str = "PAR1";

/// Days since 1970, or the number of the row.
fn period_number(period: &Period) -> i32 {
    match period {
        Period::Day(date) => (*date - NaiveDate::default()).num_days() as i32,
        Period::Row(row) => *row as i32,
    }
}

fn stored_type(values: &Values) -> Type {
    match values {
        Values::Text(_) | Values::Aligned(_) => Type::BYTE_ARRAY,
        Values::Numbers(..) => Type::DOUBLE,
        Values::Periods(_) => Type::INT32,
    }
}

fn bare_element(name: &str) -> SchemaElement {
    SchemaElement {
        name: name.into(),
        type_: None,
        type_length: None,
        repetition_type: None,
        num_children: None,
        converted_type: None,
        scale: None,
        precision: None,
        field_id: None,
        logical_type: None,
    }
}

/// A column's entry in the schema. Any of its cells may be empty.
fn element(column: &Column) -> SchemaElement {
    let meaning = match &column.values {
        Values::Text(_) | Values::Aligned(_) => {
            Some((LogicalType::STRING(StringType {}), ConvertedType::UTF8))
        }
        Values::Periods(periods) if periods.iter().all(|period| period.date().is_some()) => {
            Some((LogicalType::DATE(DateType {}), ConvertedType::DATE))
        }
        Values::Periods(_) | Values::Numbers(..) => None,
    };
    let (logical_type, converted_type) = meaning.unzip();
    SchemaElement {
        type_: Some(stored_type(&column.values)),
        repetition_type: Some(FieldRepetitionType::OPTIONAL),
        logical_type,
        converted_type,
        ..bare_element(&column.name)
    }
}

fn schema(table: &Table) -> Result<Vec<SchemaElement>> {
    let mut names = HashSet::new();
    if let Some(column) = table.columns.iter().find(|column| !names.insert(&column.name)) {
        return Err(io::Error::other(format!("two columns are called {}, so use CSV", column.name)));
    }
    let root = SchemaElement { num_children: Some(table.columns.len() as i32), ..bare_element("root") };
    Ok(std::iter::once(root).chain(table.columns.iter().map(element)).collect())
}

/// Begins a page with a bit for each cell that says whether it has a value: the length of what follows, and one run
/// of packed bits under a header that counts its bytes, seven bits at a time. Returns where the bits are, all set.
fn begin_page(cells: usize, page: &mut Vec<u8>) -> usize {
    page.clear();
    page.extend([0; size_of::<u32>()]);
    let mut header = 2 * cells.div_ceil(8) + 1;
    while header >= 0x80 {
        page.push(header as u8 | 0x80);
        header >>= 7;
    }
    page.push(header as u8);
    let bits = page.len();
    page.resize(bits + cells.div_ceil(8), u8::MAX);
    let length = (page.len() - size_of::<u32>()) as u32;
    page[..size_of::<u32>()].copy_from_slice(&length.to_le_bytes());
    bits
}

/// Makes `page` the bytes of a column's page.
fn encode(column: &Column, page: &mut Vec<u8>) {
    let bits = begin_page(column.len(), page);
    match &column.values {
        Values::Text(texts) | Values::Aligned(texts) => {
            for text in texts {
                page.extend((text.len() as u32).to_le_bytes());
                page.extend(text.as_bytes());
            }
        }
        Values::Numbers(numbers, _) if !stats::any_of(numbers, |number| !number.is_finite()) => {
            page.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        }
        Values::Numbers(numbers, _) => {
            for (row, number) in numbers.iter().enumerate() {
                if number.is_finite() {
                    page.extend(number.to_le_bytes());
                } else {
                    page[bits + row / 8] &= !(1 << (row % 8));
                }
            }
        }
        Values::Periods(periods) => {
            page.extend(periods.iter().flat_map(|period| period_number(period).to_le_bytes()));
        }
    }
}

/// The bytes that go before a page of this many `cells` and this `length`.
fn page_header(cells: usize, length: usize) -> Result<Vec<u8>> {
    let length = i32::try_from(length).map_err(io::Error::other)?;
    let header = PageHeader {
        type_: PageType::DATA_PAGE,
        uncompressed_page_size: length,
        compressed_page_size: length,
        data_page_header: Some(DataPageHeader {
            num_values: cells as i32,
            encoding: Encoding::PLAIN,
            definition_level_encoding: Encoding::RLE,
            repetition_level_encoding: Encoding::RLE,
            statistics: None,
        }),
        crc: None,
        index_page_header: None,
        dictionary_page_header: None,
        data_page_header_v2: None,
    };
    let mut bytes = Vec::new();
    header.write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut bytes)).map_err(io::Error::other)?;
    Ok(bytes)
}

/// The footer's entry for a column whose page, with its header, takes `length` bytes from `offset` on.
fn chunk(column: Column, offset: i64, length: i64) -> ColumnChunk {
    let about = ColumnMetaData {
        type_: stored_type(&column.values),
        encodings: vec![Encoding::PLAIN, Encoding::RLE],
        codec: CompressionCodec::UNCOMPRESSED,
        num_values: column.len() as i64,
        total_uncompressed_size: length,
        total_compressed_size: length,
        data_page_offset: offset,
        path_in_schema: vec![column.name],
        key_value_metadata: None,
        index_page_offset: None,
        dictionary_page_offset: None,
        statistics: None,
        encoding_stats: None,
        bloom_filter_offset: None,
        bloom_filter_length: None,
        size_statistics: None,
    };
    ColumnChunk {
        meta_data: Some(about),
        file_offset: 0,
        file_path: None,
        offset_index_offset: None,
        offset_index_length: None,
        column_index_offset: None,
        column_index_length: None,
        crypto_metadata: None,
        encrypted_column_metadata: None,
    }
}

/// What has been written of a Parquet file, after its [`MAGIC`].
#[derive(Default)]
pub struct Parquet {
    /// Settled by the first batch.
    schema: Vec<SchemaElement>,
    row_groups: Vec<RowGroup>,
    length: i64,
}

impl Parquet {
    /// Adds a table as a row group.
    pub fn append(&mut self, out: &mut dyn Write, table: Table) -> Result<()> {
        if self.schema.is_empty() {
            self.schema = schema(&table)?;
        }
        let height = table.height();
        if height == 0 {
            return Ok(());
        }
        let length_before = self.length;
        let mut columns = Vec::with_capacity(table.columns.len());
        let mut page = Vec::new();
        for column in table.columns {
            encode(&column, &mut page);
            let header = page_header(height, page.len())?;
            out.write_all(&header)?;
            out.write_all(&page)?;
            let length = (header.len() + page.len()) as i64;
            columns.push(chunk(column, MAGIC.len() as i64 + self.length, length));
            self.length += length;
        }
        self.row_groups.push(RowGroup {
            columns,
            num_rows: height as i64,
            total_byte_size: self.length - length_before,
            sorting_columns: None,
            file_offset: None,
            total_compressed_size: None,
            ordinal: None,
        });
        Ok(())
    }

    /// The bytes that end the file.
    pub fn footer(self) -> Result<Vec<u8>> {
        let about = FileMetaData {
            version: 1,
            schema: self.schema,
            num_rows: self.row_groups.iter().map(|group| group.num_rows).sum(),
            row_groups: self.row_groups,
            created_by: Some("tensorfolio".into()),
            key_value_metadata: None,
            column_orders: None,
            encryption_algorithm: None,
            footer_signing_key_metadata: None,
        };
        let mut bytes = Vec::new();
        about
            .write_to_out_protocol(&mut TCompactOutputProtocol::new(&mut bytes))
            .map_err(io::Error::other)?;
        let length = u32::try_from(bytes.len()).map_err(io::Error::other)?;
        bytes.extend(length.to_le_bytes());
        bytes.extend(MAGIC.as_bytes());
        Ok(bytes)
    }
}
