//! Figure 1 of the PT-POET paper: each method's distance from tomorrow's true expected matrix.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::error::Result;
use crate::market::Market;
use crate::models;
use crate::numeric::linalg::{Eigen, product};
use crate::numeric::{Matrix, Progress};
use crate::simulate::jump_diffusion::Process;

const METHODS: [&str; 5] = ["last", "poet", "fivar", "t-poet", "pt-poet"];
/// The days before the fitted ones, for the monthly covariate.
const LEAD_IN: usize = 21;

/// The figure at the paper's sizes.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    figure_one(experiment, 200, &[250, 2000], &[50, 200])
}

/// A table for each kind of error. It has a row for each number m of returns a day with each number D of days.
fn figure_one(
    experiment: &Experiment,
    assets: usize,
    returns_per_day: &[usize],
    windows: &[usize],
) -> Result<Vec<Findings>> {
    let title = |norm: &str| format!("PT-POET, Figure 1: {norm}, {assets} assets");
    let mut plain = Findings::new(title("Frobenius error over the matrix's norm"), &METHODS);
    let mut relative = Findings::new(title("relative Frobenius error"), &METHODS);
    let longest = windows.iter().copied().max().unwrap_or(0);
    let quiet = experiment.progress.quiet();
    for &steps in returns_per_day {
        let samples = experiment.repeat(&format!("PT-POET, m = {steps}"), |random| {
            let process = Process::new(assets, LEAD_IN + longest, random);
            let market = process.measured(steps, random);
            let truth = Truth::new(process.expected())?;
            windows
                .iter()
                .map(|&days| errors_by_method(&market, days, &truth, &quiet))
                .collect::<Result<Vec<_>>>()
        })?;
        for (window, days) in windows.iter().enumerate() {
            let mut plain_row = Vec::new();
            let mut relative_row = Vec::new();
            for method in 0..METHODS.len() {
                plain_row.push(samples.mean(|errors| errors[window][method].plain));
                relative_row.push(samples.mean(|errors| errors[window][method].relative));
            }
            let case = format!("m = {steps}, D = {days}");
            plain.add_row(&case, plain_row);
            relative.add_row(&case, relative_row);
        }
    }
    Ok(vec![plain, relative])
}

/// Fits each method to the last `days`, and scores its forecast before any repair.
fn errors_by_method(market: &Market, days: usize, truth: &Truth, progress: &Progress) -> Result<Vec<Errors>> {
    let past = market.whole().latest(days + LEAD_IN);
    let mut errors = Vec::new();
    for method in METHODS {
        let fit = models::fit(&spec(method, days).parse()?, past, progress)?;
        errors.push(truth.errors_of(&fit.draft(past, 1)?.matrix));
    }
    Ok(errors)
}

fn spec(method: &str, days: usize) -> String {
    match method {
        "last" => method.into(),
        "poet" | "fivar" => format!("{method}:days={days},guard=off"),
        // §4 gives every method the same estimator of the rest, which is not the one of §2.2.
        _ => format!("{method}:days={days},guard=off,rest=daily"),
    }
}

/// The distances of a forecast Γ̂ from the true matrix Γ of N assets, in the Frobenius norm.
struct Errors {
    /// ‖Γ̂ − Γ‖ / ‖Γ‖, which the factors rule.
    plain: f64,
    /// ‖Γ^(-½) (Γ̂ − Γ) Γ^(-½)‖ / √N, which weighs every direction alike.
    relative: f64,
}

struct Truth {
    /// Γ.
    matrix: Matrix,
    /// Γ^(-½).
    whitening: Matrix,
}

impl Truth {
    fn new(matrix: Matrix) -> Result<Self> {
        let whitening = Eigen::new(matrix.as_ref())?.mapped(|value| value.powf(-0.5));
        Ok(Self { matrix, whitening })
    }

    fn errors_of(&self, forecast: &Matrix) -> Errors {
        let miss = forecast - &self.matrix;
        let half_whitened = product(self.whitening.as_ref(), miss.as_ref());
        let whitened = product(half_whitened.as_ref(), self.whitening.as_ref());
        Errors {
            plain: miss.norm_l2() / self.matrix.norm_l2(),
            relative: whitened.norm_l2() / (miss.nrows() as f64).sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pt_poet_has_the_smallest_error_and_gains_from_more_days() {
        let findings = figure_one(&Experiment::of_size(16), 20, &[250], &[40, 200]).unwrap().remove(0);
        let error = |method: &str, days: usize| findings.figure(&format!("m = 250, D = {days}"), method);
        for rival in ["last", "poet", "fivar", "t-poet"] {
            assert!(error("pt-poet", 200) < error(rival, 200), "{rival}: {:?}", findings.rows);
        }
        assert!(error("pt-poet", 200) < error("pt-poet", 40), "{:?}", findings.rows);
    }
}
