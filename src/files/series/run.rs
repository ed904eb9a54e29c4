//! Consecutive rows of data, as chunks of numbers.

use std::collections::HashMap;
use std::sync::Arc;

use memchr::memchr_iter;

use super::chunk::{CellPlace, Chunk};
use super::plan::Plan;
use crate::error::{Error, Result, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::number::{Notation, Reading};
use crate::files::cells::plain;
use crate::files::cells::stamp::Stamp;
use crate::files::formats::records::{Lines, Record};
use crate::files::formats::sheet::Storage;
use crate::files::layouts::layout::{Block, Column, Contents, Dates};
use crate::setting::Setting;
use crate::text::counted;

/// Consecutive rows of data.
pub struct Run {
    pub first_row: Row<'static>,
    /// One for each block of the layout.
    pub chunks: Vec<Chunk>,
    /// Why a row could not be read. It matters only if the run is in the table that is wanted.
    pub fault: Option<Error>,
    /// The first cell that a workbook has beyond the table's last column.
    pub stray: Option<CellPlace>,
    assets: AssetNumbers,
}

/// Numbers the assets that the rows of a run name.
#[derive(Default)]
struct AssetNumbers {
    by_text: HashMap<String, usize>,
    texts: Vec<String>,
    names: Vec<String>,
    last: usize,
}

impl AssetNumbers {
    fn number(&mut self, cell: &Cell) -> usize {
        let text = cell.text();
        // Rows are sorted by asset, or go through the assets date by date.
        for likely in [self.last, self.last + 1] {
            if self.texts.get(likely).is_some_and(|known| *known == text) {
                self.last = likely;
                return likely;
            }
        }
        self.last = self.by_text.get(text.as_ref()).copied().unwrap_or(self.names.len());
        if self.last == self.names.len() {
            self.by_text.insert(text.to_string(), self.last);
            self.texts.push(text.into());
            self.names.push(cell.name());
        }
        self.last
    }
}

impl Run {
    /// One that starts with this row, which is still to be added.
    pub fn new(plan: &Plan, first_row: &Row) -> Box<Self> {
        let chunks = (0..plan.layout.blocks.len()).map(|block| Chunk { block, ..Chunk::default() }).collect();
        let assets = AssetNumbers::default();
        Box::new(Self { first_row: first_row.to_static(), chunks, fault: None, stray: None, assets })
    }

    /// Drops the empty chunks, and gives the others the names of their assets.
    pub fn finish(mut self: Box<Self>) -> Box<Self> {
        self.chunks.retain(|chunk| chunk.height() > 0);
        let assets: Arc<[String]> = std::mem::take(&mut self.assets.names).into();
        for chunk in &mut self.chunks {
            chunk.assets = assets.clone();
        }
        self
    }

    /// `first_stamp` is the row's date in the first block, if that is known already.
    pub fn add(&mut self, plan: &Plan, row: &Row, first_stamp: Option<Stamp>) -> Result<()> {
        self.check_width(plan, row)?;
        for (block, chunk) in plan.layout.blocks.iter().zip(&mut self.chunks) {
            let has_values = || block.columns.iter().any(|column| !row.cell(column.place).is_missing());
            let label = block.labels.map(|place| row.cell(place));
            if label.is_some_and(|label| label.is_empty() || label.is_error()) {
                if has_values() {
                    refuse!(
                        "{} names no asset; fill it in, remove the line, or choose another column with {}",
                        plan.storage.row_name(row.line),
                        Setting::AssetColumn
                    );
                }
                continue;
            }
            let known_stamp = if chunk.block == 0 { first_stamp } else { None };
            match known_stamp.or_else(|| stamp(plan, block, row)) {
                Some(stamp) => chunk.stamps.push(stamp),
                None if matches!(block.dates, Dates::Absent) => {}
                // An asset with its own dates may end before the others.
                None if plan.layout.blocks.len() > 1 && !has_values() => continue,
                None => return Err(date_fault(plan, block, row)),
            }
            chunk.lines.push(row.line);
            if let Some(label) = label {
                chunk.asset_of_row.push(self.assets.number(label));
            }
            add_values(plan, block, row, chunk)?;
        }
        Ok(())
    }

    /// As [`Self::add`], but quicker, for a line that has plain numbers after its `leading` cells. False, with
    /// nothing added, if it has anything else or is in any way unusual.
    pub fn add_plain(&mut self, plan: &Plan, lines: Lines, record: &Record, leading: usize) -> bool {
        let ([block], [chunk]) = (&plan.layout.blocks[..], &mut self.chunks[..]) else { return false };
        let Some(end) = memchr_iter(lines.separator, record.text.as_bytes()).nth(leading - 1) else {
            return false;
        };
        let row = lines.row(&Record { text: &record.text[..end], ..*record }, leading);
        let stamp = stamp(plan, block, &row);
        let label = block.labels.map(|place| row.cell(place));
        let is_usual = row.cells.len() == leading
            && (stamp.is_some() || matches!(block.dates, Dates::Absent))
            && !label.is_some_and(|label| label.is_empty() || label.is_error());
        if !is_usual || self.fault.is_some() || chunk.notations.first_unsigned.is_none() {
            return false;
        }
        let before = chunk.values.len();
        let is_read = plain::read(
            &record.onward[end + 1..],
            record.text.len() - end - 1,
            lines.separator,
            &mut chunk.values,
        );
        let added = &chunk.values[before..];
        if !is_read || added.len() != block.columns.len() || added.iter().all(|value| value.is_nan()) {
            chunk.values.truncate(before);
            return false;
        }
        chunk.stamps.extend(stamp);
        chunk.lines.push(record.line);
        if let Some(label) = label {
            chunk.asset_of_row.push(self.assets.number(label));
        }
        true
    }

    /// A line of text must reach the last column and hold nothing beyond it, or its values could be in the
    /// wrong ones.
    fn check_width(&mut self, plan: &Plan, row: &Row) -> Result<()> {
        if row.cells.len() == plan.width {
            return Ok(());
        }
        let is_too_wide = row.width() > plan.width;
        if !matches!(plan.storage, Storage::Delimited { .. }) {
            if is_too_wide {
                self.stray.get_or_insert(CellPlace { line: row.line, column: row.width() - 1 });
            }
            return Ok(());
        }
        // Assets with their own dates may have ended, and left no separators either.
        let ends_before = |block: &Block| match block.dates {
            Dates::Column { dates, .. } => {
                row.cells.len() <= dates.place && dates.place <= row.cells.len() + 1
            }
            Dates::Absent | Dates::Parts { .. } | Dates::Heading(_) => false,
        };
        let is_cut_short = row.cells.len() < plan.width && !plan.layout.blocks.iter().any(ends_before);
        if is_too_wide || is_cut_short {
            refuse!(
                "line {} has {} where the table has {}; look for a lost or stray separator, or a line cut short",
                row.line,
                counted(row.cells.len(), "field"),
                plan.width
            );
        }
        Ok(())
    }
}

/// The date and time that a row has in a block.
pub fn stamp(plan: &Plan, block: &Block, row: &Row) -> Option<Stamp> {
    let (stamp, times) = match &block.dates {
        Dates::Absent => return None,
        Dates::Column { dates, times } => (dates.stamp(row, plan.order)?, *times),
        Dates::Parts { parts, times } => (parts.stamp(row)?, *times),
        Dates::Heading(cell) => (cell.numeric_date().or_else(|| cell.written_date(plan.order))?, None),
    };
    match times {
        Some(place) => Some(Stamp { time: row.cell(place).time()?, ..stamp }),
        None => Some(stamp),
    }
}

fn date_fault(plan: &Plan, block: &Block, row: &Row) -> Error {
    let written = match &block.dates {
        Dates::Heading(cell) => cell.excerpt(),
        Dates::Column { dates, times: None } if !row.cell(dates.place).is_empty() => {
            row.cell(dates.place).excerpt()
        }
        Dates::Absent | Dates::Column { .. } | Dates::Parts { .. } => row.excerpt(),
    };
    let fault = refused!(
        "the date or time in {written} is not written as the others are; correct it, or see {}",
        Setting::DateOrder
    );
    fault.at(plan.storage.row_name(row.line))
}

fn add_values(plan: &Plan, block: &Block, row: &Row, chunk: &mut Chunk) -> Result<()> {
    let notations = &mut chunk.notations;
    chunk.values.reserve(block.columns.len());
    for column in &block.columns {
        let value = match row.cell(column.place).number(plan.decimal) {
            Reading::Number { value, notation: Notation::PercentSign } => {
                notations.has_percent_signs = true;
                value
            }
            Reading::Number { value, notation } => {
                notations.has_percent_formats |= notation == Notation::PercentFormat;
                if notations.first_unsigned.is_none() && value != 0.0 {
                    notations.first_unsigned = Some(CellPlace { line: row.line, column: column.place });
                }
                value
            }
            Reading::Missing => f64::NAN,
            Reading::Unreadable => unreadable(plan, block, row, column)?,
        };
        chunk.values.push(value);
    }
    Ok(())
}

/// Refuses a cell that is no number, unless it is the letter by which CRSP says why a return is missing.
#[cold]
fn unreadable(plan: &Plan, block: &Block, row: &Row, column: &Column) -> Result<f64> {
    let cell = row.cell(column.place);
    if plan.layout.contents == Contents::Returns && matches!(cell.text().as_bytes(), [b'A'..=b'Z']) {
        return Ok(f64::NAN);
    }
    let asset = block.labels.map_or_else(|| column.asset.clone(), |place| row.cell(place).name());
    refuse!("{} ({asset}): {}", plan.storage.cell_name(row.line, column.place), cell.complaint())
}
