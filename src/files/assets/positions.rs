//! Reads each row of a table of positions: what it is, and how large.

use std::collections::BTreeSet;

use super::symbols::{Symbols, Target};
use super::table::AssetTable;
use super::vocabulary::{self, Role, TotalLabel};
use crate::error::{Result, refuse};
use crate::files::cells::cell::{Cell, Row};
use crate::files::cells::number::{Decimal, Reading};
use crate::files::cells::words::{is_among, word};
use crate::files::hints::Hints;
use crate::note::{Note, assumption, warning};
use crate::text::listed;

/// What a row with money in it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Asset(usize),
    Cash,
    /// A position with no market data, or a total, which only the sums can tell.
    Unknown(TotalLabel),
}

/// One row of a table of positions.
#[derive(Clone, Debug)]
pub struct Position {
    pub subject: Subject,
    /// Its symbol, or else its name, or else its line.
    pub label: String,
    pub quantity: Option<f64>,
    /// Of one unit of the quantity, in the account's currency.
    pub price: Option<f64>,
    /// As the file states it, in the account's currency.
    pub value: Option<f64>,
    /// As a fraction.
    pub weight: Option<f64>,
}

/// Where a table has what, and in which units.
struct Reader<'a> {
    table: &'a AssetTable,
    labels: Vec<usize>,
    quantity: Option<usize>,
    price: Option<usize>,
    value: Option<usize>,
    weight: Option<usize>,
    multiplier: Option<usize>,
    rate: Option<usize>,
    class: Option<usize>,
    side: Option<usize>,
    decimal: Decimal,
    /// What a weight of 1 without a percent sign is.
    weight_unit: f64,
}

impl<'a> Reader<'a> {
    fn new(table: &'a AssetTable, symbols: &Symbols, hints: &Hints) -> Result<Self> {
        let sizes =
            [Role::Quantity, Role::Price, Role::Value, Role::Weight].map(|role| table.numeric_column(role));
        let [quantity, price, value, weight] = sizes;
        Ok(Self {
            table,
            labels: table.label_columns(symbols),
            quantity,
            price,
            value,
            weight,
            multiplier: table.numeric_column(Role::Multiplier),
            rate: table.numeric_column(Role::RateToBase),
            class: table.column(Role::Class),
            side: table.column(Role::Side),
            decimal: table.decimal(&Vec::from_iter(sizes.into_iter().flatten()), hints)?,
            weight_unit: 1.0,
        })
    }

    /// Weights without a percent sign are in percent if the heading says so, or if only that makes sense of them.
    fn settle_weight_unit(&mut self, notes: &mut Vec<Note>) {
        let Some(place) = self.weight else { return };
        let is_total =
            |row: &&Row| row.cells.iter().any(|cell| TotalLabel::of(&cell.text()) == TotalLabel::Surely);
        let readings = self
            .table
            .rows
            .iter()
            .filter(|row| !is_total(row))
            .map(|row| row.cell(place).number(self.decimal));
        let sum: f64 = readings.filter(|reading| !reading.is_percentage()).filter_map(Reading::value).sum();
        let heading = &self.table.headings[place];
        let is_headed_so = heading.contains('%') || word(heading).contains("percent");
        let is_statement = self.quantity.is_some() || self.value.is_some();
        if is_headed_so && !(0.98..1.02).contains(&sum) {
            self.weight_unit = 0.01;
        } else if (90.0..110.0).contains(&sum) || (is_statement && sum > 3.0) {
            self.weight_unit = 0.01;
            if self.value.is_none() {
                notes.push(assumption!("the weights add up to {sum:.1}, and are taken to be in percent"));
            }
        }
    }

    /// A number that sizes a position. A spreadsheet's error there hides money, and is refused.
    fn size(&self, row: &Row, place: Option<usize>) -> Result<Reading> {
        let Some(place) = place else { return Ok(Reading::Missing) };
        let reading = self.table.number(row, place, self.decimal)?;
        if row.cell(place).is_error() {
            let label = self.labels.iter().map(|&place| row.cell(place)).find(|cell| !cell.is_empty());
            refuse!(
                "{}: {} gives no amount for {}; correct it, or write 0 if none is held",
                self.table.cell_name(row, place),
                row.cell(place).excerpt(),
                label.map_or_else(|| "the row".into(), Cell::name)
            );
        }
        Ok(reading)
    }

