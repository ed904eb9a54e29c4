//! The forecast matrix, and what it says of each asset.

use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::market::styles::{Characteristic, Styles};
use crate::models::without_drift;
use crate::numeric::cluster::cluster_order;
use crate::numeric::linalg::Eigen;
use crate::numeric::{Matrix, stats, symmetric};
use crate::study::forecast::AssetForecast;
use crate::table::{Format, Table};
use crate::text::counted;

/// The periods over which recent volatility is measured.
const RECENT: usize = 21;
/// Beyond this, the eigenvalues would hold up the matrix for seconds.
const MOST_ASSETS_FOR_A_SPECTRUM: usize = 1500;

/// "next day after 2026-03-06".
pub fn headline(forecast: &AssetForecast) -> String {
    let Some(as_of) = forecast.as_of() else { return "a ready matrix".into() };
    let unit = period_name(forecast.periods_per_year);
    let span = if forecast.horizon == 1 { unit.into() } else { counted(forecast.horizon, unit) };
    format!("next {span} after {as_of}")
}

/// A matrix with a row and a column for each asset.
pub fn square(assets: &[String], values: &Matrix) -> Table {
    Table::default().text("asset", assets).grid(assets, Format::Significant, |i, j| values[(i, j)])
}

/// The covariance matrix; or the variances, where there are only those.
pub fn matrix(forecast: &AssetForecast) -> Table {
    match forecast.risk.covariance() {
        Ok(matrix) => square(&forecast.assets, matrix),
        Err(_) => Table::default().text("asset", &forecast.assets).numbers(
            "variance",
            Format::Significant,
            forecast.risk.variances(),
        ),
    }
}

/// An asset's variance in each period of the fit: realized where that is measured, else the squared return.
pub fn past_variances(forecast: &AssetForecast, asset: usize) -> Vec<f64> {
    let Some(fit) = &forecast.fit else { return Vec::new() };
    let past = fit.past();
    if let Ok(variances) = past.variances() {
        // A night that is not known adds nothing, as `max` passes over NaN.
        let night = |t: usize| past.overnight().map_or(0.0, |nights| nights[(t, asset)].powi(2).max(0.0));
        return (0..past.len()).map(|t| variances[(t, asset)] + night(t)).collect();
    }
    match past.returns() {
        Ok(returns) => {
            let own: Vec<f64> = returns.col(asset).iter().copied().collect();
            without_drift(&own).iter().map(|value| value * value).collect()
        }
        Err(_) => Vec::new(),
    }
}

/// Each asset's forecast volatility beside its past, and its expected return. All yearly.
pub fn volatilities(forecast: &AssetForecast) -> Table {
    let per_year = forecast.periods_per_year;
    let yearly = |variance: f64| (variance * per_year).sqrt();
    let mut recent = Vec::new();
    let mut whole = Vec::new();
    for asset in 0..forecast.assets.len() {
        let mut past = past_variances(forecast, asset);
        past.retain(|variance| !variance.is_nan());
        recent.push(yearly(stats::mean(past.iter().rev().take(RECENT).copied())));
        whole.push(yearly(stats::mean(past)));
    }
    let means = forecast.means.clone().unwrap_or_else(|| vec![f64::NAN; forecast.assets.len()]);
    Table::default()
        .text("asset", &forecast.assets)
        .numbers("vol/year", Format::Percent(1), forecast.risk.variances().into_iter().map(yearly))
        .numbers(&format!("last {RECENT}"), Format::Percent(1), recent)
        .numbers("all history", Format::Percent(1), whole)
        .numbers("return/year", Format::Percent(1), means.iter().map(|mean| mean * per_year))
        .without_empty()
}

/// How the levels of one characteristic move together, each held in equal parts.
pub struct GroupCorrelations {
    /// The characteristic's.
    pub name: String,
    pub levels: Vec<String>,
    pub correlation: Matrix,
}

/// The matrix seen in other ways.
pub struct Anatomy {
    pub correlation: Matrix,
    /// Each eigenvalue's share of the total variance, the largest first. None for very many assets.
    pub spectrum: Option<Vec<f64>>,
    /// The assets in an order that puts correlated ones together.
    pub by_cluster: Vec<usize>,
    /// The assets in an order that puts those of a group together.
    pub by_group: Vec<usize>,
    /// One for each characteristic.
    pub groups: Vec<GroupCorrelations>,
}

impl Anatomy {
    /// Refuses a forecast of variances alone.
    pub fn of(forecast: &AssetForecast) -> Result<Self> {
        let matrix = forecast.risk.covariance()?;
        let correlation = symmetric::correlation(matrix);
        let total = symmetric::trace(matrix);
        let mut spectrum = None;
        if forecast.assets.len() <= MOST_ASSETS_FOR_A_SPECTRUM {
            spectrum = Some(
                Eigen::with_vectors(matrix.as_ref(), 0)?.values.iter().map(|value| value / total).collect(),
            );
        }
        let groups = forecast.styles.characteristics.iter().map(|style| group_correlations(matrix, style));
        Ok(Self {
            spectrum,
            by_cluster: cluster_order(&correlation),
            by_group: group_order(&forecast.styles, forecast.assets.len()),
            groups: groups.collect(),
            correlation,
        })
    }
}

fn group_order(styles: &Styles, assets: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..assets);
    order.sort_by_cached_key(|&asset| {
        let levels = styles.characteristics.iter().map(|style| style.level_of[asset].unwrap_or(usize::MAX));
        levels.collect::<Vec<usize>>()
    });
    order
}

fn group_correlations(covariance: &Matrix, style: &Characteristic) -> GroupCorrelations {
    // Sums stand in for means, since a correlation does not depend on scale.
    let mut sums = Matrix::zeros(style.levels.len(), style.levels.len());
    for (j, right) in style.level_of.iter().enumerate() {
        for (i, left) in style.level_of.iter().enumerate() {
            if let (Some(left), Some(right)) = (*left, *right) {
                sums[(left, right)] += covariance[(i, j)];
            }
        }
    }
    let correlation = symmetric::correlation(&sums);
    GroupCorrelations { name: style.name.clone(), levels: style.levels.clone(), correlation }
}

/// One forecast's covariances less another's.
pub fn difference(forecast: &AssetForecast, other: &AssetForecast) -> Result<Matrix> {
    if forecast.assets != other.assets {
        refuse!("the two forecasts cover different assets");
    }
    Ok(forecast.risk.covariance()? - other.risk.covariance()?)
}
