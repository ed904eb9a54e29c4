//! Collects values by asset, field and period, from rows in any order and any number of files.

use std::borrow::Cow;
use std::collections::HashMap;

use rayon::prelude::*;

use super::names::{Names, Owners};
use crate::error::{Result, refuse};
use crate::files::formats::sheet::Storage;
use crate::files::layouts::layout::{Block, Column, Field};
use crate::files::series::chunk::{Chunk, Notations};
use crate::files::size_limits;
use crate::market::{Panel, Period};
use crate::numeric::{memory, transposition};
use crate::setting::Setting;

/// The copies of a table's values that are held at once on the way to a market.
const COPIES_HELD: f64 = 4.0;

/// An asset's value that came twice for a period, and the same both times.
#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    pub asset: usize,
    pub period: Period,
}

/// Daily, weekly or monthly values of one kind.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    pub assets: Names,
    /// In order of arrival.
    pub periods: Vec<Period>,
    row_of_period: HashMap<Period, usize>,
    /// By asset, then field, then row. A series may stop short.
    series: Vec<[Vec<f64>; Field::ALL.len()]>,
    pub first_repeat: Option<Repeat>,
    pub notations: Notations,
    /// Whether the headings say percent.
    pub is_headed_percent: bool,
    /// The first line of a wide table that goes against the order of the dates above it.
    pub first_line_out_of_order: Option<usize>,
}

impl Ledger {
    /// The rows of some periods, which are added if they are new.
    fn rows(&mut self, periods: impl Iterator<Item = Period>) -> Vec<usize> {
        let mut rows: Vec<usize> = Vec::new();
        for period in periods {
            // A long table stays on one date, or goes on to the next.
            let last = rows.last().copied().unwrap_or(0);
            let likely = [last, last + 1].into_iter().find(|&row| self.periods.get(row) == Some(&period));
            let row =
                likely.unwrap_or_else(|| *self.row_of_period.entry(period).or_insert(self.periods.len()));
            if row == self.periods.len() {
                self.periods.push(period);
            }
            rows.push(row);
        }
        rows
    }

    /// Makes room for the assets and periods so far, unless they are too many.
    fn grow(&mut self) -> Result<()> {
        if self.periods.len() > size_limits::PERIODS {
            refuse!(
                "there are more periods than the limit of {}; split the data, or give intraday rows their times",
                size_limits::PERIODS
            );
        }
        self.series.resize_with(self.assets.len(), Default::default);
        let values = self.periods.len() as f64 * self.assets.len() as f64;
        memory::require(COPIES_HELD * values, "the table", "use fewer assets or periods")
    }

    fn set(&mut self, asset: usize, field: Field, row: usize, value: f64) -> Result<()> {
        let series = &mut self.series[asset][field as usize];
        if series.len() <= row {
            series.resize(self.periods.len(), f64::NAN);
        }
        let earlier = series[row];
        if earlier.is_nan() {
            series[row] = value;
        } else if earlier == value && field == Field::Value {
            self.first_repeat.get_or_insert(Repeat { asset, period: self.periods[row] });
        } else if earlier != value && !value.is_nan() {
            refuse!(
                "{} has two values for {}, {earlier} and {value}; remove the duplicated date, \
                 or name a column of assets with {}",
                self.assets.names[asset],
                self.periods[row],
                Setting::AssetColumn
            );
        }
        Ok(())
    }

    /// Notes the first of these rows at which the dates turn round.
    pub fn watch_order(&mut self, chunk: &Chunk, rows: &[usize]) {
        let rises = |row: usize| self.periods[row] > self.periods[row - 1];
        let turn = rows.iter().position(|&row| row > 1 && rises(row) != rises(1));
        self.first_line_out_of_order = self.first_line_out_of_order.or(turn.map(|k| chunk.lines[k]));
    }

    /// The series of a block's columns, if the `rows` carry each of them on. That is usual in a wide table, and
    /// nothing can then clash.
    fn extensible_series(
        &mut self,
        block: &Block,
        owners: &Owners,
        rows: &[usize],
    ) -> Option<Vec<&mut Vec<f64>>> {
        let Owners::ByColumn(assets) = owners else { return None };
        let first = *rows.first()?;
        if !rows.iter().copied().eq(first..first + rows.len()) {
            return None;
        }
        let lowest = *assets.iter().min()?;
        let highest = *assets.iter().max()?;
        let mut unclaimed: Vec<_> =
            self.series[lowest..=highest].iter_mut().map(|fields| fields.each_mut().map(Some)).collect();
        let claim = |(&asset, column): (&usize, &Column)| {
            unclaimed[asset - lowest][column.field as usize].take().filter(|series| series.len() == first)
        };
        assets.iter().zip(&block.columns).map(claim).collect()
    }

