//! Every objective, as one convex program or a short sequence of them.
//!
//! To add one, name it in `portfolio::Objective`, define it or its measure of risk in a file, and give it a line
//! in the table below.

mod definition;
mod equal_weight;
mod hrp;
mod ideal;
mod ratios;
mod risk_parity;
mod targets;
mod utility;

pub use definition::ObjectiveDefinition;
#[cfg(test)]
pub use targets::target_volatility;
pub use targets::{require_target, volatility_out_of_reach};

use super::measures::{cvar, drawdown, semivariance, tracking_error, volatility};
use super::objective::Objective;

impl Objective {
    /// What the objective needs, what it judges by, and how it is solved.
    pub fn definition(self) -> ObjectiveDefinition {
        match self {
            Self::MinVariance => ObjectiveDefinition::least(&volatility::VOLATILITY),
            Self::MinTrackingError => ObjectiveDefinition::least(&tracking_error::TRACKING_ERROR),
            Self::MinCvar => ObjectiveDefinition::least(&cvar::CVAR),
            Self::MinSemivariance => ObjectiveDefinition::least(&semivariance::SEMIDEVIATION),
            Self::MinDrawdown => ObjectiveDefinition::least(&drawdown::DRAWDOWN_AT_RISK),
            Self::MaxSharpe => ratios::MAX_SHARPE,
            Self::MaxDiversification => ratios::MAX_DIVERSIFICATION,
            Self::Utility => utility::UTILITY,
            Self::MeanOverVariance => utility::MEAN_OVER_VARIANCE,
            Self::TargetReturn => targets::TARGET_RETURN,
            Self::TargetVolatility => targets::TARGET_VOLATILITY,
            Self::RiskParity => risk_parity::RISK_PARITY,
            Self::Hrp => hrp::HRP,
            Self::EqualWeight => equal_weight::EQUAL_WEIGHT,
        }
    }
}
