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

/// Each asset's column of the `wanted` panel where it `has_wanted`, and otherwise of the `other`.
fn either(has_wanted: &[bool], wanted: Option<&Panel>, other: Option<&Panel>) -> Option<Panel> {
    if !has_wanted.contains(&false) {
        return wanted.cloned();
    }
    Some(Panel::from_fn(wanted.or(other)?.height(), has_wanted.len(), |row, k| {
        let panel = if has_wanted[k] { wanted } else { other };
        panel.map_or(f64::NAN, |panel| panel.row(row)[k])
    }))
}

impl Observed {
    /// Adds the measures of intraday prices.
    pub(super) fn add_days(&mut self, MeasuredDays { assets: names, days }: MeasuredDays) {
        let assets: Vec<usize> = self.assets.iter().filter_map(|name| names.find(name)).collect();
        let pair_column = |(i, j): (usize, usize)| symmetric::packed_index(names.len(), assets[i], assets[j]);
        let pairs: Vec<usize> = symmetric::pairs(assets.len()).map(pair_column).collect();
        let row_of = |period: &Period| days.dates.binary_search(&period.date()?).ok();
        let rows: Vec<Option<usize>> = self.periods.iter().map(row_of).collect();
        self.opens = Some(days.opens.rearranged(&rows, &assets));
        self.closes = Some(days.closes.rearranged(&rows, &assets));
        self.jumps = Some(days.jumps.rearranged(&rows, &assets));
        self.quarticities = Some(days.quarticities.rearranged(&rows, &assets));
        self.downside_shares = Some(days.downside_shares.rearranged(&rows, &assets));
        self.covariances = Some(days.covariances.rearranged(&rows, &pairs));
        self.samples_per_day = Some(days.samples_per_day);
        self.kinds.push("intraday");
    }

    fn add_prices(&mut self, ledger: &mut Ledger, assets: &[usize]) {
        let have = |field: Field| Vec::from_iter(assets.iter().map(|&asset| ledger.has(asset, field)));
        let have_closes = have(Field::Value);
        let have_adjusted = have(Field::Adjusted);
        let closes = ledger.take_panel(Field::Value, assets, &self.periods);
        let adjusted = ledger.take_panel(Field::Adjusted, assets, &self.periods);
        let intraday_opens = self.opens.take();
        let intraday_closes = self.closes.take();
        self.closes = either(&have_closes, closes.as_ref(), adjusted.as_ref());
        if adjusted.is_some() {
            self.adjusted = either(&have_adjusted, adjusted.as_ref(), closes.as_ref());
        }
        let mut of_all = |field: Field| {
            let do_all_have_it = assets.iter().all(|&asset| ledger.has(asset, field));
            if do_all_have_it { ledger.take_panel(field, assets, &self.periods) } else { None }
        };
        self.opens = of_all(Field::Open);
        self.ranges = of_all(Field::High).zip(of_all(Field::Low)).map(|(highs, lows)| Ranges { highs, lows });
        self.kinds.push(if self.ranges.is_some() { "bars" } else { Kind::Prices.name() });
        self.clear_mismatched_bars();
        if let (Some(first), Some(last)) = (intraday_opens, intraday_closes) {
            self.fill_opens(&first, &last);
        }
    }

    /// Gives each day without an open the one from which its intraday move, `first` to `last`, leads to the daily
    /// close. The two files need not be adjusted alike.
    fn fill_opens(&mut self, first: &Panel, last: &Panel) {
        let Some(closes) = &self.closes else { return };
        self.opens = Some(Panel::from_fn(closes.height(), closes.width(), |row, asset| {
            let given = self.opens.as_ref().map(|opens| opens.row(row)[asset]).filter(|open| !open.is_nan());
            given.unwrap_or(closes.row(row)[asset] * first.row(row)[asset] / last.row(row)[asset])
        }));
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
        ledger: &mut Ledger,
        own: &[usize],
        columns: &[usize],
        stated: Option<Units>,
    ) -> Option<Panel> {
        let periods_per_year = calendar::periods_per_year(&self.periods);
        let units = guess::units(ledger, kind, own, periods_per_year, stated, &mut self.notes);
        self.units.get_or_insert(units);
        self.kinds.push(kind.name());
        let scale = guess::scale(ledger, kind, units);
        let mut panel = ledger.take_panel(Field::Value, columns, &self.periods)?;
        for value in panel.values_mut() {
            *value *= scale;
        }
        Some(panel)
    }

    /// Adds the daily values of one kind. `stated` are the units that the user gave.
    pub(super) fn add_ledger(
        &mut self,
        kind: Kind,
        ledger: &mut Ledger,
        stated: Option<Units>,
    ) -> Result<()> {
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
