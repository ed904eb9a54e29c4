//! The estimates that a mandate adds to a forecast: the benchmark, the means after views, and the outcomes.

use super::estimates::ReturnEstimates;
use super::mandate::{Benchmark, Mandate, OutcomeSource};
use super::measures::TakenOn;
use super::{outcomes, views};
use crate::error::{Result, refuse};
use crate::market::find_asset;
use crate::models::History;
use crate::note::{Note, assumption, warning};
use crate::numeric::{MatRef, Matrix};
use crate::setting::Setting;
use crate::text::counted;

/// With fewer outcomes in the tail than this, the optimum mostly fits their luck.
const THIN_TAIL: f64 = 10.0;
/// The share of the outcomes that a downside measure without a tail looks at.
const BELOW_THE_MEAN: f64 = 0.5;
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

fn require_enough(periods: usize) -> Result<()> {
    if periods < FEWEST_OUTCOMES {
        refuse!(
            "tail and downside risk need {FEWEST_OUTCOMES} periods of every asset, and there are {periods}; use a longer history"
        );
    }
    Ok(())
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

    /// With outcomes from these past returns, if the mandate needs any. They are rescaled to the covariance of the
    /// `forecast`, unless they are wanted as they were.
    pub fn with_outcomes(
        mut self,
        mandate: &Mandate,
        history: Option<MatRef<f64>>,
        forecast: &ReturnEstimates,
    ) -> Result<Self> {
        let (true, Some(history)) = (mandate.needs_outcomes(), history) else { return Ok(self) };
        let outcomes = match mandate.outcomes {
            OutcomeSource::History => self.complete_rows(history)?,
            OutcomeSource::Forecast => self.rescaled(history, forecast)?,
        };
        let has_tail = mandate.measures().any(|measure| measure.taken_on == TakenOn::Tail);
        let share = if has_tail { 1.0 - mandate.confidence } else { BELOW_THE_MEAN };
        if share * (outcomes.nrows() as f64) < THIN_TAIL {
            self.notes.push(warning!(
                "the tail of {} holds too few outcomes to choose weights by with any confidence",
                counted(outcomes.nrows(), "period")
            ));
        }
        self.outcomes = Some(outcomes);
        Ok(self)
    }

    /// The periods that have every asset.
    fn complete_rows(&mut self, history: MatRef<f64>) -> Result<Matrix> {
        let rows: Vec<usize> = (0..history.nrows()).filter(|&row| history.row(row).is_all_finite()).collect();
        require_enough(rows.len())?;
        if rows.len() < history.nrows() {
            self.notes.push(assumption!(
                "the outcomes are the {} that every asset has, out of {}; {} uses them all",
                counted(rows.len(), "period"),
                history.nrows(),
                Setting::Outcomes.set_to("forecast")
            ));
        }
        Ok(Matrix::from_fn(rows.len(), history.ncols(), |row, asset| history[(rows[row], asset)]))
    }

    /// Every period, with a stand-in for an asset that was not yet listed.
    fn rescaled(&mut self, history: MatRef<f64>, forecast: &ReturnEstimates) -> Result<Matrix> {
        require_enough(history.nrows())?;
        let reach = if outcomes::is_exact(history.nrows(), history.ncols()) { "to" } else { "towards" };
        let stand_ins = if history.is_all_finite() { "" } else { " with stand-ins before a late listing," };
        self.notes.push(assumption!(
            "the outcomes are the returns of {},{stand_ins} rescaled {reach} the forecast covariance; {} takes them as they were",
            counted(history.nrows(), "period"),
            Setting::Outcomes.set_to("history")
        ));
        outcomes::rescaled(History::of(history, forecast.assets)?.returns(), forecast.covariance)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::styles::Styles;
    use crate::numeric::linalg;
    use crate::portfolio::Objective;
    use crate::simulate::testing::returns_market;

    #[test]
    fn a_late_listing_shortens_the_outcomes_only_if_they_are_wanted_as_they_were() {
        let market = returns_market(400, 5, 1);
        let mut history = market.whole().returns().unwrap().to_owned();
        let covariance = linalg::second_moment(history.as_ref());
        history.col_as_slice_mut(2)[..340].fill(f64::NAN);
        let styles = Styles::default();
        let forecast = ReturnEstimates::new(&market.assets, &styles, &covariance, 252.0);
        let [rescaled, as_they_were] = [OutcomeSource::Forecast, OutcomeSource::History].map(|outcomes| {
            let mandate = Mandate { objective: Objective::MinCvar, outcomes, ..Mandate::default() };
            Derived::default().with_outcomes(&mandate, Some(history.as_ref()), &forecast).unwrap()
        });
        let outcomes = rescaled.outcomes.unwrap();
        assert_eq!(outcomes.nrows(), 400);
        assert!(linalg::distance(&linalg::second_moment(outcomes.as_ref()), &covariance) < 1e-12);
        assert_eq!(as_they_were.outcomes.unwrap().nrows(), 60);
        assert!(as_they_were.notes[0].to_string().contains("60 periods that every asset has, out of 400"));
    }
}
