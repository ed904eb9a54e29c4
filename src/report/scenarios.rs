//! The pinned scenarios, beside the study's own portfolio.

use std::collections::BTreeMap;

use super::layout::{Block, Section};
use crate::numeric::stats;
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::figures::PROPOSED;
use crate::study::views::portfolio as view;
use crate::study::{Scenario, Study};
use crate::table::{Format, Table};

/// The settings in which a scenario differs from the study, with its own values.
fn differences(scenario: &Study, study: &Study) -> String {
    let mut parts = Vec::new();
    for setting in Setting::all() {
        let values = scenario.values(setting);
        let definition = setting.definition();
        if definition.stage <= Stage::Portfolio && values != study.values(setting) {
            let shown = if values.is_empty() { definition.default.into() } else { values.join(", ") };
            parts.push(format!("{} {shown}", setting.name()));
        }
    }
    if parts.is_empty() { "nothing".into() } else { parts.join("; ") }
}

/// A column for each portfolio and a row for each asset that any holds, the largest first.
fn weights(compared: &[(&str, &Solution)]) -> Table {
    let mut by_asset: BTreeMap<&String, Vec<f64>> = BTreeMap::new();
    for (place, (_, solution)) in compared.iter().enumerate() {
        for (asset, weight) in solution.positions() {
            by_asset.entry(asset).or_insert_with(|| vec![0.0; compared.len()])[place] = weight;
        }
    }
    let mut table = Table::default().text("asset", by_asset.keys());
    for (place, (name, _)) in compared.iter().enumerate() {
        table = table.numbers(name, Format::Percent(1), by_asset.values().map(|row| row[place]));
    }
    let sizes: Vec<f64> = by_asset.values().map(|row| row.iter().map(|weight| weight.abs()).sum()).collect();
    let mut rows = stats::ascending(&sizes);
    rows.reverse();
    table.rows(&rows)
}

/// How each scenario differs, and its figures and weights; nothing without scenarios.
pub fn section(study: &Study, solution: &Solution, scenarios: &[Scenario]) -> Section {
    const TITLE: &str = "Pinned scenarios";
    if scenarios.is_empty() {
        return Section::new(TITLE, Vec::new());
    }
    let mut compared = vec![(PROPOSED, solution)];
    compared.extend(scenarios.iter().map(|scenario| (scenario.name.as_str(), &*scenario.solution)));
    let settings = Table::default()
        .text("scenario", scenarios.iter().map(|scenario| &scenario.name))
        .text("differs in", scenarios.iter().map(|scenario| differences(&scenario.study, study)));
    let blocks = vec![
        Block::table("Their settings", &settings)
            .wide()
            .captioned("In a backtest, one without costs of its own pays the proposal's."),
        Block::table("Their figures", &view::comparison(&compared)).captioned("Each by its own forecast."),
        Block::table("Their weights", &weights(&compared)),
    ];
    Section::new(TITLE, blocks)
}
