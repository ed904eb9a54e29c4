//! The bivariate HAR(3, 2) designs of Hong, Lee and Hwang, §5.

use super::BURN_IN;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, stats};

#[derive(Clone, Copy)]
pub struct Bivariate {
    /// For each series: the intercept, the first series' day, week and month, then the second's.
    pub coefficients: [[f64; 7]; 2],
    /// The lower triangle of the errors' Cholesky factor.
    root: [f64; 3],
}

impl Bivariate {
    /// Table 1.
    pub const INDEPENDENT: Self = Self {
        coefficients: [[0.3, 0.2, 0.1, 0.05, 0.1, 0.05, 0.02], [-0.3, 0.07, 0.04, 0.01, 0.25, 0.07, 0.1]],
        root: [1.0, 0.0, 1.0],
    };
    /// Table 2: variances of 1 and 1.21, and a correlation of 0.5.
    pub const CORRELATED: Self = Self { root: [1.0, 0.55, 0.952_627_944_162_882_5], ..Self::INDEPENDENT };
    /// Table 3: a common rate of 0.5.
    pub const EXPONENTIAL: Self = Self {
        coefficients: [
            [0.1, 0.3, 0.15, 0.075, 0.2, 0.1, 0.05],
            [-0.3, 0.1, 0.05, 0.025, 0.25, 0.125, 0.0625],
        ],
        ..Self::INDEPENDENT
    };

    pub fn run(&self, periods: usize, random: &mut Random) -> Matrix {
        let mut values = Matrix::zeros(BURN_IN + periods, 2);
        for t in 22..values.nrows() {
            let mean =
                |k: usize| stats::mean(values.col_as_slice(k / 3)[t - [1, 5, 22][k % 3]..t].iter().copied());
            let expected =
                self.coefficients.map(|row| row[0] + (0..6).map(|k| row[k + 1] * mean(k)).sum::<f64>());
            let (first, second) = (random.normal(), random.normal());
            values[(t, 0)] = expected[0] + self.root[0] * first;
            values[(t, 1)] = expected[1] + self.root[1] * first + self.root[2] * second;
        }
        values.subrows(BURN_IN, periods).to_owned()
    }
}
