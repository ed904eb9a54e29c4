//! The league table. NaN stands for a figure that this data, or this row, cannot give.

use super::loss::Losses;
use super::{Account, Record, Track, significance};
use crate::numeric::stats;
use crate::portfolio::risk::drawdowns;

/// The model confidence set holds the best model with this probability.
pub const CONFIDENCE: f64 = 0.9;
/// With fewer periods than this the tests say nothing.
const FEWEST_TO_TEST: usize = 20;

/// Yearly, but for the drawdown and the ratio.
#[derive(Clone, Copy, Debug)]
pub struct Performance {
    pub average: f64,
    pub deviation: f64,
    pub information_ratio: f64,
    pub drawdown: f64,
    pub turnover: f64,
    /// From realized matrices where there are any, else from squared returns.
    pub realized_risk: f64,
    pub predicted_over_realized: f64,
}

impl Performance {
    /// From the period `first` on, and never over periods before the first purchase, which would pass for riskless.
    pub fn of(account: Option<&Account>, first: usize, periods_per_year: f64) -> Self {
        let none = Account::new(0);
        let account = account.unwrap_or(&none);
        let first = first.max(account.idle).min(account.returns.len());
        let [returns, predicted, realized, turnover] =
            [&account.returns, &account.predicted_variances, &account.realized_variances, &account.turnover]
                .map(|series| &series[first..]);
        let yearly = |series: &[f64]| periods_per_year * stats::mean(series.iter().copied());
        let average = yearly(returns);
        let or_unknown = |figure: f64| if average.is_nan() { f64::NAN } else { figure };
        let deviation = or_unknown(periods_per_year.sqrt() * stats::deviation(returns));
        let compared = || predicted.iter().zip(realized).filter(|(predicted, _)| !predicted.is_nan());
        Self {
            average,
            deviation,
            information_ratio: average / deviation,
            drawdown: or_unknown(stats::extent(drawdowns(returns.iter().copied())).1),
            turnover: yearly(turnover),
            realized_risk: yearly(realized).sqrt(),
            predicted_over_realized: (stats::mean(compared().map(|pair| *pair.0))
                / stats::mean(compared().map(|pair| *pair.1)))
            .sqrt(),
        }
    }
}

impl Record {
    /// The first period in which every track that ever invests has done so.
    pub fn first_invested(&self) -> usize {
        let accounts = self.tracks.iter().filter_map(|track| track.accounts.first());
        accounts
            .filter(|account| !account.rebalances.is_empty())
            .map(|account| account.idle)
            .max()
            .unwrap_or(0)
    }

    fn rivals(&self) -> Vec<&Track> {
        self.tracks
            .iter()
            .filter(|track| track.losses.iter().any(|losses| losses.qlike.is_finite()))
            .collect()
    }

    /// The periods on which every rival has a loss.
    pub fn scored_periods(&self) -> Vec<usize> {
        let rivals = self.rivals();
        (0..self.periods.len())
            .filter(|&t| rivals.iter().all(|track| track.losses[t].qlike.is_finite()))
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Standing {
    pub model: String,
    /// Means over the periods on which every model has a forecast.
    pub losses: Losses,
    pub performance: Performance,
    /// Diebold and Mariano's p-value for QLIKE against the best model.
    pub against_best: f64,
    pub confidence_p_value: f64,
    pub failures: usize,
}

impl Standing {
    pub fn in_confidence_set(&self) -> Option<bool> {
        (!self.confidence_p_value.is_nan()).then_some(self.confidence_p_value >= 1.0 - CONFIDENCE)
    }
}

/// In the order of the tracks.
pub fn table(record: &Record, periods_per_year: f64) -> Vec<Standing> {
    let (rivals, common) = (record.rivals(), record.scored_periods());
    let series: Vec<Vec<f64>> =
        rivals.iter().map(|track| common.iter().map(|&t| track.losses[t].qlike).collect()).collect();
    let testable = rivals.len() > 1 && common.len() >= FEWEST_TO_TEST;
    let p_values = if testable { significance::confidence_set(&series) } else { Vec::new() };
    let best = stats::ascending(&series.iter().map(|losses| losses.iter().sum()).collect::<Vec<f64>>())
        .first()
        .copied();

    let first_invested = record.first_invested();

    let standing = |track: &Track| {
        let place = rivals.iter().position(|rival| std::ptr::eq(*rival, track));
        let mean = |pick: fn(&Losses) -> f64| {
            stats::mean(
                place
                    .iter()
                    .flat_map(|_| &common)
                    .map(|&t| pick(&track.losses[t]))
                    .filter(|loss| !loss.is_nan()),
            )
        };
        let differences = |(own, best): (usize, usize)| {
            series[own].iter().zip(&series[best]).map(|(a, b)| a - b).collect::<Vec<f64>>()
        };
        Standing {
            model: track.name.clone(),
            losses: Losses {
                qlike: mean(|losses| losses.qlike),
                asset_qlike: mean(|losses| losses.asset_qlike),
                mspe: mean(|losses| losses.mspe),
            },
            performance: Performance::of(track.accounts.first(), first_invested, periods_per_year),
            against_best: place
                .zip(best)
                .filter(|(own, best)| testable && own != best)
                .map_or(f64::NAN, |pair| significance::diebold_mariano(&differences(pair))),
            confidence_p_value: place.and_then(|place| p_values.get(place).copied()).unwrap_or(f64::NAN),
            failures: track.failures.len(),
        }
    };
    record.tracks.iter().map(standing).collect()
}
