//! The only view of the market that a model gets. It cannot reach later rows.

use std::ops::Range;

use super::calendar::Period;
use super::observations::Market;
use super::panel::Panel;
use super::styles::Styles;
use crate::error::{Result, refuse, refused};
use crate::numeric::MatRef;
use crate::setting::Setting;

/// What kind and size of data there is, without the data.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub assets: usize,
    pub periods: usize,
    pub periods_per_year: f64,
    /// Whether there are returns.
    pub returns: bool,
    /// Whether there are realized variances.
    pub variances: bool,
    /// Whether there are realized covariances.
    pub covariances: bool,
    /// The number of characteristics in the styles.
    pub characteristics: usize,
}

/// A stretch of consecutive rows of a [`Market`]. Its matrices have a row for each period, the oldest first, and a
/// column for each asset.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    market: &'a Market,
    start: usize,
    end: usize,
}

impl Market {
    /// The view of these rows.
    pub fn past(&self, rows: Range<usize>) -> Past<'_> {
        Past { market: self, start: rows.start, end: rows.end }
    }

    /// The view of every row.
    pub fn whole(&self) -> Past<'_> {
        self.past(0..self.periods.len())
    }
}

impl<'a> Past<'a> {
    /// The number of periods.
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// What kind and size of data it holds.
    pub fn shape(&self) -> Shape {
        let market = self.market;
        Shape {
            assets: market.assets.len(),
            periods: self.len(),
            periods_per_year: market.periods_per_year,
            returns: market.returns.is_some(),
            variances: market.variances.is_some(),
            covariances: market.covariances.is_some(),
            characteristics: market.styles.characteristics.len(),
        }
    }

    /// The last `count` rows, or all if there are fewer.
    pub fn latest(&self, count: usize) -> Self {
        Self { start: self.end - count.min(self.len()), ..*self }
    }

    /// The first `count` rows, or all if there are fewer.
    pub fn earliest(&self, count: usize) -> Self {
        Self { end: self.start + count.min(self.len()), ..*self }
    }

    /// How many of the last rows have every asset.
    pub fn complete_periods(&self) -> usize {
        let is_complete =
            |row: &usize| (0..self.assets().len()).all(|asset| self.market.observed(*row, asset));
        (self.start..self.end).rev().take_while(is_complete).count()
    }

    /// The names of the assets.
    pub fn assets(&self) -> &'a [String] {
        &self.market.assets
    }

    /// The label of each row.
    pub fn periods(&self) -> &'a [Period] {
        &self.market.periods[self.start..self.end]
    }

    /// The assets' characteristics.
    pub fn styles(&self) -> &'a Styles {
        &self.market.styles
    }

    /// The number of intraday returns behind a day's realized measure, where known.
    pub fn samples_per_day(&self) -> Option<usize> {
        self.market.samples_per_day
    }

    /// Simple returns, or a refusal if the market has none.
    pub fn returns(&self) -> Result<MatRef<'a, f64>> {
        Ok(self.panel_of_returns()?.view(self.start..self.end))
    }

    /// The same, period after period.
    pub fn return_rows(&self) -> Result<&'a [f64]> {
        Ok(self.panel_of_returns()?.rows(self.start..self.end))
    }

    fn panel_of_returns(&self) -> Result<&'a Panel> {
        let returns = self.market.returns.as_ref();
        returns.ok_or_else(|| refused!("there are no returns; add prices or {}", Setting::Returns))
    }

    /// Realized variances, or a refusal if the market has none.
    pub fn variances(&self) -> Result<MatRef<'a, f64>> {
        let variances = self.view(&self.market.variances);
        variances.ok_or_else(|| refused!("there are no realized variances; add {}", Setting::Rv))
    }

    /// Each period's realized covariance as a packed lower triangle, or a refusal if the market has none.
    pub fn covariances(
        &self,
    ) -> Result<impl ExactSizeIterator<Item = &'a [f64]> + DoubleEndedIterator + use<'a>> {
        let Some(panel) = &self.market.covariances else {
            refuse!("there are no realized covariances; add {}", Setting::Rcov);
        };
        Ok(panel.rows(self.start..self.end).chunks_exact(panel.width()))
    }

    /// The part of each realized variance that is due to jumps.
    pub fn jumps(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.jumps)
    }

    /// Realized quarticities of the trading day.
    pub fn quarticities(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.quarticities)
    }

    /// The share of each day's squared intraday returns that is due to falls.
    pub fn downside_shares(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.downside_shares)
    }

    /// Log returns from the last close to the open, where the forecast should cover them.
    pub fn overnight(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.overnight)
    }

    fn view(&self, panel: &'a Option<Panel>) -> Option<MatRef<'a, f64>> {
        panel.as_ref().map(|panel| panel.view(self.start..self.end))
    }
}
