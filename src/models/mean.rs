//! Expected returns, for the objectives that need them.

use rayon::prelude::*;

use super::cell_returns::CellReturns;
use super::tensor_autoregression::TensorAutoregression;
use crate::error::{Result, refuse};
use crate::market::Past;
use crate::market::styles::Grid;
use crate::numeric::{MatRef, linalg, root, stats};
use crate::setting::Setting;

/// The least share of its gap from the target that the typical asset's mean keeps. With none, a return target
/// could hardly tell the assets apart.
const LEAST_KEPT: f64 = 0.25;
/// The market's premium is not solved for through a smaller mean beta than this.
const LEAST_MEAN_BETA: f64 = 0.5;
/// The search for the spread of the true gaps runs over its logarithm.
const SPREAD_TOLERANCE: f64 = 1e-12;
const MOST_STEPS: u64 = 200;

/// How expected returns are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MeanModel {
    /// Each asset's mean over the window.
    Sample,
    /// Towards each asset's beta times the market's premium, the further the less certain its own mean is.
    /// A common target would promise a hedged pair the market's return at no risk.
    #[default]
    Shrunk,
    /// A first-order tensor autoregression on the style grid.
    Autoregression,
}

impl MeanModel {
    /// What the user calls each.
    pub const NAMES: &[(&str, Self)] =
        &[("shrunk", Self::Shrunk), ("sample", Self::Sample), ("tar", Self::Autoregression)];

    /// The return per period, averaged over the next `horizon` periods. An asset listed late is judged on the
    /// periods that it has.
    pub fn forecast(self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let returns = past.returns()?;
        match self {
            Self::Sample => Ok(returns.col_iter().map(|own| known_mean(own.iter())).collect()),
            Self::Shrunk => shrunk_means(returns),
            Self::Autoregression => autoregressive_means(past.latest(past.complete_periods()), horizon),
        }
    }
}

/// The mean of the values that are not NaN.
fn known_mean<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    stats::mean(values.copied().filter(|value| !value.is_nan()))
}

/// An asset's sample mean, and how it relates to the equal-weighted market.
struct SampleMean {
    mean: f64,
    beta: f64,
    /// The sampling variance of the mean's gap from beta times the market's.
    noise: f64,
}

/// An asset listed late has seen only part of the market's history. Its mean is moved by beta times what the
/// market's mean over the whole differs by, so that it gets no credit for being listed in a boom.
fn sample_means(returns: MatRef<f64>) -> Vec<SampleMean> {
    let market: Vec<f64> = returns.row_iter().map(|row| known_mean(row.iter())).collect();
    let whole_market_mean = known_mean(market.iter());
    let of_asset = |asset: usize| {
        let mut own = Vec::with_capacity(market.len());
        let mut beside = Vec::with_capacity(market.len());
        for (&earned, &of_market) in returns.col(asset).iter().zip(&market).filter(|(own, _)| !own.is_nan()) {
            own.push(earned);
            beside.push(of_market);
        }
        let own_mean = centre(&mut own);
        let market_mean = centre(&mut beside);
        let market_squares = linalg::dot(&beside, &beside).max(f64::MIN_POSITIVE);
        let beta = linalg::dot(&own, &beside) / market_squares;
        let residual_squares = (linalg::dot(&own, &own) - beta * beta * market_squares).max(0.0);
        SampleMean {
            mean: own_mean + beta * (whole_market_mean - market_mean),
            beta,
            noise: residual_squares / (own.len() as f64).powi(2),
        }
    };
    (0..returns.ncols()).into_par_iter().map(of_asset).collect()
}

/// Takes their mean from the values, and returns it.
fn centre(values: &mut [f64]) -> f64 {
    let mean = stats::mean(values.iter().copied());
    for value in values {
        *value -= mean;
    }
    mean
}

