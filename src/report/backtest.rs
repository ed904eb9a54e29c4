//! Whether it would have worked.

use super::charts::{HALF, WIDE, over_time};
use super::layout::{Block, Section};
use crate::backtest::Role;
use crate::error::Result;
use crate::models::report::Figure;
use crate::study::backtest::BacktestResult;
use crate::study::views::backtest as view;

/// Wealth, drawdown and risk, where there are returns. The later charts are for the study of models.
const CHARTS_SHOWN: usize = 3;

/// The backtest's tables and its main charts.
pub fn section(result: &BacktestResult) -> Result<Section> {
    const TITLE: &str = "Backtest";
    let verdict = view::verdict(result).map(|verdict| verdict + " ").unwrap_or_default();
    let caption = format!("{verdict}Out of sample, yearly and after costs: {}.", view::headline(result));
    let mut blocks = vec![Block::table("Performance", &view::performance(result)).captioned(caption).wide()];
    let holdings = result.record.tracks.iter().find(|track| track.role == Role::Holdings);
    let held = holdings.map(|track| track.name.as_str());
    for (place, exhibit) in view::exhibits(result, 0).iter().take(CHARTS_SHOWN).enumerate() {
        let Figure::Lines { points, series } = &exhibit.figure else { continue };
        let chart = over_time(if place == 0 { WIDE } else { HALF }, points, series, held)?;
        let block = Block::chart(&exhibit.title, chart).captioned(format!("{}.", exhibit.caption));
        blocks.push(if place == 0 { block.wide() } else { block });
    }
    if view::has_returns(result) {
        let by_year = Block::table("Returns by year", &view::returns_by_year(result));
        blocks.push(by_year.captioned("The first and the last may be parts of a year.").wide());
        blocks.push(Block::table("Losses beyond the VaR", &view::breaches(result)).wide());
        blocks.push(Block::table("How the forecasts scored", &view::forecasts(result)).wide());
    }
    blocks.push(Block::table("Risk at each gross exposure", &view::gross_curve(result)));
    Ok(Section::new(TITLE, blocks))
}
