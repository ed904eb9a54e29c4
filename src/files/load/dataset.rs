//! The chosen assets and dates of what was observed, as the market that models see.

use std::ops::Range;

use super::{Observed, Units, audit};
use crate::error::{Result, refuse};
use crate::market::coverage::{Calendar, Missing, Omission, Rectangle, common_calendar};
use crate::market::{Market, Period, find_asset};
use crate::numeric::symmetric;
use crate::text::{counted, listed};

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// All, if empty.
    pub assets: Vec<String>,
    pub exclude: Vec<String>,
    pub from: Option<Period>,
    pub to: Option<Period>,
    pub missing: Missing,
    pub overnight: Option<bool>,
    pub periods_per_year: Option<f64>,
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
    pub omitted: Option<&'static str>,
    pub last_price: f64,
    /// Per period, over all its own history.
    pub variance: f64,
    /// Its place in the ragged market.
    place: Option<usize>,
}

#[derive(Debug)]
pub struct Dataset {
    /// With nothing missing.
    pub market: Market,
    /// With late listings and delistings, where there are any.
    ragged: Option<Market>,
    missing: Missing,
    pub reports: Vec<AssetReport>,
    pub kind: String,
    pub units: Units,
    pub notes: Vec<String>,
    /// The places among `notes` of those on how `market` was cut from the ragged one.
    cuts: Range<usize>,
}

impl Selection {
    /// The places of the chosen ones among `assets`.
    pub fn choose(&self, assets: &[String]) -> Result<Vec<usize>> {
        let places = |names: &[String]| {
            names.iter().map(|name| find_asset(assets, name)).collect::<Result<Vec<usize>>>()
        };
        let (wanted, unwanted) = (places(&self.assets)?, places(&self.exclude)?);
        let kept: Vec<usize> = (0..assets.len())
            .filter(|asset| (wanted.is_empty() || wanted.contains(asset)) && !unwanted.contains(asset))
            .collect();
        if kept.is_empty() {
            refuse!("every asset is excluded; keep at least one");
        }
        Ok(kept)
    }

    fn rows(&self, periods: &[Period]) -> Result<Range<usize>> {
        let (first, last) = (periods[0], periods[periods.len() - 1]);
        if [self.from, self.to]
            .into_iter()
            .flatten()
            .any(|bound| bound.date().is_some() != first.date().is_some())
        {
            refuse!(
                "--from and --to take a date such as 2020-03-31, or for a table without dates a row such as #250"
            );
        }
        let rows = periods.partition_point(|&period| period < self.from.unwrap_or(first))
            ..periods.partition_point(|&period| period <= self.to.unwrap_or(last));
        if rows.is_empty() {
            refuse!("no period lies between --from and --to; the data runs from {first} to {last}");
        }
        Ok(rows)
    }
}

impl Observed {
    /// For each asset, whether it has every input on each of the rows.
    fn presence(&self, rows: Range<usize>) -> Vec<Vec<bool>> {
        let size = self.assets.len();
        let mut present = vec![vec![true; rows.len()]; size];
        let level = self.returns.as_ref().or(self.adjusted.as_ref()).or(self.closes.as_ref());
        for (panel, packed) in
            [(level, false), (self.variances.as_ref(), false), (self.covariances.as_ref(), true)]
        {
            for (t, values) in
                panel.into_iter().flat_map(|panel| rows.clone().map(|row| panel.row(row))).enumerate()
            {
                let value = |asset: usize| {
                    values[if packed { symmetric::packed_index(size, asset, asset) } else { asset }]
                };
                (0..size).filter(|&asset| value(asset).is_nan()).for_each(|asset| present[asset][t] = false);
            }
        }
        present
    }

    /// `present` tells of the rows from `first` on.
    fn report(&self, asset: usize, first: usize, present: &[bool]) -> AssetReport {
        let ends = present
            .iter()
            .position(|&seen| seen)
            .zip(present.iter().rposition(|&seen| seen))
            .map(|(start, end)| (first + start, first + end));
        AssetReport {
            name: self.assets[asset].clone(),
            life: ends.map(|(start, end)| (self.periods[start], self.periods[end])),
            coverage: present.iter().filter(|&&seen| seen).count() as f64 / present.len() as f64,
            omitted: Some("excluded"),
            last_price: self
                .closes
                .as_ref()
                .zip(ends)
                .map_or(f64::NAN, |(closes, (_, end))| closes.row(end)[asset]),
            variance: f64::NAN,
            place: None,
        }
    }
}

