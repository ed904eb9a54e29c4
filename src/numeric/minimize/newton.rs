//! The Newton step within bounds: the minimum of a local quadratic, by an active-set method.

use super::objective::{Bounds, Evaluation};
use crate::numeric::linalg::dot;

/// A variable is held and released a few times at most; this stops rounding from making the method cycle.
const MOST_ROUNDS_PER_VARIABLE: usize = 4;
/// A pivot is at least this share of its diagonal entry, so that a singular curvature still gives a step.
const LEAST_PIVOT_SHARE: f64 = 1e-10;
/// Added to every pivot, for a variable that has no curvature at all.
const PIVOT_RIDGE: f64 = 1e-12;

/// The first bound that a move runs into.
struct Obstacle {
    variable: usize,
    /// The share of the move that can be made before it.
    length: f64,
}

/// The step s that minimises g′s + ½ s′Hs and keeps `point` + s within `bounds`, for the gradient g and the
/// curvature H `here`.
pub fn bounded_step(point: &[f64], here: &Evaluation, bounds: &[Bounds]) -> Vec<f64> {
    let size = point.len();
    let room = |i: usize, direction: f64| bounds[i].toward(direction) - point[i];
    let slope = |i: usize, step: &[f64]| here.gradient[i] + dot(&here.curvature[i * size..][..size], step);

    let mut step = vec![0.0; size];
    let mut held = vec![false; size];
    for _ in 0..MOST_ROUNDS_PER_VARIABLE * size {
        // Head for the minimum over the variables that are not held at a bound.
        let downhill = (0..size).map(|i| if held[i] { 0.0 } else { -slope(i, &step) }).collect();
        let direction = solve_free(&here.curvature, downhill, &held);
        let obstacle = (0..size)
            .filter(|&i| direction[i] != 0.0)
            .map(|i| Obstacle { variable: i, length: (room(i, direction[i]) - step[i]) / direction[i] })
            .filter(|obstacle| obstacle.length < 1.0)
            .min_by(|a, b| a.length.total_cmp(&b.length));
        let length = obstacle.as_ref().map_or(1.0, |obstacle| obstacle.length.max(0.0));
        for (entry, change) in step.iter_mut().zip(&direction) {
            *entry += length * change;
        }

        // Hold the variable that met its bound, or else release one whose slope now leads away from its own.
        if let Some(Obstacle { variable, .. }) = obstacle {
            step[variable] = room(variable, direction[variable]);
            held[variable] = true;
        } else if let Some(variable) = (0..size).find(|&i| held[i] && step[i] != room(i, -slope(i, &step))) {
            held[variable] = false;
        } else {
            break;
        }
    }
    step
}

/// Solves `curvature` · x = `right` by Gaussian elimination, over the variables that are not held.
/// For a handful of them a library call costs more.
fn solve_free(curvature: &[f64], mut right: Vec<f64>, held: &[bool]) -> Vec<f64> {
    let size = right.len();
    let mut matrix = curvature.to_vec();
    let free: Vec<usize> = (0..size).filter(|&i| !held[i]).collect();
    for (place, &i) in free.iter().enumerate() {
        let pivot = i * size + i;
        matrix[pivot] = matrix[pivot].max(LEAST_PIVOT_SHARE * curvature[pivot]) + PIVOT_RIDGE;
        for &row in &free[place + 1..] {
            let factor = matrix[row * size + i] / matrix[pivot];
            for &j in &free[place..] {
                matrix[row * size + j] -= factor * matrix[i * size + j];
            }
            right[row] -= factor * right[i];
        }
    }
    for (place, &i) in free.iter().enumerate().rev() {
        let known: f64 = free[place + 1..].iter().map(|&j| matrix[i * size + j] * right[j]).sum();
        right[i] = (right[i] - known) / matrix[i * size + i];
    }
    right
}
