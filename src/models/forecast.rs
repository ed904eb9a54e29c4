//! A covariance forecast that is symmetric, finite and positive definite, with what it took to make it so.

use crate::error::{Result, refuse};
use crate::market::Past;
use crate::numeric::linalg::{Cholesky, Eigen};
use crate::numeric::{Matrix, stats, symmetric};
use crate::setting::Setting;
use crate::text::{counted, listed};

/// An asset with a smaller share of variance of its own makes the matrix singular in practice.
const SINGULAR_SHARE: f64 = 1e-9;
/// What a repair raises the eigenvalues of the correlation matrix to.
const EIGENVALUE_FLOOR: f64 = 1e-6;
/// Two assets with a correlation beyond ± this are near-duplicates.
const NEAR_DUPLICATE: f64 = 0.99;

/// A model's raw output, which [`Forecast::new`] checks.
#[derive(Clone, Debug)]
pub struct Draft {
    /// The covariance per period, of decimal returns.
    pub matrix: Matrix,
    /// Each way in which the model had to depart from its own formula. The user sees these as warnings.
    pub repairs: Vec<String>,
}

impl From<Matrix> for Draft {
    fn from(matrix: Matrix) -> Self {
        Self { matrix, repairs: Vec::new() }
    }
}

/// A covariance per period that is fit for an optimiser: symmetric, finite and positive definite.
#[derive(Clone, Debug)]
pub struct Forecast {
    matrix: Matrix,
    root: Cholesky,
    /// False when the data holds variances alone, so that the zeros off the diagonal mean nothing.
    has_correlations: bool,
    /// The draft's repairs, and any that made it positive definite.
    pub repairs: Vec<String>,
}

impl Forecast {
    /// Checks the draft of a model that has seen `past`.
    pub(super) fn certify(draft: Draft, past: Past) -> Result<Self> {
        let shape = past.shape();
        let mut forecast = Self::new(draft, past.assets())?;
        forecast.has_correlations = shape.returns || shape.covariances;
        Ok(forecast)
    }

    /// Checks a draft. One that is not positive definite is repaired, and keeps its variances.
    pub fn new(draft: Draft, assets: &[String]) -> Result<Self> {
        let Draft { mut matrix, mut repairs } = draft;
        require_positive_variances(&matrix, assets)?;
        symmetric::mirror(&mut matrix);
        let is_finite = |j: usize| !stats::any_of(&matrix.col_as_slice(j)[j..], |entry| !entry.is_finite());
        if (0..matrix.ncols()).all(is_finite)
            && let Some(root) = Cholesky::well_conditioned(matrix.as_ref(), SINGULAR_SHARE)
        {
            return Ok(Self { matrix, root, has_correlations: true, repairs });
        }
        let raised = raise_eigenvalues(&mut matrix)?;
        repairs.push(format!(
            "the matrix was not positive definite: {} of its correlation form raised to {EIGENVALUE_FLOOR:e}, \
             so some long-short mixes look safer than they are",
            counted(raised, "eigenvalue")
        ));
        let Some(root) = Cholesky::new(matrix.as_ref()) else {
            refuse!("the matrix cannot be made positive definite; try another model");
        };
        Ok(Self { matrix, root, has_correlations: true, repairs })
    }

    /// Checks a matrix that the user gave. It may hold riskless assets, whose rows are all zero; its root then
    /// takes each of those for an asset of its own with a variance of one.
    pub fn ready(mut matrix: Matrix, assets: &[String]) -> Result<Self> {
        let riskless: Vec<usize> =
            (0..assets.len()).filter(|&asset| matrix.col(asset).iter().all(|&entry| entry == 0.0)).collect();
        if riskless.len() == assets.len() {
            refuse!("every entry of the matrix is zero; give at least one asset with risk");
        }
        for &asset in &riskless {
            matrix[(asset, asset)] = 1.0;
        }
        let mut forecast = Self::new(matrix.into(), assets)?;
        for &asset in &riskless {
            forecast.matrix.col_mut(asset).fill(0.0);
            forecast.matrix.row_mut(asset).fill(0.0);
        }
        Ok(forecast)
    }

    /// Each asset's variance per period.
    pub fn variances(&self) -> Vec<f64> {
        symmetric::diagonal(&self.matrix)
    }

