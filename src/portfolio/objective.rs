//! The names of the objectives. Each is defined in `objectives`.

use strum::{Display, EnumIter, EnumString, VariantNames};

/// What the weights are chosen for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumIter, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
pub enum Objective {
    #[default]
    MinVariance,
    MaxSharpe,
    RiskParity,
    EqualWeight,
    Utility,
    TargetReturn,
    TargetVolatility,
    MeanOverVariance,
    Hrp,
    MaxDiversification,
    MinTrackingError,
    MinCvar,
    MinSemivariance,
    MinDrawdown,
}
