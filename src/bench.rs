//! The few internals that the benchmarks time. They are no part of the public interface.

use crate::api::{Error, Study};
use crate::numeric::Progress;
use crate::study::Pipeline;
use crate::study::pipeline::AssetForecast;
pub use crate::tui::driver::Driver;

/// Fits the study's model, and returns the work of one forecast from that fit.
pub fn forecaster(study: &Study) -> Result<impl Fn() -> Result<(), Error>, Error> {
    let fit = Pipeline::default().fit(&study.choices, &Progress::default())?;
    let plan = study.choices.plan()?;
    Ok(move || {
        AssetForecast::of_fit(fit.clone(), &plan)?;
        Ok(())
    })
}
