//! Limits as data: each has one number, one rule, and the knob by which the user turns it.

use crate::text::{counted, percent};

/// A limit holds if it is missed by no more than this: a hundredth of a basis point.
pub const TOLERANCE: f64 = 1e-6;

/// Something that the user can change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Knob {
    Budget,
    LongOnly,
    MinWeight,
    MaxWeight,
    Floor(String),
    Cap(String),
    Lock(String),
    GroupFloor(String),
    GroupCap(String),
    Gross,
    Turnover,
    TargetReturn,
    TargetVolatility,
    MaxHoldings,
    MinPosition,
    Objective,
}

impl Knob {
    /// Whether it holds single weights from below, so that a negative value means selling short.
    pub fn floors_a_weight(&self) -> bool {
        matches!(self, Self::LongOnly | Self::MinWeight | Self::Floor(_) | Self::Lock(_))
    }

    /// The name of its setting, and the asset or group that it is set for.
    pub fn setting(&self) -> (&'static str, Option<&str>) {
        match self {
            Self::Budget => ("budget", None),
            Self::LongOnly | Self::MinWeight => ("min-weight", None),
            Self::MaxWeight => ("max-weight", None),
            Self::Floor(name) => ("floor", Some(name)),
            Self::Cap(name) => ("cap", Some(name)),
            Self::Lock(name) => ("lock", Some(name)),
            Self::GroupFloor(name) => ("group-floor", Some(name)),
            Self::GroupCap(name) => ("group-cap", Some(name)),
            Self::Gross => ("gross", None),
            Self::Turnover => ("turnover", None),
            Self::TargetReturn => ("target-return", None),
            Self::TargetVolatility => ("target-volatility", None),
            Self::MaxHoldings => ("max-holdings", None),
            Self::MinPosition => ("min-position", None),
            Self::Objective => ("objective", None),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Rule {
    Budget,
    EachAtLeast(Vec<usize>),
    EachAtMost(Vec<usize>),
    Exactly(usize),
    SumAtLeast(Vec<usize>),
    SumAtMost(Vec<usize>),
    /// On Σ|w|.
    Gross,
    /// On Σ|w − held|.
    Turnover,
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub knob: Knob,
    pub value: f64,
    pub rule: Rule,
}

impl std::fmt::Display for Limit {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (&self.knob, self.knob.setting()) {
            (Knob::LongOnly, _) => out.write_str("long-only"),
            (Knob::MinPosition, _) => out.write_str("the limit on holdings"),
            (_, (setting, Some(subject))) => write!(out, "{setting} {subject}={}", percent(self.value)),
            (_, (setting, None)) => write!(out, "{setting} {}", percent(self.value)),
        }
    }
}

impl Limit {
    /// The limit in words, with the sum that a bound on many assets comes to.
    pub fn spelled_out(&self) -> String {
        match &self.rule {
            Rule::EachAtLeast(assets) | Rule::EachAtMost(assets) if assets.len() > 1 && self.value != 0.0 => {
                format!(
                    "{self} (on {}, which add up to {})",
                    counted(assets.len(), "asset"),
                    percent(self.value * assets.len() as f64)
                )
            }
            _ => self.to_string(),
        }
    }
}

/// The weights that a set of limits allows.
#[derive(Clone, Debug)]
pub struct Region {
    pub limits: Vec<Limit>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The weights held now; all cash if none are given.
    pub held: Vec<f64>,
}

impl Region {
    pub fn new(assets: usize, limits: Vec<Limit>, held: Option<&[f64]>) -> Self {
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; assets], vec![f64::INFINITY; assets]);
        for limit in &limits {
            let (floored, capped): (&[usize], &[usize]) = match &limit.rule {
                Rule::EachAtLeast(assets) => (assets, &[]),
                Rule::EachAtMost(assets) => (&[], assets),
                Rule::Exactly(asset) => (std::slice::from_ref(asset), std::slice::from_ref(asset)),
                _ => continue,
            };
            floored.iter().for_each(|&asset| lower[asset] = lower[asset].max(limit.value));
            capped.iter().for_each(|&asset| upper[asset] = upper[asset].min(limit.value));
        }
        Self { limits, lower, upper, held: held.map_or_else(|| vec![0.0; assets], <[f64]>::to_vec) }
    }

    pub fn assets(&self) -> usize {
        self.lower.len()
    }

    pub fn budget(&self) -> f64 {
        self.limits.iter().find(|limit| matches!(limit.rule, Rule::Budget)).map_or(1.0, |limit| limit.value)
    }

    pub fn turnover(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(&self.held).map(|(new, old)| (new - old).abs()).sum()
    }

    /// How far the weights are inside a limit; negative outside it.
    pub fn slack(&self, limit: &Limit, weights: &[f64]) -> f64 {
        let of =
            |assets: &[usize]| assets.iter().map(|&asset| weights[asset]).collect::<Vec<f64>>().into_iter();
        match &limit.rule {
            Rule::Budget => -(weights.iter().sum::<f64>() - limit.value).abs(),
            Rule::EachAtLeast(assets) => of(assets).fold(f64::INFINITY, f64::min) - limit.value,
            Rule::EachAtMost(assets) => limit.value - of(assets).fold(f64::NEG_INFINITY, f64::max),
            Rule::Exactly(asset) => -(weights[*asset] - limit.value).abs(),
            Rule::SumAtLeast(assets) => of(assets).sum::<f64>() - limit.value,
            Rule::SumAtMost(assets) => limit.value - of(assets).sum::<f64>(),
            Rule::Gross => limit.value - weights.iter().map(|weight| weight.abs()).sum::<f64>(),
            Rule::Turnover => limit.value - self.turnover(weights),
        }
    }

    pub fn broken(&self, weights: &[f64]) -> Option<&Limit> {
        self.limits.iter().find(|limit| self.slack(limit, weights) < -TOLERANCE)
    }

    /// The limits that the weights press against, other than the budget.
    pub fn binding(&self, weights: &[f64]) -> Vec<usize> {
        let presses = |limit: &Limit| {
            !matches!(limit.rule, Rule::Budget) && self.slack(limit, weights) < 10.0 * TOLERANCE
        };
        (0..self.limits.len()).filter(|&place| presses(&self.limits[place])).collect()
    }
}
