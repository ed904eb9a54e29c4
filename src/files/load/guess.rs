//! The kind and the units of a table, where the user has not stated them.

use super::ledger::Ledger;
use super::sources::{Kind, Units};
use crate::error::{Result, refuse, refused};
use crate::files::layouts::layout::{Contents, Field};
use crate::files::layouts::wide::are_pairs;
use crate::market::calendar;
use crate::note::{Note, assumption, warning};
use crate::numeric::stats;
use crate::numeric::sums::sum_of;
use crate::setting::Setting;

/// An even sample of this many assets tells as much as all of them.
const SAMPLED_ASSETS: usize = 60;
/// With fewer periods, a series may drift or hover by chance.
const TELLING_PERIODS: usize = 60;
/// Returns have a larger share of negative values than this.
const SHARE_NEGATIVE: f64 = 0.1;
/// An index of total returns typically stands above this.
const LOWEST_INDEX: f64 = 0.5;
/// A running total's steps have less than this share of its variance; noise has twice its own.
const DRIFTING: f64 = 0.2;
/// Variances move by more than this from one period to the next, in logarithms, and prices by less.
const LEAPING: f64 = 0.2;
/// The lag at which prices have wandered off, and variances have come back.
const LONG_LAG: usize = 16;
/// Read as decimal, a typical asset with a yearly volatility above this is taken to be in percent.
const WILDEST_VOLATILITY: f64 = 2.5;
/// Returns are in percent if a larger share of them than this is below -1.
const SHARE_BEYOND_RUIN: f64 = 0.002;

/// The values of some of the `assets`, each without its gaps.
fn sample(ledger: &Ledger, assets: &[usize]) -> Vec<Vec<f64>> {
    let present =
        |&asset: &usize| ledger.series(asset, Field::Value).filter(|value| !value.is_nan()).collect();
    assets.iter().step_by(assets.len().div_ceil(SAMPLED_ASSETS).max(1)).map(present).collect()
}

/// The share of the sampled values that are below a `level`.
fn share_below(level: f64, sample: &[Vec<f64>]) -> f64 {
    let below = |values: &Vec<f64>| values.iter().filter(|&&value| value < level).count();
    sample.iter().map(below).sum::<usize>() as f64 / sample.iter().map(Vec::len).sum::<usize>() as f64
}

fn typical_value(sample: &[Vec<f64>]) -> f64 {
    stats::median(sample.iter().flatten().copied())
}

/// The variance of the steps over that of the values: 2 for noise, and near 0 for a running total.
fn restlessness(values: &[f64]) -> f64 {
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    stats::variance(&steps) / stats::variance(values)
}

/// The typical asset's median move over `lag` periods, in logarithms.
fn typical_move(sample: &[Vec<f64>], lag: usize) -> f64 {
    let median_move = |values: &Vec<f64>| {
        stats::median(values.iter().zip(values.iter().skip(lag)).map(|(from, to)| (to / from).ln().abs()))
    };
    stats::median(sample.iter().map(median_move))
}

/// Returns change sign; prices creep; variances are positive but leap.
fn evident_kind(ledger: &Ledger, sample: &[Vec<f64>]) -> Result<Kind> {
    if are_pairs(&ledger.assets.names) {
        return Ok(Kind::Covariances);
    }
    let is_long = ledger.periods().len() > TELLING_PERIODS;
    let change_sign = share_below(0.0, sample) > SHARE_NEGATIVE;
    if change_sign && is_long && stats::median(sample.iter().map(|values| restlessness(values))) < DRIFTING {
        refuse!(
            "the values drift from row to row, as cumulative returns do; add 1 to make them prices, or state {}",
            Setting::Returns
        );
    }
    if change_sign || ledger.notations.has_percent_signs {
        return Ok(Kind::Returns);
    }
    let next_move = typical_move(sample, 1);
    let long_move = typical_move(sample, LONG_LAG);
    // Prices at long intervals leap too, but they wander off where variances come back.
    let come_back =
        if long_move.is_nan() { typical_value(sample) < 5.0 } else { long_move < 3.0 * next_move };
    if next_move > LEAPING && come_back {
        return Ok(Kind::Variances);
    }
    let are_near_one = (typical_value(sample) - 1.0).abs() < 0.03;
    if are_near_one && is_long && long_move < 1.3 * next_move {
        refuse!(
            "the values hover about 1 without drifting, as gross returns do; subtract 1 from them, or state {}",
            Setting::Prices
        );
    }
    Ok(Kind::Prices)
}