/// Empirical Bayes. The true means lie about beta times a premium, with the variance τ². A sample mean whose
/// noise is s² then gives up the share s²/(τ² + s²) of its gap, so one that is known well, like a bill
/// fund's, stays as it is.
fn shrunk_means(returns: MatRef<f64>) -> Result<Vec<f64>> {
    let assets = sample_means(returns);
    let market_mean = stats::mean(assets.iter().map(|asset| asset.mean));
    let spread = spread_of_true_gaps(&assets, market_mean)?;
    let given_up: Vec<f64> = assets.iter().map(|asset| asset.noise / (spread + asset.noise)).collect();

    // The premium of the assets that lean on it, which leaves the mean of all the means as it was.
    let mut total = 0.0;
    let mut of_means = 0.0;
    let mut of_betas = 0.0;
    for (asset, share) in assets.iter().zip(&given_up) {
        total += share;
        of_means += share * asset.mean;
        of_betas += share * asset.beta;
    }
    let premium = if of_betas > LEAST_MEAN_BETA * total { of_means / of_betas } else { market_mean };
    let shrunk = assets
        .iter()
        .zip(given_up)
        .map(|(asset, share)| asset.mean - share * (asset.mean - asset.beta * premium));
    Ok(shrunk.collect())
}

/// τ², as Paule and Mandel estimate it: where the squared gaps, each over its variance τ² + s², average one.
fn spread_of_true_gaps(assets: &[SampleMean], market_mean: f64) -> Result<f64> {
    let squared_gaps: Vec<f64> =
        assets.iter().map(|asset| (asset.mean - asset.beta * market_mean).powi(2)).collect();
    let excess = |spread: f64| {
        stats::mean(assets.iter().zip(&squared_gaps).map(|(asset, square)| square / (spread + asset.noise)))
            - 1.0
    };
    let typical_noise = stats::median(assets.iter().map(|asset| asset.noise));
    // Were the gaps free of noise, τ² would be their mean square. Twice that is surely too much.
    let most = 2.0 * stats::mean(squared_gaps.iter().copied());
    let least =
        (typical_noise * LEAST_KEPT / (1.0 - LEAST_KEPT)).max(f64::EPSILON * most).max(f64::MIN_POSITIVE);
    if excess(least) > 0.0 {
        let found = root::find(
            |logarithm| Ok(excess(logarithm.exp())),
            least.ln()..=most.ln(),
            SPREAD_TOLERANCE,
            MOST_STEPS,
        )?;
        return Ok(found.at.exp());
    }
    Ok(least)
}

