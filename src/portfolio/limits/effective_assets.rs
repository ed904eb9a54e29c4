//! A floor under the effective number of assets, which spreads the weights.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Rule, Side};
use crate::error::{Result, refuse};
use crate::numeric::linalg;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::{Expression, Metric, Program};
use crate::portfolio::request::Request;
use crate::text::trimmed;

/// On (Σw)²/Σw². Short positions count against it, since the figure with Σ|w| on top is not convex.
pub const MIN_EFFECTIVE_ASSETS: LimitDefinition = LimitDefinition::new(
    "Spread the weights: be no more concentrated than this many equal positions",
    Subject::Portfolio { start: "10", step: 1.0 },
    Value::Number { least: 0.0 },
    expand,
);

fn expand(setting: &LimitSetting, request: &Request) -> Result<Vec<Limit>> {
    if *request.mandate.budget().start() <= 0.0 {
        refuse!("{} needs a budget above zero; cap the weights instead", setting.kind);
    }
    Ok(vec![Limit::new(setting, Side::AtLeast, EffectiveAssets { asked: setting.value })])
}

struct EffectiveAssets {
    asked: f64,
}

impl Rule for EffectiveAssets {
    fn level(&self, weights: &[f64], _: &Request) -> Result<f64> {
        Ok(weights.iter().sum::<f64>().powi(2) / linalg::dot(weights, weights))
    }

    /// √N·‖w‖ ≤ Σw.
    fn excesses(
        &self,
        _: Side,
        value: f64,
        program: &mut Program,
        request: &Request,
    ) -> Result<Vec<Expression>> {
        let mut excess = program.length(Metric::Plain, vec![0.0; request.size()]).times(value.sqrt());
        excess.add(Expression::sum(0..request.size()).times(-1.0));
        Ok(vec![excess.times(self.unit())])
    }

    fn unit(&self) -> f64 {
        self.asked.max(1.0)
    }

    fn typed(&self, value: f64) -> String {
        trimmed(value, 6)
    }

    fn shown(&self, value: f64) -> String {
        trimmed(value, 2)
    }
}
