//! Streams the rows of one table, and accounts for every row around them.

use super::chunk::{CellPlace, Chunk};
use super::parser::{self, Stretch};
use super::plan::Plan;
use super::run::Run;
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::formats::sheet::Sheet;
use crate::files::tables::dating::Dating;
use crate::files::tables::outline::Outline;
use crate::files::tables::stream::parse_batches;
use crate::note::{Note, assumption, information, warning};
use crate::setting::Setting;
use crate::text::{counted, listed};

/// Takes the chunks of a table, in order.
pub type Sink<'a> = &'a mut dyn FnMut(Chunk) -> Result<()>;

struct Reader<'a> {
    plan: &'a Plan,
    outline: Outline,
    /// The first row within the table that held no data and was passed over, and how many there were.
    first_empty_row: Option<Row<'static>>,
    empty_rows: usize,
    stray: Option<CellPlace>,
}

impl Reader<'_> {
    fn take(&mut self, run: Run, sink: Sink) -> Result<()> {
        let wanted = self.plan.table;
        if (wanted - 1..=wanted).contains(&self.outline.table_number()) {
            self.refuse_damaged_rows()?;
        }
        let interruptions = self.outline.enter(&self.plan.dating, &run.first_row);
        if self.outline.table_number() != wanted {
            return Ok(());
        }
        for row in interruptions {
            self.pass_over(row)?;
        }
        if let Some(fault) = run.fault {
            return Err(fault);
        }
        self.stray = self.stray.or(run.stray);
        for chunk in run.chunks {
            sink(chunk)?;
        }
        Ok(())
    }

    /// A row with numbers but no readable date is damaged, and must not pass for a title or a footer.
    fn refuse_damaged_rows(&self) -> Result<()> {
        let Some(dates) = self.plan.dating.column() else { return Ok(()) };
        for row in &self.outline.between {
            let numbers = row.cells.iter().filter(|cell| cell.is_number()).count();
            let date = row.cell(dates);
            let starts_as_date = date.text().starts_with(|c: char| c.is_ascii_digit());
            // Summaries have rows such as "25%" for a quartile.
            let is_quantile = date.text().ends_with('%');
            if starts_as_date && !is_quantile && numbers > 0 && 2 * numbers >= row.filled().count() {
                let place = self.plan.storage.row_name(row.line);
                refuse!("{place}: {} is not a date; correct or remove the line", date.excerpt());
            }
        }
        Ok(())
    }

    /// Lets a row within the table go if it is a remark, a repeated heading or a vendor's error.
    fn pass_over(&mut self, row: Row<'static>) -> Result<()> {
        let is_repeated = self.outline.headers.last().is_some_and(|header| header.is_repeated_by(&row));
        if is_repeated || row.starts_with_hash() {
            return Ok(());
        }
        let is_asset = matches!(self.plan.dating, Dating::Across { .. });
        let is_failed = row.cells.iter().any(Cell::is_error) || row.cells.iter().all(Cell::is_missing);
        let is_beside = row.cells.iter().take(self.plan.width).all(Cell::is_empty);
        if !is_asset && !is_beside && (row.has_numbers() || !is_failed) {
            let place = self.plan.storage.row_name(row.line);
            refuse!("{place}: {} is not a row of the table; correct or remove the line", row.excerpt());
        }
        self.empty_rows += 1;
        self.first_empty_row.get_or_insert(row);
        Ok(())
    }

    fn notes(&self) -> Vec<Note> {
        let storage = self.plan.storage;
        let mut notes = self.plan.layout.notes.clone();
        if let Some(row) = &self.first_empty_row {
            let count = counted(self.empty_rows, "row");
            notes.push(warning!(
                "{count} without data left out, first {}: {}",
                storage.row_name(row.line),
                row.excerpt()
            ));
        }
        if let Some(CellPlace { line, column }) = self.stray {
            notes.push(warning!(
                "cells beside the table were left out, first {}",
                storage.cell_name(line, column)
            ));
        }
        if self.outline.table_number() == self.plan.table {
            notes.extend(self.footer_note());
        }
        notes
    }

    fn footer_note(&self) -> Option<Note> {
        let footer = &self.outline.between;
        let place = |row: &Row| self.plan.storage.row_name(row.line);
        if let Some(dates) = self.plan.dating.column()
            && let Some(row) = footer.iter().find(|row| row.cell(dates).is_missing() && row.has_numbers())
        {
            return Some(warning!(
                "{} has numbers but no date, and was left out: {}",
                place(row),
                row.excerpt()
            ));
        }
        let first = footer.first()?;
        Some(information!("the footer from {} on was left out: {}", place(first), first.excerpt()))
    }
}

/// Says which of several tables was read. `chosen` counts from one.
pub fn choice_note(titles: &[String], chosen: usize) -> Note {
    let others = (1..).zip(titles).filter(|(number, _)| *number != chosen);
    assumption!(
        "table {chosen} of {}, {}, was read; {} chooses among {}",
        titles.len(),
        titles[chosen - 1],
        Setting::Table,
        listed(others.map(|(number, title)| format!("{number} {title}")))
    )
}

/// Hands the rows of the planned table to `sink`. Returns notes on how it was read.
pub fn read(sheet: &mut Sheet, plan: &Plan, sink: Sink) -> Result<Vec<Note>> {
    let mut reader =
        Reader { plan, outline: Outline::default(), first_empty_row: None, empty_rows: 0, stray: None };
    let take = |stretches: Vec<Stretch>| {
        for stretch in stretches {
            match stretch {
                Stretch::Other(row) => reader.outline.pass(row)?,
                Stretch::Data(run) => reader.take(*run, sink)?,
            }
        }
        Ok(())
    };
    parse_batches(sheet, |batch| parser::parse(plan, batch), take)?;
    if reader.outline.table_number() == plan.table {
        reader.refuse_damaged_rows()?;
    }

    let mut notes = reader.notes();
    // The tables of a workbook are numbered across its sheets, which `selection` has done.
    if reader.outline.table_number() > 1 && sheet.name.is_none() {
        let titles: Vec<String> = reader.outline.headers.iter().map(|header| header.title()).collect();
        notes.push(choice_note(&titles, plan.table));
    }
    notes.append(&mut sheet.notes);
    Ok(notes)
}
