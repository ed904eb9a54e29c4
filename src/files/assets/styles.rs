//! The styles file: a row for each asset, and a column for each characteristic.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::symbols::{Symbols, Target};
use super::table::{AssetTable, read_tables};
use super::vocabulary::Role;
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::words::label_key;
use crate::files::hints::Hints;
use crate::files::paths::shown;
use crate::market::styles::{Characteristic, Styles};
use crate::message::Message;
use crate::note::{Note, assumption, warning};
use crate::setting::Setting;
use crate::text::listed;

const USUAL_QUANTILES: usize = 3;

/// In a fund's list of constituents, these columns describe the position and not the asset.
const POSITION_ROLES: [Role; 9] = [
    Role::Symbol,
    Role::Name,
    Role::Quantity,
    Role::Price,
    Role::Value,
    Role::Weight,
    Role::RateToBase,
    Role::Multiplier,
    Role::AsOf,
];

/// What the file says of each asset under one heading.
struct StyleColumn {
    name: String,
    /// Empty where it says nothing.
    labels: Vec<String>,
    /// NaN where it gives no number.
    numbers: Vec<f64>,
    /// About the first cell that is no number.
    fault: Option<Message>,
}

fn lists_constituents(table: &AssetTable) -> bool {
    let has =
        |role: Role| table.numeric_column(role).is_some_and(|place| table.cells(place).any(Cell::is_number));
    has(Role::Quantity) && (has(Role::Value) || has(Role::Weight))
}

/// The columns of a table that are characteristics.
fn style_places(table: &AssetTable, labels: usize) -> Vec<usize> {
    let mut places: Vec<usize> = (0..table.headings.len()).filter(|&place| place != labels).collect();
    places.retain(|&place| !table.headings[place].is_empty());
    if lists_constituents(table) {
        let of_position: Vec<usize> =
            POSITION_ROLES.into_iter().flat_map(|role| table.columns(role)).collect();
        places.retain(|place| !of_position.contains(place) && !table.cells(*place).any(Cell::is_number));
    }
    places
}

/// A row of a table, with the asset that it names.
struct AssetRow<'a> {
    asset: usize,
    row: &'a Row<'a>,
}

/// A fund may hold two companies with one ticker, or one in two lines. It lists the larger first.
fn keep_first_rows(rows: &mut Vec<AssetRow>, assets: &[String], notes: &mut Vec<Note>) {
    let mut seen = HashSet::new();
    let repeats = rows.extract_if(.., |row| !seen.insert(row.asset));
    let repeated: BTreeSet<&String> = repeats.map(|row| &assets[row.asset]).collect();
    if !repeated.is_empty() {
        notes.push(warning!(
            "the styles have several rows for {}, of which the first is used",
            listed(repeated)
        ));
    }
}

struct Collector<'a> {
    symbols: &'a Symbols<'a>,
    hints: &'a Hints,
    columns: Vec<StyleColumn>,
    is_listed: Vec<bool>,
}

impl Collector<'_> {
    /// The column with this heading, which is added if it is new. Tables that share a heading fill in one column.
    fn column_named(&mut self, name: &str) -> &mut StyleColumn {
        let found = self.columns.iter().position(|known| label_key(&known.name) == label_key(name));
        let place = found.unwrap_or(self.columns.len());
        if found.is_none() {
            let count = self.is_listed.len();
            let labels = vec![String::new(); count];
            self.columns.push(StyleColumn {
                name: name.into(),
                labels,
                numbers: vec![f64::NAN; count],
                fault: None,
            });
        }
        &mut self.columns[place]
    }

    fn add_table(&mut self, table: &AssetTable, notes: &mut Vec<Note>) -> Result<()> {
        let symbols = self.symbols;
        let label_columns = table.label_columns(symbols);
        let targets = symbols.match_rows(&table.labels(&label_columns), notes);
        let mut rows: Vec<AssetRow> = Vec::new();
        for (row, target) in table.rows.iter().zip(targets) {
            if let Some(Target::Asset(asset)) = target {
                table.check_width(row)?;
                self.is_listed[asset] = true;
                rows.push(AssetRow { asset, row });
            }
        }
        if lists_constituents(table) {
            keep_first_rows(&mut rows, symbols.assets(), notes);
        }
        if rows.is_empty() {
            return Ok(());
        }
        let labels =
            label_columns.iter().rev().copied().max_by_key(|&place| table.matches_in(place, symbols));
        for place in style_places(table, labels.unwrap_or(0)) {
            let decimal = table.decimal(&[place], self.hints)?;
            let known = self.column_named(&table.headings[place]);
            for &AssetRow { asset, row } in &rows {
                let cell = row.cell(place);
                // NA is North America more often than it is nothing.
                if cell.is_missing() && cell.text() != "NA" {
                    continue;
                }
                let earlier = std::mem::replace(&mut known.labels[asset], cell.name());
                if !earlier.is_empty() && label_key(&earlier) != label_key(&cell.name()) {
                    refuse!(
                        "{}: {} comes twice, first as {earlier}; keep one row for each asset",
                        table.cell_name(row, place),
                        symbols.assets()[asset]
                    );
                }
                match table.number(row, place, decimal) {
                    Ok(reading) => known.numbers[asset] = reading.as_meant().unwrap_or(f64::NAN),
                    Err(error) if *cell == Cell::Uncalculated => return Err(error),
                    Err(error) => known.fault = known.fault.take().or(Some(error.message())),
                }
            }
        }
        Ok(())
    }
}

