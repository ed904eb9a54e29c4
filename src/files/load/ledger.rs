//! Collects values by asset, field and period, from rows in any order and any number of files.

use super::growing_panel::GrowingPanel;
use super::names::{Names, Owners};
use crate::error::{Result, refuse};
use crate::files::formats::sheet::Storage;
use crate::files::layouts::layout::{Block, Field};
use crate::files::series::chunk::{Chunk, Notations};
use crate::files::size_limits;
use crate::market::{Arrivals, Panel, Period};
use crate::numeric::memory;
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
    periods: Arrivals<Period>,
    /// By field. Each may stop short of the last periods.
    panels: [GrowingPanel; Field::ALL.len()],
    /// About how many rows its table has; zero if that is unknown.
    likely_rows: usize,
    pub first_repeat: Option<Repeat>,
    pub notations: Notations,
    /// Whether the headings say percent.
    pub is_headed_percent: bool,
    /// The first line of a wide table that goes against the order of the dates above it.
    pub first_line_out_of_order: Option<usize>,
}

impl Ledger {
    /// An empty one for a table of about so many rows.
    pub fn new(likely_rows: usize, is_headed_percent: bool) -> Self {
        Self { likely_rows: likely_rows.min(size_limits::PERIODS), is_headed_percent, ..Self::default() }
    }

    /// In order of arrival.
    pub fn periods(&self) -> &[Period] {
        self.periods.keys()
    }

    /// Refuses too many periods or values.
    fn check_size(&self) -> Result<()> {
        if self.periods().len() > size_limits::PERIODS {
            refuse!(
                "there are more periods than the limit of {}; split the data, or give intraday rows their times",
                size_limits::PERIODS
            );
        }
        let values = self.periods().len() as f64 * self.assets.len() as f64;
        memory::require(COPIES_HELD * values, "the table", "use fewer assets or periods")
    }

    fn panel(&mut self, field: Field) -> &mut GrowingPanel {
        &mut self.panels[field as usize]
    }

    #[inline(always)]
    fn set(&mut self, asset: usize, field: Field, row: usize, value: f64) -> Result<()> {
        let Some(entry) = self.panel(field).entry(row, asset) else {
            unreachable!("room is made before values are set");
        };
        if entry.is_nan() {
            *entry = value;
            return Ok(());
        }
        let earlier = *entry;
        self.compare(Repeat { asset, period: self.periods()[row] }, field, earlier, value)
    }

    /// Notes a value that comes again, and refuses another in its place.
    #[inline(never)]
    fn compare(&mut self, repeat: Repeat, field: Field, earlier: f64, value: f64) -> Result<()> {
        if earlier == value && field == Field::Value {
            self.first_repeat.get_or_insert(repeat);
        } else if earlier != value && !value.is_nan() {
            refuse!(
                "{} has two values for {}, {earlier} and {value}; remove the duplicated date, \
                 or name a column of assets with {}",
                self.assets.names[repeat.asset],
                repeat.period,
                Setting::AssetColumn
            );
        }
        Ok(())
    }

    /// Notes the first of these rows at which the dates turn round.
    pub fn watch_order(&mut self, chunk: &Chunk, rows: &[usize]) {
        let periods = self.periods();
        let rises = |row: usize| periods[row] > periods[row - 1];
        let turn = rows.iter().position(|&row| row > 1 && rises(row) != rises(1));
        self.first_line_out_of_order = self.first_line_out_of_order.or(turn.map(|k| chunk.lines[k]));
    }

    /// Gives a column to each field of each asset in a chunk.
    fn admit(&mut self, block: &Block, owners: &Owners) {
        match owners {
            Owners::ByRow(assets) => {
                for column in &block.columns {
                    for &asset in assets {
                        self.panel(column.field).admit(asset);
                    }
                }
            }
            Owners::ByColumn(assets) => {
                for (column, &asset) in block.columns.iter().zip(assets) {
                    self.panel(column.field).admit(asset);
                }
                // Here each row is a period, whereas a long table has a row for each asset too.
                for panel in &mut self.panels {
                    panel.prepare_for(self.likely_rows);
                }
            }
        }
    }

