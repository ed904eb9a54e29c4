//! Reads the inputs one after another, and gathers their tables by kind.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::intake::Intake;
use super::intraday::Intraday;
use super::ledger::Ledger;
use super::sources::{Kind, Sources, Units};
use super::{demo, guess};
use crate::error::{Error, Result, refuse, refused};
use crate::files::assets::lists_positions;
use crate::files::formats::containers::{self, Next};
use crate::files::formats::members::stem;
use crate::files::formats::sheet::{Document, Sheet};
use crate::files::layouts::head::Request;
use crate::files::paths::shown;
use crate::files::series::plan::{Plan, Planned};
use crate::files::series::{reader, selection};
use crate::files::size_limits;
use crate::files::tables::dating::Dating;
use crate::market::styles::Styles;
use crate::note::{Note, information, warning};
use crate::numeric::Progress;
use crate::setting::Setting;
use crate::simulate;
use crate::text::{excerpt, listed};

/// Notes on tables. One that many tables give is said once.
#[derive(Default)]
struct TableNotes {
    notes: Vec<Note>,
    tables_of_note: HashMap<Note, Vec<String>>,
    table_count: usize,
}

impl TableNotes {
    fn add_table(&mut self, name: &str, notes: Vec<Note>) {
        self.table_count += 1;
        for note in notes {
            let tables = self.tables_of_note.entry(note.clone()).or_default();
            if tables.is_empty() {
                self.notes.push(note);
            }
            tables.push(name.into());
        }
    }

    /// The notes, each with the names of its tables unless it holds for all.
    fn into_notes(self) -> Vec<Note> {
        let placed = |note: &Note| match &self.tables_of_note[note] {
            tables if tables.len() == self.table_count => note.clone(),
            tables => note.clone().at(listed(tables)),
        };
        self.notes.iter().map(placed).collect()
    }
}

/// All that the inputs hold, not yet on one calendar.
#[derive(Default)]
pub struct Collected {
    pub ledgers: BTreeMap<Kind, Ledger>,
    pub intraday: Option<Intraday>,
    /// Those that a demo brings with it.
    pub styles: Styles,
    pub notes: Vec<Note>,
}

struct Collector<'a> {
    sources: &'a Sources,
    progress: &'a Progress,
    collected: Collected,
    table_notes: TableNotes,
    /// Why the first file that was skipped holds no market data.
    first_skipped: Option<Error>,
    /// The tables of returns or variances, with the units that each seems to have.
    units: Vec<SeemingUnits>,
}

struct SeemingUnits {
    table: String,
    kind: Kind,
    units: Units,
}

/// All the tables of one kind are read in the same units, which is wrong if they were written in different ones.
fn mixed_units(tables: &[SeemingUnits], kind: Kind) -> Option<Note> {
    let [decimal, percent] = [Units::Decimal, Units::Percent].map(|units| {
        let alike = tables.iter().filter(|seeming| seeming.kind == kind && seeming.units == units);
        Vec::from_iter(alike.map(|seeming| &seeming.table))
    });
    if decimal.is_empty() || percent.is_empty() {
        return None;
    }
    Some(warning!(
        "the {} of {} look decimal, and those of {} look like percent, but all are read in the same units; \
         if they do differ, convert one",
        kind.name(),
        listed(decimal),
        listed(percent)
    ))
}

/// Reads every input.
pub fn collect(sources: &Sources, progress: &Progress) -> Result<Collected> {
    let mut collector = Collector {
        sources,
        progress,
        collected: Collected::default(),
        table_notes: TableNotes::default(),
        first_skipped: None,
        units: Vec::new(),
    };
    for (input, stated) in &sources.inputs {
        progress.stage(&format!("reading {}", stem(Path::new(input))), 0);
        if input.starts_with("demo:") {
            collector.read_demo(input)?;
        } else {
            collector.read_path(Path::new(input), stated.or(sources.kind))?;
        }
    }
    let mut collected = collector.collected;
    collected.notes.splice(0..0, collector.table_notes.into_notes());
    for kind in [Kind::Returns, Kind::Variances] {
        collected.notes.extend(mixed_units(&collector.units, kind));
    }
    Ok(collected)
}

