//! Semideviation: the root mean square of the shortfalls below the mean outcome, scaled to a year.

use super::measure::{RiskMeasure, TakenOn, Terms, Unit};
use super::tail::{loss, losses};
use crate::error::Result;
use crate::numeric::{linalg, stats};
use crate::portfolio::program::Program;
use crate::portfolio::request::Request;

/// The square root of Markowitz's semivariance.
pub const SEMIDEVIATION: RiskMeasure = RiskMeasure {
    terms: Terms::least("semideviation", Unit::Yearly),
    taken_on: TakenOn::Outcomes,
    work: 20,
    of,
    minimise,
};

fn of(weights: &[f64], request: &Request) -> Result<f64> {
    let losses = losses(request.estimates.require_outcomes()?, weights);
    let mean = stats::mean(losses.iter().copied());
    let semivariance = stats::mean(losses.iter().map(|loss| (loss - mean).max(0.0).powi(2)));
    Ok((semivariance * request.estimates.periods_per_year).sqrt())
}

fn minimise(program: &mut Program, request: &Request) -> Result<()> {
    let outcomes = request.estimates.require_outcomes()?.as_ref();
    let centred = linalg::centred(outcomes, &linalg::column_means(outcomes));
    let unit = (request.estimates.typical_variance() * centred.nrows() as f64).sqrt();
    for outcome in 0..centred.nrows() {
        // Its square is charged, so it rests at zero unless the loss pushes it up.
        let shortfall = program.helper();
        program.squares.push(shortfall);
        program.require_at_most_zero(loss(&centred, outcome, unit).plus(-1.0, shortfall));
    }
    Ok(())
}
