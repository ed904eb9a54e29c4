//! The rules that several kinds of limit share.

use super::limit::{Bounds, Limit, Rule, Side};
use crate::error::Result;
use crate::numeric::stats;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;

/// Several linear expressions in the weights, each held to the same side of one number.
pub struct Sums {
    pub side: Side,
    pub sums: Vec<Expression>,
}

impl Sums {
    /// The limit on these sums; none if there are no sums to limit.
    pub fn limit(
        setting: &LimitSetting,
        side: Side,
        sums: impl IntoIterator<Item = Expression>,
    ) -> Vec<Limit> {
        let sums: Vec<Expression> = sums.into_iter().collect();
        if sums.is_empty() { Vec::new() } else { vec![Limit::new(setting, side, Self { side, sums })] }
    }
}

/// A limit on one linear expression in the weights.
pub fn weighted_sum(setting: &LimitSetting, side: Side, sum: Expression) -> Limit {
    Limit::new(setting, side, Sums { side, sums: vec![sum] })
}

/// The bounds that hold `sum` to its side of `value`, if it is one weight or its negative, plus a constant.
fn single_bounds(sum: &Expression, side: Side, value: f64) -> Option<Bounds> {
    let [term] = sum.terms[..] else { return None };
    let edge = (value - sum.constant) / term.coefficient;
    let exact = Bounds { asset: term.variable, lower: edge, upper: edge };
    Some(match (side, term.coefficient > 0.0) {
        (Side::Exactly, _) => exact,
        (Side::AtLeast, true) | (Side::AtMost, false) => Bounds { upper: f64::INFINITY, ..exact },
        (Side::AtMost, true) | (Side::AtLeast, false) => Bounds { lower: f64::NEG_INFINITY, ..exact },
    })
}

impl Rule for Sums {
    fn level(&self, weights: &[f64], _: &Request) -> Result<f64> {
        let (lowest, highest) = stats::extent(self.sums.iter().map(|sum| sum.at(weights)));
        Ok(if self.side == Side::AtLeast { lowest } else { highest })
    }

    fn excesses(&self, side: Side, value: f64, _: &mut Program, _: &Request) -> Result<Vec<Expression>> {
        Ok(self.sums.iter().map(|sum| side.excess(sum.clone(), value)).collect())
    }

    fn bounds(&self, side: Side, value: f64) -> Option<Vec<Bounds>> {
        self.sums.iter().map(|sum| single_bounds(sum, side, value)).collect()
    }
}

/// Σ|w − centre|: gross exposure about zero, and turnover about the holdings.
pub struct TotalDistance {
    pub centres: Vec<f64>,
    /// What positions with no market data add to it.
    pub outside: f64,
}

impl Rule for TotalDistance {
    fn level(&self, weights: &[f64], _: &Request) -> Result<f64> {
        let distances = weights.iter().zip(&self.centres).map(|(weight, centre)| (weight - centre).abs());
        Ok(self.outside + distances.sum::<f64>())
    }

    fn excesses(
        &self,
        side: Side,
        value: f64,
        program: &mut Program,
        _: &Request,
    ) -> Result<Vec<Expression>> {
        let mut total = Expression::default().less(-self.outside);
        for (asset, &centre) in self.centres.iter().enumerate() {
            total.add(program.distance(asset, centre));
        }
        Ok(vec![side.excess(total, value)])
    }
}
