//! The forecast matrix, and what it says of each asset.

use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::numeric::linalg::Eigen;
use crate::numeric::{Matrix, stats, symmetric};
use crate::study::pipeline::AssetForecast;
use crate::table::{Format, Table};
use crate::text::counted;

/// "next day after 2026-03-06".
pub fn headline(outlook: &AssetForecast) -> String {
    let unit = period_name(outlook.periods_per_year);
    let span = if outlook.horizon == 1 { unit.into() } else { counted(outlook.horizon, unit) };
    outlook.as_of().map_or("a ready matrix".into(), |as_of| format!("next {span} after {as_of}"))
}

/// The covariance matrix; or the variances, where there are only those.
pub fn matrix(outlook: &AssetForecast) -> Table {
    let table = Table::default().text("asset", &outlook.assets);
    match outlook.forecast.covariance() {
        Ok(matrix) => table.grid(&outlook.assets, Format::Significant, |i, j| matrix[(i, j)]),
        Err(_) => table.numbers("variance", Format::Significant, outlook.forecast.variances()),
    }
}

/// An asset's variance in each period of the fit: realized where that is measured, else the squared return.
pub fn past_variances(outlook: &AssetForecast, asset: usize) -> Vec<f64> {
    let Some(past) = outlook.fit.as_ref().map(|fit| fit.past()) else { return Vec::new() };
    let night = |t: usize| past.overnight().map_or(0.0, |nights| nights[(t, asset)].powi(2).max(0.0));
    match (past.variances(), past.returns()) {
        (Ok(variances), _) => (0..past.len()).map(|t| variances[(t, asset)] + night(t)).collect(),
        (_, returns) => {
            returns.iter().flat_map(|returns| returns.col(asset).iter().map(|value| value * value)).collect()
        }
    }
}

pub fn volatilities(outlook: &AssetForecast) -> Table {
    let yearly = |variance: f64| (variance * outlook.periods_per_year).sqrt();
    let history: Vec<Vec<f64>> =
        (0..outlook.assets.len()).map(|asset| past_variances(outlook, asset)).collect();
    let recent = |count: usize| {
        history.iter().map(move |past| yearly(stats::mean(past.iter().rev().take(count).copied())))
    };
    Table::default()
        .text("asset", &outlook.assets)
        .numbers("vol/year", Format::Percent(1), outlook.forecast.variances().into_iter().map(yearly))
        .numbers("last 21", Format::Percent(1), recent(21))
        .numbers("all history", Format::Percent(1), recent(usize::MAX))
        .numbers(
            "return/year",
            Format::Percent(1),
            (0..history.len()).map(|asset| {
                outlook.means.as_ref().map_or(f64::NAN, |means| means[asset] * outlook.periods_per_year)
            }),
        )
        .without_empty()
}

/// The matrix seen in other ways.
pub struct Anatomy {
    pub correlation: Matrix,
    /// Each eigenvalue's share of the total variance, the largest first.
    pub spectrum: Vec<f64>,
    /// The assets with correlated ones together, and with those of a group together.
    pub by_cluster: Vec<usize>,
    pub by_group: Vec<usize>,
    /// For each characteristic: its name, its levels, and the correlations of their equal-weighted portfolios.
    pub by_mode: Vec<(String, Vec<String>, Matrix)>,
}

impl Anatomy {
    pub fn of(outlook: &AssetForecast) -> Result<Self> {
        let matrix = outlook.forecast.covariance()?;
        let (correlation, total) = (symmetric::correlation(matrix), symmetric::trace(matrix));
        let mut by_group = Vec::from_iter(0..outlook.assets.len());
        by_group.sort_by_key(|&asset| {
            outlook
                .styles
                .characteristics
                .iter()
                .map(|one| one.level_of[asset].unwrap_or(usize::MAX))
                .collect::<Vec<_>>()
        });
        let mode = |one: &crate::market::styles::Characteristic| {
            let members: Vec<Vec<usize>> = (0..one.levels.len()).map(|level| one.members(level)).collect();
            let sums = Matrix::from_fn(members.len(), members.len(), |a, b| {
                members[a].iter().flat_map(|&i| members[b].iter().map(move |&j| matrix[(i, j)])).sum()
            });
            (one.name.clone(), one.levels.clone(), symmetric::correlation(&sums))
        };
        Ok(Self {
            spectrum: Eigen::new(matrix.as_ref())?.values.iter().map(|value| value / total).collect(),
            by_cluster: symmetric::cluster_order(&correlation),
            by_mode: outlook.styles.characteristics.iter().map(mode).collect(),
            by_group,
            correlation,
        })
    }
}

/// One forecast's covariances less another's.
pub fn difference(outlook: &AssetForecast, other: &AssetForecast) -> Result<Matrix> {
    if outlook.assets != other.assets {
        refuse!("the two forecasts cover different assets");
    }
    Ok(outlook.forecast.covariance()? - other.forecast.covariance()?)
}
