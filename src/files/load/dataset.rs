//! The chosen assets and dates of what was observed, as the market that models see.

use std::ops::Range;

use super::observed::Observed;
use super::ragged::Ragged;
use super::reports::{Absence, AssetReport, own_variances, rectangle_notes};
use super::resample::resampled;
use super::selection::Selection;
use super::sources::Units;
use super::{audit, suspicions, year};
use crate::error::Result;
use crate::market::coverage::{Missing, Rectangle};
use crate::market::{Market, Period};
use crate::note::{Note, warning};
use crate::setting::Setting;

/// The market that models see, with an account of how it came from the files.
#[derive(Debug)]
pub struct Dataset {
    /// With nothing missing, unless it comes from [`Self::with_late_listings`].
    pub market: Market,
    /// With late listings and delistings, where there are any.
    pub(super) ragged: Option<Market>,
    pub(super) missing: Missing,
    /// One for each asset of the files.
    pub reports: Vec<AssetReport>,
    /// The kinds of input, such as "returns+rv".
    pub kind: String,
    /// Those in which the files wrote returns or variances.
    pub units: Units,
    pub notes: Vec<Note>,
    /// The places among `notes` of those on how `market` was cut from the ragged one.
    pub(super) cut_notes: Range<usize>,
}

impl Dataset {
    /// Applies the selection and its rule for missing data, and audits what is left.
    pub fn new(observed: &Observed, selection: &Selection) -> Result<Self> {
        match selection.frequency {
            Some(frequency) => Self::at_own_frequency(&resampled(observed, selection, frequency)?, selection),
            None => Self::at_own_frequency(observed, selection),
        }
    }

    fn at_own_frequency(observed: &Observed, selection: &Selection) -> Result<Self> {
        let mut notes = observed.notes.clone();
        if selection.periods_per_year.is_some() {
            let assumed = year::undated_note();
            notes.retain(|note| *note != assumed);
        }
        let Ragged { market: ragged, assets, mut reports, coverage, year } =
            Ragged::new(observed, selection, &mut notes)?;
        let rectangle = Rectangle::of(&ragged, selection.missing)?;
        let (suspicions, variances) =
            rayon::join(|| suspicions::of_market(&ragged), || own_variances(&ragged));
        for (k, &asset) in assets.iter().enumerate() {
            let report = &mut reports[asset];
            report.place = Some(k);
            report.variance = variances[k];
            report.omitted = rectangle.omissions[k].map(Absence::Omitted);
        }
        notes.extend(coverage.explain_absences(&mut reports, selection.missing));
        let periods_in_use = &ragged.periods[rectangle.rows.clone()];
        let periods_per_year = year.periods(periods_in_use);
        let is_year_the_same = periods_per_year == ragged.periods_per_year;
        if is_year_the_same {
            notes.extend(year.note(periods_in_use));
        }
        let notes_before = notes.len();
        notes.extend(rectangle_notes(&reports, &rectangle, &ragged, selection.missing));
        if !is_year_the_same {
            notes.extend(year.note(periods_in_use));
        }
        let cut_notes = notes_before..notes.len();

        notes.extend(suspicions);
        if observed.samples_per_day.is_none() {
            notes.extend(suspicions::indefinite_matrices(&ragged));
        }
        notes.extend(audit::compare_with_returns(&ragged, selection)?);

        let mut dataset = Self {
            market: ragged,
            ragged: None,
            missing: selection.missing,
            reports,
            kind: observed.kinds.join("+"),
            units: observed.units.unwrap_or(Units::Decimal),
            notes,
            cut_notes,
        };
        let kept = rectangle.assets();
        if rectangle.rows.len() < dataset.market.periods.len() || kept.len() < assets.len() {
            let mut cut = dataset.market.select(&Vec::from_iter(rectangle.rows), &kept);
            cut.periods_per_year = periods_per_year;
            dataset.ragged = Some(std::mem::replace(&mut dataset.market, cut));
        }
        Ok(dataset)
    }

    /// The market for a backtest, in which assets may come and go.
    pub fn history(&self) -> &Market {
        if self.missing == Missing::Auto { self.uncut() } else { &self.market }
    }

    /// The notes that hold for [`Self::history`].
    pub fn history_notes(&self) -> Vec<Note> {
        let mut notes = self.notes.clone();
        if self.missing == Missing::Auto {
            notes.drain(self.cut_notes.clone());
        } else if self.market.assets.len() < self.uncut().assets.len() {
            notes.push(warning!(
                "only assets that last to the end are tested, which flatters returns; {} lets them come and go",
                Setting::Missing.set_to("auto")
            ));
        }
        notes
    }

    /// With every late listing and delisting.
    pub fn uncut(&self) -> &Market {
        self.ragged.as_ref().unwrap_or(&self.market)
    }

    /// What 100 in an asset grew to, or without returns its yearly volatility in percent, over all the dates.
    pub fn path(&self, report: &AssetReport) -> Option<(&[Period], Vec<f64>)> {
        let market = self.uncut();
        let asset = report.place?;
        let Some(returns) = &market.returns else {
            let volatility = |variance: f64| 100.0 * (variance * market.periods_per_year).sqrt();
            return Some((
                &market.periods,
                market.variances.as_ref()?.column(asset).map(volatility).collect(),
            ));
        };
        let mut wealth = 100.0;
        let mut path = Vec::new();
        for earned in returns.column(asset) {
            if earned.is_nan() {
                path.push(f64::NAN);
            } else {
                wealth *= 1.0 + earned;
                path.push(wealth);
            }
        }
        Some((&market.periods, path))
    }
}
