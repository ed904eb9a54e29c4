//! What the search needs of a likelihood of the correlations.

use super::mode::Dynamics;
use crate::models::student::StudentT;
use crate::numeric::Matrix;
use crate::numeric::lanes::Lanes;

/// What the second step of the fit estimates. Scores and standard errors come in the order of these fields.
#[derive(Clone, Debug)]
pub struct Parameters {
    /// Each mode's α and β.
    pub dynamics: Vec<Dynamics>,
    /// Each mode's γ; empty without asymmetry.
    pub gammas: Vec<f64>,
    /// ν, under Student's t.
    pub degrees: Option<f64>,
}

impl Parameters {
    /// How many there are.
    pub fn count(&self) -> usize {
        2 * self.dynamics.len() + self.gammas.len() + usize::from(self.degrees.is_some())
    }

    /// The place of a mode's γ among the scores.
    pub fn gamma_place(&self, mode: usize) -> usize {
        2 * self.dynamics.len() + mode
    }

    /// These, with the one at `place` among the scores raised by `step`.
    pub fn nudged(&self, place: usize, step: f64) -> Self {
        let mut nudged = self.clone();
        let of_dynamics = nudged.dynamics.iter_mut().flat_map(|mode| [&mut mode.alpha, &mut mode.beta]);
        if let Some(value) = of_dynamics.chain(&mut nudged.gammas).chain(&mut nudged.degrees).nth(place) {
            *value += step;
        }
        nudged
    }
}

/// The terms of Student's t in each lane.
pub struct TailLanes {
    pub deviance: Lanes,
    pub weight: Lanes,
    pub by_degrees: Lanes,
}

impl TailLanes {
    /// For each lane's `quadratic` form.
    pub fn new(student: &StudentT, quadratic: Lanes) -> Self {
        let terms = quadratic.settled().0.map(|quadratic| student.terms(quadratic));
        Self {
            deviance: Lanes(terms.map(|lane| lane.deviance)),
            weight: Lanes(terms.map(|lane| lane.weight)),
            by_degrees: Lanes(terms.map(|lane| lane.by_degrees)),
        }
    }
}

/// A likelihood of the standardised returns, as a function of the [`Parameters`].
pub trait CorrelationLikelihood {
    /// The number of series that a period's deviance sums over.
    fn series(&self) -> usize;

    /// The observations that one period gives of a mode's matrix, for each of its rows. The fewer, the less
    /// the matrix can afford to move.
    fn evidence(&self, mode: usize) -> f64;

    /// One pass over the history.
    fn sums(&mut self, parameters: &Parameters) -> LikelihoodSums;
}

/// Sums over the periods of the deviance ln|R| + e′R⁻¹e, of its scores, and of the scores' outer products.
/// The scores are its derivatives by the [`Parameters`]. Student's t has its own terms in place of e′R⁻¹e.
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
