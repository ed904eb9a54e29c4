//! The only view of the market that a model gets. It cannot reach later rows.

use std::ops::Range;

use super::styles::Styles;
use super::{Market, Panel, Period};
use crate::error::{Result, refused};
use crate::numeric::MatRef;

/// What kind and size of data there is, without the data.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub assets: usize,
    pub periods: usize,
    pub periods_per_year: f64,
    pub returns: bool,
    pub variances: bool,
    pub covariances: bool,
    pub characteristics: usize,
}

#[derive(Clone, Copy)]
pub struct Past<'a> {
    market: &'a Market,
    start: usize,
    end: usize,
}

impl<'a> Past<'a> {
    pub(super) fn new(market: &'a Market, rows: Range<usize>) -> Self {
        Self { market, start: rows.start, end: rows.end }
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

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

    pub fn assets(&self) -> &'a [String] {
        &self.market.assets
    }

    pub fn periods(&self) -> &'a [Period] {
        &self.market.periods[self.start..self.end]
    }

    pub fn styles(&self) -> &'a Styles {
        &self.market.styles
    }

    pub fn samples_per_day(&self) -> Option<usize> {
        self.market.samples_per_day
    }

    pub fn returns(&self) -> Result<MatRef<'a, f64>> {
        self.view(&self.market.returns)
            .ok_or_else(|| refused!("there are no returns; add prices or --returns"))
    }

    pub fn variances(&self) -> Result<MatRef<'a, f64>> {
        self.view(&self.market.variances).ok_or_else(|| refused!("there are no realized variances; add --rv"))
    }

    /// One packed matrix a row.
    pub fn covariances(
        &self,
    ) -> Result<impl ExactSizeIterator<Item = &'a [f64]> + DoubleEndedIterator + use<'a>> {
        let panel = self
            .market
            .covariances
            .as_ref()
            .ok_or_else(|| refused!("there are no realized covariances; add --rcov"))?;
        Ok(panel.rows(self.start..self.end).chunks_exact(panel.width()))
    }

    pub fn jumps(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.jumps)
    }

    pub fn overnight(&self) -> Option<MatRef<'a, f64>> {
        self.view(&self.market.overnight)
    }

    fn view(&self, panel: &'a Option<Panel>) -> Option<MatRef<'a, f64>> {
        panel.as_ref().map(|panel| panel.view(self.start..self.end))
    }
}
