//! The panes. Each says what its boxes hold and where they stand; drawing a box is the same for all.

pub mod backtest;
pub mod data;
pub mod fit;
pub mod forecast;
pub mod model;
pub mod portfolio;
pub mod start;

use std::borrow::Cow;

use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;

use super::app::App;
use super::forms::Row;
use super::navigation::{Hit, Region};
use super::widgets::heat::Heat;
use super::widgets::plot::Plot;
use super::widgets::table::{self, Listing};
use super::widgets::{Canvas, columns, form, split_top, wrap};
use crate::models::report::{Exhibit, Figure};
use crate::table::Table;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Pane {
    #[default]
    Start,
    Data,
    Model,
    Fit,
    Forecast,
    Portfolio,
    Backtest,
}

pub const PANES: [Pane; 6] =
    [Pane::Data, Pane::Model, Pane::Fit, Pane::Forecast, Pane::Portfolio, Pane::Backtest];

impl Pane {
    pub fn title(self) -> &'static str {
        ["Start", "Data", "Model", "Fit", "Forecast", "Portfolio", "Backtest"][self as usize]
    }

    pub fn purpose(self) -> &'static str {
        match self {
            Self::Start => "Choose some data; everything after it has a default",
            Self::Data => "What was read, and which assets and dates are used",
            Self::Model => "Choose a model, or search its ranks or lags",
            Self::Fit => "What the model has learned from the data",
            Self::Forecast => "The forecast risk of each asset, and how they move together",
            Self::Portfolio => "Change a limit or a weight, and see the portfolio follow",
            Self::Backtest => "How each model would have done; lower QLIKE and SD are better (? explains)",
        }
    }

    /// In the order in which the focus visits them. The last is the one that zooms.
    pub fn regions(self) -> &'static [Region] {
        match self {
            Self::Start => &[Region::Menu],
            Self::Data => &[Region::Assets, Region::Reading, Region::View(Self::Data)],
            Self::Model => &[Region::Models, Region::Options, Region::Search, Region::View(Self::Model)],
            Self::Fit => &[Region::Parameters, Region::View(Self::Fit)],
            Self::Forecast => &[Region::Matrix, Region::AssetForecast, Region::View(Self::Forecast)],
            Self::Portfolio => &[Region::WhatIf, Region::Weights, Region::View(Self::Portfolio)],
            Self::Backtest => &[Region::League, Region::Schedule, Region::View(Self::Backtest)],
        }
    }
}

/// What a box holds.
pub enum Contents<'a> {
    /// Why it is empty.
    Notice(String),
    Notes(Vec<String>),
    Form(Vec<Row>),
    Table(Cow<'a, Table>),
    Exhibit(Cow<'a, Exhibit>),
    /// With a caption.
    Heat(Heat<'a>, String),
    Plot(Plot, String),
}

impl Contents<'_> {
    pub fn table(table: Table) -> Self {
        Self::Table(Cow::Owned(table))
    }

    /// The rows and columns over which a cursor moves.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Notes(notes) => (notes.len(), 0),
            Self::Form(rows) => (rows.len(), 0),
            Self::Table(table) => (table.height(), table.columns.len().saturating_sub(1)),
            Self::Heat(heat, _) => (heat.rows.len(), heat.columns.len()),
            Self::Exhibit(exhibit) => {
                if let Figure::Heat { values, .. } = &exhibit.figure {
                    values.shape()
                } else {
                    (0, 0)
                }
            }
            Self::Notice(_) | Self::Plot(..) => (0, 0),
        }
    }

    /// What a row is called, if rows have names to filter by.
    pub fn label(&self, row: usize) -> Option<String> {
        match self {
            Self::Form(rows) => Some(rows[row].label.clone()),
            Self::Table(table) => Some(table.columns[0].shown(row)),
            _ => None,
        }
    }
}

/// One of a pane's charts or tables, made only when it is on show.
pub type View<'a> = (String, Box<dyn Fn() -> Contents<'a> + 'a>);

pub fn view<'a>(title: &str, contents: impl Fn() -> Contents<'a> + 'a) -> View<'a> {
    (title.into(), Box::new(contents))
}