    /// The matrix, unless the data gave no correlations.
    pub fn covariance(&self) -> Result<&Matrix> {
        if !self.has_correlations {
            refuse!(
                "the data holds variances alone, and a portfolio needs correlations too; add prices, {} or {}",
                Setting::Returns,
                Setting::Rcov
            );
        }
        Ok(&self.matrix)
    }

    /// The matrix's Cholesky factor.
    pub fn root(&self) -> &Cholesky {
        &self.root
    }

    /// A warning that names the pairs which move almost as one, or as mirror images.
    pub fn near_duplicates(&self, assets: &[String]) -> Option<String> {
        let pairs = pairs_correlated_beyond(NEAR_DUPLICATE, &self.matrix, assets);
        if pairs.is_empty() {
            return None;
        }
        Some(format!("near-duplicates, between which the split of weight is fragile: {}", listed(pairs)))
    }
}

fn require_positive_variances(matrix: &Matrix, assets: &[String]) -> Result<()> {
    for (asset, variance) in assets.iter().zip(symmetric::diagonal(matrix)) {
        if !(variance > 0.0 && variance.is_finite()) {
            refuse!(
                "the variance of {asset} comes out as {variance}; check its data with `inspect`, \
                 or leave it out with {}",
                Setting::Exclude
            );
        }
    }
    Ok(())
}

/// Raises the low eigenvalues of the correlation form to the floor, and returns how many there were.
fn raise_eigenvalues(matrix: &mut Matrix) -> Result<usize> {
    let variances = symmetric::diagonal(matrix);
    let eigen = Eigen::new(symmetric::correlation(matrix).as_ref())?;
    let floored = eigen.mapped(|value| value.max(EIGENVALUE_FLOOR));
    *matrix = symmetric::with_variances(&floored, &variances);
    symmetric::mirror(matrix);
    Ok(eigen.values.iter().filter(|&&value| value < EIGENVALUE_FLOOR).count())
}

/// The pairs whose correlation is beyond ±`level`, the closest first, each as "A/B (+0.995)".
pub(super) fn pairs_correlated_beyond(level: f64, covariance: &Matrix, names: &[String]) -> Vec<String> {
    struct Pair {
        first: usize,
        second: usize,
        correlation: f64,
    }

    let variances = symmetric::diagonal(covariance);
    let scales: Vec<f64> = variances.iter().map(|variance| variance.sqrt().recip()).collect();
    let mut pairs = Vec::new();
    let mut correlations = Vec::new();
    for first in 0..names.len() {
        let below = covariance.col_as_slice(first).iter().zip(&scales).skip(first + 1);
        correlations.clear();
        correlations.extend(below.map(|(entry, scale)| entry * scale * scales[first]));
        if !stats::any_of(&correlations, |correlation| correlation.abs() > level) {
            continue;
        }
        for (second, &correlation) in (first + 1..).zip(&correlations) {
            if correlation.abs() > level {
                pairs.push(Pair { first, second, correlation });
            }
        }
    }
    pairs.sort_by(|a, b| b.correlation.abs().total_cmp(&a.correlation.abs()));
    pairs
        .iter()
        .map(|pair| format!("{}/{} ({:+.3})", names[pair.first], names[pair.second], pair.correlation))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::report::numbered;

    fn forecast_of(assets: usize, packed: &[f64]) -> Result<Forecast> {
        Forecast::new(symmetric::unpack(assets, packed).into(), &numbered("A", assets))
    }

    #[test]
    fn an_indefinite_draft_is_repaired_and_says_so() {
        let forecast = forecast_of(3, &[4.0, 1.8, -1.8, 1.0, 0.9, 1.0]).unwrap();
        assert_eq!(forecast.variances(), [4.0, 1.0, 1.0]);
        assert!(Eigen::new(forecast.matrix.as_ref()).unwrap().values[2] > 0.0);
        assert!(forecast.repairs[0].contains("1 eigenvalue "));
    }

    #[test]
    fn mirror_images_are_named() {
        let forecast = forecast_of(2, &[1.0, -0.999, 1.0]).unwrap();
        let warning = forecast.near_duplicates(&numbered("A", 2)).unwrap();
        assert!(warning.contains("A1/A2 (-0.999)"), "{warning}");
    }

    #[test]
    fn a_riskless_asset_is_refused_by_name() {
        let error = forecast_of(2, &[1.0, 0.0, 0.0]).unwrap_err();
        assert!(error.to_string().contains("A2"), "{error}");
        assert_eq!(error.resolving_settings(), [Setting::Exclude]);
    }
}
