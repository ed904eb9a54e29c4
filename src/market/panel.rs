//! A table of numbers with one row a period.

use std::ops::Range;

use rayon::prelude::*;

use crate::numeric::MatRef;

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

    pub fn from_fn(rows: usize, width: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(rows * width);
        (0..rows).for_each(|row| values.extend((0..width).map(|column| value(row, column))));
        Self { width, values }
    }

    /// As [`Self::from_fn`], for values that are stored column by column: on all cores, a few rows at a time.
    pub fn from_columns(rows: usize, width: usize, value: impl Fn(usize, usize) -> f64 + Sync) -> Self {
        const ROWS: usize = 16;
        let mut values = vec![0.0; rows * width];
        values.par_chunks_mut(ROWS * width.max(1)).enumerate().for_each(|(block, values)| {
            for column in 0..width {
                for (k, row) in values.chunks_exact_mut(width).enumerate() {
                    row[column] = value(block * ROWS + k, column);
                }
            }
        });
        Self { width, values }
    }

    pub fn missing(rows: usize, width: usize) -> Self {
        Self::new(width, vec![f64::NAN; rows * width])
    }

    pub fn height(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn row(&self, row: usize) -> &[f64] {
        self.rows(row..row + 1)
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.width..][..self.width]
    }

    pub fn rows(&self, rows: Range<usize>) -> &[f64] {
        &self.values[rows.start * self.width..rows.end * self.width]
    }

    pub fn column(
        &self,
        column: usize,
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + Clone + '_ {
        self.values.iter().skip(column).step_by(self.width).copied()
    }

    pub fn view(&self, rows: Range<usize>) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(self.rows(rows.clone()), rows.len(), self.width)
    }

    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        let (whole, mut values) =
            (columns.iter().copied().eq(0..self.width), Vec::with_capacity(rows.len() * columns.len()));
        for row in rows.iter().map(|&row| self.row(row)) {
            if whole {
                values.extend_from_slice(row)
            } else {
                values.extend(columns.iter().map(|&column| row[column]))
            }
        }
        Self::new(columns.len(), values)
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
}
