//! What the search needs of a likelihood of the correlations.

use super::mode::Dynamics;
use crate::numeric::Matrix;

/// A likelihood of the standardised returns, as a function of each mode's dynamics.
pub trait CorrelationLikelihood {
    /// The number of series that a period's deviance sums over.
    fn series(&self) -> usize;

    /// The observations that one period gives of a mode's matrix, for each of its rows. The fewer, the less
    /// the matrix can afford to move.
    fn evidence(&self, mode: usize) -> f64;

    /// One pass over the history.
    fn sums(&mut self, dynamics: &[Dynamics]) -> LikelihoodSums;
}

/// Sums over the periods of the deviance ln|R| + e′R⁻¹e, of its scores, and of the scores' outer products.
/// The scores are its derivatives by each mode's α and β, in that order.
#[derive(Clone)]
pub struct LikelihoodSums {
    pub periods: usize,
    pub deviance: f64,
    pub scores: Vec<f64>,
    /// Row after row.
    score_products: Vec<f64>,
}

impl LikelihoodSums {
    /// The sums over no period.
    pub fn new(parameters: usize) -> Self {
        Self {
            periods: 0,
            deviance: 0.0,
            scores: vec![0.0; parameters],
            score_products: vec![0.0; parameters * parameters],
        }
    }

    /// Adds one period's terms.
    pub fn add_period(&mut self, deviance: f64, scores: &[f64]) {
        self.periods += 1;
        self.deviance += deviance;
        add_scaled(&mut self.scores, 1.0, scores);
        for (row, &score) in self.score_products.chunks_exact_mut(scores.len()).zip(scores) {
            add_scaled(row, score, scores);
        }
    }

    /// Adds the sums over other periods.
    pub fn add_sums(&mut self, other: &Self) {
        self.periods += other.periods;
        self.deviance += other.deviance;
        add_scaled(&mut self.scores, 1.0, &other.scores);
        add_scaled(&mut self.score_products, 1.0, &other.score_products);
    }

    /// The sum of the scores' outer products.
    pub fn score_products(&self) -> Matrix {
        let size = self.scores.len();
        Matrix::from_fn(size, size, |i, j| self.score_products[i * size + j])
    }
}

fn add_scaled(sums: &mut [f64], scale: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += scale * term;
    }
}
