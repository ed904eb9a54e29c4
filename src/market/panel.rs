//! A table of numbers with one row a period.

use std::ops::Range;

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
        Self::from_fn(rows.len(), columns.len(), |row, column| {
            self.values[rows[row] * self.width + columns[column]]
        })
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }
}
