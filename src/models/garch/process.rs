//! The parameters of a GARCH process, and its recursion.

use crate::models::student::Distribution;

/// Which parameters a fit estimates besides ω, α and β. The others are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    /// μ.
    pub with_mean: bool,
    /// γ.
    pub asymmetric: bool,
    /// Of the shocks.
    pub distribution: Distribution,
}

/// A GARCH process, in the units of its series.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Garch {
    /// The mean return.
    pub mu: f64,
    /// The constant in the variance.
    pub omega: f64,
    /// The reaction to any squared residual.
    pub alpha: f64,
    /// The further reaction to the square of a fall.
    pub gamma: f64,
    /// The share of the last variance that is kept.
    pub beta: f64,
}

/// One number for each parameter, at the places [`MU`] to [`BETA`].
pub type ByParameter = [f64; PARAMETERS];

pub const MU: usize = 0;
pub const OMEGA: usize = 1;
pub const ALPHA: usize = 2;
pub const GAMMA: usize = 3;
pub const BETA: usize = 4;
pub const PARAMETERS: usize = 5;

impl Form {
    /// ω, α and β alone, under the normal.
    pub const PLAIN: Self = Self { with_mean: false, asymmetric: false, distribution: Distribution::Normal };

    /// The places of the process's parameters that are estimated.
    pub fn estimated(self) -> Vec<usize> {
        let mut places = Vec::new();
        if self.with_mean {
            places.push(MU);
        }
        places.extend([OMEGA, ALPHA]);
        if self.asymmetric {
            places.push(GAMMA);
        }
        places.push(BETA);
        places
    }
}

impl Garch {
    /// The process with these parameters.
    pub fn from_array([mu, omega, alpha, gamma, beta]: ByParameter) -> Self {
        Self { mu, omega, alpha, gamma, beta }
    }

    /// The parameters in a row.
    pub fn to_array(self) -> ByParameter {
        [self.mu, self.omega, self.alpha, self.gamma, self.beta]
    }

    /// The mean reaction to a squared residual, half of which are falls.
    pub fn reaction(&self) -> f64 {
        self.alpha + 0.5 * self.gamma
    }

    /// The share of a variance that is expected to last into the next period.
    pub fn persistence(&self) -> f64 {
        self.reaction() + self.beta
    }

    /// The next variance, after a period with this variance and return.
    pub fn next(&self, variance: f64, observed: f64) -> f64 {
        let residual = observed - self.mu;
        // A branch on the sign would be guessed wrongly half the time.
        let fall = 0.5 * (residual - residual.abs());
        self.omega + self.alpha * residual * residual + self.gamma * fall * fall + self.beta * variance
    }

    /// The variance expected one period further ahead.
    pub fn ahead(&self, variance: f64) -> f64 {
        self.omega + self.persistence() * variance
    }

    /// The variance of each period of `series`, and of the one after, from the `presample` variance on.
    pub fn variances(&self, presample: f64, series: &[f64]) -> Vec<f64> {
        let mut variance = self.ahead(presample);
        let mut path = vec![variance; series.len() + 1];
        for (later, &observed) in path[1..].iter_mut().zip(series) {
            variance = self.next(variance, observed);
            *later = variance;
        }
        path
    }

    /// The process of this one's series multiplied by `scale`.
    pub fn rescaled(self, scale: f64) -> Self {
        Self { mu: self.mu * scale, omega: self.omega * scale * scale, ..self }
    }
}
