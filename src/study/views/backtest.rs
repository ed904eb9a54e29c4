//! A backtest's tables: how the portfolios fared, how the forecasts scored, and the paths behind both.

use chrono::Datelike;

pub use super::backtest_charts::exhibits;
use super::backtest_charts::risks_by_gross_exposure;
use crate::backtest::GROSS_EXPOSURES;
use crate::backtest::Role;
use crate::backtest::league::{Breaches, Performance, Standing};
use crate::backtest::shocks::LEVELS;
use crate::error::{Result, refuse};
use crate::market::Period;
use crate::market::calendar::period_name;
use crate::study::backtest::BacktestResult;
use crate::table::{Format, Table};
use crate::text::{counted, percent};

/// The periods tested, and the schedule.
pub fn headline(result: &BacktestResult) -> String {
    let periods = &result.record.periods;
    let schedule = result.schedule;
    let span = counted(periods.len(), period_name(result.dataset.history().periods_per_year));
    let growth = if schedule.expanding { "expanding " } else { "" };
    let horizon =
        if schedule.horizon > 1 { format!("horizon {}, ", schedule.horizon) } else { String::new() };
    let cost = match (result.cost > 0.0, result.has_asset_costs) {
        (true, true) => format!("cost {} or the asset's own", percent(result.cost)),
        (true, false) => format!("cost {}", percent(result.cost)),
        (false, true) => "costs by asset".into(),
        (false, false) => "no cost".into(),
    };
    format!(
        "{span}, {} to {}; {growth}window {}, refit {}, {horizon}rebalance {}, {cost}",
        periods[0],
        periods[periods.len() - 1],
        schedule.window,
        schedule.refit,
        schedule.rebalance
    )
}

/// How the study's own policy fared beside holding on, or else beside the benchmark or equal weight.
pub fn verdict(result: &BacktestResult) -> Option<String> {
    let own = result.standings.first().filter(|own| own.performance.average.is_finite())?;
    let with_role = |role: Role| result.standings.iter().find(|row| row.role == role);
    let (name, yardstick) = [
        ("today's holdings, picked with hindsight,", Role::Holdings),
        ("the benchmark", Role::Benchmark),
        ("equal weight", Role::EqualWeight),
    ]
    .into_iter()
    .find_map(|(name, role)| Some((name, with_role(role)?)))?;
    let record = |row: &Standing| {
        let Performance { average, deviation, drawdown, .. } = row.performance;
        [average, deviation, drawdown].map(|share| Format::Percent(1).show(share))
    };
    let [earned, volatility, fall] = record(own);
    let [its_earned, its_volatility, its_fall] = record(yardstick);
    Some(format!(
        "Your policy averaged {earned} a year at a volatility of {volatility}, and fell {fall} at worst; \
         {name} averaged {its_earned} at {its_volatility}, and fell {its_fall}."
    ))
}

/// Which table of the screen a figure stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Page {
    Performance,
    Forecasts,
    FilesOnly,
}

/// A figure of the league.
pub struct Measure {
    /// Its name in files and in JSON.
    pub key: &'static str,
    pub value: fn(&Standing) -> f64,
    heading: &'static str,
    format: Format,
    page: Page,
}

const fn measure(
    key: &'static str,
    heading: &'static str,
    page: Page,
    format: Format,
    value: fn(&Standing) -> f64,
) -> Measure {
    Measure { key, value, heading, format, page }
}

