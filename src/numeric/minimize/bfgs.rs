//! One descent by projected BFGS: a Newton step within the bounds, a line search, and an update of the curvature.

use super::newton::Newton;
use super::objective::{Bounds, Evaluation, Minimum, Objective};
use crate::error::Result;
use crate::numeric::linalg::dot;
use crate::numeric::progress::Progress;

const MOST_ITERATIONS: usize = 300;
const MOST_BACKTRACKS: usize = 30;
/// Updates after which the learned curvature is dropped for the objective's own.
const RESTART_EVERY: usize = 25;
/// Armijo's condition: a move must gain this share of what the slope promises.
const SUFFICIENT_GAIN: f64 = 1e-4;
/// A backtrack keeps a share of the step's length within these, or the blind one if no parabola fits.
const LEAST_BACKTRACK_SHARE: f64 = 0.1;
const MOST_BACKTRACK_SHARE: f64 = 0.5;
const BLIND_BACKTRACK_SHARE: f64 = 0.2;
/// A descent that cannot move counts as converged if it promises less than this many tolerances.
const STALL_TOLERANCES: f64 = 1e3;
/// The first move scales the curvature by no less than this.
const LEAST_RESCALING: f64 = 0.02;
/// Powell's damping: an update leaves at least this share of the curvature along the move.
const LEAST_BEND_SHARE: f64 = 0.2;

/// Tells whether a point, with its value, lies in a region that needs no more searching.
pub type Explored<'a> = &'a dyn Fn(&[f64], f64) -> bool;

/// When a descent stops.
pub struct StoppingRules<'a> {
    /// It has converged when a Newton step promises to gain less than this.
    pub tolerance: f64,
    /// It is abandoned when it plainly leads to one of these.
    pub known_minima: &'a [Minimum],
    /// It is abandoned where this holds.
    pub explored: Explored<'a>,
}

/// A descent under way.
pub struct Descent<'a> {
    objective: &'a mut dyn Objective,
    bounds: &'a [Bounds],
    point: Vec<f64>,
    /// The value and gradient at `point`, with the curvature as learned so far.
    here: Evaluation,
    /// Updates since the curvature was the objective's own.
    updates: usize,
    /// The point that the line search is trying.
    trial: Vec<f64>,
    last_move: Move,
}

/// A move, and the gradient's change over it: as it was seen, and as the curvature expected it.
struct Move {
    moved: Vec<f64>,
    seen: Vec<f64>,
    expected: Vec<f64>,
}

impl<'a> Descent<'a> {
    /// Begins at the point within the bounds that is nearest to `start`.
    pub fn new(objective: &'a mut dyn Objective, bounds: &'a [Bounds], start: &[f64]) -> Self {
        let point: Vec<f64> = start.iter().zip(bounds).map(|(&value, bounds)| bounds.clamp(value)).collect();
        let here = objective.evaluate(&point, true);
        let zeros = || vec![0.0; start.len()];
        let last_move = Move { moved: zeros(), seen: zeros(), expected: zeros() };
        Self { objective, bounds, point, here, updates: 0, trial: zeros(), last_move }
    }

    /// Descends to a minimum. `None` if the objective is not finite there, or the rules abandon the descent.
    pub fn run(mut self, rules: &StoppingRules, progress: &Progress) -> Result<Option<Minimum>> {
        let mut newton = Newton::new(self.point.len());
        let mut converged = false;
        for _ in 0..MOST_ITERATIONS {
            if !self.here.value.is_finite() {
                return Ok(None);
            }
            progress.iteration(self.here.value)?;

            let step = newton.bounded_step(&self.point, &self.here, self.bounds);
            let promised_gain = -0.5 * dot(step, &self.here.gradient);
            if promised_gain < rules.tolerance {
                converged = true;
                break;
            }
            if (rules.explored)(&self.point, self.here.value)
                || rules.known_minima.iter().any(|minimum| self.leads_to(minimum, step, promised_gain))
            {
                return Ok(None);
            }

            let moved = self.search_line(step);
            if !moved && self.updates == 0 {
                // Even the objective's own curvature finds no descent that rounding can resolve.
                converged = promised_gain < STALL_TOLERANCES * rules.tolerance;
                break;
            }
            if !moved || self.updates >= RESTART_EVERY {
                self.here = self.objective.evaluate(&self.point, true);
                self.updates = 0;
            }
        }
        Ok(Some(Minimum { point: self.point, value: self.here.value, converged }))
    }

