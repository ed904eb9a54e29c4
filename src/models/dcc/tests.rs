use super::composite::Composite;
use super::estimate::{Deviance, PerObservation, coordinates};
use super::kronecker::Kronecker;
use super::mode::{self, Dynamics, Recursion};
use crate::market::styles::{Characteristic, Styles};
use crate::market::{Market, Panel};
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::assert_gradient;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, symmetric, tensor};
use crate::simulate::tensor_dcc::Process;
use crate::simulate::testing::{covariance, estimates, fitted};

const DYNAMICS: [Dynamics; 3] = [
    Dynamics { alpha: 0.05, beta: 0.9 },
    Dynamics { alpha: 0.02, beta: 0.97 },
    Dynamics { alpha: 0.1, beta: 0.6 },
];

fn shocks_and_intercepts(shape: &[usize], periods: usize) -> (Panel, Vec<Matrix>) {
    let cells = shape.iter().product();
    let shocks = Panel::new(cells, Random::new(8).normals(periods * cells));
    let intercepts = shape
        .iter()
        .map(|&size| Matrix::from_fn(size, size, |i, j| 1.1 * 0.5_f64.powi(i.abs_diff(j) as i32)));
    (shocks, intercepts.collect())
}

/// Equations (16) and (33) as printed, on the full N × N matrix.
fn dense_deviance(shocks: &Panel, intercepts: &[Matrix]) -> f64 {
    let shape: Vec<usize> = intercepts.iter().map(Matrix::nrows).collect();
    let mut states = intercepts.to_vec();
    let period = |t: usize| {
        let whole = states.iter().fold(Matrix::identity(1, 1), |all, q| {
            linalg::kronecker(all.as_ref(), symmetric::correlation(q).as_ref())
        });
        for (k, state) in states.iter_mut().enumerate() {
            let Dynamics { alpha, beta } = DYNAMICS[k];
            linalg::blend(state, beta, 1.0 - alpha - beta, &intercepts[k]);
            linalg::blend(
                state,
                1.0,
                alpha,
                &linalg::second_moment(tensor::unfold(shocks.row(t), &shape, k).transpose()),
            );
        }
        let root = Cholesky::new(whole.as_ref()).unwrap();
        root.log_determinant() + root.mahalanobis(shocks.row(t))
    };
    (0..shocks.height()).map(period).sum()
}

fn grid_market(shape: &[usize], periods: usize) -> Market {
    Process::of_the_paper(shape).run(periods, &mut Random::new(9), |_, _| ())
}

#[test]
fn the_kronecker_likelihood_equals_its_dense_twin_and_has_its_gradient() {
    for (shape, periods) in [(&[5][..], 37), (&[3, 4], 101), (&[3, 4, 2], 901), (&[4, 1], 30)] {
        let (shocks, intercepts) = shocks_and_intercepts(shape, periods);
        let mut fast = Kronecker::new(&shocks, &intercepts);
        let dynamics = &DYNAMICS[..shape.len()];
        assert!((fast.tally(dynamics).deviance / dense_deviance(&shocks, &intercepts) - 1.0).abs() < 1e-11);
        assert_gradient(&mut PerObservation::new(&mut fast), &coordinates(dynamics));
    }
}

#[test]
fn the_composite_likelihood_is_the_sum_over_pairs() {
    let (shocks, intercepts) = shocks_and_intercepts(&[11], 80);
    let rows = Vec::from_iter(0..80);
    let pair = |i: usize| {
        dense_deviance(&shocks.select(&rows, &[i, i + 1]), &[intercepts[0].submatrix(i, i, 2, 2).to_owned()])
    };
    let mut fast = Composite::new(&shocks, &intercepts[0]);
    assert!((fast.tally(&DYNAMICS[..1]).deviance - (0..10).map(pair).sum::<f64>()).abs() < 1e-8);
    assert_gradient(&mut PerObservation::new(&mut fast), &coordinates(&DYNAMICS[..1]));
}

#[test]
fn filtering_period_by_period_equals_filtering_at_once() {
    let (shocks, intercepts) = shocks_and_intercepts(&[3, 4], 60);
    let mut stepped = Recursion::new(DYNAMICS[0], intercepts[1].clone());
    let mut at_once = stepped.clone();
    (0..60).for_each(|t| stepped.observe(shocks.row(t), &[3, 4], 1));
    at_once.advance(&mode::stack_fibres(&shocks, &[3, 4], 1), 60);
    assert!(linalg::distance(&stepped.state, &at_once.state) < 1e-13);
}

