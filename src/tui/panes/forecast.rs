//! The forecast matrix, the volatilities against their past, and the matrix's structure.

use ratatui::layout::{Constraint, Layout, Rect, Size};
use strum::VariantArray;

use crate::error::Result;
use crate::market::find_asset;
use crate::models::report::{Exhibit, dated, numbered, yearly_percent};
use crate::note::Note;
use crate::numeric::{Matrix, stats};
use crate::setting::Setting;
use crate::study::pipeline::AssetForecast;
use crate::study::views::forecast::{self, Anatomy, GroupCorrelations};
use crate::tui::boxes::contents::{Contents, Listing, Panel, Subject};
use crate::tui::boxes::export::Export;
use crate::tui::boxes::navigation::Navigation;
use crate::tui::boxes::painter::Painter;
use crate::tui::dialogs::picker::Picker;
use crate::tui::keys::{Binding, bind};
use crate::tui::pane::{Handler, Pane};
use crate::tui::request::Request;
use crate::tui::setting_dialogs::model_item;
use crate::tui::state::results::ForecastView;
use crate::tui::state::workspace::Workspace;
use crate::tui::state::{editing, field};
use crate::tui::widgets::areas::split_top;
use crate::tui::widgets::heat::Heat;

const SETTINGS: [Setting; 2] = [Setting::Horizon, Setting::AsOf];
const EIGENVALUES_SHOWN: usize = 20;
/// The periods over which past volatility is averaged.
const SMOOTHING: usize = 21;
/// From a decimal variance to one in percent squared.
const PERCENT_SQUARED: f64 = 1e4;
const NARROWEST_SIDE: u16 = 30;
const TILE: Size = Size::new(60, 12);

#[derive(Clone, Copy, PartialEq, Eq, Hash, VariantArray)]
pub enum Area {
    Matrix,
    Settings,
}

#[derive(Clone, Copy, Default)]
enum Order {
    #[default]
    AsGiven,
    ByCluster,
    ByGroup,
}

impl Order {
    fn next(self) -> Self {
        match self {
            Self::AsGiven => Self::ByCluster,
            Self::ByCluster => Self::ByGroup,
            Self::ByGroup => Self::AsGiven,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::AsGiven => "as given",
            Self::ByCluster => "by cluster",
            Self::ByGroup => "by group",
        }
    }

    fn of(self, anatomy: &Anatomy) -> Vec<usize> {
        match self {
            Self::AsGiven => Vec::from_iter(0..anatomy.correlation.nrows()),
            Self::ByCluster => anatomy.by_cluster.clone(),
            Self::ByGroup => anatomy.by_group.clone(),
        }
    }
}

/// The Forecast tab.
#[derive(Default)]
pub struct ForecastPane {
    navigation: Navigation<Area>,
    shows_covariances: bool,
    prefers_numbers: bool,
    order: Order,
}

/// The matrix on show.
struct Shown<'a> {
    values: &'a Matrix,
    scale: f64,
    /// What its export is called, and what its caption calls it.
    name: &'static str,
    description: String,
}

/// Why an asset has several volatilities, here and in the Data pane.
fn volatility_basis(forecast: &AssetForecast) -> &'static str {
    match forecast.fit.as_ref().map(|fit| fit.past().shape()) {
        None => "",
        Some(shape) if shape.variances && shape.returns => {
            "vol/year is the forecast. The past here is realized; in Data, from returns"
        }
        Some(_) => "vol/year is the forecast; the others, and the Data pane's, are of the past",
    }
}

/// An asset's volatility through time, and the forecast.
fn history(forecast: &AssetForecast, asset: usize) -> Option<Exhibit> {
    let yearly = |variance: f64| yearly_percent(variance, forecast.periods_per_year);
    let past = forecast::past_variances(forecast, asset);
    let windows = past.windows(SMOOTHING.min(past.len()).max(1));
    let smoothed: Vec<f64> = windows.map(|window| yearly(stats::mean(window.iter().copied()))).collect();
    let dates = dated(forecast.fit.as_ref()?.past().latest(smoothed.len()).periods());
    let level = vec![yearly(forecast.risk.variances()[asset]); smoothed.len()];
    let series = vec![(forecast.assets[asset].clone(), smoothed), ("forecast".into(), level)];
    Some(Exhibit::lines("", &format!("% a year, over {SMOOTHING} periods"), dates, series))
}

