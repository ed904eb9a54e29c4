//! Sets what the inputs hold on one calendar and one list of assets.

use std::collections::HashSet;
use std::path::Path;

use super::collector::{Collected, collect};
use super::intraday::MeasuredDays;
use super::ledger::Ledger;
use super::observed::Observed;
use super::sources::{Kind, Sources};
use super::{demo, year};
use crate::error::{Result, refuse, usage};
use crate::files::layouts::wide::diagonal_asset;
use crate::files::{assets, size_limits};
use crate::market::Period;
use crate::market::styles::Styles;
use crate::note::{Note, Severity, warning};
use crate::numeric::Progress;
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
    size_limits::check_assets(shared.len())?;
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
        periods.extend(ledger.periods());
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
    for (kind, mut ledger) in ledgers {
        observed.add_ledger(kind, &mut ledger, sources.units)?;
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