    /// Takes in a chunk, whose rows are of these `periods`. Returns their rows in the ledger.
    pub fn take(
        &mut self,
        block: &Block,
        chunk: &Chunk,
        periods: impl Iterator<Item = Period>,
        storage: Storage,
    ) -> Result<Vec<usize>> {
        let rows = self.rows(periods);
        let owners = self.assets.owners(block, chunk)?;
        self.grow()?;
        self.notations.add(chunk.notations);
        self.notations.check(storage)?;
        if let Some(series) = self.extensible_series(block, &owners, &rows) {
            let mut new_parts = Vec::new();
            for series in series {
                series.resize(rows[0] + rows.len(), f64::NAN);
                new_parts.push(&mut series[rows[0]..]);
            }
            transposition::fill(&Vec::from_iter(chunk.rows()), 0, &mut new_parts);
            return Ok(rows);
        }
        for (k, column) in block.columns.iter().enumerate() {
            let values = chunk.values[k..].iter().step_by(block.columns.len());
            for (t, &value) in values.enumerate() {
                let stored = self.set(owners.of(t, k), column.field, rows[t], value);
                stored.map_err(|error| error.at(storage.row_name(chunk.lines[t])))?;
            }
        }
        Ok(rows)
    }

    /// Takes in the ledger of another table, which is stored as `storage` says.
    pub fn merge(&mut self, other: Self, storage: Storage) -> Result<()> {
        if self.periods.is_empty() {
            *self = other;
            return Ok(());
        }
        let rows = self.rows(other.periods.iter().copied());
        let assets: Vec<usize> = other.assets.names.iter().map(|name| self.assets.place(name)).collect();
        self.grow()?;
        self.notations.add(other.notations);
        self.notations.check(storage)?;
        self.is_headed_percent &= other.is_headed_percent;
        for (&asset, fields) in assets.iter().zip(&other.series) {
            for (field, values) in Field::ALL.into_iter().zip(fields) {
                for (&row, &value) in rows.iter().zip(values) {
                    self.set(asset, field, row, value)?;
                }
            }
        }
        Ok(())
    }

    /// An asset's values in the order of the rows' arrival; empty if it has no such field.
    pub fn series(&self, asset: usize, field: Field) -> &[f64] {
        &self.series[asset][field as usize]
    }

    /// The series of every asset and field.
    pub fn all_series_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.series.iter_mut().flatten()
    }

    /// Takes out the bars whose every price is zero, as vendors write a day without trading. Returns how many.
    pub fn clear_zero_bars(&mut self) -> usize {
        let mut count = 0;
        for fields in &mut self.series {
            if fields[Field::High as usize].is_empty() && fields[Field::Open as usize].is_empty() {
                continue;
            }
            for row in 0..fields[Field::Value as usize].len() {
                let is_void =
                    |series: &Vec<f64>| series.get(row).is_none_or(|price| *price == 0.0 || price.is_nan());
                if fields[Field::Value as usize][row] == 0.0 && fields.iter().all(is_void) {
                    for price in fields.iter_mut().filter_map(|series| series.get_mut(row)) {
                        *price = f64::NAN;
                    }
                    count += 1;
                }
            }
        }
        count
    }

    /// One field of the given assets on the given calendar, unless none of them has it.
    pub fn panel<'a>(&'a self, field: Field, assets: &[usize], periods: &[Period]) -> Option<Panel> {
        let series: Vec<&[f64]> = assets.iter().map(|&asset| self.series(asset, field)).collect();
        if series.iter().all(|values| values.is_empty()) {
            return None;
        }
        let row_of = |period: &Period| self.row_of_period.get(period).copied().unwrap_or(usize::MAX);
        let rows: Option<Vec<usize>> =
            (periods != self.periods).then(|| periods.iter().map(row_of).collect());
        let on_calendar = |values: &'a [f64]| {
            let value = |row: usize| values.get(row).copied().unwrap_or(f64::NAN);
            match &rows {
                None if values.len() == periods.len() => Cow::Borrowed(values),
                None => (0..periods.len()).map(value).collect(),
                Some(rows) => rows.iter().copied().map(value).collect(),
            }
        };
        let columns: Vec<Cow<[f64]>> = series.into_par_iter().map(on_calendar).collect();
        Some(Panel::from_columns(periods.len(), &columns))
    }
}