/// The kind of a table: the `stated` one unless the numbers belie it, or else the one that they show.
pub fn kind(ledger: &Ledger, stated: Option<Kind>, contents: Contents) -> Result<Kind> {
    let sample = sample(ledger, &Vec::from_iter(0..ledger.assets.len()));
    let is_headed_as_prices = contents == Contents::Prices;
    let evident = match contents {
        Contents::Prices => Ok(Kind::Prices),
        // Returns that never fall look like prices, but an index under such a heading stands higher.
        Contents::Returns if share_below(0.0, &sample) == 0.0 && typical_value(&sample) < LOWEST_INDEX => {
            Err(refused!(
                "the values are headed as returns, but none is negative; if they are cumulative add 1 to make them \
             prices, and otherwise state {}",
                Setting::Returns
            ))
        }
        Contents::Returns | Contents::Unknown => evident_kind(ledger, &sample),
    };
    let Some(stated) = stated else { return evident };
    let evident = evident.unwrap_or(stated);
    if stated == Kind::Returns
        && evident == Kind::Prices
        && (is_headed_as_prices || typical_value(&sample) > 1.0)
    {
        refuse!(
            "these were given as returns, but are all positive and move little, as prices do; give them with {}",
            Setting::Prices
        );
    }
    if matches!(stated, Kind::Prices | Kind::Variances) && evident == Kind::Returns {
        refuse!(
            "these were given as {}, but many are negative or in percent, as returns are; give them with {}",
            stated.name(),
            Setting::Returns
        );
    }
    if stated == Kind::Covariances && evident != Kind::Covariances {
        refuse!(
            "realized covariances need columns named A:A, B:A, …, B:B; for variances alone use {}",
            Setting::Rv
        );
    }
    if stated != Kind::Covariances && evident == Kind::Covariances {
        refuse!("columns named A:A, B:A, … are realized covariances; give them with {}", Setting::Rcov);
    }
    Ok(stated)
}

/// What makes the values of a table in these `units` decimal. Variances of returns in percent are in its square,
/// but a percent sign is a hundredth wherever it stands.
pub fn scale(ledger: &Ledger, kind: Kind, units: Units) -> f64 {
    if kind == Kind::Returns || ledger.notations.has_percent_signs {
        units.scale()
    } else {
        units.scale().powi(2)
    }
}

/// The units that one table of returns or variances would be taken to have, were it the only one.
pub fn own_units(ledger: &Ledger, kind: Kind) -> Units {
    let mut periods = ledger.periods().to_vec();
    periods.sort_unstable();
    let columns = Vec::from_iter(0..ledger.assets.len());
    units(ledger, kind, &columns, calendar::periods_per_year(&periods), None, &mut Vec::new())
}

/// The units of returns or variances, with a note unless they are beyond doubt. `columns` are those of the
/// assets themselves, and not of their pairs.
pub fn units(
    ledger: &Ledger,
    kind: Kind,
    columns: &[usize],
    periods_per_year: f64,
    stated: Option<Units>,
    notes: &mut Vec<Note>,
) -> Units {
    let sample = sample(ledger, columns);
    let variance = |value: f64| if kind == Kind::Returns { value * value } else { value };
    let variances = sample.iter().map(|values| sum_of(values, variance) / values.len() as f64);
    let volatility = (stats::median(variances) * periods_per_year).sqrt();
    let share_beyond_ruin = share_below(-1.0, &sample);
    let are_too_large =
        volatility > WILDEST_VOLATILITY || (kind == Kind::Returns && share_beyond_ruin > SHARE_BEYOND_RUIN);

    // Each number that shows as a percentage says its own units.
    let evident = if ledger.notations.has_percent_signs {
        Some(Units::Percent)
    } else if ledger.notations.has_percent_formats && !are_too_large {
        Some(Units::Decimal)
    } else {
        None
    };
    let likely = if ledger.is_headed_percent || are_too_large { Units::Percent } else { Units::Decimal };
    let guess = evident.unwrap_or(likely);
    let typical =
        |units: Units| format!("{:.1}%", 100.0 * volatility * variance(scale(ledger, kind, units)).sqrt());
    let kind = kind.name();
    match stated {
        Some(stated) if stated == guess => stated,
        Some(_) if evident.is_some() => {
            notes.push(warning!("{} is not used, since the {kind} show as percentages", Setting::Units));
            guess
        }
        Some(stated) => {
            notes.push(warning!(
                "{kind} are read as {} as stated, which makes the typical volatility {} a year; check {}",
                stated.name(),
                typical(stated),
                Setting::Units
            ));
            stated
        }
        None => {
            notes.push(assumption!(
                "{kind} are taken to be {}, which makes the typical volatility {} a year; {} sets it",
                if guess == Units::Percent { "in percent" } else { "decimal" },
                typical(guess),
                Setting::Units
            ));
            guess
        }
    }
}
