//! The file of expected returns.

use std::path::Path;

use super::symbols::{Symbols, Target};
use super::table::{AssetTable, read_tables};
use crate::error::{Result, refuse};
use crate::files::cells::cell::Cell;
use crate::files::cells::words::{is_among, word};
use crate::files::hints::Hints;
use crate::files::paths::shown;
use crate::note::Note;

const HEADINGS: &str = "mean return expectedreturn mu";

/// Reads one number for each of the assets. Those that do not show as percentages are in this `unit`.
pub fn read_means(
    path: &Path,
    assets: &[String],
    unit: f64,
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Result<Vec<f64>> {
    let symbols = Symbols::new(assets, &hints.aliases)?;
    let tables = read_tables(path, hints, notes)?;
    let matches = |table: &&AssetTable| table.matches_in(table.label_columns(&symbols)[0], &symbols);
    let Some(table) = tables.iter().rev().max_by_key(matches) else {
        refuse!("{}: it holds no table with headings and rows; give each asset a row", shown(path));
    };
    means_of(table, &symbols, unit, hints, notes).map_err(|error| error.at(shown(path)))
}

fn means_of(
    table: &AssetTable,
    symbols: &Symbols,
    unit: f64,
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Result<Vec<f64>> {
    let label_columns = table.label_columns(symbols);
    let others = || (0..table.headings.len()).filter(|place| !label_columns.contains(place));
    let headed = others().find(|&place| is_among(&word(&table.headings[place]), HEADINGS));
    let is_numbers =
        |&place: &usize| !table.headings[place].is_empty() && table.cells(place).any(Cell::is_number);
    let Some(place) = headed.or_else(|| others().find(is_numbers)) else {
        refuse!("it has no column of numbers; add one called mean");
    };
    let decimal = table.decimal(&[place], hints)?;

    let assets = symbols.assets();
    let mut means: Vec<Option<f64>> = vec![None; assets.len()];
    let targets = symbols.match_rows(&table.labels(&label_columns), notes);
    for (row, target) in table.rows.iter().zip(targets) {
        let Some(Target::Asset(asset)) = target else { continue };
        table.check_width(row)?;
        if means[asset].is_some() {
            refuse!(
                "{}: {} comes twice; keep one row for each asset",
                table.storage.row_name(row.line),
                assets[asset]
            );
        }
        let reading = table.number(row, place, decimal)?;
        let scale = if reading.is_percentage() { 1.0 } else { unit };
        means[asset] = reading.as_meant().map(|mean| scale * mean);
    }
    if let Some(asset) = means.iter().position(Option::is_none) {
        refuse!("it gives no mean for {}; add one", assets[asset]);
    }
    Ok(means.into_iter().flatten().collect())
}
