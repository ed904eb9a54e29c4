//! Proposition 1 and Corollary 1 of the HAR-Itô paper.

use super::experiment::Experiment;
use super::findings::Findings;
use crate::error::{Result, refuse};
use crate::models::har::series::{Level, Series};
use crate::models::har::tucker::LowRank;
use crate::numeric::Matrix;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::simulate::conventions::asset_names;
use crate::simulate::har_ito::{Day, HarIto};

/// The regressors of the daily form of one asset with two lags.
const REGRESSORS: [&str; 4] = ["intercept", "lag 1", "lag 2", "jump"];

/// An estimator of the lag matrices, by the paper's name for it.
struct Estimator {
    name: &'static str,
    ranks: &'static [usize],
}

const ASSETS: usize = 5;
/// From the most structure to none.
const ESTIMATORS: [Estimator; 3] = [
    Estimator { name: "MLR", ranks: &[2, 2, 3] },
    Estimator { name: "MRI", ranks: &[2] },
    Estimator { name: "OLS", ranks: &[ASSETS] },
];

/// Both results, the second on 2,000 days.
pub fn study(experiment: &Experiment) -> Result<Vec<Findings>> {
    Ok(vec![daily_form(experiment)?, efficiency(experiment, 2000)?])
}

/// Proposition 1: the daily regression of a simulated process, against the corrected and the printed coefficients.
fn daily_form(experiment: &Experiment) -> Result<Findings> {
    const DAYS: usize = 3000;
    const STEPS: usize = 200;
    let process = HarIto::of_two_lags().with_jumps();
    let samples =
        experiment.repeat("HAR-Itô daily form", |random| regress(&process.run(DAYS, STEPS, random)))?;

    let form = process.daily_form();
    let jump = form.jump[(0, 0)];
    let corrected = [form.intercept[0], form.lags[0][(0, 0)], form.lags[1][(0, 0)], jump];
    // The paper's first lag is (ϱ₁ − ϱ₂)α₁ alone, and the jump's coefficient is (ϱ₁ − ϱ₂)β.
    let mut printed = corrected;
    printed[1] = jump / process.beta * process.alphas[0][(0, 0)];

    let title = "HAR-Itô, Proposition 1, with α = (0.4, 0.3) and jumps";
    let mut findings = Findings::new(title, &["simulated", "corrected formula", "printed formula"]);
    for (k, name) in REGRESSORS.into_iter().enumerate() {
        let simulated = samples.mean(|coefficients| coefficients[k]);
        findings.add_row(name, [simulated, corrected[k], printed[k]]);
    }
    Ok(findings)
}

/// The coefficients of the first asset's integrated variance on the [`REGRESSORS`].
fn regress(days: &[Day]) -> Result<Vec<f64>> {
    let rows = days.len() - 2;
    let mut regressors = Matrix::ones(rows, REGRESSORS.len());
    let mut responses = Matrix::zeros(rows, 1);
    for (row, [day_before, yesterday, today]) in days.array_windows().enumerate() {
        regressors[(row, 1)] = yesterday.integrated[0];
        regressors[(row, 2)] = day_before.integrated[0];
        regressors[(row, 3)] = yesterday.jumps[0];
        responses[(row, 0)] = today.integrated[0];
    }
    let Some(fit) = Regression::fit(regressors.as_ref(), responses.as_ref()) else {
        refuse!("the simulated variances do not vary");
    };
    Ok(fit.coefficients.col_as_slice(0).to_vec())
}

/// Corollary 1: the more structure an estimator uses, the smaller its error.
fn efficiency(experiment: &Experiment, days: usize) -> Result<Findings> {
    const STEPS: usize = 78;
    let process = HarIto::of_the_paper(ASSETS, &mut Random::new(experiment.seed));
    let true_lags = process.daily_form().lags;
    let lags = true_lags.len();
    // As the tensor unfolds: a row for each response, and columns by predictor and then by lag.
    let truth = Matrix::from_fn(ASSETS, ASSETS * lags, |i, k| true_lags[k % lags][(i, k / lags)]);

    let samples = experiment.repeat("HAR-Itô efficiency", |random| {
        let history = process.run(days, STEPS, random);
        let variances = Matrix::from_fn(days, ASSETS, |day, asset| history[day].integrated[asset]);

        let series = Series::of(asset_names(ASSETS), variances.as_ref(), Level::Centred);
        let mut squared_errors = Vec::new();
        for estimator in &ESTIMATORS {
            let model = LowRank::as_published(&[lags], estimator.ranks);
            let fit = model.fit(&series, None, &experiment.progress.quiet())?;
            let miss = fit.tucker.tensor().unfold(0) - &truth;
            squared_errors.push(miss.squared_norm_l2());
        }
        Ok(squared_errors)
    })?;

    let title = format!("HAR-Itô, Corollary 1, {ASSETS} assets and {days} days");
    let mut findings = Findings::new(title, &["mean squared error"]);
    for (k, estimator) in ESTIMATORS.iter().enumerate() {
        findings.add_row(estimator.name, [samples.mean(|squared_errors| squared_errors[k])]);
    }
    Ok(findings)
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn the_corrected_formula_gives_the_known_coefficients() {
        let form = HarIto::of_two_lags().daily_form();
        assert_abs_diff_eq!(form.intercept[0], 0.33, epsilon = 0.01);
        assert_abs_diff_eq!(form.lags[0][(0, 0)], 0.63, epsilon = 0.01);
        assert_abs_diff_eq!(form.lags[1][(0, 0)], 0.2, epsilon = 0.01);
    }

    #[test]
    fn har_ito_follows_the_corrected_formula_and_not_the_printed_one() {
        let findings = daily_form(&Experiment::of_size(6)).unwrap();
        for name in REGRESSORS {
            let corrected = findings.figure(name, "corrected formula");
            assert_abs_diff_eq!(findings.figure(name, "simulated"), corrected, epsilon = 0.025);
        }
        assert_abs_diff_eq!(findings.figure("lag 1", "printed formula"), 0.26, epsilon = 0.01);
    }

    #[test]
    fn more_structure_means_less_error() {
        let findings = efficiency(&Experiment::of_size(4), 1500).unwrap();
        let errors = ESTIMATORS.map(|estimator| findings.figure(estimator.name, "mean squared error"));
        assert!(errors.is_sorted(), "{errors:?}");
    }
}
