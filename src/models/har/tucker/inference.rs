//! Standard errors of the spillovers Σⱼ Aⱼ.

use super::factors::Tucker;
use super::layout::{Layout, RESPONSE};
use super::problem::Problem;
use crate::error::{Result, refuse};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, memory, symmetric};

/// The largest tensor for which asymptotic intervals are worked out.
const MOST_ENTRIES: usize = 20_000;
/// The ridge of the debiased intervals' precision matrix, in variances of the series for each regressor a period.
const PRECISION_RIDGE: f64 = 0.1;

/// How the spillovers' standard errors are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intervals {
    None,
    Asymptotic,
    Debiased,
}

impl Intervals {
    /// The values of the option `intervals`.
    pub const NAMES: [(&str, Option<Self>); 4] = [
        ("auto", None),
        ("asymptotic", Some(Self::Asymptotic)),
        ("debiased", Some(Self::Debiased)),
        ("none", Some(Self::None)),
    ];
}

/// The total effect of each asset's past (columns) on each asset (rows).
pub struct Spillovers {
    pub values: Matrix,
    pub standard_errors: Matrix,
}

/// The tensor's derivative in each entry of the core and of the free factors, unfolded along the response.
fn tangents(tucker: &Tucker, layout: &Layout) -> Vec<Matrix> {
    // The tensor is linear in each part, so a derivative is the tensor with that part replaced by a single one.
    let core = tucker.core_tensor();
    let mut tangents = Vec::new();
    for entry in 0..core.values.len() {
        let mut unit = core.clone();
        unit.values.fill(0.0);
        unit.values[entry] = 1.0;
        tangents.push(unit.expand(&tucker.factors).unfold(RESPONSE));
    }
    for mode in layout.free_modes() {
        let (size, rank) = tucker.factors[mode].shape();
        for entry in 0..size * rank {
            let mut factors = tucker.factors.clone();
            factors[mode].fill(0.0);
            factors[mode][(entry % size, entry / size)] = 1.0;
            tangents.push(core.expand(&factors).unfold(RESPONSE));
        }
    }
    tangents
}

/// Each of the matrices as one column.
fn vectorised(matrices: &[Matrix]) -> Matrix {
    let (rows, columns) = matrices[0].shape();
    Matrix::from_fn(rows * columns, matrices.len(), |entry, matrix| {
        matrices[matrix][(entry % rows, entry / rows)]
    })
}

/// Theorem 1 of the HAR-Itô paper. The fit is least squares and not weighted by the errors' covariance, so
/// this is the sandwich form; it is the printed one when the errors are spherical.
pub fn asymptotic(problem: &Problem, tucker: &Tucker) -> Result<Spillovers> {
    let assets = problem.assets();
    let lags = problem.layout.lags();
    let entries = assets * assets * lags;
    if entries > MOST_ENTRIES {
        refuse!(
            "asymptotic intervals are for small tensors, of up to {MOST_ENTRIES} entries, and this has \
             {entries}; use intervals=debiased"
        );
    }
    let moment = linalg::second_moment(problem.regressors().as_ref());
    let noise = linalg::second_moment(problem.residuals(tucker).as_ref());
    let tangents = tangents(tucker, &problem.layout);
    let by_moment: Vec<Matrix> =
        tangents.iter().map(|tangent| linalg::product(tangent.as_ref(), moment.as_ref())).collect();
    let by_both: Vec<Matrix> =
        by_moment.iter().map(|tangent| linalg::product(noise.as_ref(), tangent.as_ref())).collect();
    let jacobian = vectorised(&tangents);
    let curvature = linalg::cross(jacobian.as_ref(), vectorised(&by_moment).as_ref());
    // Factors and core can be turned against each other, so the curvature is singular.
    let bread = Eigen::new(curvature.as_ref())?.pseudo_inverse();
    let meat = linalg::cross(jacobian.as_ref(), vectorised(&by_both).as_ref());

    // The derivative of each spillover (columns) in each parameter (rows).
    let gradients = Matrix::from_fn(tangents.len(), assets * assets, |parameter, pair| {
        let response = pair % assets;
        let source = pair / assets;
        tangents[parameter].row(response).subcols(source * lags, lags).sum()
    });
    let influence = linalg::product(bread.as_ref(), gradients.as_ref());
    let spread = linalg::product(meat.as_ref(), influence.as_ref());
    let standard_errors = Matrix::from_fn(assets, assets, |response, source| {
        let pair = response + assets * source;
        let variance = linalg::dot(influence.col_as_slice(pair), spread.col_as_slice(pair));
        (variance / problem.periods() as f64).sqrt()
    });
    Ok(Spillovers { values: tucker.spillovers(), standard_errors })
}

/// Corollary 1 of the flexible-cascade paper. It needs the regressors' precision matrix, for which a ridge
/// inverse stands in, so the interval is approximate.
pub fn debiased(problem: &Problem, tucker: &Tucker) -> Result<Spillovers> {
    let assets = problem.assets();
    let lags = problem.layout.lags();
    let periods = problem.periods() as f64;
    let width = assets * lags;
    memory::require(4.0 * (width as f64).powi(2), "the debiased intervals", "use intervals=none")?;
    let regressors = problem.regressors();
    let residuals = problem.residuals(tucker);
    let mut moment = linalg::second_moment(regressors.as_ref());
    symmetric::add_to_diagonal(&mut moment, problem.penalty(PRECISION_RIDGE * width as f64 / periods));
    // Each column sums one source's coefficients over the lags.
    let summing = Matrix::from_fn(width, assets, |regressor, source| f64::from(regressor / lags == source));
    let directions = linalg::solve_semidefinite(&moment, summing.as_ref())?;
    let instruments = linalg::product(regressors.as_ref(), directions.as_ref());
    let mut values = tucker.spillovers();
    linalg::add_product(values.as_mut(), periods.recip(), residuals.transpose(), instruments.as_ref());

    // The errors' variance is averaged with the weights that the correction gives the periods, which allows for
    // its changing over time.
    let precision = linalg::cross(summing.as_ref(), directions.as_ref());
    let weighted_noise = linalg::cross(squared(&residuals).as_ref(), squared(&instruments).as_ref());
    let total_weights: Vec<f64> =
        instruments.col_iter().map(|instrument| instrument.squared_norm_l2()).collect();
    let standard_errors = Matrix::from_fn(assets, assets, |response, source| {
        let noise = weighted_noise[(response, source)] / total_weights[source];
        (noise * precision[(source, source)] / periods).sqrt()
    });
    Ok(Spillovers { values, standard_errors })
}

fn squared(matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)].powi(2))
}
