//! Sets what the inputs hold on one calendar and one list of assets.

use std::collections::HashSet;
use std::path::Path;

use super::collector::{Collected, collect};
use super::intraday::MeasuredDays;
use super::ledger::Ledger;
use super::observed::{Observed, Ranges};
use super::sources::{Kind, Sources, Units};
use super::{demo, guess, year};
use crate::error::{Result, refuse, refused, usage};
use crate::files::layouts::layout::Field;
use crate::files::layouts::wide::diagonal_asset;
use crate::files::{assets, limits};
use crate::market::styles::Styles;
use crate::market::{Panel, Period, calendar};
use crate::note::{Note, Severity, warning};
use crate::numeric::{Progress, symmetric};
use crate::setting::Setting;
use crate::text::listed;

/// The assets that one kind of input has.
struct AssetList<'a> {
    kind: &'a str,
    assets: Vec<&'a str>,
}

impl<'a> AssetList<'a> {
    /// A ledger's columns, or for covariances those on the diagonal.
    fn of_ledger(kind: Kind, ledger: &'a Ledger) -> Self {
        let names = ledger.assets.names.iter().map(String::as_str);
        let assets = if kind == Kind::Covariances {
            names.filter_map(diagonal_asset).collect()
        } else {
            names.collect()
        };
        Self { kind: kind.name(), assets }
    }
}

/// The assets that every kind of input has, in the order of the first.
fn shared_assets(lists: &[AssetList], notes: &mut Vec<Note>) -> Result<Vec<String>> {
    let sets: Vec<HashSet<&str>> = lists.iter().map(|list| list.assets.iter().copied().collect()).collect();
    let is_shared = |name: &str| sets.iter().all(|set| set.contains(name));
    let first = lists.first().map_or(&[][..], |list| &list.assets);
    let shared: Vec<String> =
        first.iter().copied().filter(|name| is_shared(name)).map(String::from).collect();
    if shared.is_empty() {
        let each: Vec<String> =
            lists.iter().map(|list| format!("{} for {}", list.kind, listed(&list.assets))).collect();
        refuse!(
            "the inputs share no asset: there are {}; match the names, or state one kind with {}",
            each.join("; "),
            Setting::Kind
        );
    }
    for list in lists.iter().filter(|list| list.assets.len() > shared.len()) {
        let own = list.assets.iter().filter(|name| !is_shared(name));
        notes.push(warning!("left out, having {} but not the other inputs: {}", list.kind, listed(own)));
    }
    limits::check_assets(shared.len())?;
    Ok(shared)
}

/// Every period of any input, in order.
fn all_periods(mut periods: Vec<Period>, notes: &mut Vec<Note>) -> Result<Vec<Period>> {
    periods.sort_unstable();
    periods.dedup();
    let undated = periods.iter().filter(|period| period.date().is_none()).count();
    if undated == periods.len() {
        notes.push(year::undated_note());
    } else if undated > 0 {
        refuse!(
            "some inputs have dates and some have none, so their rows cannot be matched; add dates to all"
        );
    }
    Ok(periods)
}

/// The given rows and columns of a panel. A row that is `None` is missing.
fn rearranged(panel: Panel, rows: &[Option<usize>], columns: &[usize]) -> Panel {
    if rows.len() == panel.height() && columns.iter().copied().eq(0..panel.width()) {
        return panel;
    }
    Panel::from_fn(rows.len(), columns.len(), |t, k| {
        rows[t].map_or(f64::NAN, |row| panel.row(row)[columns[k]])
    })
}

impl Observed {
    fn add_days(&mut self, MeasuredDays { assets: names, days }: MeasuredDays) {
        let assets: Vec<usize> = self.assets.iter().filter_map(|name| names.find(name)).collect();
        let pair_column = |(i, j): (usize, usize)| symmetric::packed_index(names.len(), assets[i], assets[j]);
        let pairs: Vec<usize> = symmetric::pairs(assets.len()).map(pair_column).collect();
        let row_of = |period: &Period| days.dates.binary_search(&period.date()?).ok();
        let rows: Vec<Option<usize>> = self.periods.iter().map(row_of).collect();
        self.opens = Some(rearranged(days.opens, &rows, &assets));
        self.closes = Some(rearranged(days.closes, &rows, &assets));
        self.jumps = Some(rearranged(days.jumps, &rows, &assets));
        self.quarticities = Some(rearranged(days.quarticities, &rows, &assets));
        self.downside_shares = Some(rearranged(days.downside_shares, &rows, &assets));
        self.covariances = Some(rearranged(days.covariances, &rows, &pairs));
        self.samples_per_day = Some(days.samples_per_day);
        self.kinds.push("intraday");
    }

    /// Each asset's `wanted` field, or its `other` one where it has none.
    fn either_field(&self, ledger: &Ledger, assets: &[usize], wanted: Field, other: Field) -> Option<Panel> {
        let has_wanted: Vec<bool> =
            assets.iter().map(|&asset| !ledger.series(asset, wanted).is_empty()).collect();
        let first = ledger.panel(wanted, assets, &self.periods);
        if !has_wanted.contains(&false) {
            return first;
        }
        let second = ledger.panel(other, assets, &self.periods);
        Some(Panel::from_fn(self.periods.len(), assets.len(), |row, k| {
            let panel = if has_wanted[k] { &first } else { &second };
            panel.as_ref().map_or(f64::NAN, |panel| panel.row(row)[k])
        }))
    }