    /// Adds a chunk at once if its `rows` are whole new ones of one field. That is usual in a wide table, and nothing
    /// can then clash. False, with nothing added, for any other.
    fn append(&mut self, block: &Block, owners: &Owners, rows: &[usize], values: &[f64]) -> bool {
        let (Owners::ByColumn(assets), Some(&first), Some(leading)) =
            (owners, rows.first(), block.columns.first())
        else {
            return false;
        };
        block.columns.iter().all(|column| column.field == leading.field)
            && rows.iter().copied().eq(first..first + rows.len())
            && self.panel(leading.field).append(first, assets, values)
    }

    /// Takes in a chunk, whose rows are of these `periods`. Returns their rows in the ledger.
    pub fn take(
        &mut self,
        block: &Block,
        chunk: &Chunk,
        periods: impl Iterator<Item = Period>,
        storage: Storage,
    ) -> Result<Vec<usize>> {
        let rows: Vec<usize> = periods.map(|period| self.periods.place(period)).collect();
        let owners = self.assets.owners(block, chunk)?;
        self.check_size()?;
        self.notations.add(chunk.notations);
        self.notations.check(storage)?;
        self.admit(block, &owners);
        if self.append(block, &owners, &rows, &chunk.values) {
            return Ok(rows);
        }
        for panel in &mut self.panels {
            panel.grow_to(self.periods.keys().len());
        }
        for (t, values) in chunk.rows().enumerate() {
            for (k, (column, &value)) in block.columns.iter().zip(values).enumerate() {
                let stored = self.set(owners.of(t, k), column.field, rows[t], value);
                stored.map_err(|error| error.at(storage.row_name(chunk.lines[t])))?;
            }
        }
        Ok(rows)
    }

    /// Takes in the ledger of another table, which is stored as `storage` says.
    pub fn merge(&mut self, other: Self, storage: Storage) -> Result<()> {
        if self.periods().is_empty() {
            *self = other;
            return Ok(());
        }
        let rows: Vec<usize> = other.periods().iter().map(|&period| self.periods.place(period)).collect();
        let assets: Vec<usize> = other.assets.names.iter().map(|name| self.assets.place(name)).collect();
        self.check_size()?;
        self.notations.add(other.notations);
        self.notations.check(storage)?;
        self.is_headed_percent &= other.is_headed_percent;
        for (theirs, &asset) in assets.iter().enumerate() {
            for field in Field::ALL.into_iter().filter(|&field| other.has(theirs, field)) {
                let height = self.periods().len();
                self.panel(field).admit(asset);
                self.panel(field).grow_to(height);
                for (&row, value) in rows.iter().zip(other.series(theirs, field)) {
                    self.set(asset, field, row, value)?;
                }
            }
        }
        Ok(())
    }

    /// Whether a table had a column for this field of the asset.
    pub fn has(&self, asset: usize, field: Field) -> bool {
        self.panels[field as usize].has(asset)
    }

    /// An asset's values in the order of the rows' arrival; none if it has no such field.
    pub fn series(&self, asset: usize, field: Field) -> impl Iterator<Item = f64> + '_ {
        self.panels[field as usize].series(asset)
    }

    /// The values of each field.
    pub fn fields_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.panels.iter_mut().map(GrowingPanel::values_mut)
    }

    /// Takes out the bars whose every price is zero, as vendors write a day without trading. Returns how many.
    pub fn clear_zero_bars(&mut self) -> usize {
        let mut count = 0;
        for asset in 0..self.assets.len() {
            let is_of_bars = self.has(asset, Field::High) || self.has(asset, Field::Open);
            if !is_of_bars {
                continue;
            }
            let closes = self.series(asset, Field::Value).enumerate();
            let zero_closes: Vec<usize> =
                closes.filter(|(_, close)| *close == 0.0).map(|(row, _)| row).collect();
            for row in zero_closes {
                let prices: Vec<&mut f64> =
                    self.panels.iter_mut().filter_map(|panel| panel.entry(row, asset)).collect();
                if prices.iter().all(|price| **price == 0.0 || price.is_nan()) {
                    for price in prices {
                        *price = f64::NAN;
                    }
                    count += 1;
                }
            }
        }
        count
    }

    /// Takes out one field of the given assets on the given calendar, unless none of them has it.
    pub fn take_panel(&mut self, field: Field, assets: &[usize], periods: &[Period]) -> Option<Panel> {
        if !assets.iter().any(|&asset| self.has(asset, field)) {
            return None;
        }
        let rows: Vec<Option<usize>> = periods.iter().map(|&period| self.periods.find(period)).collect();
        Some(std::mem::take(self.panel(field)).into_panel(&rows, assets))
    }
}
