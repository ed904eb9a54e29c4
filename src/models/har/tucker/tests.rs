use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::factors::Tucker;
use super::fitted::FittedLowRank;
use super::inference::{self, Spillovers};
use super::layout::RESPONSE;
use super::options::LowRank;
use super::problem::Problem;
use crate::models::har::autoregression::Autoregression;
use crate::models::har::series::{Level, Series};
use crate::models::report::numbered;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, Progress, linalg, stats};
use crate::simulate::testing::{estimates, variance_market};
use crate::simulate::tucker::{planted, run};

fn centred(values: &Matrix) -> Series {
    Series::of(numbered("A", values.ncols()), values.as_ref(), Level::Centred)
}

fn fit(model: &LowRank, series: &Series) -> FittedLowRank {
    model.fit(series, None, &Progress::default()).unwrap()
}

fn problem<'a>(fit: &FittedLowRank, series: &'a Series) -> Problem<'a> {
    Problem::new(series.values.as_ref(), series.targets(fit.layout.lags()), fit.layout.clone()).unwrap()
}

/// A run of a process with a random tensor of these sizes and ranks.
fn sample(sizes: &[usize], ranks: &[usize], strength: f64, periods: usize, seed: u64) -> Matrix {
    let mut random = Random::new(seed);
    let truth = planted(sizes, ranks, strength, &mut random);
    run(&truth, periods, &mut random)
}

/// The ranks that a spec's search settles on.
fn searched_ranks(spec: &str, values: &Matrix) -> Vec<usize> {
    estimates(spec, &variance_market(values)).search.unwrap().best().orders.clone()
}

/// The objective, from the full tensor and every regressor.
fn slow_objective(problem: &Problem, tucker: &Tucker, ridge: f64) -> f64 {
    let slopes = tucker.tensor().unfold(RESPONSE);
    let errors = problem.targets - linalg::product(problem.regressors().as_ref(), slopes.transpose());
    errors.squared_norm_l2() / problem.periods() as f64 + problem.penalty(ridge) * slopes.squared_norm_l2()
}

/// The share of the 95 % intervals that hold the truth.
fn coverage(found: &Spillovers, truth: &Matrix) -> f64 {
    let mut covered = 0;
    for i in 0..truth.nrows() {
        for j in 0..truth.ncols() {
            let miss = (found.values[(i, j)] - truth[(i, j)]).abs();
            covered += usize::from(miss < 1.96 * found.standard_errors[(i, j)]);
        }
    }
    covered as f64 / (truth.nrows() * truth.ncols()) as f64
}

#[test]
fn full_ranks_give_ordinary_least_squares() {
    let series = centred(&sample(&[3, 3, 2, 3], &[2, 2, 2, 2], 1.0, 300, 1));
    let found = fit(&LowRank::as_published(&[2, 3], &[3, 3, 2, 3]), &series);
    let problem = problem(&found, &series);
    let twin = Regression::fit(problem.regressors().as_ref(), problem.targets).unwrap();
    let slopes = found.tucker.tensor().unfold(RESPONSE);
    assert!(linalg::distance(&slopes, &twin.coefficients.transpose().to_owned()) < 1e-8);

    let next = found.tucker.predict(series.values.subrows(10, 6));
    assert_abs_diff_eq!(series.values[(16, 2)] - next[2], twin.residuals[(10, 2)], epsilon = 1e-8);

    // The effect of the third asset's six lags on the second, with no correction for the 18 coefficients.
    let noise = twin.error_covariance()[(1, 1)] * (294.0 - 18.0) / 294.0;
    let error = (noise * twin.inverse_gram().submatrix(12, 12, 6, 6).sum()).sqrt();
    let spillovers = inference::asymptotic(&problem, &found.tucker).unwrap();
    assert_relative_eq!(spillovers.standard_errors[(1, 2)], error, max_relative = 1e-6);
}

#[test]
fn no_small_change_of_a_factor_lowers_the_penalised_loss() {
    const RIDGE: f64 = 0.3;
    let series = centred(&sample(&[6, 6, 3, 4], &[2, 2, 2, 2], 1.2, 250, 2));
    let mut model = LowRank::as_published(&[3, 4], &[2, 3, 2, 2]);
    model.ridge = Some(RIDGE);
    let found = fit(&model, &series);
    assert!(found.converged);

    let problem = problem(&found, &series);
    let least = slow_objective(&problem, &found.tucker, RIDGE);
    let mut random = Random::new(3);
    for trial in 0..40 {
        let mut moved = found.tucker.clone();
        let factor = &mut moved.factors[trial % 4];
        linalg::blend(factor, 1.0, 2e-3, &random.matrix(factor.nrows(), factor.ncols()));
        assert!(slow_objective(&problem, &moved, RIDGE) > least, "trial {trial}");
    }
}

