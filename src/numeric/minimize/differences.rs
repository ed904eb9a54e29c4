//! Derivatives by central differences.

#[cfg(test)]
use super::objective::Objective;
use crate::numeric::matrix::Matrix;

/// Each variable moves by this share of its size.
const RELATIVE_STEP: f64 = 1e-5;
/// A variable nearer to zero moves as if it had this size.
const LEAST_SIZE: f64 = 1e-2;

/// The Hessian at `point`, by central differences of an analytic gradient, made symmetric.
pub fn hessian(mut gradient: impl FnMut(&[f64]) -> Vec<f64>, point: &[f64]) -> Matrix {
    let size = point.len();
    let mut slopes = Matrix::zeros(size, size);
    for j in 0..size {
        let step = RELATIVE_STEP * point[j].abs().max(LEAST_SIZE);
        let above = gradient(&shifted(point, j, step));
        let below = gradient(&shifted(point, j, -step));
        for i in 0..size {
            slopes[(i, j)] = (above[i] - below[i]) / (2.0 * step);
        }
    }
    Matrix::from_fn(size, size, |i, j| 0.5 * (slopes[(i, j)] + slopes[(j, i)]))
}

fn shifted(point: &[f64], variable: usize, by: f64) -> Vec<f64> {
    let mut moved = point.to_vec();
    moved[variable] += by;
    moved
}

/// Checks an objective's gradient against differences of its value.
#[cfg(test)]
pub fn assert_gradient(objective: &mut dyn Objective, point: &[f64]) {
    const STEP: f64 = 1e-6;
    let gradient = objective.evaluate(point, true).gradient;
    for (i, analytic) in gradient.iter().enumerate() {
        let above = objective.evaluate(&shifted(point, i, STEP), false).value;
        let below = objective.evaluate(&shifted(point, i, -STEP), false).value;
        let numeric = (above - below) / (2.0 * STEP);
        let tolerance = 1e-5 * (1.0 + analytic.abs());
        assert!((numeric - analytic).abs() < tolerance, "variable {i}: {numeric} against {analytic}");
    }
}
