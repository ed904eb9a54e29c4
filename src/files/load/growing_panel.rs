//! A panel that is filled in any order, and grows to hold what comes.

use crate::market::Panel;

/// Numbers row after row, as in a [`Panel`], so that it becomes one without a copy. NaN where none has come.
#[derive(Clone, Debug, Default)]
pub struct GrowingPanel {
    /// The room in a row, which may be more than is in use.
    width: usize,
    values: Vec<f64>,
}

impl GrowingPanel {
    /// The rows that it has room for.
    pub fn height(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    /// Makes room for at least so many rows and columns.
    pub fn grow_to(&mut self, height: usize, width: usize) {
        if width > self.width {
            self.widen(width);
        }
        if height * self.width > self.values.len() {
            self.values.resize(height * self.width, f64::NAN);
        }
    }

    fn widen(&mut self, least: usize) {
        if self.values.is_empty() {
            self.width = least;
            return;
        }
        // Columns may come one at a time. An odd width spreads each over all the sets of the cache.
        let width = least.max(self.width + self.width / 2) | 1;
        let mut values = Vec::with_capacity(self.height() * width);
        for row in self.values.chunks_exact(self.width) {
            values.extend_from_slice(row);
            values.resize(values.len() + width - row.len(), f64::NAN);
        }
        *self = Self { width, values };
    }

    /// Whether rows of this `width`, from the `first` on, can be [appended](Self::append).
    pub fn is_continued_by(&self, first: usize, width: usize) -> bool {
        first == self.height() && (width == self.width || self.values.is_empty())
    }

    /// Adds whole rows of this `width`.
    pub fn append(&mut self, rows: &[f64], width: usize) {
        self.width = width;
        self.values.extend_from_slice(rows);
    }

    /// Sets memory aside for its likely size, if it is still empty. That spares copies as it grows.
    pub fn prepare_for(&mut self, height: usize, width: usize) {
        if self.values.is_empty() {
            // It is only a guess, and may be more than the system will promise.
            let _ = self.values.try_reserve(height.saturating_mul(width));
        }
    }

    /// One value, within the room that was made.
    pub fn entry(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.values[row * self.width..][..self.width][column]
    }

    /// A column within the room that was made, from the first row on.
    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> + '_ {
        self.values.chunks_exact(self.width.max(1)).map(move |row| row[column])
    }

    /// All the values, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The panel, with any spare columns.
    pub fn into_panel(self) -> Panel {
        Panel::new(self.width, self.values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_places_as_it_grows_both_ways() {
        let mut growing = GrowingPanel::default();
        growing.append(&[0.0, 1.0, 100.0, 101.0], 2);
        for size in 3..20 {
            growing.grow_to(size, size);
            *growing.entry(size - 1, size - 1) = 101.0 * (size - 1) as f64;
        }
        let panel = growing.into_panel();
        assert_eq!(panel.height(), 19);
        for row in 0..19 {
            for (column, &value) in panel.row(row).iter().enumerate() {
                let was_set = row == column || row + column == 1;
                let expected = was_set.then_some((100 * row + column) as f64);
                assert_eq!(Some(value).filter(|value| !value.is_nan()), expected, "at {row}, {column}");
            }
        }
    }

    #[test]
    fn only_rows_that_fit_at_the_end_continue_it() {
        let mut growing = GrowingPanel::default();
        assert!(!growing.is_continued_by(1, 2));
        growing.prepare_for(usize::MAX, 2);
        growing.append(&[1.0, 2.0], 2);
        assert!(growing.is_continued_by(1, 2));
        assert!(!growing.is_continued_by(0, 2));
        assert!(!growing.is_continued_by(1, 1));
    }
}
