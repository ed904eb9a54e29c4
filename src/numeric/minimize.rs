//! Minimisation within bounds, on argmin.
//!
//! argmin ships no solver that takes bounds, and variance models often end on one, so this supplies a
//! projected BFGS method. It starts from the objective's own curvature, which saves most iterations.

use argmin::core::{Executor, IterState, KV, Problem, Solver, State, TerminationReason};

use super::linalg::dot;
use super::{Matrix, Progress};
use crate::error::{Error, Result};

pub struct Evaluation {
    pub value: f64,
    pub gradient: Vec<f64>,
    /// A semidefinite stand-in for the Hessian, row after row; may be empty unless it was asked for.
    pub curvature: Vec<f64>,
}

pub trait Objective {
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation;
}

#[derive(Clone, Debug)]
pub struct Minimum {
    pub point: Vec<f64>,
    pub value: f64,
    pub converged: bool,
}

const MOST_ITERATIONS: u64 = 300;
const MOST_HALVINGS: usize = 30;
/// Steps after which the learned curvature is dropped for the objective's own.
const RESTART_EVERY: usize = 25;

type Explored<'a> = &'a dyn Fn(&[f64], f64) -> bool;

/// MultiStart of one objective from several starts.
pub struct MultiStart<'a> {
    objective: &'a mut dyn Objective,
    bounds: &'a [(f64, f64)],
    /// A descent has converged when a Newton step promises to gain less than this.
    tolerance: f64,
    progress: &'a Progress,
    pub minima: Vec<Minimum>,
}

impl<'a> MultiStart<'a> {
    pub fn new(
        objective: &'a mut dyn Objective,
        bounds: &'a [(f64, f64)],
        tolerance: f64,
        progress: &'a Progress,
    ) -> Self {
        Self { objective, bounds, tolerance, progress, minima: Vec::new() }
    }

    /// Adds the minimum below `start`, unless the way down plainly leads to one that is known.
    pub fn descend(&mut self, start: &[f64]) -> Result<()> {
        self.descend_until(start, &|_, _| false)
    }

    /// As [`Self::descend`], but gives up at a point and value that the caller knows to be `explored`.
    pub fn descend_until(&mut self, start: &[f64], explored: Explored) -> Result<()> {
        let Self { bounds, tolerance, progress, .. } = *self;
        let point: Vec<f64> = start.iter().zip(bounds).map(|(x, &(low, high))| x.clamp(low, high)).collect();
        let here = self.objective.evaluate(&point, true);
        if !here.value.is_finite() {
            return Ok(());
        }
        let solver =
            ProjectedBfgs { bounds, tolerance, progress, known: &self.minima, explored, point, here, age: 0 };
        let ended = Executor::new(&mut *self.objective as &mut dyn Objective, solver)
            .configure(|state| state.max_iters(MOST_ITERATIONS))
            .run();
        let ended = ended.map_err(|error| {
            error.downcast::<Error>().unwrap_or_else(|other| Error::Internal(other.to_string()))
        })?;
        let reason = ended.state.get_termination_reason();
        if reason != Some(&TerminationReason::TargetCostReached) {
            let converged = reason == Some(&TerminationReason::SolverConverged);
            let ProjectedBfgs { point, here, .. } = ended.solver;
            self.minima.push(Minimum { point, value: here.value, converged });
        }
        Ok(())
    }

    /// The lowest minimum; one that converged beats one that did not.
    pub fn best(&self) -> Option<&Minimum> {
        self.minima.iter().min_by(|a, b| b.converged.cmp(&a.converged).then(a.value.total_cmp(&b.value)))
    }
}

struct ProjectedBfgs<'a> {
    bounds: &'a [(f64, f64)],
    tolerance: f64,
    progress: &'a Progress,
    known: &'a [Minimum],
    explored: Explored<'a>,
    point: Vec<f64>,
    here: Evaluation,
    /// Updates since the curvature was the objective's own.
    age: usize,
}

type Iterate = IterState<Vec<f64>, (), (), (), (), f64>;

impl<'a> Solver<&'a mut dyn Objective, Iterate> for ProjectedBfgs<'_> {
    fn name(&self) -> &str {
        "projected BFGS"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&'a mut dyn Objective>,
        state: Iterate,
    ) -> std::result::Result<(Iterate, Option<KV>), argmin::core::Error> {
        self.progress.iteration(self.here.value)?;
        let objective = problem.problem.as_mut().ok_or(Error::Internal("the objective is gone".into()))?;
        let step = self.newton_step();
        let promised = -0.5 * dot(&step, &self.here.gradient);
        let state = state.cost(self.here.value);
        if promised < self.tolerance {
            return Ok((state.terminate_with(TerminationReason::SolverConverged), None));
        }
        if (self.explored)(&self.point, self.here.value)
            || self.known.iter().any(|minimum| self.leads_to(minimum, &step, promised))
        {
            return Ok((state.terminate_with(TerminationReason::TargetCostReached), None));
        }
        let moved = self.search_line(*objective, &step);
        if !moved && self.age == 0 {
            // No descent is left that rounding can resolve.
            let flat = promised < 1e3 * self.tolerance;
            let stalled = TerminationReason::SolverExit("stalled".into());
            return Ok((
                state.terminate_with(if flat { TerminationReason::SolverConverged } else { stalled }),
                None,
            ));
        }
        if !moved || self.age >= RESTART_EVERY {
            (self.here, self.age) = (objective.evaluate(&self.point, true), 0);
        }
        Ok((state, None))
    }
}

