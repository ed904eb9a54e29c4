//! What the Portfolio pane writes under the names and in the units of files, and not as its boxes show it.

use std::sync::Arc;

use crate::error::Result;
use crate::study::WhatIf;
use crate::study::solution::Solution;
use crate::study::views::portfolio;
use crate::table::Table;
use crate::tui::boxes::export::Export;
use crate::tui::state::results::{Results, RiskCurve, StageResult};

/// The name of the export of the trade list.
pub const TRADES: &str = "trades";

fn curve_table<Point>(
    curve: &StageResult<RiskCurve<Point>>,
    solution: Option<&Solution>,
    tabulate: fn(&[Point], &WhatIf) -> Table,
) -> Result<Option<Table>> {
    let (Some(curve), Some(solution)) = (curve.current(), solution) else { return Ok(None) };
    let points = curve.points.as_ref().map_err(Clone::clone)?;
    Ok(Some(tabulate(points, &solution.what_if)))
}

/// The weights first.
pub fn all(results: &Results) -> Vec<Export<'_>> {
    let solution = results.solution.current().map(Arc::as_ref);
    let table = |name: &str, about: &str, make: fn(&Solution) -> Table| {
        Export::new(name, about, move || Ok(solution.map(make)))
    };
    let mut exports = vec![
        table("weights", "The portfolio's weights and risk shares", portfolio::weights),
        table(TRADES, "The trade list from the holdings to the weights", portfolio::trades),
        table("tail-losses", "Value at risk and expected shortfall at each level and span", portfolio::tails),
        Export::new("frontier", "The efficient frontier, with each point's weights", move || {
            curve_table(&results.frontier, solution, portfolio::frontier)
        }),
    ];
    let Some(last) = results.solution.last() else { return exports };
    if last.is_stressed() {
        exports.push(table("stress", "The holdings and the weights under the stress", portfolio::stress));
    }
    if !last.books.proposed.groups.is_empty() {
        exports.push(table("groups", "Each group's weight and risk share", portfolio::groups));
    }
    if last.books.held.is_some() {
        exports.push(Export::new(
            "risk-by-trades",
            "The risk reached with each number of trades",
            move || curve_table(&results.risk_by_trades, solution, portfolio::trade_curve),
        ));
        exports.push(Export::new("risk-by-turnover", "The risk reached with each turnover", move || {
            curve_table(&results.risk_by_turnover, solution, portfolio::trade_curve)
        }));
    }
    exports
}
