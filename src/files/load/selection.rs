//! The part of the data that the user chose.

use std::ops::Range;

use crate::error::{Result, refuse};
use crate::market::coverage::Missing;
use crate::market::{Frequency, Period, find_asset};
use crate::setting::Setting;

/// Which assets and dates to use, and how to treat them.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// All, if empty.
    pub assets: Vec<String>,
    pub exclude: Vec<String>,
    pub from: Option<Period>,
    pub to: Option<Period>,
    pub missing: Missing,
    /// Gathers the dates into weeks or months.
    pub frequency: Option<Frequency>,
    /// Whether returns and forecasts cover the night. They do unless this says otherwise.
    pub overnight: Option<bool>,
    /// Overrules the frequency that the dates show.
    pub periods_per_year: Option<f64>,
}

impl Selection {
    /// The places of the chosen ones among `assets`.
    pub fn choose(&self, assets: &[String]) -> Result<Vec<usize>> {
        let places = |names: &[String]| {
            names.iter().map(|name| find_asset(assets, name)).collect::<Result<Vec<usize>>>()
        };
        let wanted = places(&self.assets)?;
        let unwanted = places(&self.exclude)?;
        let is_kept =
            |asset: &usize| (wanted.is_empty() || wanted.contains(asset)) && !unwanted.contains(asset);
        let kept: Vec<usize> = (0..assets.len()).filter(is_kept).collect();
        if kept.is_empty() {
            refuse!("every asset is excluded; keep at least one");
        }
        Ok(kept)
    }

    /// The places of the chosen ones among `periods`, which are in order.
    pub(super) fn rows(&self, periods: &[Period]) -> Result<Range<usize>> {
        let (Some(&first), Some(&last)) = (periods.first(), periods.last()) else {
            refuse!("the data holds no period; use a longer history");
        };
        let is_of_other_sort = |bound: Period| bound.date().is_some() != first.date().is_some();
        if self.from.is_some_and(is_of_other_sort) || self.to.is_some_and(is_of_other_sort) {
            refuse!(
                "{} and {} take a date such as 2020-03-31, or for a table without dates a row such as #250",
                Setting::From,
                Setting::To
            );
        }
        let start = periods.partition_point(|&period| period < self.from.unwrap_or(first));
        let end = periods.partition_point(|&period| period <= self.to.unwrap_or(last));
        if start >= end {
            refuse!(
                "no period lies between {} and {}; the data runs from {first} to {last}",
                Setting::From,
                Setting::To
            );
        }
        Ok(start..end)
    }
}
