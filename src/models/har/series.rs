//! Realized variances on the scale on which they are modelled.

use crate::error::{Result, refused};
use crate::market::Past;
use crate::numeric::{MatRef, Matrix, linalg};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    Log,
    Root,
    None,
}

impl Transform {
    pub fn apply(self, variance: f64) -> f64 {
        match self {
            Self::Log => variance.ln(),
            Self::Root => variance.sqrt(),
            Self::None => variance,
        }
    }

    /// The expected variance, when its transform is normal with this mean and variance.
    pub fn expectation(self, mean: f64, noise: f64) -> f64 {
        match self {
            Self::Log => (mean + 0.5 * noise).exp(),
            Self::Root => mean * mean + noise,
            Self::None => mean,
        }
    }

    /// The last `count` rows of `past`, transformed. A variance of zero means that nothing was measured,
    /// and the nearest earlier positive one stands in.
    pub fn rows(self, past: Past, count: usize) -> Result<Matrix> {
        let variances = past.variances()?;
        let mut rows = Matrix::zeros(count, variances.ncols());
        for (asset, name) in past.assets().iter().enumerate() {
            for (entry, t) in rows.col_as_slice_mut(asset).iter_mut().zip(past.len() - count..) {
                let nearest = (0..=t)
                    .rev()
                    .chain(t..past.len())
                    .map(|row| variances[(row, asset)])
                    .find(|value| *value > 0.0);
                *entry = self.apply(nearest.ok_or_else(|| {
                    refused!("{name} has no positive variance; leave it out with --exclude")
                })?);
            }
        }
        Ok(rows)
    }
}

#[derive(Clone, Debug)]
pub struct Series {
    pub names: Vec<String>,
    /// One row a period, less the centres.
    pub values: Matrix,
    pub centres: Vec<f64>,
    pub transform: Transform,
    pub jumps: Option<Matrix>,
}

impl Series {
    pub fn new(past: Past, transform: Transform, centre: bool) -> Result<Self> {
        let jumps = past.jumps().map(|jumps| jumps.to_owned());
        Ok(Self {
            transform,
            jumps,
            ..Self::of(past.assets().to_vec(), transform.rows(past, past.len())?.as_ref(), centre)
        })
    }

    /// From values that are already on the scale to model.
    pub fn of(names: Vec<String>, values: MatRef<f64>, centre: bool) -> Self {
        let centres = if centre { linalg::column_means(values) } else { vec![0.0; values.ncols()] };
        Self {
            names,
            values: linalg::centred(values, &centres),
            centres,
            transform: Transform::None,
            jumps: None,
        }
    }

    pub fn assets(&self) -> usize {
        self.values.ncols()
    }

    /// The rows that can be predicted from `lags` earlier ones.
    pub fn targets(&self, lags: usize) -> MatRef<'_, f64> {
        self.values.subrows(lags, self.values.nrows() - lags)
    }
}
