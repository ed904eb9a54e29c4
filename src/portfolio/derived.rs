//! The estimates that a mandate adds to a forecast: the benchmark, the means after views, and the outcomes.

use super::estimates::ReturnEstimates;
use super::mandate::{Benchmark, Mandate, OutcomeSource};
use super::{outcomes, views};
use crate::error::{Result, refuse};
use crate::market::find_asset;
use crate::note::{Note, assumption, warning};
use crate::numeric::{MatRef, Matrix};
use crate::setting::Setting;
use crate::text::counted;

/// With fewer outcomes in the tail than this, the optimum mostly fits their luck.
const THIN_TAIL: f64 = 10.0;
const FEWEST_OUTCOMES: usize = 20;

/// What a mandate makes of a forecast.
#[derive(Default)]
pub struct Derived {
    benchmark: Option<Vec<f64>>,
    means: Option<Vec<f64>>,
    outcomes: Option<Matrix>,
    pub notes: Vec<Note>,
}

/// The benchmark's weights in these assets. Those of assets that are not there are spread over the rest.
fn benchmark_weights(benchmark: &Benchmark, assets: &[String]) -> Result<Vec<f64>> {
    let Benchmark::Weights(positions) = benchmark else {
        return Ok(vec![(assets.len() as f64).recip(); assets.len()]);
    };
    let mut weights = vec![0.0; assets.len()];
    for position in positions {
        if let Ok(asset) = find_asset(assets, &position.name) {
            weights[asset] += position.share;
        }
    }
    let covered: f64 = weights.iter().sum();
    if covered <= 0.0 {
        refuse!("none of the assets of the {} is in the data", Setting::Benchmark);
    }
    let whole: f64 = positions.iter().map(|position| position.share).sum();
    Ok(weights.iter().map(|weight| weight * whole / covered).collect())
}

/// The means at which the benchmark has the most utility: the risk-free rate plus the risk aversion times Σb.
fn equilibrium(mandate: &Mandate, estimates: &ReturnEstimates) -> Result<Vec<f64>> {
    let risk_free = mandate.risk_free / estimates.periods_per_year;
    let covariances = estimates.covariances_with(estimates.require_benchmark()?);
    Ok(covariances.iter().map(|covariance| risk_free + mandate.risk_aversion * covariance).collect())
}

impl Derived {
    /// The benchmark and the means. Views are weighed by the forecast as it is, whatever stress follows.
    pub fn new(mandate: &Mandate, forecast: &ReturnEstimates) -> Result<Self> {
        let mut derived = Self { means: forecast.means.map(<[f64]>::to_vec), ..Self::default() };
        if let Some(benchmark) = &mandate.benchmark {
            derived.benchmark = Some(benchmark_weights(benchmark, forecast.assets)?);
        }
        if mandate.equilibrium_means {
            derived.means = Some(equilibrium(mandate, &derived.over(*forecast))?);
        }
        if !mandate.views.is_empty() {
            let prior = derived.over(*forecast).require_means()?;
            derived.means = Some(views::blended(prior, &mandate.views, forecast)?);
        }
        Ok(derived)
    }

    /// With outcomes from these past returns, if the mandate needs any. Periods that lack an asset are left out.
    pub fn with_outcomes(
        mut self,
        mandate: &Mandate,
        history: Option<MatRef<f64>>,
        covariance: &Matrix,
    ) -> Result<Self> {
        if !mandate.needs_outcomes() {
            return Ok(self);
        }
        let Some(history) = history else { return Ok(self) };
        let rows: Vec<usize> = (0..history.nrows()).filter(|&row| history.row(row).is_all_finite()).collect();
        let periods = counted(rows.len(), "period");
        if rows.len() < FEWEST_OUTCOMES {
            refuse!(
                "tail and downside risk need {FEWEST_OUTCOMES} periods of every asset, and there are {}; use a longer history",
                rows.len()
            );
        }
        if (1.0 - mandate.confidence) * (rows.len() as f64) < THIN_TAIL {
            self.notes.push(warning!(
                "the tail of {periods} holds too few outcomes to choose weights by with any confidence"
            ));
        }
        let complete = Matrix::from_fn(rows.len(), history.ncols(), |row, asset| history[(rows[row], asset)]);
        self.outcomes = Some(match mandate.outcomes {
            OutcomeSource::History => complete,
            OutcomeSource::Forecast => {
                let reach = if outcomes::is_exact(rows.len(), history.ncols()) { "to" } else { "towards" };
                self.notes.push(assumption!(
                    "the outcomes are the returns of {periods}, rescaled {reach} the forecast covariance; {} takes them as they were",
                    Setting::Outcomes.set_to("history")
                ));
                outcomes::rescaled(complete.as_ref(), covariance)?
            }
        });
        Ok(self)
    }

    /// The forecast with these estimates added.
    pub fn over<'a>(&'a self, forecast: ReturnEstimates<'a>) -> ReturnEstimates<'a> {
        ReturnEstimates {
            means: self.means.as_deref(),
            outcomes: self.outcomes.as_ref(),
            benchmark: self.benchmark.as_deref(),
            ..forecast
        }
    }
}
