//! Results as JSON. Scripts rely on these keys: add to them, and never change one.
//!
//! Figures are decimal and per period, but for a backtest's, which are yearly. One that does not exist is null.

use serde_json::{Map, Value, json};

use super::commands::Explained;
use crate::backtest::GROSS_EXPOSURES;
use crate::files::load::{AssetReport, Dataset};
use crate::market::Period;
use crate::models::Spec;
use crate::models::report::{Estimates, Exhibit, Figure, Search};
use crate::numeric::Matrix;
use crate::numeric::progress::Candidate;
use crate::portfolio::Status;
use crate::portfolio::frontier::FrontierPoint;
use crate::study::pipeline::AssetForecast;
use crate::study::solution::Solution;
use crate::study::trial::BacktestResult;
use crate::study::views::{backtest, portfolio};
use crate::table::{Table, Values};

fn by_name<'a>(names: impl IntoIterator<Item = &'a String>, values: impl IntoIterator<Item = f64>) -> Value {
    Value::Object(names.into_iter().cloned().zip(values.into_iter().map(Value::from)).collect())
}

fn rows(matrix: &Matrix) -> Value {
    matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
}

fn period(period: Period) -> Value {
    match period {
        Period::Day(date) => date.to_string().into(),
        Period::Row(row) => row.into(),
    }
}

/// One object a row.
pub fn records(table: &Table) -> Value {
    let cell = |values: &Values, row: usize| match values {
        Values::Text(texts) | Values::Aligned(texts) => texts[row].clone().into(),
        Values::Periods(periods) => period(periods[row]),
        Values::Numbers(numbers, _) => numbers[row].into(),
    };
    (0..table.height())
        .map(|row| {
            Value::Object(
                table.columns.iter().map(|column| (column.name.clone(), cell(&column.values, row))).collect(),
            )
        })
        .collect()
}

pub fn dataset(dataset: &Dataset) -> Value {
    let market = &dataset.market;
    let report = |report: &AssetReport| {
        json!({
            "asset": report.name,
            "first": report.life.map(|life| period(life.0)),
            "last": report.life.map(|life| period(life.1)),
            "coverage": report.coverage,
            "variance": report.variance,
            "last_price": report.last_price,
            "left_out": report.omitted,
        })
    };
    json!({
        "kind": dataset.kind,
        "assets": market.assets,
        "periods": market.periods.len(),
        "first": period(market.periods[0]),
        "last": period(market.periods[market.periods.len() - 1]),
        "periods_per_year": if market.periods_per_year.fract() == 0.0 { json!(market.periods_per_year as u64) } else { json!(market.periods_per_year) },
        "units": dataset.units.name(),
        "styles": market.styles.characteristics.iter().map(|one| (one.name.clone(), json!(one.levels))).collect::<Map<_, _>>(),
        "details": dataset.reports.iter().map(report).collect::<Value>(),
    })
}

pub fn realized(dataset: &Dataset) -> Value {
    let market = &dataset.market;
    json!({ "days": market.periods.len(), "assets": market.assets, "samples_per_day": market.samples_per_day })
}

pub fn search(spec: &Spec, search: &Search) -> Value {
    let candidate = |one: &Candidate| {
        json!({
            "model": spec.pinned(&one.options).to_string(),
            search.subject: one.orders,
            "bic": one.bic,
            "loss": one.loss,
            "score": one.score(),
        })
    };
    json!({
        "best": spec.pinned(&search.best().options).to_string(),
        search.subject: search.best().orders,
        "criterion": search.best().criterion().to_lowercase(),
        "candidates": search.candidates.iter().map(candidate).collect::<Value>(),
    })
}

fn exhibit(exhibit: &Exhibit) -> Value {
    let (title, caption) = (&exhibit.title, &exhibit.caption);
    match &exhibit.figure {
        Figure::Lines { points, series } => {
            json!({ "title": title, "caption": caption, "points": points, "series": series.iter().map(|(name, values)| (name.clone(), json!(values))).collect::<Map<_, _>>() })
        }
        Figure::Heat { rows: names, columns, values } => {
            json!({ "title": title, "caption": caption, "rows": names, "columns": columns, "values": rows(values) })
        }
    }
}

pub fn estimates(spec: &Spec, estimates: &Estimates, exhibits: Option<&[Exhibit]>) -> Value {
    let with_errors = || estimates.parameters.iter().filter(|one| one.standard_error.is_some());
    json!({
        "model": spec.pinned(&estimates.settled).to_string(),
        "converged": !estimates.unconverged,
        "loss": estimates.loss,
        "log_likelihood": estimates.log_likelihood,
        "parameters": by_name(estimates.parameters.iter().map(|one| &one.name), estimates.parameters.iter().map(|one| one.value)),
        "standard_errors": by_name(with_errors().map(|one| &one.name), with_errors().filter_map(|one| one.standard_error)),
        "exhibits": exhibits.map(|exhibits| exhibits.iter().map(exhibit).collect::<Value>()),
    })
}