    /// Whether the step lands near a converged minimum, and promises about its value.
    fn leads_to(&self, minimum: &Minimum, step: &[f64], promised_gain: f64) -> bool {
        let promised_value = self.here.value - promised_gain;
        let values_agree = (promised_value - minimum.value).abs() < 0.5 * promised_gain;
        if !(minimum.converged && values_agree) {
            return false;
        }
        let miss: Vec<f64> = (0..step.len()).map(|i| self.point[i] + step[i] - minimum.point[i]).collect();
        // Distance is measured as the rise of the local quadratic, which is in the units of the gain.
        let rows = self.here.curvature.chunks(miss.len());
        let rise = 0.5 * rows.zip(&miss).map(|(row, entry)| entry * dot(row, &miss)).sum::<f64>();
        rise < 0.1 * promised_gain
    }

    /// Backtracks along `step` to a lower point, moves there and learns from the move. False if nothing is lower.
    fn search_line(&mut self, step: &[f64]) -> bool {
        let slope = dot(step, &self.here.gradient);
        let mut length = 1.0;
        for _ in 0..MOST_BACKTRACKS {
            for (i, trial) in self.trial.iter_mut().enumerate() {
                *trial = self.bounds[i].clamp(self.point[i] + length * step[i]);
            }
            let there = self.objective.evaluate(&self.trial, false);
            let change = there.value - self.here.value;
            let is_lower = change < SUFFICIENT_GAIN * length * slope;
            if is_lower && there.gradient.iter().all(|entry| entry.is_finite()) {
                self.update_curvature(&there.gradient);
                std::mem::swap(&mut self.point, &mut self.trial);
                self.here.value = there.value;
                self.here.gradient = there.gradient;
                return true;
            }
            // Try the minimum of the parabola through both values, as a share of this length.
            let share = -0.5 * slope * length / (change - slope * length);
            length *= if share.is_finite() {
                share.clamp(LEAST_BACKTRACK_SHARE, MOST_BACKTRACK_SHARE)
            } else {
                BLIND_BACKTRACK_SHARE
            };
        }
        false
    }

    /// The BFGS update for the move to the trial point, with Powell's damping to keep the curvature positive.
    fn update_curvature(&mut self, gradient: &[f64]) {
        let Move { moved, seen, expected } = &mut self.last_move;
        let size = moved.len();
        for i in 0..size {
            moved[i] = self.trial[i] - self.point[i];
            seen[i] = gradient[i] - self.here.gradient[i];
        }
        for (entry, row) in expected.iter_mut().zip(self.here.curvature.chunks(size)) {
            *entry = dot(row, moved);
        }
        // A bend is the gradient's change along the move.
        let seen_bend = dot(seen, moved);
        let mut expected_bend = dot(expected, moved);

        // Fat tails make the objective's own curvature too steep throughout, so the first move rescales all of it.
        if self.updates == 0 && (0.0..expected_bend).contains(&seen_bend) {
            let scale = (seen_bend / expected_bend).max(LEAST_RESCALING);
            for entry in self.here.curvature.iter_mut().chain(&mut *expected) {
                *entry *= scale;
            }
            expected_bend *= scale;
        }
        self.updates += 1;
        if expected_bend <= 0.0 {
            return;
        }

        if seen_bend < LEAST_BEND_SHARE * expected_bend {
            let share = (1.0 - LEAST_BEND_SHARE) * expected_bend / (expected_bend - seen_bend);
            for (seen, expected) in seen.iter_mut().zip(&*expected) {
                *seen = share * *seen + (1.0 - share) * expected;
            }
        }
        let seen_weight = dot(seen, moved).recip();
        let expected_weight = expected_bend.recip();
        for (i, row) in self.here.curvature.chunks_mut(size).enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += seen[i] * seen[j] * seen_weight - expected[i] * expected[j] * expected_weight;
            }
        }
    }
}
