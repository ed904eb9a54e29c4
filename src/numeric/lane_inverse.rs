//! The inverses of several positive definite matrices at once, one to a vector lane, by Cholesky's factorisation.
//!
//! With A = LL′ and U = (L⁻¹)′, the inverse is UU′. `square` holds A, then L, and at last A⁻¹; `upper` holds U.
//! Both are `size` by `size`, row after row. The diagonal of L is stored inverted, which saves the divisions.
//! Work goes a few rows at a time: `first` is the first of those rows, and `j` the first column of a tile.

use pulp::Simd;

use super::lane_products::{TILE_ROWS, dot, tile};
use super::register::Register;

/// One logarithm serves this many pivots, which are too few for their product to underflow.
const PIVOTS_PER_LOGARITHM: usize = 6 * TILE_ROWS;

/// Works out a tile of L in the rows `block`, given the rows `done` above them.
#[inline(always)]
fn eliminate<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    size: usize,
    j: usize,
    done: &[Register<S>],
    block: &mut [Register<S>],
) {
    let sums = tile::<S, ROWS, COLUMNS>(simd, block, &done[j * size..], size, j);
    for (column, sums) in sums.iter().enumerate() {
        let above = &done[(j + column) * size + j..][..=column];
        for (row, &sum) in sums.iter().enumerate() {
            let own = &mut block[row * size + j..][..=column];
            let nearby = if column > 0 { own[0].times_plus(above[0], sum) } else { sum };
            own[column] = (own[column] - nearby) * above[column];
        }
    }
}

/// Works out `COLUMNS` rows of U from row `j`, in the columns that match the rows of L in `block`.
#[inline(always)]
fn substitute<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    size: usize,
    first: usize,
    j: usize,
    block: &[Register<S>],
    upper: &mut [Register<S>],
) {
    let sums = tile::<S, ROWS, COLUMNS>(simd, &block[j..], &upper[j * size + j..], size, first - j);
    for (column, sums) in sums.iter().enumerate() {
        let mut found = [Register::splat(simd, 0.0); ROWS];
        for row in 0..ROWS {
            let own = &block[row * size + first..][..=row];
            let mut sum = sums[row];
            for earlier in 0..row {
                sum = own[earlier].times_plus(found[earlier], sum);
            }
            found[row] = (Register::splat(simd, 0.0) - sum) * own[row];
        }
        upper[(j + column) * size + first..][..ROWS].copy_from_slice(&found);
    }
}

/// Works out `ROWS` rows of L, and the same columns of U. Returns the product of their pivots, each as a share of
/// its diagonal entry in A.
#[inline(always)]
fn factorise_rows<S: Simd, const ROWS: usize>(
    simd: S,
    size: usize,
    first: usize,
    square: &mut [Register<S>],
    upper: &mut [Register<S>],
) -> Register<S> {
    let (done, block) = square.split_at_mut(first * size);

    // L to the left of the block: two columns at a time, then the odd one.
    let paired = first - first % 2;
    for j in (0..paired).step_by(2) {
        eliminate::<S, ROWS, 2>(simd, size, j, done, block);
    }
    for j in paired..first {
        eliminate::<S, ROWS, 1>(simd, size, j, done, block);
    }

    // The triangles of L and U on the diagonal.
    let mut shares = Register::splat(simd, 1.0);
    for (row, i) in (first..first + ROWS).enumerate() {
        let (above, own) = block.split_at_mut(row * size);
        for (j, above) in (first..).zip(above.chunks_exact(size)) {
            own[j] = (own[j] - dot(simd, &own[..j], &above[..j])) * above[j];
        }
        let pivot = own[i] - dot(simd, &own[..i], &own[..i]);
        shares = shares * (pivot / own[i]);
        own[i] = Register::splat(simd, 1.0) / pivot.sqrt();
        // Tiles reach a little below the diagonal.
        upper[i * size..][paired..i].fill(Register::splat(simd, 0.0));
        upper[i * size + i] = own[i];
        for j in first..i {
            upper[j * size + i] =
                (Register::splat(simd, 0.0) - dot(simd, &own[j..i], &upper[j * size..][j..i])) * own[i];
        }
    }

    // U above the block.
    for j in (0..paired).step_by(2) {
        substitute::<S, ROWS, 2>(simd, size, first, j, block, upper);
    }
    for j in paired..first {
        substitute::<S, ROWS, 1>(simd, size, first, j, block, upper);
    }
    shares
}