/// In the order of a file's columns, which programs rely on.
pub const MEASURES: [Measure; 15] = [
    measure("qlike", "QLIKE", Page::Forecasts, Format::Fixed(4), |row| row.losses.qlike),
    measure("dm_p_value", "DM p", Page::Forecasts, Format::Fixed(2), |row| row.against_best),
    measure("av", "return", Page::Performance, Format::Percent(1), |row| row.performance.average),
    measure("sd", "volatility", Page::Performance, Format::Percent(2), |row| row.performance.deviation),
    measure("ir", "IR", Page::FilesOnly, Format::Fixed(2), |row| row.performance.information_ratio),
    measure("turnover", "turnover", Page::Performance, Format::Percent(0), |row| row.performance.turnover),
    measure("predicted_over_realized", "pred/real", Page::Forecasts, Format::Fixed(2), |row| {
        row.performance.predicted_over_realized
    }),
    measure("drawdown", "drawdown", Page::Performance, Format::Percent(1), |row| row.performance.drawdown),
    measure("realized_risk", "risk", Page::Forecasts, Format::Percent(2), |row| {
        row.performance.realized_risk
    }),
    measure("mspe", "MSPE", Page::Forecasts, Format::Significant, |row| row.losses.mspe),
    measure("asset_qlike", "asset QLIKE", Page::Forecasts, Format::Fixed(4), |row| row.losses.asset_qlike),
    measure("mcs_p_value", "MCS p", Page::Forecasts, Format::Fixed(2), |row| row.confidence_p_value),
    measure("sharpe", "Sharpe", Page::Performance, Format::Fixed(2), |row| row.performance.sharpe_ratio),
    measure("mspe_dm_p_value", "MSPE DM p", Page::Forecasts, Format::Fixed(2), |row| row.against_best_mspe),
    measure("tracking_error", "tracking", Page::Performance, Format::Percent(2), |row| row.tracking_error),
];

/// In a file, the count of failures stands after this many measures.
const BEFORE_FAILURES: usize = 12;

fn membership(row: &Standing) -> &'static str {
    match row.in_confidence_set() {
        Some(true) => "yes",
        Some(false) => "no",
        None => "",
    }
}

fn move_column(table: &mut Table, name: &str, place: usize) {
    if let Some(old) = table.columns.iter().position(|column| column.name == name) {
        let column = table.columns.remove(old);
        table.columns.insert(place.min(table.columns.len()), column);
    }
}

fn page(rows: &[&Standing], page: Page) -> Table {
    let mut table = Table::default().text("model", rows.iter().map(|row| &row.name));
    for measure in MEASURES.iter().filter(|measure| measure.page == page) {
        table = table.numbers(measure.heading, measure.format, rows.iter().map(|row| (measure.value)(row)));
    }
    table
}

/// How every portfolio fared, yearly and after costs. With variances alone there are none, and these are the scores.
pub fn performance(result: &BacktestResult) -> Table {
    let rows: Vec<&Standing> = result.standings.iter().collect();
    if !has_returns(result) {
        return page(&rows, Page::Forecasts).without_empty();
    }
    let mut table = page(&rows, Page::Performance);
    move_column(&mut table, "Sharpe", 3);
    move_column(&mut table, "drawdown", 4);
    table.without_empty()
}

/// Whether the portfolios earned anything that the data shows.
pub fn has_returns(result: &BacktestResult) -> bool {
    result.dataset.market.returns.is_some()
}

/// How the models' forecasts scored.
pub fn forecasts(result: &BacktestResult) -> Table {
    let rows: Vec<&Standing> = result.standings.iter().filter(|row| !row.losses.qlike.is_nan()).collect();
    let mut table = page(&rows, Page::Forecasts);
    if rows.iter().any(|row| row.in_confidence_set().is_some()) {
        table = table.text("MCS", rows.iter().map(|row| membership(row)));
        move_column(&mut table, "MCS", 3);
    }
    table.without_empty()
}

/// Every figure of every row, under the keys of a file.
pub fn league(result: &BacktestResult) -> Table {
    let rows = &result.standings;
    let mut table = Table::default().text("model", rows.iter().map(|row| &row.name));
    for (place, measure) in MEASURES.iter().enumerate() {
        if place == BEFORE_FAILURES {
            table = table.numbers("failures", Format::Fixed(0), rows.iter().map(|row| row.failures as f64));
        }
        table = table.numbers(measure.key, measure.format, rows.iter().map(measure.value));
    }
    table = table.text("in_mcs", rows.iter().map(membership));
    move_column(&mut table, "in_mcs", 3);
    table
}

