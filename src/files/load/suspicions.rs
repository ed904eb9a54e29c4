//! Warnings of market data that may be dirty. It is all kept as it is.

use std::ops::Range;

use chrono::Weekday;
use rayon::prelude::*;

use super::timing;
use crate::market::{Frequency, Market, Panel, Period, calendar};
use crate::message::{Message, message};
use crate::note::{Note, warning};
use crate::numeric::linalg::Cholesky;
use crate::numeric::{Matrix, stats, symmetric};
use crate::setting::Setting;
use crate::text::{listed, percent};

/// A price that stands still for so many periods is stale.
const STALE_PERIODS: usize = 5;
/// No smaller return is suspect, nor one that is less than so many times the asset's usual one.
const LEAST_LEAP: f64 = 0.4;
const LEAST_MULTIPLE: f64 = 15.0;
/// A price that rises or falls by more than this factor in one period may be a slip.
const EXTREME_FACTOR: f64 = 2.5;
const SPLITS: [f64; 10] = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 15.0, 20.0];
/// Rounding can take an eigenvalue of a correlation matrix this far below zero.
const ROUNDING: f64 = 1e-3;

/// A warning that lists its cases, if there are any.
fn warning_of_cases(what: Message, cases: Vec<&String>) -> Option<Note> {
    (!cases.is_empty()).then(|| warning!("{}: {}", what, listed(&cases)))
}

/// What is suspect in one asset's returns, each case in words.
#[derive(Default)]
struct Findings {
    stale: Option<String>,
    splits: Vec<String>,
    extremes: Vec<String>,
    ruin: Option<String>,
}

fn is_near_split(log_size: f64) -> bool {
    SPLITS.iter().any(|split| (log_size - split.ln()).abs() < 0.04 * split.ln().min(1.5))
}

impl Findings {
    fn of(name: &str, periods: &[Period], returns: &[f64]) -> Self {
        let mut findings = Self::default();
        let mut start = 0;
        let mut longest = STALE_PERIODS;
        for run in returns.chunk_by(|a, b| a == b) {
            // A series that never moves is left out, and has its own note.
            if run[0] == 0.0 && (longest..returns.len()).contains(&run.len()) {
                longest = run.len();
                findings.stale = Some(format!("{name} ({longest} periods from {})", periods[start]));
            }
            start += run.len();
        }

        let mut usual = None;
        for (earned, period) in returns.iter().zip(periods).filter(|(earned, _)| earned.abs() > LEAST_LEAP) {
            if *earned < -1.0 && findings.ruin.is_none() {
                findings.ruin = Some(format!("{name} on {period}"));
            }
            let log_size = (1.0 + earned).ln().abs();
            let cases = if is_near_split(log_size) {
                &mut findings.splits
            } else if log_size > EXTREME_FACTOR.ln() {
                &mut findings.extremes
            } else {
                continue;
            };
            let usual =
                *usual.get_or_insert_with(|| stats::median(returns.iter().map(|earned| earned.abs())));
            if earned.abs() > LEAST_MULTIPLE * usual {
                cases.push(format!("{name} on {period} ({})", percent(*earned)));
            }
        }
        findings
    }
}

/// For each asset, whether it has a leap or a long rest. Few have, and one pass along the rows tells which.
fn suspects(returns: &Panel) -> Vec<bool> {
    let [_, counts] = returns.fold_columns(|[rest, count], earned| {
        let rest = if earned == 0.0 { rest + 1.0 } else { 0.0 };
        [rest, count + f64::from((rest >= STALE_PERIODS as f64) | (earned.abs() > LEAST_LEAP))]
    });
    counts.iter().map(|&count| count > 0.0).collect()
}

fn findings(market: &Market) -> Vec<Findings> {
    let Some(returns) = &market.returns else { return Vec::new() };
    let is_suspect = suspects(returns);
    let inspect = |asset: usize| {
        if !is_suspect[asset] {
            return Findings::default();
        }
        Findings::of(&market.assets[asset], &market.periods, &Vec::from_iter(returns.column(asset)))
    };
    (0..market.assets.len()).into_par_iter().map(inspect).collect()
}

/// A price that moves once a week or a month, as `paces` tells, has its own warning.
fn stale_note(assets: &[String], all: &[Findings], paces: &[Option<Frequency>]) -> Option<Note> {
    let stale: Vec<usize> =
        (0..all.len()).filter(|&asset| all[asset].stale.is_some() && paces[asset].is_none()).collect();
    let first = &assets[*stale.first()?];
    Some(warning!(
        "stale prices, which make an asset look safer than it is: {}; start later, or leave one out, as with {}",
        listed(stale.iter().filter_map(|&asset| all[asset].stale.as_ref())),
        Setting::Exclude.set_to(first)
    ))
}

/// Warnings of splits and slips alone.
pub fn leaps(market: &Market) -> Vec<Note> {
    leap_notes(&findings(market))
}

fn leap_notes(all: &[Findings]) -> Vec<Note> {
    let notes = [
        warning_of_cases(
            message!("jumps the size of a split, kept as they are (use adjusted prices if they are one)"),
            all.iter().flat_map(|findings| &findings.splits).collect(),
        ),
        warning_of_cases(
            message!("extreme moves, kept as they are (look for a slip in the digits or the currency unit)"),
            all.iter().flat_map(|findings| &findings.extremes).collect(),
        ),
        warning_of_cases(
            message!("losses of over 100% (check {})", Setting::Units),
            all.iter().flat_map(|findings| &findings.ruin).collect(),
        ),
    ];
    notes.into_iter().flatten().collect()
}

