//! Lays each kind of input out as panels, on the periods and assets that `join` has settled.

use super::guess;
use super::intraday::MeasuredDays;
use super::ledger::Ledger;
use super::observed::{Observed, Ranges};
use super::sources::{Kind, Units};
use crate::error::{Result, refused};
use crate::files::layouts::layout::Field;
use crate::market::{Panel, Period, calendar};
use crate::numeric::symmetric;

/// The given rows and columns of a panel. A row that is `None` is missing.
fn rearranged(panel: Panel, rows: &[Option<usize>], columns: &[usize]) -> Panel {
    if rows.len() == panel.height() && columns.iter().copied().eq(0..panel.width()) {
        return panel;
    }
    Panel::from_fn(rows.len(), columns.len(), |t, k| {
        rows[t].map_or(f64::NAN, |row| panel.row(row)[columns[k]])
    })
}

impl Observed {
    /// Adds the measures of intraday prices.
    pub(super) fn add_days(&mut self, MeasuredDays { assets: names, days }: MeasuredDays) {
        let assets: Vec<usize> = self.assets.iter().filter_map(|name| names.find(name)).collect();
        let pair_column = |(i, j): (usize, usize)| symmetric::packed_index(names.len(), assets[i], assets[j]);
        let pairs: Vec<usize> = symmetric::pairs(assets.len()).map(pair_column).collect();
        let row_of = |period: &Period| days.dates.binary_search(&period.date()?).ok();
        let rows: Vec<Option<usize>> = self.periods.iter().map(row_of).collect();
        self.opens = Some(rearranged(days.opens, &rows, &assets));
        self.closes = Some(rearranged(days.closes, &rows, &assets));
        self.jumps = Some(rearranged(days.jumps, &rows, &assets));
        self.quarticities = Some(rearranged(days.quarticities, &rows, &assets));
        self.downside_shares = Some(rearranged(days.downside_shares, &rows, &assets));
        self.covariances = Some(rearranged(days.covariances, &rows, &pairs));
        self.samples_per_day = Some(days.samples_per_day);
        self.kinds.push("intraday");
    }

    /// Each asset's `wanted` field, or its `other` one where it has none.
    fn either_field(&self, ledger: &Ledger, assets: &[usize], wanted: Field, other: Field) -> Option<Panel> {
        let has_wanted: Vec<bool> =
            assets.iter().map(|&asset| !ledger.series(asset, wanted).is_empty()).collect();
        let first = ledger.panel(wanted, assets, &self.periods);
        if !has_wanted.contains(&false) {
            return first;
        }
        let second = ledger.panel(other, assets, &self.periods);
        Some(Panel::from_fn(self.periods.len(), assets.len(), |row, k| {
            let panel = if has_wanted[k] { &first } else { &second };
            panel.as_ref().map_or(f64::NAN, |panel| panel.row(row)[k])
        }))
    }

    fn add_prices(&mut self, ledger: &Ledger, assets: &[usize]) {
        let has = |asset: usize, field: Field| !ledger.series(asset, field).is_empty();
        let of_all = |field: Field| {
            let do_all_have_it = assets.iter().all(|&asset| has(asset, field));
            if do_all_have_it { ledger.panel(field, assets, &self.periods) } else { None }
        };
        self.opens = of_all(Field::Open);
        self.ranges = of_all(Field::High).zip(of_all(Field::Low)).map(|(highs, lows)| Ranges { highs, lows });
        self.closes = self.either_field(ledger, assets, Field::Value, Field::Adjusted);
        if assets.iter().any(|&asset| has(asset, Field::Adjusted)) {
            self.adjusted = self.either_field(ledger, assets, Field::Adjusted, Field::Value);
        }
        self.kinds.push(if self.ranges.is_some() { "bars" } else { Kind::Prices.name() });
    }

    /// The column of a ledger of covariances that holds a pair of assets, under either order of their names.
    fn column_of_pair(&self, ledger: &Ledger, i: usize, j: usize) -> Result<usize> {
        let name = |a: usize, b: usize| format!("{}:{}", self.assets[a], self.assets[b]);
        let found = ledger.assets.find(&name(i, j)).or_else(|| ledger.assets.find(&name(j, i)));
        found.ok_or_else(|| refused!("the realized covariances lack the column {}; add it", name(i, j)))
    }

    /// The `columns` of a ledger of returns or variances, in decimal. The assets' `own` columns tell the units.
    fn in_decimal(
        &mut self,
        kind: Kind,
        ledger: &Ledger,
        own: &[usize],
        columns: &[usize],
        stated: Option<Units>,
    ) -> Option<Panel> {
        let periods_per_year = calendar::periods_per_year(&self.periods);
        let units = guess::units(ledger, kind, own, periods_per_year, stated, &mut self.notes);
        self.units.get_or_insert(units);
        self.kinds.push(kind.name());
        let scale = if kind == Kind::Returns { units.scale() } else { units.scale().powi(2) };
        let mut panel = ledger.panel(Field::Value, columns, &self.periods)?;
        for value in panel.values_mut() {
            *value *= scale;
        }
        Some(panel)
    }

    /// Adds the daily values of one kind. `stated` are the units that the user gave.
    pub(super) fn add_ledger(&mut self, kind: Kind, ledger: &Ledger, stated: Option<Units>) -> Result<()> {
        let named: Vec<usize> = self.assets.iter().filter_map(|name| ledger.assets.find(name)).collect();
        match kind {
            Kind::Prices => self.add_prices(ledger, &named),
            Kind::Returns => self.returns = self.in_decimal(kind, ledger, &named, &named, stated),
            Kind::Variances => self.variances = self.in_decimal(kind, ledger, &named, &named, stated),
            Kind::Covariances => {
                let size = self.assets.len();
                let pairs = symmetric::pairs(size).map(|(i, j)| self.column_of_pair(ledger, i, j));
                let pairs: Vec<usize> = pairs.collect::<Result<_>>()?;
                let diagonal: Vec<usize> =
                    (0..size).map(|asset| pairs[self.pair_column(asset, asset)]).collect();
                self.covariances = self.in_decimal(kind, ledger, &diagonal, &pairs, stated);
            }
        }
        Ok(())
    }
}
