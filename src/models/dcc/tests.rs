use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::composite::CompositeLikelihood;
use super::coordinates::{self, MeanDeviance, ModePoint};
use super::kronecker::KroneckerLikelihood;
use super::likelihood::CorrelationLikelihood;
use super::mode::{self, Dynamics, Recursion};
use crate::market::styles::{Characteristic, Styles};
use crate::market::{Market, Panel};
use crate::models::mean::MeanModel;
use crate::note::Severity;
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

fn normal_shocks(shape: &[usize], periods: usize) -> Panel {
    let cells = shape.iter().product();
    Panel::new(cells, Random::new(8).normals(periods * cells))
}

/// Recursions with [`DYNAMICS`], whose intercepts fade with the distance between levels.
fn recursions(shape: &[usize]) -> Vec<Recursion> {
    let mut modes = Vec::new();
    for (&size, dynamics) in shape.iter().zip(DYNAMICS) {
        let intercept = Matrix::from_fn(size, size, |i, j| 1.1 * 0.5_f64.powi(i.abs_diff(j) as i32));
        modes.push(Recursion::new(dynamics, intercept));
    }
    modes
}

/// Equations (16) and (33) as printed, on the full N × N matrix.
fn dense_deviance(shocks: &Panel, modes: &[Recursion]) -> f64 {
    let shape: Vec<usize> = modes.iter().map(|mode| mode.intercept.nrows()).collect();
    let mut states: Vec<Matrix> = modes.iter().map(|mode| mode.intercept.clone()).collect();
    let mut deviance = 0.0;
    for period in 0..shocks.height() {
        let mut joint = Matrix::identity(1, 1);
        for state in &states {
            joint = linalg::kronecker(joint.as_ref(), symmetric::correlation(state).as_ref());
        }
        let root = Cholesky::new(joint.as_ref()).unwrap();
        deviance += root.log_determinant() + root.mahalanobis(shocks.row(period));

        for (k, state) in states.iter_mut().enumerate() {
            let Dynamics { alpha, beta } = modes[k].dynamics;
            let unfolded = tensor::unfold(shocks.row(period), &shape, k);
            linalg::blend(state, beta, 1.0 - alpha - beta, &modes[k].intercept);
            linalg::blend(state, 1.0, alpha, &linalg::second_moment(unfolded.transpose()));
        }
    }
    deviance
}

fn assert_has_gradient(likelihood: &mut dyn CorrelationLikelihood, dynamics: &[Dynamics]) {
    let point = coordinates::pack(dynamics.iter().copied().map(ModePoint::of));
    assert_gradient(&mut MeanDeviance::new(likelihood), &point);
}

fn grid_market(shape: &[usize], periods: usize) -> Market {
    Process::of_the_paper(shape).run(periods, &mut Random::new(9), |_, _| ())
}

#[test]
fn the_kronecker_likelihood_equals_its_dense_twin_and_has_its_gradient() {
    for (shape, periods) in [(&[5][..], 37), (&[3, 4], 101), (&[3, 4, 2], 901), (&[4, 1], 30)] {
        let shocks = normal_shocks(shape, periods);
        let modes = recursions(shape);
        let dynamics = &DYNAMICS[..shape.len()];
        let mut fast = KroneckerLikelihood::new(&shocks, &modes);
        assert_relative_eq!(
            fast.sums(dynamics).deviance,
            dense_deviance(&shocks, &modes),
            max_relative = 1e-11
        );
        assert_has_gradient(&mut fast, dynamics);
    }
}

#[test]
fn the_composite_likelihood_is_the_sum_over_pairs() {
    let shocks = normal_shocks(&[11], 80);
    let mode = &recursions(&[11])[0];
    let periods = Vec::from_iter(0..80);
    let mut sum = 0.0;
    for first in 0..10 {
        let pair = Recursion::new(mode.dynamics, mode.intercept.submatrix(first, first, 2, 2).to_owned());
        sum += dense_deviance(&shocks.select(&periods, &[first, first + 1]), &[pair]);
    }
    let mut fast = CompositeLikelihood::new(&shocks, mode);
    assert_abs_diff_eq!(fast.sums(&[mode.dynamics]).deviance, sum, epsilon = 1e-8);
    assert_has_gradient(&mut fast, &[mode.dynamics]);
}

