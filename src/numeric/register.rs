//! As many of the [`Lanes`] as one of the processor's registers holds.
//!
//! A loop with a dozen running sums is written in these, and run once for each part of the lanes. In whole lanes the
//! compiler would shuffle the sums between registers, and narrow registers would be too few for them.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pulp::Simd;

use super::lanes::{LANES, Lanes};

/// One part of the lanes. `S` stands for the processor's instructions.
#[derive(Clone, Copy)]
pub struct Register<S: Simd> {
    simd: S,
    values: S::f64s,
}

macro_rules! lanewise {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Register<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { values: self.simd.$instruction(self.values, other.values), ..self }
            }
        }
    )*};
}
lanewise!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> AddAssign for Register<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Register<S> {
    /// How many registers the lanes fill.
    pub const PARTS: usize = LANES / S::F64_LANES;

    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, values: simd.splat_f64s(value) }
    }

    #[inline(always)]
    pub fn load(simd: S, lanes: &Lanes, part: usize) -> Self {
        Self { simd, values: S::as_simd_f64s(&lanes.0).0[part] }
    }

    #[inline(always)]
    pub fn store(self, lanes: &mut Lanes, part: usize) {
        S::as_mut_simd_f64s(&mut lanes.0).0[part] = self.values;
    }

    /// self × factor + term, rounded once.
    #[inline(always)]
    pub fn times_plus(self, factor: Self, term: Self) -> Self {
        Self { values: self.simd.mul_add_f64s(self.values, factor.values, term.values), ..self }
    }

    /// min(x, 0) of each lane.
    #[inline(always)]
    pub fn negative_part(self) -> Self {
        Self { values: self.simd.min_f64s(self.values, self.simd.splat_f64s(0.0)), ..self }
    }
}
