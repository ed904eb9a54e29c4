//! The Tucker autoregressions of the two low-rank HAR papers.

use super::BURN_IN;
use crate::models::har::tucker::Tucker;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, linalg};

/// Random orthonormal factors and a random core of norm `strength`, drawn until the process is stationary.
/// The core's unfoldings are evened out, so that every planted rank shows.
pub fn planted(sizes: &[usize], ranks: &[usize], strength: f64, random: &mut Random) -> Tucker {
    let mut strength = strength;
    loop {
        let mut tucker = Tucker::with_factors(
            sizes.iter().zip(ranks).map(|(&size, &rank)| random.frame(size, rank)).collect(),
        );
        tucker.core = random.matrix(ranks[0], tucker.core.ncols());
        let mut core = tucker.core_tensor();
        for mode in (0..3).flat_map(|_| 0..ranks.len()) {
            let even = linalg::orthonormal(core.unfold(mode).transpose());
            core = crate::numeric::tensor::Tensor::fold(even.transpose(), ranks.to_vec(), mode);
        }
        let flat = core.unfold(0);
        tucker.core = linalg::scaled(flat.as_ref(), strength / flat.norm_l2());
        if run(&tucker, 500, random).norm_max() < 12.0 {
            return tucker;
        }
        strength *= 0.999;
    }
}

/// With standard normal errors.
pub fn run(tucker: &Tucker, periods: usize, random: &mut Random) -> Matrix {
    let (assets, lags) = (tucker.factors[0].nrows(), tucker.lag_weights().nrows());
    let mut values = random.matrix(BURN_IN + lags + periods, assets);
    for t in lags..values.nrows() {
        let expected = tucker.predict(values.subrows(t - lags, lags));
        expected.iter().enumerate().for_each(|(asset, mean)| values[(t, asset)] += mean);
    }
    values.subrows(BURN_IN + lags, periods).to_owned()
}
