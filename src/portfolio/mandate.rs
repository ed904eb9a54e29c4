//! What the user wants of a portfolio. Rates here are yearly, as the user states them.

use std::ops::RangeInclusive;

use super::objective::Objective;
use crate::setting::LimitKind;

/// A share for the asset or group of this name.
#[derive(Clone, Debug, PartialEq)]
pub struct Named {
    pub name: String,
    pub share: f64,
}

/// One limit, as the user stated it.
#[derive(Clone, Debug, PartialEq)]
pub struct LimitSetting {
    pub kind: LimitKind,
    /// The asset, group or column that it is about; empty if it is about the whole portfolio.
    pub subject: String,
    pub value: f64,
    /// The top of a range that starts at `value`.
    pub up_to: Option<f64>,
}

impl LimitSetting {
    /// A limit on the whole portfolio.
    pub fn new(kind: LimitKind, value: f64) -> Self {
        Self { kind, subject: String::new(), value, up_to: None }
    }

    /// Whether both set the same thing, so that one replaces the other.
    pub fn is_about_the_same(&self, other: &Self) -> bool {
        self.kind == other.kind && self.subject == other.subject
    }
}

/// An opinion on the yearly return of an asset or a group, or on how far one beats another.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    /// `A`, or `A>B`. A group is held in equal parts.
    pub subject: String,
    pub yearly_return: f64,
    /// The share of the way from the prior to the view that a lone view moves its subject.
    pub confidence: f64,
}

/// What a portfolio is measured against.
#[derive(Clone, Debug, PartialEq)]
pub enum Benchmark {
    /// Equal weights in every asset.
    Equal,
    /// These weights, such as a fund's constituents; or all in one asset, such as an index.
    Weights(Vec<Named>),
}

/// Where the returns come from that tail and downside risk are measured on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OutcomeSource {
    /// Past returns, rescaled to the forecast covariance.
    #[default]
    Forecast,
    /// Past returns as they were.
    History,
}

/// A cap on how many assets are held or traded, and a floor under the size of each.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CountAndSize {
    pub most: Option<usize>,
    pub smallest: Option<f64>,
}

impl CountAndSize {
    /// Whether it rules anything out.
    pub fn is_set(self) -> bool {
        self.most.is_some() || self.smallest.is_some_and(|size| size > 0.0)
    }
}

/// An objective, its limits, and the user's own opinions.
#[derive(Clone, Debug, PartialEq)]
pub struct Mandate {
    pub objective: Objective,
    pub target_return: Option<f64>,
    pub target_volatility: Option<f64>,
    pub risk_aversion: f64,
    pub risk_free: f64,
    /// For risk parity: the shares of the risk that some assets or groups are to carry.
    pub risk_budgets: Vec<Named>,
    /// The share of outcomes that is not in the tail.
    pub confidence: f64,
    pub outcomes: OutcomeSource,
    pub benchmark: Option<Benchmark>,
    /// Whether expected returns start from those that the benchmark's weights imply.
    pub equilibrium_means: bool,
    pub views: Vec<View>,
    pub short: bool,
    pub limits: Vec<LimitSetting>,
    pub positions: CountAndSize,
    pub trades: CountAndSize,
    /// Per unit bought or sold.
    pub cost: f64,
    /// In place of `cost`, for some assets or groups.
    pub asset_costs: Vec<Named>,
    /// Per unit sold short.
    pub borrow_fee: f64,
}

impl Default for Mandate {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            target_return: None,
            target_volatility: None,
            risk_aversion: 5.0,
            risk_free: 0.0,
            risk_budgets: Vec::new(),
            confidence: 0.95,
            outcomes: OutcomeSource::default(),
            benchmark: None,
            equilibrium_means: false,
            views: Vec::new(),
            short: false,
            limits: Vec::new(),
            positions: CountAndSize::default(),
            trades: CountAndSize::default(),
            cost: 0.0,
            asset_costs: Vec::new(),
            borrow_fee: 0.0,
        }
    }
}

impl Mandate {
    /// Every name of an asset or group that it mentions.
    pub fn subjects(&self) -> impl Iterator<Item = &str> {
        let limits = self.limits.iter().map(|limit| &limit.subject);
        let views = self.views.iter().map(|view| &view.subject);
        let shares = self.risk_budgets.iter().chain(&self.asset_costs).map(|named| &named.name);
        limits.chain(views).chain(shares).map(String::as_str)
    }

    /// The limits of one kind.
    pub fn limits_of(&self, kind: LimitKind) -> impl Iterator<Item = &LimitSetting> {
        self.limits.iter().filter(move |limit| limit.kind == kind)
    }

    /// The value of a limit on the whole portfolio, if it is set.
    pub fn limit(&self, kind: LimitKind) -> Option<f64> {
        self.limits_of(kind).next().map(|limit| limit.value)
    }

    /// With this limit, in place of any that sets the same thing.
    pub fn with(mut self, limit: LimitSetting) -> Self {
        self.limits.retain(|other| !other.is_about_the_same(&limit));
        self.limits.push(limit);
        self
    }

    /// Without any limit of this kind.
    pub fn without(mut self, kind: LimitKind) -> Self {
        self.limits.retain(|limit| limit.kind != kind);
        self
    }

    /// What the weights may add up to.
    pub fn budget(&self) -> RangeInclusive<f64> {
        match self.limits_of(LimitKind::Budget).next() {
            Some(budget) => budget.value..=budget.up_to.unwrap_or(budget.value),
            None => 1.0..=1.0,
        }
    }

    /// Whether the share held in cash is left to the optimiser.
    pub fn has_budget_range(&self) -> bool {
        self.budget().start() < self.budget().end()
    }

    /// The budget that is nearest to fully invested.
    pub fn full_budget(&self) -> f64 {
        1.0_f64.clamp(*self.budget().start(), *self.budget().end())
    }

    /// Whether trading costs anything.
    pub fn has_costs(&self) -> bool {
        self.cost > 0.0 || !self.asset_costs.is_empty()
    }

    /// Whether it limits the number or the size of positions or trades, which takes a search.
    pub fn is_discrete(&self) -> bool {
        self.positions.is_set() || self.trades.is_set()
    }
}
