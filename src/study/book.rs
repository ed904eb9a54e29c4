//! The user's holdings and benchmark, read for the assets in use.

use std::path::Path;

use super::choices::Study;
use super::plan::Plan;
use crate::error::Result;
use crate::files::assets::{Holdings, is_positions_file, read_holdings};
use crate::market::find_asset;
use crate::message::message;
use crate::note::{Note, warning};
use crate::portfolio::Mandate;
use crate::portfolio::mandate::{Benchmark, Named};
use crate::portfolio::trades::Book;
use crate::setting::Setting;
use crate::text::{listed, percent};

impl Study {
    /// With a positions file that was given as plain data, beside market data, taken for the holdings.
    pub fn with_positions_as_holdings(self) -> Result<Self> {
        if self.value(Setting::Holdings).is_some() || self.inputs().count() < 2 {
            return Ok(self);
        }
        let hints = self.plan()?.sources.hints;
        // A pipe can be read only once.
        let is_positions =
            |path: &&String| Path::new(path).is_file() && is_positions_file(Path::new(path), &hints);
        let Some(positions) = self.values(Setting::Data).iter().find(is_positions).cloned() else {
            return Ok(self);
        };
        self.without_value(Setting::Data, &positions).set(Setting::Holdings, &positions)
    }
}

/// The plan's holdings; all in cash if it has none. `prices` are the market's last.
pub fn holdings(plan: &Plan, assets: &[String], prices: Vec<f64>) -> Result<Holdings> {
    let mut holdings = match &plan.holdings {
        Some(path) => read_holdings(Path::new(path), assets, prices, &plan.sources.hints)?,
        None => Holdings { book: Book::empty(prices), cash: 1.0, unmodelled: Vec::new(), notes: Vec::new() },
    };
    let Some(amount) = plan.amount else { return Ok(holdings) };
    // With holdings in money, whatever the amount adds or takes is cash.
    let scale = holdings.book.amount.map_or(1.0, |held| held / amount);
    for weight in &mut holdings.book.weights {
        *weight *= scale;
    }
    for position in &mut holdings.unmodelled {
        position.weight *= scale;
    }
    holdings.cash = 1.0 - scale * (1.0 - holdings.cash);
    holdings.book.amount = Some(amount);
    Ok(holdings)
}

fn read_benchmark(name: &str, plan: &Plan, assets: &[String], notes: &mut Vec<Note>) -> Result<Benchmark> {
    if let Ok(asset) = find_asset(assets, name) {
        return Ok(Benchmark::Weights(vec![Named { name: assets[asset].clone(), share: 1.0 }]));
    }
    if name.eq_ignore_ascii_case("equal") {
        return Ok(Benchmark::Equal);
    }
    let place = message!("{} takes equal, an asset in use, or a file", Setting::Benchmark);
    let no_prices = vec![f64::NAN; assets.len()];
    let index = read_holdings(Path::new(name), assets, no_prices, &plan.sources.hints)
        .map_err(|error| error.at(place))?;
    if index.unmodelled_share() != 0.0 {
        notes.push(warning!(
            "{} of the benchmark has no market data in use, and is spread over the rest: {}",
            percent(index.unmodelled_share()),
            listed(index.unmodelled.iter().map(|position| &position.name))
        ));
    }
    const USUAL_CASH: f64 = 0.05;
    if index.cash.abs() > USUAL_CASH {
        notes.push(warning!("the benchmark's weights leave {} in cash", percent(index.cash)));
    }
    let growth = (1.0 - index.cash) / index.book.weights.iter().sum::<f64>();
    let positions = assets.iter().zip(index.book.weights).filter(|(_, weight)| *weight != 0.0);
    Ok(Benchmark::Weights(
        positions.map(|(name, weight)| Named { name: name.clone(), share: growth * weight }).collect(),
    ))
}

/// The plan's mandate, with its benchmark read.
pub fn mandate(plan: &Plan, assets: &[String], notes: &mut Vec<Note>) -> Result<Mandate> {
    let benchmark =
        plan.benchmark.as_ref().map(|name| read_benchmark(name, plan, assets, notes)).transpose()?;
    Ok(Mandate { benchmark, ..plan.mandate.clone() })
}
