//! Gathers what was observed into weeks or months: returns compound, realized measures add up, and each asset's
//! last price stands.

use std::ops::Range;

use super::observed::Observed;
use super::selection::Selection;
use super::{audit, period_gaps, suspicions};
use crate::error::{Result, refuse};
use crate::market::{Frequency, Panel, Period, calendar};
use crate::note::{Note, information, warning};
use crate::numeric::{stats, symmetric};
use crate::setting::Setting;
use crate::text::listed;

/// A first or last period with less than this share of the usual number of dates is incomplete.
const COMPLETE: f64 = 0.75;
/// A price is early if it comes more than this share of a period before the period's end.
const EARLY: f64 = 0.25;
/// A stated number of periods a year outside these multiples of the frequency's own contradicts it.
const AGREEING: Range<f64> = 0.9..1.1;

/// The observed rows that make up one week or month.
struct Group<'a> {
    rows: &'a [usize],
    /// What brings its realized measures up to a whole period's: one, unless it is incomplete.
    scale: f64,
}

impl Group<'_> {
    fn last_row(&self) -> usize {
        self.rows[self.rows.len() - 1]
    }
}

/// The weeks or months of the data.
struct Groups<'a> {
    groups: Vec<Group<'a>>,
    usual_size: f64,
}

impl<'a> Groups<'a> {
    /// Gathers `rows`, whose dates are `periods`.
    fn new(rows: &'a [usize], periods: &[Period], frequency: Frequency) -> Self {
        let places = frequency.groups(periods);
        let usual_size = stats::median(places.iter().map(|places| places.len() as f64));
        let mut groups = Vec::new();
        for places in places {
            let size = places.len() as f64;
            let is_at_an_end = places.start == 0 || places.end == rows.len();
            let scale = if is_at_an_end && size < COMPLETE * usual_size { usual_size / size } else { 1.0 };
            groups.push(Group { rows: &rows[places], scale });
        }
        Self { groups, usual_size }
    }

    /// Folds each column's values within each group by `combine(so_far, next)`. Gaps are passed over.
    fn fold(&self, panel: &Panel, combine: impl Fn(f64, f64) -> f64) -> Panel {
        let mut folded = Panel::missing(self.groups.len(), panel.width());
        for (t, group) in self.groups.iter().enumerate() {
            for &row in group.rows {
                for (so_far, &next) in folded.row_mut(t).iter_mut().zip(panel.row(row)) {
                    if so_far.is_nan() {
                        *so_far = next;
                    } else if !next.is_nan() {
                        *so_far = combine(*so_far, next);
                    }
                }
            }
        }
        folded
    }

    fn last(&self, prices: &Panel) -> Panel {
        self.fold(prices, |_, next| next)
    }

    fn compounded(&self, returns: &Panel) -> Panel {
        self.fold(returns, |so_far, next| so_far + next * (1.0 + so_far))
    }

    fn added(&self, measures: &Panel) -> Panel {
        let mut sums = self.fold(measures, |so_far, next| so_far + next);
        for (t, group) in self.groups.iter().enumerate() {
            for sum in sums.row_mut(t) {
                *sum *= group.scale;
            }
        }
        sums
    }

    /// As [`Self::added`]. Two assets that trade in a period, but never on the same day, have a covariance of zero.
    fn added_matrices(&self, covariances: &Panel, assets: usize) -> Panel {
        let mut sums = self.added(covariances);
        for t in 0..sums.height() {
            let matrix = sums.row_mut(t);
            let trades: Vec<bool> =
                (0..assets).map(|i| !matrix[symmetric::packed_index(assets, i, i)].is_nan()).collect();
            for (covariance, (i, j)) in matrix.iter_mut().zip(symmetric::pairs(assets)) {
                if covariance.is_nan() && trades[i] && trades[j] {
                    *covariance = 0.0;
                }
            }
        }
        sums
    }

    /// The opens from which the last close is reached by the period's trading days alone. That leaves all its nights
    /// between the close before and this open. The first period has no close before it, and keeps its first open.
    fn opens(&self, opens: &Panel, closes: &Panel) -> Panel {
        let open_over_close = Panel::from_fn(opens.height(), opens.width(), |row, asset| {
            let ratio = opens.row(row)[asset] / closes.row(row)[asset];
            if ratio > 0.0 { ratio } else { f64::NAN }
        });
        let ratios = self.fold(&open_over_close, |so_far, next| so_far * next);
        let first_opens = self.fold(opens, |first, _| first);
        let last_closes = self.last(closes);
        Panel::from_fn(self.groups.len(), opens.width(), |t, asset| {
            if t == 0 { first_opens.row(t)[asset] } else { last_closes.row(t)[asset] * ratios.row(t)[asset] }
        })
    }
}

