//! A limit in force: one number, and the rule that holds the weights to it.

use std::fmt;
use std::sync::Arc;

use crate::error::Result;
use crate::portfolio::conflict::{SuggestedChange, exact_percent};
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::measures::RiskMeasure;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;
use crate::setting::{LimitKind, Setting};
use crate::text::{counted, percent};

/// Where the weights' level must lie, compared with the limit's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    AtLeast,
    AtMost,
    Exactly,
}

impl Side {
    /// By how much `level` is on the wrong side of `value`.
    pub(super) fn excess(self, level: Expression, value: f64) -> Expression {
        match self {
            Self::AtLeast => level.less(value).times(-1.0),
            Self::AtMost | Self::Exactly => level.less(value),
        }
    }
}

/// One weight's own bounds.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub asset: usize,
    pub lower: f64,
    pub upper: f64,
}

/// What a limit measures, and how a program is held to it.
pub trait Rule: Send + Sync {
    /// What the weights come to in the limit's own terms: the largest weight, a group's total, the turnover.
    fn level(&self, weights: &[f64], request: &Request) -> Result<f64>;

    /// Expressions that are all at most zero, or all zero, exactly when the level keeps to `value`.
    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>>;

    /// The bounds on single weights that say all that the rule says; none if it says more.
    fn bounds(&self, _side: Side, _value: f64) -> Option<Vec<Bounds>> {
        None
    }

    /// The size of a typical level, to which tolerances are relative.
    fn unit(&self) -> f64 {
        1.0
    }

    /// A level as a user would type it for this limit.
    fn typed(&self, value: f64) -> String {
        exact_percent(value)
    }

    /// A level as a user reads it.
    fn shown(&self, value: f64) -> String {
        percent(value)
    }
}

/// A rule with its number, and the setting that both came from.
#[derive(Clone)]
pub struct Limit {
    pub setting: LimitSetting,
    pub side: Side,
    pub value: f64,
    /// Whether this is the floor of zero that holds unless short sales are allowed.
    pub is_long_only: bool,
    pub(in crate::portfolio) rule: Arc<dyn Rule>,
}

impl Limit {
    /// The limit that holds a rule to a setting's value.
    pub(super) fn new(setting: &LimitSetting, side: Side, rule: impl Rule + 'static) -> Self {
        Self {
            setting: setting.clone(),
            side,
            value: setting.value,
            is_long_only: false,
            rule: Arc::new(rule),
        }
    }

    /// How far the weights are inside the limit, in multiples of its unit; negative outside it.
    pub fn slack(&self, weights: &[f64], request: &Request) -> Result<f64> {
        let above = (self.rule.level(weights, request)? - self.value) / self.rule.unit();
        Ok(match self.side {
            Side::AtLeast => above,
            Side::AtMost => -above,
            Side::Exactly => -above.abs(),
        })
    }

    /// By how much weights miss it, and what they come to: "by 0.8%, at 5.8%".
    pub fn miss_in_words(&self, weights: &[f64], request: &Request) -> Result<String> {
        let level = self.rule.level(weights, request)?;
        let miss = (level - self.value).abs();
        if self.setting.kind.definition().value.is_switch() {
            return Ok(format!("by {}", percent(miss)));
        }
        // A miss too small for the usual decimals is given in full.
        let show = |value: f64| if miss < 1e-3 { self.rule.typed(value) } else { self.rule.shown(value) };
        Ok(format!("by {}, at {}", show(miss), show(level)))
    }

    /// Adds the limit's rows. With `give`, they may be missed by that variable, in multiples of the unit.
    pub(in crate::portfolio) fn impose(
        &self,
        program: &mut Program,
        give: Option<usize>,
        request: &Request,
    ) -> Result<()> {
        for excess in self.rule.excesses(self.side, self.value, program, request)? {
            let excess = excess.times(self.rule.unit().recip());
            match (give, self.side) {
                (None, Side::Exactly) => program.require_zero(excess),
                (None, Side::AtLeast | Side::AtMost) => program.require_at_most_zero(excess),
                (Some(give), Side::Exactly) => {
                    program.require_at_most_zero(excess.clone().times(-1.0).plus(-1.0, give));
                    program.require_at_most_zero(excess.plus(-1.0, give));
                }
                (Some(give), Side::AtLeast | Side::AtMost) => {
                    program.require_at_most_zero(excess.plus(-1.0, give));
                }
            }
        }
        Ok(())
    }

    /// Whether it caps a measure that is taken over the outcomes, as CVaR is.
    pub fn caps_outcomes(&self) -> bool {
        self.setting.kind.definition().measure.is_some_and(RiskMeasure::needs_outcomes)
    }

    /// How many single weights it bounds.
    pub fn weights_bounded(&self) -> usize {
        self.rule.bounds(self.side, self.value).map_or(0, |bounds| bounds.len())
    }

    /// Whether, at this value, it takes the place of a floor of zero with a negative one.
    pub fn sells_short_at(&self, value: f64) -> bool {
        value < 0.0 && matches!(self.setting.kind, LimitKind::MinWeight | LimitKind::Floor | LimitKind::Lock)
    }

    /// The settings that move it to another value.
    pub fn changes_to(&self, value: f64, request: &Request) -> Vec<SuggestedChange> {
        let mut changes = Vec::new();
        if self.sells_short_at(value) && !request.mandate.short {
            changes.push(SuggestedChange::new(Setting::Short, "on"));
        }
        let typed = match (self.setting.up_to, self.side) {
            (Some(top), Side::AtLeast) => format!("{}..{}", self.rule.typed(value), self.rule.typed(top)),
            (Some(_), _) => format!("{}..{}", self.rule.typed(self.setting.value), self.rule.typed(value)),
            (None, _) => self.rule.typed(value),
        };
        changes.push(SuggestedChange::new(self.setting.kind, self.with_subject(&typed)));
        changes
    }

    fn with_subject(&self, value: &str) -> String {
        if self.setting.subject.is_empty() {
            value.into()
        } else {
            format!("{}={value}", self.setting.subject)
        }
    }

    /// The limit in words, with the sum that a bound on many assets comes to.
    pub fn spelled_out(&self) -> String {
        let assets = self.weights_bounded();
        let is_common = matches!(self.setting.kind, LimitKind::MinWeight | LimitKind::MaxWeight);
        if !is_common || assets < 2 || self.value == 0.0 {
            return self.to_string();
        }
        format!(
            "{self} (on {}, which add up to {})",
            counted(assets, "asset"),
            percent(self.value * assets as f64)
        )
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.is_long_only {
            return out.write_str("long-only");
        }
        let name = Setting::Limit(self.setting.kind).name();
        let value = match (self.setting.up_to, self.side) {
            (Some(_), Side::AtLeast) => format!("from {}", self.rule.shown(self.value)),
            (Some(_), _) => format!("up to {}", self.rule.shown(self.value)),
            (None, _) => self.rule.shown(self.value),
        };
        out.write_str(format!("{name} {}", self.with_subject(&value)).trim_end())
    }
}
