//! What an objective has to declare.

use crate::error::Result;
use crate::portfolio::measures::volatility::VOLATILITY;
use crate::portfolio::measures::{RiskMeasure, Terms};
use crate::portfolio::problem::{Attempt, Problem};
use crate::setting::Setting;

/// Finds the optimum of a problem, given the objective's measure of risk.
type Optimise = fn(&Problem, &RiskMeasure) -> Result<Attempt>;

/// An objective.
#[derive(Clone, Copy)]
pub struct ObjectiveDefinition {
    /// The figure that it judges portfolios by, in which the costs of limits are stated.
    pub terms: Terms,
    /// The measure of risk along its frontier.
    pub risk: &'static RiskMeasure,
    /// Whether expected returns, and so views and costs, move the weights.
    pub needs_means: bool,
    /// The settings that only it and its like read.
    pub reads: &'static [Setting],
    /// Whether it is a recipe for weights, such as equal weights, with no best choice of assets to search for.
    pub is_recipe: bool,
    pub(in crate::portfolio) optimise: Optimise,
}

impl ObjectiveDefinition {
    /// The least risk by a measure.
    pub(super) const fn least(risk: &'static RiskMeasure) -> Self {
        Self {
            terms: risk.terms,
            risk,
            needs_means: false,
            reads: &[],
            is_recipe: false,
            optimise: |problem, risk| problem.least_risk(risk, None, None),
        }
    }

    /// One that weighs expected return against variance.
    pub(super) const fn mean_variance(terms: Terms, reads: &'static [Setting], optimise: Optimise) -> Self {
        Self { terms, risk: &VOLATILITY, needs_means: true, reads, is_recipe: false, optimise }
    }

    /// A recipe for weights, judged by how near to them the limits let a portfolio come.
    pub(super) const fn recipe(terms: Terms, reads: &'static [Setting], optimise: Optimise) -> Self {
        Self { terms, risk: &VOLATILITY, needs_means: false, reads, is_recipe: true, optimise }
    }
}
