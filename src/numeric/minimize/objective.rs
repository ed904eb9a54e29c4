//! What is minimised, and what is found.

/// A smooth function to minimise, such as a negative log likelihood.
pub trait Objective {
    /// The value and gradient at `point`. The curvature costs more, so it is needed only `with_curvature`.
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation;
}

/// An objective at one point.
pub struct Evaluation {
    /// Not finite where the objective is undefined.
    pub value: f64,
    pub gradient: Vec<f64>,
    /// A semidefinite stand-in for the Hessian, row after row; may be empty unless it was asked for.
    pub curvature: Vec<f64>,
}

/// Where a descent ended.
#[derive(Clone, Debug)]
pub struct Minimum {
    pub point: Vec<f64>,
    pub value: f64,
    /// False if the descent stalled or ran out of iterations.
    pub converged: bool,
}

/// The interval that one variable must stay in.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    /// The nearest value within the bounds.
    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(self.lower, self.upper)
    }

    /// The bound that a move in this direction runs into.
    pub fn toward(self, direction: f64) -> f64 {
        if direction < 0.0 { self.lower } else { self.upper }
    }
}
