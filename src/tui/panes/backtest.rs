//! Pane 6: the league table, and the paths behind it.

use std::borrow::Cow;

use ratatui::layout::{Constraint, Layout, Rect};

use super::fit::draw_progress;
use super::{Contents, View, draw_region, draw_views, tiles, view};
use crate::study::backtest as trial;
use crate::study::views::backtest;
use crate::tui::actions::{Action, key_of};
use crate::tui::app::App;
use crate::tui::forms;
use crate::tui::jobs::Lane;
use crate::tui::navigation::Region;
use crate::tui::widgets::{Canvas, split_top};

pub fn league(app: &App) -> Option<Contents<'_>> {
    let idle = || {
        app.jobs
            .running(Lane::Backtest)
            .is_none()
            .then(|| Contents::Notice(format!("{} runs the backtest.", key_of(Action::RunBacktest))))
    };
    app.results.trial.last().map(|trial| Contents::table(backtest::league(trial, true))).or_else(idle)
}

pub fn schedule(app: &App) -> Contents<'_> {
    let mut rows =
        forms::of_settings(app.study(), ["window", "expanding", "refit", "rebalance", "cost", "gross-curve"]);
    if let Some(dataset) = app.results.dataset.last() {
        let schedule = trial::schedule(&app.study().plan().unwrap_or_default(), dataset.history());
        (rows[0].value, rows[2].value) = (schedule.window.to_string(), schedule.refit.to_string());
    }
    Contents::Form(rows)
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let Some(trial) = app.results.trial.last() else { return Vec::new() };
    let exhibits = backtest::exhibits(trial, app.selected(Region::League).unwrap_or(0));
    let mut views: Vec<View> = exhibits
        .into_iter()
        .map(|exhibit| view(&exhibit.title.clone(), move || Contents::Exhibit(Cow::Owned(exhibit.clone()))))
        .collect();
    views.extend(
        (!trial.record.notes.is_empty())
            .then(|| view("Notes", || Contents::Notes(trial.record.notes.clone()))),
    );
    views
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let trial = &app.results.trial;
    let (top, bottom) = split_top(
        area,
        trial.last().map_or(4, |trial| trial.standings.len() + 3).min(usize::from(area.height / 2)),
    );
    let [left, right] = Layout::horizontal([Constraint::Length(25), Constraint::Fill(1)]).areas(bottom);
    let title = trial.last().map_or("League".into(), backtest::headline);
    match app.jobs.running(Lane::Backtest) {
        Some(job) => draw_progress(job, "Backtest; Esc stops it and keeps what is done", canvas, top),
        None if trial.is_outdated(app.study()) => drop(draw_region(
            app,
            canvas,
            top,
            Region::League,
            &format!("Outdated, {} runs it again · {title}", key_of(Action::RunBacktest)),
        )),
        None => drop(draw_region(app, canvas, top, Region::League, &title)),
    }
    draw_region(app, canvas, left, Region::Schedule, "Schedule");
    draw_views(app, canvas, &tiles(app, right, (56, 14)));
}
