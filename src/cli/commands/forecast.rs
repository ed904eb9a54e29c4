//! `forecast`: the covariance matrix, or its difference to another model's.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::cli::json::{period, rows};
use crate::cli::matches::text;
use crate::cli::output::{Output, Page, Part};
use crate::cli::run::Run;
use crate::error::Result;
use crate::numeric::Matrix;
use crate::setting::Setting;
use crate::study::pipeline::AssetForecast;
use crate::study::views::forecast as view;
use crate::table::Table;

/// Above this many assets a matrix is given only as JSON or in a file.
const WIDEST_PRINTED: usize = 12;

/// Forecasts the covariance matrix.
pub fn forecast(run: &Run) -> Result<Page> {
    let forecast = run.pipeline.forecast(run.study(), run.progress)?;
    let page = match text(run.matches, "minus") {
        Some(rival) => {
            let other =
                run.pipeline.forecast(&run.study().clone().set(Setting::Model, rival)?, run.progress)?;
            let own_notes = other.notes.iter().filter(|note| !forecast.notes.contains(note));
            Page::of(Difference {
                assets: forecast.assets.clone(),
                matrix: view::difference(&forecast, &other)?,
            })
            .noting(own_notes.map(|note| note.clone().at(rival)))
        }
        None => Page::of(forecast.clone()),
    };
    Ok(page.noting(forecast.data_notes()).noting(forecast.notes.clone()))
}

impl Output for Arc<AssetForecast> {
    fn json(&self) -> Value {
        json!({
            "model": self.fit.as_ref().map(|fit| fit.spec.to_string()),
            "as_of": self.as_of().map(period),
            "horizon": self.horizon,
            "assets": self.assets,
            "variances": self.risk.variances(),
            "covariance": self.risk.covariance().ok().map(rows),
            "mean": self.means,
        })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::matrix(self))
    }

    fn text(&self) -> Option<Vec<Part>> {
        let mut parts = vec![Part::Line(view::headline(self)), Part::Table(view::volatilities(self))];
        if self.assets.len() <= WIDEST_PRINTED {
            parts.push(Part::Line("covariance, decimal and per period:".into()));
            parts.push(Part::Table(view::matrix(self)));
        } else {
            parts.push(Part::Line("-o FILE or --json gives the whole matrix.".into()));
        }
        Some(parts)
    }
}

struct Difference {
    assets: Vec<String>,
    matrix: Matrix,
}

impl Output for Difference {
    fn json(&self) -> Value {
        json!({ "assets": self.assets, "difference": rows(&self.matrix) })
    }

    fn table(&self) -> Result<Table> {
        Ok(view::square(&self.assets, &self.matrix))
    }
}
