//! The panel HAR: each asset's own cascade and that of the assets' mean, with coefficients shared by all.
//!
//! So few coefficients can be learned from a short history. A ridge-penalised Tucker term can be fitted
//! to what they leave.

use super::autoregression::{Autoregression, Estimator, SPARE_PERIODS};
use super::cascade::Cascade;
use super::extras::Intraday;
use super::model::{CORRELATION, GUARD, Har, SCALE, TRANSFORM};
use super::pooled::{PooledFit, PooledLags};
use super::series::{Level, Series};
use super::tucker::{FittedLowRank, LowRank, RIDGE};
use crate::error::Result;
use crate::models::entry::Entry;
use crate::models::options::{Options, declare};
use crate::models::report::{Estimates, Exhibit};
use crate::numeric::{MatRef, Matrix, Progress};

/// The registry's entry for `panel-har`.
pub const PANEL_HAR: Entry = Entry {
    name: "panel-har",
    summary: "HAR on own and market variance, pooled over the assets",
    options: &[
        declare(
            "lags",
            &["1x5x22", "1x2x5x22x66", "1x5"],
            "The spans, in periods, whose means predict the next",
        ),
        declare("ranks", &["none", "2x2x1", "3x3x2"], "The ranks of a Tucker term fitted to the residuals"),
        RIDGE,
        TRANSFORM,
        SCALE,
        GUARD,
        CORRELATION,
    ],
    searched: None,
    build: |options| Har::build(options, PanelHar::from_options(options)?),
};

struct PanelHar {
    cascade: Cascade,
    /// The Tucker term for what the pooled regression leaves.
    remainder: Option<LowRank>,
}

struct FittedPanelHar {
    pooled: PooledLags,
    pooled_residuals: Matrix,
    remainder: Option<FittedLowRank>,
}

impl PanelHar {
    fn from_options(options: &Options) -> Result<Self> {
        let cascade = Cascade::from_options(options)?;
        let remainder = match options.text("ranks") {
            "none" => None,
            _ => Some(LowRank::for_residuals(options, cascade.longest())?),
        };
        Ok(Self { cascade, remainder })
    }
}

impl Estimator for PanelHar {
    fn needs(&self, assets: usize) -> usize {
        match &self.remainder {
            Some(remainder) => remainder.needs(assets),
            None => self.cascade.longest() + SPARE_PERIODS,
        }
    }

    fn level(&self) -> Level {
        Level::Centred
    }

    fn estimate(
        &self,
        series: &Series,
        _earlier: Option<&dyn Autoregression>,
        progress: &Progress,
    ) -> Result<Box<dyn Autoregression>> {
        let targets = series.targets(self.cascade.longest());
        let PooledFit { lags, residuals } = PooledFit::new(&self.cascade, series, targets)?;
        let remainder = match &self.remainder {
            Some(model) => Some(model.fit_to(series, residuals.as_ref(), None, progress)?),
            None => None,
        };
        Ok(Box::new(FittedPanelHar { pooled: lags, pooled_residuals: residuals, remainder }))
    }
}

impl Autoregression for FittedPanelHar {
    fn lags(&self) -> usize {
        self.pooled.cascade.longest()
    }

    fn predict(&self, recent: MatRef<f64>, _last_day: Option<&Intraday>) -> Vec<f64> {
        let mut next = self.pooled.predict(recent);
        if let Some(remainder) = &self.remainder {
            for (value, more) in next.iter_mut().zip(remainder.tucker.predict(recent)) {
                *value += more;
            }
        }
        next
    }

    fn residuals(&self) -> &Matrix {
        match &self.remainder {
            Some(remainder) => &remainder.residuals,
            None => &self.pooled_residuals,
        }
    }

    fn parameters_per_equation(&self) -> f64 {
        // The asset's own centre, and its share of the coefficients.
        let pooled = 1.0 + self.pooled.coefficients.len() as f64 / self.pooled_residuals.ncols() as f64;
        pooled + self.remainder.as_ref().map_or(0.0, FittedLowRank::parameters_per_equation)
    }

    fn converged(&self) -> bool {
        self.remainder.as_ref().is_none_or(|remainder| remainder.converged)
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        self.pooled.report(&mut estimates);
        estimates.add("persistence", self.pooled.persistence());
        if let Some(remainder) = &self.remainder {
            estimates.absorb("remainder", remainder.estimates(series)?);
        }
        Ok(estimates)
    }

    fn exhibits(&self, _series: &Series) -> Result<Vec<Exhibit>> {
        Ok(vec![self.pooled.exhibit("Lag weights")])
    }
}
