//! `inspect` and `realize`: the data, as it was understood.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::cli::json::period;
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::Result;
use crate::files::load::{AssetReport, Dataset};
use crate::study::views::data;
use crate::table::Table;

struct Inspected(Arc<Dataset>);

/// Shows how the files were read.
pub fn inspect(run: &Run) -> Result<Page> {
    let dataset = run.pipeline.dataset(run.study(), run.progress)?;
    Ok(Page::of(Inspected(dataset.clone())).noting(run.notes_on(&dataset)?))
}

fn asset_json(report: &AssetReport) -> Value {
    json!({
        "asset": report.name,
        "first": report.life.map(|life| period(life.0)),
        "last": report.life.map(|life| period(life.1)),
        "coverage": report.coverage,
        "variance": report.variance,
        "last_price": report.last_price,
        "left_out": report.omitted.map(|absence| absence.name()),
    })
}

impl Output for Inspected {
    fn json(&self) -> Value {
        let Self(dataset) = self;
        let market = &dataset.market;
        let per_year = market.periods_per_year;
        let styles = market.styles.characteristics.iter().map(|style| (&style.name, json!(style.levels)));
        json!({
            "kind": dataset.kind,
            "assets": market.assets,
            "periods": market.periods.len(),
            "first": market.periods.first().copied().map(period),
            "last": market.periods.last().copied().map(period),
            "periods_per_year": if per_year.fract() == 0.0 { json!(per_year as u64) } else { json!(per_year) },
            "units": dataset.units.name(),
            "styles": styles.collect::<Value>(),
            "details": dataset.reports.iter().map(asset_json).collect::<Value>(),
        })
    }

    fn table(&self) -> Result<Table> {
        data::returns(&self.0.market)
    }

    fn text(&self) -> Option<Vec<Part>> {
        let Self(dataset) = self;
        let mut parts = vec![Part::Line(data::headline(dataset)), Part::Table(data::assets(dataset))];
        for style in &dataset.market.styles.characteristics {
            parts.push(Part::Line(format!("{}: {}", style.name, style.levels.join(", "))));
        }
        Some(parts)
    }
}

struct Realized(Arc<Dataset>);

/// Gives the daily realized measures.
pub fn realize(run: &Run) -> Result<Page> {
    let dataset = run.pipeline.dataset(run.study(), run.progress)?;
    data::require_realized(&dataset.market)?;
    Ok(Page::of(Realized(dataset.clone())).noting(run.notes_on(&dataset)?))
}

impl Output for Realized {
    fn json(&self) -> Value {
        let market = &self.0.market;
        json!({ "days": market.periods.len(), "assets": market.assets, "samples_per_day": market.samples_per_day })
    }

    fn table(&self) -> Result<Table> {
        data::realized(&self.0.market)
    }
}
