//! Tables as Parquet, one row group a batch.
//!
//! The headers are polars' structures of the format. Its file writer is not used, as it keeps kilobytes for each
//! column, and these tables have thousands.

use std::collections::HashSet;
use std::io::{self, Result, Write};

use polars_parquet_format::thrift::protocol::TCompactOutputProtocol;
use polars_parquet_format::{
    ColumnChunk, ColumnMetaData, CompressionCodec, ConvertedType, DateType, Encoding, FieldRepetitionType,
    FileMetaData, LogicalType, RowGroup, SchemaElement, StringType,
};
use rayon::prelude::*;

use super::parquet_page::{Cells, Page};
use crate::table::Table;

/// What a file starts and ends with.
pub const MAGIC: &str = "PAR1";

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
fn element(page: &Page) -> SchemaElement {
    let meaning = match page.cells {
        Cells::Texts => Some((LogicalType::STRING(StringType {}), ConvertedType::UTF8)),
        Cells::Dates => Some((LogicalType::DATE(DateType {}), ConvertedType::DATE)),
        Cells::Numbers | Cells::RowNumbers => None,
    };
    let (logical_type, converted_type) = meaning.unzip();
    SchemaElement {
        type_: Some(page.cells.stored_type()),
        repetition_type: Some(FieldRepetitionType::OPTIONAL),
        logical_type,
        converted_type,
        ..bare_element(&page.name)
    }
}

fn schema(pages: &[Page]) -> Result<Vec<SchemaElement>> {
    let mut names = HashSet::with_capacity(pages.len());
    if let Some(page) = pages.iter().find(|page| !names.insert(&page.name)) {
        return Err(io::Error::other(format!("two columns are called {}, so use CSV", page.name)));
    }
    let root = SchemaElement { num_children: Some(pages.len() as i32), ..bare_element("root") };
    Ok(std::iter::once(root).chain(pages.iter().map(element)).collect())
}

/// The footer's entry for a page that starts at `offset`.
fn chunk(page: &Page, offset: i64) -> ColumnChunk {
    let length = page.length() as i64;
    let about = ColumnMetaData {
        type_: page.cells.stored_type(),
        encodings: vec![Encoding::PLAIN, Encoding::RLE],
        codec: CompressionCodec::UNCOMPRESSED,
        num_values: page.height as i64,
        total_uncompressed_size: length,
        total_compressed_size: length,
        data_page_offset: offset,
        path_in_schema: vec![page.name.clone()],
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

fn pages_of(table: Table) -> Result<Vec<Page>> {
    table.columns.into_par_iter().map(Page::new).collect()
}

/// A batch without rows has no row group.
fn write_pages(out: &mut dyn Write, pages: &[Page]) -> Result<()> {
    for page in pages.iter().filter(|page| page.height > 0) {
        page.write(out)?;
    }
    Ok(())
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
        let pages = pages_of(table)?;
        self.record(&pages)?;
        write_pages(out, &pages)
    }

    /// Adds a last table, and gives the [`Self::footer`]. With thousands of columns that takes as long as the pages do,
    /// so another core makes it meanwhile.
    pub fn end_with(mut self, out: &mut (dyn Write + Send), table: Table) -> Result<Vec<u8>> {
        let pages = pages_of(table)?;
        let (footer, written) =
            rayon::join(|| self.record(&pages).and_then(|()| self.footer()), || write_pages(out, &pages));
        written.and(footer)
    }

    /// Notes for the footer that these pages come next.
    fn record(&mut self, pages: &[Page]) -> Result<()> {
        if self.schema.is_empty() {
            self.schema = schema(pages)?;
        }
        let height = pages.first().map_or(0, |page| page.height);
        if height == 0 {
            return Ok(());
        }
        let length_before = self.length;
        let mut columns = Vec::with_capacity(pages.len());
        for page in pages {
            columns.push(chunk(page, MAGIC.len() as i64 + self.length));
            self.length += page.length() as i64;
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
