//! What else lies within the limits: the frontier, and the risk reached as more is traded.

use super::charts::{Curve, HELD_COLOUR, Mark, PROPOSED_COLOUR, Point, colour};
use super::layout::Block;
use crate::error::Result;
use crate::numeric::Progress;
use crate::portfolio::Request;
use crate::portfolio::frontier::FrontierPoint;
use crate::portfolio::trade_curve::{TradePoint, TradingCap};
use crate::study::Scenario;
use crate::study::solution::Solution;
use crate::study::views::figures::{HELD, PROPOSED};
use crate::study::views::portfolio as view;
use crate::text::listed;

const FRONTIER_POINTS: usize = 20;
const TRADE_CURVE_POINTS: usize = 8;
const FRONTIER: &str = "Frontier";
const TRADE_CURVE: &str = "What more trading buys";

/// Where weights lie among the frontier's points.
fn place_on_frontier(weights: &[f64], request: &Request) -> Result<Point> {
    let point = FrontierPoint::at(weights.to_vec(), request)?;
    Ok(Point { x: point.risk, y: point.mean * request.estimates.periods_per_year })
}

fn draw_frontier(solution: &Solution, scenarios: &[Scenario], progress: &Progress) -> Result<Block> {
    let what_if = &solution.what_if;
    let points = what_if.frontier(FRONTIER_POINTS, progress)?;
    let request = what_if.request(progress)?;
    let at = place_on_frontier(&solution.allocation.weights, &request)?;
    let mut marks = vec![Mark { name: PROPOSED.into(), at, colour: PROPOSED_COLOUR }];
    if let Some(held) = what_if.held() {
        marks.push(Mark { name: HELD.into(), at: place_on_frontier(held, &request)?, colour: HELD_COLOUR });
    }
    let mut unmarked = Vec::new();
    for (place, scenario) in scenarios.iter().enumerate() {
        match scenario.solution.weights_over(&what_if.forecast.assets) {
            Some(weights) => {
                let at = place_on_frontier(&weights, &request)?;
                marks.push(Mark { name: scenario.name.clone(), at, colour: colour(1 + place) });
            }
            None => unmarked.push(&scenario.name),
        }
    }
    let mut caption = "The least risk for each expected return, within the limits but for those on the number \
        and size of positions and trades. Every mark is placed by this study's forecast, before any correction \
        by past errors."
        .to_string();
    if !unmarked.is_empty() {
        caption += &format!(" Not marked, for holding other assets: {}.", listed(unmarked));
    }
    let per_year = what_if.forecast.periods_per_year;
    let curve = Curve {
        x_title: format!("{}, by the model", view::risk_terms(what_if).name),
        y_title: "expected return a year".into(),
        points: points.iter().map(|point| Point { x: point.risk, y: point.mean * per_year }).collect(),
        marks,
    };
    Ok(Block::chart(FRONTIER, curve.chart()?).captioned(caption))
}

/// The frontier, with the holdings, the proposal and the scenarios marked.
pub fn frontier(solution: &Solution, scenarios: &[Scenario], progress: &Progress) -> Result<Block> {
    Block::or_reason(FRONTIER, draw_frontier(solution, scenarios, progress))
}

fn draw_trade_curve(solution: &Solution, held: &[f64], progress: &Progress) -> Result<Block> {
    let what_if = &solution.what_if;
    let points = what_if.trade_curve(TradingCap::Turnover, TRADE_CURVE_POINTS, progress)?;
    let request = what_if.request(progress)?;
    let place_on_curve = |weights: &[f64]| -> Result<Point> {
        let point = TradePoint::at(weights, held, &request)?;
        Ok(Point { x: point.turnover, y: point.risk })
    };
    let marks = vec![
        Mark {
            name: PROPOSED.into(),
            at: place_on_curve(&solution.allocation.weights)?,
            colour: PROPOSED_COLOUR,
        },
        Mark { name: HELD.into(), at: place_on_curve(held)?, colour: HELD_COLOUR },
    ];
    let curve = Curve {
        x_title: "turnover".into(),
        y_title: format!("{}, by the model", view::risk_terms(what_if).name),
        points: points.iter().map(|point| Point { x: point.turnover, y: point.risk }).collect(),
        marks,
    };
    let caption = "From the holdings, through the best portfolio under each cap on turnover that the other limits allow.";
    Ok(Block::chart(TRADE_CURVE, curve.chart()?).captioned(caption))
}

/// The risk reached as more is traded; nothing without holdings.
pub fn trade_curve(solution: &Solution, progress: &Progress) -> Result<Option<Block>> {
    let Some(held) = solution.what_if.held() else { return Ok(None) };
    Block::or_reason(TRADE_CURVE, draw_trade_curve(solution, held, progress)).map(Some)
}