/// A warning of the `chosen` assets whose last price of a period usually comes well before its end.
fn early_prices_note(
    observed: &Observed,
    groups: &Groups,
    chosen: &[usize],
    frequency: Frequency,
) -> Option<Note> {
    let closes = observed.closes.as_ref()?;
    let days_early = |group: &Group, asset: usize| {
        let priced = group.rows.iter().rfind(|&&row| !closes.row(row)[asset].is_nan())?;
        calendar::steps(&[observed.periods[*priced], observed.periods[group.last_row()]]).next()
    };
    let is_early = |&&asset: &&usize| {
        let usual = stats::median(groups.groups.iter().filter_map(|group| days_early(group, asset)));
        usual > EARLY * calendar::YEAR / frequency.per_year()
    };
    let names = listed(chosen.iter().filter(is_early).map(|&asset| &observed.assets[asset]));
    if names.is_empty() {
        return None;
    }
    Some(warning!(
        "prices that are dated well before the end of each period, which makes their correlations look too low \
         unless they hold its close: {names}"
    ))
}

/// The chosen rows on which any of the `chosen` assets has data.
fn rows_in_use(observed: &Observed, span: Range<usize>, chosen: &[usize]) -> Vec<usize> {
    let presence = observed.presence(span.clone());
    span.clone().filter(|row| chosen.iter().any(|&asset| presence[asset][row - span.start])).collect()
}

fn refuse_unfit(periods: &[Period], frequency: Frequency) -> Result<()> {
    let setting = Setting::Frequency.set_to(frequency.name());
    let Some(step) = calendar::usual_step(periods) else {
        refuse!("{} needs data with two dates or more; add a column of dates, or do without it", setting);
    };
    if !frequency.covers(step) {
        refuse!("the dates are {step:.0} days apart, which is too far for {}; do without it", setting);
    }
    Ok(())
}

/// Names the incomplete periods among those that give a return or a measure.
fn incomplete_notes(observed: &Observed, groups: &Groups, has_measures: bool) -> Vec<Note> {
    let scaling = if has_measures { ", and its realized measures are scaled up to one" } else { "" };
    let unused = usize::from(observed.starts_from_a_price());
    let incomplete = groups.groups.iter().skip(unused).filter(|group| group.scale > 1.0);
    let mut notes = Vec::new();
    for group in incomplete {
        notes.push(information!(
            "the period up to {} has {} of the usual {:.0} dates; it counts as a whole one{scaling}",
            observed.periods[group.last_row()],
            group.rows.len(),
            groups.usual_size
        ));
    }
    notes
}

/// The chosen dates of what was observed, with one row a week or a month, dated by its last day with data.
pub fn resampled(observed: &Observed, selection: &Selection, frequency: Frequency) -> Result<Observed> {
    let chosen = selection.choose(&observed.assets)?;
    let span = selection.rows(&observed.periods)?;
    audit::refuse_impossible(observed, span.clone(), &chosen)?;
    let rows = rows_in_use(observed, span, &chosen);
    let periods: Vec<Period> = rows.iter().map(|&row| observed.periods[row]).collect();
    refuse_unfit(&periods, frequency)?;
    let groups = Groups::new(&rows, &periods, frequency);

    let of_bars = observed.variances_of_bars(&rows, &chosen)?;
    let variances = observed.variances.as_ref().or(of_bars.as_ref());
    let mut notes = observed.notes.clone();
    notes.extend(observed.note_on_ranges(&rows, &chosen));
    // A split is plain in a day's return, and hidden in a month's.
    notes.extend(suspicions::leaps(&observed.market(&rows, &chosen, selection)?));
    notes.extend(incomplete_notes(observed, &groups, variances.is_some() || observed.covariances.is_some()));
    notes.extend(early_prices_note(observed, &groups, &chosen, frequency));
    let rows_by_period: Vec<&[usize]> = groups.groups.iter().map(|group| group.rows).collect();
    notes.extend(period_gaps::notes(observed, &rows_by_period, &periods, &chosen));
    if let Some(stated) = selection.periods_per_year
        && !AGREEING.contains(&(stated / frequency.per_year()))
    {
        notes.push(warning!(
            "yearly figures take {}, but {} gives {} periods a year; leave the first out",
            Setting::PeriodsPerYear.set_to(stated),
            Setting::Frequency.set_to(frequency.name()),
            frequency.per_year()
        ));
    }

    let assets = observed.assets.len();
    let opens_and_closes = observed.opens.as_ref().zip(observed.closes.as_ref());
    Ok(Observed {
        assets: observed.assets.clone(),
        periods: groups.groups.iter().map(|group| observed.periods[group.last_row()]).collect(),
        kinds: observed.kinds.clone(),
        units: observed.units,
        closes: observed.closes.as_ref().map(|closes| groups.last(closes)),
        adjusted: observed.adjusted.as_ref().map(|adjusted| groups.last(adjusted)),
        opens: opens_and_closes.map(|(opens, closes)| groups.opens(opens, closes)),
        ranges: None,
        returns: observed.returns.as_ref().map(|returns| groups.compounded(returns)),
        variances: variances.map(|variances| groups.added(variances)),
        covariances: observed.covariances.as_ref().map(|daily| groups.added_matrices(daily, assets)),
        jumps: observed.jumps.as_ref().map(|jumps| groups.added(jumps)),
        quarticities: observed.quarticities.as_ref().map(|quarticities| groups.added(quarticities)),
        // Shares do not add up over days.
        downside_shares: None,
        samples_per_day: observed.samples_per_day.map(|samples| samples * groups.usual_size as usize),
        measure: observed.measure,
        styles: observed.styles.clone(),
        notes,
    })
}
