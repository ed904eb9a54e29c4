//! The styles file: `asset`, then one column for each characteristic.

use std::path::Path;

use crate::error::{Result, refuse};
use crate::files::labelled::Labelled;
use crate::files::shown;
use crate::market::styles::{Characteristic, Styles};
use crate::text::listed;

const USUAL_QUANTILES: usize = 3;

pub fn read(
    path: &Path,
    assets: &[String],
    quantiles: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Styles> {
    let table = Labelled::read(path)?;
    let rows: Vec<Option<usize>> = assets.iter().map(|asset| table.row_of(asset)).collect();
    if rows.iter().all(Option::is_none) {
        refuse!(
            "{}: its first column names none of the assets ({}); it has {}",
            shown(path),
            listed(assets),
            listed(&table.labels)
        );
    }
    if rows.contains(&None) {
        notes.push(format!(
            "not in the styles file, and so in no group: {}",
            listed(assets.iter().zip(&rows).filter(|(_, row)| row.is_none()).map(|(asset, _)| asset))
        ));
    }
    let characteristic = |(column, name): (usize, &String)| {
        let cells = rows.iter().map(|row| row.map_or(Ok(f64::NAN), |row| table.number(row, column)));
        let numeric = cells.clone().filter(|cell| cell.as_ref().is_ok_and(|value| !value.is_nan())).count();
        let numbers: Result<Vec<f64>> = cells.collect();
        if let Some(fault) = numbers.as_ref().err().filter(|_| 2 * numeric > assets.len()) {
            notes.push(format!(
                "{name} is mostly numbers, but is taken as names and not cut into quantiles: {fault}"
            ));
        }
        // Whole numbers that recur are ranks, and already levels.
        let are_ranks = |numbers: &[f64]| {
            let known = || numbers.iter().filter(|value| !value.is_nan());
            let distinct =
                known().map(|value| value.to_bits()).collect::<std::collections::HashSet<_>>().len();
            known().all(|value| value.fract() == 0.0) && 2 * distinct <= known().count()
        };
        match numbers.ok().filter(|numbers| {
            numbers.iter().any(|value| !value.is_nan()) && (quantiles.is_some() || !are_ranks(numbers))
        }) {
            Some(numbers) => {
                let count = quantiles.unwrap_or(USUAL_QUANTILES);
                notes.push(format!(
                    "{name} is cut into {count} quantiles, Q1 the lowest; --quantiles sets how many"
                ));
                Characteristic::from_quantiles(name, &numbers, count)
            }
            None => Characteristic::from_labels(
                name,
                &rows
                    .iter()
                    .map(|row| row.map_or(String::new(), |row| table.text(row, column)))
                    .collect::<Vec<_>>(),
            ),
        }
    };
    Ok(Styles {
        characteristics: table
            .headings
            .iter()
            .enumerate()
            .map(characteristic)
            .filter(|one| !one.levels.is_empty())
            .collect(),
    })
}
