//! The charts of the Portfolio pane: the frontier, and what more trading buys.

use crate::error::Error;
use crate::message::Face;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::measures::{Terms, VOLATILITY};
use crate::portfolio::risk::Breakdown;
use crate::portfolio::trade_curve::{TradePoint, TradingCap};
use crate::study::solution::Solution;
use crate::study::views::figures::{HELD, PROPOSED};
use crate::study::views::portfolio::{risk_in, trade};
use crate::tui::boxes::contents::{Contents, Panel};
use crate::tui::state::results::{RiskCurve, StageResult};
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::plot::{Curve, Mark, Plot, Point};

const HELD_GLYPH: char = '◆';
const PROPOSED_GLYPH: char = '●';
const PIN_GLYPH: char = '○';

/// What a chart calls its risk. Volatility is the model's, unlike the stated figure.
fn risk_name<P>(curve: &StageResult<RiskCurve<P>>) -> &'static str {
    match curve.last() {
        Some(RiskCurve { terms, .. }) if *terms != VOLATILITY.terms => terms.name,
        Some(_) | None => "the model's volatility",
    }
}

fn no_chart(error: &Error) -> Contents<'static> {
    Contents::Notice(format!("No chart: {}.", error.message().text(Face::Screen)))
}

fn plot(points: Vec<Point>, mut marks: Vec<Mark>, unit_across: &'static str) -> Contents<'static> {
    marks.retain(|mark| !mark.point.0.is_nan() && !mark.point.1.is_nan());
    let curves = vec![Curve { name: String::new(), points }];
    Contents::Plot(Plot { curves, marks, point_labels: Vec::new(), unit_across, unit_up: "%" })
}

/// Risk and yearly return, in percent.
fn risk_and_return(terms: Terms, book: &Breakdown, solution: &Solution) -> Point {
    let yearly_return = book.mean.unwrap_or(f64::NAN) * solution.what_if.forecast.periods_per_year;
    (100.0 * risk_in(terms, book, solution), 100.0 * yearly_return)
}

fn frontier_plot(curve: &RiskCurve<FrontierPoint>, solution: &Solution) -> Contents<'static> {
    let points = match &curve.points {
        Ok(points) => points,
        Err(error) => return no_chart(error),
    };
    let proposed = risk_and_return(curve.terms, &solution.books.proposed, solution);
    let mut marks = vec![Mark { glyph: PROPOSED_GLYPH, name: PROPOSED.into(), point: proposed }];
    if let Some(held) = &solution.books.held {
        let point = risk_and_return(curve.terms, held, solution);
        marks.push(Mark { glyph: HELD_GLYPH, name: HELD.into(), point });
    }
    let periods_per_year = solution.what_if.forecast.periods_per_year;
    let place = |point: &FrontierPoint| (100.0 * point.risk, 100.0 * point.mean * periods_per_year);
    for (name, pinned) in &curve.pins {
        marks.push(Mark { glyph: PIN_GLYPH, name: name.clone(), point: place(pinned) });
    }
    plot(points.iter().map(place).collect(), marks, "%")
}

/// The frontier in the objective's measure of risk, with the holdings, the proposal and the pinned scenarios.
pub fn frontier<'a>(solution: &'a Solution, workspace: &'a Workspace) -> Panel<'a> {
    let results = workspace.results();
    let panel =
        Panel::showing("Frontier", workspace, &results.frontier, |curve| frontier_plot(curve, solution));
    panel.captioned(format!("Return against {}", risk_name(&results.frontier)))
}

fn trading_plot(curve: &RiskCurve<TradePoint>, cap: TradingCap, solution: &Solution) -> Contents<'static> {
    let points = match &curve.points {
        Ok(points) => points,
        Err(error) => return no_chart(error),
    };
    let place = |trades: usize, turnover: f64, risk: f64| match cap {
        TradingCap::Trades => (trades as f64, 100.0 * risk),
        TradingCap::Turnover => (100.0 * turnover, 100.0 * risk),
    };
    let line: Vec<Point> =
        points.iter().map(|point| place(point.trades, point.turnover, point.risk)).collect();

    let changes = (0..solution.allocation.weights.len()).map(|asset| trade(solution, asset).abs());
    let trades = changes.clone().filter(|&change| change > 0.0).count();
    let proposed = place(trades, changes.sum(), risk_in(curve.terms, &solution.books.proposed, solution));
    let mut marks = vec![Mark { glyph: PROPOSED_GLYPH, name: PROPOSED.into(), point: proposed }];
    if let Some(&point) = line.first() {
        marks.push(Mark { glyph: HELD_GLYPH, name: HELD.into(), point });
    }
    let unit = match cap {
        TradingCap::Trades => "",
        TradingCap::Turnover => "%",
    };
    plot(line, marks, unit)
}

/// The risk that is reached from the holdings as a cap on trading rises.
pub fn trading<'a>(cap: TradingCap, solution: &'a Solution, workspace: &'a Workspace) -> Panel<'a> {
    let results = workspace.results();
    let (name, curve) = match cap {
        TradingCap::Trades => ("Risk by trades", &results.risk_by_trades),
        TradingCap::Turnover => ("Risk by turnover", &results.risk_by_turnover),
    };
    let panel = Panel::new(name, move || match curve.last() {
        Some(curve) => trading_plot(curve, cap, solution),
        None if workspace.evaluator.is_busy() => Contents::awaited(workspace),
        None => Contents::Notice("Stopped; any change starts it again.".into()),
    });
    panel.dated_by(curve).captioned(format!("Risk is {}", risk_name(curve)))
}
