//! The league table, and the paths behind it.

use std::borrow::Cow;
use std::sync::Arc;

use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use strum::VariantArray;

use crate::backtest::Role;
use crate::backtest::shocks::LEVELS;
use crate::error::{Result, refuse};
use crate::note::Note;
use crate::setting::Setting;
use crate::study::backtest::{BacktestResult, contestants, schedule};
use crate::study::settings::Stage;
use crate::study::views::backtest;
use crate::table::Table;
use crate::text::percent;
use crate::tui::boxes::contents::{Contents, Listing, Panel, Subject};
use crate::tui::boxes::export::{Export, Source};
use crate::tui::boxes::navigation::Navigation;
use crate::tui::boxes::painter::Painter;
use crate::tui::boxes::progress;
use crate::tui::dialogs::picker::Picker;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::setting_dialogs::model_item;
use crate::tui::state::evaluator::Lane;
use crate::tui::state::workspace::Workspace;
use crate::tui::state::{editing, field};
use crate::tui::widgets::areas::{padded, split_left, split_top};
use crate::tui::widgets::canvas::wrapped_height;

/// The border and the headings.
const TABLE_FRAME: usize = 3;
const FORM_WIDTH: u16 = 25;
/// A lower pane needs all its rows for the league and a chart.
const LEAST_HEIGHT_FOR_A_VERDICT: u16 = 26;
const TILE: Size = Size::new(56, 14);

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    League,
    Schedule,
}

/// The Backtest tab.
#[derive(Default)]
pub struct BacktestPane {
    navigation: Navigation<Area>,
}

fn last_result(workspace: &Workspace) -> Option<&BacktestResult> {
    workspace.results().backtest.last().map(|run| run.result.as_ref())
}

/// What a row is, if it is no model.
fn role_in_words(role: Role) -> &'static str {
    match role {
        Role::Model => "",
        Role::Scenario => "pinned",
        Role::EqualWeight | Role::Holdings | Role::Benchmark => "yardstick",
    }
}

fn league(result: &BacktestResult) -> Contents<'_> {
    let subjects = result.standings.iter().map(|standing| Subject::Model(standing.name.clone()));
    let others = result.standings.iter().skip(1).map(|standing| role_in_words(standing.role));
    let roles = std::iter::once("yours").chain(others);
    Contents::Table(Listing::new(backtest::performance(result).text("", roles), subjects))
}

fn league_panel(workspace: &Workspace) -> Panel<'_> {
    let Some(last) = last_result(workspace) else {
        return Panel::new("League", || Contents::Notice("r runs the backtest.".into()));
    };
    let panel = Panel::new("League", || league(last)).captioned(backtest::headline(last));
    match workspace.evaluator.current_backtest() {
        Some(_) => panel,
        None => panel.titled("League · outdated; r runs it again"),
    }
}

/// Under headings short enough that both levels fit.
fn breaches(result: &BacktestResult) -> Table {
    let mut table = backtest::breaches(result);
    let (_, levels) = table.columns.split_at_mut(1);
    for (columns, level) in levels.chunks_mut(3).zip(LEVELS) {
        for (column, heading) in columns.iter_mut().zip([&format!("VaR {}", percent(level)), "due", "p"]) {
            column.name = heading.into();
        }
    }
    table
}

/// The tables that follow the league. Only portfolios that earned something have any.
fn further_pages(result: &BacktestResult) -> Vec<Panel<'_>> {
    let mut pages = Vec::new();
    if !backtest::has_returns(result) {
        return pages;
    }
    if result.record.periods.iter().any(|period| period.date().is_some()) {
        let by_year = Panel::new("Returns by year", || Contents::table(backtest::returns_by_year(result)));
        pages.push(by_year.captioned("The first and the last year may be parts of one"));
    }
    let scores = Panel::new("Forecast scores", || Contents::table(backtest::forecasts(result)));
    pages.push(scores.captioned("The lowest QLIKE is best (? explains)"));
    if has_breaches(result) {
        let page = Panel::new("Breaches", || Contents::table(breaches(result)));
        pages.push(page.captioned("Losses past the VaR, how many were due, Kupiec's p"));
    }
    pages
}

