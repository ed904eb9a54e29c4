//! A forecast with the study's what-ifs applied: its holdings, benchmark, views and stresses.

use std::sync::Arc;

use super::book;
use super::forecast::AssetForecast;
use super::needs::{Situation, Task};
use super::plan::Plan;
use super::replay::{self, Replay};
use crate::error::{Result, refuse};
use crate::files::assets::Holdings;
use crate::models::Forecast;
use crate::note::{Note, gravest_first, warning};
use crate::numeric::{Matrix, Progress, linalg, stats};
use crate::portfolio::frontier::{self, FrontierPoint};
use crate::portfolio::mandate::OutcomeSource;
use crate::portfolio::risk::drawdowns;
use crate::portfolio::trade_curve::{self, TradePoint, TradingCap};
use crate::portfolio::{Answer, Derived, Mandate, Request, ReturnEstimates, stress};
use crate::setting::Setting;

/// All that a portfolio is chosen from.
pub struct WhatIf {
    pub forecast: Arc<AssetForecast>,
    pub plan: Plan,
    /// The plan's, with its benchmark.
    pub mandate: Mandate,
    pub holdings: Holdings,
    derived: Derived,
    stressed: Option<Matrix>,
    replayed: Option<Replay>,
    notes: Vec<Note>,
}

/// How one set of weights fares under the stress. A replay rebalances to them every period.
#[derive(Clone, Debug)]
pub struct StressRow {
    pub name: &'static str,
    pub calm_variance: f64,
    pub stressed_variance: f64,
    /// NaN without a replay.
    pub replayed_return: f64,
    pub replayed_drawdown: f64,
    /// Whether weights that were chosen without the stress miss a limit under it.
    pub breaks_limits: bool,
}

fn stressed_covariance(forecast: &AssetForecast, plan: &Plan, replayed: Option<&Replay>) -> Result<Matrix> {
    let past = replayed
        .map(|replay| Forecast::new(stress::replayed(&replay.surprises)?.into(), &forecast.assets))
        .transpose()?;
    let base = past.as_ref().unwrap_or(&forecast.risk).covariance()?;
    Ok(stress::stressed(base, plan.volatility_stress, plan.correlation_stress))
}

/// A limit on an asset that is in the file but not in use would otherwise read as a misspelling.
fn refuse_assets_left_out(mandate: &Mandate, forecast: &AssetForecast, calm: &ReturnEstimates) -> Result<()> {
    let Some(fit) = &forecast.fit else { return Ok(()) };
    for name in mandate.subjects().filter(|name| calm.members(name).is_err()) {
        let report = fit.dataset.reports.iter().find(|report| report.name.eq_ignore_ascii_case(name));
        if let Some(absence) = report.and_then(|report| report.omitted) {
            let reason = absence.name();
            refuse!("{name} is in the data, but was left out ({reason}); drop the setting that names it");
        }
    }
    Ok(())
}

impl WhatIf {
    /// Reads the holdings and the benchmark, and applies the views and stresses.
    pub fn new(forecast: Arc<AssetForecast>, plan: Plan) -> Result<Self> {
        let calm = forecast.estimates()?;
        let mut notes = Vec::new();
        let mandate = book::mandate(&plan, &forecast.assets, &mut notes)?;
        refuse_assets_left_out(&mandate, &forecast, &calm)?;
        let holdings = book::holdings(&plan, &forecast.assets, forecast.prices.clone())?;
        let replayed = plan.replay.map(|stretch| replay::of(&forecast, stretch, &mut notes)).transpose()?;
        let stressed = if plan.is_stressed() {
            Some(stressed_covariance(&forecast, &plan, replayed.as_ref())?)
        } else {
            None
        };
        let mut history = forecast.history();
        if mandate.needs_outcomes() && mandate.outcomes == OutcomeSource::History {
            history = replayed.as_ref().map(|replay| replay.returns.as_ref()).or(history);
            if plan.volatility_stress != 1.0 || plan.correlation_stress != 0.0 {
                notes.push(warning!(
                    "the stress has no effect on past returns as they were; use {}",
                    Setting::Outcomes.set_to("forecast")
                ));
            }
        }
        let derived = Derived::new(&mandate, &calm)?.with_outcomes(
            &mandate,
            history,
            &ReturnEstimates { covariance: stressed.as_ref().unwrap_or(calm.covariance), ..calm },
        )?;
        Ok(Self { forecast, plan, mandate, holdings, derived, stressed, replayed, notes })
    }

