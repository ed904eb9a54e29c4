//! What a binding limit costs, in the objective's own terms.

use super::feasible_set::FeasibleSet;
use super::limits::Limit;
use super::mandate::Mandate;
use super::measures::Terms;
use super::optimise::optimise;
use super::problem::Attempt;
use super::request::Request;
use super::solve::Allocation;
use crate::error::{Error, Result};

/// How much better the portfolio would be with one limit lifted. NaN where that is not known, or has no end.
#[derive(Clone, Debug)]
pub struct LimitCost {
    /// The limit in words.
    pub limit: String,
    pub terms: Terms,
    /// Never negative, since lifting a limit cannot make the optimum worse.
    pub cost: f64,
    /// The yearly volatility that the limit adds. Zero if it takes some away, as a cap on a bold portfolio does.
    pub added_volatility: f64,
}

impl LimitCost {
    /// A limit that was not priced.
    pub fn unknown(limit: &Limit, mandate: &Mandate) -> Self {
        let terms = mandate.objective.definition().terms;
        Self { limit: limit.to_string(), terms, cost: f64::NAN, added_volatility: f64::NAN }
    }
}

/// The mandate without one limit, so that any common bound which it replaced holds again.
fn lifting(limit: &Limit, mandate: &Mandate) -> Mandate {
    let mut lifted = mandate.clone();
    lifted.short |= limit.is_long_only;
    lifted.limits.retain(|other| !other.is_about_the_same(&limit.setting));
    lifted
}

impl Request<'_> {
    /// Prices a limit by solving without it. Limits on the number and size of holdings are left out of both sides.
    pub fn cost_of(&self, limit: &Limit, allocation: &Allocation) -> Result<LimitCost> {
        let unknown = LimitCost::unknown(limit, self.mandate);
        let with = &allocation.relaxed;
        let mandate = lifting(limit, self.mandate);
        let request = Request { mandate: &mandate, warm_start: Some(&with.weights), ..*self };
        let without = match FeasibleSet::of(&request).and_then(|set| optimise(&request, &set)) {
            Ok(Attempt::Found(without)) => without,
            // An objective may be defined only with the limit, as equal risks are beside an asset without any.
            Ok(_) | Err(Error::Refused(_) | Error::Usage(_)) => return Ok(unknown),
            Err(error @ (Error::Cancelled | Error::Internal(_))) => return Err(error),
        };
        let added = self.estimates.yearly_volatility(&with.weights)
            - self.estimates.yearly_volatility(&without.weights);
        Ok(LimitCost {
            cost: (with.score - without.score).max(0.0),
            added_volatility: added.max(0.0),
            ..unknown
        })
    }
}
