//! The scale on which variances are modelled, and the way back from it.

/// What an autoregression sees of a variance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    Log,
    Root,
    None,
}

impl Transform {
    /// The values of the option `transform`.
    pub const NAMES: [(&str, Self); 3] = [("log", Self::Log), ("sqrt", Self::Root), ("none", Self::None)];

    /// A variance on this scale.
    pub fn apply(self, variance: f64) -> f64 {
        match self {
            Self::Log => variance.ln(),
            Self::Root => variance.sqrt(),
            Self::None => variance,
        }
    }

    /// How fast the scale grows with the variance, at this variance.
    pub fn slope(self, variance: f64) -> f64 {
        match self {
            Self::Log => variance.recip(),
            Self::Root => 0.5 / variance.sqrt(),
            Self::None => 1.0,
        }
    }

    /// The variance that has this value on the scale.
    pub fn invert(self, value: f64) -> f64 {
        self.expectation(value, 0.0)
    }

    /// The expected variance, when its transform is normal about `mean` with the variance `noise`.
    pub fn expectation(self, mean: f64, noise: f64) -> f64 {
        match self {
            Self::Log => (mean + 0.5 * noise).exp(),
            Self::Root => mean * mean + noise,
            Self::None => mean,
        }
    }
}
