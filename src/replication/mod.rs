//! The papers' simulation studies, run again with our estimators.

mod experiment;
mod findings;
mod flexible_cascade;
mod har_coverage;
mod har_ito;
mod har_ranks;
mod multivariate_har;
mod papers;
mod poet;
mod tensor_dcc;

pub use experiment::Experiment;
pub use findings::Findings;
pub use papers::PAPERS;
