//! Further regressors of `har`, made from the last day's intraday returns.
//!
//! With `transform=none` each is the published one. Otherwise it is carried over to the modelled scale f(v).
//!
//! | Regressor | For the variance v itself | Source |
//! |---|---|---|
//! | Jump | J = max(RV − BV, 0) | Proposition 1 of the HAR-Itô paper |
//! | Quarticity | (√RQ − its mean) v, so that a day which is measured badly counts less | HARQ: Bollerslev, Patton and Quaedvlieg (2016) |
//! | Semivariance | RS⁻ − RS⁺, so that the day's falls and rises have slopes of their own | Patton and Sheppard (2015) |

use super::transform::Transform;
use crate::market::Past;
use crate::numeric::{MatRef, Matrix, stats};

/// A kind of further regressor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    Jump,
    Quarticity,
    Semivariance,
}

impl Extra {
    /// In the order of their coefficients.
    pub const ALL: [Self; 3] = [Self::Jump, Self::Quarticity, Self::Semivariance];

    /// The option that switches it on.
    pub fn option(self) -> &'static str {
        match self {
            Self::Jump => "jumps",
            Self::Quarticity => "quarticity",
            Self::Semivariance => "semivariance",
        }
    }

    /// The name of its coefficient.
    pub fn term(self) -> &'static str {
        match self {
            Self::Jump => "jump",
            Self::Quarticity => "quarticity",
            Self::Semivariance => "downside",
        }
    }
}

/// What intraday prices tell of each day beyond its variance: one row a day, one column an asset.
#[derive(Clone, Debug, Default)]
pub struct Intraday {
    jumps: Option<Matrix>,
    quarticities: Option<Matrix>,
    downside_shares: Option<Matrix>,
}

impl Intraday {
    /// Whatever `past` has.
    pub fn of(past: Past) -> Self {
        let owned = |figures: Option<MatRef<f64>>| figures.map(|figures| figures.to_owned());
        Self {
            jumps: owned(past.jumps()),
            quarticities: owned(past.quarticities()),
            downside_shares: owned(past.downside_shares()),
        }
    }

    /// One asset's daily figures that `extra` is made from, if they were measured.
    pub fn figures(&self, extra: Extra, asset: usize) -> Option<&[f64]> {
        let figures = match extra {
            Extra::Jump => &self.jumps,
            Extra::Quarticity => &self.quarticities,
            Extra::Semivariance => &self.downside_shares,
        };
        figures.as_ref().map(|figures| figures.col_as_slice(asset))
    }
}

/// One asset's further regressor, with the means that define it.
pub struct ExtraRegressor {
    pub extra: Extra,
    transform: Transform,
    /// The mean size of the measurement error, on the modelled scale.
    mean_error: f64,
    /// The level about which the quarticity changes the slope. A logarithm has no natural zero, so it takes its mean.
    pivot: f64,
    /// The regressor's mean, which stands in for days not yet seen.
    pub usual: f64,
}

/// The size of a day's measurement error on the modelled scale, up to a constant: √RQ f′(v).
fn measurement_error(transform: Transform, level: f64, quarticity: f64) -> f64 {
    quarticity.sqrt() * transform.slope(transform.invert(level))
}

impl ExtraRegressor {
    /// From the transformed variances `levels` and the `figures` of the days that predict.
    pub fn new(extra: Extra, transform: Transform, levels: &[f64], figures: &[f64]) -> Self {
        let days = || levels.iter().copied().zip(figures.iter().copied());
        let mut regressor = Self { extra, transform, mean_error: 0.0, pivot: 0.0, usual: 0.0 };
        if extra == Extra::Quarticity {
            regressor.mean_error =
                stats::mean(days().map(|(level, figure)| measurement_error(transform, level, figure)));
            if transform == Transform::Log {
                regressor.pivot = stats::mean(levels.iter().copied());
            }
        }
        regressor.usual = stats::mean(regressor.values(levels, figures));
        regressor
    }

    /// Its value on a day with this transformed variance and this figure.
    pub fn value(&self, level: f64, figure: f64) -> f64 {
        let transform = self.transform;
        let variance = transform.invert(level);
        match self.extra {
            Extra::Jump => transform.apply(variance + figure) - level,
            Extra::Quarticity => {
                (measurement_error(transform, level, figure) - self.mean_error) * (level - self.pivot)
            }
            Extra::Semivariance => transform.slope(variance) * variance * (2.0 * figure - 1.0),
        }
    }

    /// Its value on each of the days.
    pub fn values(&self, levels: &[f64], figures: &[f64]) -> Vec<f64> {
        levels.iter().zip(figures).map(|(&level, &figure)| self.value(level, figure)).collect()
    }
}