/// Each asset's variance per period, over all its own history.
fn own_variances(market: &Market) -> Vec<f64> {
    let mut sums = vec![[0.0; 3]; market.assets.len()];
    for values in market
        .returns
        .as_ref()
        .or(market.variances.as_ref())
        .into_iter()
        .flat_map(|panel| (0..panel.height()).map(|row| panel.row(row)))
    {
        for ([count, sum, squares], value) in sums.iter_mut().zip(values).filter(|(_, value)| !value.is_nan())
        {
            (*count, *sum, *squares) = (*count + 1.0, *sum + value, *squares + value * value);
        }
    }
    let variance = |&[count, sum, squares]: &[f64; 3]| {
        if market.returns.is_some() {
            (squares - sum * sum / count).max(0.0) / (count - 1.0)
        } else {
            sum / count
        }
    };
    sums.iter().map(variance).collect()
}

fn calendar_note(
    calendar: &Calendar,
    names: Vec<&String>,
    periods: &[Period],
    spanned: bool,
) -> Option<String> {
    let lost: Vec<String> = (0..periods.len())
        .filter(|row| calendar.rows.binary_search(row).is_err())
        .map(|row| periods[row].to_string())
        .collect();
    let who = if names.is_empty() {
        "most assets have".into()
    } else {
        format!("{} ha{}", listed(&names), if names.len() == 1 { "s" } else { "ve" })
    };
    let effect = if spanned { "; the next return spans each" } else { "" };
    (!lost.is_empty()).then(|| {
        format!(
            "{} left out for every asset, since {who} no data there: {}{effect}",
            counted(lost.len(), "date"),
            listed(lost)
        )
    })
}

impl Dataset {
    pub fn new(observed: &Observed, selection: &Selection) -> Result<Self> {
        let (chosen, span) = (selection.choose(&observed.assets)?, selection.rows(&observed.periods)?);
        let (possible, present) = rayon::join(
            || audit::refuse_impossible(observed, span.clone(), &chosen),
            || observed.presence(span.clone()),
        );
        possible?;
        let calendar = common_calendar(
            &Vec::from_iter(chosen.iter().map(|&asset| &present[asset][..])),
            selection.missing,
        );
        let rows: Vec<usize> = calendar.rows.iter().map(|row| span.start + row).collect();
        let assets: Vec<usize> = chosen
            .iter()
            .zip(&calendar.dropped)
            .filter_map(|(&asset, dropped)| (!dropped).then_some(asset))
            .collect();
        let mut ragged = observed.market(&rows, &assets, selection)?;
        if ragged.periods.is_empty() || assets.is_empty() {
            refuse!(
                "too little data is left for a single return; use a longer history, or --missing shorten"
            );
        }
        let mut notes = observed.notes.clone();
        let spanned = observed.spans_gaps() && ragged.returns.is_some();
        let gappy = (0..chosen.len())
            .filter(|&k| calendar.holidays[k] > 0 && !calendar.dropped[k])
            .map(|k| &observed.assets[chosen[k]])
            .collect();
        notes.extend(calendar_note(&calendar, gappy, &observed.periods[span.clone()], spanned));
        notes.extend(audit::holes(&ragged.periods).filter(|_| spanned));
        let kept = rows.len() as f64 / calendar.trading_rows as f64;
        if spanned && kept < 0.97 && selection.periods_per_year.is_none() {
            ragged.periods_per_year = (ragged.periods_per_year * kept).round().max(1.0);
        }

        let (rectangle, variances) =
            rayon::join(|| Rectangle::of(&ragged, selection.missing), || own_variances(&ragged));
        let rectangle = rectangle?;
        let mut reports: Vec<AssetReport> = (0..observed.assets.len())
            .map(|asset| observed.report(asset, span.start, &present[asset]))
            .collect();
        chosen.iter().for_each(|&asset| reports[asset].omitted = Some("too many gaps"));
        for (k, (&asset, variance)) in assets.iter().zip(variances).enumerate() {
            (reports[asset].place, reports[asset].variance) = (Some(k), variance);
            reports[asset].omitted = rectangle.omissions[k].map(|omission| match omission {
                Omission::Constant => "never moves",
                Omission::EndsEarly => "ends early",
                Omission::StartsLate => "history too short",
            });
        }
        notes.extend(left_out(&reports, "too many gaps", KEEP_THEM));
        let before_cuts = notes.len();
        notes.extend(coverage_notes(&reports, &rectangle, &ragged));
        let cuts = before_cuts..notes.len();

        notes.extend(audit::suspicions(&ragged, observed.samples_per_day.is_none(), selection.overnight)?);
        let (market, ragged) =
            if rectangle.rows.len() == ragged.periods.len() && rectangle.assets().len() == assets.len() {
                (ragged, None)
            } else {
                (ragged.select(&Vec::from_iter(rectangle.rows.clone()), &rectangle.assets()), Some(ragged))
            };
        Ok(Self {
            market,
            ragged,
            missing: selection.missing,
            reports,
            kind: observed.kinds.join("+"),
            units: observed.units.unwrap_or(Units::Decimal),
            notes,
            cuts,
        })
    }

