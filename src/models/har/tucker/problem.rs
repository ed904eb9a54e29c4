//! The least-squares problem of a low-rank HAR: its data, and which modes are free.

use super::factors::{FIRST_LAG_MODE, PREDICTOR, RESPONSE, Tucker};
use crate::error::Result;
use crate::models::har::cascade::Cascade;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{MatRef, Matrix, stats};

#[derive(Clone, Debug)]
pub struct Layout {
    /// The lags; or the cycles and the days in each.
    pub lag_shape: Vec<usize>,
    /// Orthonormal.
    pub fixed_lags: Option<Matrix>,
    pub full_response: bool,
}

impl Layout {
    pub fn new(lag_shape: Vec<usize>, fixed_lags: Option<Matrix>, full_response: bool) -> Self {
        Self {
            lag_shape,
            fixed_lags: fixed_lags.map(|fixed| linalg::orthonormal(fixed.as_ref())),
            full_response,
        }
    }

    /// Low rank over the predictors alone. A cascade of one span leaves that many lags free.
    pub fn index(cascade: &Cascade) -> Self {
        let lags = cascade.longest();
        Self::new(
            vec![lags],
            Some(if cascade.len() > 1 { cascade.weights(lags) } else { Matrix::identity(lags, lags) }),
            true,
        )
    }

    pub fn lags(&self) -> usize {
        self.lag_shape.iter().product()
    }

    pub fn sizes(&self, assets: usize) -> Vec<usize> {
        [&[assets, assets], &self.lag_shape[..]].concat()
    }

    pub fn free_modes(&self) -> std::ops::Range<usize> {
        usize::from(self.full_response)
            ..FIRST_LAG_MODE + if self.fixed_lags.is_some() { 0 } else { self.lag_shape.len() }
    }

    pub fn all_ranks(&self, free: &[usize], assets: usize) -> Vec<usize> {
        let response = self.full_response.then_some(assets);
        response
            .into_iter()
            .chain(free.iter().copied())
            .chain(self.fixed_lags.as_ref().map(Matrix::ncols))
            .collect()
    }

    pub fn free_ranks(&self, ranks: &[usize]) -> Vec<usize> {
        ranks[self.free_modes()].to_vec()
    }

    /// Whether a tensor of this layout can have these ranks.
    pub fn admits(&self, ranks: &[usize], assets: usize) -> bool {
        let (sizes, product) = (self.sizes(assets), ranks.iter().product::<usize>());
        self.free_modes()
            .all(|mode| (1..=sizes[mode]).contains(&ranks[mode]) && ranks[mode] * ranks[mode] <= product)
    }

    /// The papers' count of parameters: the core and the free factors.
    pub fn complexity(&self, ranks: &[usize], assets: usize) -> usize {
        let sizes = self.sizes(assets);
        ranks.iter().product::<usize>()
            + self.free_modes().map(|mode| sizes[mode] * ranks[mode]).sum::<usize>()
    }
}

pub struct Problem<'a> {
    pub series: MatRef<'a, f64>,
    /// Row t is to be predicted from rows t to t + lags − 1 of the series.
    pub targets: MatRef<'a, f64>,
    pub layout: Layout,
    /// Of the series' second moment.
    pub components: Eigen,
    /// The mean squared norm of the targets.
    pub total: f64,
}

pub struct Solution {
    pub tucker: Tucker,
    /// The mean squared norm of the residuals.
    pub loss: f64,
    /// The loss with the ridge's penalty.
    pub objective: f64,
    pub converged: bool,
}

/// The windows of `lags` consecutive values, one a row, without copying.
pub fn windows(values: &[f64], count: usize, lags: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice_with_stride(values, count, lags, 1)
}

impl<'a> Problem<'a> {
    pub fn new(series: MatRef<'a, f64>, targets: MatRef<'a, f64>, layout: Layout) -> Result<Self> {
        let components = Eigen::new(linalg::second_moment(series).as_ref())?;
        Ok(Self {
            series,
            targets,
            layout,
            components,
            total: targets.squared_norm_l2() / targets.nrows() as f64,
        })
    }

    /// The same problem over some of its periods.
    pub fn part(&self, first: usize, count: usize) -> Result<Self> {
        Self::new(
            self.series.subrows(first, count + self.layout.lags()),
            self.targets.subrows(first, count),
            self.layout.clone(),
        )
    }

    pub fn assets(&self) -> usize {
        self.series.ncols()
    }

    pub fn periods(&self) -> usize {
        self.targets.nrows()
    }

    /// The weight on ‖A‖² of a ridge given in variances of the series.
    pub fn penalty(&self, ridge: f64) -> f64 {
        ridge * stats::mean(self.components.values.iter().copied())
    }

    /// The series projected on the predictor factor.
    pub fn indices(&self, predictor: &Matrix) -> Matrix {
        linalg::product(self.series, predictor.as_ref())
    }

    /// Each index under each lag profile, in the order of the core's columns.
    pub fn features(&self, indices: &Matrix, lag_weights: &Matrix) -> Matrix {
        let (lags, profiles) = lag_weights.shape();
        let oldest_first = lag_weights.reverse_rows().to_owned();
        let mut features = Matrix::zeros(self.periods(), indices.ncols() * profiles);
        for index in 0..indices.ncols() {
            let past = windows(indices.col_as_slice(index), self.periods(), lags);
            linalg::add_product(
                features.subcols_mut(index * profiles, profiles),
                1.0,
                past,
                oldest_first.as_ref(),
            );
        }
        features
    }

    pub fn residuals(&self, tucker: &Tucker) -> Matrix {
        let features = self.features(&self.indices(&tucker.factors[PREDICTOR]), &tucker.lag_weights());
        let mut residuals = self.targets.to_owned();
        let responses = linalg::product(features.as_ref(), tucker.core.transpose());
        linalg::add_product(
            residuals.as_mut(),
            -1.0,
            responses.as_ref(),
            tucker.factors[RESPONSE].transpose(),
        );
        residuals
    }

    /// Every asset at every lag, in the order of the tensor's unfolding along the response.
    pub fn regressors(&self) -> Matrix {
        let lags = self.layout.lags();
        Matrix::from_fn(self.periods(), self.assets() * lags, |t, k| {
            self.series[(t + lags - 1 - k % lags, k / lags)]
        })
    }
}
