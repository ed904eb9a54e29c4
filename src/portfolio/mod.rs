//! From a forecast to weights: objectives, limits, what-ifs, and the explanation of the answer.

mod cardinality;
pub mod diagnose;
pub mod frontier;
pub mod limits;
pub mod mandate;
mod objectives;
mod program;
mod quadratic;
pub mod risk;
mod rounding;
#[cfg(test)]
mod tests;
pub mod trades;
pub mod what_if;

pub use diagnose::{Conflict, SuggestedChange};
use limits::{Limit, Region};
pub use mandate::Mandate;
use mandate::Objective;
use objectives::{Optimum, Outcome};

use crate::error::{Error, Result};
use crate::market::styles::Styles;
use crate::numeric::{Matrix, Progress, linalg};

/// What is believed about the assets, decimal and per period.
#[derive(Clone, Copy)]
pub struct ReturnEstimates<'a> {
    pub assets: &'a [String],
    pub styles: &'a Styles,
    pub covariance: &'a Matrix,
    pub means: Option<&'a [f64]>,
    pub periods_per_year: f64,
}

impl ReturnEstimates<'_> {
    pub fn variance(&self, weights: &[f64]) -> f64 {
        linalg::dot(weights, &linalg::apply(self.covariance.as_ref(), weights)).max(0.0)
    }

    pub fn yearly_volatility(&self, weights: &[f64]) -> f64 {
        (self.variance(weights) * self.periods_per_year).sqrt()
    }
}

/// Everything that an optimisation is asked.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub beliefs: ReturnEstimates<'a>,
    pub mandate: &'a Mandate,
    /// The weights held now, for turnover and its cost.
    pub held: Option<&'a [f64]>,
    /// An earlier answer, whose assets are tried first.
    pub seed: Option<&'a [f64]>,
    pub progress: &'a Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    /// The limits hold, but a better portfolio may exist; the notes say why.
    Approximate,
}

#[derive(Clone, Debug)]
pub struct Allocation {
    /// Rounded, and within every limit.
    pub weights: Vec<f64>,
    pub status: Status,
    pub variance: f64,
    /// With whatever is not invested earning the risk-free rate.
    pub mean: Option<f64>,
    pub limits: Vec<Limit>,
    /// The places among `limits` of those that the weights press against.
    pub binding: Vec<usize>,
    pub notes: Vec<String>,
}

/// An impossible request is an answer of its own, with the reason and the ways to mend it.
pub type Answer<T> = std::result::Result<T, Conflict>;

impl From<Conflict> for Error {
    fn from(conflict: Conflict) -> Self {
        crate::error::refused!("{conflict}")
    }
}

impl Request<'_> {
    fn region(&self, limits: Vec<Limit>) -> Region {
        Region::new(self.beliefs.assets.len(), limits, self.held)
    }

    fn mean(&self, weights: &[f64]) -> Option<f64> {
        let cash =
            (1.0 - weights.iter().sum::<f64>()) * self.mandate.risk_free / self.beliefs.periods_per_year;
        self.beliefs.means.map(|means| linalg::dot(means, weights) + cash)
    }

    pub fn solve(&self) -> Result<Answer<Allocation>> {
        let region = self.region(self.mandate.limits(&self.beliefs, self.held)?);
        let relaxed = match objectives::optimise(self, &region)? {
            Outcome::Found(optimum) => optimum,
            Outcome::Unreachable(conflict) => return Ok(Err(conflict)),
            Outcome::Infeasible => return diagnose::limits(&region, self.progress).map(Err),
        };
        let Optimum { weights, mut notes, exact } = match cardinality::enforce(self, &region, relaxed)? {
            Ok(optimum) => optimum,
            Err(conflict) => return Ok(Err(conflict)),
        };
        let weights = rounding::round(&weights, &region)?;
        if self.mandate.objective == Objective::MinVariance && !self.mandate.views.is_empty() {
            notes
                .push("views change expected returns, which minimum variance ignores; try max-sharpe".into());
        }
        let over_cap = self
            .mandate
            .locks
            .iter()
            .filter(|(_, lock)| self.mandate.max_weight.is_some_and(|cap| *lock > cap));
        notes.extend(over_cap.map(|(asset, _)| format!("the lock on {asset} overrides max-weight")));
        Ok(Ok(Allocation {
            status: if exact { Status::Optimal } else { Status::Approximate },
            variance: self.beliefs.variance(&weights),
            mean: self.mean(&weights),
            binding: region.binding(&weights),
            limits: region.limits,
            weights,
            notes,
        }))
    }

    /// How much higher the yearly volatility is than with this one limit lifted. `None` if that has no answer.
    pub fn cost_of(&self, allocation: &Allocation, limit: usize) -> Result<Option<f64>> {
        let request = Request { seed: Some(&allocation.weights), ..*self };
        let volatility = |limits: Vec<Limit>| -> Result<Option<f64>> {
            Ok(match objectives::optimise(&request, &self.region(limits))? {
                Outcome::Found(optimum) => Some(self.beliefs.yearly_volatility(&optimum.weights)),
                _ => None,
            })
        };
        let others = self.mandate.lifting(&allocation.limits[limit].knob).limits(&self.beliefs, self.held)?;
        // The heuristic's own cost is stated apart, so a limit is priced against the relaxed optimum.
        let heuristic = self.mandate.max_holdings.is_some() || self.mandate.min_position.is_some();
        let with = if heuristic {
            volatility(allocation.limits.clone())?
        } else {
            Some(self.beliefs.yearly_volatility(&allocation.weights))
        };
        Ok(with.zip(volatility(others)?).map(|(with, without)| with - without))
    }
}

/// Refuses a mandate that no forecast for these assets could satisfy. Turnover depends on the day, and is left out.
pub fn check(mandate: &Mandate, beliefs: &ReturnEstimates) -> Result<()> {
    mandate.target()?;
    let region = Region::new(
        beliefs.assets.len(),
        Mandate { turnover: None, ..mandate.clone() }.limits(beliefs, None)?,
        None,
    );
    let progress = Progress::default();
    if program::Program::of(&region).solve_linear(&progress)?.is_solved() {
        Ok(())
    } else {
        Err(diagnose::limits(&region, &progress)?.into())
    }
}
