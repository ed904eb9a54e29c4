//! The rest of a matrix after its factors, made sparse by adaptive thresholding.

use crate::error::Result;
use crate::market::Past;
use crate::market::styles::Styles;
use crate::numeric::linalg::{Cholesky, Eigen};
use crate::numeric::{Matrix, symmetric};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threshold {
    Soft,
    Hard,
    Sector,
}

pub struct Sparsity {
    threshold: Threshold,
    pub level: f64,
    sectors: Vec<Option<usize>>,
}

impl Sparsity {
    pub fn new(threshold: Threshold, level: f64, styles: &Styles) -> Self {
        Self {
            threshold,
            level,
            sectors: styles.characteristics.first().map(|first| first.level_of.clone()).unwrap_or_default(),
        }
    }

    /// The mean over the days of `past` of each day's matrix less its `factors`, thresholded day by day.
    pub fn mean_rest(&self, past: Past, factors: impl Fn(usize) -> Matrix) -> Result<Matrix> {
        let assets = past.assets().len();
        let mut mean = vec![0.0; symmetric::packed_length(assets)];
        for (day, realized) in past.covariances()?.enumerate() {
            let factors = factors(day);
            let start = |j: usize| symmetric::packed_index(assets, j, j);
            let scales: Vec<f64> =
                (0..assets).map(|i| (realized[start(i)] - factors[(i, i)]).max(0.0).sqrt()).collect();
            for j in 0..assets {
                mean[start(j)] += scales[j] * scales[j] / past.len() as f64;
                let below = mean[start(j) + 1..].iter_mut().zip(&realized[start(j) + 1..]).zip(j + 1..assets);
                for ((sum, entry), i) in below {
                    let (rest, bar) = (entry - factors[(i, j)], self.level * scales[i] * scales[j]);
                    let kept = match self.threshold {
                        Threshold::Soft => rest - rest.clamp(-bar, bar),
                        Threshold::Hard if rest.abs() >= bar => rest,
                        Threshold::Sector
                            if self.sectors[i].is_some() && self.sectors[i] == self.sectors[j] =>
                        {
                            rest
                        }
                        _ => 0.0,
                    };
                    *sum += kept / past.len() as f64;
                }
            }
        }
        Ok(symmetric::unpack(assets, &mean))
    }
}

const EIGENVALUE_FLOOR: f64 = 0.1;
/// Every asset keeps at least this much variance of its own, as a share of what the factors give it.
const OWN_SHARE: f64 = 1e-3;

/// Raises the eigenvalues of the rest's correlation form to the floor.
pub fn floored(rest: Matrix, factors: &Matrix, repairs: &mut Vec<String>) -> Result<Matrix> {
    let variances: Vec<f64> =
        (0..rest.nrows()).map(|i| rest[(i, i)].max(OWN_SHARE * factors[(i, i)])).collect();
    let correlation = symmetric::correlation(&rest);
    let mut margin = correlation.clone();
    symmetric::add_to_diagonal(&mut margin, -EIGENVALUE_FLOOR);
    if Cholesky::new(margin.as_ref()).is_some() {
        return Ok(symmetric::with_variances(&correlation, &variances));
    }
    repairs.push(format!("eigenvalues of the sparse part's correlations were raised to {EIGENVALUE_FLOOR}"));
    Ok(symmetric::with_variances(
        &Eigen::new(correlation.as_ref())?.mapped(|value| value.max(EIGENVALUE_FLOOR)),
        &variances,
    ))
}