impl ProjectedBfgs<'_> {
    /// Whether the step lands near a minimum, and promises about its value.
    fn leads_to(&self, minimum: &Minimum, step: &[f64], promised: f64) -> bool {
        let miss: Vec<f64> = (0..step.len()).map(|i| self.point[i] + step[i] - minimum.point[i]).collect();
        let height: f64 = self
            .here
            .curvature
            .chunks(step.len())
            .zip(&miss)
            .map(|(row, own)| 0.5 * own * dot(row, &miss))
            .sum();
        minimum.converged
            && height < 0.1 * promised
            && (self.here.value - promised - minimum.value).abs() < 0.5 * promised
    }

    /// The minimum of the local quadratic within the bounds, by an active-set method.
    fn newton_step(&self) -> Vec<f64> {
        let (size, curvature) = (self.point.len(), &self.here.curvature);
        let room = |i: usize, toward: f64| if toward < 0.0 { self.bounds[i].0 } else { self.bounds[i].1 } - self.point[i];
        let (mut step, mut held) = (vec![0.0; size], vec![false; size]);
        for _ in 0..4 * size {
            let slope =
                |step: &[f64], i: usize| self.here.gradient[i] + dot(&curvature[i * size..][..size], step);
            let downhill: Vec<f64> =
                (0..size).map(|i| if held[i] { 0.0 } else { -slope(&step, i) }).collect();
            let direction = solve_free(curvature, downhill, &held);
            let reach = |i: usize| ((room(i, direction[i]) - step[i]) / direction[i], i);
            let blocked =
                (0..size).filter(|&i| direction[i] != 0.0).map(reach).filter(|(length, _)| *length < 1.0);
            let blocked = blocked.min_by(|a, b| a.0.total_cmp(&b.0));
            let length = blocked.map_or(1.0, |(length, _)| length.max(0.0));
            step.iter_mut().zip(&direction).for_each(|(entry, change)| *entry += length * change);
            if let Some((_, i)) = blocked {
                (step[i], held[i]) = (room(i, direction[i]), true);
            } else if let Some(i) = (0..size).find(|&i| held[i] && step[i] != room(i, -slope(&step, i))) {
                held[i] = false;
            } else {
                break;
            }
        }
        step
    }

    /// Backtracks along `step`, and learns the curvature from the move. False if nothing is lower.
    fn search_line(&mut self, objective: &mut dyn Objective, step: &[f64]) -> bool {
        let slope = dot(step, &self.here.gradient);
        let mut length = 1.0;
        for _ in 0..MOST_HALVINGS {
            let along =
                |i: usize| (self.point[i] + length * step[i]).clamp(self.bounds[i].0, self.bounds[i].1);
            let point: Vec<f64> = (0..step.len()).map(along).collect();
            let there = objective.evaluate(&point, false);
            let gain = there.value - self.here.value;
            if gain < 1e-4 * length * slope && there.gradient.iter().all(|entry| entry.is_finite()) {
                self.learn(&point, &there.gradient);
                (self.point, self.here.value, self.here.gradient) = (point, there.value, there.gradient);
                return true;
            }
            let parabola = -0.5 * slope * length / (gain - slope * length);
            length *= if parabola.is_finite() { parabola.clamp(0.1, 0.5) } else { 0.2 };
        }
        false
    }

    /// Powell's damped update, which keeps the curvature positive.
    fn learn(&mut self, point: &[f64], gradient: &[f64]) {
        let size = point.len();
        let moved: Vec<f64> = point.iter().zip(&self.point).map(|(new, old)| new - old).collect();
        let mut seen: Vec<f64> =
            gradient.iter().zip(&self.here.gradient).map(|(new, old)| new - old).collect();
        let mut expected: Vec<f64> = self.here.curvature.chunks(size).map(|row| dot(row, &moved)).collect();
        let (mut expected_bend, seen_bend) = (dot(&expected, &moved), dot(&seen, &moved));
        // Fat tails make the objective's own curvature too steep throughout, so the first move rescales all of it.
        if self.age == 0 && (0.0..expected_bend).contains(&seen_bend) {
            let scale = (seen_bend / expected_bend).max(0.02);
            self.here.curvature.iter_mut().chain(&mut expected).for_each(|entry| *entry *= scale);
            expected_bend *= scale;
        }
        self.age += 1;
        if expected_bend <= 0.0 {
            return;
        }
        if seen_bend < 0.2 * expected_bend {
            let share = 0.8 * expected_bend / (expected_bend - seen_bend);
            seen.iter_mut()
                .zip(&expected)
                .for_each(|(entry, other)| *entry = share * *entry + (1.0 - share) * other);
        }
        let seen_bend = dot(&seen, &moved);
        for (place, entry) in self.here.curvature.iter_mut().enumerate() {
            let (i, j) = (place / size, place % size);
            *entry += seen[i] * seen[j] / seen_bend - expected[i] * expected[j] / expected_bend;
        }
    }
}

