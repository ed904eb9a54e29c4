//! The portfolio stage: the beliefs after views and stresses, the weights, and the trades to reach them.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Plan;
use super::pipeline::AssetForecast;
use crate::error::{Result, refuse, refused};
use crate::files::labelled::Labelled;
use crate::market::{Period, find_asset};
use crate::models::Forecast;
use crate::note::Note;
use crate::numeric::shrink::Shrinkage;
use crate::numeric::{Matrix, Progress, linalg, stats};
use crate::portfolio::frontier::{self, FrontierPoint};
use crate::portfolio::limits::Knob;
use crate::portfolio::risk::{Breakdown, drawdowns};
use crate::portfolio::trades::{Book, TradeList};
use crate::portfolio::{Allocation, Conflict, Request, ReturnEstimates, what_if};

const SHORTEST_REPLAY: usize = 5;

/// A forecast with the study's what-ifs applied.
pub struct WhatIf {
    pub forecast: Arc<AssetForecast>,
    pub plan: Plan,
    pub book: Book,
    means: Option<Vec<f64>>,
    stressed: Option<Matrix>,
    /// The returns of the period replayed.
    replayed: Option<Matrix>,
    replay_note: Option<String>,
}

/// The returns of a span on which every asset has them; with a note if that is not the whole span.
fn replayed_returns(
    forecast: &AssetForecast,
    (first, last): (Period, Period),
) -> Result<(Matrix, Option<String>)> {
    let no_history = || refused!("a replay needs the history of returns, which a ready matrix lacks");
    let market = forecast.fit.as_ref().ok_or_else(no_history)?.whole.uncut();
    let assets: Vec<usize> =
        forecast.assets.iter().map(|name| find_asset(&market.assets, name)).collect::<Result<_>>()?;
    let (periods, returns) = (&market.periods, market.whole().returns()?);
    let complete: Vec<usize> =
        (0..periods.len()).filter(|&row| assets.iter().all(|&asset| market.observed(row, asset))).collect();
    let span = |rows: &[usize]| match (rows.first(), rows.last()) {
        (Some(&start), Some(&end)) => format!("from {} to {}", periods[start], periods[end]),
        _ => "on no date".into(),
    };
    let wanted = |period: &Period| (first..=last).contains(period);
    let rows: Vec<usize> = complete.iter().copied().filter(|&row| wanted(&periods[row])).collect();
    if rows.len() < SHORTEST_REPLAY {
        refuse!(
            "--replay needs {SHORTEST_REPLAY} periods and has {}; every asset has data {}",
            rows.len(),
            span(&complete)
        );
    }
    let clipped = rows.len() < periods.iter().filter(|period| wanted(period)).count()
        || first < periods[0]
        || last > periods[periods.len() - 1];
    let note = clipped.then(|| {
        format!(
            "the replay covers only the {} periods {}, on which every asset has data",
            rows.len(),
            span(&rows)
        )
    });
    Ok((Matrix::from_fn(rows.len(), assets.len(), |t, k| returns[(rows[t], assets[k])]), note))
}

impl WhatIf {
    pub fn new(forecast: Arc<AssetForecast>, plan: Plan) -> Result<Self> {
        let calm = forecast.estimates()?;
        let unheld = || {
            Ok(Book {
                weights: vec![0.0; forecast.assets.len()],
                prices: forecast.prices.clone(),
                ..Book::default()
            })
        };
        let mut book = plan.holdings.as_ref().map_or_else(unheld, |path| {
            Labelled::read(Path::new(path))?.book(&forecast.assets, forecast.prices.clone())
        })?;
        if let Some(amount) = plan.amount {
            // With holdings in money, whatever the amount adds or takes is cash.
            let scale = book.amount.replace(amount).map_or(1.0, |held| held / amount);
            book.weights.iter_mut().for_each(|weight| *weight *= scale);
        }
        let (replayed, replay_note) =
            plan.replay.map(|span| replayed_returns(&forecast, span)).transpose()?.unzip();
        let past = |returns: &Matrix| {
            // Shrinking the correlations alone leaves each asset the volatility that it really had.
            let variances: Vec<f64> =
                returns.col_iter().map(|values| values.squared_norm_l2() / returns.nrows() as f64).collect();
            let standard = Matrix::from_fn(returns.nrows(), returns.ncols(), |t, i| {
                if variances[i] > 0.0 { returns[(t, i)] / variances[i].sqrt() } else { 0.0 }
            });
            let matrix = crate::numeric::symmetric::with_variances(
                &Shrinkage::Linear.estimate(standard.as_ref(), returns.nrows())?,
                &variances,
            );
            Forecast::new(matrix.into(), &forecast.assets)?.covariance().cloned()
        };
        let base = replayed.as_ref().map(past).transpose()?;
        let is_stressed = base.is_some() || plan.volatility_stress != 1.0 || plan.correlation_stress != 0.0;
        let stressed = is_stressed.then(|| {
            what_if::stressed(
                base.as_ref().unwrap_or(calm.covariance),
                plan.volatility_stress,
                plan.correlation_stress,
            )
        });
        let means = what_if::apply_views(&calm, &plan.mandate.views)?;
        Ok(Self { forecast, plan, book, means, stressed, replayed, replay_note: replay_note.flatten() })
    }

