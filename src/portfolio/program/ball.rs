//! A ball as a second-order cone over the assets of a working set.
//!
//! With p the point nearest to the centre c that those assets can reach, ‖w − c‖² = ‖L′(w − p)‖² + ‖p − c‖²,
//! where LL′ is the metric among them. So the cone is only as large as the working set.

use super::expression::Expression;
use super::statement::{Ball, Metric};
use crate::error::{Error, Result};
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, symmetric};
use crate::portfolio::estimates::ReturnEstimates;

/// Added to the metric's diagonal, so that a riskless asset still leaves it a root.
const JITTER: f64 = 1e-13;

impl Metric {
    /// The entry of its matrix for two assets. `unit` is the typical variance.
    pub(super) fn entry(self, i: usize, j: usize, estimates: &ReturnEstimates, unit: f64) -> f64 {
        match self {
            Self::Risk => estimates.covariance[(i, j)] / unit,
            Self::Plain => f64::from(i == j),
        }
    }

    /// Its matrix times a vector of weights.
    pub fn apply(self, weights: &[f64], estimates: &ReturnEstimates) -> Vec<f64> {
        match self {
            Self::Risk => {
                let unit = estimates.typical_variance();
                estimates.covariances_with(weights).iter().map(|covariance| covariance / unit).collect()
            }
            Self::Plain => weights.to_vec(),
        }
    }
}

/// A ball, cut down to some assets.
pub struct Cone<'a> {
    ball: &'a Ball,
    assets: &'a [usize],
    root: Cholesky,
    /// p, over `assets`.
    nearest: Vec<f64>,
    /// p − c, over every asset.
    gap: Vec<f64>,
    /// ‖p − c‖.
    gap_length: f64,
}

impl<'a> Cone<'a> {
    /// The ball with every other weight held at zero.
    pub fn new(ball: &'a Ball, assets: &'a [usize], estimates: &ReturnEstimates) -> Result<Self> {
        let unit = estimates.typical_variance();
        let mut metric = Matrix::from_fn(assets.len(), assets.len(), |i, j| {
            ball.metric.entry(assets[i], assets[j], estimates, unit)
        });
        symmetric::add_to_diagonal(&mut metric, JITTER);
        let root =
            Cholesky::new(metric.as_ref()).ok_or_else(|| Error::Internal("a ball has no root".into()))?;
        let pull = ball.metric.apply(&ball.centre, estimates);
        let nearest = root.solve_vector(&assets.iter().map(|&asset| pull[asset]).collect::<Vec<f64>>());
        let mut gap: Vec<f64> = ball.centre.iter().map(|centre| -centre).collect();
        for (&asset, weight) in assets.iter().zip(&nearest) {
            gap[asset] += weight;
        }
        let gap_length = linalg::dot(&gap, &ball.metric.apply(&gap, estimates)).max(0.0).sqrt();
        Ok(Self { ball, assets, root, nearest, gap, gap_length })
    }

    /// The radius, and then the entries whose length it bounds.
    pub fn entries(&self) -> Vec<Expression> {
        let lower = self.root.lower();
        let mut entries = vec![Expression::of(self.ball.radius)];
        for column in 0..self.assets.len() {
            let mut entry = Expression::default();
            for row in (column..self.assets.len()).filter(|&row| lower[(row, column)] != 0.0) {
                let coefficient = lower[(row, column)];
                entry = entry.plus(coefficient, self.assets[row]).less(coefficient * self.nearest[row]);
            }
            entries.push(entry);
        }
        entries.push(Expression::default().less(-self.gap_length));
        entries
    }

    /// What the ball adds to every asset's reduced cost, given the duals of `entries`.
    pub fn prices(&self, duals: &[f64], estimates: &ReturnEstimates) -> Vec<f64> {
        let size = self.assets.len();
        // The duals as a direction among the weights: L⁻ᵀz within the set, and along the gap outside it.
        let within = self.root.solve_vector(&linalg::apply(self.root.lower(), &duals[1..=size]));
        let along_gap = if self.gap_length > JITTER.sqrt() { duals[size + 1] / self.gap_length } else { 0.0 };
        let mut direction: Vec<f64> = self.gap.iter().map(|gap| along_gap * gap).collect();
        for (&asset, step) in self.assets.iter().zip(within) {
            direction[asset] += step;
        }
        self.ball.metric.apply(&direction, estimates).iter().map(|price| -price).collect()
    }
}
