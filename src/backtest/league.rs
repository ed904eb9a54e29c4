//! The league table. NaN stands for a figure that this data, or this row, cannot give.

use super::account::Account;
use super::loss::Losses;
use super::record::{Record, Role, Track};
use super::shocks::{LEVELS, Shocks};
use crate::numeric::{significance, stats};
use crate::portfolio::risk::drawdowns;

/// A lower yearly volatility is the rounding of a constant return, such as that of cash.
const RISKLESS: f64 = 1e-12;
/// The model confidence set holds the best model with this probability.
pub const CONFIDENCE: f64 = 0.9;
/// With fewer separate horizons than this the tests say nothing.
const FEWEST_TO_TEST: usize = 20;
/// The value at risk that breaches are counted against is worked out anew after this many periods.
const TAIL_REFRESH: usize = 5;

/// How an account fared. Yearly, but for the drawdown and the ratio of volatilities.
#[derive(Clone, Copy, Debug)]
pub struct Performance {
    pub average: f64,
    pub deviation: f64,
    /// The average over the deviation.
    pub information_ratio: f64,
    /// The same, of the return above the risk-free rate.
    pub sharpe_ratio: f64,
    pub drawdown: f64,
    pub turnover: f64,
    /// From realized matrices where there are any, else from squared returns.
    pub realized_risk: f64,
    pub predicted_over_realized: f64,
}

impl Performance {
    /// From the period `first` on, and never over periods before the first purchase, which would pass for riskless.
    pub fn of(account: &Account, first: usize, periods_per_year: f64) -> Self {
        let first = first.max(account.idle).min(account.returns.len());
        let returns = &account.returns[first..];
        let realized = &account.realized_variances()[first..];
        let yearly = |series: &[f64]| periods_per_year * stats::mean(series.iter().copied());
        let average = yearly(returns);
        let if_known = |figure: f64| if average.is_nan() { f64::NAN } else { figure };
        let measured = if_known(periods_per_year.sqrt() * stats::deviation(returns));
        let deviation = if measured < RISKLESS { 0.0 } else { measured };
        let over_risk = |figure: f64| if deviation > 0.0 { figure / deviation } else { f64::NAN };
        let pairs = account.predicted_variances[first..].iter().zip(realized);
        let (predicted, compared): (Vec<f64>, Vec<f64>) =
            pairs.filter(|(predicted, _)| !predicted.is_nan()).unzip();
        Self {
            average,
            deviation,
            information_ratio: over_risk(average),
            sharpe_ratio: over_risk(average - periods_per_year * account.financing.interest),
            drawdown: if_known(stats::extent(drawdowns(returns.iter().copied())).1),
            turnover: yearly(&account.turnover[first..]),
            realized_risk: yearly(realized).sqrt(),
            predicted_over_realized: (stats::mean(predicted) / stats::mean(compared)).sqrt(),
        }
    }
}

/// How often the loss of one period passed the value at risk stated for it.
#[derive(Clone, Copy, Debug)]
pub struct Breaches {
    pub level: f64,
    pub count: usize,
    pub periods: usize,
}

impl Breaches {
    /// Each period's value at risk comes from the account's shocks before it, as a portfolio's does.
    fn of(account: &Account) -> Vec<Self> {
        let shocks: Vec<f64> = account.shocks().into_iter().filter(|shock| shock.is_finite()).collect();
        if shocks.is_empty() {
            return Vec::new();
        }
        let mut all = LEVELS.map(|level| Self { level, count: 0, periods: shocks.len() });
        for (run, coming) in shocks.chunks(TAIL_REFRESH).enumerate() {
            let tails = Shocks::latest(&shocks[..run * TAIL_REFRESH]).tails(1, 1.0);
            for (breaches, tail) in all.iter_mut().zip(tails) {
                breaches.count += coming.iter().filter(|&&shock| -shock > tail.value_at_risk).count();
            }
        }
        all.to_vec()
    }

    /// The count that the level promises.
    pub fn expected(&self) -> f64 {
        (1.0 - self.level) * self.periods as f64
    }

    /// The chance of a count this far from the promise, were the value at risk right.
    pub fn kupiec_p_value(&self) -> f64 {
        significance::kupiec(self.count, self.periods, 1.0 - self.level)
    }
}