    /// Whether a cell that sizes the row starts as a sum of money does, though it may not read as one.
    fn has_sum_like_size(&self, row: &Row) -> bool {
        let starts_as_sum = |text: &str| {
            text.trim_start_matches(['$', '€', '£', '-', '+']).starts_with(|c: char| c.is_ascii_digit())
        };
        [self.quantity, self.value, self.weight]
            .into_iter()
            .flatten()
            .any(|place| starts_as_sum(&row.cell(place).text()))
    }

    fn text(row: &Row, place: Option<usize>) -> String {
        place.map_or_else(String::new, |place| row.cell(place).name())
    }

    fn position(&self, row: &Row, labels: &[String], target: Option<Target>) -> Result<Position> {
        let factor =
            |place: Option<usize>| self.size(row, place).map(|reading| reading.value().unwrap_or(1.0));
        let rate = factor(self.rate)?;
        let quantity = self.size(row, self.quantity)?.value();
        let value = self.size(row, self.value)?.value();
        let weight = self.size(row, self.weight)?;
        let weight_unit = if weight.is_percentage() { 1.0 } else { self.weight_unit };
        // Beside a value, the price is not needed, and may be anything.
        let quote = match self.price {
            Some(place) if value.is_some() => row.cell(place).number(self.decimal),
            Some(place) => self.table.number(row, place, self.decimal)?,
            None => Reading::Missing,
        };
        let is_per_hundred =
            !quote.is_percentage() && vocabulary::is_bond_class(&Self::text(row, self.class));
        let price_unit = rate * factor(self.multiplier)? * if is_per_hundred { 0.01 } else { 1.0 };
        let value_heading = self.value.map_or("", |place| &self.table.headings[place]);
        let value_rate = if vocabulary::names_currency(value_heading) { 1.0 } else { rate };
        let value_unit = value_rate * vocabulary::unit_of_sums(value_heading);

        // Some statements write a short position's sizes without their sign.
        let is_short = word(&Self::text(row, self.side)) == "short";
        let signed = |size: f64| if is_short { -size.abs() } else { size };
        let value = if quantity.is_some_and(|quantity| quantity < 0.0) {
            value.map(|value| -value.abs())
        } else {
            value
        };
        let mut position = Position {
            subject: Subject::Unknown(TotalLabel::No),
            label: labels.first().cloned().unwrap_or_else(|| self.table.storage.row_name(row.line)),
            quantity: quantity.map(signed),
            price: quote.meaning().filter(|price| *price > 0.0).map(|price| price * price_unit),
            value: value.map(|value| signed(value * value_unit)),
            weight: weight.meaning().map(|weight| signed(weight * weight_unit)),
        };
        position.subject = self.subject(row, labels, target, &position);
        Ok(position)
    }

    fn subject(&self, row: &Row, labels: &[String], target: Option<Target>, position: &Position) -> Subject {
        let has_cash_class = vocabulary::names_cash(&Self::text(row, self.class));
        let has_cash_symbol = labels.first().is_some_and(|symbol| vocabulary::is_cash_symbol(symbol));
        match target {
            // USD is also the ticker of a fund.
            Some(Target::Asset(_)) if has_cash_class && has_cash_symbol => return Subject::Cash,
            Some(Target::Asset(asset)) => return Subject::Asset(asset),
            Some(Target::Cash) => return Subject::Cash,
            None => {}
        }
        // The word may stand in any column, as under the account's number.
        let texts = || row.cells.iter().filter(|cell| cell.is_words()).map(Cell::text);
        let plainest = texts().map(|text| TotalLabel::of(&text)).max();
        if let Some(total) = plainest
            && total != TotalLabel::No
            && position.price.is_none()
        {
            return Subject::Unknown(total);
        }
        let unit_value = position.value.zip(position.quantity).map(|(value, quantity)| value / quantity);
        let unit_price = unit_value.filter(|price| price.is_finite()).or(position.price);
        let is_at_par = unit_price.is_some_and(|price| (price - 1.0).abs() < 0.005);
        let is_named_so = labels.iter().any(|label| vocabulary::names_cash(label))
            || (labels.is_empty() && texts().any(|text| vocabulary::names_cash(&text)));
        let is_cash = has_cash_class
            || has_cash_symbol
            || (is_named_so && (unit_price.is_none() || word(&position.label) == "cash"))
            || (is_at_par && labels.iter().any(|label| vocabulary::mentions_cash(label)));
        if is_cash {
            Subject::Cash
        } else if labels.is_empty() && position.price.is_none() {
            Subject::Unknown(TotalLabel::Perhaps)
        } else {
            Subject::Unknown(TotalLabel::No)
        }
    }
}