fn views(app: &App, pane: Pane) -> Vec<View<'_>> {
    match pane {
        Pane::Start => Vec::new(),
        Pane::Data => data::views(app),
        Pane::Model => model::views(app),
        Pane::Fit => fit::views(app),
        Pane::Forecast => forecast::views(app),
        Pane::Portfolio => portfolio::views(app),
        Pane::Backtest => backtest::views(app),
    }
}

/// What stands in for a result that is not there.
pub fn awaited<'a>(app: &App) -> Contents<'a> {
    Contents::Notice(match () {
        () if app.is_busy() => "Working…".into(),
        () if app.failure.is_some() => "No result; the reason is below.".into(),
        () if app.study().value(crate::setting::Setting::Cov).is_some() => {
            "A ready matrix has no history and no model; o opens market data.".into()
        }
        () => "Nothing to show.".into(),
    })
}

pub fn contents(app: &App, region: Region) -> Contents<'_> {
    let found = match region {
        Region::Menu => Some(start::menu(app)),
        Region::Assets => data::assets(app),
        Region::Reading => Some(data::reading(app)),
        Region::Models => Some(model::models(app)),
        Region::Options => Some(model::options(app)),
        Region::Search => Some(model::candidates(app)),
        Region::Parameters => fit::parameters(app),
        Region::Matrix => forecast::matrix(app),
        Region::AssetForecast => Some(forecast::outlook(app)),
        Region::WhatIf => Some(portfolio::what_if(app)),
        Region::Weights => portfolio::weights(app),
        Region::League => backtest::league(app),
        Region::Schedule => Some(backtest::schedule(app)),
        Region::View(pane) => Some(views(app, pane))
            .and_then(|views| views.get(app.place.view(views.len())).map(|(_, contents)| contents())),
    };
    found.unwrap_or_else(|| awaited(app))
}

/// What the user should know of the figures on show.
pub fn warning(app: &App) -> Option<String> {
    let results = &app.results;
    let notes = match app.pane() {
        Pane::Forecast => results
            .outlook
            .last()
            .map(|outlook| outlook.notes.iter().map(ToString::to_string).collect::<Vec<String>>()),
        Pane::Portfolio => {
            results.solution().map(|solution| solution.notes().iter().map(ToString::to_string).collect())
        }
        Pane::Backtest => results
            .trial
            .last()
            .filter(|trial| {
                trial.record.cancelled
                    || trial.standings.iter().any(|row| row.failures > 0 || row.performance.drawdown >= 1.0)
            })
            .map(|trial| trial.record.notes.clone()),
        _ => None,
    };
    notes?.first().map(|note| super::widgets::clipped(note, 150))
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    match app.pane() {
        Pane::Start => start::draw(app, canvas, area),
        _ if app.place.zoomed => draw_views(app, canvas, &[area]),
        Pane::Data => data::draw(app, canvas, area),
        Pane::Model => model::draw(app, canvas, area),
        Pane::Fit => fit::draw(app, canvas, area),
        Pane::Forecast => forecast::draw(app, canvas, area),
        Pane::Portfolio => portfolio::draw(app, canvas, area),
        Pane::Backtest => backtest::draw(app, canvas, area),
    }
}

/// A title that admits it when its box shows the result of earlier settings.
pub fn titled(title: &str, outdated: bool) -> String {
    if outdated { format!("{title} · outdated") } else { title.into() }
}

/// Draws a region in its box. For a table, returns each row drawn with the room left to its right.
pub fn draw_region(
    app: &App,
    canvas: &mut Canvas,
    area: Rect,
    region: Region,
    title: &str,
) -> Vec<(usize, Rect)> {
    let filter = app
        .place
        .filter
        .as_ref()
        .filter(|(own, _)| *own == region)
        .map_or(String::new(), |(_, text)| format!(" /{text}"));
    canvas.hits.push((area, Hit::Box(region)));
    let inner = canvas.boxed(area, &format!("{title}{filter}"), app.region() == region);
    fill(app, canvas, inner, &contents(app, region), Some(region))
}

