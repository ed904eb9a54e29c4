//! From rows to columns, or back, without the cache misses of reading one across the other.

use std::array::from_fn;

use rayon::prelude::*;

/// So many numbers fill a line of the cache.
pub const TILE: usize = 8;
/// A thread fills so many targets at a time, a tile of each in turn.
const TARGETS_AT_ONCE: usize = 64;

/// Makes `targets[j][i]` equal to `sources[i][j]`, on all cores. Each source has an entry for every target, and each
/// target one for every source.
pub fn transpose(sources: &[&[f64]], targets: &mut [&mut [f64]]) {
    targets.par_chunks_mut(TARGETS_AT_ONCE).enumerate().for_each(|(group, targets)| {
        fill(sources, group * TARGETS_AT_ONCE, targets);
    });
}

/// Fills the targets from the sources' entries from `first` on, on this core.
pub fn fill(sources: &[&[f64]], first: usize, targets: &mut [&mut [f64]]) {
    let count = targets.len();
    let (tiles, rest) = sources.as_chunks::<TILE>();
    for (place, tile) in tiles.iter().enumerate() {
        let tile: [&[f64]; TILE] = from_fn(|i| &tile[i][first..][..count]);
        for (j, target) in targets.iter_mut().enumerate() {
            target.as_chunks_mut::<TILE>().0[place] = from_fn(|i| tile[i][j]);
        }
    }
    for (i, source) in (tiles.len() * TILE..).zip(rest) {
        for (target, &value) in targets.iter_mut().zip(&source[first..]) {
            target[i] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_changes_places_whatever_the_shape() {
        for (height, width) in [(0, 3), (1, 1), (7, 9), (8, 64), (21, 130)] {
            let value = |row: usize, column: usize| (1000 * row + column) as f64;
            let rows: Vec<Vec<f64>> =
                (0..height).map(|row| (0..width).map(|column| value(row, column)).collect()).collect();
            let mut columns = vec![vec![0.0; height]; width];
            transpose(
                &Vec::from_iter(rows.iter().map(Vec::as_slice)),
                &mut Vec::from_iter(columns.iter_mut().map(Vec::as_mut_slice)),
            );
            for (column, values) in columns.iter().enumerate() {
                assert_eq!(*values, Vec::from_iter((0..height).map(|row| value(row, column))));
            }
        }
    }
}
