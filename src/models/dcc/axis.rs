//! One mode of the grid as the full likelihood sees it.
//!
//! Symmetric matrices are held as their lower triangles, row after row.

use pulp::Simd;

use super::mode::Recursion;
use crate::numeric::lane_products::{dot, times_transpose};
use crate::numeric::register::Register;
use crate::numeric::{Matrix, tensor};

/// Where a row starts in a lower triangle.
#[inline(always)]
pub fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

fn lower_triangle(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)])).collect()
}

/// These `cells` of a tensor, in `room`.
#[inline(always)]
fn gathered<'a, S: Simd>(
    tensor: &[Register<S>],
    cells: &[usize],
    room: &'a mut [Register<S>],
) -> &'a [Register<S>] {
    for (entry, &cell) in room.iter_mut().zip(cells) {
        *entry = tensor[cell];
    }
    &room[..cells.len()]
}

/// How the cells lie along one mode, and the mode's intercept.
pub struct Axis {
    /// The number of levels.
    pub size: usize,
    /// The number of cells at each level.
    pub fibres: usize,
    /// The cell at each level and fibre, level after level.
    pub cells: Vec<usize>,
    /// The same, fibre after fibre.
    cells_by_fibre: Vec<usize>,
    /// Whether a tensor already lies level after level, and whether it lies fibre after fibre.
    is_first: bool,
    is_last: bool,
    /// C.
    pub intercept: Vec<f64>,
    /// N̄, if there is asymmetry.
    pub mean_falls: Option<Vec<f64>>,
}

impl Axis {
    /// The axis of `mode` in a grid of this shape.
    pub fn new(shape: &[usize], mode: usize, recursion: &Recursion) -> Self {
        let count: usize = shape.iter().product();
        let fibres = count / shape[mode];
        let cell_at = tensor::fibre_index(shape, mode);
        let cells: Vec<usize> = (0..count).map(|k| cell_at(k / fibres, k % fibres)).collect();
        let size = shape[mode];
        let cells_by_fibre: Vec<usize> = (0..count).map(|k| cell_at(k % size, k / size)).collect();
        let mean_falls = recursion.asymmetry.as_ref().map(|asymmetry| lower_triangle(&asymmetry.mean_falls));
        Self {
            size,
            fibres,
            is_first: cells.iter().copied().eq(0..count),
            is_last: cells_by_fibre.iter().copied().eq(0..count),
            cells,
            cells_by_fibre,
            intercept: lower_triangle(&recursion.intercept),
            mean_falls,
        }
    }

    /// A tensor with a row for each level, in `room` if it takes a copy.
    #[inline(always)]
    pub fn unfolded<'a, S: Simd>(
        &self,
        tensor: &'a [Register<S>],
        room: &'a mut [Register<S>],
    ) -> &'a [Register<S>] {
        if self.is_first { tensor } else { gathered(tensor, &self.cells, room) }
    }

    /// Writes the mean outer product of one period's unfolded fibres, less its long-run `level`.
    #[inline(always)]
    pub fn write_surprises<S: Simd>(
        &self,
        simd: S,
        unfolded: &[Register<S>],
        level: &[f64],
        surprises: &mut [Register<S>],
    ) {
        let share = Register::splat(simd, (self.fibres as f64).recip());
        for (i, left) in unfolded.chunks_exact(self.fibres).enumerate() {
            let row = row_start(i)..row_start(i + 1);
            let entries = surprises[row.clone()].iter_mut().zip(&level[row]);
            for ((entry, &level), right) in entries.zip(unfolded.chunks_exact(self.fibres)) {
                *entry = share * dot(simd, left, right) - Register::splat(simd, level);
            }
        }
    }

    /// The reverse of [`Self::unfolded`].
    #[inline(always)]
    pub fn fold<S: Simd>(&self, unfolded: &[Register<S>], tensor: &mut [Register<S>]) {
        for (&entry, &cell) in unfolded.iter().zip(&self.cells) {
            tensor[cell] = entry;
        }
    }

    /// Multiplies each fibre of `tensor` by a full `matrix`, and writes the product `unfolded`.
    #[inline(always)]
    pub fn multiply<S: Simd>(
        &self,
        simd: S,
        matrix: &[Register<S>],
        tensor: &[Register<S>],
        unfolded: &mut [Register<S>],
        scratch: &mut [Register<S>],
    ) {
        let fibres = if self.is_last { tensor } else { gathered(tensor, &self.cells_by_fibre, scratch) };
        times_transpose(simd, matrix, fibres, self.size, unfolded);
    }
}
