//! The pinned scenarios, beside the study's own portfolio.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::layout::{Block, Section};
use crate::error::{Error, Result};
use crate::note::{Note, Severity, warning};
use crate::numeric::{Progress, stats};
use crate::setting::Setting;
use crate::study::session::Pin;
use crate::study::settings::Stage;
use crate::study::solution::Solution;
use crate::study::views::figures::PROPOSED;
use crate::study::views::portfolio as view;
use crate::study::{Pipeline, Study};
use crate::table::{Format, Table};

/// A pinned scenario that has a portfolio.
pub struct Scenario {
    pub name: String,
    pub study: Study,
    pub solution: Arc<Solution>,
}

/// The study's portfolio, with its risk corrected by past dates.
pub fn calibrated(pipeline: &Pipeline, study: &Study, progress: &Progress) -> Result<Arc<Solution>> {
    let solution = pipeline.solution(study, progress)?.feasible()?;
    solution.calibrate(progress)?;
    Ok(solution)
}

/// Solves the pins. Adds to `notes` the warnings that are theirs alone, and one for each that has no portfolio.
pub fn solve(
    pipeline: &Pipeline,
    pins: &[Pin],
    notes: &mut Vec<Note>,
    progress: &Progress,
) -> Result<Vec<Scenario>> {
    let mut scenarios = Vec::new();
    for pin in pins {
        let solution = match calibrated(pipeline, &pin.study, progress) {
            Ok(solution) => solution,
            Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
            Err(error @ (Error::Refused(_) | Error::Usage(_))) => {
                notes.push(warning!("the scenario {} is left out: {}", pin.name, error.message()));
                continue;
            }
        };
        for note in solution.notes_with_data() {
            if note.severity == Severity::Warning && !notes.contains(&note) {
                notes.push(note.at(&pin.name));
            }
        }
        scenarios.push(Scenario { name: pin.name.clone(), study: pin.study.clone(), solution });
    }
    Ok(scenarios)
}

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