/// The pane's current view in the first area, and the ones after it in the others.
pub fn draw_views(app: &App, canvas: &mut Canvas, areas: &[Rect]) {
    let (views, region) = (views(app, app.pane()), Region::View(app.pane()));
    let current = app.place.view(views.len());
    let title = views.get(current).map_or("Charts".into(), |(title, _)| {
        if views.len() > 1 { format!("{title} ({}/{})", current + 1, views.len()) } else { title.clone() }
    });
    draw_region(app, canvas, areas[0], region, &title);
    for ((title, contents), &area) in views.iter().cycle().skip(current).take(views.len()).zip(areas).skip(1)
    {
        let inner = canvas.boxed(area, title, false);
        fill(app, canvas, inner, &contents(), None);
    }
}

/// As many areas of at least `least` columns and rows as fit, up to the number of the pane's views.
pub fn tiles(app: &App, area: Rect, least: (u16, u16)) -> Vec<Rect> {
    let count = views(app, app.pane()).len().max(1) as u16;
    let across = (area.width / least.0).clamp(1, count.min(3));
    let down = (area.height / least.1).clamp(1, (count / across).clamp(1, 3));
    let rows = Layout::vertical(vec![Constraint::Fill(1); usize::from(down)]).split(area);
    rows.iter()
        .flat_map(|row| {
            Layout::horizontal(vec![Constraint::Fill(1); usize::from(across)]).split(*row).to_vec()
        })
        .collect()
}

/// Sets a caption above a picture, and returns the room left.
fn captioned(canvas: &mut Canvas, area: Rect, caption: &str) -> Rect {
    let lines = wrap(caption, usize::from(area.width)).len().min(if area.height > 8 { 2 } else { 1 });
    let (top, rest) = split_top(area, lines);
    if lines == 1 {
        canvas.put(top, caption, canvas.theme.faint())
    } else {
        canvas.paragraph(top, caption, canvas.theme.faint())
    }
    rest
}

/// A box that is no region has no cursor.
pub fn fill(
    app: &App,
    canvas: &mut Canvas,
    area: Rect,
    contents: &Contents,
    region: Option<Region>,
) -> Vec<(usize, Rect)> {
    let (focused, (height, width)) = (region == Some(app.region()), contents.size());
    let rows = region.map_or_else(|| Vec::from_iter(0..height), |region| app.visible(region, contents));
    let cursor = region.map(|region| app.cursor(region, rows.len(), width)).unwrap_or_default();
    let region = region.unwrap_or(Region::View(app.pane()));
    let mut heat = |heat: &Heat, caption: &str| {
        let rest = captioned(canvas, area, caption);
        heat.draw(canvas, rest, (focused || region == Region::Matrix).then_some(cursor));
    };
    match contents {
        Contents::Heat(map, caption) => heat(map, caption),
        Contents::Exhibit(exhibit) => match &exhibit.figure {
            Figure::Heat { rows, columns, values } => {
                let names = |names| Vec::from_iter(<[String]>::iter(names).map(String::as_str));
                heat(
                    &Heat {
                        rows: names(rows),
                        columns: names(columns),
                        value: Box::new(|i, j| values[(i, j)]),
                        numbers: false,
                    },
                    &exhibit.caption,
                );
            }
            Figure::Lines { points, series } => {
                let rest = captioned(canvas, area, &exhibit.caption);
                Plot::of_series(points, series, area.width).draw(canvas, rest);
            }
        },
        Contents::Plot(plot, caption) => {
            let rest = captioned(canvas, area, caption);
            plot.draw(canvas, rest);
        }
        Contents::Notice(text) => canvas.paragraph(
            columns(area, 1, usize::from(area.width.saturating_sub(2))),
            text,
            canvas.theme.faint(),
        ),
        Contents::Notes(notes) => {
            let lines = notes[cursor.row..].iter().flat_map(|note| {
                wrap(note, usize::from(area.width.saturating_sub(2))).into_iter().enumerate()
            });
            lines.zip(area.rows()).for_each(|((k, line), row)| {
                canvas.put(row, format!("{} {line}", if k == 0 { "•" } else { " " }), Style::new())
            });
        }
        Contents::Form(all) => form::draw(
            &rows.iter().map(|&row| &all[row]).collect::<Vec<_>>(),
            region,
            cursor.row,
            focused,
            canvas,
            area,
        ),
        Contents::Table(table) => {
            return table::draw(&Listing { table, rows: &rows, region, cursor, focused }, canvas, area);
        }
    }
    Vec::new()
}