fn eigenvalues(spectrum: &[f64]) -> Exhibit {
    let shares: Vec<f64> = spectrum.iter().take(EIGENVALUES_SHOWN).map(|share| 100.0 * share).collect();
    Exhibit::lines("", "% of the total variance", numbered("", shares.len()), vec![("share".into(), shares)])
}

impl ForecastPane {
    /// `None` with variances alone.
    fn shown<'a>(&self, view: &'a ForecastView) -> Option<Shown<'a>> {
        let scale = PERCENT_SQUARED * view.forecast.periods_per_year;
        if let Some(difference) = &view.difference {
            let description = format!("Covariance less that of {}, %² a year", difference.rival);
            return Some(Shown { values: &difference.covariances, scale, name: "difference", description });
        }
        if self.shows_covariances {
            let values = view.forecast.risk.covariance().ok()?;
            return Some(Shown {
                values,
                scale,
                name: "covariance",
                description: "Covariance, %² a year".into(),
            });
        }
        let values = &view.anatomy.as_ref()?.correlation;
        Some(Shown { values, scale: 1.0, name: "correlation", description: "Correlation".into() })
    }

    fn matrix<'a>(&self, view: &'a ForecastView) -> Contents<'a> {
        let assets = &view.forecast.assets;
        let (Some(Shown { values, scale, .. }), Some(anatomy)) = (self.shown(view), &view.anatomy) else {
            let subjects = assets.iter().cloned().map(Subject::Asset);
            return Contents::Table(Listing::new(view.volatilities.clone(), subjects));
        };
        let order = self.order.of(anatomy);
        let names: Vec<String> = order.iter().map(|&asset| assets[asset].clone()).collect();
        Contents::Matrix(Heat {
            rows: names.clone(),
            columns: names,
            // The matrix is symmetric and stored by columns, so this reads along memory.
            value: Box::new(move |row, column| scale * values[(order[column], order[row])]),
            prefers_numbers: self.prefers_numbers,
        })
    }

    fn matrix_panel<'a>(&'a self, workspace: &'a Workspace) -> Panel<'a> {
        let result = &workspace.results().forecast_view;
        let shown = result.last().and_then(|view| self.shown(view));
        let name = shown.as_ref().map_or("covariance", |shown| shown.name);
        let title = match result.last() {
            Some(view) => format!("Forecast: {}", forecast::headline(&view.forecast)),
            None => "Forecast".into(),
        };
        let caption = match shown {
            Some(shown) => format!("{}; assets {}", shown.description, self.order.name()),
            None => result.last().map_or("", |view| volatility_basis(&view.forecast)).into(),
        };
        Panel::showing(name, workspace, result, |view| self.matrix(view)).titled(title).captioned(caption)
    }

    fn against_its_past<'a>(&self, view: &ForecastView, workspace: &'a Workspace) -> Contents<'a> {
        if let Some(Subject::Asset(name)) = self.selected(Area::Matrix, workspace)
            && let Ok(asset) = find_asset(&view.forecast.assets, &name)
            && let Some(exhibit) = history(&view.forecast, asset)
        {
            return Contents::exhibit(exhibit);
        }
        Contents::awaited(workspace)
    }

    fn toggle_numbers(&mut self, _: &mut Workspace) -> Result<Request> {
        self.prefers_numbers = !self.prefers_numbers;
        Ok(Request::Nothing)
    }

    fn toggle_covariances(&mut self, _: &mut Workspace) -> Result<Request> {
        self.shows_covariances = !self.shows_covariances;
        Ok(Request::Nothing)
    }

    fn reorder(&mut self, _: &mut Workspace) -> Result<Request> {
        self.order = self.order.next();
        Ok(Request::Nothing)
    }

    fn toggle_difference(&mut self, workspace: &mut Workspace) -> Result<Request> {
        if workspace.evaluator.has_rival() {
            workspace.evaluator.compare_with(None);
            return Ok(Request::Nothing);
        }
        let items = editing::usable_models(workspace).map(|entry| {
            let request = Request::change(|workspace| {
                workspace.evaluator.compare_with(Some(entry.name.into()));
                Ok(())
            });
            model_item(entry, "", request)
        });
        Ok(Request::show(Picker::new("Show the difference to the forecast of", items.collect())))
    }
}

