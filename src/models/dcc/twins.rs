//! Tests of the fast likelihoods and the filter against the equations written out.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use pulp::{Scalar, Scalar128b, Scalar512b, WithSimd};
use statrs::function::gamma::ln_gamma;

use super::composite::CompositeLikelihood;
use super::coordinates::{Coordinates, MeanDeviance, ModePoint};
use super::kronecker;
use super::likelihood::{CorrelationLikelihood, Parameters};
use super::mode::{self, Asymmetry, Dynamics, Recursion};
use super::pairs::chain_of_pairs;
use super::short_memory::ShortMemory;
use crate::market::Panel;
use crate::models::student::Distribution;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::assert_gradient;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, symmetric, tensor};

const MODE_POINTS: [ModePoint; 3] = [
    ModePoint { sway: 0.23, memory: 2.9 },
    ModePoint { sway: 0.2, memory: 4.6 },
    ModePoint { sway: 0.19, memory: 1.1 },
];

/// The options that change the likelihood.
#[derive(Clone, Copy, Debug)]
struct Variant {
    asymmetric: bool,
    distribution: Distribution,
}

const VARIANTS: [Variant; 4] = [
    Variant { asymmetric: false, distribution: Distribution::Normal },
    Variant { asymmetric: true, distribution: Distribution::Normal },
    Variant { asymmetric: false, distribution: Distribution::StudentT },
    Variant { asymmetric: true, distribution: Distribution::StudentT },
];

/// Normal shocks, and a model of them whose intercepts fade with the distance between levels.
struct Case {
    shocks: Panel,
    modes: Vec<Recursion>,
    coordinates: Coordinates,
    point: Vec<f64>,
    parameters: Parameters,
}

impl Case {
    fn new(shape: &[usize], periods: usize, variant: Variant) -> Self {
        let cells = shape.iter().product();
        let shocks = Panel::new(cells, Random::new(8).normals(periods * cells));
        let mut modes = Vec::new();
        for (k, &size) in shape.iter().enumerate() {
            let intercept = Matrix::from_fn(size, size, |i, j| 1.1 * 0.5_f64.powi(i.abs_diff(j) as i32));
            let mut mode = Recursion::new(Dynamics::default(), intercept);
            if variant.asymmetric {
                let fibres = mode::stack_fibres(&shocks, shape, k);
                mode.asymmetry = Some(Asymmetry::new(&fibres, &mode.intercept).unwrap());
            }
            modes.push(mode);
        }
        let coordinates = Coordinates::new(&modes, variant.distribution);
        let mut point = coordinates.start(&vec![0.0; shape.len()], 0.0);
        for (k, mode_point) in MODE_POINTS[..shape.len()].iter().enumerate() {
            mode_point.write_into(&mut point, k);
        }
        let parameters = coordinates.parameters(&point);
        for (k, mode) in modes.iter_mut().enumerate() {
            mode.set_parameters(parameters.dynamics[k], parameters.gammas.get(k).copied());
        }
        Self { shocks, modes, coordinates, point, parameters }
    }

    fn assert_has_gradient(&self, likelihood: &mut dyn CorrelationLikelihood) {
        assert_gradient(&mut MeanDeviance::new(likelihood, &self.coordinates), &self.point);
    }
}

/// One step of (16) as printed, with Cappiello, Engle and Sheppard's term for the falls.
fn step_written_out(mode: &mut Recursion, unfolded: &Matrix) {
    let Dynamics { alpha, beta } = mode.dynamics;
    linalg::blend(&mut mode.state, beta, 1.0 - alpha - beta, &mode.intercept);
    linalg::blend(&mut mode.state, 1.0, alpha, &linalg::second_moment(unfolded.transpose()));
    if let Some(Asymmetry { gamma, mean_falls, .. }) = &mode.asymmetry {
        let falls = Matrix::from_fn(unfolded.nrows(), unfolded.ncols(), |i, j| unfolded[(i, j)].min(0.0));
        linalg::blend(&mut mode.state, 1.0, *gamma, &(linalg::second_moment(falls.transpose()) - mean_falls));
    }
}

/// Minus twice the log density of the multivariate t of unit variance, less the normal's constant.
fn student_deviance(degrees: f64, dimension: f64, quadratic: f64) -> f64 {
    let log_density = ln_gamma(0.5 * (degrees + dimension))
        - ln_gamma(0.5 * degrees)
        - 0.5 * dimension * (std::f64::consts::PI * (degrees - 2.0)).ln()
        - 0.5 * (degrees + dimension) * (1.0 + quadratic / (degrees - 2.0)).ln();
    -2.0 * log_density - dimension * std::f64::consts::TAU.ln()
}

/// The deviance (33), on the full N × N matrix.
fn dense_deviance(shocks: &Panel, mut modes: Vec<Recursion>, degrees: Option<f64>) -> f64 {
    let shape: Vec<usize> = modes.iter().map(|mode| mode.intercept.nrows()).collect();
    let mut deviance = 0.0;
    for period in 0..shocks.height() {
        let mut joint = Matrix::identity(1, 1);
        for mode in &modes {
            joint = linalg::kronecker(joint.as_ref(), symmetric::correlation(&mode.state).as_ref());
        }
        let root = Cholesky::new(joint.as_ref()).unwrap();
        let quadratic = root.mahalanobis(shocks.row(period));
        deviance += root.log_determinant();
        deviance +=
            degrees.map_or(quadratic, |degrees| student_deviance(degrees, shocks.width() as f64, quadratic));
        for (k, mode) in modes.iter_mut().enumerate() {
            step_written_out(mode, &tensor::unfold(shocks.row(period), &shape, k));
        }
    }
    deviance
}

