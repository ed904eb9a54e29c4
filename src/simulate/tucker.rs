//! The Tucker autoregressions of the two low-rank HAR papers.

use super::conventions::BURN_IN;
use crate::models::har::tucker::Tucker;
use crate::numeric::random::Random;
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, linalg};

/// A process counts as stationary if a trial run of this many periods stays within the bound below.
const TRIAL_PERIODS: usize = 500;
const TRIAL_BOUND: f64 = 12.0;
/// The strength falls by this factor after each failed trial, so that some draw succeeds in the end.
const WEAKENING: f64 = 0.999;
/// The passes over the modes that even out a core.
const EVENING_SWEEPS: usize = 3;

/// Random orthonormal factors and a random core of norm `strength`, drawn until the process is stationary.
pub fn planted(sizes: &[usize], ranks: &[usize], mut strength: f64, random: &mut Random) -> Tucker {
    loop {
        let factors = sizes.iter().zip(ranks).map(|(&size, &rank)| random.frame(size, rank)).collect();
        let mut tucker = Tucker::with_factors(factors);
        tucker.core = random.matrix(ranks[0], tucker.core.ncols());
        let core = evened_out(tucker.core_tensor()).unfold(0);
        tucker.core = linalg::scaled(core.as_ref(), strength / core.norm_l2());
        if run(&tucker, TRIAL_PERIODS, random).norm_max() < TRIAL_BOUND {
            return tucker;
        }
        strength *= WEAKENING;
    }
}

/// A planted tensor, and a run of its process.
pub struct Sample {
    pub tensor: Tucker,
    /// A row for each period, and a column for each asset.
    pub values: Matrix,
}

/// Plants a tensor and runs it, with this `correlation` between the errors. A short trial lets through some tensors
/// that are just explosive, so the draw is repeated until the whole run stays within the bound.
pub fn bounded_sample(
    sizes: &[usize],
    ranks: &[usize],
    strength: f64,
    periods: usize,
    correlation: f64,
    random: &mut Random,
) -> Sample {
    loop {
        let tensor = planted(sizes, ranks, strength, random);
        let values = run_correlated(&tensor, periods, correlation, random);
        if values.is_all_finite() && values.norm_max() < TRIAL_BOUND {
            return Sample { tensor, values };
        }
    }
}

/// Makes the singular values of each unfolding about equal, so that every planted rank shows.
fn evened_out(mut core: Tensor) -> Tensor {
    for _ in 0..EVENING_SWEEPS {
        for mode in 0..core.shape.len() {
            let even = linalg::orthonormal(core.unfold(mode).transpose());
            core = Tensor::fold(even.transpose(), core.shape, mode);
        }
    }
    core
}

/// Simulates the autoregression with standard normal errors: a row for each period, and a column for each asset.
pub fn run(tucker: &Tucker, periods: usize, random: &mut Random) -> Matrix {
    run_correlated(tucker, periods, 0.0, random)
}

/// The same, with this `correlation` between any two assets' errors.
fn run_correlated(tucker: &Tucker, periods: usize, correlation: f64, random: &mut Random) -> Matrix {
    let assets = tucker.factors[0].nrows();
    let lags = tucker.lag_weights().nrows();
    // Each row starts as its errors, and then gains what the rows before it predict.
    let mut values = random.matrix(BURN_IN + lags + periods, assets);
    if correlation > 0.0 {
        let common = random.normals(values.nrows());
        values = Matrix::from_fn(values.nrows(), assets, |t, asset| {
            correlation.sqrt() * common[t] + (1.0 - correlation).sqrt() * values[(t, asset)]
        });
    }
    for t in lags..values.nrows() {
        let expected = tucker.predict(values.subrows(t - lags, lags));
        for (asset, mean) in expected.iter().enumerate() {
            values[(t, asset)] += mean;
        }
    }
    values.subrows(BURN_IN + lags, periods).to_owned()
}