/// Gaussian elimination on the variables that are not held. For a handful of them a library call costs more.
fn solve_free(curvature: &[f64], mut right: Vec<f64>, held: &[bool]) -> Vec<f64> {
    let size = right.len();
    let mut matrix = curvature.to_vec();
    let free: Vec<usize> = (0..size).filter(|&i| !held[i]).collect();
    for (place, &i) in free.iter().enumerate() {
        matrix[i * size + i] = matrix[i * size + i].max(1e-10 * curvature[i * size + i]) + 1e-12;
        for &row in &free[place + 1..] {
            let factor = matrix[row * size + i] / matrix[i * size + i];
            free[place..].iter().for_each(|&j| matrix[row * size + j] -= factor * matrix[i * size + j]);
            right[row] -= factor * right[i];
        }
    }
    for (place, &i) in free.iter().enumerate().rev() {
        let known: f64 = free[place + 1..].iter().map(|&j| matrix[i * size + j] * right[j]).sum();
        right[i] = (right[i] - known) / matrix[i * size + i];
    }
    right
}

/// The Hessian, by central differences of an analytic gradient.
pub fn hessian(mut gradient: impl FnMut(&[f64]) -> Vec<f64>, point: &[f64]) -> Matrix {
    let step = |j: usize| 1e-5 * point[j].abs().max(1e-2);
    let mut shifted = |j: usize, by: f64| {
        let mut moved = point.to_vec();
        moved[j] += by;
        gradient(&moved)
    };
    let sides: Vec<_> = (0..point.len()).map(|j| (shifted(j, step(j)), shifted(j, -step(j)))).collect();
    let slope = |i: usize, j: usize| (sides[j].0[i] - sides[j].1[i]) / (2.0 * step(j));
    Matrix::from_fn(point.len(), point.len(), |i, j| 0.5 * (slope(i, j) + slope(j, i)))
}

/// Checks an objective's gradient against differences of its value.
#[cfg(test)]
pub fn assert_gradient(objective: &mut dyn Objective, point: &[f64]) {
    let gradient = objective.evaluate(point, true).gradient;
    for (i, analytic) in gradient.iter().enumerate() {
        let mut at = |shift: f64| {
            let mut moved = point.to_vec();
            moved[i] += shift;
            objective.evaluate(&moved, false).value
        };
        let numeric = (at(1e-6) - at(-1e-6)) / 2e-6;
        assert!(
            (numeric - analytic).abs() < 1e-5 * (1.0 + analytic.abs()),
            "{i}: {numeric} against {analytic}"
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Rosenbrock;

    impl Objective for Rosenbrock {
        fn evaluate(&mut self, point: &[f64], _: bool) -> Evaluation {
            let (x, valley) = (point[0], point[1] - point[0] * point[0]);
            Evaluation {
                value: (1.0 - x).powi(2) + 100.0 * valley * valley,
                gradient: vec![2.0 * (x - 1.0) - 400.0 * x * valley, 200.0 * valley],
                curvature: vec![2.0 + 800.0 * x * x, -400.0 * x, -400.0 * x, 200.0],
            }
        }
    }

    #[test]
    fn the_minimum_is_found_inside_and_on_a_bound() {
        for (cap, expected) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let bounds = [(-2.0, cap), (-2.0, 2.0)];
            let (mut objective, progress) = (Rosenbrock, Progress::default());
            let mut descents = MultiStart::new(&mut objective, &bounds, 1e-14, &progress);
            descents.descend(&[-1.2, 1.0]).unwrap();
            descents.descend(&[0.0, 0.0]).unwrap();
            let [found] = &descents.minima[..] else { panic!("one valley gave {:?}", descents.minima) };
            assert!(
                found.converged && found.point.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5),
                "{found:?}"
            );
        }
    }

    #[test]
    fn cancelling_is_not_mistaken_for_an_answer() {
        let progress = Progress::default();
        progress.cancel();
        let ended = MultiStart::new(&mut Rosenbrock, &[(-2.0, 2.0); 2], 1e-9, &progress).descend(&[0.0, 0.0]);
        assert_eq!(ended.unwrap_err(), Error::Cancelled);
    }
}
