//! The Gaussian deviance of a matrix GARCH process, with its analytic gradient.
//!
//! For N cells, and mₖ fibres along mode k, a period's deviance is N ln y + Σ mₖ ln|Uₖ| + q. Uₖ is Sₖ scaled
//! to a trace of one, and q = ⟨X, Z⟩ with Z = X ×ₖ Uₖ⁻¹ / y over all the modes. The recursions run in time order;
//! the periods' deviances, which cost much more, are then worked out in parallel.

use rayon::prelude::*;

use super::process::{Bekk, Moments, Process, State, TRACE_COORDINATES, free_entries};
use crate::market::Panel;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::minimize::{Evaluation, Objective};
use crate::numeric::tensor::{self, Tensor};
use crate::numeric::{MatRef, Matrix, symmetric};

/// The derivative of each entry of a mode's S by the product of the two parameters that act on that entry.
#[derive(Clone)]
struct ModeSlopes {
    by_reactions: Matrix,
    by_memories: Matrix,
}

/// A period's state, with its derivatives.
struct Filtered {
    state: State,
    /// Of y, by ω, α and β.
    trace_slopes: [f64; 3],
    modes: Vec<ModeSlopes>,
}

impl Filtered {
    fn first(process: &Process, mean: &Moments) -> Self {
        let state = process.first(mean);
        let mut modes = Vec::new();
        for (k, mode) in process.modes.iter().enumerate() {
            modes.push(ModeSlopes {
                by_reactions: times_durations(mode, &mean.products[k]),
                by_memories: times_durations(mode, &state.matrices[k]),
            });
        }
        Self { state, trace_slopes: [1.0, mean.squared_norm, mean.squared_norm], modes }
    }

    fn next(&self, process: &Process, moments: &Moments) -> Self {
        let mut trace_slopes = [1.0, moments.squared_norm, self.state.trace];
        for (slope, earlier) in trace_slopes.iter_mut().zip(self.trace_slopes) {
            *slope += process.trace.beta * earlier;
        }
        let mut modes = Vec::new();
        for (k, (mode, slopes)) in process.modes.iter().zip(&self.modes).enumerate() {
            modes.push(ModeSlopes {
                by_reactions: faded_plus(mode, &slopes.by_reactions, &moments.products[k]),
                by_memories: faded_plus(mode, &slopes.by_memories, &self.state.matrices[k]),
            });
        }
        Self { state: process.next(&self.state, moments), trace_slopes, modes }
    }
}

/// The level at which S rests if `matrix` is added to it in every period.
fn times_durations(mode: &Bekk, matrix: &Matrix) -> Matrix {
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)] * mode.duration(i, j))
}

/// A₂ `earlier` A₂′ + `added`.
fn faded_plus(mode: &Bekk, earlier: &Matrix, added: &Matrix) -> Matrix {
    Matrix::from_fn(added.nrows(), added.ncols(), |i, j| {
        mode.memory[i] * mode.memory[j] * earlier[(i, j)] + added[(i, j)]
    })
}

/// A period's deviance, and its derivative by each coordinate.
struct PeriodTerms {
    deviance: f64,
    scores: Vec<f64>,
}

/// The deviance per observation of centred, scaled returns.
pub struct Likelihood<'a> {
    pub returns: &'a Panel,
    shape: &'a [usize],
    /// Of each period.
    pub moments: Vec<Moments>,
    pub mean: Moments,
}

impl<'a> Likelihood<'a> {
    /// `returns` has a column for each cell of a grid of this shape.
    pub fn new(returns: &'a Panel, shape: &'a [usize]) -> Self {
        let moments = Moments::of_each(returns, shape);
        Self { returns, shape, mean: Moments::mean(&moments), moments }
    }

    fn filter(&self, process: &Process) -> Vec<Filtered> {
        let mut periods = vec![Filtered::first(process, &self.mean)];
        for period in 1..self.moments.len() {
            periods.push(periods[period - 1].next(process, &self.moments[period - 1]));
        }
        periods
    }

