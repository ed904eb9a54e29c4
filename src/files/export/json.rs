//! Tables as JSON: an array with one object a row.

use std::collections::HashSet;
use std::io::{Error, Result, Write};

use crate::market::Period;
use crate::table::{Table, Values};

/// Each column's name as a key, with its colon. A reader would keep only one of two alike, so those are refused.
fn keys(table: &Table) -> Result<Vec<String>> {
    let mut seen = HashSet::new();
    let mut keys = Vec::new();
    for column in &table.columns {
        if !seen.insert(&column.name) {
            return Err(Error::other(format!("two columns are called {}, so use CSV", column.name)));
        }
        keys.push(serde_json::to_string(&column.name)? + ":");
    }
    Ok(keys)
}

/// Writes a table's rows as objects, which follow `rows_before` others in their array. An empty cell is null.
pub fn write_rows(out: &mut dyn Write, table: &Table, rows_before: usize) -> Result<()> {
    let keys = keys(table)?;
    for row in 0..table.height() {
        out.write_all(if rows_before + row == 0 { b"\n" } else { b",\n" })?;
        for (place, column) in table.columns.iter().enumerate() {
            out.write_all(if place == 0 { b"{" } else { b"," })?;
            out.write_all(keys[place].as_bytes())?;
            match &column.values {
                Values::Text(texts) | Values::Aligned(texts) => {
                    serde_json::to_writer(&mut *out, &texts[row])?;
                }
                Values::Numbers(numbers, _) => serde_json::to_writer(&mut *out, &numbers[row])?,
                Values::Periods(periods) => match periods[row] {
                    Period::Day(date) => write!(out, "\"{date}\"")?,
                    Period::Row(number) => write!(out, "{number}")?,
                },
            }
        }
        out.write_all(b"}")?;
    }
    Ok(())
}