#[test]
fn both_solvers_reach_the_same_loss() {
    let market = variance_market(&sample(&[8, 8, 3, 4], &[2, 2, 2, 2], 1.2, 2000, 4));
    let spec = "mlr-ft-har:ranks=2x2x2x2,cycles=3,days=4,ridge=0";
    let alternating = estimates(&format!("{spec},solver=als"), &market);
    let descent = estimates(&format!("{spec},solver=pgd"), &market);
    assert!(!alternating.unconverged);
    assert!(!descent.unconverged);
    assert_relative_eq!(descent.loss.unwrap(), alternating.loss.unwrap(), max_relative = 1e-4);
}

#[test]
fn planted_ranks_are_recovered_and_the_guided_search_agrees_with_the_grid() {
    for (seed, ranks) in [(5, [2, 2, 2]), (6, [3, 2, 2]), (7, [2, 3, 2])] {
        let values = sample(&[10, 10, 6], &ranks, 1.3, 4000, seed);
        for search in ["guided", "grid"] {
            let spec = format!("mlr-har:lags=6,max-rank=5,intervals=none,search={search}");
            assert_eq!(searched_ranks(&spec, &values), ranks, "{search}");
        }
    }
}

#[test]
fn planted_ranks_over_cycles_and_days_are_recovered() {
    let values = sample(&[10, 10, 4, 5], &[2, 2, 2, 2], 1.4, 4000, 8);
    assert_eq!(searched_ranks("mlr-ft-har:cycles=4,days=5,intervals=none", &values), [2, 2, 2, 2]);
}

#[test]
fn both_intervals_cover_the_true_spillovers() {
    let truth = planted(&[4, 4, 4], &[2, 2, 2], 1.0, &mut Random::new(9));
    let mut asymptotic = Vec::new();
    let mut debiased = Vec::new();
    for seed in 0..60 {
        let series = centred(&run(&truth, 1200, &mut Random::new(seed)));
        let found = fit(&LowRank::as_published(&[4], &[2, 2, 2]), &series);
        let problem = problem(&found, &series);
        asymptotic
            .push(coverage(&inference::asymptotic(&problem, &found.tucker).unwrap(), &truth.spillovers()));
        debiased.push(coverage(&inference::debiased(&problem, &found.tucker).unwrap(), &truth.spillovers()));
    }
    for share in [stats::mean(asymptotic), stats::mean(debiased)] {
        assert!((0.91..0.985).contains(&share), "{share}");
    }
}

fn validated_ridge(strength: f64, periods: usize) -> f64 {
    let market = variance_market(&sample(&[12, 12, 6], &[2, 2, 2], strength, periods, 10));
    estimates("mlr-har:lags=6,ranks=2x2x2", &market).get("ridge").value
}

#[test]
fn validation_penalises_noise_more_than_signal() {
    assert!(validated_ridge(0.01, 100) >= 3.0);
    assert!(validated_ridge(1.3, 3000) <= 0.1);
}

#[test]
fn the_cycle_and_day_factors_are_the_planted_ones() {
    let mut random = Random::new(26);
    let truth = planted(&[5, 5, 3, 4], &[1, 1, 1, 1], 0.8, &mut random);
    let market = variance_market(&run(&truth, 4000, &mut random));
    let found = estimates("mlr-ft-har:cycles=3,days=4,ranks=1x1x1x1,ridge=0", &market);
    for (unit, planted) in [("cycle", &truth.factors[2]), ("day", &truth.factors[3])] {
        let weight = |place: usize| found.get(&format!("{unit}_factor1.{unit}{place}")).value;
        let weights: Vec<f64> = (1..=planted.nrows()).map(weight).collect();
        assert_abs_diff_eq!(linalg::dot(&weights, planted.col_as_slice(0)).abs(), 1.0, epsilon = 0.01);
    }
}

#[test]
fn a_fit_with_own_lags_predicts_as_its_residuals_say() {
    let series = centred(&sample(&[5, 5, 6], &[2, 2, 2], 1.0, 300, 27));
    let mut model = LowRank::as_published(&[6], &[2, 2, 2]);
    model.with_own_lags = true;
    let found = fit(&model, &series);
    let next = found.predict(series.values.subrows(40, 6), None);
    assert_abs_diff_eq!(series.values[(46, 3)] - next[3], found.residuals[(40, 3)], epsilon = 1e-10);
}
