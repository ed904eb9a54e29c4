//! The league table, and the paths behind it.

use crate::backtest::league::{Performance, Standing};
use crate::backtest::{Account, GROSS_EXPOSURES, Track};
use crate::error::{Result, refused};
use crate::market::calendar::period_name;
use crate::models::report::{Exhibit, dated, yearly_percent};
use crate::numeric::stats;
use crate::portfolio::risk::drawdowns;
use crate::study::backtest::BacktestResult;
use crate::table::{Format, Table};
use crate::text::{counted, percent};

/// The periods over which the risk charts average.
const SMOOTHING: usize = 21;

pub fn headline(trial: &BacktestResult) -> String {
    let (periods, schedule) = (&trial.record.periods, trial.schedule);
    format!(
        "{}, {} to {}; {}window {}, refit {}, rebalance {}, {}",
        counted(periods.len(), period_name(trial.dataset.market.periods_per_year)),
        periods[0],
        periods[periods.len() - 1],
        if schedule.expanding { "expanding " } else { "" },
        schedule.window,
        schedule.refit,
        schedule.rebalance,
        if trial.cost > 0.0 { format!("cost {}", percent(trial.cost)) } else { "no cost".into() }
    )
}

/// A figure of the league: its key in files, its heading on a screen, its format, and its value.
type Measure = (&'static str, &'static str, Format, fn(&Standing) -> f64);

pub const MEASURES: [Measure; 12] = [
    ("qlike", "QLIKE", Format::Fixed(4), |row| row.losses.qlike),
    ("dm_p_value", "DM p", Format::Fixed(2), |row| row.against_best),
    ("av", "AV", Format::Percent(1), |row| row.performance.average),
    ("sd", "SD", Format::Percent(2), |row| row.performance.deviation),
    ("ir", "IR", Format::Fixed(2), |row| row.performance.information_ratio),
    ("turnover", "turnover/year", Format::Percent(0), |row| row.performance.turnover),
    ("predicted_over_realized", "pred/real", Format::Fixed(2), |row| row.performance.predicted_over_realized),
    ("drawdown", "drawdown", Format::Percent(1), |row| row.performance.drawdown),
    ("realized_risk", "risk", Format::Percent(2), |row| row.performance.realized_risk),
    ("mspe", "MSPE", Format::Significant, |row| row.losses.mspe),
    ("asset_qlike", "asset QLIKE", Format::Fixed(4), |row| row.losses.asset_qlike),
    ("mcs_p_value", "MCS p", Format::Fixed(2), |row| row.confidence_p_value),
];

/// With the headings of a screen, or the keys of a file.
pub fn league(trial: &BacktestResult, on_screen: bool) -> Table {
    let rows = &trial.standings;
    let member =
        |row: &Standing| row.in_confidence_set().map_or("", |inside| if inside { "yes" } else { "no" });
    let mut table = Table::default().text("model", rows.iter().map(|row| &row.model));
    for (place, (key, heading, format, value)) in MEASURES.into_iter().enumerate() {
        table = table.numbers(if on_screen { heading } else { key }, format, rows.iter().map(value));
        if place == 1 && (!on_screen || rows.iter().any(|row| row.in_confidence_set().is_some())) {
            table = table.text(if on_screen { "MCS" } else { "in_mcs" }, rows.iter().map(member));
        }
    }
    if on_screen {
        table.without_empty()
    } else {
        table.numbers("failures", Format::Fixed(0), rows.iter().map(|row| row.failures as f64))
    }
}

fn account(track: &Track) -> Result<&Account> {
    track
        .accounts
        .first()
        .ok_or_else(|| refused!("with variances alone there are no weights; add prices, --returns or --rcov"))
}

/// One row for each rebalance of one track.
pub fn weights(trial: &BacktestResult, track: usize) -> Result<Table> {
    let rebalances = &account(&trial.record.tracks[track])?.rebalances;
    let periods: Vec<_> = rebalances.iter().map(|(period, _)| *period).collect();
    Ok(Table::dated(&periods)
        .grid(&trial.dataset.history().assets, Format::Percent(2), |row, asset| rebalances[row].1[asset]))
}

/// Every track's return, variances and loss in each period.
pub fn paths(trial: &BacktestResult) -> Table {
    let add = |table: Table, track: &Track| {
        let series = track.accounts.iter().take(1).flat_map(|own| {
            [
                ("return", &own.returns),
                ("predicted", &own.predicted_variances),
                ("realized", &own.realized_variances),
            ]
        });
        let table = series.fold(table, |table, (what, values)| {
            table.numbers(&format!("{} {what}", track.name), Format::Significant, values.iter().copied())
        });
        if track.losses.is_empty() {
            table
        } else {
            table.numbers(
                &format!("{} qlike", track.name),
                Format::Significant,
                track.losses.iter().map(|losses| losses.qlike),
            )
        }
    };
    trial.record.tracks.iter().fold(Table::dated(&trial.record.periods), add).without_empty()
}

