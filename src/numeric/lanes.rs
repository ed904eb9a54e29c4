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

/// Keeps the compiler from vectorising the enclosing loop a second time, across its iterations, which it
/// would do with gathers that are several times slower than the lanes themselves.
#[inline(always)]
pub fn one_at_a_time() {
    std::hint::black_box(());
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

    /// Marks the end of a recursion, so that the compiler keeps it in whole vectors however its lanes are used later.
    #[inline(always)]
    pub fn settled(self) -> Self {
        std::hint::black_box(self)
    }

    /// self × factor + term, rounded once.
    #[inline(always)]
    pub fn times_plus(self, factor: Self, term: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].mul_add(factor.0[lane], term.0[lane])))
    }

    #[inline(always)]
    pub fn negative_part(self) -> Self {
        Self(from_fn(|lane| if self.0[lane] < 0.0 { self.0[lane] } else { 0.0 }))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(from_fn(|lane| self.0[lane].sqrt()))
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        Self(self.settled().0.map(f64::ln))
    }

    /// The sum of the lanes' logarithms, by one logarithm. NaN unless they are all positive and normal.
    #[inline(always)]
    pub fn log_sum(self) -> f64 {
        const FRACTION: u64 = (1 << 52) - 1;
        let (mut fractions, mut exponents) = (1.0, 0);
        for value in self.settled().0 {
            let fraction = f64::from_bits(value.to_bits() & FRACTION | 1.0_f64.to_bits());
            fractions *= if value.is_normal() && value > 0.0 { fraction } else { f64::NAN };
            exponents += (value.to_bits() >> 52) as i64 - 1023;
        }
        fractions.ln() + exponents as f64 * std::f64::consts::LN_2
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.settled().0.iter().sum()
    }
}

#[inline(always)]
pub fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    one_at_a_time();
    let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
    let ((left_pairs, left_rest), (right_pairs, right_rest)) =
        (left.as_chunks::<2>(), right.as_chunks::<2>());
    for (a, b) in left_pairs.iter().zip(right_pairs) {
        even = a[0].times_plus(b[0], even);
        odd = a[1].times_plus(b[1], odd);
    }
    if let ([a], [b]) = (left_rest, right_rest) {
        even = a.times_plus(*b, even);
    }
    even + odd
}

/// The dot products of `shared` with `ROWS` rows of `rows`, which start `stride` apart. Taking several rows at
/// once reads `shared` from the slower cache that much less often.
#[inline(always)]
pub fn dots<const ROWS: usize>(shared: &[Lanes], rows: &[Lanes], stride: usize) -> [Lanes; ROWS] {
    one_at_a_time();
    let (mut sums, mut own) = ([Lanes::ZERO; ROWS], [shared; ROWS]);
    for row in 0..ROWS {
        own[row] = &rows[row * stride..][..shared.len()];
    }
    // Two sums to a row keep the multipliers busy while each waits for its last result.
    let mut odd = [Lanes::ZERO; ROWS];
    let (pairs, rest) = shared.as_chunks::<2>();
    for (k, pair) in pairs.iter().enumerate() {
        for row in 0..ROWS {
            let other = &own[row].as_chunks::<2>().0[k];
            sums[row] = pair[0].times_plus(other[0], sums[row]);
            odd[row] = pair[1].times_plus(other[1], odd[row]);
        }
    }
    for row in 0..ROWS {
        if let ([last], [.., other]) = (rest, own[row]) {
            odd[row] = last.times_plus(*other, odd[row]);
        }
        sums[row] += odd[row];
    }
    sums
}

const BLOCK: usize = 4;