/// The standard deviation of an account's return less the benchmark's, from the period `first` on.
fn active_deviation(account: &Account, record: &Record, first: usize) -> f64 {
    let benchmark = record.tracks.iter().find(|track| track.role == Role::Benchmark);
    let Some(benchmark) = benchmark.and_then(|track| track.accounts.first()) else { return f64::NAN };
    let pairs = account.returns.iter().zip(&benchmark.returns).skip(first.max(account.idle));
    stats::deviation(&Vec::from_iter(pairs.map(|(own, benchmark)| own - benchmark)))
}

/// One row of the league.
#[derive(Clone, Debug)]
pub struct Standing {
    pub name: String,
    pub role: Role,
    /// Means over the periods on which every model has a forecast.
    pub losses: Losses,
    pub performance: Performance,
    /// Yearly, against the benchmark; NaN without one.
    pub tracking_error: f64,
    pub breaches: Vec<Breaches>,
    /// Diebold and Mariano's p-value for QLIKE against the best model.
    pub against_best: f64,
    /// The same for MSPE, against the model that is best by that.
    pub against_best_mspe: f64,
    pub confidence_p_value: f64,
    pub failures: usize,
    /// The number of periods on which the limits on trading kept the portfolio outside the others.
    pub periods_outside_limits: usize,
}

impl Standing {
    /// None if there was no test.
    pub fn in_confidence_set(&self) -> Option<bool> {
        (!self.confidence_p_value.is_nan()).then_some(self.confidence_p_value >= 1.0 - CONFIDENCE)
    }

    /// Without the tests between models.
    fn alone(
        track: &Track,
        record: &Record,
        scored: &[usize],
        first_invested: usize,
        periods_per_year: f64,
    ) -> Self {
        let mean = |pick: fn(&Losses) -> f64| {
            stats::mean(
                scored.iter().filter_map(|&t| track.losses.get(t)).map(pick).filter(|loss| !loss.is_nan()),
            )
        };
        let no_account = Account::default();
        let account = track.accounts.first().unwrap_or(&no_account);
        Self {
            name: track.name.clone(),
            role: track.role,
            losses: Losses {
                qlike: mean(|losses| losses.qlike),
                asset_qlike: mean(|losses| losses.asset_qlike),
                mspe: mean(|losses| losses.mspe),
            },
            performance: Performance::of(account, first_invested, periods_per_year),
            tracking_error: periods_per_year.sqrt() * active_deviation(account, record, first_invested),
            breaches: Breaches::of(account),
            against_best: f64::NAN,
            against_best_mspe: f64::NAN,
            confidence_p_value: f64::NAN,
            failures: track.failures.len(),
            periods_outside_limits: account.outside_limits.len(),
        }
    }
}

/// Each series' p-value against the one with the lowest total; NaN for that one.
fn against_the_best(series: &[Vec<f64>], horizon: usize) -> Vec<f64> {
    let totals: Vec<f64> = series.iter().map(|losses| losses.iter().sum()).collect();
    let best = stats::ascending(&totals)[0];
    let mut p_values = vec![f64::NAN; series.len()];
    for own in (0..series.len()).filter(|&own| own != best) {
        let differences: Vec<f64> =
            series[own].iter().zip(&series[best]).map(|(own, best)| own - best).collect();
        p_values[own] = significance::diebold_mariano(&differences, horizon);
    }
    p_values
}

/// A standing for each track, in their order.
pub fn table(record: &Record, horizon: usize, periods_per_year: f64) -> Vec<Standing> {
    let scored = record.scored_periods();
    let first_invested = record.first_invested();
    let mut standings: Vec<Standing> = record
        .tracks
        .iter()
        .map(|track| Standing::alone(track, record, &scored, first_invested, periods_per_year))
        .collect();
    let rivals: Vec<usize> =
        (0..record.tracks.len()).filter(|&track| record.tracks[track].is_scored()).collect();
    if rivals.len() < 2 || scored.len() < FEWEST_TO_TEST * horizon {
        return standings;
    }
    let series = |pick: fn(&Losses) -> f64| -> Vec<Vec<f64>> {
        rivals
            .iter()
            .map(|&track| scored.iter().map(|&t| pick(&record.tracks[track].losses[t])).collect())
            .collect()
    };
    let qlike = series(|losses| losses.qlike);
    let by_qlike = against_the_best(&qlike, horizon);
    let by_mspe = against_the_best(&series(|losses| losses.mspe), horizon);
    let confidence = significance::confidence_set(&qlike, horizon);
    for (place, &track) in rivals.iter().enumerate() {
        standings[track].against_best = by_qlike[place];
        standings[track].against_best_mspe = by_mspe[place];
        standings[track].confidence_p_value = confidence[place];
    }
    standings
}
