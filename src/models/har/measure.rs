//! What stands for each period's variance: a realized measure, or one built from returns.
//!
//! A squared return r² is too noisy to take the logarithm of, and can be zero. The measure built from returns
//! is r² + 0.1 m, for an exponentially weighted mean m of r² up to that period. Besides keeping the logarithm
//! finite, m carries the long memory that the lags of a HAR alone would not reach. An evident mean, as a
//! bill fund's is, is first taken from r.

use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::market::{Past, Shape};
use crate::models::baseline::drifts::mean_squares;
use crate::models::baseline::drifts::without_drifts;
use crate::models::baseline::levels::{Levels, START_PERIODS};
use crate::note::{Note, assumption};
use crate::numeric::{MatRef, Matrix, stats};
use crate::setting::Setting;

/// The weight of the slow mean beside each squared return.
const SLOW_SHARE: f64 = 0.1;
/// Of the slow mean, in periods.
const SLOW_HALF_LIFE: f64 = 21.0;
/// No period counts for more than a return of ten deviations when the forecasts' level is set. A move after a
/// run of stale prices would otherwise set it alone.
const GREATEST_SURPRISE: f64 = 100.0;

/// The scale of range variances starts from one, which counts as this many periods of evidence.
const PRIOR_PERIODS: f64 = 20.0;

/// The option `scale`: the level of variances that come without matrices, such as those of daily bars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// That of the squared returns, where there are returns.
    Returns,
    /// Their own.
    None,
}

impl Scale {
    /// The values of the option.
    pub const NAMES: [(&str, Self); 2] = [("returns", Self::Returns), ("none", Self::None)];
}

/// What a HAR model is fitted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// The market's realized variances.
    Realized,
    /// The same, with forecasts scaled to the returns. A day's range misses moves between trades, and a stale
    /// open the night's, so range variances can be a third too low.
    ScaledToReturns,
    /// Squared returns plus a share of their slow mean.
    SquaredReturns,
}

/// A measure's values: one row a period, one column an asset.
pub enum MeasureValues<'a> {
    Observed(MatRef<'a, f64>),
    Built(Matrix),
}

impl MeasureValues<'_> {
    /// The values, wherever they are held.
    pub fn view(&self) -> MatRef<'_, f64> {
        match self {
            Self::Observed(variances) => *variances,
            Self::Built(variances) => variances.as_ref(),
        }
    }
}

impl Measure {
    /// The best that this kind of data offers.
    pub fn of(shape: Shape, scale: Scale) -> Result<Self> {
        if !shape.variances && !shape.returns {
            refuse!(
                "needs returns or realized variances; add prices, {} or {}",
                Setting::Returns,
                Setting::Rv
            );
        }
        Ok(if !shape.variances {
            Self::SquaredReturns
        } else if scale == Scale::Returns && shape.returns && !shape.covariances {
            Self::ScaledToReturns
        } else {
            Self::Realized
        })
    }

    /// Its value in every period of `past`.
    pub fn variances(self, past: Past<'_>) -> Result<MeasureValues<'_>> {
        Ok(match self {
            Self::Realized | Self::ScaledToReturns => MeasureValues::Observed(past.variances()?),
            Self::SquaredReturns => {
                MeasureValues::Built(padded_squares(without_drifts(past.returns()?).as_ref()))
            }
        })
    }

    /// The factor that takes each asset's forecast of the measure to a forecast of its variance.
    ///
    /// `expected` has the fit's expectation of the measure in the last periods of `past`, and is only asked for
    /// where the measure is built from returns.
    pub fn scales(self, past: Past, expected: impl FnOnce() -> Matrix) -> Result<Vec<f64>> {
        let scales = match self {
            Self::Realized => vec![1.0; past.assets().len()],
            Self::ScaledToReturns => squares_over_variances(past)?,
            Self::SquaredReturns => {
                let expected = expected();
                let returns = without_drifts(past.returns()?);
                mean_surprises(returns.subrows(past.len() - expected.nrows(), expected.nrows()), &expected)
            }
        };
        // An asset that did not move in those periods says nothing of the scale.
        Ok(scales
            .into_iter()
            .map(|scale| if scale > 0.0 && scale.is_finite() { scale } else { 1.0 })
            .collect())
    }

    /// Says what was made of the data, unless it is used as it came. The model `needs` so many periods.
    pub fn note(self, scales: &[f64], shape: Shape, needs: usize) -> Option<Note> {
        let period = period_name(shape.periods_per_year);
        match self {
            Self::Realized => None,
            Self::ScaledToReturns => Some(assumption!(
                "the variances are scaled to the level of the squared returns, by {:.2} for the median asset; \
                 scale=none leaves them as measured",
                stats::median(scales.iter().copied())
            )),
            Self::SquaredReturns => Some(assumption!(
                "with no realized variances, each {period}'s measure is its squared return plus {SLOW_SHARE} of \
                 their slow mean; the model needs {needs} {period}s, and has {}",
                shape.periods
            )),
        }
    }
}

/// Each squared return plus a share of the slow mean up to it.
fn padded_squares(returns: MatRef<f64>) -> Matrix {
    let start = mean_squares(returns.subrows(0, START_PERIODS.min(returns.nrows())));
    let mut slow = Levels::new(&[SLOW_HALF_LIFE], &start);
    let mut measures = Matrix::zeros(returns.nrows(), returns.ncols());
    for (period, row) in returns.row_iter().enumerate() {
        let squares = (0..row.ncols()).map(|asset| row[asset] * row[asset]);
        slow.add(squares.clone());
        for (asset, (square, slow_mean)) in squares.zip(slow.means()).enumerate() {
            measures[(period, asset)] = square + SLOW_SHARE * slow_mean;
        }
    }
    measures
}

/// For each asset, the sum of the squared log returns of the trading day over that of its measured variances,
/// drawn towards one where the history is short.
fn squares_over_variances(past: Past) -> Result<Vec<f64>> {
    let returns = past.returns()?;
    let nights = past.overnight();
    let mut ratios = Vec::new();
    for (asset, variances) in past.variances()?.col_iter().enumerate() {
        let mut squares = 0.0;
        for t in (0..past.len()).filter(|&t| variances[t] > 0.0) {
            // A night that is known is added to the forecast afterwards, so it must not count here too.
            let night = nights.map(|nights| nights[(t, asset)]).filter(|night| night.is_finite());
            squares += (returns[(t, asset)].ln_1p() - night.unwrap_or(0.0)).powi(2);
        }
        let prior = PRIOR_PERIODS * variances.sum() / past.len() as f64;
        ratios.push((squares + prior) / (variances.sum() + prior));
    }
    Ok(ratios)
}

/// For each asset, the mean ratio of the squared return to the `expected` measure. It is the scale that
/// minimises the QLIKE loss, and takes the place of a lognormal correction that would not hold for returns.
fn mean_surprises(returns: MatRef<f64>, expected: &Matrix) -> Vec<f64> {
    let mut means = Vec::new();
    for (own, expected) in returns.col_iter().zip(expected.col_iter()) {
        let pairs = own.iter().zip(expected.iter()).filter(|(_, expected)| **expected > 0.0);
        means.push(stats::mean(
            pairs.map(|(value, expected)| (value * value / expected).min(GREATEST_SURPRISE)),
        ));
    }
    means
}
