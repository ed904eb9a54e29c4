//! The pieces that the commands' JSON shares.
//!
//! Scripts rely on the keys: add to them, and never change one. Figures are decimal and per period, but for a
//! backtest's and those in a measure's own unit, as docs/command-line.md lists. One that does not exist is null.

use serde_json::{Map, Value};

use crate::market::Period;
use crate::numeric::Matrix;
use crate::table::{Table, Values};

/// An object with a number under each name.
pub fn by_name(names: &[String], values: &[f64]) -> Value {
    names.iter().cloned().zip(values.iter().copied()).collect()
}

/// A matrix as an array of rows.
pub fn rows(matrix: &Matrix) -> Value {
    matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
}

/// A date as text, or a row's number.
pub fn period(period: Period) -> Value {
    match period {
        Period::Day(date) => date.to_string().into(),
        Period::Row(row) => row.into(),
    }
}

/// A table as an array with one object a row.
pub fn records(table: &Table) -> Value {
    (0..table.height()).map(|row| record(table, row)).collect()
}

fn record(table: &Table, row: usize) -> Value {
    let mut record = Map::new();
    for column in &table.columns {
        let cell = match &column.values {
            Values::Text(texts) | Values::Aligned(texts) => texts[row].clone().into(),
            Values::Periods(periods) => period(periods[row]),
            Values::Numbers(numbers, _) => numbers[row].into(),
        };
        record.insert(column.name.clone(), cell);
    }
    record.into()
}
