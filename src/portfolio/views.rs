//! The user's views on returns, blended with the prior as Black and Litterman do.

use super::estimates::ReturnEstimates;
use super::mandate::View;
use crate::error::{Result, refuse};
use crate::numeric::{Matrix, linalg};
use crate::text::excerpt;

/// The weights of the portfolio that a view is about: long its subject, and short whatever that is to beat.
fn pick(subject: &str, estimates: &ReturnEstimates) -> Result<Vec<f64>> {
    let mut weights = vec![0.0; estimates.assets.len()];
    let mut hold = |members: &[usize], sign: f64| {
        for &asset in members {
            weights[asset] += sign / members.len() as f64;
        }
    };
    if let Ok(members) = estimates.members(subject) {
        hold(&members, 1.0);
        return Ok(weights);
    }
    // A name may hold a dash itself, so every place to split at is tried.
    let mut readings = Vec::new();
    for (place, _) in subject.match_indices(['>', '-']) {
        if let (Ok(winner), Ok(loser)) =
            (estimates.members(subject[..place].trim()), estimates.members(subject[place + 1..].trim()))
        {
            readings.push((winner, loser));
        }
    }
    match readings.as_slice() {
        [(winner, loser)] if winner != loser => {
            hold(winner, 1.0);
            hold(loser, -1.0);
            Ok(weights)
        }
        _ => refuse!(
            "the view on {} names no asset or group, nor two as in A>B; `inspect` lists them",
            excerpt(subject)
        ),
    }
}

/// Whether the assets that a view speaks of are there.
pub fn resolves(view: &View, estimates: &ReturnEstimates) -> bool {
    pick(&view.subject, estimates).is_ok()
}

/// The means μ + ΣP′(PΣP′ + Ω)⁻¹(q − Pμ), with each view's Ω its own variance times (1 − c)/c. The usual τ cancels.
pub fn blended(prior: &[f64], views: &[View], estimates: &ReturnEstimates) -> Result<Vec<f64>> {
    let picks = views.iter().map(|view| pick(&view.subject, estimates)).collect::<Result<Vec<_>>>()?;
    let exposures: Vec<Vec<f64>> = picks.iter().map(|pick| estimates.covariances_with(pick)).collect();
    let mut system = Matrix::from_fn(views.len(), views.len(), |i, j| linalg::dot(&picks[i], &exposures[j]));
    let mut surprises = Matrix::zeros(views.len(), 1);
    for (k, view) in views.iter().enumerate() {
        system[(k, k)] /= view.confidence;
        surprises[(k, 0)] = view.yearly_return / estimates.periods_per_year - linalg::dot(&picks[k], prior);
    }
    let pulls = linalg::solve_semidefinite(&system, surprises.as_ref())?;
    let mut means = prior.to_vec();
    for (k, exposure) in exposures.iter().enumerate() {
        for (mean, covariance) in means.iter_mut().zip(exposure) {
            *mean += pulls[(k, 0)] * covariance;
        }
    }
    Ok(means)
}
