//! The bivariate HAR(3, 2) designs of Hong, Lee and Hwang, §5.

use super::conventions::{BURN_IN, HAR_SPANS};
use crate::numeric::linalg::dot;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats};

/// Two series, each of which depends on the daily, weekly and monthly means of both.
#[derive(Clone, Copy)]
pub struct Bivariate {
    /// For each series: the intercept, the first series' day, week and month, then the second's.
    pub coefficients: [[f64; 7]; 2],
    /// The errors' Cholesky factor, row by row.
    root: [[f64; 2]; 2],
}

impl Bivariate {
    /// Table 1.
    pub const INDEPENDENT: Self = Self {
        coefficients: [[0.3, 0.2, 0.1, 0.05, 0.1, 0.05, 0.02], [-0.3, 0.07, 0.04, 0.01, 0.25, 0.07, 0.1]],
        root: [[1.0, 0.0], [0.0, 1.0]],
    };
    /// Table 2: variances of 1 and 1.21, and a correlation of 0.5.
    pub const CORRELATED: Self =
        Self { root: [[1.0, 0.0], [0.55, 0.952_627_944_162_882_5]], ..Self::INDEPENDENT };
    /// Table 3: a common rate of 0.5.
    pub const EXPONENTIAL: Self = Self {
        coefficients: [
            [0.1, 0.3, 0.15, 0.075, 0.2, 0.1, 0.05],
            [-0.3, 0.1, 0.05, 0.025, 0.25, 0.125, 0.0625],
        ],
        ..Self::INDEPENDENT
    };

    /// Simulates the process: a row for each period, and a column for each series.
    pub fn run(&self, periods: usize, random: &mut Random) -> Matrix {
        let [.., longest_span] = HAR_SPANS;
        let mut values = Matrix::zeros(BURN_IN + periods, 2);
        for t in longest_span..values.nrows() {
            let means = [0, 1].map(|series| trailing_means(&values.col_as_slice(series)[..t]));
            let shocks = [random.normal(), random.normal()];
            for series in 0..2 {
                let [intercept, slopes @ ..] = self.coefficients[series];
                let expected = intercept + dot(&slopes, means.as_flattened());
                let root = self.root[series];
                values[(t, series)] = expected + root[0] * shocks[0] + root[1] * shocks[1];
            }
        }
        values.subrows(BURN_IN, periods).to_owned()
    }
}

/// The means over the last day, week and month.
fn trailing_means(history: &[f64]) -> [f64; 3] {
    HAR_SPANS.map(|span| stats::mean(history[history.len() - span..].iter().copied()))
}
