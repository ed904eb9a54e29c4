//! The lag factors' least squares, from the lagged products of the few indices.

use super::factors::{FIRST_LAG_MODE, PREDICTOR, Tucker};
use super::problem::{Problem, windows};
use crate::error::Result;
use crate::numeric::{Matrix, linalg, symmetric};

/// Σₜ of index a at lag p times index b at lag q, in row `p + lags·q` and column `a + count·b`.
fn lagged_products(indices: &Matrix, periods: usize, lags: usize) -> Matrix {
    let count = indices.ncols();
    let window = |index: usize| windows(indices.col_as_slice(index), periods, lags);
    let edges: Vec<Matrix> =
        (0..count).map(|a| linalg::cross(window(a), indices.subrows(0, periods))).collect();
    let mut products = Matrix::zeros(lags * lags, count * count);
    for (a, b) in (0..count).flat_map(|b| (0..count).map(move |a| (a, b))) {
        let (left, right) = (indices.col_as_slice(a), indices.col_as_slice(b));
        let block = products.col_as_slice_mut(a + count * b);
        // Oldest first, each sum is its neighbour's on the diagonal, with one term in and one out.
        block[..lags].copy_from_slice(edges[a].col_as_slice(b));
        for k in 1..lags {
            let (before, column) = block[(k - 1) * lags..][..2 * lags].split_at_mut(lags);
            column[0] = edges[b][(k, a)];
            let (enters, leaves) = (right[periods + k - 1], right[k - 1]);
            for (((entry, earlier), new), old) in
                column[1..].iter_mut().zip(&*before).zip(&left[periods..]).zip(left)
            {
                *entry = earlier + new * enters - old * leaves;
            }
        }
        block.reverse();
    }
    products
}

pub fn improve(
    problem: &Problem,
    tucker: &mut Tucker,
    wanted: &Matrix,
    coupling: &Matrix,
    penalty: f64,
) -> Result<()> {
    let (periods, lags) = (problem.periods(), problem.layout.lags());
    let indices = problem.indices(&tucker.factors[PREDICTOR]);
    let (count, profiles) = (indices.ncols(), coupling.nrows() / indices.ncols());
    let mut products = lagged_products(&indices, periods, lags);
    let mut right = Matrix::zeros(lags, profiles);
    for a in 0..count {
        (0..lags).for_each(|p| products[(p + lags * p, a + count * a)] += penalty * periods as f64);
        let window = windows(indices.col_as_slice(a), periods, lags);
        linalg::add_product(right.as_mut(), 1.0, window.transpose(), wanted.subcols(a * profiles, profiles));
    }
    let right = right.reverse_rows();
    // The equations are symmetric, so each pair of profiles is taken once, and the transpose added.
    let pairs: Vec<(usize, usize)> = symmetric::pairs(profiles).collect();
    let pairing = Matrix::from_fn(count * count, pairs.len(), |ab, pair| {
        let (l, m) = pairs[pair];
        coupling[(ab % count * profiles + l, ab / count * profiles + m)] * if l == m { 0.5 } else { 1.0 }
    });
    // The normal equations of free lag weights; each factor's are these, contracted with the other factor.
    let normal = linalg::product(products.as_ref(), pairing.as_ref());

    for mode in FIRST_LAG_MODE..tucker.factors.len() {
        let (size, rank) = tucker.factors[mode].shape();
        let other = tucker.factors[FIRST_LAG_MODE..]
            .iter()
            .rev()
            .nth(mode - FIRST_LAG_MODE)
            .filter(|_| tucker.factors.len() > FIRST_LAG_MODE + 1);
        let other = other.cloned().unwrap_or_else(|| Matrix::identity(1, 1));
        let split = |place: usize, own: usize, others: usize| {
            if mode == FIRST_LAG_MODE { (place / others, place % others) } else { (place % own, place / own) }
        };
        // For each profile and lag: the unknown that its weight is a multiple of, and the multiple.
        let link = |profile: usize, lag: usize| {
            let ((row, other_row), (column, other_column)) =
                (split(lag, size, other.nrows()), split(profile, rank, other.ncols()));
            (row + size * column, other[(other_row, other_column)])
        };
        let links: Vec<Vec<(usize, f64)>> =
            (0..profiles).map(|profile| (0..lags).map(|lag| link(profile, lag)).collect()).collect();
        let (mut system, mut known) =
            (Matrix::zeros(size * rank, size * rank), Matrix::zeros(size * rank, 1));
        for (m, q) in (0..profiles).flat_map(|m| (0..lags).map(move |q| (m, q))) {
            let (unknown, multiple) = links[m][q];
            known[(unknown, 0)] += multiple * right[(q, m)];
        }
        for (pair, &(l, m)) in pairs.iter().enumerate() {
            for (entries, &(unknown, multiple)) in normal.col_as_slice(pair).chunks_exact(lags).zip(&links[m])
            {
                let column = system.col_as_slice_mut(unknown);
                entries
                    .iter()
                    .zip(&links[l])
                    .for_each(|(entry, &(row, factor))| column[row] += multiple * factor * entry);
            }
        }
        let system = &system + system.transpose();
        // Solved as a correction, so that directions which the data leave open stay where they were.
        let factor = &mut tucker.factors[mode];
        let current = Matrix::from_fn(size * rank, 1, |k, _| factor[(k % size, k / size)]);
        linalg::add_product(known.as_mut(), -1.0, system.as_ref(), current.as_ref());
        let change = linalg::solve_semidefinite(&system, known.as_ref())?;
        (0..size * rank).for_each(|k| factor[(k % size, k / size)] += change[(k, 0)]);
    }
    Ok(())
}
