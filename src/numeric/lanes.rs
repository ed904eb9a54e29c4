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

    /// The sum across the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.settled().0.iter().sum()
    }
}

/// A sum of logarithms over all lanes, which takes one logarithm at the end.
pub struct LogSum {
    /// The product so far is these, each in [1, 2), times two to the `exponents`.
    fractions: Lanes,
    exponents: Lanes,
}

impl Default for LogSum {
    #[inline(always)]
    fn default() -> Self {
        Self { fractions: Lanes::ONE, exponents: Lanes::ZERO }
    }
}

impl LogSum {
    /// Adds the logarithm of each lane.
    #[inline(always)]
    pub fn add(&mut self, values: Lanes) {
        const FRACTION_BITS: u32 = 52;
        const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
        const EXPONENT_BIAS: i32 = 1023;
        let product = (self.fractions * values).0;
        self.fractions = Lanes(from_fn(|lane| {
            f64::from_bits(product[lane].to_bits() & FRACTION_MASK | 1.0_f64.to_bits())
        }));
        self.exponents += Lanes(from_fn(|lane| {
            let value = product[lane];
            let exponent = f64::from((value.to_bits() >> FRACTION_BITS) as i32 - EXPONENT_BIAS);
            if (f64::MIN_POSITIVE..=f64::MAX).contains(&value) { exponent } else { f64::NAN }
        }));
    }

    /// NaN unless all that was added was positive and normal.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.fractions.settled().0.iter().product::<f64>().ln() + LN_2 * self.exponents.sum()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    fn log_sum(all: &[Lanes]) -> f64 {
        let mut sum = LogSum::default();
        for &lanes in all {
            sum.add(lanes);
        }
        sum.total()
    }

    #[test]
    fn one_logarithm_serves_every_lane() {
        let lanes = Lanes([1e-300, 0.3, 1.0, 2.0, 7.5, 1e200, 1e250, 3e-9]);
        assert_abs_diff_eq!(log_sum(&[lanes; 3]), 3.0 * lanes.ln().sum(), epsilon = 1e-10);
    }

    #[test]
    fn lanes_that_are_not_positive_have_no_logarithm() {
        assert!(log_sum(&[Lanes::ZERO]).is_nan());
        assert!(log_sum(&[Lanes::splat(-1.0); 2]).is_nan());
    }
}
