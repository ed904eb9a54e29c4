//! The choice of a vector HAR's spans. Every candidate predicts the same rows, so that they compare.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::design::{design, regress};
use crate::error::Result;
use crate::models::har::cascade::Cascade;
use crate::models::har::series::Series;
use crate::models::report::Search;
use crate::numeric::Progress;
use crate::numeric::progress::{Candidate, Score};
use crate::text::crossed;

/// With more combinations than this, the search moves one span at a time.
const MOST_TO_TRY_ALL: usize = 2000;

/// What the search minimises, summed over the equations.
#[derive(Clone, Copy)]
pub enum Criterion {
    Bayes,
    Akaike,
    /// The mean squared error, as in the paper's application.
    SquaredError,
}

impl Criterion {
    /// The values of the option `criterion`.
    pub const NAMES: [(&str, Self); 3] =
        [("bic", Self::Bayes), ("aic", Self::Akaike), ("mse", Self::SquaredError)];
}

/// A search over cascades that begin with a span of one period.
#[derive(Clone, Copy)]
pub struct LagSearch {
    /// The most spans; fewer are tried too.
    pub order: usize,
    /// The longest span to try.
    pub longest: usize,
    pub criterion: Criterion,
}

type Spans = Vec<usize>;

/// The cascades that have been scored so far.
struct Scoreboard<'a> {
    search: &'a LagSearch,
    series: &'a Series,
    progress: &'a Progress,
    tried: BTreeMap<Spans, Candidate>,
}

impl Scoreboard<'_> {
    fn score(&self, spans: &[usize]) -> Result<Candidate> {
        let design = design(&Cascade::new(spans), self.series, self.search.longest);
        let residuals = regress(&design, self.series)?.residuals;
        let periods = residuals.nrows() as f64;
        let errors: Vec<f64> =
            residuals.col_iter().map(|errors| errors.squared_norm_l2() / periods).collect();
        let loss = errors.iter().sum();
        let misfit: f64 = errors.iter().map(|error| error.ln()).sum();
        let coefficients_per_period = (design.ncols() * self.series.assets()) as f64 / periods;
        let candidate = Candidate {
            options: format!("lags={}", crossed(spans)),
            orders: spans.to_vec(),
            bic: misfit + coefficients_per_period * periods.ln(),
            loss,
            ranked_by: match self.search.criterion {
                Criterion::Bayes => None,
                Criterion::Akaike => {
                    Some(Score { criterion: "AIC", value: misfit + coefficients_per_period * 2.0 })
                }
                Criterion::SquaredError => Some(Score { criterion: "MSE", value: loss }),
            },
        };
        self.progress.tried(&candidate);
        self.progress.advance(1)?;
        Ok(candidate)
    }

    /// Scores those of `batch` that are new, and returns the best of it.
    fn best_of(&mut self, mut batch: Vec<Spans>) -> Result<Spans> {
        batch.sort();
        batch.dedup();
        let fresh = batch.par_iter().filter(|spans| !self.tried.contains_key(*spans));
        let scored: Vec<Candidate> = fresh.map(|spans| self.score(spans)).collect::<Result<_>>()?;
        for candidate in scored {
            self.tried.insert(candidate.orders.clone(), candidate);
        }
        let best = batch.into_iter().min_by(|a, b| self.tried[a].score().total_cmp(&self.tried[b].score()));
        Ok(best.unwrap_or_default())
    }

    /// Moves one span at a time for as long as that improves the score.
    fn refined(&mut self, mut spans: Spans) -> Result<Spans> {
        loop {
            let best = self.best_of(self.search.with_one_moved(&spans))?;
            if best == spans {
                return Ok(best);
            }
            spans = best;
        }
    }
}

impl LagSearch {
    /// Every way to add one span.
    fn with_one_more(&self, spans: &[usize]) -> Vec<Spans> {
        let mut all = Vec::new();
        for span in 2..=self.longest {
            if let Err(place) = spans.binary_search(&span) {
                let mut longer = spans.to_vec();
                longer.insert(place, span);
                all.push(longer);
            }
        }
        all
    }

    /// Every way to change one span but the first, which includes leaving it as it is.
    fn with_one_moved(&self, spans: &[usize]) -> Vec<Spans> {
        let mut all = Vec::new();
        for place in 1..spans.len() {
            let mut others = spans.to_vec();
            others.remove(place);
            all.extend(self.with_one_more(&others));
        }
        all
    }

    /// Scores the cascades of two spans, then of three, up to the order.
    pub fn run(&self, series: &Series, progress: &Progress) -> Result<Search> {
        // The ways to choose order − 1 spans among the longest − 1 that are free.
        let combinations = (1..self.order).fold(1, |count, k| count * (self.longest - k) / k);
        progress.stage("lag search", 0);
        let mut scoreboard = Scoreboard { search: self, series, progress, tried: BTreeMap::new() };
        let mut front = vec![vec![1]];
        for _ in 1..self.order {
            front = front.iter().flat_map(|spans| self.with_one_more(spans)).collect();
            let best = scoreboard.best_of(front.clone())?;
            if combinations > MOST_TO_TRY_ALL {
                front = vec![scoreboard.refined(best)?];
            }
        }
        let mut candidates: Vec<Candidate> = scoreboard.tried.into_values().collect();
        candidates.sort_by(|a, b| a.score().total_cmp(&b.score()));
        Ok(Search { subject: "lags", candidates })
    }
}
