//! The market on the dates that its assets share, in which they may still start late and end early.

use super::observed::Observed;
use super::reports::{Absence, AssetReport, holiday_note};
use super::selection::Selection;
use super::year::Year;
use super::{audit, suspicions};
use crate::error::{Error, Result, refused};
use crate::market::coverage::{Missing, Omission, common_calendar, kept_by_shortening};
use crate::market::{Frequency, Market, Period, calendar};
use crate::note::Note;
use crate::setting::Setting;

/// On which of the chosen dates each observed asset has data.
pub struct Coverage {
    periods: Vec<Period>,
    /// By asset, then by period.
    presence: Vec<Vec<bool>>,
    /// The places of the assets that the user chose.
    chosen: Vec<usize>,
}

impl Coverage {
    fn of_chosen(&self) -> Vec<&[bool]> {
        self.chosen.iter().map(|&asset| &self.presence[asset][..]).collect()
    }

    /// The dates on which any of the `assets` has data.
    fn dates_of(&self, assets: &[usize]) -> Vec<Period> {
        let rows =
            (0..self.periods.len()).filter(|&row| assets.iter().any(|&asset| self.presence[asset][row]));
        rows.map(|row| self.periods[row]).collect()
    }

    /// The weeks or months in which an asset has no gaps: it is slower than the market, whose dates are usually
    /// `step` days apart, or it has the same periods under other dates.
    fn frequency_that_keeps(&self, asset: usize, step: f64) -> Option<Frequency> {
        let own = self.dates_of(&[asset]);
        if let Some(frequency) = Frequency::of_slow_series(&own, step) {
            return Some(frequency);
        }
        let frequency = Frequency::of_slow_series(&own, 0.0)?;
        let life = own[0]..=own[own.len() - 1];
        let mut all = self.dates_of(&self.chosen);
        all.retain(|date| life.contains(date));
        let has_every_period = frequency.groups(&all).len() == frequency.groups(&own).len();
        (has_every_period && all.len() > own.len()).then_some(frequency)
    }

    /// The error for data that leaves no return, with a way out only if there is one.
    fn too_little(&self, missing: Missing) -> Error {
        const CAUSE: &str = "too little data is left for a single return";
        if missing != Missing::Shorten && kept_by_shortening(&self.of_chosen()).contains(&true) {
            return refused!("{CAUSE}; use a longer history, or {}", Setting::Missing.set_to("shorten"));
        }
        let step = calendar::usual_step(&self.dates_of(&self.chosen)).unwrap_or(f64::INFINITY);
        match self.chosen.iter().find_map(|&asset| Frequency::of_slow_series(&self.dates_of(&[asset]), step))
        {
            Some(frequency) => refused!(
                "{CAUSE}, as the assets have different dates; use {}",
                Setting::Frequency.set_to(frequency.name())
            ),
            None => refused!("{CAUSE}; use a longer history, on dates that the assets share"),
        }
    }

    /// Finds what would keep each asset that its gaps left out, and notes those that no backtest can use either.
    pub fn explain_absences(&self, reports: &mut [AssetReport], missing: Missing) -> Vec<Note> {
        let constant = Absence::Omitted(Omission::Constant);
        let has_gaps = |report: &AssetReport| report.omitted.is_some_and(|reason| reason != constant);
        if !self.chosen.iter().any(|&asset| has_gaps(&reports[asset])) {
            return Vec::new();
        }
        let step = calendar::usual_step(&self.dates_of(&self.chosen)).unwrap_or(f64::INFINITY);
        for (&asset, is_kept) in self.chosen.iter().zip(kept_by_shortening(&self.of_chosen())) {
            let report = &mut reports[asset];
            if !has_gaps(report) {
                continue;
            }
            report.is_kept_by_shortening = is_kept && missing != Missing::Shorten;
            if report.life.is_none() {
                report.omitted = Some(Absence::NoData);
            } else if let Some(frequency) = self.frequency_that_keeps(asset, step) {
                report.omitted = Some(Absence::Infrequent(frequency));
                report.variance = f64::NAN;
            }
        }
        let absences = Frequency::ALL
            .map(Absence::Infrequent)
            .into_iter()
            .chain([Absence::NoData, Absence::TooManyGaps]);
        absences.filter_map(|absence| absence.note(reports)).collect()
    }
}

/// A market without holidays, and how it came from what was observed.
pub struct Ragged {
    pub market: Market,
    /// The place of each of its assets among the observed ones.
    pub assets: Vec<usize>,
    /// One for each observed asset.
    pub reports: Vec<AssetReport>,
    pub coverage: Coverage,
    pub year: Year,
}

impl Ragged {
    /// Leaves out the dates of short gaps, and the assets that have too many.
    pub fn new(observed: &Observed, selection: &Selection, notes: &mut Vec<Note>) -> Result<Self> {
        let chosen = selection.choose(&observed.assets)?;
        let span = selection.rows(&observed.periods)?;
        let (audited, presence) = rayon::join(
            || audit::refuse_impossible(observed, span.clone(), &chosen),
            || observed.presence(span.clone()),
        );
        audited?;
        let coverage = Coverage { periods: observed.periods[span.clone()].to_vec(), presence, chosen };
        let chosen = &coverage.chosen;
        let calendar = common_calendar(&coverage.of_chosen(), selection.missing);
        let rows: Vec<usize> = calendar.rows.iter().map(|row| span.start + row).collect();
        let kept = || (0..chosen.len()).filter(|&k| !calendar.dropped[k]);
        let assets: Vec<usize> = kept().map(|k| chosen[k]).collect();
        let mut market = observed.market(&rows, &assets, selection)?;
        if market.periods.is_empty() || assets.is_empty() {
            return Err(coverage.too_little(selection.missing));
        }
        let year = Year::new(observed, selection, &market, coverage.dates_of(&assets));
        market.periods_per_year = year.periods(&market.periods);

        let spans_gaps = observed.spans_gaps() && market.returns.is_some();
        let gappy: Vec<&String> =
            kept().filter(|&k| calendar.holidays[k] > 0).map(|k| &observed.assets[chosen[k]]).collect();
        let effect = if spans_gaps { "; the next return spans each" } else { "" };
        notes.extend(holiday_note(&calendar, &gappy, &coverage.periods, effect));
        notes.extend(observed.note_on_ranges(&rows, &assets));
        notes.extend(suspicions::changed_spacing(&market.periods));
        if spans_gaps {
            notes.extend(suspicions::long_steps(&market.periods));
        }

        let report =
            |(asset, presence): (usize, &Vec<bool>)| AssetReport::new(observed, asset, span.start, presence);
        let mut reports: Vec<AssetReport> = coverage.presence.iter().enumerate().map(report).collect();
        for (&asset, &is_dropped) in chosen.iter().zip(&calendar.dropped) {
            reports[asset].omitted = is_dropped.then_some(Absence::TooManyGaps);
        }
        Ok(Self { market, assets, reports, coverage, year })
    }
}
