//! How each asset fared on the way to the market, and notes on those that did not get there.

use std::ops::Range;

use super::observed::Observed;
use crate::market::coverage::{Calendar, Missing, Omission, Rectangle};
use crate::market::{Frequency, Market, Period};
use crate::message::{Message, message};
use crate::note::{Note, information, warning};
use crate::setting::{LimitKind, Setting};
use crate::text::{counted, listed};

/// Why an asset is not in the market.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absence {
    Excluded,
    /// It has none on the chosen dates.
    NoData,
    TooManyGaps,
    /// It has data only so often, among assets that have more.
    Infrequent(Frequency),
    Omitted(Omission),
}

impl Absence {
    /// As the user and the JSON name it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Excluded => "excluded",
            Self::NoData => "no data on these dates",
            Self::TooManyGaps => "too many gaps",
            Self::Infrequent(Frequency::Weekly) => "weekly data",
            Self::Infrequent(Frequency::Monthly) => "monthly data",
            Self::Omitted(Omission::Constant) => "never moves",
            Self::Omitted(Omission::EndsEarly) => "ends early",
            Self::Omitted(Omission::StartsLate) => "history too short",
        }
    }

    /// Names the assets that are absent for this reason, if any are.
    pub fn note(self, reports: &[AssetReport]) -> Option<Note> {
        let absent: Vec<&AssetReport> =
            reports.iter().filter(|report| report.omitted == Some(self)).collect();
        if absent.is_empty() {
            return None;
        }
        let names = listed(absent.iter().map(|report| &report.name));
        Some(warning!("left out ({}): {names}{}", self.name(), self.advice(&absent)))
    }

    /// The way to keep the `absent` assets, as the end of a sentence.
    fn advice(self, absent: &[&AssetReport]) -> Message {
        match self {
            Self::Excluded | Self::NoData => Message::default(),
            Self::Infrequent(frequency) => {
                message!("; {} keeps them", Setting::Frequency.set_to(frequency.name()))
            }
            Self::Omitted(Omission::Constant) => {
                message!("; cash needs no column, and is what a {} below 100% leaves", LimitKind::Budget)
            }
            Self::TooManyGaps | Self::Omitted(Omission::EndsEarly | Omission::StartsLate) => {
                let shorten = Setting::Missing.set_to("shorten");
                let kept = absent.iter().filter(|report| report.is_kept_by_shortening);
                match Vec::from_iter(kept.map(|report| &report.name)) {
                    names if names.is_empty() => message!("; too few dates have data for all the assets"),
                    names if names.len() == absent.len() => message!("; {} keeps them", shorten),
                    names => message!("; {} keeps {}", shorten, listed(names)),
                }
            }
        }
    }
}

/// How one asset of the files fared.
#[derive(Clone, Debug)]
pub struct AssetReport {
    pub name: String,
    /// Its first and last period with data, among the dates chosen.
    pub life: Option<(Period, Period)>,
    /// The share of those dates on which it has data.
    pub coverage: f64,
    /// Why it is not in the market, if it is not.
    pub omitted: Option<Absence>,
    pub last_price: f64,
    /// Per period, over all its own history.
    pub variance: f64,
    /// Its place in the ragged market.
    pub(super) place: Option<usize>,
    /// Whether it is left out, and shortening the history would keep it.
    pub(super) is_kept_by_shortening: bool,
}

impl AssetReport {
    /// The report on an asset that is excluded. `presence` tells of the observed rows from `first_row` on.
    pub(super) fn new(observed: &Observed, asset: usize, first_row: usize, presence: &[bool]) -> Self {
        let first = presence.iter().position(|&is_present| is_present).map(|t| first_row + t);
        let last = presence.iter().rposition(|&is_present| is_present).map(|t| first_row + t);
        let present = presence.iter().filter(|&&is_present| is_present).count();
        let last_price = observed.closes.as_ref().zip(last).map(|(closes, last)| closes.row(last)[asset]);
        Self {
            name: observed.assets[asset].clone(),
            life: first.zip(last).map(|(first, last)| (observed.periods[first], observed.periods[last])),
            coverage: present as f64 / presence.len() as f64,
            omitted: Some(Absence::Excluded),
            last_price: last_price.unwrap_or(f64::NAN),
            variance: f64::NAN,
            place: None,
            is_kept_by_shortening: false,
        }
    }
}

/// Each asset's variance per period, over all its own history: of its returns, or else its mean realized one.
pub fn own_variances(market: &Market) -> Vec<f64> {
    let Some(panel) = market.returns.as_ref().or(market.variances.as_ref()) else {
        return vec![f64::NAN; market.assets.len()];
    };
    let [counts, sums, squares] = panel.fold_columns(|[count, sum, squares], value| {
        let known = if value.is_nan() { 0.0 } else { value };
        [count + f64::from(!value.is_nan()), sum + known, squares + known * known]
    });
    let variance = |k: usize| match market.returns {
        Some(_) => (squares[k] - sums[k] * sums[k] / counts[k]).max(0.0) / (counts[k] - 1.0),
        None => sums[k] / counts[k],
    };
    (0..market.assets.len()).map(variance).collect()
}

/// Names the `periods` that the calendar leaves out, and the `gappy` assets that lack them. `effect` ends the
/// sentence.
pub fn holiday_note(
    calendar: &Calendar,
    gappy: &[&String],
    periods: &[Period],
    effect: &str,
) -> Option<Note> {
    let is_lost = |row: &usize| calendar.rows.binary_search(row).is_err();
    let lost: Vec<String> = (0..periods.len()).filter(is_lost).map(|row| periods[row].to_string()).collect();
    if lost.is_empty() {
        return None;
    }
    let who = match gappy {
        [] => "most assets have".into(),
        [only] => format!("{only} has"),
        several => format!("{} have", listed(several)),
    };
    let dates = counted(lost.len(), "date");
    Some(information!(
        "{dates} left out for every asset, since {who} no data there: {}{effect}",
        listed(lost)
    ))
}

/// Notes on how the `rectangle` was cut from the `ragged` market by the rule `missing`.
pub fn rectangle_notes(
    reports: &[AssetReport],
    rectangle: &Rectangle,
    ragged: &Market,
    missing: Missing,
) -> Vec<Note> {
    let omissions = [Omission::EndsEarly, Omission::StartsLate, Omission::Constant];
    let mut notes: Vec<Note> =
        omissions.into_iter().filter_map(|omission| Absence::Omitted(omission).note(reports)).collect();
    let rows = &rectangle.rows;
    let periods = &ragged.periods;
    let kept = rectangle.assets();
    let culprits = |is_limiting: &dyn Fn(&Range<usize>) -> bool| {
        listed(kept.iter().filter(|&&k| is_limiting(&rectangle.runs[k])).map(|&k| &ragged.assets[k]))
    };
    let advice = if rectangle.is_longer_by_dropping(missing) {
        message!("; {} keeps the dates instead", Setting::Missing.set_to("drop"))
    } else {
        Message::default()
    };
    if rows.start > 0 {
        notes.push(warning!(
            "the history starts on {}, not {}, to keep {}{}",
            periods[rows.start],
            periods[0],
            culprits(&|run| run.start == rows.start),
            advice
        ));
    }
    if rows.end < periods.len() {
        notes.push(warning!(
            "the history ends on {}, not {}, to keep {}{}",
            periods[rows.end - 1],
            periods[periods.len() - 1],
            culprits(&|run| run.end == rows.end),
            advice
        ));
    }
    notes
}
