//! A panel that is filled in any order, and grows to hold what comes.

use crate::market::Panel;

/// A row for each period, and a column for each asset that was admitted. NaN where no value has come.
///
/// It is laid out as a [`Panel`] is, and so becomes one without a copy if nothing has to be rearranged.
#[derive(Clone, Debug, Default)]
pub struct GrowingPanel {
    /// By asset. It may stop short.
    column_of: Vec<Option<usize>>,
    /// How many assets were admitted.
    columns: usize,
    /// The room in a row, which may be more than is in use.
    width: usize,
    values: Vec<f64>,
}

impl GrowingPanel {
    fn height(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    fn column(&self, asset: usize) -> Option<usize> {
        self.column_of.get(asset).copied().flatten()
    }

    /// Whether the asset was admitted.
    pub fn has(&self, asset: usize) -> bool {
        self.column(asset).is_some()
    }

    /// The asset's column, which it is given if it has none. [`Self::grow_to`] makes room for it.
    pub fn admit(&mut self, asset: usize) -> usize {
        if let Some(column) = self.column(asset) {
            return column;
        }
        self.column_of.resize(self.column_of.len().max(asset + 1), None);
        self.column_of[asset] = Some(self.columns);
        self.columns += 1;
        self.columns - 1
    }

    /// Sets memory aside for the rows that are likely to come, if none has yet. That spares copies as it grows.
    pub fn prepare_for(&mut self, height: usize) {
        if self.values.is_empty() {
            // It is only a guess, and may be more than the system will promise.
            let _ = self.values.try_reserve(height.saturating_mul(self.columns));
        }
    }

    /// Makes room for at least so many rows, and for every column.
    pub fn grow_to(&mut self, height: usize) {
        if self.values.is_empty() {
            self.width = self.columns;
        } else if self.columns > self.width {
            self.widen();
        }
        if height > self.height() {
            self.values.resize(height * self.width, f64::NAN);
        }
    }

    fn widen(&mut self) {
        // Columns may come one at a time. An odd width spreads each over all the sets of the cache.
        let width = self.columns.max(self.width + self.width / 2) | 1;
        let mut values = Vec::with_capacity(self.height() * width);
        for row in self.values.chunks_exact(self.width) {
            values.extend_from_slice(row);
            values.resize(values.len() + width - row.len(), f64::NAN);
        }
        self.width = width;
        self.values = values;
    }

    /// Adds `rows` of these `assets`, if they fit as they are: the `first` comes next, and each fills a whole row in
    /// order. False, with nothing added, if they do not.
    pub fn append(&mut self, first: usize, assets: &[usize], rows: &[f64]) -> bool {
        self.grow_to(0);
        let columns = assets.iter().map(|&asset| self.column(asset));
        let fits = first == self.height() && columns.eq((0..self.width).map(Some));
        if fits {
            self.values.extend_from_slice(rows);
        }
        fits
    }

    /// An asset's value, if there is room for it.
    #[inline]
    pub fn entry(&mut self, row: usize, asset: usize) -> Option<&mut f64> {
        let column = self.column(asset).filter(|&column| column < self.width)?;
        self.values.get_mut(row * self.width + column)
    }

    /// An asset's values, as far as there is room for them.
    pub fn series(&self, asset: usize) -> impl Iterator<Item = f64> + '_ {
        let column = self.column(asset);
        self.values.chunks_exact(self.width.max(1)).map_while(move |row| row.get(column?).copied())
    }

    /// All the values, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// These rows of these assets. A row that is `None` is missing.
    pub fn into_panel(mut self, rows: &[Option<usize>], assets: &[usize]) -> Panel {
        let columns: Vec<usize> = assets.iter().map(|&asset| self.admit(asset)).collect();
        self.grow_to(rows.iter().flatten().max().map_or(0, |last| last + 1));
        Panel::new(self.width, self.values).rearranged(rows, &columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_places_as_it_grows_both_ways() {
        let mut growing = GrowingPanel::default();
        for (row, asset) in (0..20).zip((0..20).rev()) {
            growing.admit(asset);
            growing.grow_to(row + 1);
            *growing.entry(row, asset).unwrap() = row as f64;
        }
        // The last row and the last asset have had no value.
        let panel = growing.into_panel(&Vec::from_iter((0..21).map(Some)), &Vec::from_iter(0..21));
        assert_eq!(panel.height(), 21);
        for row in 0..21 {
            for (asset, &value) in panel.row(row).iter().enumerate() {
                let expected = (row + asset == 19).then_some(row as f64);
                assert_eq!(Some(value).filter(|value| !value.is_nan()), expected, "at {row}, {asset}");
            }
        }
    }

    #[test]
    fn only_whole_rows_that_come_next_are_appended() {
        let mut growing = GrowingPanel::default();
        growing.admit(7);
        growing.admit(3);
        growing.prepare_for(usize::MAX);
        assert!(!growing.append(1, &[7, 3], &[9.0, 9.0]));
        assert!(growing.append(0, &[7, 3], &[1.0, 2.0]));
        assert!(!growing.append(0, &[7, 3], &[9.0, 9.0]));
        assert!(!growing.append(1, &[3, 7], &[9.0, 9.0]));
        assert!(!growing.append(1, &[7], &[9.0]));
        assert!(growing.append(1, &[7, 3], &[3.0, 4.0]));
        assert_eq!(Vec::from_iter(growing.series(3)), [2.0, 4.0]);
        assert_eq!(growing.series(5).count(), 0);
    }
}
