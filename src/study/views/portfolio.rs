//! Weights, and the tables that explain them.

pub use super::figures::{after_orders, comparison, tails};
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::measures::{Terms, Unit, VOLATILITY};
use crate::portfolio::risk::{Breakdown, GroupShare};
use crate::portfolio::trade_curve::TradePoint;
use crate::portfolio::{LimitCost, Objective};
use crate::study::solution::Solution;
use crate::study::what_if::WhatIf;
use crate::table::{Format, Table};

const WEIGHT: Format = Format::Percent(2);
const SHARE: Format = Format::Percent(1);
/// A trade below this share of the book is the rounding of the weights.
const NO_TRADE: f64 = 1e-7;

/// Each asset's weight and share of the risk; with those held now and the active weight, where there are any.
pub fn weights(solution: &Solution) -> Table {
    let proposed = &solution.books.proposed;
    let mut table = Table::default()
        .text("asset", &solution.what_if.forecast.assets)
        .numbers("weight", WEIGHT, proposed.weights.clone())
        .numbers("risk_share", SHARE, proposed.risk_shares.clone());
    if let Some(held) = &solution.books.held {
        table = table.numbers("held", WEIGHT, held.weights.clone()).numbers(
            "held_risk_share",
            SHARE,
            held.risk_shares.clone(),
        );
    }
    match &proposed.active_weights {
        Some(active) => table.numbers("active", WEIGHT, active.clone()),
        None => table,
    }
}

/// The assets that are held or are to be, the largest new weight first.
pub fn assets_in_play(solution: &Solution) -> Vec<usize> {
    let proposed = &solution.allocation.weights;
    let held = &solution.what_if.holdings.book.weights;
    let mut assets: Vec<usize> =
        (0..proposed.len()).filter(|&asset| proposed[asset] != 0.0 || held[asset] != 0.0).collect();
    assets.sort_by(|&a, &b| proposed[b].total_cmp(&proposed[a]).then(held[b].total_cmp(&held[a])));
    assets
}

/// For each asset, the bound that it sits on, if any other than zero.
pub fn pressed(solution: &Solution) -> Vec<&'static str> {
    (0..solution.allocation.weights.len()).map(|asset| solution.allocation.pressed(asset)).collect()
}

fn by_group(book: &Breakdown, figure: fn(&GroupShare) -> f64) -> Vec<f64> {
    book.groups.iter().map(figure).collect()
}

/// Each group's weight and share of the risk, beside those held now.
pub fn groups(solution: &Solution) -> Table {
    let proposed = &solution.books.proposed;
    let mut table = Table::default()
        .text("group", proposed.groups.iter().map(|group| &group.name))
        .numbers("weight", SHARE, by_group(proposed, |group| group.weight))
        .numbers("risk share", SHARE, by_group(proposed, |group| group.risk_share));
    if let Some(held) = &solution.books.held {
        table = table.numbers("held", SHARE, by_group(held, |group| group.weight));
        table = table.numbers("held risk", SHARE, by_group(held, |group| group.risk_share));
    }
    if proposed.active_weights.is_some() {
        table = table.numbers("active", SHARE, by_group(proposed, |group| group.active_weight));
    }
    table
}

/// How a figure in these terms is shown.
pub fn format_of(terms: Terms) -> Format {
    match terms.unit {
        Unit::Yearly | Unit::PerPeriod | Unit::Share => Format::Percent(2),
        Unit::Ratio => Format::Fixed(3),
    }
}

/// The limits that bind, and what each costs in the objective's own terms. The costliest comes first.
pub fn limits(costs: &[LimitCost]) -> Table {
    let mut costs = Vec::from_iter(costs);
    costs.sort_by(|a, b| b.cost.max(-1.0).total_cmp(&a.cost.max(-1.0)));
    let table = Table::default().text("binding limit", costs.iter().map(|cost| &cost.limit));
    let Some(LimitCost { terms, .. }) = costs.first() else { return table };
    table.numbers(&format!("cost in {}", terms.name), format_of(*terms), costs.iter().map(|cost| cost.cost))
}

