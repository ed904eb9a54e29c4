//! Picks the table of market data among the sheets of a file.

use super::reader::choice_note;
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::headings;
use crate::files::formats::sheet::Document;
use crate::files::hints::Hints;
use crate::files::tables::dating::Dating;
use crate::files::tables::outline::find_tables;
use crate::note::{Note, assumption};
use crate::setting::Setting;
use crate::text::{counted, excerpt, listed};

/// A table to read.
pub struct Selected {
    /// The place of its sheet in the file.
    pub sheet: usize,
    /// Its number in that sheet, counted from one.
    pub table: usize,
    /// The name of its asset, if the table names none.
    pub name: String,
}

/// One table of a workbook.
struct Candidate {
    sheet: usize,
    sheet_name: String,
    table: usize,
    title: String,
    headings: Option<Row<'static>>,
    is_dated: bool,
    rows_with_numbers: usize,
}

impl Candidate {
    /// Whether it holds the fields of one asset that only the name of its sheet can stand for.
    fn is_named_by_sheet(&self) -> bool {
        let Some(row) = &self.headings else { return false };
        let is_close =
            |cell: &Cell| headings::meaning(&cell.text()).is_some_and(|meaning| meaning.is_close());
        let names_assets = |cell: &Cell| headings::asset_rank(&cell.text()).is_some();
        let name = Cell::of_text(&self.sheet_name);
        let is_period = name.is_written_date() || name.numeric_date().is_some();
        self.table == 1 && !is_period && row.cells.iter().any(is_close) && !row.cells.iter().any(names_assets)
    }

    fn has_headings_of(&self, other: &Self) -> bool {
        self.headings.as_ref().map(|row| &row.cells) == other.headings.as_ref().map(|row| &row.cells)
    }
}

fn candidates(document: &mut Document) -> Result<Vec<Candidate>> {
    let mut candidates = Vec::new();
    for (place, sheet) in document.sheets.iter_mut().enumerate() {
        let dating = Dating::of(&sheet.sample()?);
        let sheet_name = sheet.name.clone().unwrap_or_default();
        // A sheet of prose is no reason to refuse the others.
        let tables = find_tables(sheet.first_rows(|_, _| false)?, &dating).unwrap_or_default();
        let is_alone = tables.len() == 1;
        for (number, mut table) in (1..).zip(tables) {
            let of_sheet = format!("sheet {}", excerpt(&sheet_name));
            candidates.push(Candidate {
                sheet: place,
                sheet_name: sheet_name.clone(),
                table: number,
                title: if is_alone { of_sheet } else { format!("{} in {of_sheet}", table.header.title()) },
                headings: table.header.rows.pop(),
                is_dated: dating != Dating::Undated,
                rows_with_numbers: table.rows.iter().filter(|row| row.has_numbers()).count(),
            });
        }
    }
    Ok(candidates)
}

/// The first table that is dated and not far shorter than the longest: covers and summaries are neither.
fn likeliest(candidates: &[Candidate]) -> usize {
    let are_any_dated = candidates.iter().any(|one| one.is_dated && one.rows_with_numbers > 1);
    let length = |one: &Candidate| if one.is_dated || !are_any_dated { one.rows_with_numbers } else { 0 };
    let longest = candidates.iter().map(length).max().unwrap_or(0);
    candidates
        .iter()
        .position(|one| 25 * length(one) >= longest && length(one) >= longest.min(2))
        .unwrap_or(0)
}

/// The tables to read: one, or a sheet for each asset. There are none in a file without sheets.
pub fn select(document: &mut Document, hints: &Hints, notes: &mut Vec<Note>) -> Result<Vec<Selected>> {
    let name = document.name.clone();
    let Some(first_sheet) = document.sheets.first() else { return Ok(Vec::new()) };
    let candidates = if first_sheet.name.is_some() { candidates(document)? } else { Vec::new() };
    if candidates.is_empty() {
        return Ok(vec![Selected { sheet: 0, table: hints.table.unwrap_or(1), name }]);
    }
    let number = hints.table.unwrap_or_else(|| likeliest(&candidates) + 1);
    let Some(chosen) = candidates.get(number - 1) else {
        let tables = counted(candidates.len(), "table");
        refuse!("there is no table {number}, as it holds {tables}; choose one with {}", Setting::Table);
    };

    let is_alike = |one: &&Candidate| one.is_named_by_sheet() && one.has_headings_of(chosen);
    let (alike, others): (Vec<&Candidate>, Vec<&Candidate>) = candidates.iter().partition(is_alike);
    if hints.table.is_none() && alike.len() > 1 {
        let sheets = listed(alike.iter().map(|one| &one.sheet_name));
        let left_out = listed(others.iter().map(|one| &one.title));
        let rest = if others.is_empty() { String::new() } else { format!("; left out: {left_out}") };
        notes.push(assumption!(
            "each of the sheets {sheets} is read as an asset{rest}; {} chooses one",
            Setting::Table
        ));
        let own =
            |one: &Candidate| Selected { sheet: one.sheet, table: one.table, name: one.sheet_name.clone() };
        return Ok(alike.into_iter().map(own).collect());
    }
    if candidates.len() > 1 {
        notes.push(choice_note(&Vec::from_iter(candidates.iter().map(|one| one.title.clone())), number));
    }
    Ok(vec![Selected { sheet: chosen.sheet, table: chosen.table, name }])
}
