//! Variances on the scale on which they are modelled.

use super::extras::Intraday;
use super::measure::Measure;
use super::transform::Transform;
use crate::error::{Result, refuse};
use crate::market::Past;
use crate::numeric::{MatRef, Matrix, linalg};
use crate::setting::Setting;

/// How an estimator accounts for each asset's long-run level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The series' mean is taken out before the fit.
    Centred,
    /// The series is left as it is, and the estimator fits an intercept.
    Intercept,
}

/// What an autoregression is fitted to.
#[derive(Clone, Debug)]
pub struct Series {
    pub names: Vec<String>,
    /// The transformed variances less the centres: one row a period, one column an asset.
    pub values: Matrix,
    /// Each asset's mean, or zero where the estimator fits an intercept.
    pub centres: Vec<f64>,
    pub measure: Measure,
    pub transform: Transform,
    pub intraday: Intraday,
}

impl Series {
    /// The whole of `past`.
    pub fn new(past: Past, measure: Measure, transform: Transform, level: Level) -> Result<Self> {
        let values = transformed_rows(measure.variances(past)?.view(), past.assets(), transform, past.len())?;
        let plain = Self::of(past.assets().to_vec(), values.as_ref(), level);
        Ok(Self { measure, transform, intraday: Intraday::of(past), ..plain })
    }

    /// From values that are already on the scale to model.
    pub fn of(names: Vec<String>, values: MatRef<f64>, level: Level) -> Self {
        let centres = match level {
            Level::Centred => linalg::column_means(values),
            Level::Intercept => vec![0.0; values.ncols()],
        };
        let values = linalg::centred(values, &centres);
        Self {
            names,
            values,
            centres,
            measure: Measure::Realized,
            transform: Transform::None,
            intraday: Intraday::default(),
        }
    }

    /// The number of assets.
    pub fn assets(&self) -> usize {
        self.values.ncols()
    }

    /// The rows that can be predicted from `lags` earlier ones.
    pub fn targets(&self, lags: usize) -> MatRef<'_, f64> {
        self.values.subrows(lags, self.values.nrows() - lags)
    }

    /// The last `count` rows of the measure's `variances`, on this series' scale and less its centres.
    pub fn latest(&self, variances: MatRef<f64>, count: usize) -> Result<Matrix> {
        let rows = transformed_rows(variances, &self.names, self.transform, count)?;
        Ok(linalg::centred(rows.as_ref(), &self.centres))
    }
}

/// The last `count` rows, transformed. A variance of zero means that nothing was measured, and the
/// nearest earlier positive one stands in, or else the nearest later one.
fn transformed_rows(
    variances: MatRef<f64>,
    names: &[String],
    transform: Transform,
    count: usize,
) -> Result<Matrix> {
    let periods = variances.nrows();
    let first = periods - count;
    let mut rows = Matrix::zeros(count, variances.ncols());
    for (asset, name) in names.iter().enumerate() {
        for t in first..periods {
            let nearest_first = (0..=t).rev().chain(t..periods);
            let measured = nearest_first.map(|row| variances[(row, asset)]).find(|value| *value > 0.0);
            let Some(variance) = measured else {
                refuse!("{name} has no positive variance; leave it out with {}", Setting::Exclude);
            };
            rows[(t - first, asset)] = transform.apply(variance);
        }
    }
    Ok(rows)
}
