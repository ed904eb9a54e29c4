//! Student's t distribution, scaled to unit variance, as the likelihoods of GARCH and DCC use it.
//!
//! For d series with covariance Σ, residuals ε and q = ε′Σ⁻¹ε, minus twice the log density is
//! d ln 2π + ln|Σ| + (ν + d) ln(1 + q/(ν − 2)) + c(ν). The last two terms tend to the normal's q as ν grows.
//! The minimiser sees 1/ν, in which the likelihood is much nearer a parabola.

use statrs::function::gamma::{digamma, ln_gamma};

/// The variance is finite only above 2.
const FEWEST_DEGREES: f64 = 2.1;
/// No sample tells more than this from the normal.
const MOST_DEGREES: f64 = 200.0;
/// The range of 1/ν.
pub const INVERSE_DEGREES_BOUNDS: (f64, f64) = (1.0 / MOST_DEGREES, 1.0 / FEWEST_DEGREES);
/// Where a search for ν starts.
pub const USUAL_DEGREES: f64 = 8.0;

/// The distribution of the standardised returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distribution {
    Normal,
    /// With the degrees of freedom ν estimated.
    StudentT,
}

/// Whether an estimate of ν is inside its range, so that it has a standard error.
pub fn is_interior(degrees: f64) -> bool {
    degrees > FEWEST_DEGREES + 1e-6 && degrees < MOST_DEGREES - 1e-6
}

/// The distribution with ν and d fixed.
#[derive(Clone, Copy)]
pub struct StudentT {
    degrees: f64,
    dimension: f64,
    /// c(ν), and its derivative.
    constant: f64,
    constant_slope: f64,
}

/// What stands in a deviance in place of the normal's q.
#[derive(Clone, Copy)]
pub struct TailTerms {
    /// (ν + d) ln(1 + q/(ν − 2)) + c(ν).
    pub deviance: f64,
    /// Its derivative by q. It is small for an outlier, which so counts for less.
    pub weight: f64,
    /// Its derivative by ν.
    pub by_degrees: f64,
}

impl StudentT {
    /// The joint distribution of `dimension` series.
    pub fn new(degrees: f64, dimension: usize) -> Self {
        let dimension = dimension as f64;
        let half_degrees = 0.5 * degrees;
        let half_sum = 0.5 * (degrees + dimension);
        let of_gammas = 2.0 * (ln_gamma(half_degrees) - ln_gamma(half_sum));
        Self {
            degrees,
            dimension,
            constant: of_gammas + dimension * (half_degrees - 1.0).ln(),
            constant_slope: digamma(half_degrees) - digamma(half_sum) + dimension / (degrees - 2.0),
        }
    }

    /// The terms of an observation with the quadratic form q.
    pub fn terms(&self, quadratic: f64) -> TailTerms {
        let power = self.degrees + self.dimension;
        let ratio = quadratic / (self.degrees - 2.0);
        let logarithm = ratio.ln_1p();
        let weight = power / (self.degrees - 2.0 + quadratic);
        TailTerms {
            deviance: power * logarithm + self.constant,
            weight,
            by_degrees: logarithm - weight * ratio + self.constant_slope,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use approx::assert_abs_diff_eq;
    use statrs::distribution::{Continuous, StudentsT};

    use super::*;

    #[test]
    fn one_series_has_the_textbook_density() {
        let of_unit_variance = StudentsT::new(0.0, (3.0_f64 / 5.0).sqrt(), 5.0).unwrap();
        let deviance = TAU.ln() + StudentT::new(5.0, 1).terms(1.7 * 1.7).deviance;
        assert_abs_diff_eq!(deviance, -2.0 * of_unit_variance.ln_pdf(1.7), epsilon = 1e-12);
    }

    #[test]
    fn many_degrees_give_the_normal_in_any_dimension() {
        assert_abs_diff_eq!(StudentT::new(1e6, 7).terms(9.0).deviance, 9.0, epsilon = 1e-4);
    }
}
