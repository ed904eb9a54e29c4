//! The chosen assets and dates of what was observed, as the market that models see.

use std::ops::Range;

use super::observed::Observed;
use super::reports::{Absence, AssetReport, holiday_note, own_variances, rectangle_notes};
use super::selection::Selection;
use super::sources::Units;
use super::{audit, suspicions};
use crate::error::{Result, refuse};
use crate::market::coverage::{Missing, Rectangle, common_calendar};
use crate::market::{Market, Period};
use crate::note::{Note, warning};
use crate::setting::Setting;

/// If holidays leave a smaller share of the dates than this, the year is taken to have that many fewer periods.
const FULL_CALENDAR: f64 = 0.97;

/// The market that models see, with an account of how it came from the files.
#[derive(Debug)]
pub struct Dataset {
    /// With nothing missing.
    pub market: Market,
    /// With late listings and delistings, where there are any.
    ragged: Option<Market>,
    missing: Missing,
    /// One for each asset of the files.
    pub reports: Vec<AssetReport>,
    /// The kinds of input, such as "returns+rv".
    pub kind: String,
    /// Those in which the files wrote returns or variances.
    pub units: Units,
    pub notes: Vec<Note>,
    /// The places among `notes` of those on how `market` was cut from the ragged one.
    cut_notes: Range<usize>,
}

/// The market on the dates that its assets share, in which they may still start late and end early.
struct Ragged {
    market: Market,
    /// The place of each of its assets among the observed ones.
    assets: Vec<usize>,
    reports: Vec<AssetReport>,
}

impl Ragged {
    fn new(observed: &Observed, selection: &Selection, notes: &mut Vec<Note>) -> Result<Self> {
        let chosen = selection.choose(&observed.assets)?;
        let span = selection.rows(&observed.periods)?;
        let (audited, presence) = rayon::join(
            || audit::refuse_impossible(observed, span.clone(), &chosen),
            || observed.presence(span.clone()),
        );
        audited?;
        let of_chosen: Vec<&[bool]> = chosen.iter().map(|&asset| &presence[asset][..]).collect();
        let calendar = common_calendar(&of_chosen, selection.missing);
        let rows: Vec<usize> = calendar.rows.iter().map(|row| span.start + row).collect();
        let kept = || (0..chosen.len()).filter(|&k| !calendar.dropped[k]);
        let assets: Vec<usize> = kept().map(|k| chosen[k]).collect();
        let mut market = observed.market(&rows, &assets, selection)?;
        if market.periods.is_empty() || assets.is_empty() {
            refuse!(
                "too little data is left for a single return; use a longer history, or {}",
                Setting::Missing.set_to("shorten")
            );
        }

        let spans_gaps = observed.spans_gaps() && market.returns.is_some();
        let gappy: Vec<&String> =
            kept().filter(|&k| calendar.holidays[k] > 0).map(|k| &observed.assets[chosen[k]]).collect();
        let effect = if spans_gaps { "; the next return spans each" } else { "" };
        notes.extend(holiday_note(&calendar, &gappy, &observed.periods[span.clone()], effect));
        if spans_gaps {
            notes.extend(suspicions::long_steps(&market.periods));
            let share_kept = rows.len() as f64 / calendar.trading_rows as f64;
            if share_kept < FULL_CALENDAR && selection.periods_per_year.is_none() {
                market.periods_per_year = (market.periods_per_year * share_kept).round().max(1.0);
            }
        }

        let report =
            |(asset, presence): (usize, &Vec<bool>)| AssetReport::new(observed, asset, span.start, presence);
        let mut reports: Vec<AssetReport> = presence.iter().enumerate().map(report).collect();
        for (&asset, &is_dropped) in chosen.iter().zip(&calendar.dropped) {
            reports[asset].omitted = is_dropped.then_some(Absence::TooManyGaps.name());
        }
        notes.extend(Absence::TooManyGaps.note(&reports));
        Ok(Self { market, assets, reports })
    }
}

impl Dataset {
    /// Applies the selection and its rule for missing data, and audits what is left.
    pub fn new(observed: &Observed, selection: &Selection) -> Result<Self> {
        let mut notes = observed.notes.clone();
        let Ragged { market: ragged, assets, mut reports } = Ragged::new(observed, selection, &mut notes)?;
        let (rectangle, variances) =
            rayon::join(|| Rectangle::of(&ragged, selection.missing), || own_variances(&ragged));
        let rectangle = rectangle?;
        for (k, &asset) in assets.iter().enumerate() {
            let report = &mut reports[asset];
            report.place = Some(k);
            report.variance = variances[k];
            report.omitted = rectangle.omissions[k].map(|omission| Absence::Omitted(omission).name());
        }
        let notes_before = notes.len();
        notes.extend(rectangle_notes(&reports, &rectangle, &ragged));
        let cut_notes = notes_before..notes.len();

        notes.extend(suspicions::of_market(&ragged));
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
            let cut = dataset.market.select(&Vec::from_iter(rectangle.rows), &kept);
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
