//! The assets, how the files were read, and every repair.

use ratatui::layout::{Rect, Size};
use ratatui::text::Span;
use strum::VariantArray;

use crate::error::{Result, refuse};
use crate::files::load::Dataset;
use crate::models::report::{Exhibit, dated};
use crate::note::Note;
use crate::setting::Setting;
use crate::study::settings::Stage;
use crate::study::views::data;
use crate::tui::boxes::contents::{Contents, Listing, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::Navigation;
use crate::tui::boxes::painter::Painter;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::state::workspace::Workspace;
use crate::tui::state::{editing, field};
use crate::tui::widgets::areas::{split_left, split_top};
use crate::tui::widgets::bars::sparkline;

const FIRST_SETTINGS: [Setting; 6] =
    [Setting::From, Setting::To, Setting::Kind, Setting::Units, Setting::Styles, Setting::Missing];
const VOLATILITY_BASIS: &str = "vol/year is the average over these dates; the Forecast pane looks ahead";
const FORM_WIDTH: u16 = 31;
/// The border, the caption and the headings.
const TABLE_FRAME: usize = 4;
const TILE: Size = Size::new(44, 9);

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    Assets,
    Reading,
}

/// The Data tab.
#[derive(Default)]
pub struct DataPane {
    navigation: Navigation<Area>,
}

fn assets(dataset: &Dataset) -> Contents<'_> {
    let mut table = data::assets(dataset);
    table.columns.retain(|column| column.name != "last price");
    let subjects = dataset.reports.iter().map(|report| Subject::Asset(report.name.clone()));
    Contents::Table(Listing::new(table, subjects).with_row_chart(Box::new(|row, width, theme| {
        let (_, path) = dataset.path(&dataset.reports[row]).unwrap_or_default();
        Span::styled(sparkline(&path, width), theme.accent())
    })))
}

fn reading(workspace: &Workspace) -> Contents<'_> {
    let mut others = Setting::all();
    others.retain(|setting| setting.definition().stage <= Stage::Select);
    others.retain(|setting| {
        !FIRST_SETTINGS.contains(setting) && !matches!(setting, Setting::Data | Setting::Cov)
    });
    let mut fields = field::of_settings(workspace.study(), FIRST_SETTINGS.into_iter().chain(others));
    if let Some(dataset) = workspace.results().dataset.last() {
        field::show_default(&mut fields, Setting::Kind, &dataset.kind);
        field::show_default(&mut fields, Setting::Units, dataset.units.name());
        field::show_default(&mut fields, Setting::PeriodsPerYear, dataset.market.periods_per_year);
    }
    Contents::Form(fields)
}

impl DataPane {
    /// The path of the asset under the cursor.
    fn chart(&self, dataset: &Dataset, workspace: &Workspace) -> Contents<'_> {
        let Some(row) = self.selected_row(Area::Assets, workspace) else {
            return Contents::Notice("No asset is selected.".into());
        };
        let report = &dataset.reports[row];
        let Some((periods, path)) = dataset.path(report) else {
            return Contents::Notice("This asset is left out.".into());
        };
        let caption = if dataset.market.returns.is_some() {
            "What 100 grew to"
        } else {
            "Realized volatility, % a year"
        };
        Contents::exhibit(Exhibit::lines("", caption, dated(periods), vec![(report.name.clone(), path)]))
    }

    fn include(&mut self, workspace: &mut Workspace) -> Result<Request> {
        let Some(Subject::Asset(asset)) = self.selected(Area::Assets, workspace) else {
            refuse!("there are no assets yet");
        };
        let chosen = workspace.study().values(Setting::Assets);
        let is_unchosen = !chosen.is_empty() && !chosen.iter().any(|name| name.eq_ignore_ascii_case(&asset));
        let setting = if is_unchosen { Setting::Assets } else { Setting::Exclude };
        editing::toggle(workspace, setting, &asset, &asset)?;
        Ok(Request::Nothing)
    }
}

impl Pane for DataPane {
    type Area = Area;

    const TITLE: &str = "Data";
    const PURPOSE: &str = "What was read, and which assets and dates are used";
    const KEYS: &[Binding<Handler<Self>>] =
        &[bind(&["Space"], Self::include, "in/out", "Include or exclude the asset")];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, area: Area, workspace: &'a Workspace) -> Panel<'a> {
        let dataset = &workspace.results().dataset;
        match area {
            Area::Assets => {
                let title = dataset.last().map_or("Assets".into(), |dataset| data::headline(dataset));
                let panel = Panel::showing("Assets", workspace, dataset, |dataset| assets(dataset));
                panel.titled(title).captioned(VOLATILITY_BASIS)
            }
            Area::Reading => Panel::new("Reading", || reading(workspace)),
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        let dataset = &workspace.results().dataset;
        let mut views = Vec::new();
        if let Some(notes) = Panel::of_notes("How it was read", self.notes(workspace)) {
            views.push(notes.dated_by(dataset));
        }
        views.push(Panel::showing("Chart", workspace, dataset, |dataset| self.chart(dataset, workspace)));
        views
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let workspace = painter.workspace;
        let rows = workspace.results().dataset.last().map_or(1, |dataset| dataset.reports.len());
        let [top, bottom] = split_top(area, (rows + TABLE_FRAME).min(usize::from(area.height / 2)));
        let [left, right] = split_left(bottom, FORM_WIDTH);
        self.draw_own(Area::Assets, painter, top);
        self.draw_own(Area::Reading, painter, left);
        painter.views(&self.views(workspace), right, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let market = workspace.results().dataset.current().map(|dataset| &dataset.market);
        vec![
            Export::new("returns", "The returns as they were understood", move || {
                market.map(data::returns).transpose()
            }),
            Export::new("realized", "The daily realized measures", move || {
                market.map(data::realized).transpose()
            }),
        ]
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        workspace.results().dataset.last().map(|dataset| dataset.notes.clone()).unwrap_or_default()
    }

    fn enter(&mut self, area: Area, workspace: &mut Workspace) -> Result<Request> {
        match area {
            Area::Assets => self.include(workspace),
            Area::Reading => Ok(Request::Nothing),
        }
    }
}