fn has_breaches(result: &BacktestResult) -> bool {
    result.standings.iter().any(|standing| !standing.breaches.is_empty())
}

/// Every setting of the backtest but its models, and the cost of trading.
fn schedule_form(workspace: &Workspace) -> Contents<'_> {
    let mut settings = Setting::all();
    settings.retain(|&setting| setting.definition().stage == Stage::Backtest && setting != Setting::Compare);
    settings.push(Setting::Cost);
    let mut fields = field::of_settings(workspace.study(), settings);
    if let Some(dataset) = workspace.results().dataset.last() {
        let schedule = schedule(&workspace.plan(), dataset.history());
        field::show_default(&mut fields, Setting::Window, schedule.window);
        field::show_default(&mut fields, Setting::Refit, schedule.refit);
    }
    Contents::Form(fields)
}

/// The models that run beside the study's own.
fn rivals(workspace: &Workspace) -> Vec<String> {
    let Some(dataset) = workspace.results().dataset.last() else { return Vec::new() };
    contestants(&workspace.plan(), dataset.history()).iter().skip(1).map(ToString::to_string).collect()
}

/// Adds a model to the rivals or takes it out, and runs the backtest.
fn toggle_rival(workspace: &mut Workspace, model: &str) -> Result<()> {
    let mut rivals = rivals(workspace);
    if rivals.iter().any(|rival| rival == model) {
        rivals.retain(|rival| rival != model);
    } else {
        rivals.push(model.into());
    }
    if rivals.is_empty() {
        rivals.push("none".into());
    }
    let mut study = workspace.study().clone().without(Setting::Compare);
    for rival in &rivals {
        study = study.set(Setting::Compare, rival)?;
    }
    workspace.change_study(study);
    workspace.evaluator.run_backtest(None);
    Ok(())
}

/// Says how the current backtest went, where there is room. Returns the area that is left.
fn draw_verdict(painter: &mut Painter<Area>, area: Rect) -> Rect {
    let result = painter.workspace.evaluator.current_backtest();
    let verdict = result.and_then(|result| backtest::verdict(result));
    let Some(verdict) = verdict.filter(|_| area.height >= LEAST_HEIGHT_FOR_A_VERDICT) else { return area };
    let [top, rest] = split_top(area, wrapped_height(&verdict, padded(area).width));
    painter.canvas.paragraph(padded(top), &verdict, Style::new());
    rest
}

impl BacktestPane {
    /// The track of the row under the cursor.
    fn track(&self, workspace: &Workspace) -> usize {
        self.selected_row(Area::League, workspace).unwrap_or(0)
    }

    fn run(&mut self, workspace: &mut Workspace) -> Result<Request> {
        workspace.evaluator.run_backtest(None);
        Ok(Request::Nothing)
    }

    fn adopt(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let (Some(result), Some(row)) = (last_result(workspace), self.selected_row(Area::League, workspace))
        else {
            refuse!("select a model's row first");
        };
        let model = result.standings[row].name.clone();
        match result.standings[row].role {
            Role::Model => {}
            Role::Scenario => {
                refuse!("{model} is a pinned scenario; P in the Portfolio pane goes back to it")
            }
            Role::EqualWeight | Role::Holdings | Role::Benchmark => {
                refuse!("{model} is a yardstick; select a model's row")
            }
        }
        editing::set(workspace, Setting::Model, &model)?;
        workspace.say(format!("the model is now {model}"));
        Ok(Request::Nothing)
    }

    fn choose_rivals(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let rivals = rivals(workspace);
        let items = editing::usable_models(workspace).map(|entry| {
            let mark = if rivals.iter().any(|rival| rival == entry.name) { " ✓" } else { "" };
            model_item(entry, mark, Request::change(|workspace| toggle_rival(workspace, entry.name)))
        });
        Ok(Request::show(Picker::new("Add a model to the backtest, or take one out", items.collect())))
    }
}

