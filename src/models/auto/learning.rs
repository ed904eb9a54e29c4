//! Learns the terms' weights for a horizon, from the fitted window alone.
//!
//! With x a series' terms before a period and y its mean square over the h periods from there, the weights w ≥ 0
//! lower the mean of y/w′x + ln w′x (QLIKE) plus ½λ‖w − p‖², for the prior p. Each round solves the least squares
//! of y on x, with each case divided by its last fit, which is Fisher's scoring for that loss.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::filter::Filter;
use super::terms::{PLAIN, PerTerm, Prior, TERMS, faded};
use crate::models::baseline::levels::START_PERIODS;
use crate::numeric::{MatRef, Matrix, linalg, stats};

/// At most about this many cases are kept, spread evenly over the periods and the series.
const MOST_CASES: usize = 8000;
const ROUNDS: usize = 3;
/// A prior's ridge is for this many periods. It grows as they are fewer, and with the root of the horizon, over
/// which the cases overlap.
const USUAL_PERIODS: f64 = 600.0;
/// An outcome counts for at most this many times its fit, so that one broken peg does not teach all the assets.
const LARGEST_OUTCOME: f64 = 100.0;
/// The learned weights are scaled to a sum within these. A window that happened to calm down, or to end in a
/// crash, says nothing of a trend in volatility.
const LEAST_TOTAL: f64 = 1.0;
const MOST_TOTAL: f64 = 1.2;
/// Beyond this horizon the highest sum falls towards the lowest, as one crash then lies in ever more of the cases.
const HORIZON_OF_MOST_TOTAL: f64 = 21.0;
/// The share that stays with the plain average, whatever is learned. It also keeps every variance positive.
const PLAIN_SHARE: f64 = 0.25;
const MOST_SWEEPS: usize = 5000;
const WEIGHT_TOLERANCE: f64 = 1e-9;

/// A series' terms before a period.
struct Case {
    period: usize,
    series: usize,
    terms: PerTerm,
}

/// A case with the mean square that followed.
pub struct Lesson<'a> {
    pub terms: &'a PerTerm,
    pub outcome: f64,
}

/// Which cases of a window are kept.
pub struct Sampling {
    /// The first period of each series that is its own, and not a stand-in.
    starts: Vec<usize>,
    /// The series, the calmest first, so that the order of a file's columns changes nothing.
    by_size: Vec<usize>,
    stride: usize,
    periods: usize,
}

impl Sampling {
    /// For these `returns`, a column for each series.
    pub fn new(returns: MatRef<f64>, starts: &[usize]) -> Self {
        let sizes: Vec<f64> = returns.col_iter().map(|column| column.squared_norm_l2()).collect();
        let cases: usize =
            starts.iter().map(|start| returns.nrows().saturating_sub(start + START_PERIODS)).sum();
        Self {
            starts: starts.to_vec(),
            by_size: stats::ascending(&sizes),
            stride: cases.div_ceil(MOST_CASES).max(1),
            periods: returns.nrows(),
        }
    }

    /// For one series with every period.
    pub fn of_one_series(periods: usize) -> Self {
        Self { starts: vec![0], by_size: vec![0], stride: 1, periods }
    }

    /// The series that are kept in a period. The first periods are left out, as the averages start from them.
    fn series_in(&self, period: usize) -> impl Iterator<Item = usize> {
        let in_turn = self.by_size.iter().copied().skip(period % self.stride).step_by(self.stride);
        in_turn.filter(move |&series| period >= self.starts[series] + START_PERIODS)
    }
}

/// What a window has to teach, and the weights learned from it so far.
pub struct Learner {
    prior: Prior,
    sampling: Sampling,
    cases: Vec<Case>,
    /// Every series' square in each period, period after period.
    squares: Vec<f64>,
    by_horizon: Mutex<BTreeMap<usize, PerTerm>>,
}

impl Learner {
    /// One that has seen nothing.
    pub fn new(prior: Prior, sampling: Sampling) -> Self {
        let squares = Vec::with_capacity(sampling.periods * sampling.starts.len());
        Self { prior, sampling, cases: Vec::new(), squares, by_horizon: Mutex::default() }
    }

    fn width(&self) -> usize {
        self.sampling.starts.len()
    }

    fn periods(&self) -> usize {
        self.squares.len() / self.width()
    }