/// How often each portfolio's loss passed its value at risk, against what the level promises.
pub fn breaches(result: &BacktestResult) -> Table {
    let rows: Vec<&Standing> = result.standings.iter().filter(|row| !row.breaches.is_empty()).collect();
    let mut table = Table::default().text("model", rows.iter().map(|row| &row.name));
    for (place, level) in LEVELS.into_iter().enumerate() {
        let level = percent(level);
        let at_level: Vec<Breaches> = rows.iter().map(|row| row.breaches[place]).collect();
        let counts = at_level.iter().map(|breaches| breaches.count as f64);
        let expected = at_level.iter().map(Breaches::expected);
        let p_values = at_level.iter().map(Breaches::kupiec_p_value);
        table = table
            .numbers(&format!("VaR {level} passed"), Format::Fixed(0), counts)
            .numbers(&format!("{level} expected"), Format::Fixed(1), expected)
            .numbers(&format!("{level} Kupiec p"), Format::Fixed(2), p_values);
    }
    table
}

/// Each portfolio's return in each calendar year. The first and the last may be parts of one.
pub fn returns_by_year(result: &BacktestResult) -> Table {
    let record = &result.record;
    let year_of = |period: &Period| period.date().map(|date| date.year());
    let mut years: Vec<i32> = record.periods.iter().filter_map(year_of).collect();
    years.dedup();
    if !has_returns(result) {
        years.clear();
    }
    let mut table = Table::default().text("year", &years);
    // A narrow screen shows the first few columns, so the rival models come last.
    let mut tracks = Vec::from_iter(&record.tracks);
    tracks[1..].sort_by_key(|track| (track.role == Role::Model, track.role != Role::Holdings));
    for track in tracks {
        let Some(account) = track.accounts.first() else { continue };
        let in_year = |year: &i32| {
            let returns = account
                .returns
                .iter()
                .zip(&record.periods)
                .filter(|(_, period)| year_of(period) == Some(*year));
            returns.map(|(earned, _)| (1.0 + earned).max(0.0)).product::<f64>() - 1.0
        };
        table = table.numbers(&track.name, Format::Percent(1), years.iter().map(in_year));
    }
    table
}

/// One row for each rebalance of one track.
pub fn weights(result: &BacktestResult, track: usize) -> Result<Table> {
    let Some(account) = result.record.tracks[track].accounts.first() else {
        refuse!("with variances alone there are no weights; add prices or returns");
    };
    let rebalances = &account.rebalances;
    let periods: Vec<Period> = rebalances.iter().map(|rebalance| rebalance.period).collect();
    let assets = &result.dataset.history().assets;
    Ok(Table::dated(&periods).grid(assets, Format::Percent(2), |row, asset| rebalances[row].weights[asset]))
}

/// Every track's return, variances and loss in each period.
pub fn paths(result: &BacktestResult) -> Table {
    let mut table = Table::dated(&result.record.periods);
    for track in &result.record.tracks {
        let mut series = Vec::new();
        if let Some(account) = track.accounts.first() {
            series.push(("return", account.returns.clone()));
            series.push(("predicted", account.predicted_variances.clone()));
            series.push(("realized", account.realized_variances()));
        }
        if !track.losses.is_empty() {
            series.push(("qlike", track.losses.iter().map(|losses| losses.qlike).collect()));
        }
        for (what, values) in series {
            table = table.numbers(&format!("{} {what}", track.name), Format::Significant, values);
        }
    }
    table.without_empty()
}

/// Each model's yearly realized risk at each gross exposure. Empty unless that was asked for.
pub fn gross_curve(result: &BacktestResult) -> Table {
    let curves = risks_by_gross_exposure(result);
    if curves.is_empty() {
        return Table::default();
    }
    let mut table = Table::default().numbers("gross", Format::Fixed(1), GROSS_EXPOSURES);
    for curve in curves {
        table = table.numbers(&curve.model, Format::Percent(2), curve.risks);
    }
    table
}
