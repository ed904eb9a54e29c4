//! The dataset for a model that takes late listings, in which they cost neither the asset nor the history.

use super::dataset::Dataset;
use super::reports::{Absence, rectangle_notes};
use crate::error::Result;
use crate::market::Market;
use crate::market::calendar::period_name;
use crate::market::coverage::{Missing, Rectangle};
use crate::note::{Note, assumption};
use crate::setting::Setting;
use crate::text::{counted, listed};

impl Dataset {
    /// The same data with its late listings in the market, each with NaN before its start. None if there are
    /// none to take, or if the user chose a rule for them.
    pub fn with_late_listings(&self) -> Result<Option<Self>> {
        let Some(ragged) = &self.ragged else { return Ok(None) };
        if self.missing != Missing::Auto {
            return Ok(None);
        }
        let rectangle = Rectangle::with_late_listings(ragged)?;
        let Some(note) = late_note(&rectangle, ragged) else { return Ok(None) };

        let mut reports = self.reports.clone();
        for report in &mut reports {
            let Some(place) = report.place else { continue };
            // A reason that was found before may be the more exact one.
            report.omitted = rectangle.omissions[place]
                .map(|omission| report.omitted.unwrap_or(Absence::Omitted(omission)));
        }
        let mut on_the_cut = rectangle_notes(&reports, &rectangle, ragged, self.missing);
        on_the_cut.push(note);
        let cut_notes = self.cut_notes.start..self.cut_notes.start + on_the_cut.len();
        let mut notes = self.notes.clone();
        notes.splice(self.cut_notes.clone(), on_the_cut);

        Ok(Some(Self {
            market: ragged.select(&Vec::from_iter(rectangle.rows.clone()), &rectangle.assets()),
            ragged: Some(ragged.clone()),
            missing: self.missing,
            reports,
            kind: self.kind.clone(),
            units: self.units,
            notes,
            cut_notes,
        }))
    }
}

/// Names the assets that start after the rectangle does, the newest first, if any do.
fn late_note(rectangle: &Rectangle, ragged: &Market) -> Option<Note> {
    let start_of = |asset: usize| rectangle.runs[asset].start;
    let mut late = rectangle.assets();
    late.retain(|&asset| start_of(asset) > rectangle.rows.start);
    if late.is_empty() {
        return None;
    }
    late.sort_by_key(|&asset| std::cmp::Reverse(start_of(asset)));
    let unit = period_name(ragged.periods_per_year);
    let with_record = |&asset: &usize| {
        format!(
            "{} ({})",
            ragged.assets[asset],
            counted(rectangle.rows.end.saturating_sub(start_of(asset)), unit)
        )
    };
    Some(assumption!(
        "listed late, and kept: {}; while a record is short, its risk leans on the other assets' and errs high; \
         {} leaves them out",
        listed(late.iter().map(with_record)),
        Setting::Missing.set_to("drop")
    ))
}
