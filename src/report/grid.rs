//! A table as the page shows it: each cell written out, with its class in the style sheet and perhaps a bar.

use chrono::NaiveDate;
use serde::Serialize;

use crate::study::views::figures::HELD;
use crate::table::{Column, Table, Values};
use crate::text::grouped;

#[derive(Clone, Serialize)]
struct Cell {
    text: String,
    /// The length of its bar, in percent of the longest.
    bar: Option<u8>,
    /// Its classes in the style sheet.
    class: &'static str,
}

/// A table with its cells written out.
#[derive(Clone, Serialize)]
pub struct Grid {
    headings: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
}

fn cell(column: &Column, row: usize) -> Cell {
    let text = column.shown(row);
    if column.is_numeric() {
        return Cell { text: grouped(&text), bar: None, class: "number" };
    }
    let class = if text.starts_with("  ") {
        "detail"
    } else if text.parse::<NaiveDate>().is_ok() {
        "date"
    } else {
        "text"
    };
    Cell { text, bar: None, class }
}

impl Grid {
    /// The table without bars.
    pub fn of(table: &Table) -> Self {
        let headings = table.columns.iter().map(|column| {
            let class = if column.is_numeric() { "number" } else { "text" };
            Cell { text: column.name.clone(), bar: None, class }
        });
        let rows =
            (0..table.height()).map(|row| table.columns.iter().map(|column| cell(column, row)).collect());
        Self { headings: headings.collect(), rows: rows.collect() }
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// Keeps the first `rows`.
    pub fn truncate(&mut self, rows: usize) {
        self.rows.truncate(rows);
    }

    /// Gives every number a bar, all on one scale.
    pub fn add_bars(&mut self, table: &Table) {
        let mut longest = f64::MIN_POSITIVE;
        for column in &table.columns {
            if let Values::Numbers(numbers, _) = &column.values {
                longest = numbers.iter().map(|number| number.abs()).fold(longest, f64::max);
            }
        }
        for (place, column) in table.columns.iter().enumerate() {
            let Values::Numbers(numbers, _) = &column.values else { continue };
            let positive = if column.name.starts_with(HELD) { "barred held" } else { "barred proposed" };
            self.headings[place].class = "over-bars";
            for (row, number) in self.rows.iter_mut().zip(numbers) {
                row[place].bar = Some((100.0 * number.abs() / longest).round() as u8);
                row[place].class = if *number < 0.0 { "barred negative" } else { positive };
            }
        }
    }
}