pub fn outlook(outlook: &AssetForecast) -> Value {
    json!({
        "model": outlook.fit.as_ref().map(|fit| fit.spec.to_string()),
        "as_of": outlook.as_of().map(period),
        "horizon": outlook.horizon,
        "assets": outlook.assets,
        "variances": outlook.forecast.variances(),
        "covariance": outlook.forecast.covariance().ok().map(rows),
        "mean": outlook.means,
    })
}

pub fn difference(assets: &[String], matrix: &Matrix) -> Value {
    json!({ "assets": assets, "difference": rows(matrix) })
}

pub fn status(solution: &Solution) -> &'static str {
    if solution.allocation.status == Status::Optimal { "optimal" } else { "approximate" }
}

pub fn portfolio(explained: &Explained) -> Value {
    let solutions = explained.solutions();
    let solution = solutions[0].1;
    let Solution { allocation, breakdown, trades, scenario, stress, .. } = solution;
    let weights = |solution: &Solution| {
        by_name(&solution.scenario.outlook.assets, solution.allocation.weights.iter().copied())
    };
    let pinned = |(name, other): &(&str, &Solution)| json!({ "name": name, "weights": weights(other), "variance": other.allocation.variance, "mean": other.allocation.mean });
    let stressed = |row: &crate::study::solution::StressRow| json!({ "weights": row.name, "variance": row.calm_variance, "stressed_variance": row.stressed_variance, "replayed_return": row.replayed_return, "replayed_drawdown": row.replayed_drawdown });
    json!({
        "status": status(solution),
        "weights": weights(solution),
        "variance": allocation.variance,
        "mean": allocation.mean,
        "periods_per_year": scenario.outlook.periods_per_year,
        "risk_shares": by_name(&scenario.outlook.assets, breakdown.risk_shares.iter().copied()),
        "groups": breakdown.groups.iter().map(|group| json!({ "group": group.name, "weight": group.weight, "risk_share": group.risk_share })).collect::<Value>(),
        "effective_assets": breakdown.effective_assets,
        "gross_exposure": breakdown.gross_exposure,
        "value_at_risk": breakdown.value_at_risk,
        "expected_shortfall": breakdown.expected_shortfall,
        "binding": explained.costs.iter().map(|(limit, cost)| json!({ "limit": limit, "volatility_cost": cost / scenario.outlook.periods_per_year.sqrt() })).collect::<Value>(),
        "turnover": trades.turnover,
        "cost": trades.cost,
        "cash_left": trades.orders.as_ref().map(|(_, cash)| cash),
        "trades": records(&portfolio::trades(solution)),
        "stress": stress.iter().map(stressed).collect::<Value>(),
        "scenarios": solutions[1..].iter().map(pinned).collect::<Value>(),
    })
}

pub fn frontier(points: &[FrontierPoint], assets: &[String]) -> Value {
    let point = |point: &FrontierPoint| json!({ "mean": point.mean, "variance": point.variance, "weights": by_name(assets, point.weights.iter().copied()) });
    json!({ "points": points.iter().map(point).collect::<Value>() })
}

pub fn trial(trial: &BacktestResult) -> Value {
    let model = |(standing, track): (&crate::backtest::league::Standing, &crate::backtest::Track)| {
        let mut row = Map::from_iter([("model".into(), json!(standing.model))]);
        row.extend(backtest::MEASURES.map(|(key, _, _, value)| (key.into(), value(standing).into())));
        row.insert("in_mcs".into(), json!(standing.in_confidence_set()));
        row.insert(
            "failures".into(),
            track
                .failures
                .iter()
                .map(|(date, reason)| json!({ "date": period(*date), "reason": reason }))
                .collect(),
        );
        Value::Object(row)
    };
    let mut rows: Vec<Value> = trial.standings.iter().zip(&trial.record.tracks).map(model).collect();
    let yardstick = rows.pop_if(|row| row["model"] == crate::backtest::YARDSTICK);
    let (periods, risks) = (&trial.record.periods, backtest::gross_risks(trial));
    json!({
        "models": rows,
        "equal_weight": yardstick,
        "periods": periods.len(),
        "first": period(periods[0]),
        "last": period(periods[periods.len() - 1]),
        "window": trial.schedule.window,
        "refit": trial.schedule.refit,
        "rebalance": trial.schedule.rebalance,
        "cancelled": trial.record.cancelled,
        "gross_curve": risks.iter().map(|(model, risks)| json!({ "model": model, "gross": GROSS_EXPOSURES, "risk": risks })).collect::<Value>(),
    })
}
