//! A study's settings as the types that each stage takes.

use crate::files::load::{Selection, Sources};
use crate::market::Period;
use crate::models::Spec;
use crate::models::mean::MeanModel;
use crate::portfolio::Mandate;

#[derive(Clone, Debug)]
pub enum Means {
    Model(MeanModel),
    File(String),
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub sources: Sources,
    /// A ready covariance matrix, in place of data and a model.
    pub matrix: Option<String>,
    pub selection: Selection,
    pub model: Spec,
    pub as_of: Option<Period>,
    pub horizon: usize,
    pub means: Means,
    pub mandate: Mandate,
    pub holdings: Option<String>,
    pub amount: Option<f64>,
    pub volatility_stress: f64,
    pub correlation_stress: f64,
    pub replay: Option<(Period, Period)>,
    /// The models that a backtest runs beside the study's; by default some that suit the data.
    pub rivals: Option<Vec<Spec>>,
    pub window: Option<usize>,
    pub expanding: bool,
    pub refit: Option<usize>,
    pub rebalance: usize,
    pub gross_curve: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            sources: Sources::default(),
            matrix: None,
            selection: Selection::default(),
            model: Spec::named("auto"),
            as_of: None,
            horizon: 1,
            means: Means::Model(MeanModel::default()),
            mandate: Mandate::default(),
            holdings: None,
            amount: None,
            volatility_stress: 1.0,
            correlation_stress: 0.0,
            replay: None,
            rivals: None,
            window: None,
            expanding: false,
            refit: None,
            rebalance: 1,
            gross_curve: false,
        }
    }
}
