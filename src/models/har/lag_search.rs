//! The choice of a vector HAR's spans. Every candidate predicts the same rows, so that they compare.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::cascade::Cascade;
use super::series::Series;
use super::vector::{design, regress};
use crate::error::Result;
use crate::models::report::Search;
use crate::numeric::Progress;
use crate::numeric::progress::Candidate;
use crate::text::crossed;

/// With more combinations than this, the search moves one span at a time.
const MOST_TO_TRY_ALL: usize = 2000;

#[derive(Clone, Copy)]
pub enum Criterion {
    Bayes,
    Akaike,
    Error,
}

#[derive(Clone, Copy)]
pub struct LagSearch {
    /// The most spans; the criteria that charge for coefficients also try fewer.
    pub order: usize,
    pub longest: usize,
    pub criterion: Criterion,
}

impl LagSearch {
    fn score(&self, series: &Series, spans: &[usize], progress: &Progress) -> Result<Candidate> {
        let design = design(&Cascade(spans.to_vec()), series, self.longest);
        let residuals = regress(&design, series.targets(self.longest))?.residuals;
        let periods = residuals.nrows() as f64;
        let errors: Vec<f64> =
            residuals.col_iter().map(|errors| errors.squared_norm_l2() / periods).collect();
        let (loss, fit) = (errors.iter().sum(), errors.iter().map(|error| error.ln()).sum::<f64>());
        let size = (design.ncols() * series.assets()) as f64 / periods;
        let ranked_by = match self.criterion {
            Criterion::Bayes => None,
            Criterion::Akaike => Some(("AIC", fit + size * 2.0)),
            Criterion::Error => Some(("MSE", loss)),
        };
        let (options, bic) = (format!("lags={}", crossed(spans)), fit + size * periods.ln());
        let candidate = Candidate { options, orders: spans.to_vec(), bic, loss, ranked_by };
        progress.tried(&candidate);
        progress.advance(1).map(|()| candidate)
    }

    /// Every way to add one span.
    fn extended(&self, spans: &[usize]) -> Vec<Vec<usize>> {
        let with = |span: usize| {
            let mut more = [spans, &[span]].concat();
            more.sort_unstable();
            more
        };
        (2..=self.longest).filter(|span| !spans.contains(span)).map(with).collect()
    }

    pub fn run(&self, series: &Series, progress: &Progress) -> Result<Search> {
        let combinations = (1..self.order).fold(1, |count, k| count * (self.longest - k) / k);
        progress.stage("lag search", 0);
        let mut tried: BTreeMap<Vec<usize>, Candidate> = BTreeMap::new();
        let mut best_of = |mut batch: Vec<Vec<usize>>| -> Result<Vec<usize>> {
            batch.sort();
            batch.dedup();
            let fresh = batch
                .par_iter()
                .filter(|spans| !tried.contains_key(*spans))
                .map(|spans| self.score(series, spans, progress));
            let fresh: Vec<Candidate> = fresh.collect::<Result<_>>()?;
            tried.extend(fresh.into_iter().map(|candidate| (candidate.orders.clone(), candidate)));
            Ok(batch
                .into_iter()
                .min_by(|a, b| tried[a].score().total_cmp(&tried[b].score()))
                .unwrap_or_default())
        };
        let mut front = vec![vec![1]];
        for _ in 1..self.order {
            front = front.iter().flat_map(|spans| self.extended(spans)).collect();
            let mut best = best_of(front.clone())?;
            while combinations > MOST_TO_TRY_ALL && front != [best.clone()] {
                front = vec![best.clone()];
                best = best_of(
                    (1..best.len())
                        .flat_map(|k| self.extended(&[&best[..k], &best[k + 1..]].concat()))
                        .collect(),
                )?;
            }
        }
        let mut candidates: Vec<Candidate> = tried.into_values().collect();
        candidates.sort_by(|a, b| a.score().total_cmp(&b.score()));
        Ok(Search { subject: "lags", candidates })
    }
}