#[test]
fn filtering_period_by_period_equals_filtering_at_once() {
    let shape = [3, 4];
    let shocks = normal_shocks(&shape, 60);
    let mut stepped = recursions(&shape).remove(1);
    let mut at_once = stepped.clone();
    for period in 0..60 {
        stepped.observe(shocks.row(period), &shape, 1);
    }
    at_once.advance(&mode::stack_fibres(&shocks, &shape, 1), 60);
    assert!(linalg::distance(&stepped.state, &at_once.state) < 1e-13);
}

#[test]
fn planted_dynamics_are_found_within_their_errors() {
    let found = estimates("tdcc:factors=0,shrink=none", &grid_market(&[4, 5], 3000));
    for (name, truth) in
        [("first.alpha", 0.05), ("first.beta", 0.93), ("second.alpha", 0.05), ("second.beta", 0.93)]
    {
        let parameter = found.get(name);
        assert_abs_diff_eq!(
            parameter.value,
            truth,
            epsilon = 4.0 * parameter.standard_error.unwrap() + 0.002
        );
    }
}

#[test]
fn one_mode_is_dcc() {
    let market = grid_market(&[6], 400);
    assert!(linalg::distance(&covariance("tdcc:factors=0", &market), &covariance("dcc", &market)) < 1e-15);
}

#[test]
fn the_kronecker_variances_keep_each_modes_variances_and_their_total() {
    let shape = [2, 3, 4];
    let variances: Vec<f64> = (1..=24).map(f64::from).collect();
    let kronecker = mode::kronecker_variances(&variances, &shape);
    for k in 0..3 {
        let sums = mode::mode_variances(&variances, &shape, k);
        assert_eq!(sums.iter().sum::<f64>(), 300.0);
        assert_abs_diff_eq!(mode::mode_variances(&kronecker, &shape, k)[..], sums[..], epsilon = 1e-10);
    }
}

#[test]
fn scaling_the_returns_scales_the_forecast_and_nothing_else() {
    let market = grid_market(&[3, 2, 2], 300);
    let mut in_percent = market.clone();
    for value in in_percent.returns.as_mut().unwrap().values_mut() {
        *value *= 100.0;
    }
    for spec in ["tdcc", "tdcc:unfold=second,variances=kronecker,gjr=on", "dcc:likelihood=composite"] {
        let expected = linalg::scaled(covariance(spec, &market).as_ref(), 1e4);
        let gap = linalg::distance(&covariance(spec, &in_percent), &expected);
        assert!(gap < 1e-5 * expected.norm_max(), "{spec}");
    }
}

/// Six assets in three styles. Assets 0, 3 and 5 share one, in which the first is the wildest; 1 and 4 another.
fn market_with_shared_styles() -> Market {
    let mut market = grid_market(&[6], 300);
    let style = Characteristic::from_labels("pair", &["a", "b", "c", "a", "b", "a"]);
    market.styles = Styles { characteristics: vec![style] };
    for value in market.returns.as_mut().unwrap().values_mut().iter_mut().step_by(6) {
        *value *= 3.0;
    }
    market
}

#[test]
fn a_style_of_several_assets_splits_its_weight_equally() {
    let market = market_with_shared_styles();
    let means = fitted("tdcc:factors=0", &market).means(MeanModel::Sample, market.whole(), 1).unwrap();
    let root = Cholesky::new(covariance("tdcc:factors=0", &market).as_ref()).unwrap();
    for aim in [vec![1.0; 6], means] {
        let weights = root.solve_vector(&aim);
        assert_relative_eq!(weights[0], weights[3], max_relative = 1e-9);
        assert_relative_eq!(weights[1], weights[4], max_relative = 1e-9);
    }
}

#[test]
fn the_wilder_asset_of_a_style_has_the_higher_variance_and_a_caveat_says_that_it_is_rough() {
    let market = market_with_shared_styles();
    let matrix = covariance("tdcc:factors=0", &market);
    assert!(matrix[(0, 0)] > 1.2 * matrix[(3, 3)]);
    let caveats = fitted("tdcc:factors=0", &market).caveats(market.whole(), 1).unwrap();
    assert!(caveats[0].to_string().contains("share a style"), "{caveats:?}");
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
    let mut market = grid_market(&[4, 4], 500);
    let mut random = Random::new(1);
    let common = random.normals(500);
    market.returns = Some(Panel::from_fn(500, 16, |t, _| 0.01 * (common[t] + random.normal())));
    let notes = estimates("tdcc:factors=0", &market).notes;
    assert!(notes[0].to_string().contains("Kronecker form does not suit"), "{notes:?}");
    assert_eq!(notes[0].severity, Severity::Warning);
    assert_eq!(estimates("tdcc", &market).notes, []);
}
