//! The weights that a mandate's limits allow.

use super::limits::{Limit, Side, weighted_sum};
use super::mandate::LimitSetting;
use super::program::{Expression, Program};
use super::request::Request;
use crate::error::{Result, refuse};
use crate::setting::{LimitKind, Setting};

/// A limit holds if it is missed by no more than this: a hundredth of a basis point.
pub const TOLERANCE: f64 = 1e-6;

/// Limits in force, with the bounds on single weights gathered from them.
#[derive(Clone)]
pub struct FeasibleSet {
    pub limits: Vec<Limit>,
    /// By asset. A search over holdings narrows these further than the limits do.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The limits that say more than the bounds.
    joint: Vec<Limit>,
}

/// The mandate's limits, with a budget of 100% and a floor of zero where it says nothing else.
fn limits_in_force(request: &Request) -> Result<Vec<Limit>> {
    let mandate = request.mandate;
    let mut settings = mandate.limits.clone();
    if mandate.limit(LimitKind::Budget).is_none() {
        settings.push(LimitSetting::new(LimitKind::Budget, 1.0));
    }
    let is_long_only = !mandate.short && mandate.limit(LimitKind::MinWeight).is_none();
    if is_long_only {
        settings.push(LimitSetting::new(LimitKind::MinWeight, 0.0));
    }
    settings.sort_by_key(|setting| setting.kind);
    let mut limits = Vec::new();
    for setting in &settings {
        for mut limit in (setting.kind.definition().expand)(setting, request)? {
            limit.is_long_only = is_long_only && setting.kind == LimitKind::MinWeight;
            if !mandate.short && limit.sells_short_at(limit.value) {
                refuse!("{limit} means selling short; add {}", Setting::Short);
            }
            limits.push(limit);
        }
    }
    Ok(limits)
}

impl FeasibleSet {
    /// What the request's mandate allows.
    pub fn of(request: &Request) -> Result<Self> {
        Ok(Self::new(limits_in_force(request)?, request.size()))
    }

    /// What these limits allow.
    pub fn new(limits: Vec<Limit>, assets: usize) -> Self {
        let mut lower = vec![f64::NEG_INFINITY; assets];
        let mut upper = vec![f64::INFINITY; assets];
        let mut joint = Vec::new();
        for limit in &limits {
            let Some(all_bounds) = limit.rule.bounds(limit.side, limit.value) else {
                joint.push(limit.clone());
                continue;
            };
            for bounds in all_bounds {
                lower[bounds.asset] = lower[bounds.asset].max(bounds.lower);
                upper[bounds.asset] = upper[bounds.asset].min(bounds.upper);
            }
        }
        Self { limits, lower, upper, joint }
    }

    /// Without some of its limits.
    pub fn without(mut self, is_dropped: impl Fn(&Limit) -> bool) -> Self {
        self.limits.retain(|limit| !is_dropped(limit));
        Self::new(self.limits, self.lower.len())
    }

    /// Without its caps on a measure of the outcomes, but with its cuts and narrowed bounds. None if it has no such cap.
    pub fn without_caps_on_outcomes(&self) -> Option<Self> {
        if !self.joint.iter().any(Limit::caps_outcomes) {
            return None;
        }
        let mut set = self.clone();
        set.limits.retain(|limit| !limit.caps_outcomes());
        set.joint.retain(|limit| !limit.caps_outcomes());
        Some(set)
    }

    /// With a linear expression held to one side of a number: no limit of the user's, but a step towards them.
    pub fn cut(mut self, sum: Expression, side: Side, value: f64) -> Self {
        self.joint.push(weighted_sum(&LimitSetting::new(LimitKind::Budget, value), side, sum));
        self
    }

    /// Whether the asset's weight is fixed.
    pub fn is_fixed(&self, asset: usize) -> bool {
        self.lower[asset] == self.upper[asset]
    }

    /// A program over this set, with no objective yet.
    pub fn program(&self, request: &Request) -> Result<Program> {
        let mut program = Program::bounded(self.lower.clone(), self.upper.clone());
        for limit in &self.joint {
            limit.impose(&mut program, None, request)?;
        }
        Ok(program)
    }

    /// Whether the weights miss nothing by more than `tolerance`.
    pub fn contains(&self, weights: &[f64], tolerance: f64, request: &Request) -> Result<bool> {
        let is_bounded = |asset: usize| {
            (self.lower[asset] - tolerance..=self.upper[asset] + tolerance).contains(&weights[asset])
        };
        if !(0..weights.len()).all(is_bounded) {
            return Ok(false);
        }
        for limit in &self.joint {
            if limit.slack(weights, request)? < -tolerance {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The limits that the weights have less slack in than this; negative to find those that they break.
    pub fn with_slack_below(&self, slack: f64, weights: &[f64], request: &Request) -> Result<Vec<Limit>> {
        let mut found = Vec::new();
        for limit in &self.limits {
            if limit.slack(weights, request)? < slack {
                found.push(limit.clone());
            }
        }
        Ok(found)
    }

    /// The limits that the weights press against, other than the budget.
    pub fn binding(&self, weights: &[f64], request: &Request) -> Result<Vec<Limit>> {
        let mut binding = self.with_slack_below(10.0 * TOLERANCE, weights, request)?;
        binding.retain(|limit| limit.setting.kind != LimitKind::Budget);
        Ok(binding)
    }
}
