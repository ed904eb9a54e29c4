//! Sums over slices that run in vector instructions.

use std::array::from_fn;

/// The sum of a `term` of each entry.
#[inline(always)]
pub fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    paired_sum(values, values, |value, _| term(value))
}

/// The sum of a `term` of each entry of one vector and the same entry of the other, over the shorter length.
#[inline(always)]
pub fn paired_sum(left: &[f64], right: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    // With several running sums, an addition need not wait for the one before it.
    const SUMS: usize = 8;
    let length = left.len().min(right.len());
    let (left_chunks, left_rest) = left[..length].as_chunks::<SUMS>();
    let (right_chunks, right_rest) = right[..length].as_chunks::<SUMS>();
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(&a, &b)| term(a, b)).sum();
    if left_chunks.is_empty() {
        return rest;
    }
    let mut sums = [0.0; SUMS];
    for (a, b) in left_chunks.iter().zip(right_chunks) {
        sums = from_fn(|k| sums[k] + term(a[k], b[k]));
    }
    sums.iter().sum::<f64>() + rest
}
