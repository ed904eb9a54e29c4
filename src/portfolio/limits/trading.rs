//! Limits on the way from the holdings to the new weights.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Bounds, Limit, Rule, Side};
use super::rules::{Sums, TotalDistance};
use crate::error::Result;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;

/// On Σ|w − held|.
pub const TURNOVER: LimitDefinition = LimitDefinition {
    needs_holdings: true,
    ..LimitDefinition::new(
        "A cap on all purchases and sales together, from the holdings",
        Subject::Portfolio { start: "20%", step: 5.0 },
        Value::Share { bare: 2.0, most: 10.0 },
        turnover,
    )
};

/// No weight falls below what is held.
pub const NO_SALES: LimitDefinition = LimitDefinition {
    needs_holdings: true,
    ..LimitDefinition::new(
        "Sell nothing: rebalance with cash and new money alone",
        Subject::Portfolio { start: "on", step: 1.0 },
        Value::Switch,
        no_sales,
    )
};

fn turnover(setting: &LimitSetting, request: &Request) -> Result<Vec<Limit>> {
    let centres = request.require_held(setting.kind)?.to_vec();
    Ok(vec![Limit::new(setting, Side::AtMost, TotalDistance { centres, outside: 0.0 })])
}

fn no_sales(setting: &LimitSetting, request: &Request) -> Result<Vec<Limit>> {
    let held = request.require_held(setting.kind)?;
    let sums = held.iter().enumerate().map(|(asset, &held)| Expression::of(asset).less(held)).collect();
    let purchases = Sums { side: Side::AtLeast, sums };
    Ok(vec![Limit { value: 0.0, ..Limit::new(setting, Side::AtLeast, NoSales { purchases }) }])
}

/// A floor of zero under each purchase. It has no number to loosen, so the only change is to switch it off.
struct NoSales {
    purchases: Sums,
}

impl Rule for NoSales {
    fn level(&self, weights: &[f64], request: &Request) -> Result<f64> {
        self.purchases.level(weights, request)
    }

    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>> {
        self.purchases.excesses(side, value, program, request)
    }

    fn bounds(&self, side: Side, value: f64) -> Option<Vec<Bounds>> {
        self.purchases.bounds(side, value)
    }

    fn typed(&self, _: f64) -> String {
        "off".into()
    }

    fn shown(&self, _: f64) -> String {
        String::new()
    }
}
