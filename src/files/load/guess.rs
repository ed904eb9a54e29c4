//! The kind and the units of a table, where the user has not stated them.

use super::daily::Ledger;
use super::{Kind, Units};
use crate::error::{Result, refuse};
use crate::files::read::headings::Field;
use crate::numeric::stats;

/// Read as decimal, a typical asset with a yearly volatility above this is taken to be in percent.
const WILDEST: f64 = 2.5;

/// An even sample of this many columns tells as much as all of them.
const SAMPLED: usize = 60;

fn columns(ledger: &Ledger) -> impl Iterator<Item = Vec<f64>> + '_ {
    let present = |asset: usize| {
        ledger.series(asset, Field::Value).iter().copied().filter(|value| !value.is_nan()).collect()
    };
    (0..ledger.assets.names.len()).step_by(ledger.assets.names.len().div_ceil(SAMPLED).max(1)).map(present)
}

/// The variance of the steps over that of the values: 2 for noise, and near 0 for a running total.
fn restlessness(values: Vec<f64>) -> f64 {
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    (stats::deviation(&steps) / stats::deviation(&values)).powi(2)
}

/// Returns change sign; prices creep; variances are positive but leap.
fn evident_kind(ledger: &Ledger) -> Result<Kind> {
    if ledger.assets.names.iter().all(|name| name.contains(':'))
        && ledger.assets.names.iter().any(|name| name.split_once(':').is_some_and(|(a, b)| a == b))
    {
        return Ok(Kind::Covariances);
    }
    let negative = stats::mean(columns(ledger).flatten().map(|value| f64::from(value < 0.0)));
    if negative > 0.1 || ledger.percent_signs {
        if negative > 0.1
            && ledger.periods.len() > 60
            && stats::median(columns(ledger).map(restlessness)) < 0.2
        {
            refuse!(
                "the values drift from row to row, as cumulative returns do; add 1 to make them prices, or state --returns"
            );
        }
        return Ok(Kind::Returns);
    }
    let step = |values: &[f64], lag: usize| {
        stats::median(values.iter().zip(values.iter().skip(lag)).map(|(a, b)| (b / a).ln().abs()))
    };
    let [next, far] = [1, 16].map(|lag| stats::median(columns(ledger).map(|values| step(&values, lag))));
    // Prices at long intervals leap too, but they wander off where variances come back.
    let comes_back =
        if far.is_nan() { stats::median(columns(ledger).flatten()) < 5.0 } else { far < 3.0 * next };
    if next > 0.2 && comes_back {
        return Ok(Kind::Variances);
    }
    let near_one = (stats::median(columns(ledger).flatten()) - 1.0).abs() < 0.03;
    if near_one && ledger.periods.len() > 60 && far < 1.3 * next {
        refuse!(
            "the values hover about 1 without drifting, as gross returns do; subtract 1 from them, or state --prices"
        );
    }
    Ok(Kind::Prices)
}

/// `priced` tells that the headings name prices.
pub fn kind(ledger: &Ledger, stated: Option<Kind>, priced: bool) -> Result<Kind> {
    let evident = if priced { Ok(Kind::Prices) } else { evident_kind(ledger) };
    let Some(stated) = stated else { return evident };
    match (stated, evident.unwrap_or(stated)) {
        (Kind::Returns, Kind::Prices) if priced || stats::median(columns(ledger).flatten()) > 1.0 => {
            refuse!(
                "these were given as returns, but are all positive and move little, as prices do; give them with --prices"
            )
        }
        (Kind::Prices | Kind::Variances, Kind::Returns) => refuse!(
            "these were given as {}, but many are negative or in percent, as returns are; give them with --returns",
            stated.name()
        ),
        (Kind::Covariances, evident) if evident != Kind::Covariances => {
            refuse!("realized covariances need columns named A:A, B:A, …, B:B; for variances alone use --rv")
        }
        (stated, Kind::Covariances) if stated != Kind::Covariances => {
            refuse!("columns named A:A, B:A, … are realized covariances; give them with --rcov")
        }
        _ => Ok(stated),
    }
}

/// The units of returns or variances, and a note on how they were guessed. `columns` are those of the assets themselves.
pub fn units(
    ledger: &Ledger,
    kind: Kind,
    columns: &[usize],
    periods_per_year: f64,
    stated: Option<Units>,
) -> (Units, Option<String>) {
    let columns: Vec<usize> =
        columns.iter().copied().step_by(columns.len().div_ceil(SAMPLED).max(1)).collect();
    let series =
        |&column: &usize| ledger.series(column, Field::Value).iter().copied().filter(|value| !value.is_nan());
    let variance = |column: &usize| {
        stats::mean(series(column).map(|value| if kind == Kind::Returns { value * value } else { value }))
    };
    let yearly = (stats::median(columns.iter().map(variance)) * periods_per_year).sqrt();
    let beyond_ruin = kind == Kind::Returns
        && stats::mean(columns.iter().flat_map(series).map(|value| f64::from(value < -1.0))) > 0.002;
    let guess = if ledger.percent_signs || ledger.in_percent || beyond_ruin || yearly > WILDEST {
        Units::Percent
    } else {
        Units::Decimal
    };
    let typical = |units: Units| format!("{:.1}%", 100.0 * yearly * units.scale());
    let note = match stated {
        Some(_) if ledger.percent_signs => return (guess, None),
        Some(stated) if stated == guess => None,
        Some(stated) => Some(format!(
            "{} are read as {} as stated, which makes the typical volatility {} a year; check --units",
            kind.name(),
            stated.name(),
            typical(stated)
        )),
        None => Some(format!(
            "{} are taken to be {}, which makes the typical volatility {} a year; --units sets it",
            kind.name(),
            if guess == Units::Percent { "in percent" } else { "decimal" },
            typical(guess)
        )),
    };
    (stated.unwrap_or(guess), note)
}
