//! The first rows of a file as text, from which a user can settle what the reader could not.

use std::path::Path;

use super::cells::cell::{Cell, Row};
use super::formats::containers::{self, Next};
use super::formats::sheet::Document;
use super::hints::Hints;
use super::series::selection;
use crate::error::{Result, refused};

/// No screen shows more columns.
const MOST_COLUMNS: usize = 50;

/// The top of a sheet, cut into cells but not interpreted.
#[derive(Clone, Debug)]
pub struct Preview {
    /// The name of the file, and of the sheet in a workbook.
    pub title: String,
    /// The rows that are not blank, titles and headings included.
    pub rows: Vec<PreviewRow>,
}

/// One row of a [`Preview`].
#[derive(Clone, Debug)]
pub struct PreviewRow {
    /// Its line in the file, counted from one.
    pub line: usize,
    /// Safe to print.
    pub cells: Vec<String>,
}

impl Preview {
    /// The first `rows` of the sheet that would be read at `path`; for a folder or an archive, of its first
    /// file. It succeeds whenever the file's format can be opened, however unclear the table is.
    pub fn of(path: &Path, hints: &Hints, rows: usize) -> Result<Self> {
        let mut preview = None;
        containers::visit(path, hints, &mut |document| {
            preview = Self::of_document(document, hints, rows)?;
            Ok(if preview.is_some() { Next::Stop } else { Next::Continue })
        })?;
        preview.ok_or_else(|| refused!("it is empty; check the export that made it"))
    }

    fn of_document(mut document: Document, hints: &Hints, rows: usize) -> Result<Option<Self>> {
        let selected = selection::select(&mut document, hints, &mut Vec::new()).unwrap_or_default();
        let place = selected.first().map_or(0, |table| table.sheet);
        let Some(sheet) = document.sheets.get_mut(place) else { return Ok(None) };
        let shown = |row: &Row| PreviewRow {
            line: row.line,
            cells: row.cells.iter().take(MOST_COLUMNS).map(Cell::name).collect(),
        };
        let rows = sheet.first_rows(|count, _| count >= rows)?.iter().map(shown).collect();
        let title = match &sheet.name {
            Some(name) => format!("{}, sheet {name}", document.name),
            None => document.name,
        };
        Ok(Some(Self { title, rows }))
    }
}
