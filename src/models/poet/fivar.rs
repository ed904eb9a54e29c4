//! FIVAR's factor part: the last month's eigenvectors, and an autoregression of the variances along them.

use super::{MONTH, spectra};
use crate::error::Result;
use crate::market::Past;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::regression::Regression;
use crate::numeric::{Matrix, stats, symmetric};

/// The regressors of factor `k` on the day after `history`.
fn regressors(history: &[Vec<f64>], k: usize, cascade: bool) -> Vec<f64> {
    let mean = |span: usize| stats::mean(history.iter().rev().take(span).map(|day| day[k]));
    if cascade {
        vec![1.0, mean(1), mean(5), mean(MONTH)]
    } else {
        [&[1.0], &history[history.len() - 1][..]].concat()
    }
}

pub fn forecast(
    past: Past,
    rank: usize,
    cascade: bool,
    horizon: usize,
    guarded: bool,
    repairs: &mut Vec<String>,
) -> Result<Matrix> {
    let factors = Eigen::new(spectra::mean_matrix(past.latest(MONTH))?.as_ref())?.leading(rank);
    let loading = |k: usize| factors.vectors.col_as_slice(k);
    let quadratic = |k: usize| {
        symmetric::pairs(past.assets().len())
            .map(|(i, j)| loading(k)[i] * loading(k)[j] * if i == j { 1.0 } else { 2.0 })
            .collect()
    };
    let forms: Vec<Vec<f64>> = (0..rank).map(quadratic).collect();
    let mut history: Vec<Vec<f64>> =
        past.covariances()?.map(|day| forms.iter().map(|form| linalg::dot(form, day)).collect()).collect();

    let (first, days) = (if cascade { MONTH } else { 1 }, history.len());
    let equation = |k: usize| {
        let rows: Vec<Vec<f64>> = (first..days).map(|day| regressors(&history[..day], k, cascade)).collect();
        let targets: Vec<f64> = history[first..].iter().map(|day| day[k]).collect();
        let fit = Regression::fit(
            Matrix::from_fn(rows.len(), rows[0].len(), |t, j| rows[t][j]).as_ref(),
            linalg::column(&targets),
        );
        // Where the variances repeat one another, their mean is all that can be learned.
        let coefficients = fit.map_or_else(
            || vec![stats::mean(targets.iter().copied())],
            |fit| fit.coefficients.col_as_slice(0).to_vec(),
        );
        (coefficients, stats::quantile(targets.iter().copied(), 0.1), stats::extent(targets).1)
    };
    let equations: Vec<(Vec<f64>, f64, f64)> = (0..rank).map(equation).collect();
    let mut held = false;
    for _ in 0..horizon {
        let predict = |(k, (coefficients, floor, ceiling)): (usize, &(Vec<f64>, f64, f64))| {
            let raw = linalg::dot(coefficients, &regressors(&history, k, cascade));
            let kept = if guarded { raw.max(*floor).min(*ceiling) } else { raw };
            held |= kept != raw;
            kept
        };
        let next = equations.iter().enumerate().map(predict).collect();
        history.push(next);
    }
    if held {
        repairs.push("a predicted factor variance was held within the range of the past ones".into());
    }
    Ok(factors.with_values(
        &(0..rank).map(|k| stats::mean(history[days..].iter().map(|day| day[k]))).collect::<Vec<_>>(),
    ))
}
