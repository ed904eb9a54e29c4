use super::*;
use crate::models::report::numbered;
use crate::numeric::linalg;
use crate::numeric::random::Random;
use crate::numeric::regression::Regression;
use crate::simulate::testing::{estimates, variance_market};
use crate::simulate::tucker::{planted, run};

fn series(values: &Matrix) -> Series {
    Series::of(numbered("A", values.ncols()), values.as_ref(), true)
}

fn fit(model: &LowRank, series: &Series) -> FittedLowRank {
    model.fit_to(series, series.targets(model.layout.lags()), None, &Progress::default()).unwrap()
}

fn sample(sizes: &[usize], ranks: &[usize], strength: f64, periods: usize, seed: u64) -> (Tucker, Matrix) {
    let mut random = Random::new(seed);
    let truth = planted(sizes, ranks, strength, &mut random);
    let values = run(&truth, periods, &mut random);
    (truth, values)
}

#[test]
fn full_ranks_give_ordinary_least_squares() {
    let series = series(&sample(&[3, 3, 2, 3], &[2, 2, 2, 2], 1.0, 300, 1).1);
    let found = fit(&LowRank::as_published(&[2, 3], &[3, 3, 2, 3]), &series);
    let problem = found.problem(&series).unwrap();
    let twin = Regression::fit(problem.regressors().as_ref(), problem.targets).unwrap();
    assert!(
        linalg::distance(&found.tucker.tensor().unfold(0), &twin.coefficients.transpose().to_owned()) < 1e-8
    );
    let next = found.tucker.predict(series.values.subrows(10, 6));
    assert!((series.values[(16, 2)] - next[2] - twin.residuals[(10, 2)]).abs() < 1e-8);

    let noise = twin.error_covariance()[(1, 1)] * (294.0 - 18.0) / 294.0;
    let error = (noise * twin.inverse_gram().submatrix(12, 12, 6, 6).sum()).sqrt();
    assert!((found.asymptotic(&problem).unwrap().errors[(1, 2)] / error - 1.0).abs() < 1e-6);
}

#[test]
fn no_small_change_of_a_factor_lowers_the_penalised_loss() {
    let series = series(&sample(&[6, 6, 3, 4], &[2, 2, 2, 2], 1.2, 250, 2).1);
    let found = fit(&LowRank { ridge: Some(0.3), ..LowRank::as_published(&[3, 4], &[2, 3, 2, 2]) }, &series);
    let problem = found.problem(&series).unwrap();
    let objective = |tucker: &Tucker| {
        let flat = tucker.tensor().unfold(0);
        let errors = problem.targets - linalg::product(problem.regressors().as_ref(), flat.transpose());
        errors.squared_norm_l2() / problem.periods() as f64 + problem.penalty(0.3) * flat.squared_norm_l2()
    };
    let mut random = Random::new(3);
    for trial in 0..40 {
        let mut moved = found.tucker.clone();
        let factor = &mut moved.factors[trial % 4];
        linalg::blend(factor, 1.0, 2e-3, &random.matrix(factor.nrows(), factor.ncols()));
        assert!(found.converged && objective(&moved) > objective(&found.tucker));
    }
}

#[test]
fn both_solvers_reach_the_same_loss() {
    let market = variance_market(&sample(&[8, 8, 3, 4], &[2, 2, 2, 2], 1.2, 2000, 4).1);
    let [als, pgd] = ["als", "pgd"].map(|solver| {
        estimates(&format!("mlr-ft-har:ranks=2x2x2x2,cycles=3,days=4,ridge=0,solver={solver}"), &market)
    });
    assert!(!als.unconverged && !pgd.unconverged);
    assert!((pgd.loss.unwrap() / als.loss.unwrap() - 1.0).abs() < 1e-4, "{:?} {:?}", als.loss, pgd.loss);
}

#[test]
fn planted_ranks_are_recovered_and_the_guided_search_agrees_with_the_grid() {
    for (seed, ranks) in [(5, [2, 2, 2]), (6, [3, 2, 2]), (7, [2, 3, 2])] {
        let market = variance_market(&sample(&[10, 10, 6], &ranks, 1.3, 4000, seed).1);
        for search in ["guided", "grid"] {
            let found =
                estimates(&format!("mlr-har:lags=6,max-rank=5,intervals=none,search={search}"), &market);
            assert_eq!(found.search.unwrap().best().orders, ranks, "{search}");
        }
    }
    let market = variance_market(&sample(&[10, 10, 4, 5], &[2, 2, 2, 2], 1.4, 4000, 8).1);
    assert_eq!(
        estimates("mlr-ft-har:cycles=4,days=5,intervals=none", &market).search.unwrap().best().orders,
        [2, 2, 2, 2]
    );
}

#[test]
fn both_intervals_cover_the_true_spillovers() {
    let (truth, _) = sample(&[4, 4, 4], &[2, 2, 2], 1.0, 10, 9);
    let (mut covered, spillovers) = ([0.0; 2], truth.spillovers());
    for seed in 0..60 {
        let series = series(&run(&truth, 1200, &mut Random::new(seed)));
        let found = fit(&LowRank::as_published(&[4], &[2, 2, 2]), &series);
        let problem = found.problem(&series).unwrap();
        for (share, interval) in
            covered.iter_mut().zip([found.asymptotic(&problem).unwrap(), found.debiased(&problem).unwrap()])
        {
            let hit = |k: &usize| {
                (interval.values[(k % 4, k / 4)] - spillovers[(k % 4, k / 4)]).abs()
                    < 1.96 * interval.errors[(k % 4, k / 4)]
            };
            *share += (0..16).filter(hit).count() as f64 / 960.0;
        }
    }
    assert!(covered.iter().all(|share| (0.91..0.985).contains(share)), "{covered:?}");
}

#[test]
fn validation_penalises_noise_more_than_signal() {
    let ridge = |strength: f64, periods: usize| {
        let market = variance_market(&sample(&[12, 12, 6], &[2, 2, 2], strength, periods, 10).1);
        estimates("mlr-har:lags=6,ranks=2x2x2", &market).get("ridge").value
    };
    assert!(ridge(0.01, 100) >= 3.0 && ridge(1.3, 3000) <= 0.1);
}