/// Works out a tile of UU′, and its mirror image.
#[inline(always)]
fn multiply<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    size: usize,
    first: usize,
    j: usize,
    upper: &[Register<S>],
    square: &mut [Register<S>],
) {
    let rows = &upper[first * size + first..];
    let columns = &upper[j * size + first..];
    let sums = tile::<S, ROWS, COLUMNS>(simd, rows, columns, size, size - first);
    for (j, sums) in (j..).zip(sums) {
        for (i, sum) in (first..).zip(sums) {
            square[i * size + j] = sum;
            square[j * size + i] = sum;
        }
    }
}

/// Replaces positive definite matrices, given by the lower triangle of `square` row after row, with
/// their full inverses. Returns the log determinants of their correlation forms: NaN where a matrix is
/// not positive definite. `scratch` is as long as `square`.
#[inline(always)]
pub fn invert<S: Simd>(
    simd: S,
    size: usize,
    square: &mut [Register<S>],
    scratch: &mut [Register<S>],
) -> Register<S> {
    let blocked = size - size % TILE_ROWS;
    let mut log_determinant = Register::splat(simd, 0.0);
    let mut pivots = Register::splat(simd, 1.0);
    for first in (0..blocked).step_by(TILE_ROWS) {
        pivots = pivots * factorise_rows::<S, TILE_ROWS>(simd, size, first, square, scratch);
        if (first + TILE_ROWS).is_multiple_of(PIVOTS_PER_LOGARITHM) {
            log_determinant += pivots.ln();
            pivots = Register::splat(simd, 1.0);
        }
    }
    for first in blocked..size {
        pivots = pivots * factorise_rows::<S, 1>(simd, size, first, square, scratch);
    }

    for first in (0..blocked).step_by(TILE_ROWS) {
        for j in (0..first + TILE_ROWS).step_by(2) {
            multiply::<S, TILE_ROWS, 2>(simd, size, first, j, scratch, square);
        }
    }
    for first in blocked..size {
        for j in 0..=first {
            multiply::<S, 1, 1>(simd, size, first, j, scratch, square);
        }
    }
    log_determinant + pivots.ln()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use pulp::{Arch, WithSimd};

    use super::*;
    use crate::numeric::linalg::{self, Cholesky};
    use crate::numeric::random::Random;
    use crate::numeric::{Matrix, symmetric};

    /// Checks matrices of this size.
    struct Check(usize);

    impl WithSimd for Check {
        type Output = ();

        fn with_simd<S: Simd>(self, simd: S) {
            let Self(size) = self;
            let mut random = Random::new(3);
            let matrices: Vec<Matrix> =
                (0..S::F64_LANES).map(|_| linalg::second_moment(random.matrix(50, size).as_ref())).collect();
            let mut square: Vec<Register<S>> = (0..size * size)
                .map(|k| Register::from_fn(simd, |lane| matrices[lane][(k / size, k % size)]))
                .collect();
            let mut scratch = vec![Register::splat(simd, 1.0); size * size];
            let log_determinants = invert(simd, size, &mut square, &mut scratch);
            for (lane, matrix) in matrices.iter().enumerate() {
                let inverse = Matrix::from_fn(size, size, |i, j| square[i * size + j].lanes()[lane]);
                let expected = Cholesky::new(matrix.as_ref()).unwrap().inverse();
                assert_abs_diff_eq!(linalg::distance(&inverse, &expected), 0.0, epsilon = 1e-10);

                let correlation = Cholesky::new(symmetric::correlation(matrix).as_ref()).unwrap();
                assert_abs_diff_eq!(
                    log_determinants.lanes()[lane],
                    correlation.log_determinant(),
                    epsilon = 1e-10
                );
            }
        }
    }

    #[test]
    fn each_lane_inverts_as_faer_does() {
        for size in [1, 2, 5, 8, 27, 30] {
            Arch::new().dispatch(Check(size));
        }
    }
}
