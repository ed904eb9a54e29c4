//! Expected returns, for the objectives that need them.

use crate::error::{Result, refuse};
use crate::market::Past;
use crate::market::styles::Grid;
use crate::numeric::tensor::Tensor;
use crate::numeric::{Matrix, linalg, stats};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MeanModel {
    Sample,
    /// James–Stein: towards each asset's beta times the assets' common mean, by as much of the gaps as noise
    /// explains, up to 75%. A common target would promise a hedged pair the market's return at no risk.
    #[default]
    Shrunk,
    /// A first-order tensor autoregression on the style grid.
    Autoregression,
}

impl MeanModel {
    pub const NAMES: &[(&str, Self)] =
        &[("shrunk", Self::Shrunk), ("sample", Self::Sample), ("tar", Self::Autoregression)];

    /// The return per period, averaged over the next `horizon` periods.
    pub fn forecast(self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let returns = past.returns()?;
        let means = linalg::column_means(returns);
        match self {
            Self::Sample => Ok(means),
            Self::Shrunk => Ok(shrunk(&linalg::centred(returns, &means), &means)),
            Self::Autoregression => autoregression(past, &means, horizon),
        }
    }
}

fn shrunk(centred: &Matrix, means: &[f64]) -> Vec<f64> {
    const LEAST_KEPT: f64 = 0.25;
    let (periods, grand) = (centred.nrows() as f64, stats::mean(means.iter().copied()));
    let market = linalg::column_means(centred.transpose());
    let scatter = linalg::dot(&market, &market).max(f64::MIN_POSITIVE);
    let betas: Vec<f64> =
        linalg::apply(centred.transpose(), &market).iter().map(|product| product / scatter).collect();
    let spread: f64 = means.iter().zip(&betas).map(|(mean, beta)| (mean - beta * grand).powi(2)).sum();
    let noise =
        (linalg::inner(centred, centred) - scatter * linalg::dot(&betas, &betas)) / (periods * periods);
    // Some of the gaps always stay, or a return target could hardly tell the assets apart.
    let kept = (1.0 - noise.max(0.0) / spread).max(LEAST_KEPT);
    means.iter().zip(&betas).map(|(mean, beta)| beta * grand + kept * (mean - beta * grand)).collect()
}

/// Xₜ = Xₜ₋₁ ×₁ A₁ ⋯ ×ₖ Aₖ + error on the centred cells, by alternating least squares.
fn autoregression(past: Past, means: &[f64], horizon: usize) -> Result<Vec<f64>> {
    const SWEEPS: usize = 50;
    let characteristics: Vec<_> = past.styles().characteristics.iter().collect();
    let grid = if characteristics.is_empty() {
        Grid::flat(past.assets())
    } else {
        Grid::new(past.assets(), &characteristics)?
    };
    let (shape, cells, periods) = (grid.shape(), grid.cell_sizes.len(), past.len());
    let needed = shape.iter().map(|size| 10 * size * size / cells).max().unwrap_or(0).max(30);
    if periods < needed {
        refuse!(
            "the tensor autoregression needs {needed} periods here, and has {periods}; add --styles, or use --mean shrunk"
        );
    }
    let centred = linalg::centred(past.returns()?, means);
    let values: Vec<f64> = centred.row_iter().flat_map(|row| grid.pool(row.iter().copied())).collect();
    let slice = |first: usize, count: usize| Tensor {
        shape: [&[count], &shape[..]].concat(),
        values: values[first * cells..][..count * cells].to_vec(),
    };
    let (before, after) = (slice(0, periods - 1), slice(1, periods - 1));
    let mut factors: Vec<Matrix> = shape.iter().map(|&size| Matrix::identity(size, size)).collect();
    let through = |tensor: &Tensor, factors: &[Matrix], skipped: Option<usize>| {
        let modes = (0..factors.len()).filter(|&mode| Some(mode) != skipped);
        modes.fold(tensor.clone(), |tensor, mode| tensor.times(mode + 1, factors[mode].as_ref()))
    };
    for _ in 0..SWEEPS {
        let mut change: f64 = 0.0;
        for mode in 0..shape.len() {
            let regressors = through(&before, &factors, Some(mode)).unfold(mode + 1);
            let gram = linalg::product(regressors.as_ref(), regressors.transpose());
            let right = linalg::product(regressors.as_ref(), after.unfold(mode + 1).transpose());
            let updated = linalg::solve_semidefinite(&gram, right.as_ref())?.transpose().to_owned();
            change = change.max((&updated - &factors[mode]).norm_l2() / updated.norm_l2());
            factors[mode] = updated;
        }
        if change < 1e-5 {
            break;
        }
    }
    let centres = grid.pool(means.iter().copied());
    let (mut expected, mut state) = (centres, slice(periods - 1, 1));
    for _ in 0..horizon {
        state = through(&state, &factors, None);
        expected.iter_mut().zip(&state.values).for_each(|(sum, value)| *sum += value / horizon as f64);
    }
    Ok(grid.cell_of.iter().map(|&cell| expected[cell]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::Panel;
    use crate::numeric::random::Random;
    use crate::simulate::tensor_dcc::Process;
    use crate::simulate::testing::returns_market;

    #[test]
    fn shrinking_keeps_the_average_but_little_of_pure_noise() {
        let market = returns_market(300, 40, 3);
        let [sample, shrunk] =
            [MeanModel::Sample, MeanModel::Shrunk].map(|model| model.forecast(market.whole(), 1).unwrap());
        assert!((sample.iter().sum::<f64>() - shrunk.iter().sum::<f64>()).abs() < 1e-12);
        let kept = stats::deviation(&shrunk) / stats::deviation(&sample);
        assert!(kept < 0.4, "{kept}");
    }

    #[test]
    fn shrinking_promises_a_hedged_pair_nothing() {
        let mut market = returns_market(300, 10, 5);
        let returns = market.returns.as_mut().unwrap();
        returns.values_mut().iter_mut().for_each(|value| *value += 0.002);
        (0..300).for_each(|t| returns.row_mut(t)[1] = -returns.row(t)[0]);
        let means = MeanModel::Shrunk.forecast(market.whole(), 1).unwrap();
        assert!((means[0] + means[1]).abs() < 1e-15 && means[0] > 1e-3);
    }

    #[test]
    fn a_planted_autoregression_is_forecast() {
        let mut random = Random::new(4);
        let mut market = Process::of_the_paper(&[2, 3]).run(6000, &mut random, |_, _| ());
        let rows = Matrix::from_fn(2, 2, |i, j| [[0.7, 0.2], [-0.3, 0.5]][i][j]);
        let step = linalg::kronecker(
            rows.as_ref(),
            Matrix::from_fn(3, 3, |i, j| if i == j { 0.8 } else { 0.1 * i as f64 }).as_ref(),
        );
        let (mut values, mut expected) = (Vec::new(), vec![0.0; 6]);
        for _ in 0..6000 {
            let now: Vec<f64> = expected.iter().map(|mean| mean + random.normal()).collect();
            expected = linalg::apply(step.as_ref(), &now);
            values.extend(now);
        }
        market.returns = Some(Panel::new(6, values));
        let found = MeanModel::Autoregression.forecast(market.whole(), 1).unwrap();
        assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 0.1), "{found:?} {expected:?}");
    }
}
