//! Where a portfolio's risk sits, and how large it is.

use super::estimates::ReturnEstimates;
use super::measures::Terms;
use super::request::Request;
use crate::error::Result;
use crate::numeric::linalg;

/// A group's part in a portfolio.
#[derive(Clone, Debug)]
pub struct GroupShare {
    pub name: String,
    pub weight: f64,
    pub risk_share: f64,
    /// Its weight less the benchmark's; NaN without one.
    pub active_weight: f64,
}

/// A portfolio's risk by a measure other than volatility.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredRisk {
    pub terms: Terms,
    pub value: f64,
}

/// The weighted sum of a numeric column of the styles.
#[derive(Clone, Debug)]
pub struct Exposure {
    pub name: String,
    /// NaN if an asset that is held has no such figure.
    pub value: f64,
}

/// The figures of one set of weights, per period unless they say otherwise. NaN stands for one that does not exist.
#[derive(Clone, Debug)]
pub struct Breakdown {
    pub weights: Vec<f64>,
    pub variance: f64,
    pub mean: Option<f64>,
    /// Each asset's share of the variance; they sum to one.
    pub risk_shares: Vec<f64>,
    pub groups: Vec<GroupShare>,
    /// The number of equal positions that would be as concentrated: (Σ|w|)²/Σw².
    pub effective_assets: f64,
    pub gross_exposure: f64,
    /// The share of the book that is in no position.
    pub cash: f64,
    /// Each weight less the benchmark's, if there is one.
    pub active_weights: Option<Vec<f64>>,
    /// Yearly.
    pub tracking_error: f64,
    pub beta: f64,
    /// By the measures on outcomes that the mandate speaks of.
    pub downside: Vec<MeasuredRisk>,
    pub exposures: Vec<Exposure>,
}

fn group_shares(weights: &[f64], risk_shares: &[f64], estimates: &ReturnEstimates) -> Vec<GroupShare> {
    let mut groups = Vec::new();
    for group in estimates.styles.groups() {
        let total = |values: &[f64]| group.members.iter().map(|&asset| values[asset]).sum::<f64>();
        groups.push(GroupShare {
            weight: total(weights),
            risk_share: total(risk_shares),
            active_weight: total(weights) - estimates.benchmark.map_or(f64::NAN, total),
            name: group.name.clone(),
        });
    }
    groups
}

fn downside(weights: &[f64], request: &Request) -> Result<Vec<MeasuredRisk>> {
    let mut risks: Vec<MeasuredRisk> = Vec::new();
    for measure in request.mandate.measures() {
        if measure.needs_outcomes() && risks.iter().all(|risk| risk.terms != measure.terms) {
            risks.push(MeasuredRisk { terms: measure.terms, value: (measure.of)(weights, request)? });
        }
    }
    Ok(risks)
}

fn exposures(weights: &[f64], request: &Request) -> Vec<Exposure> {
    let mut exposures = Vec::new();
    for column in &request.estimates.styles.characteristics {
        let Some(numbers) = &column.numbers else { continue };
        let held = weights.iter().zip(numbers).filter(|(weight, _)| **weight != 0.0);
        exposures.push(Exposure {
            name: column.name.clone(),
            value: held.map(|(weight, number)| weight * number).sum(),
        });
    }
    exposures
}

impl Breakdown {
    /// The figures of these weights under the request's estimates.
    pub fn of(weights: &[f64], request: &Request) -> Result<Self> {
        let estimates = &request.estimates;
        let covariances = estimates.covariances_with(weights);
        let variance = linalg::dot(weights, &covariances).max(0.0);
        let contributions = weights.iter().zip(&covariances).map(|(weight, covariance)| weight * covariance);
        let risk_shares: Vec<f64> =
            contributions.map(|part| if part == 0.0 { 0.0 } else { part / variance }).collect();
        let groups = group_shares(weights, &risk_shares, estimates);
        let gross_exposure: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let benchmark = estimates.benchmark;
        Ok(Self {
            weights: weights.to_vec(),
            mean: request.mean(weights),
            effective_assets: gross_exposure * gross_exposure / linalg::dot(weights, weights),
            cash: 1.0 - request.unmodelled - weights.iter().sum::<f64>(),
            active_weights: benchmark
                .map(|benchmark| weights.iter().zip(benchmark).map(|(own, other)| own - other).collect()),
            tracking_error: benchmark
                .map_or(f64::NAN, |benchmark| estimates.yearly_tracking_error(weights, benchmark)),
            beta: benchmark.map_or(f64::NAN, |benchmark| linalg::dot(weights, &estimates.betas(benchmark))),
            downside: downside(weights, request)?,
            exposures: exposures(weights, request),
            variance,
            risk_shares,
            groups,
            gross_exposure: gross_exposure + request.unmodelled.abs(),
        })
    }
}

/// How far wealth stands below its last peak, as a share of that peak, after each return.
pub fn drawdowns(returns: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut share_of_peak = 1.0;
    let mut drawdowns = Vec::new();
    for earned in returns {
        share_of_peak = f64::clamp(share_of_peak * (1.0 + earned), 0.0, 1.0);
        drawdowns.push(1.0 - share_of_peak);
    }
    drawdowns
}
