//! `frontier`: the least risk for each expected return.

use serde_json::{Value, json};

use crate::cli::json::by_name;
use crate::cli::matches::count;
use crate::cli::output::{Output, Page};
use crate::cli::run::Run;
use crate::error::Result;
use crate::note::warning;
use crate::portfolio::frontier::FrontierPoint;
use crate::study::solution::WhatIf;
use crate::study::views::portfolio;
use crate::table::Table;

struct Traced {
    points: Vec<FrontierPoint>,
    assets: Vec<String>,
}

/// Traces the efficient frontier.
pub fn frontier(run: &Run) -> Result<Page> {
    let forecast = run.pipeline.forecast(run.study(), run.progress)?;
    let what_if = WhatIf::new(forecast.clone(), run.study().plan()?)?;
    let points = what_if.frontier(count(run.matches, "points").unwrap_or(2), run.progress)?;
    let mut page = Page::of(Traced { points, assets: forecast.assets.clone() });
    if what_if.plan.mandate.max_holdings.is_some() || what_if.plan.mandate.min_position.is_some() {
        page.notes
            .push(warning!("the limits on the number and size of holdings do not apply to the frontier"));
    }
    Ok(page.noting(forecast.data_notes()).noting(forecast.notes.clone()))
}

impl Traced {
    fn point_json(&self, point: &FrontierPoint) -> Value {
        json!({ "mean": point.mean, "variance": point.variance, "weights": by_name(&self.assets, &point.weights) })
    }
}

impl Output for Traced {
    fn json(&self) -> Value {
        json!({ "points": self.points.iter().map(|point| self.point_json(point)).collect::<Value>() })
    }

    fn table(&self) -> Result<Table> {
        Ok(portfolio::frontier(&self.points, &self.assets))
    }
}
