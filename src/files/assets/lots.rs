//! Checks that the rows under one symbol are lots of one security.

use std::collections::BTreeMap;

use super::position::{Position, Subject};
use super::vocabulary::TotalLabel;
use crate::files::cells::words::word;
use crate::note::{Note, warning};
use crate::text::listed;

/// Lots of one security are priced within this much of each other, in logarithms.
const SAME_PRICE: f64 = 0.05;

/// How far two prices are apart, in logarithms.
pub fn distance(a: f64, b: f64) -> f64 {
    (a / b).ln().abs()
}

/// Companies in different countries can share a ticker. Where rows under one symbol differ in both name and
/// price, only those priced nearest to the market's `prices` are the asset, and the others have no market data.
pub fn separate_namesakes(rows: &mut [Position], prices: &[f64], notes: &mut Vec<Note>) {
    let mut rows_of_asset: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (k, row) in rows.iter().enumerate() {
        if let (Subject::Asset(asset), Some(_)) = (row.subject, row.unit_value()) {
            rows_of_asset.entry(asset).or_default().push(k);
        }
    }
    let mut priced_apart = Vec::new();
    for (asset, own_rows) in rows_of_asset {
        let unit_value = |row: &Position| row.unit_value().unwrap_or(f64::NAN);
        let gap = |k: &usize| distance(unit_value(&rows[*k]), prices[asset]);
        let Some(nearest) = own_rows.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) else { continue };
        let nearest = rows[*nearest].clone();
        for k in own_rows {
            let row = &mut rows[k];
            let is_priced_apart = distance(unit_value(row), unit_value(&nearest)) > SAME_PRICE;
            if is_priced_apart && word(&row.name) != word(&nearest.name) {
                row.subject = Subject::Unknown(TotalLabel::No);
                row.label = format!("{} {}", row.label, row.name);
            } else if is_priced_apart && priced_apart.last() != Some(&nearest.label) {
                priced_apart.push(nearest.label.clone());
            }
        }
    }
    if !priced_apart.is_empty() {
        notes.push(warning!(
            "the lots of {} have different prices, and each is valued at its own; \
             if those are what was paid, head the column “cost”",
            listed(priced_apart)
        ));
    }
}