    /// The market for a backtest, in which assets may come and go.
    pub fn history(&self) -> &Market {
        if self.missing == Missing::Auto { self.uncut() } else { &self.market }
    }

    /// The notes that hold for [`Self::history`].
    pub fn history_notes(&self) -> Vec<String> {
        let mut notes = self.notes.clone();
        if self.missing == Missing::Auto {
            notes.drain(self.cuts.clone());
        } else if self.market.assets.len() < self.uncut().assets.len() {
            notes.push(
                "only assets that last to the end are tested, which flatters returns; \
                 --missing auto lets them come and go"
                    .into(),
            );
        }
        notes
    }

    /// With every late listing and delisting.
    pub fn uncut(&self) -> &Market {
        self.ragged.as_ref().unwrap_or(&self.market)
    }

    /// What 100 in an asset grew to, or without returns its yearly volatility in percent, over all the dates.
    pub fn path(&self, report: &AssetReport) -> Option<(&[Period], Vec<f64>)> {
        let (market, asset) = (self.uncut(), report.place?);
        let grow = |wealth: &mut f64, earned: f64| {
            *wealth *= if earned.is_nan() { 1.0 } else { 1.0 + earned };
            Some(if earned.is_nan() { earned } else { *wealth })
        };
        let path = match &market.returns {
            Some(returns) => returns.column(asset).scan(100.0, grow).collect(),
            None => market
                .variances
                .as_ref()?
                .column(asset)
                .map(|variance| 100.0 * (variance * market.periods_per_year).sqrt())
                .collect(),
        };
        Some((&market.periods, path))
    }
}

const KEEP_THEM: &str = "; --missing shorten keeps them";

fn left_out(reports: &[AssetReport], reason: &str, way_out: &str) -> Option<String> {
    let names: Vec<&String> =
        reports.iter().filter(|report| report.omitted == Some(reason)).map(|report| &report.name).collect();
    (!names.is_empty()).then(|| format!("left out ({reason}): {}{way_out}", listed(names)))
}

fn coverage_notes(reports: &[AssetReport], rectangle: &Rectangle, ragged: &Market) -> Vec<String> {
    let reasons = [("ends early", KEEP_THEM), ("history too short", KEEP_THEM), ("never moves", "")];
    let mut notes: Vec<String> =
        reasons.into_iter().filter_map(|(reason, way_out)| left_out(reports, reason, way_out)).collect();
    let (rows, periods) = (&rectangle.rows, &ragged.periods);
    let culprits = |limits: &dyn Fn(&Range<usize>) -> bool| {
        listed(
            rectangle.assets().into_iter().filter(|&k| limits(&rectangle.runs[k])).map(|k| &ragged.assets[k]),
        )
    };
    if rows.start > 0 {
        notes.push(format!(
            "the history starts on {}, not {}, to keep {}; --missing drop keeps the dates instead",
            periods[rows.start],
            periods[0],
            culprits(&|run| run.start == rows.start)
        ));
    }
    if rows.end < periods.len() {
        notes.push(format!(
            "the history ends on {}, not {}, to keep {}; --missing drop keeps the dates instead",
            periods[rows.end - 1],
            periods[periods.len() - 1],
            culprits(&|run| run.end == rows.end)
        ));
    }
    notes
}
