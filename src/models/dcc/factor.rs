//! The market factor: the equal-weighted return, with a GARCH variance and constant loadings.
//!
//! A factor common to all cells breaks the Kronecker form, so it is taken out first.

use crate::error::Result;
use crate::models::cell_returns::CellReturns;
use crate::models::garch::{Form, GarchFit};
use crate::numeric::{Progress, linalg, stats};

/// A fitted market factor.
#[derive(Clone, Debug)]
pub struct Factor {
    pub fit: GarchFit,
    /// Each cell's beta to the market.
    pub loadings: Vec<f64>,
    /// Of the coming period.
    pub variance: f64,
}

/// The mean of each period's returns.
pub fn market_returns(returns: &CellReturns) -> Vec<f64> {
    linalg::column_means(returns.view().transpose())
}

impl Factor {
    /// Fits the market's GARCH, and regresses each column of `returns` on the market.
    pub fn fit(
        returns: &CellReturns,
        form: Form,
        earlier: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let market = market_returns(returns);
        let fit = GarchFit::new(&market, form, earlier.map(|factor| &factor.fit), progress)?;
        let centre = if form.with_mean { stats::mean(market.iter().copied()) } else { 0.0 };
        let centred: Vec<f64> = market.iter().map(|value| value - centre).collect();
        let squares = linalg::dot(&centred, &centred);
        let products = linalg::apply(returns.view().transpose(), &centred);
        let loadings = products.iter().map(|product| product / squares).collect();
        Ok(Self { fit, loadings, variance: fit.variance_after(&market) })
    }

    /// Leaves the residuals in `returns`, and gives back the market's returns.
    pub fn remove_from(&self, returns: &mut CellReturns) -> Vec<f64> {
        let market = market_returns(returns);
        for (row, common) in returns.rows_mut().zip(&market) {
            for (residual, loading) in row.iter_mut().zip(&self.loadings) {
                *residual -= loading * common;
            }
        }
        market
    }
}
