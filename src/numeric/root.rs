//! The root of a function of one variable, by argmin's Brent solver.

use std::ops::RangeInclusive;

use argmin::core::{CostFunction, Executor, State, TerminationReason};
use argmin::solver::brent::BrentRoot;

use crate::error::{Error, Result};

/// Where a search for a root ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Root {
    /// The root, or the point nearest to zero so far if the steps ran out.
    pub at: f64,
    /// Whether the root was narrowed down to the tolerance.
    pub converged: bool,
}

/// Finds where `function` is zero, to within `tolerance` in its argument.
///
/// The function must not have the same sign at both ends of `bracket`: that is an internal error, as is a NaN.
/// It is called at the two ends and then once a step. Its errors, cancellation among them, pass through.
pub fn find(
    function: impl Fn(f64) -> Result<f64>,
    bracket: RangeInclusive<f64>,
    tolerance: f64,
    most_steps: u64,
) -> Result<Root> {
    let solver = BrentRoot::new(*bracket.start(), *bracket.end(), tolerance);
    let executor = Executor::new(Function(function), solver).configure(|state| state.max_iters(most_steps));
    let state = executor.run().map_err(own_error)?.state;
    let converged = state.get_termination_reason() == Some(&TerminationReason::SolverConverged);
    let at = if converged { state.get_param() } else { state.get_best_param() };
    Ok(Root { at: at.copied().unwrap_or(*bracket.end()), converged })
}

/// Gets back the error that our function raised inside argmin. Any other is a fault of ours.
fn own_error(error: argmin::core::Error) -> Error {
    error.downcast::<Error>().unwrap_or_else(|other| Error::Internal(other.to_string()))
}

/// A closure in the form that argmin calls.
struct Function<F>(F);

impl<F: Fn(f64) -> Result<f64>> CostFunction for Function<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, at: &f64) -> std::result::Result<f64, argmin::core::Error> {
        let value = (self.0)(*at)?;
        if value.is_nan() {
            return Err(Error::Internal(format!("the search for a root met NaN at {at}")).into());
        }
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn the_cube_root_of_two_is_found() {
        let root = find(|x| Ok(x.powi(3) - 2.0), 0.0..=5.0, 1e-12, 100).unwrap();
        assert!(root.converged);
        assert_abs_diff_eq!(root.at, 2.0_f64.cbrt(), epsilon = 1e-12);
    }

    #[test]
    fn a_root_at_either_end_is_found() {
        for end in [1.0, 3.0] {
            assert_eq!(find(|x| Ok(x - end), 1.0..=3.0, 1e-9, 100), Ok(Root { at: end, converged: true }));
        }
    }

    #[test]
    fn running_out_of_steps_is_not_convergence() {
        let root = find(|x| Ok(x.powi(3) - 2.0), 0.0..=5.0, 1e-12, 2).unwrap();
        assert!(!root.converged);
        assert!((0.0..=5.0).contains(&root.at), "{root:?}");
    }

    #[test]
    fn cancellation_in_the_middle_of_the_search_passes_through() {
        let only_at_the_ends = |x: f64| if x.abs() == 1.0 { Ok(x) } else { Err(Error::Cancelled) };
        assert_eq!(find(only_at_the_ends, -1.0..=1.0, 1e-9, 100), Err(Error::Cancelled));
    }

    #[test]
    fn a_bracket_without_a_change_of_sign_is_an_error() {
        let found = find(|x| Ok(x * x + 1.0), -1.0..=1.0, 1e-9, 100);
        assert!(matches!(found, Err(Error::Internal(_))), "{found:?}");
    }

    #[test]
    fn a_nan_is_not_taken_for_a_root() {
        let found = find(|x| Ok(x.ln()), -1.0..=2.0, 1e-9, 100);
        assert!(matches!(found, Err(Error::Internal(_))), "{found:?}");
    }
}
