//! The two traits that every model implements, and the checks that models share.

use std::any::Any;

use super::forecast::{Draft, Forecast};
use super::mean::MeanModel;
use super::plausibility::far_outside_range;
use super::report::{Estimates, Exhibit};
use super::spec::Spec;
use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::market::styles::Grid;
use crate::market::{Past, Shape};
use crate::note::Note;
use crate::numeric::{MatRef, Progress, memory, symmetric};
use crate::setting::Setting;
use crate::text::counted;

/// The fewest assets from which a market factor is taken out. With fewer, too little is left after it.
pub const FEWEST_ASSETS_FOR_A_FACTOR: usize = 4;

/// About how many matrices over all the assets a fit and its forecast hold at once.
const MATRICES_HELD: f64 = 24.0;

/// A model with its options checked.
pub trait Model: Send + Sync {
    /// The fewest periods it can be fitted to, or why this kind of data cannot feed it.
    fn needs(&self, shape: Shape) -> Result<usize>;

    /// Whether, on this kind of data, an asset's history may start later than the others', with NaN before it.
    fn takes_late_listings(&self, _shape: Shape) -> bool {
        false
    }

    /// Estimates the parameters, starting from an `earlier` fit of this model to the same assets if given.
    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>>;
}

/// A model with its parameters fixed. `past` is always the fitted window and every period observed since.
pub trait Fitted: Any + Send + Sync {
    /// Takes in the last period of `past`.
    fn observe(&mut self, past: Past) -> Result<()>;

    /// The covariance per period, averaged over the next `horizon` periods.
    fn draft(&self, past: Past, horizon: usize) -> Result<Draft>;

    /// The diagonal of the draft. A model that has a quicker way to it takes that.
    fn variances(&self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        Ok(symmetric::diagonal(&self.draft(past, horizon)?.matrix))
    }

    /// What this model has to say of its forecast, beyond its repairs. Callers ask `caveats_of`.
    fn caveats(&self, _past: Past, _horizon: usize) -> Result<Vec<Note>> {
        Ok(Vec::new())
    }

    /// The grid, if the model knows the assets of each of its cells only by their mean.
    fn pooling(&self) -> Option<&Grid> {
        None
    }

    /// The parameters and how well they fit. `past` is the fitted window.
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
    /// The model's [`Draft`], checked and, if need be, repaired.
    pub fn forecast(&self, past: Past, horizon: usize) -> Result<Forecast> {
        Forecast::certify(self.draft(past, horizon)?, past)
    }

    /// All that whoever acts on a `forecast` of this model should know, beyond its repairs: the model's own
    /// caveats, and a warning if the forecast is far outside what an asset has shown.
    pub fn caveats_of(&self, forecast: &Forecast, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = self.caveats(past, horizon)?;
        caveats.extend(far_outside_range(&forecast.variances(), past, horizon));
        Ok(caveats)
    }

    /// Expected returns. Pooled assets share theirs, so that their weight is split equally under any objective.
    pub fn means(&self, model: MeanModel, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let means = model.forecast(past, horizon)?;
        let Some(grid) = self.pooling() else { return Ok(means) };
        let pooled = grid.pool(means);
        Ok(grid.cell_of.iter().map(|&cell| pooled[cell]).collect())
    }
}

/// An earlier fit as the concrete type `T`, if it is one. A model uses it to start from its last estimates.
pub fn recall<T: Fitted>(earlier: Option<&dyn Fitted>) -> Option<&T> {
    (earlier? as &dyn Any).downcast_ref()
}

/// Refuses up front a model that this data cannot feed.
pub fn admit(spec: &Spec, model: &dyn Model, shape: Shape) -> Result<()> {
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

/// Refuses data without returns.
pub fn require_returns(shape: Shape) -> Result<()> {
    if !shape.returns {
        refuse!("needs returns; add prices or {}", Setting::Returns);
    }
    Ok(())
}

/// Refuses data without realized covariance matrices.
pub fn require_covariances(shape: Shape) -> Result<()> {
    if !shape.covariances {
        refuse!("needs realized covariances; open intraday prices or add {}", Setting::Rcov);
    }
    Ok(())
}

/// The last row of a table of periods.
pub fn last_row(rows: MatRef<f64>) -> Vec<f64> {
    rows.row(rows.nrows() - 1).iter().copied().collect()
}
