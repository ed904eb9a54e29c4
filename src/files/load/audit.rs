//! Looks for dirt in market data. What cannot be true is an error; what is only suspect is a note.

use std::ops::Range;

use chrono::Weekday;
use rayon::prelude::*;

use super::Observed;
use crate::error::{Result, refuse};
use crate::market::{Market, Panel, Period, calendar};
use crate::numeric::linalg::Cholesky;
use crate::numeric::{Matrix, stats, symmetric};
use crate::text::{listed, percent};

const STALE_PERIODS: usize = 5;
/// A price that rises or falls by more than this factor in one period may be a slip.
const EXTREME: f64 = 2.5;
const SPLITS: [f64; 10] = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0];

pub fn refuse_impossible(observed: &Observed, rows: Range<usize>, assets: &[usize]) -> Result<()> {
    let size = observed.assets.len();
    let check = |panel: &Option<Panel>,
                 what: &str,
                 column: &dyn Fn(usize) -> usize,
                 impossible: fn(f64) -> bool| {
        for (row, values) in panel.iter().flat_map(|panel| rows.clone().map(|row| (row, panel.row(row)))) {
            if let Some(&asset) = assets.iter().find(|&&asset| impossible(values[column(asset)])) {
                let (name, value) = (&observed.assets[asset], values[column(asset)]);
                refuse!(
                    "{name} has a {what} of {value} on {}; correct it, leave the cell empty, or use --exclude {name}",
                    observed.periods[row]
                );
            }
        }
        Ok(())
    };
    check(&observed.closes, "price", &|asset| asset, |price| price <= 0.0)?;
    check(&observed.adjusted, "price", &|asset| asset, |price| price <= 0.0)?;
    check(&observed.variances, "variance", &|asset| asset, |variance| variance < 0.0)?;
    check(
        &observed.covariances,
        "variance",
        &|asset| symmetric::packed_index(size, asset, asset),
        |variance| variance < 0.0,
    )?;
    let Some(covariances) = observed.covariances.as_ref().filter(|_| observed.samples_per_day.is_none())
    else {
        return Ok(());
    };
    for row in rows {
        let known = |i: usize, j: usize| {
            !covariances.row(row)[symmetric::packed_index(size, assets[i], assets[j])].is_nan()
        };
        if let Some((i, j)) =
            symmetric::pairs(assets.len()).find(|&(i, j)| !known(i, j) && known(i, i) && known(j, j))
        {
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

fn stale_run(market: &Market, returns: &[f64], asset: usize) -> Option<String> {
    let mut start = 0;
    let runs = returns.chunk_by(|a, b| a == b).map(|run| {
        start += run.len();
        (run, start - run.len())
    });
    let (run, first) = runs
        .filter(|(run, _)| run[0] == 0.0 && (STALE_PERIODS..returns.len()).contains(&run.len()))
        .max_by_key(|(run, _)| run.len())?;
    Some(format!("{} ({} periods from {})", market.assets[asset], run.len(), market.periods[first]))
}

/// Moves far beyond the asset's usual ones: those the size of a split, and the others.
fn leaps(market: &Market, returns: &[f64], asset: usize) -> [Vec<String>; 2] {
    let size = |row: usize| (1.0 + returns[row]).ln().abs();
    let near_split =
        |row: usize| SPLITS.iter().any(|split| (size(row) - split.ln()).abs() < 0.04 * split.ln().min(1.5));
    let mut suspects: Vec<usize> = (0..returns.len())
        .filter(|&row| returns[row].abs() > 0.4 && (near_split(row) || size(row) > EXTREME.ln()))
        .collect();
    let usual =
        if suspects.is_empty() { 0.0 } else { stats::median(returns.iter().map(|earned| earned.abs())) };
    suspects.retain(|&row| returns[row].abs() > 15.0 * usual);
    let describe = |row: &usize| {
        format!("{} on {} ({})", market.assets[asset], market.periods[*row], percent(returns[*row]))
    };
    [true, false]
        .map(|split| suspects.iter().filter(|&&row| near_split(row) == split).map(describe).collect())
}

/// A note on steps between dates that are far longer than a holiday, and than the usual step.
pub fn holes(periods: &[Period]) -> Option<String> {
    let days = |pair: &[Period]| Some((pair[1].date()? - pair[0].date()?).num_days() as f64);
    let longest = (2.5 * stats::median(periods.windows(2).filter_map(days))).max(15.0);
    let long = periods.windows(2).filter(|pair| days(pair).is_some_and(|days| days > longest));
    let long: Vec<String> = long.map(|pair| format!("{} to {}", pair[0], pair[1])).collect();
    (!long.is_empty()).then(|| {
        format!(
            "long steps between dates, whose returns count as one period each (see --from): {}",
            listed(long)
        )
    })
}

/// A five-day week that takes in a day of the weekend is more often a slip than a market's habit.
fn shifted_week(market: &Market) -> Option<String> {
    let idle = calendar::idle_weekdays(&market.periods);
    let has_weekend = [Weekday::Sat, Weekday::Sun].iter().any(|day| !idle.contains(day));
    (has_weekend && (1..=2).contains(&idle.len()) && market.periods.len() > 20).then(|| {
        format!(
            "dates fall on weekends but not on {}, so they may be shifted: times in UTC need --timezone, \
             and day numbers are counted as spreadsheets count them",
            listed(idle.iter().map(ToString::to_string))
        )
    })
}

/// The first asset at which a day's matrix stops being semidefinite, beyond rounding.
fn indefinite_at(size: usize, packed: &[f64]) -> Option<usize> {
    let mut matrix = symmetric::correlation(&Matrix::from_fn(size, size, |i, j| {
        Some(packed[symmetric::packed_index(size, i, j)]).filter(|value| !value.is_nan()).unwrap_or(0.0)
    }));
    symmetric::add_to_diagonal(&mut matrix, 1e-3);
    let fails = |count: usize| Cholesky::new(matrix.submatrix(0, 0, count, count)).is_none();
    fails(size).then(|| Vec::from_iter(1..=size).partition_point(|&count| !fails(count)))
}

/// `foreign` tells that the realized matrices were computed elsewhere.
pub fn suspicions(market: &Market, foreign: bool, overnight: Option<bool>) -> Result<Vec<String>> {
    let mut notes = Vec::from_iter(shifted_week(market));
    let mut warn = |what: &str, cases: Vec<String>| {
        notes.extend((!cases.is_empty()).then(|| format!("{what}: {}", listed(cases))))
    };

    let assets = || 0..market.assets.len();
    if let Some(returns) = &market.returns {
        let inspect = |asset: usize| {
            let column: Vec<f64> = returns.column(asset).collect();
            let ruin = column
                .iter()
                .position(|&earned| earned < -1.0)
                .map(|row| format!("{} on {}", market.assets[asset], market.periods[row]));
            (stale_run(market, &column, asset), (leaps(market, &column, asset), ruin))
        };
        let (stale, (leaps, ruins)): (Vec<_>, (Vec<_>, Vec<_>)) =
            assets().into_par_iter().map(inspect).collect();
        warn(
            "stale prices, which make an asset look safer than it is (see --exclude and --from)",
            stale.into_iter().flatten().collect(),
        );
        warn(
            "jumps the size of a split, kept as they are (use adjusted prices if they are one)",
            leaps.iter().flat_map(|[splits, _]| splits.clone()).collect(),
        );
        warn(
            "extreme moves, kept as they are (look for a slip in the digits or the currency unit)",
            leaps.iter().flat_map(|[_, others]| others.clone()).collect(),
        );
        warn("losses of over 100% (check --units)", ruins.into_iter().flatten().collect());
    }
    if let Some(variances) = &market.variances {
        let zeros = |asset: usize| {
            variances
                .column(asset)
                .position(|variance| variance == 0.0)
                .map(|row| format!("{} (first on {})", market.assets[asset], market.periods[row]))
        };
        warn(
            "variances of zero, which HAR models and the losses skip, and other models take for calm",
            assets().filter_map(zeros).collect(),
        );
    }
    if let Some(covariances) = market.covariances.as_ref().filter(|_| foreign) {
        let fault = |row: usize| {
            indefinite_at(market.assets.len(), covariances.row(row))
                .map(|asset| format!("{} (at {})", market.periods[row], market.assets[asset]))
        };
        warn(
            "realized matrices that are not positive semidefinite, used as they are",
            (0..market.periods.len()).into_par_iter().filter_map(fault).collect(),
        );
    }
    if let (Some(returns), Some(variances), None) = (&market.returns, &market.variances, &market.overnight) {
        let total = |panel: &Panel, asset: usize, power: i32| {
            stats::mean(panel.column(asset).filter(|value| !value.is_nan()).map(|value| value.powi(power)))
        };
        let covered =
            stats::median(assets().map(|asset| total(variances, asset, 1) / total(returns, asset, 2)));
        if !(0.01..100.0).contains(&covered) && market.periods.len() > 20 {
            refuse!(
                "the realized variances are {covered:.1e} times the squared returns, so the two are in different units; put both in decimal or both in percent"
            );
        }
        if covered < 0.8 && overnight != Some(false) {
            notes.push(format!("the realized measures hold only {} of the returns' variance; without opening prices the night is unknown, so realized models forecast the trading day alone", percent((100.0 * covered).round() / 100.0)));
        }
    }
    Ok(notes)
}
