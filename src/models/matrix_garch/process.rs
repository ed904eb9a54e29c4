//! The parameters of a matrix GARCH process, and its recursions.
//!
//! Returns are in units that make their mean squared norm one.

use crate::market::Panel;
use crate::models::garch::{Coordinates, Form, Garch};
use crate::numeric::{Matrix, linalg, symmetric, tensor};

/// The total variance has neither a mean nor asymmetry.
pub const TRACE_COORDINATES: Coordinates = Coordinates { form: Form::PLAIN };
/// How many of a point's coordinates are the total variance's. They come first.
pub const TRACE_PARAMETERS: usize = 3;

/// The bound on the entries of A₂, which keeps S finite.
const LONGEST_MEMORY: f64 = 0.9995;
/// The scale of S makes no difference, so one entry fixes it: the first of A₀. The paper puts it at one; this
/// value keeps the entries of A₁ near their usual size, which the minimiser needs.
pub const FIRST_ROOT_ENTRY: f64 = 0.05;

/// The BEKK recursion of one mode.
#[derive(Clone, Debug)]
pub struct Bekk {
    /// A₀.
    pub root: Matrix,
    /// The diagonal of A₁.
    pub reaction: Vec<f64>,
    /// The diagonal of A₂.
    pub memory: Vec<f64>,
    /// A₀A₀′.
    intercept: Matrix,
}

/// The row and column of each entry of A₀ that is estimated.
pub fn free_entries(size: usize) -> impl Iterator<Item = (usize, usize)> {
    symmetric::pairs(size).skip(1)
}

impl Bekk {
    /// The number of coordinates of a mode with `size` levels: A₁, then A₂, then A₀.
    fn parameters(size: usize) -> usize {
        2 * size + symmetric::packed_length(size) - 1
    }

    fn at(point: &[f64], size: usize) -> Self {
        let mut root = Matrix::zeros(size, size);
        root[(0, 0)] = FIRST_ROOT_ENTRY;
        for (entry, &value) in free_entries(size).zip(&point[2 * size..]) {
            root[entry] = value;
        }
        let intercept = linalg::product(root.as_ref(), root.transpose());
        Self { root, reaction: point[..size].to_vec(), memory: point[size..2 * size].to_vec(), intercept }
    }

    /// One over the share of an entry of S that is forgotten in a period.
    pub fn duration(&self, i: usize, j: usize) -> f64 {
        (1.0 - self.memory[i] * self.memory[j]).recip()
    }

    /// The S at which the recursion rests while P stays at `products`.
    fn resting(&self, products: &Matrix) -> Matrix {
        let size = products.nrows();
        Matrix::from_fn(size, size, |i, j| self.added(products, i, j) * self.duration(i, j))
    }

    fn next(&self, state: &Matrix, products: &Matrix) -> Matrix {
        Matrix::from_fn(state.nrows(), state.ncols(), |i, j| {
            self.added(products, i, j) + self.memory[i] * self.memory[j] * state[(i, j)]
        })
    }

    /// An entry of A₀A₀′ + A₁PA₁′.
    fn added(&self, products: &Matrix, i: usize, j: usize) -> f64 {
        self.intercept[(i, j)] + self.reaction[i] * self.reaction[j] * products[(i, j)]
    }
}

/// What the recursions take from a period's returns.
#[derive(Clone)]
pub struct Moments {
    /// ‖X‖².
    pub squared_norm: f64,
    /// Each mode's P.
    pub products: Vec<Matrix>,
}

impl Moments {
    /// Of one period's returns.
    pub fn new(returns: &[f64], shape: &[usize]) -> Self {
        let mut products = Vec::new();
        for mode in 0..shape.len() {
            let unfolded = tensor::unfold(returns, shape, mode);
            products.push(linalg::product(unfolded.as_ref(), unfolded.transpose()));
        }
        Self { squared_norm: linalg::dot(returns, returns), products }
    }

    /// Of each period.
    pub fn of_each(returns: &Panel, shape: &[usize]) -> Vec<Self> {
        (0..returns.height()).map(|period| Self::new(returns.row(period), shape)).collect()
    }

