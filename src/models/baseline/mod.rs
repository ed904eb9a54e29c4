//! The simple estimators that any model has to beat.

pub mod correlations;
pub mod drifts;
mod ewma;
mod fading;
mod iewma;
pub mod levels;
mod sample;
mod smoother;
pub mod standardiser;

pub use ewma::{EWMA, LAST, fading_average};
pub use fading::share_kept;
pub use iewma::IEWMA;
pub use sample::SAMPLE;
pub use smoother::Smoother;
