//! Reads how large the positions of a table are, in whatever units it has them.

use super::position::{Position, Security};
use super::table::AssetTable;
use super::vocabulary::{self, Role, TotalLabel};
use crate::error::{Result, refuse};
use crate::files::cells::cell::Row;
use crate::files::cells::number::{Decimal, Reading};
use crate::files::cells::words::word;
use crate::files::hints::Hints;
use crate::note::{Note, assumption};
use crate::text::{excerpt, listed};

/// Weights with a sum in these ranges are fractions, or percentages, whatever their heading says.
const SUM_OF_FRACTIONS: std::ops::Range<f64> = 0.98..1.02;
const SUM_OF_PERCENTAGES: std::ops::Range<f64> = 90.0..110.0;
/// A statement may list only its largest positions, but its fractions never add up to more than this.
const MOST_SUM_OF_FRACTIONS: f64 = 3.0;
/// Long and short fractions that do not add up to one never have a larger gross exposure than this.
const MOST_GROSS_OF_FRACTIONS: f64 = 10.0;

/// Where a table has its sizes, and in which units.
pub struct Sizes<'a> {
    table: &'a AssetTable,
    pub quantity: Option<usize>,
    pub value: Option<usize>,
    pub weight: Option<usize>,
    price: Option<usize>,
    multiplier: Option<usize>,
    rate: Option<usize>,
    side: Option<usize>,
    pub decimal: Decimal,
    /// What a weight of 1 without a percent sign is.
    weight_unit: f64,
}

impl<'a> Sizes<'a> {
    pub fn of(table: &'a AssetTable, hints: &Hints, notes: &mut Vec<Note>) -> Result<Self> {
        let places =
            [Role::Quantity, Role::Price, Role::Value, Role::Weight].map(|role| table.numeric_column(role));
        let [quantity, price, value, weight] = places;
        let mut sizes = Self {
            table,
            quantity,
            value,
            weight,
            price,
            multiplier: table.numeric_column(Role::Multiplier),
            rate: table.numeric_column(Role::RateToBase),
            side: table.column(Role::Side),
            decimal: table.decimal(&Vec::from_iter(places.into_iter().flatten()), hints)?,
            weight_unit: 1.0,
        };
        if let Some(place) = weight
            && sizes.are_weights_in_percent(place, notes)
        {
            sizes.weight_unit = 0.01;
        }
        notes.extend(sizes.note_on_quantities());
        Ok(sizes)
    }

    /// Weights without a percent sign are in percent if the heading says so, or if only that makes sense of them.
    fn are_weights_in_percent(&self, place: usize, notes: &mut Vec<Note>) -> bool {
        let is_total =
            |row: &Row| row.cells.iter().any(|cell| TotalLabel::of(&cell.text()) == TotalLabel::Surely);
        let rows = self.table.rows.iter().filter(|row| !is_total(row));
        let readings = rows.map(|row| row.cell(place).number(self.decimal));
        let weights: Vec<f64> =
            readings.filter(|reading| !reading.is_percentage()).filter_map(Reading::value).collect();
        let sum: f64 = weights.iter().sum();
        let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let heading = &self.table.headings[place];
        if heading.contains('%') || ["percent", "pct"].iter().any(|mark| word(heading).contains(mark)) {
            // Some workbooks do not tell that a fraction shows as a percentage.
            return !SUM_OF_FRACTIONS.contains(&sum);
        }
        let is_statement = self.quantity.is_some() || self.value.is_some();
        let has_shorts = gross > sum;
        let are_in_percent = SUM_OF_PERCENTAGES.contains(&sum)
            || (is_statement && sum > MOST_SUM_OF_FRACTIONS)
            || (has_shorts && gross > MOST_GROSS_OF_FRACTIONS && !SUM_OF_FRACTIONS.contains(&sum));
        if are_in_percent && self.value.is_none() {
            let unsigned =
                if has_shorts { format!(" ({gross:.1} without their signs)") } else { String::new() };
            notes.push(assumption!(
                "the weights add up to {sum:.1}{unsigned}, and are taken to be in percent"
            ));
        }
        are_in_percent
    }

    /// Says which column gives the quantities, if another one gives different ones.
    fn note_on_quantities(&self) -> Option<Note> {
        let read = self.quantity?;
        let numbers = |place: usize| self.table.cells(place).map(|cell| cell.number(self.decimal).value());
        let differs = |place: &usize| {
            numbers(*place).any(|number| number.is_some()) && !numbers(*place).eq(numbers(read))
        };
        let others: Vec<usize> = self.table.columns(Role::Quantity).into_iter().filter(differs).collect();
        if others.is_empty() {
            return None;
        }
        Some(assumption!(
            "the quantities are those under {}, and not {}",
            excerpt(&self.table.headings[read]),
            listed(others.iter().map(|&place| excerpt(&self.table.headings[place])))
        ))
    }

