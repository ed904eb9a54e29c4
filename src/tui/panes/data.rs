//! Pane 1: the assets, how the files were read, and every repair.

use std::borrow::Cow;

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Contents, View, draw_region, draw_views, tiles, titled, view};
use crate::models::report::{Exhibit, dated};
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::views::data;
use crate::tui::app::App;
use crate::tui::forms;
use crate::tui::navigation::Region;
use crate::tui::widgets::{Canvas, sparkline};

pub fn assets(app: &App) -> Option<Contents<'_>> {
    let mut table = data::assets(app.results.dataset.last()?);
    table.columns.retain(|column| column.name != "last price");
    Some(Contents::table(table))
}

pub fn reading(app: &App) -> Contents<'_> {
    let first = ["from", "to", "kind", "units", "styles", "missing"];
    let others = Setting::all().into_iter().filter(|setting| {
        setting.definition().stage <= Stage::Select
            && !first.contains(&setting.name())
            && !["data", "cov"].contains(&setting.name())
    });
    let mut rows =
        forms::of_settings(app.study(), first.into_iter().chain(others.map(|setting| setting.name())));
    if let Some(dataset) = app.results.dataset.last() {
        for row in rows.iter_mut().filter(|row| row.is_default) {
            match row.label.as_str() {
                "kind" => row.value.clone_from(&dataset.kind),
                "units" => row.value = dataset.units.name().into(),
                "periods-per-year" => row.value = dataset.market.periods_per_year.to_string(),
                _ => {}
            }
        }
    }
    Contents::Form(rows)
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let Some(dataset) = app.results.dataset.last() else { return Vec::new() };
    let chart = move || {
        let report = app.selected(Region::Assets).map(|row| &dataset.reports[row]);
        let Some((report, (periods, path))) = report.and_then(|report| Some((report, dataset.path(report)?)))
        else {
            return Contents::Notice("This asset is left out.".into());
        };
        let caption = if dataset.market.returns.is_some() {
            "What 100 grew to"
        } else {
            "Realized volatility, % a year"
        };
        Contents::Exhibit(Cow::Owned(Exhibit::lines(
            "",
            caption,
            dated(periods),
            vec![(report.name.clone(), path)],
        )))
    };
    let mut views = vec![view("Chart", chart)];
    if !dataset.notes.is_empty() {
        views.insert(0, view("How it was read", || Contents::Notes(dataset.notes.clone())));
    }
    views
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let dataset = &app.results.dataset;
    let wanted = dataset.last().map_or(5, |dataset| dataset.reports.len().min(999) as u16 + 3);
    let [top, bottom] =
        Layout::vertical([Constraint::Length(wanted.min(area.height / 2)), Constraint::Fill(1)]).areas(area);
    let [left, right] = Layout::horizontal([Constraint::Length(31), Constraint::Fill(1)]).areas(bottom);
    let title = titled(
        &dataset.last().map_or("Assets".into(), |dataset| data::headline(dataset)),
        dataset.is_outdated(app.study()),
    );
    for (row, room) in draw_region(app, canvas, top, Region::Assets, &title) {
        let path =
            dataset.last().and_then(|dataset| dataset.path(&dataset.reports[row])).unwrap_or_default().1;
        canvas.put(room, sparkline(&path, usize::from(room.width.saturating_sub(1))), canvas.theme.accent());
    }
    draw_region(app, canvas, left, Region::Reading, "Reading");
    draw_views(app, canvas, &tiles(app, right, (44, 9)));
}
