//! Pictures of a fit.

use super::tensor::TensorFactors;
use crate::market::Period;
use crate::models::report::{Exhibit, dated, numbered, yearly_percent};
use crate::numeric::linalg::Eigen;
use crate::numeric::symmetric;

const MOST_EIGENVALUES_SHOWN: usize = 20;

/// The share of each eigenvalue of the mean matrix.
pub fn scree(mean: &Eigen) -> Exhibit {
    let total: f64 = mean.values.iter().sum();
    let shown = mean.values.iter().take(MOST_EIGENVALUES_SHOWN);
    let shares: Vec<f64> = shown.map(|value| 100.0 * value / total).collect();
    let caption = "Each eigenvalue of the mean matrix, % of the total";
    Exhibit::lines("Scree", caption, numbered("", shares.len()), vec![("share".into(), shares)])
}

/// The leading eigenvectors of the mean matrix.
pub fn loadings(mean: &Eigen, rank: usize, assets: &[String]) -> Exhibit {
    let caption = "The mean matrix's leading eigenvectors";
    Exhibit::heat("Loadings", caption, assets, &numbered("F", rank), mean.leading(rank).vectors)
}

/// The size of the factor part on each fitted day, in the model and in the `days`' own eigenpairs.
pub fn fitted_against_realized(
    model: &TensorFactors,
    days: &[Eigen],
    dates: &[Period],
    periods_per_year: f64,
) -> Exhibit {
    let assets = days[0].vectors.nrows() as f64;
    let yearly = |total_variance: f64| yearly_percent(total_variance.max(0.0) / assets, periods_per_year);
    let fitted = (0..days.len()).map(|day| yearly(symmetric::trace(&model.fitted(day)))).collect();
    let realized = days.iter().map(|day| yearly(day.values.iter().sum())).collect();
    Exhibit::lines(
        "Fitted against realized",
        "Root mean variance of the factor part, % a year",
        dated(dates),
        vec![("fitted".into(), fitted), ("realized".into(), realized)],
    )
}
