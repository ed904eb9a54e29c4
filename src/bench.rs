//! The few internals that the benchmarks time. They are no part of the public interface.

use crate::error::Result;
use crate::numeric::Progress;
use crate::study::pipeline::AssetForecast;
use crate::study::{Pipeline, Study};
pub use crate::tui::driver::Driver;

/// Fits the study's model, and returns the work of one forecast from that fit.
pub fn forecaster(study: &Study) -> Result<impl Fn() -> Result<()>> {
    let (fit, plan) = (Pipeline::default().fit(study, &Progress::default())?, study.plan()?);
    Ok(move || AssetForecast::of_fit(fit.clone(), &plan).map(drop))
}
