//! FIVAR's factor part: the last month's eigenvectors, and an autoregression of the variances along them.

use super::guard::Bounds;
use super::matrices::{MONTH, Matrices};
use crate::error::Result;
use crate::models::forecast::Draft;
use crate::models::guard::Guard;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, stats};

/// How the factors' variances depend on their past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dynamics {
    /// Each on all of them the day before.
    Var,
    /// Each on its own means over a day, a week and a month.
    Har,
}

impl Dynamics {
    fn lags(self) -> usize {
        match self {
            Self::Var => 1,
            Self::Har => MONTH,
        }
    }

    /// The regressors of `factor` on the day after `history`, which has the factors' variances day by day.
    fn regressors(self, history: &[Vec<f64>], factor: usize) -> Vec<f64> {
        let mean = |span| stats::mean(history.iter().rev().take(span).map(|day| day[factor]));
        match self {
            Self::Var => [&[1.0], &history[history.len() - 1][..]].concat(),
            Self::Har => vec![1.0, mean(1), mean(5), mean(MONTH)],
        }
    }
}

/// The autoregression of one factor's variance.
struct Equation {
    /// The intercept first.
    coefficients: Vec<f64>,
    bounds: Bounds,
}

impl Equation {
    fn fit(history: &[Vec<f64>], factor: usize, dynamics: Dynamics) -> Self {
        let days = dynamics.lags()..history.len();
        let rows: Vec<Vec<f64>> =
            days.clone().map(|day| dynamics.regressors(&history[..day], factor)).collect();
        let targets: Vec<f64> = days.map(|day| history[day][factor]).collect();
        let design = Matrix::from_fn(rows.len(), rows[0].len(), |t, term| rows[t][term]);
        let coefficients = match Regression::fit(design.as_ref(), linalg::column(&targets)) {
            Some(fit) => fit.coefficients.col_as_slice(0).to_vec(),
            // Where the variances repeat one another, their mean is all that can be learned.
            None => vec![stats::mean(targets.iter().copied())],
        };
        Self { coefficients, bounds: Bounds::of_level(&targets) }
    }
}

/// The mean factor part of the next `steps` matrices.
pub fn forecast(
    matrices: Matrices,
    rank: usize,
    dynamics: Dynamics,
    steps: usize,
    guard: Guard,
) -> Result<Draft> {
    let factors = Eigen::with_vectors(matrices.latest(MONTH).mean()?.as_ref(), rank)?.leading(rank);
    let mut history = matrices.variances_along(&factors.vectors)?;
    let equations: Vec<Equation> =
        (0..rank).map(|factor| Equation::fit(&history, factor, dynamics)).collect();
    let mut any_held = false;
    for _ in 0..steps {
        let mut next = Vec::with_capacity(rank);
        for (factor, equation) in equations.iter().enumerate() {
            let predicted = linalg::dot(&equation.coefficients, &dynamics.regressors(&history, factor));
            let variance = match guard {
                Guard::On => equation.bounds.hold(predicted),
                Guard::Off => predicted,
            };
            any_held |= variance != predicted;
            next.push(variance);
        }
        history.push(next);
    }
    let ahead = &history[matrices.len()..];
    let means: Vec<f64> = (0..rank).map(|factor| stats::mean(ahead.iter().map(|day| day[factor]))).collect();
    let mut draft = Draft::from(factors.with_values(&means));
    if any_held {
        draft.repairs.push("a predicted factor variance was held within the range of the past ones".into());
    }
    Ok(draft)
}
