//! Tells the totals of a table from its positions, and checks the one against the other.

use super::position::{Position, Subject};
use super::vocabulary::{self, TotalLabel};
use crate::note::{Note, information, warning};
use crate::text::{listed, percent, trimmed};

/// A file rounds each row, so a total may be off by this share of itself.
const ROUNDING: f64 = 1e-3;

/// A table's positions without its totals.
pub struct Checked {
    pub positions: Vec<Position>,
    /// Whether some total agrees with the sum of all the positions.
    pub is_confirmed: bool,
}

struct Total {
    row: Position,
    /// Whether it is the sum of some or all of the rows.
    is_borne_out: bool,
}

/// Whether a total is the sum of the rows just above it, from any one of them on.
pub fn closes_a_section(total: f64, sizes_above: &[f64]) -> bool {
    let mut sum = 0.0;
    for size in sizes_above.iter().rev() {
        sum += size;
        if agree(total, sum) {
            return true;
        }
    }
    false
}

fn agree(total: f64, sum: f64) -> bool {
    (total - sum).abs() <= ROUNDING * total.abs()
}

/// Takes the totals out of `rows`. A row with a doubtful label counts as a total only if it is a sum of others.
pub fn remove_totals(rows: Vec<Position>, notes: &mut Vec<Note>) -> Checked {
    let has_values = rows.iter().any(|row| row.value.is_some());
    let has_weights = rows.iter().any(|row| row.weight.is_some());
    let size = |row: &Position| {
        let by_price = || Some(row.quantity? * row.price?);
        let size = if has_values { row.value.or_else(by_price) } else { row.weight.or(row.quantity) };
        size.unwrap_or(0.0)
    };
    let label = |row: &Position| match row.subject {
        Subject::Unknown(label) => label,
        Subject::Asset(_) | Subject::Cash => TotalLabel::No,
    };
    let plain_sum: f64 = rows.iter().filter(|row| label(row) == TotalLabel::No).map(size).sum();

    let mut positions: Vec<Position> = Vec::new();
    let mut sizes = Vec::new();
    let mut totals = Vec::new();
    for mut row in rows {
        let is_borne_out = || closes_a_section(size(&row), &sizes) || agree(size(&row), plain_sum);
        match label(&row) {
            TotalLabel::Surely | TotalLabel::Perhaps if is_borne_out() => {
                totals.push(Total { row, is_borne_out: true });
            }
            TotalLabel::Surely => totals.push(Total { row, is_borne_out: false }),
            TotalLabel::No | TotalLabel::Perhaps => {
                // "Total cash" that sums up no rows is the cash itself.
                if label(&row) == TotalLabel::Perhaps && vocabulary::names_cash(&row.label) {
                    row.subject = Subject::Cash;
                }
                sizes.push(size(&row));
                positions.push(row);
            }
        }
    }

    let sum: f64 = sizes.iter().sum();
    let shown = |size: f64| if !has_values && has_weights { percent(size) } else { trimmed(size, 2) };
    for Total { row: total, is_borne_out } in &totals {
        if !is_borne_out && size(total) != 0.0 && !agree(size(total), sum) {
            notes.push(warning!(
                "the file's own total ({}) is {}, but its rows add up to {}; look for a row that is missing or hidden",
                total.label,
                shown(size(total)),
                shown(sum)
            ));
        }
    }
    let doubtful: Vec<&String> = totals
        .iter()
        .filter(|total| label(&total.row) == TotalLabel::Perhaps)
        .map(|total| &total.row.label)
        .collect();
    if !doubtful.is_empty() {
        notes.push(information!("taken as totals, being the sums of other rows: {}", listed(doubtful)));
    }
    let is_confirmed = has_values && totals.iter().any(|total| agree(size(&total.row), sum));
    Checked { positions, is_confirmed }
}