/// Each model's yearly realized risk at each gross exposure, if that was asked for.
pub fn gross_risks(trial: &BacktestResult) -> Vec<(String, Vec<f64>)> {
    let risk = |account: &Account| {
        Performance::of(Some(account), 0, trial.dataset.market.periods_per_year).realized_risk
    };
    trial
        .record
        .tracks
        .iter()
        .filter(|track| track.accounts.len() > 1)
        .map(|track| (track.name.clone(), track.accounts[1..].iter().map(risk).collect()))
        .collect()
}

pub fn gross_curve(trial: &BacktestResult) -> Table {
    let table = Table::default().numbers("gross", Format::Fixed(1), GROSS_EXPOSURES);
    gross_risks(trial)
        .into_iter()
        .fold(table, |table, (name, risks)| table.numbers(&name, Format::Percent(2), risks))
}

/// The level after each of the values.
fn running(values: impl Iterator<Item = f64>, start: f64, step: fn(f64, f64) -> f64) -> Vec<f64> {
    let advance = |level: &mut f64, value: f64| {
        *level = step(*level, value);
        Some(*level)
    };
    values.scan(start, advance).collect()
}

/// Charts of all the tracks, and of the one `chosen`.
pub fn exhibits(trial: &BacktestResult, chosen: usize) -> Vec<Exhibit> {
    let (tracks, market) = (&trial.record.tracks, trial.dataset.history());
    let lines = |title: &str, caption: &str, series: Vec<(String, Vec<f64>)>| {
        Exhibit::lines(title, caption, dated(&trial.record.periods), series)
    };
    let each = |path: &dyn Fn(&Account) -> Vec<f64>| {
        tracks.iter().filter_map(|track| Some((track.name.clone(), path(track.accounts.first()?)))).collect()
    };
    let mut exhibits = Vec::new();
    if market.returns.is_some() {
        let wealth = each(&|account| {
            running(account.returns.iter().copied(), 100.0, |wealth, earned| wealth * (1.0 + earned).max(0.0))
        });
        exhibits.push(lines("Wealth", "What 100 grows to, after any costs", wealth));
        exhibits.push(lines(
            "Drawdown",
            "% below the last peak",
            each(&|account| {
                drawdowns(account.returns.iter().copied()).iter().map(|fall| -100.0 * fall).collect()
            }),
        ));
    }
    if let Ok(account) = account(&tracks[chosen]) {
        let smooth = |variances: &[f64]| {
            (0..variances.len())
                .map(|t| {
                    yearly_percent(
                        stats::mean(variances[t.saturating_sub(SMOOTHING - 1)..=t].iter().copied()),
                        market.periods_per_year,
                    )
                })
                .collect()
        };
        let both = vec![
            ("realized".into(), smooth(&account.realized_variances)),
            ("predicted".into(), smooth(&account.predicted_variances)),
        ];
        exhibits.push(lines(
            "Risk",
            &format!("Volatility of {}, % a year, over {SMOOTHING} periods", tracks[chosen].name),
            both,
        ));
        for one in &market.styles.characteristics {
            let total = |level: usize| {
                let members = one.members(level);
                account
                    .rebalances
                    .iter()
                    .map(|(_, weights)| 100.0 * members.iter().map(|&asset| weights[asset]).sum::<f64>())
                    .collect()
            };
            let (dates, series) = (
                account.rebalances.iter().map(|(period, _)| period.to_string()),
                one.levels.iter().enumerate().map(|(level, name)| (name.clone(), total(level))),
            );
            exhibits.push(Exhibit::lines(
                &format!("Weights by {}", one.name),
                &format!("% of the portfolio of {}", tracks[chosen].name),
                dates.collect(),
                series.collect(),
            ));
        }
    }
    let excess = |track: &Track| {
        running(
            track.losses.iter().zip(&tracks[0].losses).map(|(own, first)| own.qlike - first.qlike),
            0.0,
            |sum, gap| if gap.is_nan() { sum } else { sum + gap },
        )
    };
    let losses = tracks
        .iter()
        .filter(|track| !track.losses.is_empty())
        .map(|track| (track.name.clone(), excess(track)))
        .collect();
    exhibits.push(lines(
        "Loss",
        &format!("Cumulative QLIKE above that of {}; rising is worse", tracks[0].name),
        losses,
    ));
    let risks: Vec<_> = gross_risks(trial)
        .into_iter()
        .map(|(name, risks)| (name, risks.iter().map(|risk| 100.0 * risk).collect()))
        .collect();
    if !risks.is_empty() {
        let caption = "Realized volatility of minimum variance, % a year, at each cap on gross exposure";
        exhibits.push(Exhibit::lines(
            "Gross exposure",
            caption,
            GROSS_EXPOSURES.iter().map(ToString::to_string).collect(),
            risks,
        ));
    }
    exhibits
}