impl Pane for ForecastPane {
    type Area = Area;

    const TITLE: &str = "Forecast";
    const PURPOSE: &str = "The forecast risk of each asset, and how they move together";
    const KEYS: &[Binding<Handler<Self>>] = &[
        bind(&["+", "-"], Self::toggle_numbers, "numbers", "Zoom the matrix to numbers, or back"),
        bind(&["c"], Self::toggle_covariances, "cov/corr", "Show covariances or correlations"),
        bind(&["s"], Self::reorder, "order", "Order the assets as given, by cluster or by group"),
        bind(&["d"], Self::toggle_difference, "diff", "Show the difference to another model's forecast"),
    ];

    fn navigation(&self) -> &Navigation<Area> {
        &self.navigation
    }

    fn navigation_mut(&mut self) -> &mut Navigation<Area> {
        &mut self.navigation
    }

    fn panel<'a>(&'a self, area: Area, workspace: &'a Workspace) -> Panel<'a> {
        match area {
            Area::Matrix => self.matrix_panel(workspace),
            Area::Settings => {
                Panel::new("Outlook", || Contents::Form(field::of_settings(workspace.study(), SETTINGS)))
            }
        }
    }

    fn views<'a>(&'a self, workspace: &'a Workspace) -> Vec<Panel<'a>> {
        let result = &workspace.results().forecast_view;
        let Some(view) = result.last() else { return Vec::new() };
        let mut views = vec![Panel::new("Against its past", || self.against_its_past(view, workspace))];
        if let Some(exhibit) = &view.term_structure {
            views.push(Panel::new(&exhibit.title, || Contents::exhibit(exhibit.clone())));
        }
        if let Some(anatomy) = &view.anatomy {
            let volatilities = Panel::new("Volatilities", || Contents::borrowed_table(&view.volatilities));
            views.insert(0, volatilities.captioned(volatility_basis(&view.forecast)));
            if let Some(spectrum) = &anatomy.spectrum {
                views.push(Panel::new("Eigenvalues", || Contents::exhibit(eigenvalues(spectrum))));
            }
            for GroupCorrelations { name, levels, correlation } in &anatomy.groups {
                let caption = "Correlation of the groups, each held in equal parts";
                let heat = move || {
                    Contents::exhibit(Exhibit::heat("", caption, levels, levels, correlation.clone()))
                };
                views.push(Panel::new(&format!("By {name}"), heat));
            }
        }
        views.into_iter().map(|view| view.dated_by(result)).collect()
    }

    fn draw(&self, painter: &mut Painter<Area>, area: Rect) {
        let side = (area.width * 3 / 8).max(NARROWEST_SIDE);
        let [left, right] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(area);
        let [form, rest] = split_top(right, SETTINGS.len() + 2);
        self.draw_own(Area::Matrix, painter, left);
        self.draw_own(Area::Settings, painter, form);
        painter.views(&self.views(painter.workspace), rest, TILE);
    }

    fn exports<'a>(&'a self, workspace: &'a Workspace) -> Vec<Export<'a>> {
        let results = workspace.results();
        let view = results.forecast_view.current();
        let square = |view: &ForecastView, values: &Matrix| forecast::square(&view.forecast.assets, values);
        vec![
            Export::new("covariance", "The forecast matrix, decimal and per period", || {
                Ok(results.forecast.current().map(|forecast| forecast::matrix(forecast)))
            }),
            Export::new("correlation", "The forecast correlations", move || {
                Ok(view.and_then(|view| Some(square(view, &view.anatomy.as_ref()?.correlation))))
            }),
            Export::new(
                "difference",
                "The forecast matrix less another model's, decimal and per period",
                move || Ok(view.and_then(|view| Some(square(view, &view.difference.as_ref()?.covariances)))),
            ),
        ]
    }

    fn notes(&self, workspace: &Workspace) -> Vec<Note> {
        workspace.results().forecast.last().map(|forecast| forecast.notes.clone()).unwrap_or_default()
    }
}
