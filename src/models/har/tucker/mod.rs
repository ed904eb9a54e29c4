//! Low-rank tensor HAR models, after Yuan, Li and their co-authors.
//!
//! The coefficients of yₜ = Σⱼ Aⱼ yₜ₋ⱼ + εₜ form a tensor over response, predictor and lag, where the lag
//! may be split into a cycle and a day within it. The tensor has low Tucker ranks, so a few factors of the
//! past, each under a few learned lag profiles, predict a few factors of the present.
//!
//! An *index* is the series projected on one column of the predictor factor, a *profile* is one set of
//! weights over all the lags, and a *feature* is one index under one profile. The core maps features to the
//! response factors.
//!
//! `estimator` settles the ridge (`ridge`) and the ranks (`search`), and hands the `problem` to a solver
//! (`alternate` or `descent`).

mod alternate;
mod descent;
mod entries;
mod estimator;
mod factors;
mod fitted;
mod inference;
mod lag_filter;
mod lag_step;
mod layout;
mod options;
mod predictor_step;
mod problem;
mod profiles;
mod ridge;
mod search;
mod start;
#[cfg(test)]
mod tests;
mod weighting;

pub use entries::{MLR_FT_HAR, MLR_HAR, RIDGE, VHARI};

pub use factors::Tucker;
pub use fitted::FittedLowRank;
pub use options::LowRank;
