//! Floors and caps on the weighted sum of a figure: a numeric column of the styles, or beta.

use super::definition::{LimitDefinition, Subject, Value};
use super::limit::{Limit, Rule, Side};
use crate::error::{Result, refuse};
use crate::numeric::{linalg, stats};
use crate::portfolio::estimates::ReturnEstimates;
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::program::{Expression, Program};
use crate::portfolio::request::Request;
use crate::setting::Setting;
use crate::text::{excerpt, listed, trimmed};

const ANY_NUMBER: Value = Value::Number { least: f64::MIN };

/// On Σ w·x.
pub const EXPOSURE_FLOOR: LimitDefinition = LimitDefinition::new(
    "A floor under the weighted sum of a numeric column of the styles, or under beta",
    Subject::Figure,
    ANY_NUMBER,
    |setting, request| expand(setting, Side::AtLeast, request),
);

/// On Σ w·x.
pub const EXPOSURE_CAP: LimitDefinition = LimitDefinition::new(
    "A cap on the weighted sum of a numeric column of the styles, or on beta",
    Subject::Figure,
    ANY_NUMBER,
    |setting, request| expand(setting, Side::AtMost, request),
);

/// The one figure that needs no column.
pub const BETA: &str = "beta";

/// Each asset's figure of this name. Beta is to the benchmark, unless the styles have such a column.
fn figures(name: &str, estimates: &ReturnEstimates) -> Result<Vec<f64>> {
    let columns = &estimates.styles.characteristics;
    let column = estimates.styles.characteristic(name).ok().map(|place| &columns[place]);
    if let Some(numbers) = column.and_then(|column| column.numbers.clone()) {
        return Ok(numbers);
    }
    if name.eq_ignore_ascii_case(BETA) {
        return Ok(estimates.betas(estimates.require_benchmark()?));
    }
    let numeric = columns.iter().filter(|column| column.numbers.is_some()).map(|column| column.name.as_str());
    refuse!(
        "there is no numeric column {} in the {}; an exposure can be to {}",
        excerpt(name),
        Setting::Styles,
        listed(numeric.chain(["beta"]))
    )
}

fn expand(setting: &LimitSetting, side: Side, request: &Request) -> Result<Vec<Limit>> {
    let figures = figures(&setting.subject, &request.estimates)?;
    let assets = request.estimates.assets.iter().zip(&figures);
    let blank: Vec<&String> = assets.filter(|(_, figure)| figure.is_nan()).map(|(asset, _)| asset).collect();
    if !blank.is_empty() {
        refuse!(
            "the styles give no {} for {}; fill it in, or leave them out with {}",
            setting.subject,
            listed(blank),
            Setting::Exclude
        );
    }
    let largest = stats::extent(figures.iter().map(|figure| figure.abs())).1;
    let unit = if largest > 0.0 { largest } else { 1.0 };
    Ok(vec![Limit::new(setting, side, Exposure { figures, unit })])
}

struct Exposure {
    figures: Vec<f64>,
    unit: f64,
}

impl Rule for Exposure {
    fn level(&self, weights: &[f64], _: &Request) -> Result<f64> {
        Ok(linalg::dot(weights, &self.figures))
    }

    fn excesses(&self, side: Side, value: f64, _: &mut Program, _: &Request) -> Result<Vec<Expression>> {
        Ok(vec![side.excess(Expression::weighted(self.figures.iter().copied()), value)])
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn typed(&self, value: f64) -> String {
        trimmed(value, 10)
    }

    fn shown(&self, value: f64) -> String {
        trimmed(value, 4)
    }
}
