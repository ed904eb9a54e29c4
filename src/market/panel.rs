//! A table of numbers with one row a period.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use crate::numeric::lanes::vectorized;
use crate::numeric::transposition::transpose;
use crate::numeric::{MatRef, stats};

/// Numbers with a row for each period and, mostly, a column for each asset. NaN is a gap.
///
/// It is stored row after row, so that any stretch of periods is one slice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Panel {
    width: usize,
    /// Copies share them until one is changed.
    values: Arc<Vec<f64>>,
}

impl Panel {
    /// From values laid out row after row.
    pub fn new(width: usize, values: Vec<f64>) -> Self {
        Self { width, values: Arc::new(values) }
    }

    /// From `value(row, column)`, which is called row after row.
    pub fn from_fn(rows: usize, width: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * width);
        for row in 0..rows {
            values.extend((0..width).map(|column| value(row, column)));
        }
        Self::new(width, values)
    }

    /// From columns that each have this many `rows`.
    pub fn from_columns(rows: usize, columns: &[impl AsRef<[f64]>]) -> Self {
        let width = columns.len();
        let mut values = vec![0.0; rows * width];
        let sources = Vec::from_iter(columns.iter().map(AsRef::as_ref));
        transpose(&sources, &mut Vec::from_iter(values.chunks_exact_mut(width.max(1))));
        Self::new(width, values)
    }

    /// A copy of each column.
    pub fn to_columns(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![vec![0.0; self.height()]; self.width];
        let rows = Vec::from_iter(self.values.chunks_exact(self.width.max(1)));
        transpose(&rows, &mut Vec::from_iter(columns.iter_mut().map(Vec::as_mut_slice)));
        columns
    }

    /// Whether no value of these periods is missing.
    pub fn is_complete(&self, rows: Range<usize>) -> bool {
        !stats::any_of(self.rows(rows), f64::is_nan)
    }

    /// Folds each column's values, in order, into a few numbers that start at zero. Gives each of those by column.
    ///
    /// It goes along the rows, in vector instructions if `step` selects rather than branches.
    #[inline(always)]
    pub fn fold_columns<const N: usize>(&self, step: impl Fn([f64; N], f64) -> [f64; N]) -> [Vec<f64>; N] {
        let mut folded: [Vec<f64>; N] = from_fn(|_| vec![0.0; self.width]);
        vectorized(
            #[inline(always)]
            || {
                let mut states = folded.each_mut().map(|state| &mut state[..self.width]);
                for row in self.values.chunks_exact(self.width.max(1)) {
                    for (column, &value) in row[..self.width].iter().enumerate() {
                        let next = step(from_fn(|k| states[k][column]), value);
                        for (state, next) in states.iter_mut().zip(next) {
                            state[column] = next;
                        }
                    }
                }
            },
        );
        folded
    }

    /// A panel of nothing but gaps.
    pub fn missing(rows: usize, width: usize) -> Self {
        Self::new(width, vec![f64::NAN; rows * width])
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The values of one period.
    pub fn row(&self, row: usize) -> &[f64] {
        self.rows(row..row + 1)
    }

    /// The values of one period, to change.
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let width = self.width;
        &mut self.values_mut()[row * width..][..width]
    }

    /// The values of consecutive periods, row after row.
    pub fn rows(&self, rows: Range<usize>) -> &[f64] {
        &self.values[rows.start * self.width..rows.end * self.width]
    }

    /// The values of one column, from the first period on.
    pub fn column(
        &self,
        column: usize,
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + Clone + '_ {
        self.values.iter().skip(column).step_by(self.width).copied()
    }

    /// Consecutive periods as a matrix, without a copy.
    pub fn view(&self, rows: Range<usize>) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(self.rows(rows.clone()), rows.len(), self.width)
    }

    /// A copy with only these rows and columns, in this order.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let keeps_whole_rows = columns.iter().copied().eq(0..self.width);
        if keeps_whole_rows && rows.iter().copied().eq(0..self.height()) {
            return self.clone();
        }
        let mut values = Vec::with_capacity(rows.len() * columns.len());
        for &row in rows {
            let row = self.row(row);
            if keeps_whole_rows {
                values.extend_from_slice(row);
            } else {
                values.extend(columns.iter().map(|&column| row[column]));
            }
        }
        Self::new(columns.len(), values)
    }

    /// These rows and columns, in this order. A row that is `None` is missing.
    pub fn rearranged(self, rows: &[Option<usize>], columns: &[usize]) -> Self {
        if let Some(rows) = rows.iter().copied().collect::<Option<Vec<usize>>>() {
            return self.select(&rows, columns);
        }
        Self::from_fn(rows.len(), columns.len(), |t, k| {
            rows[t].map_or(f64::NAN, |row| self.row(row)[columns[k]])
        })
    }

    /// All the values, row after row, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        Arc::make_mut(&mut self.values).as_mut_slice()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changing_a_copy_leaves_the_original_alone() {
        let original = Panel::new(2, vec![1.0, 2.0, 3.0, 4.0]);
        let mut copy = original.select(&[0, 1], &[0, 1]);
        copy.row_mut(1)[0] = 9.0;
        assert_eq!(original.to_columns(), [[1.0, 3.0], [2.0, 4.0]]);
        assert_eq!(copy, Panel::from_columns(2, &[[1.0, 9.0], [2.0, 4.0]]));
    }
}