    pub fn beliefs(&self) -> Result<ReturnEstimates<'_>> {
        let calm = self.forecast.estimates()?;
        Ok(ReturnEstimates {
            covariance: self.stressed.as_ref().unwrap_or(calm.covariance),
            means: self.means.as_deref(),
            ..calm
        })
    }

    fn request<'a>(&'a self, seed: Option<&'a [f64]>, progress: &'a Progress) -> Result<Request<'a>> {
        let held = self.plan.holdings.as_ref().map(|_| &self.book.weights[..]);
        Ok(Request { beliefs: self.beliefs()?, mandate: &self.plan.mandate, held, seed, progress })
    }

    pub fn frontier(&self, points: usize, progress: &Progress) -> Result<Vec<FrontierPoint>> {
        Ok(frontier::trace(&self.request(None, progress)?, points)??)
    }

    fn under_stress(&self, name: &'static str, weights: &[f64]) -> Result<StressRow> {
        let path = self.replayed.as_ref().map(|returns| linalg::apply(returns.as_ref(), weights));
        Ok(StressRow {
            name,
            calm_variance: self.forecast.estimates()?.variance(weights),
            stressed_variance: self.beliefs()?.variance(weights),
            replayed_return: path
                .as_ref()
                .map_or(f64::NAN, |path| path.iter().map(|earned| 1.0 + earned).product::<f64>() - 1.0),
            replayed_drawdown: path.map_or(f64::NAN, |path| stats::extent(drawdowns(path)).1),
        })
    }

    /// The current holdings, the weights chosen without the stress, and those chosen with it.
    fn stress_rows(&self, request: Request, weights: &[f64]) -> Result<Vec<StressRow>> {
        if self.stressed.is_none() {
            return Ok(Vec::new());
        }
        let calm = Request {
            beliefs: ReturnEstimates { covariance: self.forecast.risk.covariance()?, ..request.beliefs },
            seed: Some(weights),
            ..request
        }
        .solve()?;
        let rows = [
            ("holdings", request.held),
            ("unstressed", calm.as_ref().ok().map(|calm| &calm.weights[..])),
            ("re-optimised", Some(weights)),
        ];
        rows.into_iter().filter_map(|(name, weights)| Some(self.under_stress(name, weights?))).collect()
    }
}

/// How one set of weights fares under the stress. A replay rebalances to them every period.
#[derive(Clone, Debug)]
pub struct StressRow {
    pub name: &'static str,
    pub calm_variance: f64,
    pub stressed_variance: f64,
    pub replayed_return: f64,
    pub replayed_drawdown: f64,
}

/// How the search for a portfolio ended.
#[derive(Clone)]
pub enum Solved {
    Feasible(Arc<Solution>),
    Infeasible(Conflict),
}

impl Solved {
    /// The solution; or the conflict as an error.
    pub fn feasible(self) -> Result<Arc<Solution>> {
        match self {
            Self::Feasible(solution) => Ok(solution),
            Self::Infeasible(conflict) => Err(conflict.into()),
        }
    }
}

pub struct Solution {
    pub what_if: WhatIf,
    pub allocation: Allocation,
    pub breakdown: Breakdown,
    pub trades: TradeList,
    pub stress: Vec<StressRow>,
    pub elapsed: Duration,
}

/// A binding limit, and the yearly volatility that it adds; NaN where that is not known.
pub type LimitCost = (String, f64);

impl Solution {
    pub fn is_stressed(&self) -> bool {
        !self.stress.is_empty()
    }

    pub fn find(
        forecast: Arc<AssetForecast>,
        plan: Plan,
        seed: Option<&[f64]>,
        progress: &Progress,
    ) -> Result<Solved> {
        let started = Instant::now();
        progress.stage("portfolio", 0);
        let what_if = WhatIf::new(forecast, plan)?;
        let request = what_if.request(seed, progress)?;
        let mut allocation = match request.solve()? {
            Ok(allocation) => allocation,
            Err(conflict) => return Ok(Solved::Infeasible(conflict)),
        };
        let trades = what_if.book.trade_to(&allocation.weights, what_if.plan.mandate.cost);
        if what_if.book.amount.is_some() && trades.orders.is_none() {
            allocation.notes.push(
                "orders in shares need prices; use price data, or a price column in the holdings".into(),
            );
        }
        let (breakdown, stress) = (
            Breakdown::of(&allocation.weights, &request.beliefs),
            what_if.stress_rows(request, &allocation.weights)?,
        );
        Ok(Solved::Feasible(Arc::new(Self {
            what_if,
            allocation,
            breakdown,
            trades,
            stress,
            elapsed: started.elapsed(),
        })))
    }

    /// Lifting long-only means solving the whole dense problem, so it is priced only `thoroughly`.
    pub fn limit_costs(&self, thoroughly: bool, progress: &Progress) -> Result<Vec<LimitCost>> {
        let request = self.what_if.request(None, progress)?;
        let cost = |&place: &usize| {
            let limit = &self.allocation.limits[place];
            let priced = thoroughly || limit.knob != Knob::LongOnly || self.allocation.weights.len() <= 100;
            Ok((
                limit.to_string(),
                if priced { request.cost_of(&self.allocation, place)?.unwrap_or(f64::NAN) } else { f64::NAN },
            ))
        };
        self.allocation.binding.iter().map(cost).collect()
    }

    pub fn notes(&self) -> Vec<Note> {
        let WhatIf { replay_note, forecast, .. } = &self.what_if;
        let stressed =
            self.is_stressed().then(|| "these weights are re-optimised under the stress".to_string());
        stressed
            .iter()
            .chain(replay_note)
            .chain(&self.allocation.notes)
            .cloned()
            .map(Note::from)
            .chain(forecast.notes.clone())
            .collect()
    }
}