/// Whole numbers that recur are ranks, and already levels.
fn are_ranks(numbers: &[f64]) -> bool {
    let distinct: HashSet<u64> = numbers.iter().map(|number| number.to_bits()).collect();
    numbers.iter().all(|number| number.fract() == 0.0) && 2 * distinct.len() <= numbers.len()
}

impl StyleColumn {
    fn into_characteristic(self, quantiles: Option<usize>, notes: &mut Vec<Note>) -> Characteristic {
        let Self { name, labels, numbers, fault } = self;
        let known: Vec<f64> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
        match fault {
            Some(fault) if 2 * known.len() > numbers.len() => notes.push(warning!(
                "{name} is mostly numbers, but is taken as names and not cut into quantiles: {}",
                fault
            )),
            None if !known.is_empty() && (quantiles.is_some() || !are_ranks(&known)) => {
                let count = quantiles.unwrap_or(USUAL_QUANTILES);
                notes.push(assumption!(
                    "{name} is cut into {count} quantiles, Q1 the lowest; {} sets how many",
                    Setting::Quantiles
                ));
                return Characteristic::from_quantiles(&name, &numbers, count);
            }
            Some(_) | None => {}
        }
        // Labels that differ only in case, spacing or Unicode form take the first one's spelling.
        let mut spellings: HashMap<String, &String> = HashMap::new();
        let unified: Vec<&String> =
            labels.iter().map(|label| *spellings.entry(label_key(label)).or_insert(label)).collect();
        Characteristic::from_labels(&name, &unified)
    }
}

/// Reads the characteristics of the assets, from every table and sheet that names some of them. A column of
/// numbers is cut into `quantiles` levels.
pub fn read_styles(
    path: &Path,
    assets: &[String],
    quantiles: Option<usize>,
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Result<Styles> {
    let symbols = Symbols::new(assets, &hints.aliases)?;
    let tables = read_tables(path, hints, notes)?;
    let mut collector =
        Collector { symbols: &symbols, hints, columns: Vec::new(), is_listed: vec![false; assets.len()] };
    for table in &tables {
        collector.add_table(table, notes).map_err(|error| error.at(shown(path)))?;
    }
    let Collector { columns, is_listed, .. } = collector;
    if !is_listed.contains(&true) {
        let Some(longest) = tables.iter().max_by_key(|table| table.rows.len()) else {
            refuse!("{}: it holds no table with headings and rows; give each asset a row", shown(path));
        };
        refuse!(
            "{}: it names none of the assets ({}); it has {}, which {} can match with them",
            shown(path),
            listed(assets),
            listed(longest.cells(longest.label_columns(&symbols)[0]).map(Cell::excerpt)),
            Setting::Alias
        );
    }
    if is_listed.contains(&false) {
        let unlisted =
            assets.iter().zip(&is_listed).filter(|(_, is_listed)| !**is_listed).map(|(asset, _)| asset);
        notes.push(warning!("given no style, and so grouped as unlabelled: {}", listed(unlisted)));
    }
    let mut characteristics: Vec<Characteristic> =
        columns.into_iter().map(|known| known.into_characteristic(quantiles, notes)).collect();
    characteristics.retain(|characteristic| !characteristic.levels.is_empty());
    Ok(Styles { characteristics })
}
