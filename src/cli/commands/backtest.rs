//! `backtest`: the league of models, out of sample.

use serde_json::{Value, json};

use crate::backtest::league::Standing;
use crate::backtest::{GROSS_EXPOSURES, Track, YARDSTICK};
use crate::cli::json::period;
use crate::cli::matches::{path, text};
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::{Result, refuse};
use crate::files::export;
use crate::setting::Setting;
use crate::study::backtest::BacktestResult;
use crate::study::views::backtest as view;
use crate::table::Table;

/// Tests the study's model, and its rivals, on the past.
pub fn backtest(run: &Run) -> Result<Page> {
    let mut study = run.study().clone();
    // Whoever names one model asks for that one alone.
    if text(run.matches, Setting::Model.name()).is_some() && study.values(Setting::Compare).is_empty() {
        study = study.set(Setting::Compare, "none")?;
    }
    let result = run.pipeline.backtest(&study, path(run.matches, "forecasts"), run.progress)?;
    if result.standings.iter().all(|standing| standing.losses.qlike.is_nan()) {
        refuse!("no period could be scored: {}", result.record.notes.join("; "));
    }
    if let Some(file) = path(run.matches, "weights") {
        export::write(file, view::weights(&result, 0)?)?;
    }
    if let Some(file) = path(run.matches, "paths") {
        export::write(file, view::paths(&result))?;
    }
    let data_notes = result.dataset.history_notes();
    let notes = result.record.notes.clone();
    let cancelled = result.record.cancelled;
    let mut page = Page::of(result).noting(data_notes).noting(notes);
    page.cancelled = cancelled;
    Ok(page)
}

fn standing_json(standing: &Standing, track: &Track) -> Value {
    let mut row = json!({ "model": standing.model });
    for (key, _, _, value) in view::MEASURES {
        row[key] = value(standing).into();
    }
    row["in_mcs"] = json!(standing.in_confidence_set());
    row["failures"] = track
        .failures
        .iter()
        .map(|(date, reason)| json!({ "date": period(*date), "reason": reason }))
        .collect();
    row
}

impl Output for BacktestResult {
    fn json(&self) -> Value {
        let tracks = self.standings.iter().zip(&self.record.tracks);
        let mut rows: Vec<Value> = tracks.map(|(standing, track)| standing_json(standing, track)).collect();
        let yardstick = rows.pop_if(|row| row["model"] == YARDSTICK);
        let periods = &self.record.periods;
        let risks = view::gross_risks(self);
        let curve = risks
            .iter()
            .map(|(model, risks)| json!({ "model": model, "gross": GROSS_EXPOSURES, "risk": risks }));
        json!({
            "models": rows,
            "equal_weight": yardstick,
            "periods": periods.len(),
            "first": periods.first().copied().map(period),
            "last": periods.last().copied().map(period),
            "window": self.schedule.window,
            "refit": self.schedule.refit,
            "rebalance": self.schedule.rebalance,
            "cancelled": self.record.cancelled,
            "gross_curve": curve.collect::<Value>(),
        })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::league(self, false))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let mut parts = vec![Part::Line(view::headline(self)), Part::Table(view::league(self, true))];
        if !view::gross_risks(self).is_empty() {
            parts.push(Part::Table(view::gross_curve(self)));
        }
        Some(parts)
    }
}
