//! The fit while it runs, and its estimates and pictures once it has.

use std::borrow::Cow;

use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use strum::VariantArray;

use crate::error::Result;
use crate::note::Note;
use crate::numeric::progress::Status;
use crate::study::views::model;
use crate::text::significant;
use crate::tui::boxes::contents::{Contents, Panel};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::Navigation;
use crate::tui::boxes::painter::Painter;
use crate::tui::boxes::progress;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::state::evaluator::Lane;
use crate::tui::state::results::FitReport;
use crate::tui::state::worker::Job;
use crate::tui::state::workspace::Workspace;
use crate::tui::widgets::areas::{padded, split_left, split_top};
use crate::tui::widgets::canvas::wrapped_height;
use crate::tui::widgets::plot::{Curve, Plot};

const MOST_HEADLINE_ROWS: usize = 3;
/// From this width on, the estimates have room for their intervals.
const WIDE: u16 = 140;
const TILE: Size = Size::new(60, 16);

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    Estimates,
}

/// The Fit tab.
#[derive(Default)]
pub struct FitPane {
    navigation: Navigation<Area>,
}

/// The loss so far. A search has no single loss, so its curve is the best score so far.
fn descent(status: Status) -> Panel<'static> {
    let mut title = "Loss by iteration";
    let mut values = status.losses;
    if values.is_empty() {
        title = "Best score by candidate";
        let mut best = f64::INFINITY;
        for candidate in &status.candidates {
            best = best.min(candidate.score());
            values.push(best);
        }
    }
    let caption = values.last().map(|&last| format!("now {}", significant(last))).unwrap_or_default();
    let plot = move || {
        let points = (1..).map(f64::from).zip(values.iter().copied()).collect();
        Contents::Plot(Plot { curves: vec![Curve { name: String::new(), points }], ..Plot::default() })
    };
    Panel::new(title, plot).captioned(caption)
}

fn draw_running(painter: &mut Painter<Area>, job: &Job, area: Rect) {
    let [top, rest] = split_top(area, progress::HEIGHT);
    let title = format!("Fitting {}", painter.workspace.plan().model);
    progress::draw(painter.canvas, top, &title, Lane::Main, job);
    painter.fixed(&descent(job.progress.status()), rest);
}

/// Room for the estimates, for their standard errors, and on a wide screen for their intervals.
fn estimates_width(report: Option<&FitReport>, screen: u16) -> u16 {
    let mut parameters = report.into_iter().flat_map(|report| &report.estimates.parameters);
    let has_errors = parameters.any(|parameter| parameter.standard_error.is_some());
    if !has_errors {
        return 42;
    }
    if screen >= WIDE { 74 } else { 48 }
}

impl FitPane {
    fn restart(&mut self, workspace: &mut Workspace) -> Result<Request> {
        if workspace.results().forecast.current().is_some() {
            workspace.say("the fit is up to date");
        } else {
            workspace.evaluate();
        }
        Ok(Request::Nothing)
    }
}

impl Pane for FitPane {
    type Area = Area;

    const TITLE: &str = "Fit";
    const PURPOSE: &str = "What the model has learned from the data";
    const KEYS: &[Binding<Handler<Self>>] =
        &[bind(&["r"], Self::restart, "start", "Start the fit, after it was cancelled")];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, _: Area, workspace: &'a Workspace) -> Panel<'a> {
        let report = &workspace.results().report;
        Panel::showing("Estimates", workspace, report, |report| {
            Contents::table(model::parameters(&report.estimates))
        })
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        let report = &workspace.results().report;
        let exhibits = report.last().into_iter().flat_map(|report| &report.exhibits);
        let mut views: Vec<Panel> =
            exhibits.map(|exhibit| Panel::of_exhibit(Cow::Borrowed(exhibit))).collect();
        if let Some(notes) = Panel::of_notes("Notes", self.notes(workspace)) {
            views.push(notes);
        }
        views.into_iter().map(|view| view.dated_by(report)).collect()
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let results = workspace.results();
        if results.forecast.current().is_none()
            && let Some(job) = workspace.evaluator.running(Lane::Main)
        {
            return draw_running(painter, job, area);
        }
        let report = results.report.last();
        let mut headline =
            report.map(|report| model::headline(&report.spec, &report.estimates)).unwrap_or_default();
        if results.report.is_outdated() {
            headline += " · outdated";
        }
        let [top, rest] =
            split_top(area, wrapped_height(&headline, padded(area).width).min(MOST_HEADLINE_ROWS));
        painter.canvas.paragraph(padded(top), &headline, Style::new());

        let [left, right] = split_left(rest, estimates_width(report, area.width));
        self.draw_own(Area::Estimates, painter, left);
        painter.views(&self.views(workspace), right, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let table =
            || Ok(workspace.results().report.current().map(|report| model::parameters(&report.estimates)));
        vec![Export::new("estimates", "The model's parameters and standard errors", table)]
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        workspace.results().report.last().map(|report| report.estimates.notes.clone()).unwrap_or_default()
    }
}