/// Whether a row only details one lot of a position that another row sums up.
fn is_lot(row: &Row, level: Option<usize>) -> bool {
    level.is_some_and(|place| is_among(&word(&row.cell(place).text()), "lot lots"))
}

/// The column that tells a position's summary from its lots, if the table has both.
fn level_column(table: &AssetTable) -> Option<usize> {
    let has_summaries =
        |place: usize| table.cells(place).any(|cell| cell.text().eq_ignore_ascii_case("summary"));
    (0..table.headings.len()).find(|&place| has_summaries(place))
}

/// Warns of sums that may not be fit to be added up.
fn note_mixtures(reader: &Reader, notes: &mut Vec<Note>) {
    let table = reader.table;
    let distinct = |role: Role| {
        let sized = table
            .rows
            .iter()
            .filter(|row| reader.value.or(reader.quantity).is_some_and(|place| row.cell(place).is_number()));
        let names = sized.map(|row| Reader::text(row, table.column(role)));
        names.filter(|name| !word(name).is_empty()).collect::<BTreeSet<String>>()
    };
    let is_converted = reader.rate.is_some()
        || reader.value.is_some_and(|place| vocabulary::names_currency(&table.headings[place]));
    let currencies = distinct(Role::Currency);
    if currencies.len() > 1 && !is_converted && reader.weight.is_none() {
        notes.push(warning!(
            "the positions are in {}, and their values are added up as if in one currency; check that they are",
            listed(currencies)
        ));
    }
    let dates = distinct(Role::AsOf);
    if dates.len() > 1 {
        notes.push(warning!(
            "rows of several dates are added up as lots ({}); if they are a history, keep the last",
            listed(dates)
        ));
    }
}

/// The rows of a table that have a size. A row of an asset in use that has none is refused.
pub fn positions(
    table: &AssetTable,
    symbols: &Symbols,
    hints: &Hints,
    notes: &mut Vec<Note>,
) -> Result<Vec<Position>> {
    let mut reader = Reader::new(table, symbols, hints)?;
    reader.settle_weight_unit(notes);
    note_mixtures(&reader, notes);
    let labels = table.labels(&reader.labels);
    let targets = symbols.match_rows(&labels, notes);
    let level = level_column(table);
    let no_amount = |row: &Row, label: &str| {
        refuse!(
            "{}: it gives no amount for {label}; write 0 if none is held",
            table.storage.row_name(row.line)
        )
    };
    let mut positions = Vec::new();
    for ((row, labels), target) in table.rows.iter().zip(&labels).zip(targets) {
        let has_error = row.cells.iter().any(Cell::is_error);
        let is_cash = labels.first().is_some_and(|label| word(label) == "cash");
        let is_prose = target.is_none()
            && !is_cash
            && !row.has_numbers()
            && !has_error
            && !reader.has_sum_like_size(row);
        if is_prose || is_lot(row, level) {
            continue;
        }
        table.check_width(row)?;
        let position = reader.position(row, labels, target)?;
        if [position.quantity, position.value, position.weight].iter().all(Option::is_none) {
            if matches!(position.subject, Subject::Asset(_)) {
                return no_amount(row, &position.label);
            }
            continue;
        }
        if target.is_none()
            && let Some(&place) = reader.labels.iter().find(|&&place| row.cell(place).is_error())
            && position.subject != Subject::Cash
        {
            refuse!(
                "{}: {} names no asset, but the row holds money; correct it",
                table.cell_name(row, place),
                row.cell(place).excerpt()
            );
        }
        positions.push(position);
    }
    for row in &table.remarks {
        let label = row.cell(reader.labels[0]).name();
        if symbols.knows(&label) && !labels.iter().flatten().any(|known| *known == label) {
            return no_amount(row, &label);
        }
    }
    Ok(positions)
}