    /// Some statements write a short position's sizes without their sign, and its side in words.
    fn is_short(&self, row: &Row) -> Result<bool> {
        let Some(place) = self.side else {
            let mut cells = self.table.headings.iter().zip(&row.cells);
            return Ok(cells.any(|(heading, cell)| {
                vocabulary::may_name_sides(heading) && vocabulary::says_short(&cell.text())
            }));
        };
        let side = row.cell(place);
        match vocabulary::side_is_short(&side.text()) {
            Some(is_short) => Ok(is_short),
            None if side.is_missing() || !self.has_sum_like_cell(row) => Ok(false),
            None => refuse!(
                "{}: {} is no side; write long or short",
                self.table.cell_name(row, place),
                side.excerpt()
            ),
        }
    }

    fn heading(&self, place: Option<usize>) -> &str {
        place.map_or("", |place| &self.table.headings[place])
    }

    /// Whether the values are surely all in the account's currency.
    pub fn are_converted(&self) -> bool {
        self.rate.is_some() || vocabulary::names_currency(self.heading(self.value))
    }

    /// Whether a cell that sizes the row starts as a sum of money does, though it may not read as one.
    pub fn has_sum_like_cell(&self, row: &Row) -> bool {
        let starts_as_sum = |place: usize| {
            let text = row.cell(place).text();
            text.trim_start_matches(['$', '€', '£', '-', '+']).starts_with(|c: char| c.is_ascii_digit())
        };
        [self.quantity, self.value, self.weight].into_iter().flatten().any(starts_as_sum)
    }

    /// A number that sizes a position. A spreadsheet's error there hides money, and is refused.
    fn size(&self, row: &Row, place: Option<usize>, label: &str) -> Result<Reading> {
        let Some(place) = place else { return Ok(Reading::Missing) };
        let reading = self.table.number(row, place, self.decimal)?;
        if row.cell(place).is_error() {
            refuse!(
                "{}: {} gives no amount for {label}; correct it, or write 0 if none is held",
                self.table.cell_name(row, place),
                row.cell(place).excerpt()
            );
        }
        Ok(reading)
    }

    /// The price of one unit in the position's own currency, before any multiplier.
    fn quote(&self, row: &Row, has_value: bool) -> Result<Reading> {
        let Some(place) = self.price else { return Ok(Reading::Missing) };
        // Beside a value, the price is not needed, and may be anything.
        if has_value {
            return Ok(row.cell(place).number(self.decimal));
        }
        self.table.number(row, place, self.decimal)
    }

    /// The sizes of a row, as a position with this label. `class` is its kind of security.
    pub fn read(&self, row: &Row, label: String, class: &str) -> Result<Position> {
        let number = |place: Option<usize>| self.size(row, place, &label).map(Reading::value);
        let rate = number(self.rate)?.unwrap_or(1.0);
        let multiplier = number(self.multiplier)?.unwrap_or(1.0);
        let quantity = number(self.quantity)?;
        let mut value = number(self.value)?;
        let weight = self.size(row, self.weight, &label)?;
        let weight_unit = if weight.is_percentage() { 1.0 } else { self.weight_unit };
        let quote = self.quote(row, value.is_some())?;
        let is_in_pence = vocabulary::names_pence(self.heading(self.price)) && !quote.is_percentage();
        let quote_unit = if is_in_pence { 0.01 } else { 1.0 };
        let quote_factor = multiplier * rate;
        let price =
            quote.as_meant().filter(|quote| *quote > 0.0).map(|quote| quote * quote_unit * quote_factor);

        if let Some(value) = &mut value {
            let heading = self.heading(self.value);
            *value *= vocabulary::unit_of_sums(heading);
            if !vocabulary::names_currency(heading) {
                *value *= rate;
            }
            if quantity.is_some_and(|quantity| quantity < 0.0) {
                *value = -value.abs();
            }
        }
        let is_short = self.is_short(row)?;
        let signed = |size: f64| if is_short { -size.abs() } else { size };
        Ok(Position {
            quantity: quantity.map(signed),
            price,
            quote_factor,
            is_in_hundredths: is_in_pence || quote.is_percentage(),
            value: value.map(signed),
            weight: weight.as_meant().map(|weight| signed(weight * weight_unit)),
            security: Security::of(class),
            ..Position::labelled(label)
        })
    }
}