/// Works out `ROWS` rows, from row `first`, of the Cholesky factor L with its diagonal stored inverted, and those
/// columns of the transposed inverse of L. Returns the product of the pivots as shares of their diagonal entries.
#[inline(always)]
fn factorise_rows<const ROWS: usize>(
    size: usize,
    first: usize,
    square: &mut [Lanes],
    upper: &mut [Lanes],
) -> Lanes {
    let (done, block) = square.split_at_mut(first * size);
    for (j, above) in done.chunks_exact(size).enumerate() {
        let sums = dots::<ROWS>(&above[..j], block, size);
        for row in 0..ROWS {
            block[row * size + j] = (block[row * size + j] - sums[row]) * above[j];
        }
    }
    let mut shares = Lanes::ONE;
    for row in 0..ROWS {
        let (above, own) = block.split_at_mut(row * size);
        for (j, above) in (first..).zip(above.chunks_exact(size)) {
            own[j] = (own[j] - dot(&own[..j], &above[..j])) * above[j];
        }
        let i = first + row;
        let pivot = own[i] - dot(&own[..i], &own[..i]);
        shares = shares * (pivot / own[i]);
        own[i] = Lanes::ONE / pivot.sqrt();
        upper[i * size..][first..i].fill(Lanes::ZERO);
        upper[i * size + i] = own[i];
    }
    for (j, inverse) in upper.chunks_exact_mut(size).take(first + ROWS).enumerate() {
        let from = j.max(first);
        let sums = dots::<ROWS>(&inverse[j..from], &block[j..], size);
        for (row, i) in (first..first + ROWS).enumerate().filter(|(_, i)| *i > j) {
            let own = &block[row * size..];
            inverse[i] = (Lanes::ZERO - sums[row] - dot(&own[from..i], &inverse[from..i])) * own[i];
        }
    }
    shares
}

/// `ROWS` rows, from row `first`, of the product of an upper triangle with its transpose, and their mirror image.
#[inline(always)]
fn multiply_rows<const ROWS: usize>(size: usize, first: usize, upper: &[Lanes], square: &mut [Lanes]) {
    for (j, other) in upper.chunks_exact(size).take(first + ROWS).enumerate() {
        let sums = dots::<ROWS>(&other[first..], &upper[first * size + first..], size);
        for row in 0..ROWS {
            (square[(first + row) * size + j], square[j * size + first + row]) = (sums[row], sums[row]);
        }
    }
}

/// Replaces positive definite matrices, given by the lower triangle of `square` row after row, with
/// their full inverses. Returns the log determinants of their correlation forms: NaN where a matrix is
/// not positive definite. `scratch` is as long as `square`.
#[inline(always)]
pub fn invert(size: usize, square: &mut [Lanes], scratch: &mut [Lanes]) -> Lanes {
    let (mut log_determinant, mut running, blocked) = (Lanes::ZERO, Lanes::ONE, size - size % BLOCK);
    for first in (0..blocked).step_by(BLOCK) {
        running = running * factorise_rows::<BLOCK>(size, first, square, scratch);
        // One logarithm serves many pivots, so long as their product cannot underflow.
        if first % (6 * BLOCK) == 5 * BLOCK {
            log_determinant += std::mem::replace(&mut running, Lanes::ONE).ln();
        }
    }
    for first in blocked..size {
        running = running * factorise_rows::<1>(size, first, square, scratch);
    }
    for first in (0..blocked).step_by(BLOCK) {
        multiply_rows::<BLOCK>(size, first, scratch, square);
    }
    for first in blocked..size {
        multiply_rows::<1>(size, first, scratch, square);
    }
    log_determinant + running.ln()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::linalg::{self, Cholesky};
    use crate::numeric::random::Random;
    use crate::numeric::{Matrix, symmetric};

    #[test]
    fn one_logarithm_serves_every_lane() {
        let lanes = Lanes([1e-300, 0.3, 1.0, 2.0, 7.5, 1e200, 1e250, 3e-9]);
        assert!((lanes.log_sum() - lanes.ln().sum()).abs() < 1e-10);
        assert!(Lanes::ZERO.log_sum().is_nan() && Lanes::splat(-1.0).log_sum().is_nan());
    }

    #[test]
    fn each_lane_inverts_as_faer_does() {
        let (size, mut random) = (27, Random::new(3));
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