    /// The mean of several periods'.
    pub fn mean(periods: &[Self]) -> Self {
        let mut mean = periods[0].clone();
        for (earlier, period) in periods.iter().enumerate().skip(1) {
            let share = (earlier as f64 + 1.0).recip();
            mean.squared_norm += share * (period.squared_norm - mean.squared_norm);
            for (mean, products) in mean.products.iter_mut().zip(&period.products) {
                linalg::blend(mean, 1.0 - share, share, products);
            }
        }
        mean
    }
}

/// What is known of a period before it comes.
#[derive(Clone)]
pub struct State {
    /// y, the sum of the cells' variances.
    pub trace: f64,
    /// Each mode's S.
    pub matrices: Vec<Matrix>,
}

impl State {
    /// Each mode's U: its S, scaled to a trace of one.
    pub fn normalised(&self) -> Vec<Matrix> {
        self.matrices
            .iter()
            .map(|matrix| linalg::scaled(matrix.as_ref(), symmetric::trace(matrix).recip()))
            .collect()
    }

    /// The cells' covariance.
    pub fn covariance(&self) -> Matrix {
        let mut covariance = Matrix::full(1, 1, self.trace);
        for matrix in self.normalised() {
            covariance = linalg::kronecker(covariance.as_ref(), matrix.as_ref());
        }
        covariance
    }

    /// The moments that this period is expected to have, (19).
    pub fn expected_moments(&self) -> Moments {
        let products =
            self.normalised().iter().map(|matrix| linalg::scaled(matrix.as_ref(), self.trace)).collect();
        Moments { squared_norm: self.trace, products }
    }
}

/// A matrix GARCH process.
#[derive(Clone, Debug)]
pub struct Process {
    /// Of y.
    pub trace: Garch,
    pub modes: Vec<Bekk>,
}

impl Process {
    /// The number of coordinates on a grid of this shape.
    pub fn parameters(shape: &[usize]) -> usize {
        TRACE_PARAMETERS + shape.iter().map(|&size| Bekk::parameters(size)).sum::<usize>()
    }

    /// The box that the coordinates lie in. The signs of A₁ and of the columns of A₀ make no difference.
    pub fn bounds(shape: &[usize]) -> Vec<(f64, f64)> {
        let unbounded = (f64::MIN, f64::MAX);
        let mut bounds = TRACE_COORDINATES.bounds();
        for &size in shape {
            bounds.extend(vec![unbounded; size]);
            bounds.extend(vec![(0.0, LONGEST_MEMORY); size]);
            bounds.extend(free_entries(size).map(|_| unbounded));
        }
        bounds
    }

    /// The process at a point.
    pub fn at(point: &[f64], shape: &[usize]) -> Self {
        let mut modes = Vec::new();
        let mut start = TRACE_PARAMETERS;
        for &size in shape {
            modes.push(Bekk::at(&point[start..], size));
            start += Bekk::parameters(size);
        }
        Self { trace: TRACE_COORDINATES.garch(point), modes }
    }

    /// The state of the first period, after a past that had the `mean` moments throughout.
    pub fn first(&self, mean: &Moments) -> State {
        let matrices = self.modes.iter().zip(&mean.products).map(|(mode, products)| mode.resting(products));
        State { trace: self.trace.ahead(mean.squared_norm), matrices: matrices.collect() }
    }

    /// The state after a period with this `state` and these `moments`.
    pub fn next(&self, state: &State, moments: &Moments) -> State {
        let Garch { omega, alpha, beta, .. } = self.trace;
        let mut matrices = Vec::new();
        for (k, mode) in self.modes.iter().enumerate() {
            matrices.push(mode.next(&state.matrices[k], &moments.products[k]));
        }
        State { trace: omega + alpha * moments.squared_norm + beta * state.trace, matrices }
    }

    /// The state after all these `periods`, from that of the `first` of them.
    pub fn after(&self, first: &State, periods: &[Moments]) -> State {
        let mut state = first.clone();
        for moments in periods {
            state = self.next(&state, moments);
        }
        state
    }
}
