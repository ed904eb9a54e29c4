//! Weights, and the explanation that goes with them.

use super::Figure;
use crate::market::calendar::period_name;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::limits::{Region, TOLERANCE};
use crate::study::solution::{LimitCost, Solution};
use crate::table::{Format, Table};

const WEIGHT: Format = Format::Percent(2);

pub fn weights(solution: &Solution) -> Table {
    Table::default()
        .text("asset", &solution.what_if.forecast.assets)
        .numbers("weight", WEIGHT, solution.allocation.weights.iter().copied())
        .numbers("risk_share", Format::Percent(1), solution.breakdown.risk_shares.iter().copied())
}

/// For each asset, the bound that it sits on, if any other than zero.
pub fn pressed(solution: &Solution) -> Vec<&'static str> {
    let weights = &solution.allocation.weights;
    let region = Region::new(weights.len(), solution.allocation.limits.clone(), None);
    let at = |asset: usize| match (
        (weights[asset] - region.lower[asset]).abs() < TOLERANCE,
        (weights[asset] - region.upper[asset]).abs() < TOLERANCE,
    ) {
        (true, true) if weights[asset] == 0.0 => "out",
        (true, true) => "locked",
        (false, true) => "at cap",
        (true, false) if weights[asset] != 0.0 => "at floor",
        _ => "",
    };
    (0..weights.len()).map(at).collect()
}

pub fn figures(solution: &Solution) -> Vec<Figure> {
    let Solution { allocation, breakdown, trades, what_if, .. } = solution;
    let (per_year, mandate) = (what_if.forecast.periods_per_year, &what_if.plan.mandate);
    let (volatility, mean) =
        ((allocation.variance * per_year).sqrt(), allocation.mean.unwrap_or(f64::NAN) * per_year);
    let per_period = format!("a {}", period_name(per_year));
    let when = |shown: bool, value: f64| if shown { value } else { f64::NAN };
    let traded = what_if.plan.holdings.is_some();
    vec![
        Figure::new("volatility", "a year", volatility, Format::Percent(2)),
        Figure::new("return", "a year", mean, Format::Percent(2)),
        Figure::new("Sharpe ratio", "", (mean - mandate.risk_free) / volatility, Format::Fixed(2)),
        Figure::new("VaR 95%", &per_period, breakdown.value_at_risk, Format::Percent(2)),
        Figure::new("shortfall 95%", &per_period, breakdown.expected_shortfall, Format::Percent(2)),
        Figure::new("effective assets", "", breakdown.effective_assets, Format::Fixed(1)),
        Figure::new(
            "holdings",
            "",
            allocation.weights.iter().filter(|weight| **weight != 0.0).count() as f64,
            Format::Fixed(0),
        ),
        Figure::new("gross exposure", "", when(mandate.short, breakdown.gross_exposure), Format::Percent(0)),
        Figure::new("turnover", "", when(traded, trades.turnover), Format::Percent(1)),
        Figure::new("trading cost", "", when(mandate.cost > 0.0, trades.cost), Format::Percent(3)),
        Figure::new(
            "cash left",
            "",
            trades.orders.as_ref().map_or(f64::NAN, |(_, cash)| *cash),
            Format::Fixed(2),
        ),
    ]
}

/// The figures of several portfolios side by side.
pub fn comparison(solutions: &[(&str, &Solution)]) -> Table {
    let all: Vec<Vec<Figure>> = solutions.iter().map(|(_, solution)| figures(solution)).collect();
    let rows: Vec<usize> =
        (0..all[0].len()).filter(|&row| all.iter().any(|figures| !figures[row].value.is_nan())).collect();
    // Figures under a stress do not compare with those without.
    let mixed = solutions.iter().any(|(_, other)| other.is_stressed() != solutions[0].1.is_stressed());
    let names =
        rows.iter().map(|&row| format!("{} {}", all[0][row].name, all[0][row].unit).trim().to_string());
    let table = Table::default().text("", mixed.then(|| "under a stress".into()).into_iter().chain(names));
    solutions.iter().zip(&all).fold(table, |table, ((name, solution), figures)| {
        let basis = mixed.then(|| if solution.is_stressed() { "yes" } else { "no" }.into());
        table.aligned(name, basis.into_iter().chain(rows.iter().map(|&row| figures[row].shown())))
    })
}

pub fn groups(solution: &Solution) -> Table {
    let groups = &solution.breakdown.groups;
    Table::default()
        .text("group", groups.iter().map(|group| &group.name))
        .numbers("weight", Format::Percent(1), groups.iter().map(|group| group.weight))
        .numbers("risk share", Format::Percent(1), groups.iter().map(|group| group.risk_share))
}

pub fn limits(costs: &[LimitCost]) -> Table {
    Table::default().text("binding limit", costs.iter().map(|(limit, _)| limit)).numbers(
        "cost in vol/year",
        Format::Percent(2),
        costs.iter().map(|(_, cost)| *cost),
    )
}

pub fn stress(solution: &Solution) -> Table {
    let (rows, yearly) =
        (&solution.stress, |variance: f64| (variance * solution.what_if.forecast.periods_per_year).sqrt());
    Table::default()
        .text("weights", rows.iter().map(|row| row.name))
        .numbers("calm vol", Format::Percent(1), rows.iter().map(|row| yearly(row.calm_variance)))
        .numbers("stress vol", Format::Percent(1), rows.iter().map(|row| yearly(row.stressed_variance)))
        .numbers("replay gain", Format::Percent(1), rows.iter().map(|row| row.replayed_return))
        .numbers("drawdown", Format::Percent(1), rows.iter().map(|row| row.replayed_drawdown))
        .without_empty()
}

/// Every asset that is held now or is to be.
pub fn trades(solution: &Solution) -> Table {
    let (book, target) = (&solution.what_if.book, &solution.allocation.weights);
    let rows: Vec<usize> =
        (0..target.len()).filter(|&asset| target[asset] != 0.0 || book.weights[asset] != 0.0).collect();
    let each = |value: &dyn Fn(usize) -> f64| rows.iter().map(|&asset| value(asset)).collect::<Vec<f64>>();
    let table = Table::default()
        .text("asset", rows.iter().map(|&asset| &solution.what_if.forecast.assets[asset]))
        .numbers("held", WEIGHT, each(&|asset| book.weights[asset]))
        .numbers("target", WEIGHT, each(&|asset| target[asset]))
        .numbers(
            "trade",
            WEIGHT,
            each(&|asset| ((target[asset] - book.weights[asset]) * 1e10).round() / 1e10),
        );
    let Some((orders, _)) = &solution.trades.orders else { return table };
    table
        .numbers("shares", Format::Fixed(0), each(&|asset| orders[asset].shares))
        .numbers("price", Format::Fixed(2), each(&|asset| book.prices[asset]))
        .numbers("value", Format::Fixed(2), each(&|asset| orders[asset].value))
}

pub fn frontier(points: &[FrontierPoint], assets: &[String]) -> Table {
    Table::default()
        .numbers("mean", Format::Significant, points.iter().map(|point| point.mean))
        .numbers("variance", Format::Significant, points.iter().map(|point| point.variance))
        .grid(assets, WEIGHT, |row, asset| points[row].weights[asset])
}
