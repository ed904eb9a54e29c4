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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_logarithm_serves_every_lane() {
        let lanes = Lanes([1e-300, 0.3, 1.0, 2.0, 7.5, 1e200, 1e250, 3e-9]);
        assert!((lanes.log_sum() - lanes.ln().sum()).abs() < 1e-10);
        assert!(Lanes::ZERO.log_sum().is_nan() && Lanes::splat(-1.0).log_sum().is_nan());
    }
}