    /// The weights held now, if holdings were given.
    pub fn held(&self) -> Option<&[f64]> {
        self.plan.holdings.as_ref().map(|_| &self.holdings.book.weights[..])
    }

    /// The estimates after the views, under the stress if there is one.
    pub fn estimates(&self) -> Result<ReturnEstimates<'_>> {
        let calm = self.derived.over(self.forecast.estimates()?);
        Ok(ReturnEstimates { covariance: self.stressed.as_ref().unwrap_or(calm.covariance), ..calm })
    }

    /// What the optimiser is asked.
    pub fn request<'a>(&'a self, progress: &'a Progress) -> Result<Request<'a>> {
        let request = Request::new(self.estimates()?, &self.mandate, progress);
        Ok(Request { held: self.held(), unmodelled: self.holdings.unmodelled_share(), ..request })
    }

    /// Everything to know of the forecast and the what-ifs, when they are used for this task.
    pub fn notes(&self, task: Task) -> Vec<Note> {
        let idle = Situation { plan: &self.plan, task, market: self.forecast.market() }.idle_settings();
        let all = [&idle, &self.holdings.notes, &self.notes, &self.derived.notes, &self.forecast.notes];
        gravest_first(all.into_iter().flatten().cloned())
    }

    /// The least risk at each of this many expected returns.
    pub fn frontier(&self, points: usize, progress: &Progress) -> Result<Vec<FrontierPoint>> {
        frontier::trace(&self.request(progress)?, points)
    }

    /// The risk reached from the holdings as a cap on trading rises.
    pub fn trade_curve(
        &self,
        cap: TradingCap,
        points: usize,
        progress: &Progress,
    ) -> Result<Vec<TradePoint>> {
        trade_curve::trace(&self.request(progress)?, cap, points)
    }

    fn under_stress(&self, name: &'static str, weights: &[f64]) -> Result<StressRow> {
        let mut row = StressRow {
            name,
            calm_variance: self.forecast.estimates()?.variance(weights),
            stressed_variance: self.estimates()?.variance(weights),
            replayed_return: f64::NAN,
            replayed_drawdown: f64::NAN,
            breaks_limits: false,
        };
        if let Some(Replay { returns, .. }) = &self.replayed {
            let path = linalg::apply(returns.as_ref(), weights);
            row.replayed_return = path.iter().map(|earned| 1.0 + earned).product::<f64>() - 1.0;
            row.replayed_drawdown = stats::extent(drawdowns(path)).1;
        }
        Ok(row)
    }

    /// The current holdings, the weights chosen without the stress, and those chosen with it. None without a stress.
    pub(super) fn stress_rows(&self, request: &Request, weights: &[f64]) -> Result<Vec<StressRow>> {
        let mut rows = Vec::new();
        if self.stressed.is_none() {
            return Ok(rows);
        }
        if let Some(held) = self.held() {
            rows.push(self.under_stress("holdings", held)?);
        }
        let calm = self.forecast.estimates()?;
        let history = self.forecast.history();
        let derived = Derived::new(&self.mandate, &calm)?.with_outcomes(&self.mandate, history, &calm)?;
        let unstressed = Request { estimates: derived.over(calm), warm_start: Some(weights), ..*request };
        if let Answer::Found(allocation) = unstressed.solve()? {
            let breaks_limits = !allocation.holds_under(request)?;
            rows.push(StressRow { breaks_limits, ..self.under_stress("unstressed", &allocation.weights)? });
        }
        rows.push(self.under_stress("re-optimised", weights)?);
        Ok(rows)
    }
}
