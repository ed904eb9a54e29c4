//! What was asked for, what the limits cost, and what lies within them.

use super::charts::{Curve, HELD_COLOUR, Mark, PROPOSED_COLOUR, Point, colour};
use super::layout::{Block, Section};
use super::scenarios::Scenario;
use crate::error::Result;
use crate::numeric::Progress;
use crate::portfolio::risk::Breakdown;
use crate::portfolio::trade_curve::TradingCap;
use crate::portfolio::{Effort, Request};
use crate::setting::Setting;
use crate::study::Study;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::figures::{HELD, PROPOSED};
use crate::study::views::portfolio as view;
use crate::table::Table;
use crate::text::listed;

const FRONTIER_POINTS: usize = 20;
const TRADE_CURVE_POINTS: usize = 8;
const FRONTIER: &str = "Frontier";
const TRADE_CURVE: &str = "What more trading buys";

fn mandate(study: &Study) -> Block {
    let mut names = Vec::new();
    let mut values = Vec::new();
    if study.value(Setting::Objective).is_none() {
        names.push(Setting::Objective.name());
        values.push(Setting::Objective.definition().default);
    }
    for (setting, value) in study.given() {
        if setting.definition().stage == Stage::Portfolio && !setting.names_a_path(value) {
            names.push(setting.name());
            values.push(value);
        }
    }
    Block::table("What was asked for", &Table::default().text("setting", names).text("value", values))
}

/// The mandate, and the cost of each limit that binds.
pub fn section(study: &Study, solution: &Solution, progress: &Progress) -> Result<Section> {
    const HEADING: &str = "What the limits cost";
    let effort = if solution.what_if.mandate.needs_outcomes() { Effort::Quick } else { Effort::Thorough };
    let costs = solution.limit_costs(effort, progress)?;
    let mut caption =
        "How much better the objective's own figure would be with that one limit lifted.".to_string();
    if costs.iter().any(|cost| !cost.cost.is_finite()) {
        caption += " A dash is a cost that was not worked out, or has no end.";
    }
    let block = if costs.is_empty() {
        Block::text(HEADING, "No limit binds.")
    } else {
        Block::table(HEADING, &view::limits(&costs)).captioned(caption)
    };
    Ok(Section::new("Limits", vec![mandate(study), block]))
}

/// Where weights lie among the frontier's points.
fn place_of(weights: &[f64], request: &Request) -> Result<Point> {
    let risk = (request.mandate.objective.definition().risk.of)(weights, request)?;
    let mean = Breakdown::of(weights, request)?.mean.unwrap_or(0.0);
    Ok(Point { x: risk, y: mean * request.estimates.periods_per_year })
}

fn draw_frontier(solution: &Solution, scenarios: &[Scenario], progress: &Progress) -> Result<Block> {
    let what_if = &solution.what_if;
    let points = what_if.frontier(FRONTIER_POINTS, progress)?;
    let request = what_if.request(progress)?;
    let at = place_of(&solution.allocation.weights, &request)?;
    let mut marks = vec![Mark { name: PROPOSED.into(), at, colour: PROPOSED_COLOUR }];
    if let Some(held) = what_if.held() {
        marks.push(Mark { name: HELD.into(), at: place_of(held, &request)?, colour: HELD_COLOUR });
    }
    let mut unmarked = Vec::new();
    for (place, scenario) in scenarios.iter().enumerate() {
        match scenario.weights_over(&what_if.forecast.assets) {
            Some(weights) => {
                let at = place_of(&weights, &request)?;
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
    let mut marks = Vec::new();
    for (name, weights, colour) in
        [(PROPOSED, &solution.allocation.weights[..], PROPOSED_COLOUR), (HELD, held, HELD_COLOUR)]
    {
        let turnover = weights.iter().zip(held).map(|(new, old)| (new - old).abs()).sum();
        marks.push(Mark {
            name: name.into(),
            at: Point { x: turnover, y: place_of(weights, &request)?.x },
            colour,
        });
    }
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
