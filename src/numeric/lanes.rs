//! Eight independent problems side by side, one to a vector lane.
//!
//! Small matrices leave a vector unit idle; eight of them in step fill it. The arithmetic is plain, so
//! the result is the same on every processor. Call these from inside `vectorized`.

use std::array::from_fn;
use std::f64::consts::LN_2;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// How many problems run side by side.
pub const LANES: usize = 8;

/// One number of each problem. Arithmetic works lane by lane.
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

    /// The same value in every lane.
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

    /// min(x, 0) of each lane.
    #[inline(always)]
    pub fn negative_part(self) -> Self {
        Self(from_fn(|lane| if self.0[lane] < 0.0 { self.0[lane] } else { 0.0 }))
    }

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(from_fn(|lane| self.0[lane].sqrt()))
    }

    /// The natural logarithm of each lane.
    #[inline(always)]
    pub fn ln(self) -> Self {
        Self(self.settled().0.map(f64::ln))
    }

    /// The sum of the lanes' logarithms, by one logarithm. NaN unless they are all positive and normal.
    #[inline(always)]
    pub fn log_sum(self) -> f64 {
        const FRACTION_BITS: u32 = 52;
        const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
        const EXPONENT_BIAS: i64 = 1023;
        // Each value is a fraction in [1, 2) times a power of two, so the fractions' product cannot overflow.
        let mut fractions = 1.0;
        let mut exponents = 0;
        for value in self.settled().0 {
            let fraction = f64::from_bits(value.to_bits() & FRACTION_MASK | 1.0_f64.to_bits());
            fractions *= if value.is_normal() && value > 0.0 { fraction } else { f64::NAN };
            exponents += (value.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS;
        }
        fractions.ln() + exponents as f64 * LN_2
    }

    /// The sum across the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.settled().0.iter().sum()
    }
}

/// The dot product, in each lane, of two vectors of one length.
#[inline(always)]
pub fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    one_at_a_time();
    let (left_pairs, left_rest) = left.as_chunks::<2>();
    let (right_pairs, right_rest) = right.as_chunks::<2>();
    // With two running sums, an addition need not wait for the one before it.
    let mut even = Lanes::ZERO;
    let mut odd = Lanes::ZERO;
    for (a, b) in left_pairs.iter().zip(right_pairs) {
        even = a[0].times_plus(b[0], even);
        odd = a[1].times_plus(b[1], odd);
    }
    if let ([a], [b]) = (left_rest, right_rest) {
        even = a.times_plus(*b, even);
    }
    even + odd
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn one_logarithm_serves_every_lane() {
        let lanes = Lanes([1e-300, 0.3, 1.0, 2.0, 7.5, 1e200, 1e250, 3e-9]);
        assert_abs_diff_eq!(lanes.log_sum(), lanes.ln().sum(), epsilon = 1e-10);
    }

    #[test]
    fn lanes_that_are_not_positive_have_no_logarithm() {
        assert!(Lanes::ZERO.log_sum().is_nan());
        assert!(Lanes::splat(-1.0).log_sum().is_nan());
    }
}
