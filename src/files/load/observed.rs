//! Reads every input, and sets what they hold on one calendar and one list of assets.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use chrono::DateTime;

use super::daily::{Ledger, Names, check_asset_count};
use super::intraday::{Intraday, is_intraday};
use super::{Kind, Sources, Units, demo, guess, styles};
use crate::error::{Result, refuse, refused};
use crate::files::read::columns::Layout;
use crate::files::read::headings::Field;
use crate::files::read::rows::{self, Chunk};
use crate::files::read::source;
use crate::files::read::stamp::Stamp;
use crate::market::styles::Styles;
use crate::market::{Panel, Period, calendar};
use crate::numeric::{Progress, symmetric};
use crate::realized::Measure;
use crate::realized::days::Days;
use crate::simulate;
use crate::text::{counted, excerpt, listed};

/// All that the files say, in decimal, with NaN for what they do not.
#[derive(Debug, Default)]
pub struct Observed {
    pub assets: Vec<String>,
    pub periods: Vec<Period>,
    /// As the command line names them: intraday, bars, prices, returns, rv, rcov.
    pub kinds: Vec<&'static str>,
    pub units: Option<Units>,
    pub closes: Option<Panel>,
    pub adjusted: Option<Panel>,
    pub opens: Option<Panel>,
    /// The highs and the lows.
    pub ranges: Option<(Panel, Panel)>,
    pub returns: Option<Panel>,
    pub variances: Option<Panel>,
    pub covariances: Option<Panel>,
    pub jumps: Option<Panel>,
    pub samples_per_day: Option<usize>,
    pub measure: Option<Measure>,
    pub styles: Styles,
    pub notes: Vec<String>,
}

/// The codes that Fama and French's files, and others after them, write for a missing return.
const MISSING_CODES: [f64; 3] = [-99.99, -999.0, -9999.0];

struct Collector<'a> {
    sources: &'a Sources,
    progress: &'a Progress,
    ledgers: BTreeMap<Kind, Ledger>,
    intraday: Option<Intraday>,
    /// Each note, and the tables that it is about.
    notes: Vec<(String, Vec<String>)>,
    tables: usize,
    styles: Styles,
}

impl Collector<'_> {
    fn note(&mut self, table: &str, note: String) {
        match self.notes.iter_mut().find(|(own, _)| *own == note) {
            Some((_, tables)) => tables.push(table.into()),
            None => self.notes.push((note, vec![table.into()])),
        }
    }

    fn period(&self, stamp: &Stamp) -> Period {
        let in_zone = || {
            Some(
                DateTime::from_timestamp_nanos(stamp.instant()?)
                    .with_timezone(&self.sources.timezone?)
                    .date_naive(),
            )
        };
        Period::Day(stamp.time.offset.and_then(|_| in_zone()).unwrap_or(stamp.date))
    }

    fn read_table(&mut self, name: &str, text: &mut dyn Read, stated: Option<Kind>) -> Result<()> {
        let (sources, mut ledger, mut ticking, mut priced) = (self.sources, Ledger::default(), None, false);
        let mut take = |layout: &Layout, chunk: &Chunk| {
            self.progress.advance(1)?;
            priced = layout.prices;
            if *ticking.get_or_insert_with(|| is_intraday(chunk)) {
                if stated.is_some_and(|kind| kind != Kind::Prices) {
                    refuse!(
                        "it has several times a day, and intraday data is read as prices only; give it with --prices"
                    );
                }
                return self.intraday.get_or_insert_with(|| Intraday::new(sources)).take(layout, chunk);
            }
            let before = ledger.periods.len();
            let period = |k: usize| {
                chunk.stamps.get(k).map_or(Period::Row((before + k + 1) as u32), |stamp| self.period(stamp))
            };
            ledger.take(layout, chunk, (0..chunk.lines.len()).map(period))
        };
        for note in rows::read(text, name, &sources.hints, &mut take)? {
            self.note(name, note);
        }
        self.tables += 1;
        if ticking == Some(true) {
            return Ok(());
        }
        let coded = (0..ledger.assets.names.len())
            .flat_map(|asset| ledger.series(asset, Field::Value))
            .filter(|&&value| value < -99.0 && MISSING_CODES.contains(&value))
            .count();
        if coded > 0 {
            ledger.map_values(|value| if MISSING_CODES.contains(&value) { f64::NAN } else { value });
            self.note(name, format!("{} of -99.99 or -999 read as missing", counted(coded, "value")));
        }
        if let Some(&(asset, period)) = ledger.repeats.first() {
            self.note(
                name,
                format!(
                    "rows that repeat an earlier one were left out, first {} on {period}",
                    ledger.assets.names[asset]
                ),
            );
        }
        if let Some(line) = ledger.disorder {
            self.note(name, format!("the dates are out of order from line {line} and were sorted; check that day and month are not mixed up"));
        }
        self.ledgers.entry(guess::kind(&ledger, stated, priced)?).or_default().merge(ledger)
    }

    fn read_input(&mut self, input: &str, stated: Option<Kind>) -> Result<()> {
        self.progress.stage(&format!("reading {}", source::stem(Path::new(input))), 0);
        match input {
            demo::SIMULATED => {
                let (tape, styles) = simulate::demo::market(
                    &simulate::demo::SHAPE,
                    simulate::demo::DAYS,
                    simulate::demo::SEED,
                );
                (self.styles, self.tables) = (styles, self.tables + 1);
                self.note(input, demo::SIMULATED_NOTE.into());
                self.intraday.get_or_insert_with(|| Intraday::new(self.sources)).take_tape(&tape)
            }
            demo::CURRENCIES => {
                source::visit_stream(demo::EURO_RATES, input, &mut |name, text| {
                    self.read_table(name, text, Some(Kind::Prices))
                })?;
                self.ledgers.values_mut().for_each(|ledger| ledger.map_values(f64::recip));
                self.note(input, demo::CURRENCIES_NOTE.into());
                Ok(())
            }
            _ if input.starts_with("demo:") => refuse!(
                "there is no {}; the demos are {} and {}",
                excerpt(input),
                demo::SIMULATED,
                demo::CURRENCIES
            ),
            _ => source::files_at(Path::new(input))?.iter().try_for_each(|path| {
                source::visit(path, &mut |name, text| self.read_table(name, text, stated))
            }),
        }
    }
}

