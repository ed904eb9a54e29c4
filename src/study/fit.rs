//! The model stage: a model fitted to the data as it stood on the as-of date.

use std::sync::Arc;

use crate::error::Result;
use crate::files::load::Dataset;
use crate::market::Past;
use crate::models::report::{Estimates, Exhibit};
use crate::models::{Fitted, Spec};

/// A fitted model, with the data that it saw.
pub struct Fit {
    /// Up to the as-of date.
    pub dataset: Arc<Dataset>,
    /// With what came after that date, for replays.
    pub whole: Arc<Dataset>,
    pub spec: Spec,
    pub(super) fitted: Box<dyn Fitted>,
}

impl Fit {
    /// The periods that the model was fitted to.
    pub fn past(&self) -> Past<'_> {
        self.dataset.market.whole()
    }

    /// Its parameters, and what there is to say of them.
    pub fn estimates(&self) -> Result<Estimates> {
        self.fitted.estimates(self.past())
    }

    /// Its charts and matrices.
    pub fn exhibits(&self) -> Result<Vec<Exhibit>> {
        self.fitted.exhibits(self.past())
    }
}
