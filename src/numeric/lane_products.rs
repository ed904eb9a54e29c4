//! Products of small matrices, eight at once, one to a vector lane.
//!
//! They are taken a tile at a time, so that each number loaded is used often.

use std::iter::zip;

use super::lanes::{Lanes, dot, one_at_a_time};

/// The most rows of a tile. It has two columns at most.
pub const TILE_ROWS: usize = 4;

/// The dot products of the first `length` entries of `COLUMNS` rows of `right` and `ROWS` rows of `left`.
/// The rows of both are `width` apart.
#[inline(always)]
pub fn tile<const ROWS: usize, const COLUMNS: usize>(
    left: &[Lanes],
    right: &[Lanes],
    width: usize,
    length: usize,
) -> [[Lanes; ROWS]; COLUMNS] {
    one_at_a_time();
    // Zipped slices need no checks of bounds. A smaller tile repeats its last row, and leaves the copies unused.
    let row = |row: usize| left[row.min(ROWS - 1) * width..][..length].iter();
    let column = |column: usize| right[column.min(COLUMNS - 1) * width..][..length].iter();
    let rows = zip(zip(row(0), row(1)), zip(row(2), row(3)));
    let mut sums = [[Lanes::ZERO; ROWS]; COLUMNS];
    for (((&a, &b), (&c, &d)), (&x, &y)) in zip(rows, zip(column(0), column(1))) {
        for column in 0..COLUMNS {
            for row in 0..ROWS {
                sums[column][row] = [a, b, c, d][row].times_plus([x, y][column], sums[column][row]);
            }
        }
    }
    for sum in sums.as_flattened_mut() {
        *sum = sum.settled();
    }
    sums
}

/// The products of `ROWS` rows of `left` with each of the `count` rows of `right`.
#[inline(always)]
fn strip<const ROWS: usize>(
    left: &[Lanes],
    right: &[Lanes],
    width: usize,
    count: usize,
    products: &mut [Lanes],
) {
    let paired = count - count % 2;
    for j in (0..paired).step_by(2) {
        let [first, second] = tile::<ROWS, 2>(left, &right[j * width..], width, width);
        for row in 0..ROWS {
            products[row * count + j..][..2].copy_from_slice(&[first[row], second[row]]);
        }
    }
    for j in paired..count {
        let [last] = tile::<ROWS, 1>(left, &right[j * width..], width, width);
        for row in 0..ROWS {
            products[row * count + j] = last[row];
        }
    }
}

/// Writes Ax, for a matrix A whose rows are as long as the `vector` x.
#[inline(always)]
pub fn times_vector(matrix: &[Lanes], vector: &[Lanes], products: &mut [Lanes]) {
    let width = vector.len();
    let blocks = matrix.chunks_exact(TILE_ROWS * width);
    let (tiled, rest) = products.split_at_mut(TILE_ROWS * blocks.len());
    for (product, row) in rest.iter_mut().zip(blocks.remainder().chunks_exact(width)) {
        *product = dot(row, vector);
    }
    for (products, block) in tiled.as_chunks_mut().0.iter_mut().zip(blocks) {
        [*products] = tile::<TILE_ROWS, 1>(block, vector, width, width);
    }
}

/// Writes AB′, row after row, for matrices A and B whose rows have this `width`.
#[inline(always)]
pub fn times_transpose(left: &[Lanes], right: &[Lanes], width: usize, products: &mut [Lanes]) {
    let height = left.len() / width;
    let count = right.len() / width;
    let tiled = height - height % TILE_ROWS;
    for i in (0..tiled).step_by(TILE_ROWS) {
        strip::<TILE_ROWS>(&left[i * width..], right, width, count, &mut products[i * count..]);
    }
    for i in tiled..height {
        strip::<1>(&left[i * width..], right, width, count, &mut products[i * count..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lanes::dot;

    #[test]
    fn tiles_give_the_dot_products_of_the_rows_whatever_is_left_over() {
        const WIDTH: usize = 3;
        let rows =
            |count: usize| Vec::from_iter((0..count * WIDTH).map(|k| Lanes::splat((k * k % 7) as f64)));
        for (height, count) in [(1, 1), (4, 2), (7, 5), (9, 1)] {
            let (left, right) = (rows(height), rows(count));
            let mut products = vec![Lanes::ZERO; height * count];
            times_transpose(&left, &right, WIDTH, &mut products);
            let expected = left.chunks(WIDTH).flat_map(|a| right.chunks(WIDTH).map(move |b| dot(a, b).0));
            assert!(products.iter().map(|product| product.0).eq(expected), "{height} by {count}");
        }
    }
}
