//! Table 1 of the flexible-cascade paper: the squared error grows as d/T, for d parameters and T periods.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::error::Result;
use crate::models::har::series::{Level, Series};
use crate::models::har::tucker::LowRank;
use crate::numeric::random::Random;
use crate::numeric::{Progress, linalg};
use crate::simulate::conventions::asset_names;
use crate::simulate::tucker;

/// The lags are four weeks of five days.
const LAG_SHAPE: [usize; 2] = [4, 5];
const RANKS: [usize; 4] = [2; 4];
/// The norm of the true core.
const STRENGTH: f64 = 1.0;

/// One row of the table.
struct Case {
    assets: usize,
    periods: usize,
    /// NaN where the paper has none.
    printed_error: f64,
}

const CASES: [Case; 6] = [
    Case { assets: 10, periods: 300, printed_error: 0.30 },
    Case { assets: 10, periods: 500, printed_error: 0.13 },
    Case { assets: 10, periods: 1000, printed_error: f64::NAN },
    Case { assets: 25, periods: 300, printed_error: 1.36 },
    Case { assets: 25, periods: 500, printed_error: 0.38 },
    Case { assets: 25, periods: 1000, printed_error: f64::NAN },
];

/// The table at ranks 2x2x2x2.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    let title = "flexible cascade, Table 1, ranks 2x2x2x2";
    let mut findings = Findings::new(title, &["squared error", "paper's", "error × T/d"]);
    let quiet = experiment.progress.quiet();
    for case in &CASES {
        let name = format!("N = {}, T = {}", case.assets, case.periods);
        let samples = experiment.repeat(&name, |random| case.squared_error(random, &quiet))?;
        let error = samples.mean(|&error| error);
        let rate = error * case.periods as f64 / case.parameters() as f64;
        findings.add_row(name, [error, case.printed_error, rate]);
    }
    Ok(vec![findings])
}

impl Case {
    /// The sizes of the coefficient tensor's modes: response, predictor, week and day.
    fn sizes(&self) -> [usize; 4] {
        let [weeks, days] = LAG_SHAPE;
        [self.assets, self.assets, weeks, days]
    }

    /// d, the entries of the core and of the factors.
    fn parameters(&self) -> usize {
        let in_core: usize = RANKS.iter().product();
        let in_factors: usize = self.sizes().iter().zip(RANKS).map(|(size, rank)| size * rank).sum();
        in_core + in_factors
    }

    /// Draws a process and a sample of it, and gives the squared distance of the fitted tensor from the true one.
    fn squared_error(&self, random: &mut Random, progress: &Progress) -> Result<f64> {
        let lags: usize = LAG_SHAPE.iter().product();
        let truth = tucker::planted(&self.sizes(), &RANKS, STRENGTH, random);
        let values = tucker::run(&truth, self.periods + lags, random);

        let series = Series::of(asset_names(self.assets), values.as_ref(), Level::Centred);
        let model = LowRank::as_published(&LAG_SHAPE, &RANKS);
        let fitted = model.fit(&series, None, progress)?.tucker.tensor();
        let miss: Vec<f64> =
            fitted.values.iter().zip(truth.tensor().values).map(|(found, truth)| found - truth).collect();
        Ok(linalg::dot(&miss, &miss))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_error_grows_as_the_parameters_over_the_periods() {
        let findings = study(&Experiment::of_size(6)).unwrap().remove(0);
        for case in ["N = 10, T = 500", "N = 10, T = 1000", "N = 25, T = 1000"] {
            let rate = findings.figure(case, "error × T/d");
            assert!((0.5..1.5).contains(&rate), "{case}: {rate}");
        }
    }
}