    /// Takes in a period of the window: the `filter` as it stood before, and the `values` that came.
    pub fn record(&mut self, filter: &Filter, values: &[f64]) {
        let period = self.periods();
        for series in self.sampling.series_in(period) {
            self.cases.push(Case { period, series, terms: filter.terms(series) });
        }
        self.squares.extend(values.iter().map(|value| value * value));
    }

    /// The weights for a horizon. They are learned when first asked for, and then kept.
    pub fn weights(&self, horizon: usize) -> PerTerm {
        let known = || self.by_horizon.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(weights) = known().get(&horizon) {
            return *weights;
        }
        let weights = self.learn(horizon);
        known().insert(horizon, weights);
        weights
    }

    /// Takes these weights for a horizon in place of its own.
    #[cfg(test)]
    pub fn adopt(&mut self, horizon: usize, weights: PerTerm) {
        self.by_horizon.get_mut().unwrap().insert(horizon, weights);
    }

    /// The cases whose whole horizon lies within the window.
    fn lessons(&self, horizon: usize) -> Vec<Lesson<'_>> {
        let width = self.width();
        let periods = self.periods();
        let mut lessons = Vec::new();
        for case in self.cases.iter().take_while(|case| horizon <= periods - case.period) {
            let later = self.squares[case.period * width + case.series..].iter().step_by(width);
            lessons.push(Lesson { terms: &case.terms, outcome: stats::mean(later.take(horizon).copied()) });
        }
        lessons
    }

    fn learn(&self, horizon: usize) -> PerTerm {
        let lessons = self.lessons(horizon);
        let usable_periods =
            (self.periods() + 1).saturating_sub(START_PERIODS).saturating_sub(horizon).max(1);
        let prior = Prior {
            weights: faded(&self.prior.weights, horizon),
            ridge: self.prior.ridge * (horizon as f64).sqrt() * USUAL_PERIODS / usable_periods as f64,
        };
        let mut learned = prior.weights;
        for _ in 0..ROUNDS {
            learned = scoring_step(&lessons, &prior, &learned);
        }

        let total: f64 = learned.iter().sum();
        if total <= 0.0 {
            return prior.weights;
        }
        let room = (MOST_TOTAL - LEAST_TOTAL) * (HORIZON_OF_MOST_TOTAL / horizon as f64).min(1.0);
        let scale = (1.0 - PLAIN_SHARE) * total.clamp(LEAST_TOTAL, LEAST_TOTAL + room) / total;
        let plain = faded(&PLAIN, horizon);
        std::array::from_fn(|term| scale * learned[term] + PLAIN_SHARE * plain[term])
    }
}

/// The next weights after `last`.
pub fn scoring_step(lessons: &[Lesson], prior: &Prior, last: &PerTerm) -> PerTerm {
    let mut relative_terms = Vec::with_capacity(lessons.len() * TERMS);
    let mut relative_outcomes = Vec::with_capacity(lessons.len());
    for lesson in lessons {
        let fit = linalg::dot(lesson.terms, last);
        if fit.is_normal() {
            relative_terms.extend(lesson.terms.map(|term| term / fit));
            relative_outcomes.push((lesson.outcome / fit).min(LARGEST_OUTCOME));
        }
    }
    let count = relative_outcomes.len();
    if count == 0 {
        return *last;
    }
    let design = MatRef::from_row_major_slice(&relative_terms, count, TERMS);
    let mut gram = linalg::second_moment(design);
    let mut moments = linalg::apply(design.transpose(), &relative_outcomes);
    for (term, moment) in moments.iter_mut().enumerate() {
        gram[(term, term)] += prior.ridge;
        *moment = *moment / count as f64 + prior.ridge * prior.weights[term];
    }
    least_squares_above_zero(&gram, &moments, *last)
}

/// The w ≥ 0 with the least ½w′Gw − m′w, by coordinate descent from the `weights` given.
fn least_squares_above_zero(gram: &Matrix, moments: &[f64], mut weights: PerTerm) -> PerTerm {
    for _ in 0..MOST_SWEEPS {
        let mut largest_step: f64 = 0.0;
        for (term, moment) in moments.iter().enumerate() {
            let slope = linalg::dot(gram.col_as_slice(term), &weights) - moment;
            let moved = (weights[term] - slope / gram[(term, term)]).max(0.0);
            largest_step = largest_step.max((moved - weights[term]).abs());
            weights[term] = moved;
        }
        if largest_step < WEIGHT_TOLERANCE {
            break;
        }
    }
    weights
}
