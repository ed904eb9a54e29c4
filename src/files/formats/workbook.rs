//! Spreadsheets: xlsx, xlsm, xlsb, xls and ods.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Display;
use std::io::{Cursor, Read, Seek};

use calamine::{Data, DataRef, ExcelDateTime, Reader, Sheets, Style, Xls, Xlsx};
use chrono::NaiveDate;
use zip::ZipArchive;

use super::input::{Input, Seekable};
use super::sheet::{Batch, Format, Sheet, Storage};
use crate::error::{Error, Result, contain, refuse, refused};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::stamp::{Stamp, Time};
use crate::files::hints::Hints;
use crate::files::size_limits;
use crate::realized::ticks::NANOSECONDS;
use crate::text::printable;

pub const FORMAT: Format =
    Format { name: "workbooks", endings: &["xlsx", "xlsm", "xlsb", "xls", "ods"], recognizes, open };

/// How an xls file begins.
const COMPOUND_FILE: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];

/// The unpacked size of an archive, if its members are those of a workbook.
fn workbook_size(bytes: &mut dyn Seekable) -> Option<u128> {
    let archive = ZipArchive::new(bytes).ok()?;
    let parts = ["xl/workbook.xml", "xl/workbook.bin", "content.xml"];
    let is_workbook = parts.iter().any(|part| archive.index_for_name(part).is_some());
    is_workbook.then(|| archive.decompressed_size().unwrap_or(0))
}

fn recognizes(input: &mut Input) -> Result<bool> {
    if !input.is_zip() {
        return Ok(input.start().starts_with(&COMPOUND_FILE));
    }
    let size = input.inspect(workbook_size)?;
    if size.is_some_and(|size| size > u128::from(size_limits::HELD_BYTES)) {
        refuse!("it unpacks to more than the limit of {} GiB; save it as CSV", size_limits::HELD_BYTES >> 30);
    }
    Ok(size.is_some())
}

fn damaged(why: impl Display) -> Error {
    refused!(
        "the workbook cannot be read ({}); open it in a spreadsheet, and save it as xlsx or CSV without a password",
        printable(&why.to_string())
    )
}

fn open<'a>(input: Input<'a>, _hints: &Hints) -> Result<Vec<Sheet<'a>>> {
    let bytes = input.into_bytes()?;
    // The library panics on some damaged files.
    contain(|| Ok(read_sheets(&bytes))).unwrap_or_else(|_| Err(damaged("its contents are damaged")))
}

fn read_sheets<'a>(bytes: &[u8]) -> Result<Vec<Sheet<'a>>> {
    let mut workbook = if bytes.starts_with(&COMPOUND_FILE) {
        Sheets::Xls(Xls::new(Cursor::new(bytes)).map_err(damaged)?)
    } else {
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?
    };
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_worksheet).map(|sheet| sheet.name.clone()).collect();
    let mut sheets = Vec::new();
    for name in names {
        let mut grid = Grid::default();
        if let Sheets::Xlsx(xlsx) = &mut workbook {
            grid.read_xlsx(xlsx, &name)?;
        } else {
            grid.hides_percentages = true;
            grid.read_range(&workbook.worksheet_range(&name).map_err(damaged)?)?;
        }
        sheets.push(grid.into_sheet(&name));
    }
    Ok(sheets)
}

/// The rows of a sheet that hold anything. A stray cell a million rows down costs one row.
#[derive(Default)]
struct Grid {
    rows: BTreeMap<u32, Vec<Cell<'static>>>,
    cell_count: usize,
    hides_percentages: bool,
}

impl Grid {
    fn set(&mut self, row: u32, column: u32, cell: Cell<'static>) -> Result<()> {
        if cell.is_empty() {
            return Ok(());
        }
        let column = column as usize;
        let cells = self.rows.entry(row).or_default();
        if cells.len() <= column {
            self.cell_count += column + 1 - cells.len();
            if self.cell_count > size_limits::HELD_CELLS {
                refuse!(
                    "a sheet has more cells than the limit of {}; save it as CSV",
                    size_limits::HELD_CELLS
                );
            }
            cells.resize(column + 1, Cell::Empty);
        }
        cells[column] = cell;
        Ok(())
    }

    fn read_range(&mut self, range: &calamine::Range<Data>) -> Result<()> {
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            self.set(top + row as u32, left + column as u32, cell_of(data))?;
        }
        Ok(())
    }

    fn read_xlsx<R: Read + Seek>(&mut self, workbook: &mut Xlsx<R>, name: &str) -> Result<()> {
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let percent_styles: Vec<bool> = reader.styles().iter().map(shows_percent).collect();
        let mut valueless = HashSet::new();
        while let Some((stored, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (row, column) = stored.get_position();
            if *stored.get_value() == DataRef::Empty {
                valueless.insert((row, column));
            }
            let cell = match cell_of(&stored.get_value().clone().into()) {
                Cell::Number(fraction) if percent_styles.get(style) == Some(&true) => Cell::Percent(fraction),
                other => other,
            };
            self.set(row, column, cell)?;
        }
        drop(reader);
        if valueless.is_empty() {
            return Ok(());
        }
        // A workbook that a program wrote has formulas without values, until a spreadsheet saves it.
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(formula) = reader.next_formula().map_err(damaged)? {
            let (row, column) = formula.get_position();
            if !formula.get_value().is_empty() && valueless.contains(&(row, column)) {
                self.set(row, column, Cell::Uncalculated)?;
            }
        }
        Ok(())
    }

    fn into_sheet<'a>(self, name: &str) -> Sheet<'a> {
        let indent = |cells: &Vec<Cell>| cells.iter().take_while(|cell| cell.is_empty()).count();
        let margin = self.rows.values().map(indent).min().unwrap_or(0);
        let mut rows = Vec::new();
        for (row, mut cells) in self.rows {
            cells.drain(..margin);
            rows.push(Row { line: row as usize + 1, cells });
        }
        let storage = Storage::Grid { margin, hides_percentages: self.hides_percentages };
        let batch: Box<dyn Batch> = Box::new(rows);
        Sheet::new(Some(printable(name)), storage, Box::new(std::iter::once(Ok(batch))))
    }
}

/// Whether a style shows a hundred times the number. A percent sign in quotes or after a backslash does not.
fn shows_percent(style: &Style) -> bool {
    let Some(format) = &style.number_format else { return false };
    let mut outside_quotes = format.format_code.split('"').step_by(2);
    outside_quotes.any(|part| part.replace("\\%", "").contains('%'))
}

fn cell_of(data: &Data) -> Cell<'static> {
    match data {
        Data::Empty => Cell::Empty,
        Data::Int(number) => Cell::Number(*number as f64),
        Data::Float(number) => Cell::of_number(*number),
        Data::DateTime(moment) => moment_cell(moment),
        Data::Error(error) => Cell::Error(error.to_string().into()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            Cell::of_text(text).to_static()
        }
        Data::Bool(flag) => Cell::Text(flag.to_string().into()),
    }
}

fn moment_cell(moment: &ExcelDateTime) -> Cell<'static> {
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
    let time = Time { nanoseconds: seconds * NANOSECONDS + i64::from(millisecond) * 1_000_000, offset: None };
    if moment.as_f64() < 1.0 {
        return Cell::Time(time);
    }
    match NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) {
        Some(date) => Cell::Date(Stamp { date, time }),
        None => Cell::of_number(moment.as_f64()),
    }
}