    fn add_prices(&mut self, ledger: &Ledger, assets: &[usize]) {
        let has = |asset: usize, field: Field| !ledger.series(asset, field).is_empty();
        let of_all = |field: Field| {
            let do_all_have_it = assets.iter().all(|&asset| has(asset, field));
            if do_all_have_it { ledger.panel(field, assets, &self.periods) } else { None }
        };
        self.opens = of_all(Field::Open);
        self.ranges = of_all(Field::High).zip(of_all(Field::Low)).map(|(highs, lows)| Ranges { highs, lows });
        self.closes = self.either_field(ledger, assets, Field::Value, Field::Adjusted);
        if assets.iter().any(|&asset| has(asset, Field::Adjusted)) {
            self.adjusted = self.either_field(ledger, assets, Field::Adjusted, Field::Value);
        }
        self.kinds.push(if self.ranges.is_some() { "bars" } else { Kind::Prices.name() });
    }

    /// The column of a ledger of covariances that holds a pair of assets, under either order of their names.
    fn column_of_pair(&self, ledger: &Ledger, i: usize, j: usize) -> Result<usize> {
        let name = |a: usize, b: usize| format!("{}:{}", self.assets[a], self.assets[b]);
        let found = ledger.assets.find(&name(i, j)).or_else(|| ledger.assets.find(&name(j, i)));
        found.ok_or_else(|| refused!("the realized covariances lack the column {}; add it", name(i, j)))
    }

    /// The `columns` of a ledger of returns or variances, in decimal. The assets' `own` columns tell the units.
    fn in_decimal(
        &mut self,
        kind: Kind,
        ledger: &Ledger,
        own: &[usize],
        columns: &[usize],
        stated: Option<Units>,
    ) -> Option<Panel> {
        let periods_per_year = calendar::periods_per_year(&self.periods);
        let units = guess::units(ledger, kind, own, periods_per_year, stated, &mut self.notes);
        self.units.get_or_insert(units);
        self.kinds.push(kind.name());
        let scale = if kind == Kind::Returns { units.scale() } else { units.scale().powi(2) };
        let mut panel = ledger.panel(Field::Value, columns, &self.periods)?;
        for value in panel.values_mut() {
            *value *= scale;
        }
        Some(panel)
    }

    fn add_ledger(&mut self, kind: Kind, ledger: &Ledger, stated: Option<Units>) -> Result<()> {
        let named: Vec<usize> = self.assets.iter().filter_map(|name| ledger.assets.find(name)).collect();
        match kind {
            Kind::Prices => self.add_prices(ledger, &named),
            Kind::Returns => self.returns = self.in_decimal(kind, ledger, &named, &named, stated),
            Kind::Variances => self.variances = self.in_decimal(kind, ledger, &named, &named, stated),
            Kind::Covariances => {
                let size = self.assets.len();
                let pairs = symmetric::pairs(size).map(|(i, j)| self.column_of_pair(ledger, i, j));
                let pairs: Vec<usize> = pairs.collect::<Result<_>>()?;
                let diagonal: Vec<usize> =
                    (0..size).map(|asset| pairs[self.pair_column(asset, asset)]).collect();
                self.covariances = self.in_decimal(kind, ledger, &diagonal, &pairs, stated);
            }
        }
        Ok(())
    }
}

/// Reads every input and the styles.
pub fn observe(sources: &Sources, progress: &Progress) -> Result<Observed> {
    if sources.inputs.is_empty() {
        return Err(usage!("no data was given; name a file or a folder, or try {}", demo::SIMULATED));
    }
    let is_demo = |input: &str| demo::DEMOS.iter().any(|(name, _)| *name == input);
    if sources.inputs.len() > 1 && sources.inputs.iter().any(|(input, _)| is_demo(input)) {
        refuse!("a demo cannot be joined with other data; open it alone");
    }
    let Collected { ledgers, intraday, styles: built_in, mut notes } = collect(sources, progress)?;
    let mut day_notes = Vec::new();
    let measured =
        intraday.map(|intraday| intraday.measure(sources.timezone, progress, &mut day_notes)).transpose()?;

    let mut lists = Vec::new();
    let mut periods = Vec::new();
    if let Some(MeasuredDays { assets, days }) = &measured {
        lists.push(AssetList {
            kind: "intraday prices",
            assets: assets.names.iter().map(String::as_str).collect(),
        });
        periods.extend(days.dates.iter().copied().map(Period::Day));
    }
    for (&kind, ledger) in &ledgers {
        lists.push(AssetList::of_ledger(kind, ledger));
        periods.extend(&ledger.periods);
    }
    let assets = shared_assets(&lists, &mut notes)?;
    let periods = all_periods(periods, &mut notes)?;
    if is_demo(&sources.inputs[0].0) {
        // What is inferred of a demo's days needs no action, and must not hide that its data is simulated.
        for note in day_notes.iter_mut().filter(|note| note.severity == Severity::Assumption) {
            note.severity = Severity::Information;
        }
    }
    notes.append(&mut day_notes);

    let mut observed = Observed { assets, periods, notes, measure: sources.measure, ..Observed::default() };
    if let Some(measured) = measured {
        observed.add_days(measured);
    }
    for (&kind, ledger) in &ledgers {
        observed.add_ledger(kind, ledger, sources.units)?;
    }
    if sources.units.is_some() && observed.units.is_none() {
        observed.notes.push(warning!(
            "{} has no effect on prices; it is for returns, realized measures and files of means",
            Setting::Units
        ));
    }
    observed.styles = match &sources.styles {
        Some(path) => assets::read_styles(
            Path::new(path),
            &observed.assets,
            sources.quantiles,
            &sources.hints,
            &mut observed.notes,
        )?,
        None => Styles::from_fama_french(&observed.assets).unwrap_or(built_in),
    };
    Ok(observed)
}