#[test]
fn planted_dynamics_are_found_within_their_errors() {
    let found = estimates("tdcc:factors=0,shrink=none", &grid_market(&[4, 5], 3000));
    for (name, truth) in
        [("first.alpha", 0.05), ("first.beta", 0.93), ("second.alpha", 0.05), ("second.beta", 0.93)]
    {
        let parameter = found.get(name);
        assert!(
            (parameter.value - truth).abs() < 4.0 * parameter.standard_error.unwrap() + 0.002,
            "{parameter:?}"
        );
    }
}

#[test]
fn one_mode_is_dcc() {
    let market = grid_market(&[6], 400);
    assert!(linalg::distance(&covariance("tdcc:factors=0", &market), &covariance("dcc", &market)) < 1e-15);
}

#[test]
fn the_mode_covariances_have_equal_traces() {
    let variances: Vec<f64> = (1..=24).map(f64::from).collect();
    let kronecker = mode::kronecker_variances(&variances, &[2, 3, 4]);
    for k in 0..3 {
        let sums = mode::mode_variances(&variances, &[2, 3, 4], k);
        assert_eq!(sums.iter().sum::<f64>(), 300.0);
        assert!(
            mode::mode_variances(&kronecker, &[2, 3, 4], k)
                .iter()
                .zip(&sums)
                .all(|(a, b)| (a - b).abs() < 1e-10)
        );
    }
}

#[test]
fn scaling_the_returns_scales_the_forecast_and_nothing_else() {
    let market = grid_market(&[3, 2, 2], 300);
    let mut percent = market.clone();
    percent.returns.as_mut().unwrap().values_mut().iter_mut().for_each(|value| *value *= 100.0);
    for spec in ["tdcc", "tdcc:unfold=second,variances=kronecker,gjr=on", "dcc:likelihood=composite"] {
        let expected = linalg::scaled(covariance(spec, &market).as_ref(), 1e4);
        assert!(
            linalg::distance(&covariance(spec, &percent), &expected) < 1e-5 * expected.norm_max(),
            "{spec}"
        );
    }
}

#[test]
fn a_style_of_several_assets_splits_its_weight_equally() {
    let mut market = grid_market(&[6], 300);
    market.styles = Styles {
        characteristics: vec![Characteristic::from_labels("pair", &["a", "b", "c", "a", "b", "a"])],
    };
    market.returns.as_mut().unwrap().values_mut().iter_mut().step_by(6).for_each(|value| *value *= 3.0);
    let (fit, matrix) = (fitted("tdcc:factors=0", &market), covariance("tdcc:factors=0", &market));
    for aim in [vec![1.0; 6], fit.means(crate::models::mean::MeanModel::Sample, market.whole(), 1).unwrap()] {
        let weights = Cholesky::new(matrix.as_ref()).unwrap().solve_vector(&aim);
        assert!((weights[0] / weights[3] - 1.0).abs() < 1e-9 && (weights[1] / weights[4] - 1.0).abs() < 1e-9);
    }
    assert!(matrix[(0, 0)] > 1.2 * matrix[(3, 3)], "the wilder asset of a style has the higher variance");
    assert!(fit.caveats(market.whole(), 1).unwrap()[0].to_string().contains("share a style"));
}

#[test]
fn duplicates_and_wide_data_give_a_sound_forecast_with_a_note() {
    let mut twinned = grid_market(&[4], 200);
    twinned.returns = twinned.returns.map(|returns| returns.select(&Vec::from_iter(0..200), &[0, 1, 2, 0]));
    let wide = grid_market(&[80], 64);
    for (spec, market, cause) in
        [("dcc", &twinned, "duplicates: L1/L4"), ("dcc:shrink=none", &wide, "80 series on 64")]
    {
        let repairs = fitted(spec, market).forecast(market.whole(), 1).unwrap().repairs;
        assert!(repairs[0].contains(cause), "{repairs:?}");
    }
}

#[test]
fn a_common_factor_earns_a_warning_unless_it_is_taken_out() {
    let (mut market, mut random) = (grid_market(&[4, 4], 500), Random::new(1));
    let common = random.normals(500);
    market.returns = Some(Panel::from_fn(500, 16, |t, _| 0.01 * (common[t] + random.normal())));
    assert!(
        estimates("tdcc:factors=0", &market).notes[0].to_string().contains("Kronecker form does not suit")
    );
    assert_eq!(estimates("tdcc", &market).notes, []);
}
