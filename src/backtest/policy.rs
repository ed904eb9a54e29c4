//! How a backtest chooses weights from a forecast.

use super::account::{Decision, Financing};
use crate::error::{Result, contain};
use crate::market::Market;
use crate::numeric::{MatRef, Matrix, Progress};
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::{Answer, Derived, Effort, Mandate, Request, ReturnEstimates};
use crate::setting::LimitKind;

/// The gross exposures of the PT-POET paper's Figure 3.
pub const GROSS_EXPOSURES: [f64; 5] = [1.0, 1.5, 2.0, 2.5, 3.0];

/// Where each rebalance trades from.
#[derive(Clone, Debug)]
pub enum Start {
    /// From wherever the last portfolio has drifted to. The first is bought from cash.
    Drifted,
    /// From these weights every time, as if today's question had been asked on that date.
    Fixed { held: Option<Vec<f64>>, unmodelled: f64 },
}

/// A rule for choosing weights. Those that it states are by asset of the whole market.
#[derive(Clone, Debug)]
pub enum Policy {
    Optimise {
        mandate: Box<Mandate>,
        start: Start,
    },
    /// The same weights every time, to see how well their risk is forecast.
    Hold(Vec<f64>),
}

/// What is known on the date of a rebalance.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    pub estimates: ReturnEstimates<'a>,
    /// The places in the whole market of the assets that are forecast.
    pub assets: &'a [usize],
    /// Their returns so far, if the policy needs outcomes.
    pub history: Option<MatRef<'a, f64>>,
    /// The drifted weights, once anything has been bought.
    pub held: Option<&'a [f64]>,
    pub warm_start: Option<&'a [f64]>,
    pub progress: &'a Progress,
}

impl Occasion<'_> {
    fn among_assets(&self, weights: &[f64]) -> Vec<f64> {
        self.assets.iter().map(|&asset| weights[asset]).collect()
    }

    /// These weights, with their forecast variance.
    pub fn decision(&self, weights: Vec<f64>) -> Decision {
        Decision { variance: self.estimates.variance(&weights), weights, keeps_limits: true }
    }

    fn optimise(&self, mandate: &Mandate, held: Option<&[f64]>, unmodelled: f64) -> Result<Decision> {
        let mut mandate = mandate.clone().within(&self.estimates);
        if held.is_none() {
            mandate = mandate.without_trading_limits();
        }
        if !mandate.needs_means() {
            mandate.views.clear();
        }
        // A benchmark that only measures may have no asset yet, and must not stop the trading.
        if !mandate.reads_benchmark() {
            mandate.benchmark = None;
        }
        let derived = Derived::new(&mandate, &self.estimates)?.with_outcomes(
            &mandate,
            self.history,
            &self.estimates,
        )?;
        let request = Request {
            held,
            unmodelled,
            warm_start: self.warm_start,
            effort: Effort::Quick,
            ..Request::new(derived.over(self.estimates), &mandate, self.progress)
        };
        match request.solve()? {
            Answer::Found(allocation) => Ok(self.decision(allocation.weights)),
            Answer::Impossible(conflict) => match request.step_towards_limits()? {
                Some(weights) => Ok(Decision { keeps_limits: false, ..self.decision(weights) }),
                None => Err(conflict.into()),
            },
        }
    }
}

impl Policy {
    /// Follows a mandate from one rebalance to the next.
    pub fn following(mandate: Mandate) -> Self {
        Self::Optimise { mandate: Box::new(mandate), start: Start::Drifted }
    }

    /// Minimum variance with no limit but each of the [`GROSS_EXPOSURES`].
    pub fn gross_curve() -> [Self; GROSS_EXPOSURES.len()] {
        GROSS_EXPOSURES.map(|gross| {
            // At a gross exposure of one nothing can be short, and saying so is far quicker to solve.
            let mandate = Mandate { short: gross > 1.0, ..Mandate::default() };
            Self::following(mandate.with(LimitSetting::new(LimitKind::Gross, gross)))
        })
    }

    /// Its mandate, if it has one.
    pub fn mandate(&self) -> Option<&Mandate> {
        match self {
            Self::Optimise { mandate, .. } => Some(mandate),
            Self::Hold(_) => None,
        }
    }

    /// Whether each decision has to wait for the one before it.
    pub fn decides_in_turn(&self) -> bool {
        matches!(self, Self::Optimise { mandate, start: Start::Drifted } if mandate.looks_at_holdings())
    }

    /// What its account earns and pays in this market.
    pub fn financing(&self, market: &Market) -> Result<Financing> {
        let mandate = self.mandate().cloned().unwrap_or_default();
        let no_risk = Matrix::zeros(0, 0);
        let names = ReturnEstimates::new(&market.assets, &market.styles, &no_risk, market.periods_per_year);
        Ok(Financing {
            cost_rates: Request::new(names, &mandate, &Progress::default()).cost_rates()?,
            interest: mandate.risk_free / market.periods_per_year,
            borrow_fee: mandate.borrow_fee / market.periods_per_year,
        })
    }

    /// The weights to trade to.
    pub fn decide(&self, occasion: &Occasion) -> Result<Decision> {
        contain(|| match self {
            Self::Optimise { mandate, start: Start::Drifted } => {
                occasion.optimise(mandate, occasion.held, 0.0)
            }
            Self::Optimise { mandate, start: Start::Fixed { held, unmodelled } } => {
                let held = held.as_ref().map(|held| occasion.among_assets(held));
                occasion.optimise(mandate, held.as_deref(), *unmodelled)
            }
            Self::Hold(weights) => Ok(occasion.decision(occasion.among_assets(weights))),
        })
    }
}
