//! A backtest's charts.

use crate::backtest::league::Performance;
use crate::backtest::{Account, GROSS_EXPOSURES, Track};
use crate::market::styles::Characteristic;
use crate::models::report::{Exhibit, dated, yearly_percent};
use crate::numeric::stats;
use crate::portfolio::risk::drawdowns;
use crate::study::backtest::BacktestResult;

/// The periods over which the chart of risk averages.
const SMOOTHING: usize = 21;

/// One model's yearly realized risk at each of the [`GROSS_EXPOSURES`].
pub struct GrossCurve {
    pub model: String,
    pub risks: Vec<f64>,
}

/// A curve for each model, if they were asked for.
pub fn risks_by_gross_exposure(result: &BacktestResult) -> Vec<GrossCurve> {
    let risk = |account: &Account| {
        Performance::of(account, 0, result.dataset.history().periods_per_year).realized_risk
    };
    let tracks = result.record.tracks.iter().filter(|track| track.accounts.len() > 1);
    tracks
        .map(|track| GrossCurve {
            model: track.name.clone(),
            risks: track.accounts[1..].iter().map(risk).collect(),
        })
        .collect()
}

/// A line for each track that has a portfolio.
fn of_every_account(
    title: &str,
    caption: &str,
    result: &BacktestResult,
    line: fn(&Account) -> Vec<f64>,
) -> Exhibit {
    let lines = result
        .record
        .tracks
        .iter()
        .filter_map(|track| Some((track.name.clone(), line(track.accounts.first()?))));
    Exhibit::lines(title, caption, dated(&result.record.periods), lines.collect())
}

fn wealth(account: &Account) -> Vec<f64> {
    let mut wealth = 100.0;
    let mut path = Vec::new();
    for earned in &account.returns {
        wealth *= (1.0 + earned).max(0.0);
        path.push(wealth);
    }
    path
}

fn drawdown(account: &Account) -> Vec<f64> {
    drawdowns(account.returns.iter().copied()).iter().map(|fall| -100.0 * fall).collect()
}

fn risk(result: &BacktestResult, name: &str, account: &Account) -> Exhibit {
    let smoothed = |variances: &[f64]| {
        let means = (0..variances.len())
            .map(|t| stats::mean(variances[t.saturating_sub(SMOOTHING - 1)..=t].iter().copied()));
        means.map(|variance| yearly_percent(variance, result.dataset.history().periods_per_year)).collect()
    };
    let lines = vec![
        ("realized".into(), smoothed(&account.realized_variances())),
        ("predicted".into(), smoothed(&account.predicted_variances)),
    ];
    let caption = format!("Volatility of {name}, % a year, over {SMOOTHING} periods");
    Exhibit::lines("Risk", &caption, dated(&result.record.periods), lines)
}

fn weights_by(style: &Characteristic, name: &str, account: &Account) -> Exhibit {
    let mut lines = Vec::new();
    for (level, label) in style.levels.iter().enumerate() {
        let members = style.members(level);
        let totals = account
            .rebalances
            .iter()
            .map(|rebalance| members.iter().map(|&asset| 100.0 * rebalance.weights[asset]).sum());
        lines.push((label.clone(), totals.collect()));
    }
    let dates = account.rebalances.iter().map(|rebalance| rebalance.period.to_string()).collect();
    Exhibit::lines(
        &format!("Weights by {}", style.name),
        &format!("% of the portfolio of {name}"),
        dates,
        lines,
    )
}

/// The running sum of a track's loss less another's.
fn excess_loss(track: &Track, base: &Track) -> Vec<f64> {
    let mut sum = 0.0;
    let mut path = Vec::new();
    for (own, other) in track.losses.iter().zip(&base.losses) {
        let gap = own.qlike - other.qlike;
        sum += if gap.is_nan() { 0.0 } else { gap };
        path.push(sum);
    }
    path
}

fn loss(result: &BacktestResult) -> Exhibit {
    let tracks = &result.record.tracks;
    let scored = tracks.iter().filter(|track| !track.losses.is_empty());
    let lines = scored.map(|track| (track.name.clone(), excess_loss(track, &tracks[0]))).collect();
    let caption = format!("Cumulative QLIKE above that of {}; rising is worse", tracks[0].name);
    Exhibit::lines("Loss", &caption, dated(&result.record.periods), lines)
}

fn gross_exposure(curves: Vec<GrossCurve>) -> Exhibit {
    let lines =
        curves.into_iter().map(|curve| (curve.model, curve.risks.iter().map(|risk| 100.0 * risk).collect()));
    let caption = "Realized volatility of minimum variance, % a year, at each cap on gross exposure";
    Exhibit::lines(
        "Gross exposure",
        caption,
        GROSS_EXPOSURES.iter().map(ToString::to_string).collect(),
        lines.collect(),
    )
}

/// Charts of all the tracks, and of the one `chosen`. Wealth comes first, where there are returns.
pub fn exhibits(result: &BacktestResult, chosen: usize) -> Vec<Exhibit> {
    let market = result.dataset.history();
    let track = &result.record.tracks[chosen];
    let mut exhibits = Vec::new();
    if market.returns.is_some() {
        exhibits.push(of_every_account("Wealth", "What 100 grows to, after any costs", result, wealth));
        exhibits.push(of_every_account("Drawdown", "% below the last peak", result, drawdown));
    }
    if let Some(account) = track.accounts.first() {
        exhibits.push(risk(result, &track.name, account));
        exhibits.extend(
            market.styles.characteristics.iter().map(|style| weights_by(style, &track.name, account)),
        );
    }
    exhibits.push(loss(result));
    let curves = risks_by_gross_exposure(result);
    if !curves.is_empty() {
        exhibits.push(gross_exposure(curves));
    }
    exhibits
}
