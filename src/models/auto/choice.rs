//! The members of the default model, which depend on the kind and size of the data.

use super::cascade::Cascade;
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::baseline::fading_average;
use crate::models::blend::{Blend, Member};
use crate::models::entry::Entry;
use crate::models::model::{Fitted, Model};
use crate::models::options::Builder;
use crate::models::spec::Spec;
use crate::numeric::Progress;

/// The model for a user who names none.
pub const AUTO: Entry = Entry {
    name: "auto",
    summary: "A blend chosen for this data; start here",
    options: &[],
    searched: None,
    build: |options| Ok(Box::new(Auto { builder: options.builder })),
};

const HAR_OF_REALIZED: &str = "panel-har";
const HAR_BESIDE_RETURNS: &str = "panel-har:correlation=iewma";
/// The HAR's weight on realized data, where the moving averages have a weight of one.
const HAR_WEIGHT: f64 = 3.0;
const HALF_LIVES_OF_REALIZED: [f64; 4] = [2.0, 5.0, 21.0, 84.0];

struct Auto {
    builder: Builder,
}

/// Whether the returns are the data's only word on correlations.
fn rests_on_returns(shape: Shape) -> bool {
    shape.returns && !shape.covariances
}

impl Auto {
    fn model_for(&self, shape: Shape) -> Result<Box<dyn Model>> {
        if !rests_on_returns(shape) {
            let mut members = Vec::from_iter(self.member_if_fed(HAR_OF_REALIZED, HAR_WEIGHT, shape)?);
            let half_lives = HALF_LIVES_OF_REALIZED.map(|half_life| half_life.to_string()).join("x");
            let spec = Spec::named("ewma").with("half-life", &half_lives);
            members.push(Member { spec, weight: 1.0, model: fading_average(&HALF_LIVES_OF_REALIZED) });
            return Ok(Box::new(Blend::new(members)));
        }
        if shape.variances
            && let Some(har) = self.member_if_fed(HAR_BESIDE_RETURNS, 1.0, shape)?
        {
            let cascade = Member { spec: Spec::named("cascade"), weight: 1.0, model: Box::new(Cascade) };
            return Ok(Box::new(Blend::new(vec![har, cascade])));
        }
        Ok(Box::new(Cascade))
    }

    /// None unless the data is of the kind and length that `spec` needs.
    fn member_if_fed(&self, spec: &str, weight: f64, shape: Shape) -> Result<Option<Member>> {
        let spec: Spec = spec.parse()?;
        let model = (self.builder)(&spec)?;
        let is_fed = model.needs(shape).is_ok_and(|needed| needed <= shape.periods);
        Ok(is_fed.then_some(Member { spec, weight, model }))
    }
}

impl Model for Auto {
    fn needs(&self, shape: Shape) -> Result<usize> {
        self.model_for(shape)?.needs(shape)
    }

    fn takes_late_listings(&self, shape: Shape) -> bool {
        rests_on_returns(shape)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let shape = past.shape();
        // The HAR needs a full panel.
        if rests_on_returns(shape) && shape.variances && past.complete_periods() < past.len() {
            return Cascade.fit(past, earlier, progress);
        }
        self.model_for(shape)?.fit(past, earlier, progress)
    }
}
