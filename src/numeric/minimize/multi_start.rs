//! Descents from several starts, for objectives that have more than one local minimum.

use super::bfgs::{Descent, Explored, StoppingRules};
use super::objective::{Bounds, Minimum, Objective};
use crate::error::Result;
use crate::numeric::progress::Progress;

/// Minimises one objective from several starts, and keeps the distinct minima.
pub struct MultiStart<'a> {
    objective: &'a mut dyn Objective,
    bounds: Vec<Bounds>,
    tolerance: f64,
    progress: &'a Progress,
    /// In the order found.
    pub minima: Vec<Minimum>,
}

impl<'a> MultiStart<'a> {
    /// `bounds` holds the lower and upper bound of each variable. A descent has converged when a Newton step
    /// promises to gain less than `tolerance`.
    pub fn new(
        objective: &'a mut dyn Objective,
        bounds: &[(f64, f64)],
        tolerance: f64,
        progress: &'a Progress,
    ) -> Self {
        let bounds = bounds.iter().map(|&(lower, upper)| Bounds { lower, upper }).collect();
        Self { objective, bounds, tolerance, progress, minima: Vec::new() }
    }

    /// Adds the minimum below `start`, unless the way down plainly leads to one that is known.
    pub fn descend(&mut self, start: &[f64]) -> Result<()> {
        self.descend_until(start, &|_, _| false)
    }

    /// As [`Self::descend`], but gives up at a point and value that the caller knows to be `explored`.
    pub fn descend_until(&mut self, start: &[f64], explored: Explored) -> Result<()> {
        let rules = StoppingRules { tolerance: self.tolerance, known_minima: &self.minima, explored };
        let descent = Descent::new(self.objective, &self.bounds, start);
        if let Some(minimum) = descent.run(&rules, self.progress)? {
            self.minima.push(minimum);
        }
        Ok(())
    }

    /// The objective's value at a point.
    pub fn value_at(&mut self, point: &[f64]) -> f64 {
        self.objective.evaluate(point, false).value
    }

    /// The lowest minimum; one that converged beats one that did not.
    pub fn best(&self) -> Option<&Minimum> {
        self.minima.iter().min_by(|a, b| b.converged.cmp(&a.converged).then(a.value.total_cmp(&b.value)))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::error::Error;
    use crate::numeric::minimize::Evaluation;

    struct Rosenbrock;

    impl Objective for Rosenbrock {
        fn evaluate(&mut self, point: &[f64], _with_curvature: bool) -> Evaluation {
            let x = point[0];
            let valley = point[1] - x * x;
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
            let mut objective = Rosenbrock;
            let progress = Progress::default();
            let mut search = MultiStart::new(&mut objective, &[(-2.0, cap), (-2.0, 2.0)], 1e-14, &progress);
            search.descend(&[-1.2, 1.0]).unwrap();
            search.descend(&[0.0, 0.0]).unwrap();

            assert_eq!(search.minima.len(), 1, "one valley gave {:?}", search.minima);
            assert!(search.minima[0].converged);
            assert_abs_diff_eq!(search.minima[0].point[..], expected[..], epsilon = 1e-5);
        }
    }

    #[test]
    fn cancelling_is_not_mistaken_for_an_answer() {
        let progress = Progress::default();
        progress.cancel();
        let ended = MultiStart::new(&mut Rosenbrock, &[(-2.0, 2.0); 2], 1e-9, &progress).descend(&[0.0, 0.0]);
        assert_eq!(ended, Err(Error::Cancelled));
    }
}
