//! What a backtest is asked to do.

use super::policy::Policy;
use super::record::Role;
use super::schedule::Schedule;
use crate::market::Market;
use crate::models::Spec;
use crate::models::mean::MeanModel;

/// Whether forecasts are judged, or only traded on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scoring {
    /// Every period has a forecast and a loss.
    EveryPeriod,
    /// A forecast is made only where there is a trade, which is far quicker.
    Off,
}

/// A portfolio to compare with, which forecasts nothing.
#[derive(Clone, Debug)]
pub enum Yardstick {
    /// This much in equal parts, at every rebalance.
    EqualWeight { budget: f64 },
    /// These weights, bought once and then left alone.
    Holdings(Vec<f64>),
    /// These weights at every rebalance, free of costs as an index is.
    Benchmark(Vec<f64>),
}

impl Yardstick {
    /// Its part in the league.
    pub fn role(&self) -> Role {
        match self {
            Self::EqualWeight { .. } => Role::EqualWeight,
            Self::Holdings(_) => Role::Holdings,
            Self::Benchmark(_) => Role::Benchmark,
        }
    }

    /// Its name in the league.
    pub fn name(&self) -> &'static str {
        match self {
            Self::EqualWeight { .. } => "equal weight",
            Self::Holdings(_) => "holdings, untouched",
            Self::Benchmark(_) => "benchmark",
        }
    }
}

/// Models and policies, to be run over a market's history.
pub struct Backtest<'a> {
    pub market: &'a Market,
    pub schedule: Schedule,
    pub models: &'a [Spec],
    /// Each model runs one portfolio for each; the first is the study's own. None without correlations.
    pub policies: &'a [Policy],
    /// They pay and earn as the first policy does.
    pub yardsticks: &'a [Yardstick],
    pub means: MeanModel,
    pub scoring: Scoring,
    /// What the progress calls it.
    pub stage: &'a str,
}
