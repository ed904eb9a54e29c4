//! Everything that was observed of a set of assets, on one calendar.

use std::ops::Range;

use super::calendar::Period;
use super::panel::Panel;
use super::styles::Styles;
use crate::error::{Result, refused};
use crate::numeric::symmetric;
use crate::text::{excerpt, listed};

/// Values that differ by less than this share of their size are the same but for rounding.
const ROUNDING: f64 = 1e-9;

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
    /// The part of each realized variance that is due to jumps.
    pub jumps: Option<Panel>,
    /// Realized quarticities of the trading day, which tell how well each variance is measured.
    pub quarticities: Option<Panel>,
    /// The share of each day's squared intraday returns that is due to falls.
    pub downside_shares: Option<Panel>,
    /// Log returns from the last close to the open, where the forecast should cover them.
    pub overnight: Option<Panel>,
    /// Unadjusted closing prices, for turning weights into shares.
    pub prices: Option<Panel>,
    /// The number of intraday returns behind a day's realized measure, where known.
    pub samples_per_day: Option<usize>,
    pub styles: Styles,
}

impl Market {
    /// A copy with only these rows and assets, in this order.
    pub fn select(&self, rows: &[usize], assets: &[usize]) -> Self {
        let by_asset = |panel: &Option<Panel>| panel.as_ref().map(|panel| panel.select(rows, assets));
        Self {
            assets: assets.iter().map(|&asset| self.assets[asset].clone()).collect(),
            periods: rows.iter().map(|&row| self.periods[row]).collect(),
            periods_per_year: self.periods_per_year,
            returns: by_asset(&self.returns),
            variances: by_asset(&self.variances),
            covariances: self
                .covariances
                .as_ref()
                .map(|panel| panel.select(rows, &self.packed_columns(assets))),
            jumps: by_asset(&self.jumps),
            quarticities: by_asset(&self.quarticities),
            downside_shares: by_asset(&self.downside_shares),
            overnight: by_asset(&self.overnight),
            prices: by_asset(&self.prices),
            samples_per_day: self.samples_per_day,
            styles: self.styles.select(assets),
        }
    }

    /// The columns of `covariances` that make up the packed matrix of these assets.
    fn packed_columns(&self, assets: &[usize]) -> Vec<usize> {
        symmetric::pairs(assets.len())
            .map(|(i, j)| symmetric::packed_index(self.assets.len(), assets[i], assets[j]))
            .collect()
    }

    /// Whether the asset has a return and a realized variance in this row, so far as the market has those.
    pub fn observed(&self, row: usize, asset: usize) -> bool {
        let has = |panel: &Option<Panel>| panel.as_ref().is_none_or(|panel| !panel.row(row)[asset].is_nan());
        has(&self.returns) && has(&self.variances)
    }

    /// Whether the asset shows any risk at all over `rows`.
    pub fn moves(&self, rows: Range<usize>, asset: usize) -> bool {
        let mut panels = self.returns.iter().chain(&self.variances);
        panels.all(|panel| varies(rows.clone().map(|row| panel.row(row)[asset])))
    }
}

/// Whether the values differ by more than rounding, gaps aside.
pub fn varies(values: impl Iterator<Item = f64>) -> bool {
    let mut values = values.filter(|value| !value.is_nan());
    let Some(first) = values.next() else { return false };
    values.any(|value| (value - first).abs() > ROUNDING * first.abs())
}

/// The place of `name` among `assets`. A match in the same letter case comes before one in another.
pub fn find_asset(assets: &[String], name: &str) -> Result<usize> {
    let exact = assets.iter().position(|asset| asset == name);
    let found = exact.or_else(|| assets.iter().position(|asset| asset.eq_ignore_ascii_case(name)));
    found.ok_or_else(|| {
        refused!("there is no asset {}; the assets in use are {}", excerpt(name), listed(assets))
    })
}
