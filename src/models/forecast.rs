//! A covariance forecast that is symmetric, finite and positive definite, with what it took to make it so.

use crate::error::{Result, refuse, refused};
use crate::market::Past;
use crate::numeric::linalg::{Cholesky, Eigen};
use crate::numeric::{Matrix, symmetric};
use crate::text::{counted, listed};

/// A model's raw output.
#[derive(Clone, Debug)]
pub struct Draft {
    pub matrix: Matrix,
    pub repairs: Vec<String>,
}

impl From<Matrix> for Draft {
    fn from(matrix: Matrix) -> Self {
        Self { matrix, repairs: Vec::new() }
    }
}

/// An asset with a smaller share of variance of its own makes the matrix singular in practice.
const SINGULAR: f64 = 1e-9;
const EIGENVALUE_FLOOR: f64 = 1e-6;
const NEAR_DUPLICATE: f64 = 0.99;

#[derive(Clone, Debug)]
pub struct Forecast {
    matrix: Matrix,
    root: Cholesky,
    /// False when the data holds variances alone, so that the zeros off the diagonal mean nothing.
    correlated: bool,
    pub repairs: Vec<String>,
}

impl Forecast {
    pub(super) fn certify(draft: Draft, past: Past) -> Result<Self> {
        let shape = past.shape();
        Ok(Self { correlated: shape.returns || shape.covariances, ..Self::new(draft, past.assets())? })
    }

    pub fn new(Draft { mut matrix, mut repairs }: Draft, assets: &[String]) -> Result<Self> {
        let variances = symmetric::diagonal(&matrix);
        if let Some(asset) = variances.iter().position(|variance| !(*variance > 0.0 && variance.is_finite()))
        {
            refuse!(
                "the variance of {} comes out as {}; check its data with `inspect`, or leave it out with --exclude",
                assets[asset],
                variances[asset]
            );
        }
        symmetric::mirror(&mut matrix);
        let sound =
            matrix.is_all_finite().then(|| Cholesky::well_conditioned(matrix.as_ref(), SINGULAR)).flatten();
        let root = match sound {
            Some(root) => root,
            None => {
                let eigen = Eigen::new(symmetric::correlation(&matrix).as_ref())?;
                let raised = eigen.values.iter().filter(|&&value| value < EIGENVALUE_FLOOR).count();
                repairs.push(format!(
                    "the matrix was not positive definite: {} of its correlation form raised to {EIGENVALUE_FLOOR:e}, so some long-short mixes look safer than they are",
                    counted(raised, "eigenvalue")
                ));
                matrix =
                    symmetric::with_variances(&eigen.mapped(|value| value.max(EIGENVALUE_FLOOR)), &variances);
                symmetric::mirror(&mut matrix);
                Cholesky::new(matrix.as_ref()).ok_or_else(|| {
                    refused!("the matrix cannot be made positive definite; try another model")
                })?
            }
        };
        Ok(Self { matrix, root, correlated: true, repairs })
    }

    pub fn variances(&self) -> Vec<f64> {
        symmetric::diagonal(&self.matrix)
    }

    pub fn covariance(&self) -> Result<&Matrix> {
        if !self.correlated {
            refuse!(
                "the data holds variances alone, and a portfolio needs correlations too; add prices, --returns or --rcov"
            );
        }
        Ok(&self.matrix)
    }

    pub fn root(&self) -> &Cholesky {
        &self.root
    }

    /// A warning that names the pairs which move almost as one, or as mirror images.
    pub fn near_duplicates(&self, assets: &[String]) -> Option<String> {
        let pairs = alike(&self.matrix, assets, NEAR_DUPLICATE);
        (!pairs.is_empty()).then(|| {
            format!("near-duplicates, between which the split of weight is fragile: {}", listed(pairs))
        })
    }
}

/// The pairs whose correlation is beyond ±`level`, the closest first.
pub(super) fn alike(matrix: &Matrix, names: &[String], level: f64) -> Vec<String> {
    let scales: Vec<f64> =
        symmetric::diagonal(matrix).iter().map(|variance| variance.sqrt().recip()).collect();
    let correlation = |(i, j): (usize, usize)| matrix[(i, j)] * scales[i] * scales[j];
    let mut pairs: Vec<_> =
        symmetric::pairs(names.len()).filter(|&(i, j)| i != j && correlation((i, j)).abs() > level).collect();
    pairs.sort_by(|&a, &b| correlation(b).abs().total_cmp(&correlation(a).abs()));
    pairs.iter().map(|&(i, j)| format!("{}/{} ({:+.3})", names[j], names[i], correlation((i, j)))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::report::numbered;

    #[test]
    fn an_indefinite_draft_is_repaired_and_says_so() {
        let draft = symmetric::unpack(3, &[4.0, 1.8, -1.8, 1.0, 0.9, 1.0]);
        let forecast = Forecast::new(draft.into(), &numbered("A", 3)).unwrap();
        assert_eq!(forecast.variances(), [4.0, 1.0, 1.0]);
        assert!(Eigen::new(forecast.matrix.as_ref()).unwrap().values[2] > 0.0);
        assert!(forecast.repairs[0].contains("1 eigenvalue "));
    }

    #[test]
    fn twins_and_riskless_assets_are_named() {
        let names = numbered("A", 2);
        let twins = Forecast::new(symmetric::unpack(2, &[1.0, -0.999, 1.0]).into(), &names).unwrap();
        assert!(twins.near_duplicates(&names).unwrap().contains("A1/A2 (-0.999)"));
        let riskless = Forecast::new(symmetric::unpack(2, &[1.0, 0.0, 0.0]).into(), &names);
        assert!(riskless.unwrap_err().to_string().contains("A2"));
    }
}