/// Fits the cells of the grid of all characteristics, or the assets themselves if there are none.
fn autoregressive_means(past: Past, horizon: usize) -> Result<Vec<f64>> {
    let characteristics: Vec<_> = past.styles().characteristics.iter().collect();
    let grid = if characteristics.is_empty() {
        Grid::flat(past.assets())
    } else {
        Grid::new(past.assets(), &characteristics)?
    };
    let needed = TensorAutoregression::needs(&grid.shape());
    if past.len() < needed {
        refuse!(
            "the tensor autoregression needs {needed} periods here, and has {}; add {}, or use {}",
            past.len(),
            Setting::Styles,
            Setting::Mean.set_to("shrunk")
        );
    }
    let returns = CellReturns::new(&grid, past)?;
    let latest: Vec<f64> = returns.view().row(past.len() - 1).iter().copied().collect();
    let expected = TensorAutoregression::fit(returns.view(), &grid.shape())?.forecast(&latest, horizon);
    Ok(grid.cell_of.iter().map(|&cell| expected[cell]).collect())
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::market::Panel;
    use crate::numeric::Matrix;
    use crate::numeric::random::Random;
    use crate::simulate::tensor_dcc::Process;
    use crate::simulate::testing::returns_market;

    #[test]
    fn shrinking_keeps_the_average_but_little_of_pure_noise() {
        let market = returns_market(300, 40, 3);
        let sample = MeanModel::Sample.forecast(market.whole(), 1).unwrap();
        let shrunk = MeanModel::Shrunk.forecast(market.whole(), 1).unwrap();
        assert_abs_diff_eq!(sample.iter().sum::<f64>(), shrunk.iter().sum::<f64>(), epsilon = 1e-12);
        let kept = stats::deviation(&shrunk) / stats::deviation(&sample);
        assert!(kept < 0.4, "{kept}");
    }

    #[test]
    fn shrinking_promises_a_hedged_pair_nothing() {
        let mut market = returns_market(300, 10, 5);
        let returns = market.returns.as_mut().unwrap();
        for value in returns.values_mut() {
            *value += 0.002;
        }
        for t in 0..300 {
            returns.row_mut(t)[1] = -returns.row(t)[0];
        }
        let means = MeanModel::Shrunk.forecast(market.whole(), 1).unwrap();
        assert!(means[0] > 1e-3, "{means:?}");
        assert_abs_diff_eq!(means[0] + means[1], 0.0, epsilon = 1e-15);
    }

    #[test]
    fn bill_funds_keep_their_means_however_many_they_are() {
        for bills in [1, 7] {
            let mut market = returns_market(500, 10, 6);
            let mut random = Random::new(2);
            for t in 0..500 {
                for value in &mut market.returns.as_mut().unwrap().row_mut(t)[..bills] {
                    *value = 2e-4 + 1e-4 * random.normal();
                }
            }
            let sample = MeanModel::Sample.forecast(market.whole(), 1).unwrap();
            let shrunk = MeanModel::Shrunk.forecast(market.whole(), 1).unwrap();
            assert_abs_diff_eq!(shrunk[..bills], sample[..bills], epsilon = 2e-6);
        }
    }

    #[test]
    fn an_asset_listed_in_a_boom_gets_no_credit_for_it() {
        let mut market = returns_market(600, 10, 8);
        let returns = market.returns.as_mut().unwrap();
        for t in 0..540 {
            returns.row_mut(t)[0] = f64::NAN;
        }
        for value in &mut returns.values_mut()[5400..] {
            *value += 0.005;
        }
        let sample = MeanModel::Sample.forecast(market.whole(), 1).unwrap();
        let shrunk = MeanModel::Shrunk.forecast(market.whole(), 1).unwrap();
        assert_abs_diff_eq!(sample[0], 0.005, epsilon = 0.003);
        assert_abs_diff_eq!(shrunk[0], stats::mean(shrunk[1..].iter().copied()), epsilon = 5e-4);
    }

    #[test]
    fn a_single_asset_keeps_its_mean() {
        let market = returns_market(100, 1, 7);
        let sample = MeanModel::Sample.forecast(market.whole(), 1).unwrap();
        assert_abs_diff_eq!(
            MeanModel::Shrunk.forecast(market.whole(), 1).unwrap()[0],
            sample[0],
            epsilon = 1e-15
        );
    }

    #[test]
    fn a_planted_autoregression_is_forecast() {
        let mut random = Random::new(4);
        let mut market = Process::of_the_paper(&[2, 3]).run(6000, &mut random, |_, _| ());
        let of_rows = Matrix::from_fn(2, 2, |i, j| [[0.7, 0.2], [-0.3, 0.5]][i][j]);
        let of_columns = Matrix::from_fn(3, 3, |i, j| if i == j { 0.8 } else { 0.1 * i as f64 });
        let transition = linalg::kronecker(of_rows.as_ref(), of_columns.as_ref());
        let mut values = Vec::new();
        let mut expected = vec![0.0; 6];
        for _ in 0..6000 {
            let returns: Vec<f64> = expected.iter().map(|mean| mean + random.normal()).collect();
            expected = linalg::apply(transition.as_ref(), &returns);
            values.extend(returns);
        }
        market.returns = Some(Panel::new(6, values));
        let found = MeanModel::Autoregression.forecast(market.whole(), 1).unwrap();
        assert_abs_diff_eq!(found[..], expected[..], epsilon = 0.1);
    }
}
