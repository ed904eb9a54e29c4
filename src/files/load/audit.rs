//! Refuses market data that cannot be true. What is only suspect is left to `suspicions`.

use std::ops::Range;

use super::observed::Observed;
use super::selection::Selection;
use crate::error::{Result, refuse};
use crate::market::{Market, Panel};
use crate::note::{Note, warning};
use crate::numeric::{stats, symmetric};
use crate::setting::Setting;
use crate::text::percent;

/// Realized variances outside these multiples of the squared returns are in other units.
const SAME_UNITS: Range<f64> = 0.01..100.0;
/// With fewer periods, the two can be that far apart by chance.
const TELLING_PERIODS: usize = 20;
/// Realized variances that hold less of the returns' variance than this leave out the night.
const WHOLE_DAY: f64 = 0.8;

/// A panel whose values must lie in some range.
struct Bounded<'a> {
    panel: &'a Option<Panel>,
    what: &'a str,
    /// The column of each chosen asset.
    columns: &'a [usize],
    /// The least value that is possible.
    least: f64,
}

/// Refuses prices of zero or less, negative variances, and covariances that are missing beside their variances.
pub fn refuse_impossible(observed: &Observed, rows: Range<usize>, assets: &[usize]) -> Result<()> {
    let diagonal: Vec<usize> = assets.iter().map(|&asset| observed.pair_column(asset, asset)).collect();
    let least_price = 0.0_f64.next_up();
    for Bounded { panel, what, columns, least } in [
        Bounded { panel: &observed.closes, what: "price", columns: assets, least: least_price },
        Bounded { panel: &observed.adjusted, what: "price", columns: assets, least: least_price },
        Bounded { panel: &observed.variances, what: "variance", columns: assets, least: 0.0 },
        Bounded { panel: &observed.covariances, what: "variance", columns: &diagonal, least: 0.0 },
    ] {
        let Some(panel) = panel else { continue };
        for row in rows.clone() {
            let values = panel.row(row);
            if let Some(k) = columns.iter().position(|&column| values[column] < least) {
                let name = &observed.assets[assets[k]];
                refuse!(
                    "{name} has a {what} of {} on {}; correct it, leave the cell empty, or use {}",
                    values[columns[k]],
                    observed.periods[row],
                    Setting::Exclude.set_to(name)
                );
            }
        }
    }
    refuse_partial_matrices(observed, rows, assets)
}

fn refuse_partial_matrices(observed: &Observed, rows: Range<usize>, assets: &[usize]) -> Result<()> {
    // Those that were measured here are whole.
    let (Some(covariances), None) = (&observed.covariances, observed.samples_per_day) else { return Ok(()) };
    for row in rows {
        let is_known =
            |i: usize, j: usize| !covariances.row(row)[observed.pair_column(assets[i], assets[j])].is_nan();
        let is_hole = |&(i, j): &(usize, usize)| !is_known(i, j) && is_known(i, i) && is_known(j, j);
        if let Some((i, j)) = symmetric::pairs(assets.len()).find(is_hole) {
            refuse!(
                "the covariance of {} and {} is missing on {}; fill it in, or remove the row",
                observed.assets[assets[i]],
                observed.assets[assets[j]],
                observed.periods[row]
            );
        }
    }
    Ok(())
}

/// Refuses realized variances in other units than the returns, and warns if they miss the night.
pub fn compare_with_returns(market: &Market, selection: &Selection) -> Result<Option<Note>> {
    let (Some(returns), Some(variances), None) = (&market.returns, &market.variances, &market.overnight)
    else {
        return Ok(None);
    };
    let ratio = |asset: usize| {
        let realized = stats::mean(variances.column(asset).filter(|value| !value.is_nan()));
        let squared =
            stats::mean(returns.column(asset).filter(|value| !value.is_nan()).map(|value| value * value));
        realized / squared
    };
    let covered = stats::median((0..market.assets.len()).map(ratio));
    if !SAME_UNITS.contains(&covered) && market.periods.len() > TELLING_PERIODS {
        refuse!(
            "the realized variances are {covered:.1e} times the squared returns, so the two are in different units; \
             put both in decimal or both in percent"
        );
    }
    if covered < WHOLE_DAY && selection.overnight != Some(false) {
        return Ok(Some(warning!(
            "the realized measures hold only {} of the returns' variance; without opening prices the night is \
             unknown, so realized models forecast the trading day alone",
            percent((100.0 * covered).round() / 100.0)
        )));
    }
    Ok(None)
}
