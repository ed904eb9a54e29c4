//! Turns the cells of a table's rows into numbers.

use std::borrow::Cow;

use polars::io::csv::read::_csv_read_internal::read_chunk;
use polars::prelude::{CsvParseOptions, DataType, Field, Schema};

use super::columns::{Column, Layout};
use super::fields::{self, BLANKS};
use super::number::{self, Cell, Decimal};
use super::rows::Chunk;
use crate::error::{Result, refuse};
use crate::text::excerpt;

/// Rows whose dates and labels are known, and whose values are not yet.
pub struct Scanned<'a> {
    pub text: &'a str,
    /// Slices of `text`; at least one.
    pub lines: Vec<&'a str>,
    pub chunk: Chunk<'a>,
}

pub struct Parser<'a> {
    layout: &'a Layout,
    separator: u8,
    decimal: Decimal,
    schema: Schema,
    /// The places of the values, in rising order.
    places: Vec<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(layout: &'a Layout, separator: u8, decimal: Decimal) -> Self {
        let mut places: Vec<usize> = layout.columns.iter().map(|column| column.place).collect();
        places.sort_unstable();
        places.dedup();
        let schema =
            (0..layout.width).map(|place| Field::new(place.to_string().into(), DataType::Float64)).collect();
        Self { layout, separator, decimal, schema, places }
    }

    /// The quick way, for plain numbers. `None` if any cell needs a closer look.
    fn parse_plain(&self, text: &[u8], rows: usize) -> Option<Vec<Vec<f64>>> {
        if self.decimal != Decimal::Point || self.separator == BLANKS || self.places.is_empty() {
            return None;
        }
        let options = CsvParseOptions::default()
            .with_separator(self.separator)
            .with_quote_char(memchr::memchr(b'"', text).map(|_| b'"'));
        let frame = read_chunk(
            text,
            &options,
            &self.schema,
            false,
            &self.places,
            0,
            rows,
            None,
            rows,
            text.len(),
            Some(0),
        )
        .ok()?;
        let values = |place: usize| {
            let column = &frame.columns()[self.places.binary_search(&place).ok()?];
            let mut values = Vec::with_capacity(rows);
            for array in column.f64().ok()?.downcast_iter() {
                match array.validity() {
                    None => values.extend_from_slice(array.values()),
                    Some(_) => values.extend(array.iter().map(|value| value.copied().unwrap_or(f64::NAN))),
                }
            }
            (values.len() == rows && values.iter().filter(|value| value.is_infinite()).count() == 0)
                .then_some(values)
        };
        self.layout.columns.iter().map(|column| values(column.place)).collect()
    }

    /// Fills the chunk's columns. The rows are parsed where they stand, if nothing lies between them.
    pub fn parse<'t>(&self, Scanned { text, lines, mut chunk }: Scanned<'t>) -> Result<Chunk<'t>> {
        let (offset, last) =
            (|line: &str| line.as_ptr().addr() - text.as_ptr().addr(), lines[lines.len() - 1]);
        let unbroken = chunk.lines[lines.len() - 1] - chunk.lines[0] + 1 == lines.len();
        let body = if unbroken {
            Cow::Borrowed(&text[offset(lines[0])..offset(last) + last.len()])
        } else {
            Cow::Owned(lines.join("\n"))
        };
        if let Some(columns) = self.parse_plain(body.as_bytes(), lines.len()) {
            let first_bare = |(values, column): (&Vec<f64>, &Column)| {
                Some((chunk.lines[values.iter().position(|value| value.abs() > 0.0)?], column.place))
            };
            let bare = columns.iter().zip(&self.layout.columns).find_map(first_bare);
            return Ok(Chunk { columns, bare, ..chunk });
        }
        chunk.columns = vec![Vec::with_capacity(lines.len()); self.layout.columns.len()];
        for (line, number) in lines.iter().zip(&chunk.lines) {
            let cells: Vec<_> = fields::split(line, self.separator).collect();
            for (column, values) in self.layout.columns.iter().zip(&mut chunk.columns) {
                let cell = cells.get(column.place).map_or("", AsRef::as_ref);
                values.push(match number::parse(cell, self.decimal) {
                    Cell::Missing => f64::NAN,
                    Cell::Number { value, percent } => {
                        chunk.percent_signs |= percent;
                        chunk.bare =
                            chunk.bare.or((!percent && value != 0.0).then_some((*number, column.place)));
                        value
                    }
                    Cell::Text => {
                        let way_out = if number::is_number(cell) {
                            "it mixes decimal marks; see --decimal"
                        } else {
                            "correct it, or leave the cell empty"
                        };
                        refuse!(
                            "line {number}, column {} ({}): {} is not a number; {way_out}",
                            column.place + 1,
                            column.asset,
                            excerpt(cell)
                        )
                    }
                });
            }
        }
        Ok(chunk)
    }
}
