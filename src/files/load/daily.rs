//! Collects values by asset, field and period, from rows in any order and any number of files.

use std::collections::HashMap;

use crate::error::{Result, refuse};
use crate::files::limits;
use crate::files::read::columns::Layout;
use crate::files::read::fields;
use crate::files::read::headings::{FIELDS, Field};
use crate::files::read::rows::Chunk;
use crate::market::{Panel, Period};
use crate::numeric::memory;

/// Names, each with its place in order of arrival.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub names: Vec<String>,
    places: HashMap<String, usize>,
}

impl Names {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied()
    }

    pub fn place(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.places.insert(name.into(), self.names.len());
            self.names.push(name.into());
            self.names.len() - 1
        })
    }

    /// The asset of each row of a long table; nothing for a wide one.
    pub fn of_rows(&mut self, chunk: &Chunk) -> Result<Vec<usize>> {
        let mut place = |(label, line): (&std::borrow::Cow<str>, &usize)| match self.find(label) {
            _ if label.is_empty() => refuse!("line {line} names no asset; fill it in, or remove the line"),
            Some(place) => Ok(place),
            None => check_asset_count(self.names.len() + 1).map(|()| self.place(&fields::name(label))),
        };
        chunk.labels.iter().zip(&chunk.lines).map(&mut place).collect()
    }
}

pub fn check_asset_count(count: usize) -> Result<()> {
    if count > limits::ASSETS {
        refuse!("there are more assets than the limit of {}; split the data", limits::ASSETS);
    }
    Ok(())
}

#[derive(Clone, Debug, Default)]
pub struct Ledger {
    pub assets: Names,
    pub periods: Vec<Period>,
    rows: HashMap<Period, usize>,
    /// By asset, then field, then row. A column may stop short.
    cells: Vec<[Vec<f64>; FIELDS.len()]>,
    /// Assets and periods that came twice with the same value.
    pub repeats: Vec<(usize, Period)>,
    pub percent_signs: bool,
    /// Whether the headings say percent.
    pub in_percent: bool,
    /// The line and the column of the first number without a percent sign.
    bare: Option<(usize, usize)>,
    /// The first line of a wide table that goes against the order of the dates above it.
    pub disorder: Option<usize>,
}

impl Ledger {
    fn row(&mut self, period: Period) -> usize {
        *self.rows.entry(period).or_insert_with(|| {
            self.periods.push(period);
            self.periods.len() - 1
        })
    }

    fn check_size(&mut self) -> Result<()> {
        if self.periods.len() > limits::PERIODS {
            refuse!(
                "there are more periods than the limit of {}; split the data, or give intraday rows their times",
                limits::PERIODS
            );
        }
        self.cells.resize_with(self.assets.names.len(), Default::default);
        memory::require(
            4.0 * (self.periods.len() * self.cells.len()) as f64,
            "the table",
            "use fewer assets or periods",
        )
    }

    fn note_signs(&mut self, percent_signs: bool, bare: Option<(usize, usize)>) -> Result<()> {
        (self.percent_signs, self.bare) = (self.percent_signs | percent_signs, self.bare.or(bare));
        match self.bare.filter(|_| self.percent_signs) {
            Some((line, column)) => refuse!(
                "some numbers have a percent sign and some have none, first at line {line}, column {}; write them all one way",
                column + 1
            ),
            None => Ok(()),
        }
    }

    fn set(&mut self, asset: usize, field: Field, row: usize, value: f64) -> Result<()> {
        let column = &mut self.cells[asset][field as usize];
        if column.len() <= row {
            column.resize(self.periods.len(), f64::NAN);
        }
        match column[row] {
            _ if value.is_nan() => {}
            earlier if earlier.is_nan() => column[row] = value,
            earlier if earlier == value => {
                self.repeats.extend((field == Field::Value).then_some((asset, self.periods[row])))
            }
            earlier => refuse!(
                "{} has two values for {}, {earlier} and {value}; remove the duplicated date, or name a column of assets with --asset-column",
                self.assets.names[asset],
                self.periods[row]
            ),
        }
        Ok(())
    }

    pub fn take(
        &mut self,
        layout: &Layout,
        chunk: &Chunk,
        periods: impl Iterator<Item = Period>,
    ) -> Result<()> {
        let rows: Vec<usize> = periods.map(|period| self.row(period)).collect();
        let labels = self.assets.of_rows(chunk)?;
        let own: Vec<Option<usize>> = layout
            .columns
            .iter()
            .map(|column| labels.is_empty().then(|| self.assets.place(&column.asset)))
            .collect();
        self.check_size()?;
        self.note_signs(chunk.percent_signs, chunk.bare)?;
        self.in_percent = layout.in_percent;
        let turns = |&k: &usize| {
            let ahead = |row: usize| self.periods[row] > self.periods[row - 1];
            rows[k] > 1 && ahead(rows[k]) != ahead(1)
        };
        let turn = (0..rows.len()).filter(|_| labels.is_empty()).find(turns);
        self.disorder = self.disorder.or(turn.map(|k| chunk.lines[k]));
        let in_order = rows.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        for ((column, values), own) in layout.columns.iter().zip(&chunk.columns).zip(own) {
            // New rows of a wide table, the usual case, can clash with nothing.
            let stored = own.map(|asset| &mut self.cells[asset][column.field as usize]);
            if let Some(stored) = stored.filter(|stored| in_order && stored.len() == rows[0]) {
                stored.extend_from_slice(values);
                continue;
            }
            for (k, (&row, &value)) in rows.iter().zip(values).enumerate() {
                self.set(own.unwrap_or_else(|| labels[k]), column.field, row, value)
                    .map_err(|error| error.at(format!("line {}", chunk.lines[k])))?;
            }
        }
        Ok(())
    }

    pub fn merge(&mut self, other: Self) -> Result<()> {
        if self.periods.is_empty() {
            *self = other;
            return Ok(());
        }
        let rows: Vec<usize> = other.periods.iter().map(|&period| self.row(period)).collect();
        let assets: Vec<usize> = other.assets.names.iter().map(|name| self.assets.place(name)).collect();
        self.check_size()?;
        self.note_signs(other.percent_signs, other.bare)?;
        self.in_percent &= other.in_percent;
        self.repeats.extend(other.repeats.iter().map(|&(asset, period)| (assets[asset], period)));
        for (&asset, columns) in assets.iter().zip(&other.cells) {
            for (field, values) in FIELDS.into_iter().zip(columns) {
                rows.iter().zip(values).try_for_each(|(&row, &value)| self.set(asset, field, row, value))?;
            }
        }
        Ok(())
    }

    /// An asset's values in the order of the rows' arrival.
    pub fn series(&self, asset: usize, field: Field) -> &[f64] {
        &self.cells[asset][field as usize]
    }

    pub fn map_values(&mut self, map: impl Fn(f64) -> f64) {
        self.cells.iter_mut().flatten().flatten().for_each(|value| *value = map(*value));
    }

    /// One field of the given columns on the given calendar, unless none of them has it.
    pub fn panel(&self, field: Field, columns: &[usize], periods: &[Period]) -> Option<Panel> {
        let series: Vec<&[f64]> = columns.iter().map(|&column| self.series(column, field)).collect();
        let rows: Vec<usize> =
            periods.iter().map(|period| self.rows.get(period).copied().unwrap_or(usize::MAX)).collect();
        let value = |row: usize, column: usize| series[column].get(rows[row]).copied().unwrap_or(f64::NAN);
        series
            .iter()
            .any(|values| !values.is_empty())
            .then(|| Panel::from_columns(periods.len(), columns.len(), value))
    }
}