/// The holdings and the weights, without the stress and under it.
pub fn stress(solution: &Solution) -> Table {
    let rows = &solution.stress;
    let yearly = |variance: f64| (variance * solution.what_if.forecast.periods_per_year).sqrt();
    Table::default()
        .text("weights", rows.iter().map(|row| row.name))
        .numbers("calm vol", SHARE, rows.iter().map(|row| yearly(row.calm_variance)))
        .numbers("stress vol", SHARE, rows.iter().map(|row| yearly(row.stressed_variance)))
        .numbers("replay gain", SHARE, rows.iter().map(|row| row.replayed_return))
        .numbers("drawdown", SHARE, rows.iter().map(|row| row.replayed_drawdown))
        .without_empty()
}

/// The change of an asset's weight, without the noise of rounding.
pub fn trade(solution: &Solution, asset: usize) -> f64 {
    let change = solution.allocation.weights[asset] - solution.what_if.holdings.book.weights[asset];
    if change.abs() < NO_TRADE { 0.0 } else { (change * 1e10).round() / 1e10 }
}

/// Every asset that is held now or is to be, with its order and its weight after that if there are orders.
pub fn trades(solution: &Solution) -> Table {
    let book = &solution.what_if.holdings.book;
    let mut rows = assets_in_play(solution);
    rows.sort_unstable();
    let each = |values: &[f64]| rows.iter().map(|&asset| values[asset]).collect::<Vec<f64>>();
    let table = Table::default()
        .text("asset", rows.iter().map(|&asset| &solution.what_if.forecast.assets[asset]))
        .numbers("held", WEIGHT, each(&book.weights))
        .numbers("target", WEIGHT, each(&solution.allocation.weights))
        .numbers("trade", WEIGHT, rows.iter().map(|&asset| trade(solution, asset)));
    let Some(orders) = &solution.trades.orders else { return table };
    let are_whole = orders.shares.iter().all(|shares| shares.fract() == 0.0);
    table
        .numbers("shares", Format::Fixed(if are_whole { 0 } else { 4 }), each(&orders.shares))
        .numbers("price", Format::Fixed(2), each(&book.prices))
        .numbers("value", Format::Money(2), each(&orders.values))
        .numbers("after", WEIGHT, each(&orders.weights))
}

/// The terms in which the what-if's frontier and its curves of trading measure risk.
pub fn risk_terms(what_if: &WhatIf) -> Terms {
    what_if.mandate.objective.definition().risk.terms
}

/// The risk of one of a solution's books in these terms, by the model; NaN if it was not measured so.
pub fn risk_in(terms: Terms, book: &Breakdown, solution: &Solution) -> f64 {
    if terms == VOLATILITY.terms {
        return (book.variance * solution.what_if.forecast.periods_per_year).sqrt();
    }
    if terms == Objective::MinTrackingError.definition().risk.terms {
        return book.tracking_error;
    }
    book.downside.iter().find(|risk| risk.terms == terms).map_or(f64::NAN, |risk| risk.value)
}

/// The frontier's points with their weights; and last, their risk by the objective's measure if that is not variance.
pub fn frontier(points: &[FrontierPoint], what_if: &WhatIf) -> Table {
    let table = Table::default()
        .numbers("mean", Format::Significant, points.iter().map(|point| point.mean))
        .numbers("variance", Format::Significant, points.iter().map(|point| point.variance))
        .grid(&what_if.forecast.assets, WEIGHT, |row, asset| points[row].weights[asset]);
    let terms = risk_terms(what_if);
    if terms == VOLATILITY.terms {
        return table;
    }
    table.numbers(terms.name, format_of(terms), points.iter().map(|point| point.risk))
}

/// The risk reached against the number of trades and the turnover.
pub fn trade_curve(points: &[TradePoint], what_if: &WhatIf) -> Table {
    let terms = risk_terms(what_if);
    Table::default()
        .numbers("trades", Format::Fixed(0), points.iter().map(|point| point.trades as f64))
        .numbers("turnover", SHARE, points.iter().map(|point| point.turnover))
        .numbers(terms.name, format_of(terms), points.iter().map(|point| point.risk))
}
