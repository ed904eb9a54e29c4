//! Returns that a program hands over, in place of files.

use std::collections::HashSet;
use std::path::Path;

use crate::error::{Result, refuse, usage};
use crate::files::assets::read_styles;
use crate::files::load::{Kind, Observed, Sources, Units};
use crate::files::size_limits;
use crate::market::{Panel, Period};
use crate::text::{excerpt, printable};

/// Decimal simple returns, a row for each period.
#[derive(Clone, Debug)]
pub struct InMemory {
    assets: Vec<String>,
    returns: Panel,
}

impl InMemory {
    /// Checks the names and every value. NaN is a missing return.
    pub fn new(assets: Vec<String>, rows: &[&[f64]]) -> Result<Self> {
        if !(1..=size_limits::ASSETS).contains(&assets.len())
            || !(1..=size_limits::PERIODS).contains(&rows.len())
        {
            refuse!(
                "give from 1 to {} assets and from 1 to {} rows of returns",
                size_limits::ASSETS,
                size_limits::PERIODS
            );
        }
        let mut seen = HashSet::new();
        if let Some(twice) = assets.iter().find(|asset| !seen.insert(*asset)) {
            refuse!("two assets are called {}; give each its own name", excerpt(twice));
        }
        for (number, row) in (1..).zip(rows) {
            if row.len() != assets.len() {
                refuse!(
                    "row {number} has {} returns for {} assets; write NaN for one that is missing",
                    row.len(),
                    assets.len()
                );
            }
            if let Some(asset) = row.iter().position(|value| value.is_infinite() || *value < -1.0) {
                refuse!(
                    "row {number} gives {} a return of {}; returns are decimal, so 1% is 0.01",
                    excerpt(&assets[asset]),
                    row[asset]
                );
            }
        }
        let returns = Panel::new(assets.len(), rows.concat());
        Ok(Self { assets: assets.iter().map(|asset| printable(asset)).collect(), returns })
    }

    /// As if they had been read from a file without dates, with the study's styles.
    pub fn observe(&self, sources: &Sources) -> Result<Observed> {
        if !sources.inputs.is_empty() || sources.units == Some(Units::Percent) {
            return Err(usage!(
                "returns in memory are decimal and stand in for files; give no other data or units"
            ));
        }
        let mut observed = Observed {
            assets: self.assets.clone(),
            periods: (1..=self.returns.height() as u32).map(Period::Row).collect(),
            kinds: vec![Kind::Returns.name()],
            units: Some(Units::Decimal),
            returns: Some(self.returns.clone()),
            ..Observed::default()
        };
        if let Some(path) = &sources.styles {
            observed.styles = read_styles(
                Path::new(path),
                &self.assets,
                sources.quantiles,
                &sources.hints,
                &mut observed.notes,
            )?;
        }
        Ok(observed)
    }
}
