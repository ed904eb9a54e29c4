//! `backtest`: the league of models, out of sample.

use serde_json::{Value, json};

use crate::backtest::league::{Breaches, Standing};
use crate::backtest::{GROSS_EXPOSURES, Rebalancing, Role, Track};
use crate::cli::json::{period, records};
use crate::cli::matches::{path, text};
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::{Result, refuse};
use crate::files::export;
use crate::market::calendar::Span;
use crate::message::{Face, Message, message};
use crate::setting::Setting;
use crate::study::backtest::BacktestResult;
use crate::study::views::backtest as view;
use crate::study::views::backtest_charts::risks_by_gross_exposure;
use crate::table::Table;

/// Tests the study's model, and its rivals, on the past.
pub fn backtest(run: &Run) -> Result<Page> {
    let mut study = run.study().clone();
    // Whoever names one model asks for that one alone.
    if text(run.matches, Setting::Model.name()).is_some() && study.values(Setting::Compare).is_empty() {
        study = study.set(Setting::Compare, "none")?;
    }
    let result = run.pipeline.backtest(&study, run.pins(), path(run.matches, "forecasts"), run.progress)?;
    if result.standings.iter().all(|standing| standing.losses.qlike.is_nan()) {
        refuse!("no period could be scored: {}", why_unscored(&result));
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

fn why_unscored(result: &BacktestResult) -> Message {
    if result.record.periods.len() < result.schedule.horizon {
        return message!("the {} is longer than the periods left to test on", Setting::Horizon);
    }
    Message::joined(result.record.notes.iter().map(|note| note.message.clone()), "; ")
}

fn breaches_json(breaches: &Breaches) -> Value {
    json!({
        "level": breaches.level,
        "count": breaches.count,
        "expected": breaches.expected(),
        "kupiec_p_value": breaches.kupiec_p_value(),
    })
}

fn standing_json(standing: &Standing, track: &Track) -> Value {
    let mut row = json!({ "model": standing.name });
    for measure in view::MEASURES {
        row[measure.key] = (measure.value)(standing).into();
    }
    let failures = track.failures.iter().map(
        |failure| json!({ "date": period(failure.period), "reason": failure.reason.text(Face::CommandLine) }),
    );
    row["in_mcs"] = json!(standing.in_confidence_set());
    row["failures"] = failures.collect();
    row["periods_outside_limits"] = json!(standing.periods_outside_limits);
    row["breaches"] = standing.breaches.iter().map(breaches_json).collect();
    row
}

impl Output for BacktestResult {
    fn json(&self) -> Value {
        let rows_of = |role: Role| {
            let rows =
                self.standings.iter().zip(&self.record.tracks).filter(|(standing, _)| standing.role == role);
            rows.map(|(standing, track)| standing_json(standing, track)).collect::<Vec<Value>>()
        };
        let periods = &self.record.periods;
        let curves = risks_by_gross_exposure(self);
        let curves = curves
            .iter()
            .map(|curve| json!({ "model": curve.model, "gross": GROSS_EXPOSURES, "risk": curve.risks }));
        let rebalance = match self.schedule.rebalance {
            Rebalancing::Each(Span::Periods(count)) => json!(count),
            rule => json!(rule.to_string()),
        };
        json!({
            "models": rows_of(Role::Model),
            "scenarios": rows_of(Role::Scenario),
            "equal_weight": rows_of(Role::EqualWeight).pop(),
            "holdings": rows_of(Role::Holdings).pop(),
            "benchmark": rows_of(Role::Benchmark).pop(),
            "periods": periods.len(),
            "first": periods.first().copied().map(period),
            "last": periods.last().copied().map(period),
            "window": self.schedule.window,
            "refit": self.schedule.refit,
            "rebalance": rebalance,
            "horizon": self.schedule.horizon,
            "cancelled": self.record.cancelled,
            "gross_curve": curves.collect::<Value>(),
            "returns_by_year": records(&view::returns_by_year(self)),
        })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::league(self))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let mut tables = vec![view::performance(self)];
        if view::has_returns(self) {
            tables.extend([view::returns_by_year(self), view::breaches(self), view::forecasts(self)]);
        }
        tables.push(view::gross_curve(self));
        let mut parts = vec![Part::Line(view::headline(self))];
        parts.extend(view::verdict(self).map(Part::Line));
        parts.extend(tables.into_iter().map(Part::Table));
        Some(parts)
    }
}
