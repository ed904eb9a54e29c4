//! What was asked for, and what the limits cost.

use super::layout::{Block, Section};
use crate::error::Result;
use crate::numeric::Progress;
use crate::portfolio::Effort;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::portfolio as view;
use crate::table::Table;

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
