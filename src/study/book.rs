//! The user's holdings and benchmark, read for the assets in use.

use std::path::Path;

use super::choices::Study;
use super::plan::Plan;
use crate::error::Result;
use crate::files::assets::{AssetFile, Holdings, read_holdings};
use crate::market::find_asset;
use crate::message::message;
use crate::note::{Note, warning};
use crate::portfolio::Mandate;
use crate::portfolio::book::Book;
use crate::portfolio::mandate::{Benchmark, Named};
use crate::setting::Setting;
use crate::text::{listed, percent};

impl Study {
    /// With a file of positions or of sectors that was given as plain data, beside market data, taken for what it is.
    pub fn with_files_sorted(mut self) -> Result<Self> {
        let mut open = vec![(AssetFile::Positions, Setting::Holdings), (AssetFile::Styles, Setting::Styles)];
        open.retain(|&(_, setting)| self.value(setting).is_none());
        if open.is_empty() || self.inputs().count() < 2 {
            return Ok(self);
        }
        let hints = self.plan()?.sources.hints;
        // A pipe can be read only once.
        let files = self.values(Setting::Data).iter().filter(|path| Path::new(path).is_file());
        let found: Vec<(AssetFile, String)> =
            files.filter_map(|path| Some((AssetFile::of(Path::new(path), &hints)?, path.clone()))).collect();
        for (wanted, setting) in open {
            if let Some((_, path)) = found.iter().find(|(kind, _)| *kind == wanted)
                && self.inputs().count() > 1
            {
                self = self.without_value(Setting::Data, path).set(setting, path)?;
            }
        }
        Ok(self)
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