#[test]
fn the_kronecker_likelihood_equals_its_dense_twin_and_has_its_gradient() {
    for variant in VARIANTS {
        for (shape, periods) in [(&[5][..], 37), (&[3, 4], 101), (&[3, 4, 2], 901), (&[4, 1], 30)] {
            let case = Case::new(shape, periods, variant);
            let twin = dense_deviance(&case.shocks, case.modes.clone(), case.parameters.degrees);
            let mut fast = kronecker::Inputs { shocks: &case.shocks, modes: &case.modes }.likelihood();
            assert_relative_eq!(fast.sums(&case.parameters).deviance, twin, max_relative = 1e-11);
            case.assert_has_gradient(fast.as_mut());
        }
    }
}

/// The likelihood in one lane, in ARM's two and in AVX-512's eight, whatever this processor has.
fn of_every_width(case: &Case) -> [Box<dyn CorrelationLikelihood>; 3] {
    let inputs = || kronecker::Inputs { shocks: &case.shocks, modes: &case.modes };
    [inputs().with_simd(Scalar::new()), inputs().with_simd(Scalar128b), inputs().with_simd(Scalar512b)]
}

#[test]
fn the_kronecker_likelihood_is_the_same_in_registers_of_any_width() {
    for variant in VARIANTS {
        let case = Case::new(&[5, 6], 701, variant);
        let inputs = kronecker::Inputs { shocks: &case.shocks, modes: &case.modes };
        let native = inputs.likelihood().sums(&case.parameters);
        for mut likelihood in of_every_width(&case) {
            let sums = likelihood.sums(&case.parameters);
            assert_eq!(sums.deviance, native.deviance);
            assert_eq!(sums.scores, native.scores);
        }
    }
}

/// The recursion of two of a mode's series.
fn restricted(mode: &Recursion, series: [usize; 2]) -> Recursion {
    let part = |matrix: &Matrix| Matrix::from_fn(2, 2, |i, j| matrix[(series[i], series[j])]);
    let mut pair = Recursion::new(mode.dynamics, part(&mode.intercept));
    if let Some(whole) = &mode.asymmetry {
        pair.asymmetry = Some(Asymmetry { mean_falls: part(&whole.mean_falls), ..*whole });
    }
    pair
}

#[test]
fn the_composite_likelihood_is_the_sum_over_pairs() {
    let periods = Vec::from_iter(0..80);
    for variant in VARIANTS {
        let case = Case::new(&[11], 80, variant);
        let mode = &case.modes[0];
        let mut sum = 0.0;
        for pair in chain_of_pairs(&mode.intercept) {
            let series = [pair.first, pair.second];
            let shocks = case.shocks.select(&periods, &series);
            sum += dense_deviance(&shocks, vec![restricted(mode, series)], case.parameters.degrees);
        }
        let mut fast = CompositeLikelihood::new(&case.shocks, mode);
        assert_abs_diff_eq!(fast.sums(&case.parameters).deviance, sum, epsilon = 1e-8);
        case.assert_has_gradient(&mut fast);
    }
}

#[test]
fn the_chain_of_pairs_passes_through_every_series_once() {
    for size in [2, 3, 10, 11] {
        let links = chain_of_pairs(&Case::new(&[size], 1, VARIANTS[0]).modes[0].intercept);
        let mut series: Vec<usize> = links.iter().map(|pair| pair.second).collect();
        series.push(links[0].first);
        series.sort_unstable();
        assert_eq!(series, Vec::from_iter(0..size));
    }
}

#[test]
fn filtering_at_once_and_period_by_period_both_equal_the_recursion_written_out() {
    let shape = [3, 4];
    for variant in VARIANTS {
        let Case { shocks, modes, .. } = Case::new(&shape, 60, variant);
        let mut written_out = modes[1].clone();
        let mut stepped = modes[1].clone();
        let mut at_once = modes[1].clone();
        for period in 0..60 {
            step_written_out(&mut written_out, &tensor::unfold(shocks.row(period), &shape, 1));
            stepped.observe(shocks.row(period), &shape, 1);
        }
        at_once.advance(&mode::stack_fibres(&shocks, &shape, 1), 60);
        assert!(linalg::distance(&stepped.state, &at_once.state) < 1e-13, "{variant:?}");
        assert!(linalg::distance(&written_out.state, &at_once.state) < 1e-13, "{variant:?}");
    }
}

#[test]
fn a_short_memory_equals_the_dense_twin_and_has_its_gradient() {
    for variant in VARIANTS.into_iter().filter(|variant| !variant.asymmetric) {
        for (periods, memory) in [(7, 0.5), (70, 0.05), (131, 0.6)] {
            let mut case = Case::new(&[60], periods, variant);
            ModePoint { sway: 0.02, memory }.write_into(&mut case.point, 0);
            let parameters = case.coordinates.parameters(&case.point);
            case.modes[0].set_parameters(parameters.dynamics[0], None);
            let twin = dense_deviance(&case.shocks, case.modes.clone(), parameters.degrees);
            let short = ShortMemory::new(&case.shocks, &case.modes).unwrap().sums(Scalar::new(), &parameters);
            assert_relative_eq!(short.unwrap().deviance, twin, max_relative = 1e-11);

            let mut widest = kronecker::Inputs { shocks: &case.shocks, modes: &case.modes }.likelihood();
            assert_relative_eq!(widest.sums(&parameters).deviance, twin, max_relative = 1e-11);
            case.assert_has_gradient(widest.as_mut());
            for mut likelihood in of_every_width(&case) {
                assert_relative_eq!(likelihood.sums(&parameters).deviance, twin, max_relative = 1e-11);
            }
        }
    }
}