impl Collector<'_> {
    fn read_demo(&mut self, name: &str) -> Result<()> {
        let sources = self.sources;
        match name {
            demo::SIMULATED => {
                let (tape, styles) = simulate::demo::market(
                    &simulate::demo::SHAPE,
                    simulate::demo::DAYS,
                    simulate::demo::SEED,
                );
                self.collected.styles = styles;
                self.collected.notes.push(information!("{}", demo::SIMULATED_NOTE));
                self.collected.intraday.get_or_insert_with(|| Intraday::new(sources)).take_tape(&tape)
            }
            demo::CURRENCIES => {
                let mut read = |document: Document| self.read_document(document, Some(Kind::Prices));
                containers::visit_bytes(demo::EURO_RATES, name, &sources.hints, &mut read)?;
                for rate in self.collected.ledgers.values_mut().flat_map(Ledger::fields_mut).flatten() {
                    *rate = rate.recip();
                }
                self.collected.notes.push(information!("{}", demo::CURRENCIES_NOTE));
                Ok(())
            }
            _ => refuse!(
                "there is no {}; the demos are {} and {}",
                excerpt(name),
                demo::SIMULATED,
                demo::CURRENCIES
            ),
        }
    }

    fn read_path(&mut self, path: &Path, stated: Option<Kind>) -> Result<()> {
        let tables_before = self.table_notes.table_count;
        let hints = &self.sources.hints;
        let skipped = containers::visit(path, hints, &mut |document| self.read_document(document, stated))?;
        self.collected.notes.extend(skipped);
        match self.first_skipped.take() {
            Some(error) if self.table_notes.table_count == tables_before => Err(error.at(shown(path))),
            Some(_) | None => Ok(()),
        }
    }

    fn read_document(&mut self, mut document: Document, stated: Option<Kind>) -> Result<Next> {
        let mut notes = Vec::new();
        let selected = selection::select(&mut document, &self.sources.hints, &mut notes)?;
        if selected.is_empty() {
            self.skip(&document, refused!("it is empty; check the export that made it"))?;
        }
        let has_company = document.is_member || self.sources.inputs.len() > 1;
        for table in selected {
            let sheet = &mut document.sheets[table.sheet];
            let request = Request {
                name: &table.name,
                hints: &self.sources.hints,
                wants_prices: stated == Some(Kind::Prices),
            };
            match plan(sheet, table.table, request)? {
                Planned::Table(plan) => {
                    let mut notes = notes.clone();
                    self.read_table(has_company.then_some(&table.name), sheet, &plan, stated, &mut notes)?;
                    self.table_notes.add_table(&table.name, notes);
                }
                Planned::Nothing(reason) => self.skip(&document, reason)?,
            }
        }
        Ok(Next::Continue)
    }

    /// A folder or an archive may hold other things beside the data. A file that was named itself may not.
    fn skip(&mut self, document: &Document, reason: Error) -> Result<()> {
        if !document.is_member {
            return Err(reason);
        }
        self.collected.notes.push(warning!("{} was skipped: {}", document.name, reason.cause()));
        self.first_skipped.get_or_insert(reason.at(&document.name));
        Ok(())
    }

    /// A table has a `name` here if others may be read beside it.
    fn read_table(
        &mut self,
        name: Option<&String>,
        sheet: &mut Sheet,
        plan: &Plan,
        stated: Option<Kind>,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        let mut intake =
            Intake::new(plan, sheet.likely_rows, self.sources, stated, &mut self.collected.intraday);
        notes.extend(reader::read(sheet, plan, &mut |chunk| {
            self.progress.advance(1)?;
            intake.take(chunk)
        })?);
        let Some(ledger) = intake.finish(notes)? else { return Ok(()) };
        if ledger.periods().is_empty() {
            refuse!("it holds no rows of numbers; a table of prices or returns is expected");
        }
        let kind = guess::kind(&ledger, stated, plan.layout.contents)?;
        if let (Some(name), Kind::Returns | Kind::Variances) = (name, kind) {
            self.units.push(SeemingUnits {
                table: name.into(),
                kind,
                units: guess::own_units(&ledger, kind),
            });
        }
        let all = self.collected.ledgers.entry(kind).or_default();
        all.merge(ledger, plan.storage)?;
        if kind != Kind::Covariances {
            size_limits::check_assets(all.assets.len())?;
        }
        Ok(())
    }
}

fn plan(sheet: &mut Sheet, table: usize, request: Request) -> Result<Planned> {
    if lists_positions(sheet)? {
        let reason = refused!(
            "it lists positions, not prices or returns; give it with {}, beside their data",
            Setting::Holdings
        );
        return Ok(Planned::Nothing(reason));
    }
    let dating = Dating::of(&sheet.sample()?);
    Plan::of(sheet, dating, table, request)
}
