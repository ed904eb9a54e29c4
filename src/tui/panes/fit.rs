//! Pane 3: the fit while it runs, and its estimates and pictures once it has.

use std::borrow::Cow;

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;

use super::{Contents, View, draw_region, draw_views, fill, tiles, titled, view};
use crate::study::views::model;
use crate::text::significant;
use crate::tui::app::App;
use crate::tui::jobs::{Lane, Running};
use crate::tui::navigation::Region;
use crate::tui::widgets::plot::Plot;
use crate::tui::widgets::{Canvas, bar, columns, split_top, wrap};

/// The stage, how far it is, and the time gone or left.
pub fn progress_line(job: &Running) -> String {
    let (status, seconds) = (job.progress.status(), job.started.elapsed().as_secs_f64());
    match (status.done, status.total, status.losses.len()) {
        (done @ 1.., total @ 1.., _) if status.stage == "backtest" => format!(
            "backtest {}%, {:.0} s left",
            100 * done / total,
            seconds * total.saturating_sub(done) as f64 / done as f64
        ),
        (done, total @ 1.., _) => format!("{} {done}/{total}, {seconds:.1} s", status.stage),
        (_, _, iteration @ 1..) => format!("{}, iteration {iteration}, {seconds:.1} s", status.stage),
        (done @ 2.., ..) => format!("{} {done}, {seconds:.1} s", status.stage),
        _ => format!("{} {seconds:.1} s", status.stage),
    }
}

/// A box with the progress line and a gauge. Work of unknown length has a gauge that sweeps.
pub fn draw_progress(job: &Running, title: &str, canvas: &mut Canvas, area: Rect) {
    let (line, gauge) =
        split_top(columns(canvas.boxed(area, title, false), 1, usize::from(area.width - 4)), 1);
    canvas.put(line, progress_line(job), Style::new());
    let (status, width) = (job.progress.status(), usize::from(gauge.width));
    canvas.put(gauge, "─".repeat(width), canvas.theme.faint());
    match status.total {
        0 => canvas.put(
            columns(
                gauge,
                job.started.elapsed().as_millis() as usize / 40 % width.saturating_sub(6).max(1),
                6,
            ),
            bar(1.0, 6),
            canvas.theme.accent(),
        ),
        total => canvas.put(gauge, bar(status.done as f64 / total as f64, width), canvas.theme.accent()),
    }
}

pub fn parameters(app: &App) -> Option<Contents<'_>> {
    Some(Contents::table(model::parameters(&app.results.report.last()?.estimates)))
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let Some(report) = app.results.report.last() else { return Vec::new() };
    let mut views: Vec<View> = report
        .exhibits
        .iter()
        .map(|exhibit| view(&exhibit.title, move || Contents::Exhibit(Cow::Borrowed(exhibit))))
        .collect();
    views.extend((!report.estimates.notes.is_empty()).then(|| {
        view("Notes", || Contents::Notes(report.estimates.notes.iter().map(ToString::to_string).collect()))
    }));
    views
}

fn draw_running(app: &App, job: &Running, canvas: &mut Canvas, area: Rect) {
    let (top, rest) = split_top(area, 4);
    draw_progress(job, &format!("Fitting {}", app.model()), canvas, top);
    let status = job.progress.status();
    // A search has no single loss, so its curve is the best score so far.
    let best_so_far = (1..=status.candidates.len()).map(|count| {
        status.candidates[..count].iter().map(|candidate| candidate.score()).fold(f64::INFINITY, f64::min)
    });
    let (title, values) = if status.losses.is_empty() {
        ("Best score by candidate", best_so_far.collect())
    } else {
        ("Loss by iteration", status.losses)
    };
    let caption = values.last().map_or(String::new(), |last| format!("now {}", significant(*last)));
    let plot =
        Plot { lines: vec![(String::new(), (1..).map(f64::from).zip(values).collect())], ..Plot::default() };
    let inner = canvas.boxed(rest, title, false);
    fill(app, canvas, inner, &Contents::Plot(plot, caption), None);
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let report = &app.results.report;
    if let Some(job) =
        app.jobs.running(Lane::Main).filter(|_| app.results.outlook.current(app.study()).is_none())
    {
        return draw_running(app, job, canvas, area);
    }
    let outdated = report.is_outdated(app.study());
    let lines = report.last().into_iter().flat_map(|report| {
        std::iter::once(titled(&model::headline(&report.spec, &report.estimates), outdated))
            .chain(report.estimates.notes.first().map(ToString::to_string))
    });
    let lines: Vec<String> =
        lines.flat_map(|line| wrap(&line, usize::from(area.width - 2))).take(3).collect();
    let (top, rest) = split_top(area, lines.len());
    lines
        .iter()
        .zip(top.rows())
        .for_each(|(line, row)| canvas.put(columns(row, 1, usize::MAX), line, Style::new()));
    let with_errors = report
        .last()
        .is_some_and(|report| report.estimates.parameters.iter().any(|one| one.standard_error.is_some()));
    let [left, right] = Layout::horizontal([
        Constraint::Length(match (with_errors, area.width) {
            (false, _) => 42,
            (true, 140..) => 74,
            (true, _) => 48,
        }),
        Constraint::Fill(1),
    ])
    .areas(rest);
    draw_region(app, canvas, left, Region::Parameters, &titled("Estimates", outdated));
    draw_views(app, canvas, &tiles(app, right, (60, 16)));
}
