//! As many of the [`Lanes`] as one of the processor's registers holds.
//!
//! A loop with a dozen running sums is written in these, and run once for each part of the lanes. In whole lanes the
//! compiler would shuffle the sums between registers, and narrow registers would be too few for them. Matrices are
//! held in these too, so that a narrow processor's small cache holds no more lanes than it works on.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pulp::{Simd, bytemuck};

use super::lanes::{LANES, Lanes};

/// One part of the lanes. `S` stands for the processor's instructions.
#[derive(Clone, Copy)]
pub struct Register<S: Simd> {
    simd: S,
    values: S::f64s,
}

/// Compiles `work`, and all that is inlined into it, for these instructions. The bound on `work` matters: a closure
/// that could be called twice is reached through a shim, which is compiled without them.
#[inline(always)]
pub fn with_instructions<T>(simd: impl Simd, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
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

    /// So many registers of zeros.
    pub fn zeros(simd: S, count: usize) -> Vec<Self> {
        vec![Self::splat(simd, 0.0); count]
    }

    /// With `value(lane)` in each lane.
    #[inline(always)]
    pub fn from_fn(simd: S, mut value: impl FnMut(usize) -> f64) -> Self {
        let mut register = Self::splat(simd, 0.0);
        for (lane, entry) in register.lanes_mut().iter_mut().enumerate() {
            *entry = value(lane);
        }
        register
    }

    /// The number in each lane.
    #[inline(always)]
    pub fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(std::slice::from_ref(&self.values))
    }

    /// The same, to change.
    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.values))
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

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self { values: self.simd.sqrt_f64s(self.values), ..self }
    }

    /// The natural logarithm of each lane.
    #[inline(always)]
    pub fn ln(self) -> Self {
        Self::from_fn(self.simd, |lane| self.lanes()[lane].ln())
    }
}
