//! Changes to the beliefs: views on returns, and stresses of the covariance.

use super::ReturnEstimates;
use crate::error::{Result, refused};
use crate::market::find_asset;
use crate::numeric::{Matrix, linalg, symmetric};
use crate::text::excerpt;

/// An opinion on the yearly return of an asset, or of a group held in equal parts.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub subject: String,
    pub yearly_return: f64,
    /// The share of the way from the prior to the view that a lone view moves its subject.
    pub confidence: f64,
}

/// The Black–Litterman means, μ + ΣP′(PΣP′ + Ω)⁻¹(q − Pμ), with each view's Ω its own variance times
/// (1 − c)/c. The usual τ cancels.
pub fn apply_views(beliefs: &ReturnEstimates, views: &[View]) -> Result<Option<Vec<f64>>> {
    if views.is_empty() {
        return Ok(beliefs.means.map(<[f64]>::to_vec));
    }
    let prior = beliefs.means.ok_or_else(|| {
        refused!("a view needs expected returns to start from; add prices, --returns or --mean")
    })?;
    let mut picks = Matrix::zeros(prior.len(), views.len());
    for (k, view) in views.iter().enumerate() {
        let members = find_asset(beliefs.assets, &view.subject)
            .map(|asset| vec![asset])
            .or_else(|_| beliefs.styles.group(&view.subject).map(|group| group.members));
        let members = members.map_err(|_| {
            refused!("the view on {} names no asset or group; `inspect` lists them", excerpt(&view.subject))
        })?;
        members.iter().for_each(|&asset| picks[(asset, k)] = (members.len() as f64).recip());
    }
    let exposures = linalg::product(beliefs.covariance.as_ref(), picks.as_ref());
    let mut system = linalg::cross(picks.as_ref(), exposures.as_ref());
    views.iter().enumerate().for_each(|(k, view)| system[(k, k)] /= view.confidence);
    let surprise = |k: usize, _| {
        views[k].yearly_return / beliefs.periods_per_year - linalg::dot(picks.col_as_slice(k), prior)
    };
    let pulls = linalg::solve_semidefinite(&system, Matrix::from_fn(views.len(), 1, surprise).as_ref())?;
    Ok(Some(
        linalg::apply(exposures.as_ref(), pulls.col_as_slice(0))
            .iter()
            .zip(prior)
            .map(|(shift, mean)| mean + shift)
            .collect(),
    ))
}

/// Multiplies every volatility by `scale`, and moves every correlation `convergence` of the way to one.
pub fn stressed(covariance: &Matrix, scale: f64, convergence: f64) -> Matrix {
    let volatilities: Vec<f64> =
        symmetric::diagonal(covariance).iter().map(|variance| variance.sqrt()).collect();
    let mut matrix = covariance.clone();
    symmetric::add_outer(
        &mut matrix,
        scale * scale * (1.0 - convergence),
        scale * scale * convergence,
        &volatilities,
    );
    matrix
}
