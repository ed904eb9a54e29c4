//! Volatility models. Each is fitted to a view of the past, takes in new periods, and forecasts.

mod auto;
mod baseline;
mod blend;
pub mod dcc;
mod forecast;
pub mod garch;
pub mod har;
#[cfg(test)]
mod invariants;
pub mod mean;
mod options;
mod overnight;
mod poet;
pub mod registry;
pub mod report;
mod spec;

use std::any::Any;

pub use forecast::{Draft, Forecast};
use mean::MeanModel;
use report::{Estimates, Exhibit};
pub use spec::Spec;

use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::market::styles::Grid;
use crate::market::{Past, Shape};
use crate::numeric::{Progress, memory};
use crate::text::counted;

/// With fewer, too little is left once their mean is taken out.
const FEWEST_ASSETS_FOR_A_FACTOR: usize = 4;

/// A model with its options checked.
pub trait Model: Send + Sync {
    /// The fewest periods it can be fitted to, or why this kind of data cannot feed it.
    fn needs(&self, shape: Shape) -> Result<usize>;

    /// Estimates the parameters, starting from an `earlier` fit of this model to the same assets if given.
    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>>;
}

/// A model with its parameters fixed. `past` is always the fitted window and every period observed since.
pub trait Fitted: Any + Send + Sync {
    /// Takes in the last period of `past`.
    fn observe(&mut self, past: Past) -> Result<()>;

    /// The covariance per period, averaged over the next `horizon` periods.
    fn draft(&self, past: Past, horizon: usize) -> Result<Draft>;

    /// What whoever acts on the forecast should know of it, beyond its repairs.
    fn caveats(&self, _past: Past, _horizon: usize) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The grid, if the model knows the assets of each of its cells only by their mean.
    fn pooling(&self) -> Option<&Grid> {
        None
    }

    fn estimates(&self, past: Past) -> Result<Estimates>;

    /// Pictures of the fit. `past` is the fitted window.
    fn exhibits(&self, _past: Past) -> Result<Vec<Exhibit>> {
        Ok(Vec::new())
    }

    /// Whether the forecast stays as it is until the next fit.
    fn is_constant(&self) -> bool {
        false
    }
}

impl dyn Fitted {
    pub fn forecast(&self, past: Past, horizon: usize) -> Result<Forecast> {
        Forecast::certify(self.draft(past, horizon)?, past)
    }

    /// Expected returns. Pooled assets share theirs, so that their weight is split equally under any objective.
    pub fn means(&self, model: MeanModel, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let means = model.forecast(past, horizon)?;
        let Some(grid) = self.pooling() else { return Ok(means) };
        let pooled = grid.pool(means);
        Ok(grid.cell_of.iter().map(|&cell| pooled[cell]).collect())
    }
}

/// An earlier fit as the type that it is.
fn recall<T: Fitted>(earlier: Option<&dyn Fitted>) -> Option<&T> {
    (earlier? as &dyn Any).downcast_ref()
}

/// Refuses up front a model that this data cannot feed.
pub fn admit(spec: &Spec, model: &dyn Model, shape: Shape) -> Result<()> {
    const MATRICES_HELD: f64 = 24.0;
    let needed = model.needs(shape).map_err(|error| error.at(&spec.name))?;
    if shape.periods < needed {
        refuse!(
            "{} needs {} of history for {}, and has {}; use a longer history or a simpler model, such as ewma",
            spec.name,
            counted(needed, period_name(shape.periods_per_year)),
            counted(shape.assets, "asset"),
            shape.periods
        );
    }
    memory::require(MATRICES_HELD * (shape.assets as f64).powi(2), &spec.name, "choose fewer assets")
}

/// Builds, admits and fits in one step.
pub fn fit(spec: &Spec, past: Past, progress: &Progress) -> Result<Box<dyn Fitted>> {
    let model = registry::build(spec)?;
    admit(spec, model.as_ref(), past.shape())?;
    model.fit(past, None, progress)
}

fn require_returns(shape: Shape) -> Result<()> {
    if !shape.returns {
        refuse!("needs returns; add prices or --returns");
    }
    Ok(())
}

fn require_covariances(shape: Shape) -> Result<()> {
    if !shape.covariances {
        refuse!("needs realized covariances; open intraday prices or add --rcov");
    }
    Ok(())
}

/// The last row of a table of periods.
fn last_row(rows: crate::numeric::MatRef<f64>) -> Vec<f64> {
    rows.row(rows.nrows() - 1).iter().copied().collect()
}