/// The assets of a ledger: its columns, or for covariances those on the diagonal.
fn assets_of(kind: Kind, ledger: &Ledger) -> Vec<&str> {
    let names = ledger.assets.names.iter().map(String::as_str);
    let diagonal = |name: &str| {
        name.len() % 2 == 1
            && name
                .split_at_checked(name.len() / 2)
                .is_some_and(|(left, right)| right.strip_prefix(':') == Some(left))
    };
    if kind == Kind::Covariances {
        names.filter(|name| diagonal(name)).map(|name| &name[..name.len() / 2]).collect()
    } else {
        names.collect()
    }
}

/// The assets that every kind of input has, in the order of the first.
fn shared_assets(lists: &[(&str, Vec<&str>)], notes: &mut Vec<String>) -> Result<Vec<String>> {
    let everywhere = |name: &&str| lists.iter().all(|(_, list)| list.contains(name));
    let shared: Vec<String> = lists[0]
        .1
        .iter()
        .copied()
        .filter(|name| lists.len() == 1 || everywhere(name))
        .map(String::from)
        .collect();
    if shared.is_empty() {
        let each: Vec<String> =
            lists.iter().map(|(kind, list)| format!("{kind} for {}", listed(list))).collect();
        refuse!(
            "the inputs share no asset: there are {}; match the names, or state one kind with --kind",
            each.join("; ")
        );
    }
    for (kind, list) in lists.iter().filter(|(_, list)| list.len() > shared.len()) {
        notes.push(format!(
            "left out, having {kind} but not the other inputs: {}",
            listed(list.iter().filter(|name| !everywhere(name)))
        ));
    }
    check_asset_count(shared.len()).map(|()| shared)
}

impl Observed {
    fn add_days(&mut self, names: &Names, days: Days) {
        let assets: Vec<usize> = self.assets.iter().filter_map(|name| names.find(name)).collect();
        let rows: Vec<Option<usize>> =
            self.periods.iter().map(|period| days.dates.binary_search(&period.date()?).ok()).collect();
        let place = |panel: Panel, columns: &[usize]| {
            let unchanged = rows.len() == panel.height() && columns.iter().copied().eq(0..panel.width());
            Some(if unchanged {
                panel
            } else {
                Panel::from_fn(rows.len(), columns.len(), |row, k| {
                    rows[row].map_or(f64::NAN, |row| panel.row(row)[columns[k]])
                })
            })
        };
        let packed: Vec<usize> = symmetric::pairs(assets.len())
            .map(|(i, j)| symmetric::packed_index(names.names.len(), assets[i], assets[j]))
            .collect();
        (self.opens, self.closes, self.jumps) =
            (place(days.opens, &assets), place(days.closes, &assets), place(days.jumps, &assets));
        (self.covariances, self.samples_per_day) =
            (place(days.covariances, &packed), Some(days.samples_per_day));
        self.kinds.push("intraday");
        self.notes.extend(days.notes);
    }

    fn add_prices(&mut self, ledger: &Ledger, columns: &[usize]) {
        let panel = |field: Field| ledger.panel(field, columns, &self.periods);
        let complete = |field: Field| columns.iter().all(|&column| !ledger.series(column, field).is_empty());
        let either = |first: Field, second: Field| {
            let (first_panel, second_panel) = (panel(first), panel(second));
            let pick = |k: usize| {
                if ledger.series(columns[k], first).is_empty() { &second_panel } else { &first_panel }
            };
            Panel::from_fn(self.periods.len(), columns.len(), |row, k| {
                pick(k).as_ref().map_or(f64::NAN, |panel| panel.row(row)[k])
            })
        };
        let adjusted = panel(Field::Adjusted).map(|_| either(Field::Adjusted, Field::Value));
        let closes = if adjusted.is_some() {
            Some(either(Field::Value, Field::Adjusted))
        } else {
            panel(Field::Value)
        };
        let (opens, ranges) = (
            panel(Field::Open).filter(|_| complete(Field::Open)),
            panel(Field::High)
                .zip(panel(Field::Low))
                .filter(|_| complete(Field::High) && complete(Field::Low)),
        );
        self.kinds.push(if ranges.is_some() { "bars" } else { "prices" });
        (self.closes, self.adjusted, self.opens, self.ranges) = (closes, adjusted, opens, ranges);
    }

