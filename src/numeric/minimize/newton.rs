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

/// Finds steps. It keeps its buffers, since with a handful of variables they cost as much as the arithmetic.
pub struct Newton {
    step: Vec<f64>,
    /// For each variable, whether it is held at a bound.
    held: Vec<bool>,
    direction: Vec<f64>,
    eliminated: Vec<f64>,
}

impl Newton {
    pub fn new(size: usize) -> Self {
        Self {
            step: vec![0.0; size],
            held: vec![false; size],
            direction: vec![0.0; size],
            eliminated: vec![0.0; size * size],
        }
    }

    /// The step s that minimises g′s + ½ s′Hs and keeps `point` + s within `bounds`, for the gradient g and the
    /// curvature H `here`.
    pub fn bounded_step(&mut self, point: &[f64], here: &Evaluation, bounds: &[Bounds]) -> &[f64] {
        let size = point.len();
        let room = |i: usize, direction: f64| bounds[i].toward(direction) - point[i];
        let slope =
            |i: usize, step: &[f64]| here.gradient[i] + dot(&here.curvature[i * size..][..size], step);

        self.step.fill(0.0);
        self.held.fill(false);
        for _ in 0..MOST_ROUNDS_PER_VARIABLE * size {
            // Head for the minimum over the variables that are not held at a bound.
            for i in 0..size {
                self.direction[i] = if self.held[i] { 0.0 } else { -slope(i, &self.step) };
            }
            self.solve_free(&here.curvature);
            let Self { step, held, direction, .. } = self;
            let obstacle = (0..size)
                .filter(|&i| direction[i].abs() > (room(i, direction[i]) - step[i]).abs())
                .map(|i| Obstacle { variable: i, length: (room(i, direction[i]) - step[i]) / direction[i] })
                .min_by(|a, b| a.length.total_cmp(&b.length));
            let length = obstacle.as_ref().map_or(1.0, |obstacle| obstacle.length.max(0.0));
            for (entry, change) in step.iter_mut().zip(&*direction) {
                *entry += length * change;
            }

            // Hold the variable that met its bound, or else release one whose slope now leads away from its own.
            if let Some(Obstacle { variable, .. }) = obstacle {
                step[variable] = room(variable, direction[variable]);
                held[variable] = true;
            } else if let Some(variable) = (0..size).find(|&i| held[i] && step[i] != room(i, -slope(i, step)))
            {
                held[variable] = false;
            } else {
                break;
            }
        }
        &self.step
    }

    /// Solves `curvature` · x = `direction` in place by Gaussian elimination, over the variables that are not held.
    /// The others' entries are zero, and stay so. For a handful of variables a library call costs more.
    fn solve_free(&mut self, curvature: &[f64]) {
        let Self { held, direction, eliminated, .. } = self;
        let size = direction.len();
        let free = |from: usize| (from..size).filter(|&i| !held[i]);
        eliminated.copy_from_slice(curvature);
        for i in free(0) {
            let pivot = i * size + i;
            eliminated[pivot] = eliminated[pivot].max(LEAST_PIVOT_SHARE * curvature[pivot]) + PIVOT_RIDGE;
            for row in free(i + 1) {
                let factor = eliminated[row * size + i] / eliminated[pivot];
                for j in i + 1..size {
                    eliminated[row * size + j] -= factor * eliminated[i * size + j];
                }
                direction[row] -= factor * direction[i];
            }
        }
        for i in free(0).rev() {
            let row = &eliminated[i * size..][..size];
            direction[i] = (direction[i] - dot(&row[i + 1..], &direction[i + 1..])) / row[i];
        }
    }
}
