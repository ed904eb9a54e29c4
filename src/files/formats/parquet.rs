//! Parquet files, a row group at a time. The columns' names are given as a first row.

use std::fmt::Display;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use polars_arrow::compute::concatenate::concatenate;
use polars_arrow::datatypes::Field;
use polars_buffer::Buffer;
use polars_parquet::read::{
    BasicDecompressor, ColumnChunkMetadata, FileMetadata, PageReader, RowGroupMetadata,
    column_iter_to_arrays, infer_schema, read_metadata,
};
use rayon::prelude::*;

use super::arrow::{self, Column};
use super::input::{Input, Seekable};
use super::sheet::{Batch, Format, Sheet, Storage};
use crate::error::{Error, Result, contain, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::hints::Hints;
use crate::files::paths::read_failure;
use crate::note::warning;
use crate::numeric::memory;
use crate::text::{listed, printable};

pub const FORMAT: Format = Format { name: "Parquet", endings: &["parquet", "pq"], recognizes, open };

const BATCH_CELLS: usize = 1 << 17;

fn recognizes(input: &mut Input) -> Result<bool> {
    // The fifth byte opens a page's header or the footer, and keeps a heading "PAR1" from passing.
    Ok(matches!(input.start(), [b'P', b'A', b'R', b'1', 0x15 | 0x19, ..]))
}

fn damaged(why: impl Display) -> Error {
    refused!("the Parquet file cannot be read ({}); write or fetch it again", printable(&why.to_string()))
}

/// Runs the library's decoder, which panics on some damaged files.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    contain(|| Ok(work())).unwrap_or_else(|_| Err(damaged("its contents are damaged")))
}

/// The columns that pandas made of its index. It writes them last, where a table has them first.
fn index_columns(metadata: &FileMetadata) -> Option<Vec<String>> {
    let entry = metadata.key_value_metadata.iter().flatten().find(|entry| entry.key == "pandas")?;
    let pandas: serde_json::Value = serde_json::from_str(entry.value.as_ref()?).ok()?;
    Some(pandas["index_columns"].as_array()?.iter().filter_map(|name| Some(name.as_str()?.into())).collect())
}

fn open<'a>(input: Input<'a>, _hints: &Hints) -> Result<Vec<Sheet<'a>>> {
    let mut file = input.into_seekable()?;
    let metadata = guarded(|| read_metadata(&mut file).map_err(damaged))?;
    let schema = guarded(|| infer_schema(&metadata).map_err(damaged))?;
    let (mut fields, unreadable): (Vec<Field>, Vec<Field>) =
        schema.iter_values().cloned().partition(|field| arrow::plain_type(&field.dtype).is_some());
    let index = index_columns(&metadata).unwrap_or_default();
    fields.sort_by_key(|field| !index.iter().any(|name| name == field.name.as_str()));

    let names = fields.iter().map(|field| Cell::of_text(&field.name).to_static()).collect();
    let headings: Box<dyn Batch> = Box::new(vec![Row { line: 1, cells: names }]);
    let mut reader = GroupReader { file, fields, next_line: 2 };
    let likely_rows = metadata.num_rows;
    let slices = metadata.row_groups.into_iter().flat_map(move |group| match reader.read(&group) {
        Ok(slices) => slices.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error)],
    });
    let mut sheet = Sheet::new(None, Storage::Columns, Box::new(std::iter::once(Ok(headings)).chain(slices)));
    sheet.likely_rows = likely_rows;
    if !unreadable.is_empty() {
        let names = listed(unreadable.iter().map(|field| printable(&field.name)));
        sheet.notes.push(warning!("columns that hold no numbers, dates or text were left out: {names}"));
    }
    Ok(vec![sheet])
}

struct GroupReader {
    file: Box<dyn Seekable>,
    fields: Vec<Field>,
    next_line: usize,
}

/// One column of a row group, as the file stores it.
struct StoredColumn<'a> {
    field: &'a Field,
    metadata: &'a ColumnChunkMetadata,
    bytes: Vec<u8>,
}

impl StoredColumn<'_> {
    fn decode(self) -> Result<Column> {
        let unsupported = || damaged(format!("the column {} has an unusual type", self.field.name));
        let plain = arrow::plain_type(&self.field.dtype).ok_or_else(unsupported)?;
        let most_page_bytes = self.bytes.len();
        let pages = PageReader::new(
            Cursor::new(Buffer::from(self.bytes)),
            self.metadata,
            Vec::new(),
            most_page_bytes,
        );
        let (arrays, _) = column_iter_to_arrays(
            vec![BasicDecompressor::new(pages, Vec::new())],
            vec![&self.metadata.descriptor().descriptor.primitive_type],
            Field::new(self.field.name.clone(), plain, self.field.is_nullable),
            None,
        )
        .map_err(damaged)?;
        let whole = concatenate(&Vec::from_iter(arrays.iter().map(AsRef::as_ref))).map_err(damaged)?;
        arrow::column(whole.as_ref(), self.field).ok_or_else(unsupported)
    }
}

impl GroupReader {
    fn read(&mut self, group: &RowGroupMetadata) -> Result<Vec<Box<dyn Batch>>> {
        let height = group.num_rows();
        if height == 0 {
            return Ok(Vec::new());
        }
        let cells = height as f64 * self.fields.len() as f64;
        memory::require(3.0 * cells, "a row group of the Parquet file", "write it with smaller row groups")?;
        let mut stored = Vec::new();
        for field in &self.fields {
            let mut chunks = group.columns_under_root_iter(&field.name).into_iter().flatten();
            let metadata = chunks.next().ok_or_else(|| damaged("a column is missing"))?;
            let range = guarded(|| Ok(metadata.byte_range()))?;
            let mut bytes = Vec::new();
            self.file.seek(SeekFrom::Start(range.start)).map_err(read_failure)?;
            let length = range.end.saturating_sub(range.start);
            self.file.by_ref().take(length).read_to_end(&mut bytes).map_err(read_failure)?;
            stored.push(StoredColumn { field, metadata, bytes });
        }
        let columns: Vec<Column> = guarded(|| stored.into_par_iter().map(StoredColumn::decode).collect())?;
        let columns: Arc<[Column]> = columns.into();

        let batch_rows = BATCH_CELLS.div_ceil(columns.len().max(1));
        let mut slices: Vec<Box<dyn Batch>> = Vec::new();
        for start in (0..height).step_by(batch_rows) {
            let rows = start..height.min(start + batch_rows);
            slices.push(Box::new(Slice { columns: columns.clone(), rows, first_line: self.next_line }));
        }
        self.next_line += height;
        Ok(slices)
    }
}

/// Some rows of a row group.
struct Slice {
    columns: Arc<[Column]>,
    rows: Range<usize>,
    /// That of the group's first row.
    first_line: usize,
}

impl Batch for Slice {
    fn rows(&self) -> Box<dyn Iterator<Item = Row<'_>> + '_> {
        let rows = self.rows.clone().map(|row| Row {
            line: self.first_line + row,
            cells: self.columns.iter().map(|column| column.cell(row)).collect(),
        });
        Box::new(rows.filter(|row| row.filled().next().is_some()))
    }
}
