//! faer's kernels on large matrices, cut into blocks for all the cores.
//!
//! The cuts follow the sizes alone, so the digits do not depend on the number of threads.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use super::registers::clear_vector_registers;
use crate::numeric::matrix::MatRef;

/// With fewer multiplications, some milliseconds' worth, a second thread saves too little.
const LEAST_WORK: usize = 1 << 26;
/// A narrower block spends too long on fetching the other factor.
const NARROWEST_BLOCK: usize = 192;
/// Blocks are a multiple of this wide, which the kernels' tiles divide.
const TILE: usize = 24;

/// Where to cut a side of this `length`, if `work` multiplications are worth sharing.
fn cut(length: usize, work: usize) -> Option<usize> {
    (work >= LEAST_WORK && length >= 2 * NARROWEST_BLOCK).then_some(length / 2 / TILE * TILE)
}

/// `target` += `scale` · `left` · `right`.
#[inline(never)]
pub fn add_product(target: MatMut<f64>, scale: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let (rows, columns) = target.shape();
    let Some(half) = cut(rows.max(columns), rows * columns * left.ncols()) else {
        matmul(target, Accum::Add, left, right, scale, Par::Seq);
        clear_vector_registers();
        return;
    };
    if rows > columns {
        let (top, bottom) = target.split_at_row_mut(half);
        let (upper, lower) = left.split_at_row(half);
        rayon::join(|| add_product(top, scale, upper, right), || add_product(bottom, scale, lower, right));
    } else {
        let (first, last) = target.split_at_col_mut(half);
        let (early, late) = right.split_at_col(half);
        rayon::join(|| add_product(first, scale, left, early), || add_product(last, scale, left, late));
    }
}

/// The same for the lower triangle of a square `target`.
#[inline(never)]
pub fn add_lower_product(target: MatMut<f64>, scale: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let size = target.nrows();
    let Some(half) = cut(size, size * size / 2 * left.ncols()) else {
        triangular::matmul(
            target,
            TriangularLower,
            Accum::Add,
            left,
            Rectangular,
            right,
            Rectangular,
            scale,
            Par::Seq,
        );
        clear_vector_registers();
        return;
    };
    let (first, _, below, last) = target.split_at_mut(half, half);
    let (upper, lower) = left.split_at_row(half);
    let (early, late) = right.split_at_col(half);
    let triangles = || {
        rayon::join(
            || add_lower_product(first, scale, upper, early),
            || add_lower_product(last, scale, lower, late),
        )
    };
    rayon::join(|| add_product(below, scale, lower, early), triangles);
}

/// Replaces `target` by L⁻¹ · `target`, for the `lower` triangle L.
#[inline(never)]
pub fn solve_lower(lower: MatRef<f64>, target: MatMut<f64>) {
    let (rows, columns) = target.shape();
    let Some(half) = cut(columns, rows * rows / 2 * columns) else {
        solve_lower_triangular_in_place(lower, target, Par::Seq);
        clear_vector_registers();
        return;
    };
    let (first, last) = target.split_at_col_mut(half);
    rayon::join(|| solve_lower(lower, first), || solve_lower(lower, last));
}

/// Replaces the lower triangle of A by the L of A = LL′. False if A is not positive definite.
#[inline(never)]
pub fn factorise(matrix: MatMut<f64>) -> bool {
    let size = matrix.nrows();
    let Some(half) = cut(size, size.pow(3) / 6) else {
        let mut room = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut room);
        let outcome = cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default());
        clear_vector_registers();
        return outcome.is_ok();
    };
    let (mut first, _, mut below, mut last) = matrix.split_at_mut(half, half);
    if !factorise(first.rb_mut()) {
        return false;
    }
    solve_lower(first.rb(), below.rb_mut().transpose_mut());
    add_lower_product(last.rb_mut(), -1.0, below.rb(), below.rb().transpose());
    factorise(last)
}

#[cfg(test)]
mod tests {
    use crate::numeric::linalg::{self, Cholesky};
    use crate::numeric::random::Random;

    #[test]
    fn products_in_blocks_equal_their_sums_written_out() {
        let mut random = Random::new(1);
        let left = random.matrix(901, 450);
        let right = random.matrix(450, 777);
        let product = linalg::product(left.as_ref(), right.as_ref());
        let gram = linalg::gram(right.as_ref());
        for (i, j) in (0..777).map(|j| (j * 37 % 777, j)) {
            let entry: f64 = (0..450).map(|k| left[(i + 124, k)] * right[(k, j)]).sum();
            assert!((product[(i + 124, j)] - entry).abs() < 1e-10, "product at {i}, {j}");
            let entry: f64 = (0..450).map(|k| right[(k, i)] * right[(k, j)]).sum();
            assert!((gram[(i, j)] - entry).abs() < 1e-10, "gram at {i}, {j}");
        }
    }

    #[test]
    fn a_factor_in_blocks_multiplies_back_and_finds_a_late_negative_pivot() {
        let mut matrix = linalg::second_moment(Random::new(2).matrix(1300, 1100).as_ref());
        let root = Cholesky::new(matrix.as_ref()).unwrap();
        assert!(linalg::distance(&linalg::gram(root.lower().transpose()), &matrix) < 1e-12);
        matrix[(1099, 1099)] = 0.01;
        assert!(Cholesky::new(matrix.as_ref()).is_none());
    }
}