impl Pane for BacktestPane {
    type Area = Area;

    const TITLE: &str = "Backtest";
    const PURPOSE: &str = "How each would have done, yearly and after costs; v turns to more tables";
    const KEYS: &[Binding<Handler<Self>>] = &[
        bind(&["r"], Self::run, "run", "Run the backtest"),
        bind(&["a"], Self::adopt, "adopt", "Take the selected row as the model"),
        bind(&["c"], Self::choose_rivals, "models", "Add a model to the backtest, or take one out"),
    ];
    const LANE: Lane = Lane::Backtest;

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, area: Area, workspace: &'a Workspace) -> Panel<'a> {
        match area {
            Area::League => league_panel(workspace),
            Area::Schedule => Panel::new("Schedule", || schedule_form(workspace)),
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        let Some(last) = last_result(workspace) else { return Vec::new() };
        let exhibits = backtest::exhibits(last, self.track(workspace));
        let mut views: Vec<Panel> =
            exhibits.into_iter().map(|exhibit| Panel::of_exhibit(Cow::Owned(exhibit))).collect();
        // The tables come straight after the first chart.
        let after_first = views.len().min(1);
        views.splice(after_first..after_first, further_pages(last));
        if let Some(notes) = Panel::of_notes("Notes", self.notes(workspace)) {
            views.push(notes);
        }
        for view in &mut views {
            view.is_outdated = workspace.evaluator.current_backtest().is_none();
        }
        views
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let area = draw_verdict(painter, area);
        let rows = last_result(workspace).map_or(progress::HEIGHT, |result| {
            let caption_rows = wrapped_height(&backtest::headline(result), padded(area).width);
            result.standings.len() + caption_rows + TABLE_FRAME
        });
        let [top, bottom] = split_top(area, rows.min(usize::from(area.height * 3 / 5)));
        let [left, right] = split_left(bottom, FORM_WIDTH);
        match workspace.evaluator.running(Lane::Backtest) {
            Some(job) => {
                let title = "Backtest; Esc stops it and keeps what is done";
                progress::draw(painter.canvas, top, title, Lane::Backtest, job);
            }
            None => self.draw_own(Area::League, painter, top),
        }
        self.draw_own(Area::Schedule, painter, left);
        painter.views(&self.views(workspace), right, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let result = workspace.evaluator.current_backtest().map(Arc::as_ref);
        let with_curve = result.filter(|result| backtest::gross_curve(result).height() > 0);
        vec![
            Export::new("league", "The backtest's league table", move || Ok(result.map(backtest::league))),
            Export::new("paths", "Every tested model's return, risk and loss by period", move || {
                Ok(result.map(backtest::paths))
            }),
            Export::new("rebalances", "The selected model's weights through the backtest", move || {
                result.map(|result| backtest::weights(result, self.track(workspace))).transpose()
            }),
            Export {
                name: "forecasts".into(),
                about: "The model's forecast for each period; runs the backtest".into(),
                source: Source::Job(|workspace, path| workspace.evaluator.run_backtest(Some(path))),
            },
            Export::new("breaches", "How often each portfolio's loss passed its value at risk", move || {
                Ok(result.filter(|result| has_breaches(result)).map(backtest::breaches))
            }),
            Export::new("gross-curve", "The backtest's risk at each gross exposure", move || {
                Ok(with_curve.map(backtest::gross_curve))
            }),
        ]
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        workspace.evaluator.current_backtest().map(|result| result.record.notes.clone()).unwrap_or_default()
    }

    fn enter(&mut self, area: Area, workspace: &mut Workspace) -> Result<Request> {
        match area {
            Area::League => self.adopt(workspace),
            Area::Schedule => Ok(Request::Nothing),
        }
    }

    fn on_show(&mut self, workspace: &mut Workspace) {
        if workspace.results().backtest.last().is_none()
            && workspace.evaluator.running(Lane::Backtest).is_none()
        {
            workspace.evaluator.run_backtest(None);
        }
    }
}
