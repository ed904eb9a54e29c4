//! What a study gives a program.

/// A covariance forecast, decimal and per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The assets, in the order of the input.
    pub assets: Vec<String>,
    /// The rows of a symmetric, positive definite matrix.
    pub covariance: Vec<Vec<f64>>,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// Weights, with their risk and return, decimal and per period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// Each asset and its weight, in the order of the input.
    pub weights: Vec<(String, f64)>,
    /// The forecast variance of the portfolio's return.
    pub variance: f64,
    /// Its expected return, if the data has returns or the study a file of means.
    pub mean: Option<f64>,
    /// False if the limits hold but a better portfolio may exist; the notes then say why.
    pub optimal: bool,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// The risk of a study's portfolio, corrected by how the same objective and limits fared on past dates.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The variance per period to go by. It is [`Portfolio::variance`] if the notes say that it is uncorrected.
    pub adjusted_variance: f64,
    /// At 95% and 99%, for one period and then over the horizon.
    pub tail: Vec<Tail>,
    /// Each asset and its share of the variance, in the order of the input.
    pub risk_shares: Vec<(String, f64)>,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// The losses at one level over one span, as decimal shares of the portfolio.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tail {
    /// Such as 0.99.
    pub level: f64,
    /// The length of the span.
    pub periods: usize,
    /// The loss that is passed with a probability of `1 - level`.
    pub value_at_risk: f64,
    /// The mean loss when it is.
    pub expected_shortfall: f64,
}

/// How a study's objective and limits would have fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Backtest {
    /// The study's model first, then its rivals, then the yardsticks.
    pub rows: Vec<Performance>,
    /// Every warning, guess and repair on the way, the gravest first.
    pub notes: Vec<String>,
}

/// One row of a [`Backtest`], decimal and after costs. A figure that the row or the data cannot give is NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// The model's spec, or the yardstick's name.
    pub name: String,
    /// The mean return, a year.
    pub yearly_return: f64,
    /// Its standard deviation, a year.
    pub yearly_volatility: f64,
    /// The deepest fall from an earlier peak.
    pub drawdown: f64,
    /// The forecasts' mean Gaussian loss for each asset; the lowest is best.
    pub qlike: f64,
    /// The return in each period tested.
    pub returns: Vec<f64>,
}
