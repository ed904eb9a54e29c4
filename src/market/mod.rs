//! What was observed: dates, returns, daily realized measures and styles.

pub mod calendar;
pub mod coverage;
mod panel;
mod past;
pub mod styles;

use std::ops::Range;

pub use calendar::Period;
pub use panel::Panel;
pub use past::{Past, Shape};
use styles::Styles;

use crate::error::{Result, refused};
use crate::numeric::symmetric;
use crate::text::{excerpt, listed};

/// Observations on one calendar, decimal and per period. NaN marks where an asset has none.
#[derive(Clone, Debug, Default)]
pub struct Market {
    pub assets: Vec<String>,
    pub periods: Vec<Period>,
    pub periods_per_year: f64,
    /// Simple returns over the whole period.
    pub returns: Option<Panel>,
    /// Realized variances of the trading day.
    pub variances: Option<Panel>,
    /// Realized covariances of the trading day, each a packed lower triangle.
    pub covariances: Option<Panel>,
    pub jumps: Option<Panel>,
    /// Log returns from the last close to the open, where the forecast should cover them.
    pub overnight: Option<Panel>,
    /// Unadjusted closing prices, for turning weights into shares.
    pub prices: Option<Panel>,
    /// The number of intraday returns behind a day's realized measure, where known.
    pub samples_per_day: Option<usize>,
    pub styles: Styles,
}

impl Market {
    /// The given rows and assets alone.
    pub fn select(&self, rows: &[usize], assets: &[usize]) -> Self {
        let pick = |panel: &Option<Panel>| panel.as_ref().map(|panel| panel.select(rows, assets));
        let packed = |panel: &Panel| {
            let place =
                |(i, j): (usize, usize)| symmetric::packed_index(self.assets.len(), assets[i], assets[j]);
            panel.select(rows, &symmetric::pairs(assets.len()).map(place).collect::<Vec<_>>())
        };
        Self {
            assets: assets.iter().map(|&asset| self.assets[asset].clone()).collect(),
            periods: rows.iter().map(|&row| self.periods[row]).collect(),
            returns: pick(&self.returns),
            variances: pick(&self.variances),
            covariances: self.covariances.as_ref().map(packed),
            jumps: pick(&self.jumps),
            overnight: pick(&self.overnight),
            prices: pick(&self.prices),
            styles: self.styles.select(assets),
            ..*self
        }
    }

    pub fn past(&self, rows: Range<usize>) -> Past<'_> {
        Past::new(self, rows)
    }

    pub fn whole(&self) -> Past<'_> {
        self.past(0..self.periods.len())
    }

    pub fn observed(&self, row: usize, asset: usize) -> bool {
        let has = |panel: &Option<Panel>| panel.as_ref().is_none_or(|panel| !panel.row(row)[asset].is_nan());
        has(&self.returns) && has(&self.variances)
    }

    /// Whether the asset shows any risk at all over `rows`.
    pub fn moves(&self, rows: Range<usize>, asset: usize) -> bool {
        let varies = |panel: &Panel| {
            let mut values = rows.clone().map(|row| panel.row(row)[asset]).filter(|value| !value.is_nan());
            values.next().is_some_and(|first| values.any(|value| (value - first).abs() > 1e-9 * first.abs()))
        };
        self.returns.iter().chain(&self.variances).all(varies)
    }
}

/// The place of `name` among `assets`. Letter case matters only if it has to.
pub fn find_asset(assets: &[String], name: &str) -> Result<usize> {
    let exact = assets.iter().position(|asset| asset == name);
    exact.or_else(|| assets.iter().position(|asset| asset.eq_ignore_ascii_case(name))).ok_or_else(|| {
        refused!("there is no asset {}; the assets in use are {}", excerpt(name), listed(assets))
    })
}
