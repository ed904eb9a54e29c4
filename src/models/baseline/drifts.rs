//! The assets' moving means, where they are evident.
//!
//! A stock's mean is lost in its noise, and zero is the better guess. A bill fund's is larger than its
//! volatility, and would be taken for risk if it were left in.

use super::levels::{Levels, MovingAverage, START_PERIODS};
use crate::numeric::{MatRef, Matrix, linalg};

/// Of the mean and mean square from which a drift is told.
const DRIFT_HALF_LIFE: f64 = 63.0;
/// A mean is evident when its squared t statistic is above this. A stock's all but never is.
pub const EVIDENT: f64 = 16.0;
/// Some of a mean is always left in, so that an asset that only accrues still has a variance.
const MOST_REMOVED: f64 = 0.95;

/// The moving means of the returns.
pub struct Drifts {
    returns: Levels,
    squares: Levels,
    /// The periods that the starting values were taken from.
    start_periods: f64,
}

impl Drifts {
    /// Stands before the first of `returns`, with starting values from the first few.
    pub fn new(returns: MatRef<f64>) -> Self {
        let first = returns.subrows(0, START_PERIODS.min(returns.nrows()));
        Self {
            returns: Levels::new(&[DRIFT_HALF_LIFE], &linalg::column_means(first)),
            squares: Levels::new(&[DRIFT_HALF_LIFE], &mean_squares(first)),
            start_periods: first.nrows() as f64,
        }
    }

    /// What to take from each asset's next return. It rises smoothly from zero as the mean becomes evident.
    pub fn evident(&self) -> Vec<f64> {
        let MovingAverage { means, total_weight, .. } = &self.returns.averages[0];
        let periods = total_weight.max(self.start_periods);
        let mut drifts = vec![0.0; means.len()];
        for ((drift, mean), mean_square) in drifts.iter_mut().zip(means).zip(&self.squares.averages[0].means)
        {
            let signal = periods * mean * mean;
            let threshold = EVIDENT * (mean_square - mean * mean).max(0.0);
            if signal > threshold {
                *drift = mean * (1.0 - (threshold / signal).powi(2)).min(MOST_REMOVED);
            }
        }
        drifts
    }

    /// Takes in a period's returns, and takes from them the drifts that were evident before it.
    pub fn remove_from(&mut self, returns: &mut [f64]) {
        let drifts = self.evident();
        self.returns.add(returns.iter().copied());
        self.squares.add(returns.iter().map(|value| value * value));
        for (value, drift) in returns.iter_mut().zip(drifts) {
            *value -= drift;
        }
    }

    /// The same for each row in turn.
    pub fn removed_from_rows(&mut self, returns: MatRef<f64>) -> Matrix {
        let mut rows = Vec::with_capacity(returns.nrows() * returns.ncols());
        for row in returns.row_iter() {
            let start = rows.len();
            rows.extend(row.iter());
            self.remove_from(&mut rows[start..]);
        }
        MatRef::from_row_major_slice(&rows, returns.nrows(), returns.ncols()).to_owned()
    }
}

/// Each period's returns, less the drifts that were evident before it.
pub fn without_drifts(returns: MatRef<f64>) -> Matrix {
    Drifts::new(returns).removed_from_rows(returns)
}

/// Of each column.
pub fn mean_squares(rows: MatRef<f64>) -> Vec<f64> {
    rows.col_iter().map(|values| values.squared_norm_l2() / rows.nrows() as f64).collect()
}

/// The same for one series, whose gaps stay as they are.
pub fn without_drift(series: &[f64]) -> Vec<f64> {
    let known: Vec<f64> = series.iter().copied().filter(|value| !value.is_nan()).collect();
    let rest = without_drifts(linalg::column(&known));
    let mut rest = rest.col_as_slice(0).iter();
    let next = |value: &f64| if value.is_nan() { f64::NAN } else { rest.next().copied().unwrap_or(f64::NAN) };
    series.iter().map(next).collect()
}
