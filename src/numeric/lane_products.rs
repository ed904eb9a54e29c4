//! Products of small matrices, several at once, one to a vector lane.
//!
//! They are taken a tile at a time, so that each number loaded is used often.

use std::iter::zip;

use pulp::Simd;

use super::register::Register;

/// The most rows of a tile. It has two columns at most.
pub const TILE_ROWS: usize = 4;

/// The dot product, in each lane, of two vectors of one length.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, left: &[Register<S>], right: &[Register<S>]) -> Register<S> {
    let (left_pairs, left_rest) = left.as_chunks::<2>();
    let (right_pairs, right_rest) = right.as_chunks::<2>();
    // With two running sums, an addition need not wait for the one before it.
    let mut even = Register::splat(simd, 0.0);
    let mut odd = Register::splat(simd, 0.0);
    for (a, b) in left_pairs.iter().zip(right_pairs) {
        even = a[0].times_plus(b[0], even);
        odd = a[1].times_plus(b[1], odd);
    }
    if let ([a], [b]) = (left_rest, right_rest) {
        even = a.times_plus(*b, even);
    }
    even + odd
}

/// The dot products of the first `length` entries of `COLUMNS` rows of `right` and `ROWS` rows of `left`.
/// The rows of both are `width` apart.
#[inline(always)]
pub fn tile<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    simd: S,
    left: &[Register<S>],
    right: &[Register<S>],
    width: usize,
    length: usize,
) -> [[Register<S>; ROWS]; COLUMNS] {
    // Zipped slices need no checks of bounds. A smaller tile repeats its last row, and leaves the copies unused.
    let row = |row: usize| left[row.min(ROWS - 1) * width..][..length].iter();
    let column = |column: usize| right[column.min(COLUMNS - 1) * width..][..length].iter();
    let rows = zip(zip(row(0), row(1)), zip(row(2), row(3)));
    let mut sums = [[Register::splat(simd, 0.0); ROWS]; COLUMNS];
    for (((&a, &b), (&c, &d)), (&x, &y)) in zip(rows, zip(column(0), column(1))) {
        for column in 0..COLUMNS {
            for row in 0..ROWS {
                sums[column][row] = [a, b, c, d][row].times_plus([x, y][column], sums[column][row]);
            }
        }
    }
    sums
}

/// The products of `ROWS` rows of `left` with each of the `count` rows of `right`.
#[inline(always)]
fn strip<S: Simd, const ROWS: usize>(
    simd: S,
    left: &[Register<S>],
    right: &[Register<S>],
    width: usize,
    count: usize,
    products: &mut [Register<S>],
) {
    let paired = count - count % 2;
    for j in (0..paired).step_by(2) {
        let [first, second] = tile::<S, ROWS, 2>(simd, left, &right[j * width..], width, width);
        for row in 0..ROWS {
            products[row * count + j..][..2].copy_from_slice(&[first[row], second[row]]);
        }
    }
    for j in paired..count {
        let [last] = tile::<S, ROWS, 1>(simd, left, &right[j * width..], width, width);
        for row in 0..ROWS {
            products[row * count + j] = last[row];
        }
    }
}

/// Writes Ax, for a matrix A whose rows are as long as the `vector` x.
#[inline(always)]
pub fn times_vector<S: Simd>(
    simd: S,
    matrix: &[Register<S>],
    vector: &[Register<S>],
    products: &mut [Register<S>],
) {
    let width = vector.len();
    let blocks = matrix.chunks_exact(TILE_ROWS * width);
    let (tiled, rest) = products.split_at_mut(TILE_ROWS * blocks.len());
    for (product, row) in rest.iter_mut().zip(blocks.remainder().chunks_exact(width)) {
        *product = dot(simd, row, vector);
    }
    for (products, block) in tiled.as_chunks_mut().0.iter_mut().zip(blocks) {
        [*products] = tile::<S, TILE_ROWS, 1>(simd, block, vector, width, width);
    }
}

/// Writes AB′, row after row, for matrices A and B whose rows have this `width`.
#[inline(always)]
pub fn times_transpose<S: Simd>(
    simd: S,
    left: &[Register<S>],
    right: &[Register<S>],
    width: usize,
    products: &mut [Register<S>],
) {
    let height = left.len() / width;
    let count = right.len() / width;
    let tiled = height - height % TILE_ROWS;
    for i in (0..tiled).step_by(TILE_ROWS) {
        strip::<S, TILE_ROWS>(simd, &left[i * width..], right, width, count, &mut products[i * count..]);
    }
    for i in tiled..height {
        strip::<S, 1>(simd, &left[i * width..], right, width, count, &mut products[i * count..]);
    }
}

#[cfg(test)]
mod tests {
    use pulp::Scalar;

    use super::*;

    #[test]
    fn tiles_give_the_dot_products_of_the_rows_whatever_is_left_over() {
        const WIDTH: usize = 3;
        let simd = Scalar::new();
        let rows = |count: usize| {
            Vec::from_iter((0..count * WIDTH).map(|k| Register::splat(simd, (k * k % 7) as f64)))
        };
        for (height, count) in [(1, 1), (4, 2), (7, 5), (9, 1)] {
            let (left, right) = (rows(height), rows(count));
            let mut products = Register::zeros(simd, height * count);
            times_transpose(simd, &left, &right, WIDTH, &mut products);
            let expected =
                left.chunks(WIDTH).flat_map(|a| right.chunks(WIDTH).map(move |b| dot(simd, a, b).lanes()[0]));
            assert!(products.iter().map(|product| product.lanes()[0]).eq(expected), "{height} by {count}");
        }
    }
}
