//! Tables as a workbook of one sheet. Names are text cells, so that none becomes a formula, a number or a date.

use chrono::{Datelike, NaiveDate};
use rust_xlsxwriter::{ExcelDateTime, Format as CellFormat, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use crate::error::{Error, Result, refuse, refused};
use crate::market::Period;
use crate::table::{Column, Format, Table, Values};

const MOST_ROWS: usize = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;
/// A workbook is put together in memory, at about a hundred bytes a cell.
const MOST_CELLS: usize = 5_000_000;

fn failure(error: XlsxError) -> Error {
    refused!("a workbook cannot hold this table ({error}); write .csv or .parquet")
}

/// Shows a number as the screen does. The cell keeps all of its digits.
fn cell_format(format: Format) -> CellFormat {
    let pattern = match format {
        Format::Percent(decimals) => format!("{:.decimals$}%", 0.0),
        Format::Fixed(decimals) => format!("{:.decimals$}", 0.0),
        Format::Money(decimals) => format!("#,##{:.decimals$}", 0.0),
        Format::Significant => return CellFormat::new(),
    };
    CellFormat::new().set_num_format(pattern)
}

/// The number and the format behind a figure such as "12.5%", so that a sheet can compute with it.
fn written_number(text: &str) -> Option<(f64, Format)> {
    let digits = text.strip_suffix('%').unwrap_or(text);
    let number = digits.replace(',', "").parse::<f64>().ok().filter(|number| number.is_finite())?;
    let decimals = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    Some(if text.ends_with('%') {
        (number / 100.0, Format::Percent(decimals))
    } else if digits.contains(',') {
        (number, Format::Money(decimals))
    } else if digits.contains('e') {
        (number, Format::Significant)
    } else {
        (number, Format::Fixed(decimals))
    })
}

/// Wide enough for the heading and the cells, in characters; a spreadsheet hides a number that does not fit.
fn width(column: &Column) -> f64 {
    const NARROWEST: usize = 10;
    const WIDEST: usize = 50;
    const ROWS_MEASURED: usize = 500;
    let cells = (0..column.len().min(ROWS_MEASURED)).map(|row| column.shown(row).width());
    let widest = cells.fold(column.name.width(), usize::max);
    (widest.clamp(NARROWEST, WIDEST) + 2) as f64
}

/// `None` before 1900, where a spreadsheet has no dates.
fn excel_date(date: NaiveDate) -> Option<ExcelDateTime> {
    ExcelDateTime::from_ymd(u16::try_from(date.year()).ok()?, date.month() as u8, date.day() as u8).ok()
}

/// A sheet that is being filled.
#[derive(Default)]
pub struct Sheet {
    cells: Worksheet,
}

impl Sheet {
    /// Adds a table's rows below `rows_before` others, and its headings above the first.
    pub fn append(&mut self, table: &Table, rows_before: usize) -> Result<()> {
        let rows = 1 + rows_before + table.height();
        let columns = table.columns.len();
        if rows > MOST_ROWS || columns > MOST_COLUMNS || rows * columns > MOST_CELLS {
            refuse!("{rows} rows of {columns} columns are too many for a workbook; write .csv or .parquet");
        }
        for (place, column) in (0..).zip(&table.columns) {
            if rows_before == 0 {
                self.write_heading(column, place).map_err(failure)?;
            }
            self.write_cells(&column.values, 1 + rows_before as u32, place).map_err(failure)?;
        }
        Ok(())
    }

    fn write_heading(&mut self, column: &Column, place: u16) -> std::result::Result<(), XlsxError> {
        self.cells.write_string_with_format(0, place, &column.name, &CellFormat::new().set_bold())?;
        self.cells.set_column_width(place, width(column))?;
        Ok(())
    }

    fn write_cells(&mut self, values: &Values, top: u32, place: u16) -> std::result::Result<(), XlsxError> {
        match values {
            Values::Aligned(texts) => {
                for (row, text) in (top..).zip(texts) {
                    match written_number(text) {
                        Some((number, format)) => {
                            self.cells.write_number_with_format(row, place, number, &cell_format(format))?
                        }
                        None => self.cells.write_string(row, place, text)?,
                    };
                }
            }
            Values::Text(texts) => {
                for (row, text) in (top..).zip(texts) {
                    self.cells.write_string(row, place, text)?;
                }
            }
            Values::Numbers(numbers, format) => {
                let format = cell_format(*format);
                for (row, &number) in (top..).zip(numbers).filter(|(_, number)| number.is_finite()) {
                    self.cells.write_number_with_format(row, place, number, &format)?;
                }
            }
            Values::Periods(periods) => {
                let format = CellFormat::new().set_num_format("yyyy-mm-dd");
                for (row, period) in (top..).zip(periods) {
                    match *period {
                        Period::Row(number) => self.cells.write_number(row, place, number as f64)?,
                        Period::Day(day) => match excel_date(day) {
                            Some(date) => self.cells.write_datetime_with_format(row, place, date, &format)?,
                            None => self.cells.write_string(row, place, day.to_string())?,
                        },
                    };
                }
            }
        }
        Ok(())
    }

    /// The bytes of the workbook.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.cells.set_freeze_panes(1, 1).map_err(failure)?;
        let mut workbook = Workbook::new();
        workbook.push_worksheet(self.cells);
        workbook.save_to_buffer().map_err(failure)
    }
}
