//! Eight independent problems side by side, one to a vector lane.
//!
//! Small matrices leave a vector unit idle; eight of them in step fill it. The arithmetic is plain, so
//! the result is the same on every processor. Call these from inside `vectorized`.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Compiles `work`, and all that is inlined into it, for the widest vectors the processor has.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(from_fn(|lane| self.0[lane].sqrt()))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        Self(from_fn(|lane| self.0[lane].ln()))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

#[inline(always)]
pub fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
    let ((left_pairs, left_rest), (right_pairs, right_rest)) =
        (left.as_chunks::<2>(), right.as_chunks::<2>());
    for (a, b) in left_pairs.iter().zip(right_pairs) {
        even += a[0] * b[0];
        odd += a[1] * b[1];
    }
    if let ([a], [b]) = (left_rest, right_rest) {
        even += *a * *b;
    }
    even + odd
}

/// Replaces positive definite matrices, given by the lower triangle of `square` row after row, with
/// their full inverses. Returns the log determinants of their correlation forms: NaN where a matrix is
/// not positive definite. `scratch` is as long as `square`.
#[inline(always)]
pub fn invert(size: usize, square: &mut [Lanes], scratch: &mut [Lanes]) -> Lanes {
    let (mut log_determinant, mut running) = (Lanes::ZERO, Lanes::ONE);
    for i in 0..size {
        // Row i of the Cholesky factor L, with its diagonal stored inverted.
        let (done, rest) = square.split_at_mut(i * size);
        let row = &mut rest[..=i];
        for (j, above) in done.chunks_exact(size).enumerate() {
            row[j] = (row[j] - dot(&row[..j], &above[..j])) * above[j];
        }
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        running = running * (pivot / row[i]);
        row[i] = Lanes::ONE / pivot.sqrt();
        // One logarithm serves many pivots, so long as their product cannot underflow.
        if i % 16 == 15 || i + 1 == size {
            log_determinant += running.ln();
            running = Lanes::ONE;
        }
        // Column i of the transposed inverse of L.
        for (j, upper) in scratch.chunks_exact_mut(size).take(i).enumerate() {
            upper[i] = (Lanes::ZERO - dot(&row[j..i], &upper[j..i])) * row[i];
        }
        scratch[i * size + i] = row[i];
    }
    for i in 0..size {
        let tail = &scratch[i * size + i..(i + 1) * size];
        for j in 0..=i {
            let entry = dot(tail, &scratch[j * size + i..(j + 1) * size]);
            (square[i * size + j], square[j * size + i]) = (entry, entry);
        }
    }
    log_determinant
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::linalg::{self, Cholesky};
    use crate::numeric::random::Random;
    use crate::numeric::{Matrix, symmetric};

    #[test]
    fn each_lane_inverts_as_faer_does() {
        let (size, mut random) = (19, Random::new(3));
        let matrices: [Matrix; LANES] = from_fn(|_| linalg::second_moment(random.matrix(50, size).as_ref()));
        let mut square: Vec<Lanes> =
            (0..size * size).map(|k| Lanes(from_fn(|lane| matrices[lane][(k / size, k % size)]))).collect();
        let log_determinants = invert(size, &mut square, &mut vec![Lanes::ZERO; size * size]);
        for (lane, matrix) in matrices.iter().enumerate() {
            let inverse = Matrix::from_fn(size, size, |i, j| square[i * size + j].0[lane]);
            assert!(linalg::distance(&inverse, &Cholesky::new(matrix.as_ref()).unwrap().inverse()) < 1e-10);
            let expected = Cholesky::new(symmetric::correlation(matrix).as_ref()).unwrap().log_determinant();
            assert!((log_determinants.0[lane] - expected).abs() < 1e-10);
        }
    }
}
