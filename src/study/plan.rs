//! A study's settings as the types that each stage takes.

use crate::backtest::Rebalancing;
use crate::error::{Result, refuse};
use crate::files::load::{Selection, Sources};
use crate::market::Period;
use crate::market::calendar::Span;
use crate::models::Spec;
use crate::models::mean::MeanModel;
use crate::portfolio::Mandate;
use crate::portfolio::orders::Lots;
use crate::setting::Setting;

/// Where expected returns come from.
#[derive(Clone, Debug)]
pub enum Means {
    Model(MeanModel),
    File(String),
    /// From the benchmark's weights, once the portfolio stage knows them.
    Equilibrium,
}

/// The first and the last period of a stretch of the past.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub first: Period,
    pub last: Period,
}

/// Every setting, read and checked. What was not given has its default.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The settings that the user gave.
    pub given: Vec<Setting>,
    pub sources: Sources,
    /// A ready covariance matrix, in place of data and a model.
    pub matrix: Option<String>,
    pub selection: Selection,
    pub model: Spec,
    pub as_of: Option<Period>,
    pub horizon: Span,
    pub means: Means,
    /// Without its benchmark, which may have to be read from a file.
    pub mandate: Mandate,
    pub benchmark: Option<String>,
    pub holdings: Option<String>,
    pub amount: Option<f64>,
    pub lots: Lots,
    pub volatility_stress: f64,
    pub correlation_stress: f64,
    pub replay: Option<Stretch>,
    /// Whether stated risk is corrected by how it fared on past dates.
    pub calibrate: bool,
    /// The models that a backtest runs beside the study's; by default some that suit the data.
    pub rivals: Option<Vec<Spec>>,
    pub window: Option<usize>,
    pub expanding: bool,
    pub refit: Option<usize>,
    /// By default, once a horizon.
    pub rebalance: Option<Rebalancing>,
    pub gross_curve: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            given: Vec::new(),
            sources: Sources::default(),
            matrix: None,
            selection: Selection::default(),
            model: Spec::named("auto"),
            as_of: None,
            horizon: Span::Periods(1),
            means: Means::Model(MeanModel::default()),
            mandate: Mandate::default(),
            benchmark: None,
            holdings: None,
            amount: None,
            lots: Lots::default(),
            volatility_stress: 1.0,
            correlation_stress: 0.0,
            replay: None,
            calibrate: true,
            rivals: None,
            window: None,
            expanding: false,
            refit: None,
            rebalance: None,
            gross_curve: false,
        }
    }
}

impl Plan {
    /// Whether risk is taken from worse times than the forecast's.
    pub fn is_stressed(&self) -> bool {
        self.replay.is_some() || self.volatility_stress != 1.0 || self.correlation_stress != 0.0
    }

    /// The horizon in periods of data with this frequency.
    pub fn horizon_at(&self, periods_per_year: f64) -> Result<usize> {
        match self.horizon.rounded(periods_per_year) {
            0 => refuse!(
                "a {} is shorter than one period of this data; choose a longer {}",
                self.horizon,
                Setting::Horizon
            ),
            periods => Ok(periods),
        }
    }

    /// The model of the means on past dates, where a file of today's says nothing.
    pub fn past_means(&self) -> MeanModel {
        match self.means {
            Means::Model(model) => model,
            Means::File(_) | Means::Equilibrium => MeanModel::default(),
        }
    }
}