fn zero_variances(market: &Market, variances: &Panel) -> Option<Note> {
    let first_zero = |(asset, name): (usize, &String)| {
        let row = variances.column(asset).position(|variance| variance == 0.0)?;
        Some(format!("{name} (first on {})", market.periods[row]))
    };
    let cases: Vec<String> = market.assets.iter().enumerate().filter_map(first_zero).collect();
    let what =
        message!("variances of zero, which HAR models and the losses skip, and other models take for calm");
    warning_of_cases(what, cases.iter().collect())
}

/// A five-day week that takes in a day of the weekend is more often a slip than a market's habit.
fn shifted_week(periods: &[Period]) -> Option<Note> {
    const TELLING_PERIODS: usize = 20;
    let idle = calendar::idle_weekdays(periods);
    let has_weekend = [Weekday::Sat, Weekday::Sun].iter().any(|day| !idle.contains(day));
    if !has_weekend || !(1..=2).contains(&idle.len()) || periods.len() <= TELLING_PERIODS {
        return None;
    }
    Some(warning!(
        "dates fall on weekends but not on {}, so they may be shifted: times in UTC need the exchange's own {}, \
         and day numbers are counted as spreadsheets count them",
        listed(idle.iter().map(ToString::to_string)),
        Setting::Timezone
    ))
}

/// Warnings of a shifted week, prices that are slow, late or stale, splits, slips and variances of zero.
pub fn of_market(market: &Market) -> Vec<Note> {
    let mut notes = Vec::from_iter(shifted_week(&market.periods));
    let of_single_assets = || (findings(market), timing::slow_movers(market));
    let (lag_note, (all, paces)) = rayon::join(|| timing::lag_note(market), of_single_assets);
    notes.extend(timing::slow_mover_notes(market, &paces));
    notes.extend(lag_note);
    notes.extend(stale_note(&market.assets, &all, &paces));
    notes.extend(leap_notes(&all));
    if let Some(variances) = &market.variances {
        notes.extend(zero_variances(market, variances));
    }
    notes
}

/// A warning of steps between dates that are far longer than a holiday, and than the usual step.
pub fn long_steps(periods: &[Period]) -> Option<Note> {
    let longest = calendar::longest_step(calendar::usual_step(periods)?);
    let is_long = |pair: &&[Period]| calendar::steps(pair).any(|days| days > longest);
    let long: Vec<&[Period]> = periods.windows(2).filter(is_long).collect();
    let resumption = long.last()?[1];
    Some(warning!(
        "long steps between dates, whose returns count as one period each: {}; {} starts after them",
        listed(long.iter().map(|pair| format!("{} to {}", pair[0], pair[1]))),
        Setting::From.set_to(resumption)
    ))
}

/// A warning of dates that change their spacing, as when weekly history is followed by daily.
pub fn changed_spacing(periods: &[Period]) -> Option<Note> {
    const STRETCH: usize = 21;
    const SAME_SPACING: Range<f64> = 0.3..3.0;
    let latest = calendar::usual_step(periods.windows(STRETCH).next_back()?)?;
    let is_odd = |step: f64| !SAME_SPACING.contains(&(step / latest));
    let steps = Vec::from_iter(calendar::steps(periods));
    // A median is odd only if half of the steps are, which is quicker to count.
    let differs = |stretch: &[f64]| {
        2 * stretch.iter().filter(|&&step| is_odd(step)).count() >= stretch.len()
            && is_odd(stats::median(stretch.iter().copied()))
    };
    let last_odd_start = steps.windows(STRETCH - 1).rposition(differs)?;
    let resumption = periods[last_odd_start + STRETCH - 1];
    Some(warning!(
        "the dates change their spacing before {resumption}, as from weekly to daily, so yearly figures are wrong \
         for both parts; {} keeps to the later one",
        Setting::From.set_to(resumption)
    ))
}

/// The first asset at which a day's matrix stops being semidefinite, beyond rounding.
fn indefinite_at(size: usize, packed: &[f64]) -> Option<usize> {
    let covariance = Matrix::from_fn(size, size, |i, j| {
        let value = packed[symmetric::packed_index(size, i, j)];
        if value.is_nan() { 0.0 } else { value }
    });
    let mut correlation = symmetric::correlation(&covariance);
    symmetric::add_to_diagonal(&mut correlation, ROUNDING);
    let is_definite = |count: usize| Cholesky::new(correlation.submatrix(0, 0, count, count)).is_some();
    if is_definite(size) {
        return None;
    }
    Some(Vec::from_iter(1..=size).partition_point(|&count| is_definite(count)))
}

/// A warning of realized matrices that are not positive semidefinite.
pub fn indefinite_matrices(market: &Market) -> Option<Note> {
    let covariances = market.covariances.as_ref()?;
    let case = |row: usize| {
        let asset = indefinite_at(market.assets.len(), covariances.row(row))?;
        Some(format!("{} (at {})", market.periods[row], market.assets[asset]))
    };
    let cases: Vec<String> = (0..market.periods.len()).into_par_iter().filter_map(case).collect();
    warning_of_cases(
        message!("realized matrices that are not positive semidefinite, used as they are"),
        cases.iter().collect(),
    )
}
