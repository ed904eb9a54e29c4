//! Expected returns, for the objectives that need them.

use super::cells::pooled_returns;
use super::tensor_autoregression::TensorAutoregression;
use crate::error::{Result, refuse};
use crate::market::Past;
use crate::market::styles::Grid;
use crate::numeric::{MatRef, linalg, stats};
use crate::setting::Setting;

/// The least share of its gap from the target that a mean keeps. With none, a return target could hardly
/// tell the assets apart.
const LEAST_KEPT: f64 = 0.25;

/// How expected returns are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MeanModel {
    /// Each asset's mean over the window.
    Sample,
    /// James–Stein: towards each asset's beta times the assets' common mean, by as much of the gaps as noise
    /// explains, up to 75%. A common target would promise a hedged pair the market's return at no risk.
    #[default]
    Shrunk,
    /// A first-order tensor autoregression on the style grid.
    Autoregression,
}

impl MeanModel {
    /// What the user calls each.
    pub const NAMES: &[(&str, Self)] =
        &[("shrunk", Self::Shrunk), ("sample", Self::Sample), ("tar", Self::Autoregression)];

    /// The return per period, averaged over the next `horizon` periods.
    pub fn forecast(self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let returns = past.returns()?;
        match self {
            Self::Sample => Ok(linalg::column_means(returns)),
            Self::Shrunk => Ok(shrunk_means(returns)),
            Self::Autoregression => autoregressive_means(past, horizon),
        }
    }
}

fn shrunk_means(returns: MatRef<f64>) -> Vec<f64> {
    let periods = returns.nrows() as f64;
    let means = linalg::column_means(returns);
    let centred = linalg::centred(returns, &means);
    let market = linalg::column_means(centred.transpose());
    let market_squares = linalg::dot(&market, &market).max(f64::MIN_POSITIVE);
    let products = linalg::apply(centred.transpose(), &market);
    let betas: Vec<f64> = products.iter().map(|product| product / market_squares).collect();

    let market_mean = stats::mean(means.iter().copied());
    let targets: Vec<f64> = betas.iter().map(|beta| beta * market_mean).collect();
    let squared_gaps: f64 = means.iter().zip(&targets).map(|(mean, target)| (mean - target).powi(2)).sum();
    let residual_squares = linalg::inner(&centred, &centred) - market_squares * linalg::dot(&betas, &betas);
    let noise = residual_squares.max(0.0) / (periods * periods);
    let kept = (1.0 - noise / squared_gaps).max(LEAST_KEPT);
    means.iter().zip(&targets).map(|(mean, target)| target + kept * (mean - target)).collect()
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
    let returns = pooled_returns(&grid, past.returns()?);
    let latest: Vec<f64> = returns.row(past.len() - 1).iter().copied().collect();
    let expected = TensorAutoregression::fit(&returns, &grid.shape())?.forecast(&latest, horizon);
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