    /// The deviance and scores of a period with these `returns`. `None` if a mode's matrix is singular.
    fn terms(
        &self,
        point: &[f64],
        process: &Process,
        filtered: &Filtered,
        returns: &[f64],
    ) -> Option<PeriodTerms> {
        let cells = returns.len() as f64;
        let trace = filtered.state.trace;
        let mut deviance = cells * trace.ln();
        let mut inverses = Vec::new();
        for matrix in filtered.state.normalised() {
            let root = Cholesky::new(matrix.as_ref())?;
            deviance += cells / matrix.nrows() as f64 * root.log_determinant();
            inverses.push(root.inverse());
        }
        let over_trace = returns.iter().map(|value| value / trace).collect();
        let solved = Tensor { shape: self.shape.to_vec(), values: over_trace }.expand(&inverses);
        let quadratic = linalg::dot(returns, &solved.values);

        let [by_omega, by_alpha, by_beta] =
            filtered.trace_slopes.map(|slope| slope * (cells - quadratic) / trace);
        // In the order of a GARCH's parameters, of which the total variance has neither μ nor γ.
        let by_parameter = [0.0, by_omega, by_alpha, 0.0, by_beta];
        let tangents = TRACE_COORDINATES.tangents(point);
        let mut scores: Vec<f64> =
            tangents.iter().map(|tangent| linalg::dot(tangent, &by_parameter)).collect();
        for (k, inverse) in inverses.iter().enumerate() {
            // The gradient in U is m U⁻¹ − U⁻¹ X Z′. Scaling S to U takes out the part that changes the trace.
            let cross = linalg::product(
                tensor::unfold(returns, self.shape, k).as_ref(),
                solved.unfold(k).transpose(),
            );
            let mut gradient = linalg::product(inverse.as_ref(), cross.as_ref());
            linalg::blend(&mut gradient, -1.0, cells / self.shape[k] as f64, inverse);
            symmetric::add_to_diagonal(&mut gradient, quadratic - cells);
            let gradient =
                linalg::scaled(gradient.as_ref(), symmetric::trace(&filtered.state.matrices[k]).recip());
            push_mode_scores(&mut scores, &process.modes[k], &filtered.modes[k], &gradient);
        }
        Some(PeriodTerms { deviance: deviance + quadratic, scores })
    }
}

/// Appends the derivatives by a mode's A₁, A₂ and A₀, given the `gradient` in its S.
fn push_mode_scores(scores: &mut Vec<f64>, mode: &Bekk, slopes: &ModeSlopes, gradient: &Matrix) {
    let size = gradient.nrows();
    for (diagonal, slopes) in [(&mode.reaction, &slopes.by_reactions), (&mode.memory, &slopes.by_memories)] {
        for i in 0..size {
            let sum: f64 = (0..size).map(|j| gradient[(j, i)] * slopes[(j, i)] * diagonal[j]).sum();
            scores.push(2.0 * sum);
        }
    }
    let by_root = linalg::product(times_durations(mode, gradient).as_ref(), mode.root.as_ref());
    scores.extend(free_entries(size).map(|entry| 2.0 * by_root[entry]));
}

impl Objective for Likelihood<'_> {
    /// The curvature is half the scores' outer products, which near the truth is the deviance's Hessian.
    fn evaluate(&mut self, point: &[f64], with_curvature: bool) -> Evaluation {
        let process = Process::at(point, self.shape);
        let periods = self.filter(&process).into_par_iter().enumerate();
        let terms: Option<Vec<PeriodTerms>> = periods
            .map(|(period, filtered)| self.terms(point, &process, &filtered, self.returns.row(period)))
            .collect();
        let Some(terms) = terms else {
            return Evaluation {
                value: f64::INFINITY,
                gradient: vec![f64::NAN; point.len()],
                curvature: Vec::new(),
            };
        };

        let cells = self.returns.width() as f64;
        let deviance: f64 = terms.iter().map(|period| period.deviance).sum();
        let scores: Vec<f64> = terms.iter().flat_map(|period| &period.scores).copied().collect();
        let scores = MatRef::from_row_major_slice(&scores, terms.len(), point.len());
        let gradient = linalg::column_means(scores).iter().map(|mean| mean / cells).collect();
        let mut curvature = Vec::new();
        if with_curvature {
            for column in linalg::second_moment(scores).col_iter() {
                curvature.extend(column.iter().map(|product| 0.5 * product / cells));
            }
        }
        Evaluation { value: deviance / (cells * terms.len() as f64), gradient, curvature }
    }
}