    fn add_ledger(&mut self, kind: Kind, ledger: &Ledger, stated: Option<Units>) -> Result<()> {
        let pair =
            |(i, j): (usize, usize)| {
                let name = |a: usize, b: usize| format!("{}:{}", self.assets[a], self.assets[b]);
                ledger.assets.find(&name(i, j)).or_else(|| ledger.assets.find(&name(j, i))).ok_or_else(|| {
                    refused!("the realized covariances lack the column {}; add it", name(i, j))
                })
            };
        let column = |asset: usize| {
            if kind == Kind::Covariances {
                pair((asset, asset)).ok()
            } else {
                ledger.assets.find(&self.assets[asset])
            }
        };
        let own: Vec<usize> = (0..self.assets.len()).filter_map(column).collect();
        if kind == Kind::Prices {
            self.add_prices(ledger, &own);
            return Ok(());
        }
        let columns = if kind == Kind::Covariances {
            symmetric::pairs(own.len()).map(pair).collect::<Result<_>>()?
        } else {
            own.clone()
        };
        let (units, note) =
            guess::units(ledger, kind, &own, calendar::periods_per_year(&self.periods), stated);
        let scale = if kind == Kind::Returns { units.scale() } else { units.scale().powi(2) };
        let mut panel = ledger.panel(Field::Value, &columns, &self.periods);
        panel.iter_mut().flat_map(Panel::values_mut).for_each(|value| *value *= scale);
        *[&mut self.returns, &mut self.variances, &mut self.covariances][kind as usize - 1] = panel;
        self.units.get_or_insert(units);
        self.kinds.push(kind.name());
        self.notes.extend(note);
        Ok(())
    }
}

pub fn observe(sources: &Sources, progress: &Progress) -> Result<Observed> {
    if sources.inputs.is_empty() {
        return Err(crate::error::usage!(
            "no data was given; name a file or a folder, or try {}",
            demo::SIMULATED
        ));
    }
    if sources.inputs.len() > 1
        && sources.inputs.iter().any(|(input, _)| demo::DEMOS.iter().any(|(name, _)| name == input))
    {
        refuse!("a demo cannot be joined with other data; open it alone");
    }
    let mut collector = Collector {
        sources,
        progress,
        ledgers: BTreeMap::new(),
        intraday: None,
        notes: Vec::new(),
        tables: 0,
        styles: Styles::default(),
    };
    for (input, stated) in &sources.inputs {
        collector.read_input(input, stated.or(sources.kind))?;
    }
    let Collector { ledgers, intraday, notes, tables, styles: built_in, .. } = collector;
    let mut notes: Vec<String> = notes
        .into_iter()
        .map(|(note, own)| if own.len() == tables { note } else { format!("{}: {note}", listed(own)) })
        .collect();
    let days = intraday.map(|intraday| intraday.measure(sources.timezone, progress)).transpose()?;

    let ticking =
        days.iter().map(|(names, _)| ("intraday prices", names.names.iter().map(String::as_str).collect()));
    let lists: Vec<(&str, Vec<&str>)> =
        ticking.chain(ledgers.iter().map(|(&kind, ledger)| (kind.name(), assets_of(kind, ledger)))).collect();
    let assets = shared_assets(&lists, &mut notes)?;
    let dates = days.iter().flat_map(|(_, days)| &days.dates).map(|&date| Period::Day(date));
    let mut periods: Vec<Period> =
        dates.chain(ledgers.values().flat_map(|ledger| ledger.periods.iter().copied())).collect();
    periods.sort_unstable();
    periods.dedup();
    if periods.first().map(|period| period.date().is_some())
        != periods.last().map(|period| period.date().is_some())
    {
        refuse!(
            "some inputs have dates and some have none, so their rows cannot be matched; add dates to all"
        );
    }
    if periods.first().is_some_and(|period| period.date().is_none()) {
        notes.push("there are no dates: the rows are taken to be trading days, oldest first; --periods-per-year sets another frequency".into());
    }

    let mut observed = Observed { assets, periods, notes, measure: sources.measure, ..Observed::default() };
    if let Some((names, days)) = days {
        observed.add_days(&names, days);
    }
    for (&kind, ledger) in &ledgers {
        observed.add_ledger(kind, ledger, sources.units)?;
    }
    observed.styles = match &sources.styles {
        Some(path) => {
            styles::read(Path::new(path), &observed.assets, sources.quantiles, &mut observed.notes)?
        }
        None => Styles::from_fama_french(&observed.assets).unwrap_or(built_in),
    };
    Ok(observed)
}
