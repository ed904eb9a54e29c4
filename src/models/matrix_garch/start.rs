//! Where the search for a matrix GARCH's parameters starts.
//!
//! The modes' sample moments make a poor start: under a common factor their Kronecker product is far from
//! the likeliest one. So the start is the likeliest constant Kronecker product, with usual dynamics added.

use super::process::{FIRST_ROOT_ENTRY, TRACE_COORDINATES, free_entries};
use crate::market::Panel;
use crate::models::garch::Garch;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, symmetric};

/// Of a total variance whose mean is one. Its β is every mode's too.
const USUAL_TRACE: Garch = Garch { mu: 0.0, omega: 0.03, alpha: 0.05, gamma: 0.0, beta: 0.92 };
/// The trace of A₁PA₁′ over that of A₀A₀′.
const USUAL_NEWS_RATIO: f64 = 0.3;
const SWEEPS: usize = 10;
/// A mode's matrix is singular if a level has a smaller share of variance of its own.
const SINGULAR_SHARE: f64 = 1e-8;

/// The point to start from; `None` if the returns are singular along a mode.
pub fn usual_point(returns: &Panel, shape: &[usize]) -> Option<Vec<f64>> {
    let mut point = TRACE_COORDINATES.point(USUAL_TRACE);
    for factor in likeliest_constant_factors(returns, shape)? {
        let root = factor.lower();
        let size = root.nrows();
        let scale = FIRST_ROOT_ENTRY / root[(0, 0)];
        point.extend(vec![scale * USUAL_NEWS_RATIO.sqrt(); size]);
        point.extend(vec![USUAL_TRACE.beta.sqrt(); size]);
        point.extend(free_entries(size).map(|entry| scale * root[entry]));
    }
    Some(point)
}

/// Each mode's matrix, of trace one, by the flip-flop algorithm: each in turn is the second moment along
/// its mode of the returns whitened along the others.
fn likeliest_constant_factors(returns: &Panel, shape: &[usize]) -> Option<Vec<Cholesky>> {
    let periods = returns.height();
    let history = Tensor { shape: [&[periods], shape].concat(), values: returns.rows(0..periods).to_vec() };
    let identities = shape.iter().map(|&size| Cholesky::new(Matrix::identity(size, size).as_ref()));
    let mut factors: Vec<Cholesky> = identities.collect::<Option<_>>()?;
    for _ in 0..SWEEPS {
        for mode in 0..shape.len() {
            let mut solved = history.clone();
            for (other, factor) in factors.iter().enumerate() {
                if other != mode {
                    solved = solved.times(other + 1, factor.inverse().as_ref());
                }
            }
            let moment =
                linalg::product(history.unfold(mode + 1).as_ref(), solved.unfold(mode + 1).transpose());
            let of_trace_one = linalg::scaled(moment.as_ref(), symmetric::trace(&moment).recip());
            factors[mode] = Cholesky::well_conditioned(of_trace_one.as_ref(), SINGULAR_SHARE)?;
        }
    }
    Some(factors)
}
