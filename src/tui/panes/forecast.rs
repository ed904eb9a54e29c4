//! Pane 4: the forecast matrix, the volatilities against their past, and the matrix's structure.

use std::borrow::Cow;

use ratatui::layout::{Constraint, Layout, Rect};

use super::{Contents, View, draw_region, draw_views, tiles, titled, view};
use crate::models::report::{Exhibit, dated, numbered, yearly_percent};
use crate::numeric::stats;
use crate::study::views::forecast;
use crate::tui::app::App;
use crate::tui::evaluation::Picture;
use crate::tui::forms;
use crate::tui::navigation::Region;
use crate::tui::widgets::heat::Heat;
use crate::tui::widgets::{Canvas, split_top};

const ORDERS: [&str; 3] = ["as given", "by cluster", "by group"];
const SCREE: usize = 20;
const SMOOTHING: usize = 21;

/// How the matrix is shown.
#[derive(Default)]
pub struct Display {
    pub covariances: bool,
    pub numbers: bool,
    order: usize,
    /// The model whose forecast is subtracted.
    pub rival: Option<String>,
}

impl Display {
    pub fn cycle_order(&mut self) {
        self.order = (self.order + 1) % ORDERS.len();
    }

    fn order(&self, picture: &Picture) -> Vec<usize> {
        let sorted = picture
            .anatomy
            .as_ref()
            .and_then(|anatomy| [None, Some(&anatomy.by_cluster), Some(&anatomy.by_group)][self.order]);
        sorted.cloned().unwrap_or_else(|| Vec::from_iter(0..picture.outlook.assets.len()))
    }
}

pub fn matrix(app: &App) -> Option<Contents<'_>> {
    let (picture, display) = (app.results.picture.last()?, &app.display);
    let (Some(anatomy), Ok(covariance)) = (&picture.anatomy, picture.outlook.risk.covariance()) else {
        return Some(Contents::Table(Cow::Borrowed(&picture.volatilities)));
    };
    let yearly = 1e4 * picture.outlook.periods_per_year;
    let (values, scale, what) = match &picture.difference {
        Some((rival, difference)) => {
            (difference, yearly, format!("Covariance less that of {rival}, %² a year"))
        }
        None if display.covariances => (covariance, yearly, "Covariance, %² a year".into()),
        None => (&anatomy.correlation, 1.0, "Correlation".into()),
    };
    let order = display.order(picture);
    let names: Vec<&str> = order.iter().map(|&asset| picture.outlook.assets[asset].as_str()).collect();
    let heat = Heat {
        rows: names.clone(),
        columns: names,
        value: Box::new(move |i, j| scale * values[(order[j], order[i])]),
        numbers: display.numbers,
    };
    Some(Contents::Heat(heat, format!("{what}; assets {}", ORDERS[display.order])))
}

pub fn outlook(app: &App) -> Contents<'_> {
    Contents::Form(forms::of_settings(app.study(), ["horizon", "as-of"]))
}

/// The asset on the cursor's row: its volatility through time, and the forecast.
fn history(app: &App, picture: &Picture) -> Option<Exhibit> {
    let (outlook, row) = (&picture.outlook, app.selected(Region::Matrix)?);
    let (asset, yearly) =
        (app.display.order(picture)[row], |variance: f64| yearly_percent(variance, outlook.periods_per_year));
    let past = forecast::past_variances(outlook, asset);
    let smoothed: Vec<f64> = past
        .windows(SMOOTHING.min(past.len()).max(1))
        .map(|window| yearly(stats::mean(window.iter().copied())))
        .collect();
    let dates = dated(outlook.fit.as_ref()?.past().latest(smoothed.len()).periods());
    let level = vec![yearly(outlook.risk.variances()[asset]); smoothed.len()];
    Some(Exhibit::lines(
        "",
        &format!("% a year, over {SMOOTHING} periods"),
        dates,
        vec![(outlook.assets[asset].clone(), smoothed), ("forecast".into(), level)],
    ))
}

pub fn views(app: &App) -> Vec<View<'_>> {
    let Some(picture) = app.results.picture.last() else { return Vec::new() };
    let past = view("Against its past", move || {
        history(app, picture)
            .map_or_else(|| super::awaited(app), |exhibit| Contents::Exhibit(Cow::Owned(exhibit)))
    });
    let Some(anatomy) = &picture.anatomy else { return vec![past] };
    let scree = || {
        let shares: Vec<f64> = anatomy.spectrum.iter().take(SCREE).map(|share| 100.0 * share).collect();
        Contents::Exhibit(Cow::Owned(Exhibit::lines(
            "",
            "% of the total variance",
            numbered("", shares.len()),
            vec![(String::new(), shares)],
        )))
    };
    let mut views = vec![
        view("Volatilities", || Contents::Table(Cow::Borrowed(&picture.volatilities))),
        past,
        view("Eigenvalues", scree),
    ];
    for (name, levels, values) in &anatomy.by_mode {
        let heat = move || {
            Contents::Exhibit(Cow::Owned(Exhibit::heat(
                "",
                "Correlation of the groups, each held in equal parts",
                levels,
                levels,
                values.clone(),
            )))
        };
        views.push(view(&format!("By {name}"), heat));
    }
    views
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length((area.width * 3 / 8).max(30))])
            .areas(area);
    let (form, rest) = split_top(right, 4);
    let picture = &app.results.picture;
    let title = picture
        .last()
        .map_or("Forecast".into(), |picture| format!("Forecast: {}", forecast::headline(&picture.outlook)));
    draw_region(app, canvas, left, Region::Matrix, &titled(&title, picture.is_outdated(app.study())));
    draw_region(app, canvas, form, Region::AssetForecast, "AssetForecast");
    draw_views(app, canvas, &tiles(app, rest, (60, 12)));
}
