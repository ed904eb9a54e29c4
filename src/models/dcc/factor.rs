//! The market factor: the equal-weighted return, with a GARCH variance and constant loadings.
//!
//! A factor common to all cells breaks the Kronecker form, so it is taken out first.

use crate::error::Result;
use crate::models::garch::{Form, GarchFit};
use crate::numeric::{Matrix, Progress, linalg, stats};

#[derive(Clone, Debug)]
pub struct Factor {
    pub fit: GarchFit,
    pub loadings: Vec<f64>,
    /// Of the coming period.
    pub variance: f64,
}

pub fn market_returns(returns: &Matrix) -> Vec<f64> {
    linalg::column_means(returns.transpose())
}

impl Factor {
    pub fn fit(returns: &Matrix, form: Form, earlier: Option<&Self>, progress: &Progress) -> Result<Self> {
        let market = market_returns(returns);
        let fit = GarchFit::new(&market, form, earlier.map(|factor| &factor.fit.garch), progress)?;
        let centre = if form.with_mean { stats::mean(market.iter().copied()) } else { 0.0 };
        let centred: Vec<f64> = market.iter().map(|value| value - centre).collect();
        let energy = linalg::dot(&centred, &centred);
        let loadings =
            linalg::apply(returns.transpose(), &centred).iter().map(|product| product / energy).collect();
        Ok(Self { variance: fit.garch.variances(&market)[market.len()], fit, loadings })
    }

    /// Leaves the residuals in `returns`.
    pub fn remove(&self, returns: &mut Matrix) {
        let market = market_returns(returns);
        linalg::add_product(
            returns.as_mut(),
            -1.0,
            linalg::column(&market),
            linalg::column(&self.loadings).transpose(),
        );
    }
}
