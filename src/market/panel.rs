//! A table of numbers with one row a period.

use std::ops::Range;

use rayon::prelude::*;

use crate::numeric::MatRef;

/// Numbers with a row for each period and, mostly, a column for each asset. NaN is a gap.
///
/// It is stored row after row, so that any stretch of periods is one slice.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Panel {
    width: usize,
    values: Vec<f64>,
}

impl Panel {
    /// From values laid out row after row.
    pub fn new(width: usize, values: Vec<f64>) -> Self {
        Self { width, values }
    }

    /// From `value(row, column)`, which is called row after row.
    pub fn from_fn(rows: usize, width: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * width);
        for row in 0..rows {
            values.extend((0..width).map(|column| value(row, column)));
        }
        Self { width, values }
    }

    /// As [`Self::from_fn`], for values that are stored column by column: on all cores, a few rows at a time.
    pub fn from_columns(rows: usize, width: usize, value: impl Fn(usize, usize) -> f64 + Sync) -> Self {
        const BLOCK_ROWS: usize = 64;
        let mut values = vec![0.0; rows * width];
        let blocks = values.par_chunks_mut(BLOCK_ROWS * width.max(1));
        blocks.enumerate().for_each(|(number, block)| {
            let first_row = number * BLOCK_ROWS;
            for column in 0..width {
                for (offset, row) in block.chunks_exact_mut(width).enumerate() {
                    row[column] = value(first_row + offset, column);
                }
            }
        });
        Self { width, values }
    }

    /// Whether no value of these periods is missing.
    pub fn is_complete(&self, rows: Range<usize>) -> bool {
        // Without an early exit, the loop runs in vector instructions.
        !self.rows(rows).iter().fold(false, |has_gap, value| has_gap | value.is_nan())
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
        &mut self.values[row * self.width..][..self.width]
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

    /// All the values, row after row, to change.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
}
