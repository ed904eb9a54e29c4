//! Hierarchical risk parity (López de Prado, 2016).
//!
//! The assets are ordered by single-linkage clustering on the distance √((1 − ρ)/2). The list is then halved again
//! and again, and each half gets money in inverse proportion to the variance of its inverse-variance portfolio.

use super::definition::ObjectiveDefinition;
use super::ideal::{TRACKING_THE_IDEAL, Unlocked, nearest};
use crate::error::Result;
use crate::numeric::{Matrix, symmetric};
use crate::portfolio::measures::RiskMeasure;
use crate::portfolio::problem::{Attempt, Problem};
use crate::portfolio::program::Metric;

/// Over the assets that are not locked. Under other limits, the nearest weights in tracking error.
pub const HRP: ObjectiveDefinition = ObjectiveDefinition::recipe(TRACKING_THE_IDEAL, &[], optimise);

/// Two assets, and the correlation that joins their clusters.
#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    correlation: f64,
}

/// The links of single linkage, the strongest first: those of the maximum spanning tree, by Prim's method.
fn links(correlation: &Matrix) -> Vec<Link> {
    let mut waiting: Vec<Link> =
        (1..correlation.nrows()).map(|to| Link { from: 0, to, correlation: correlation[(to, 0)] }).collect();
    let mut tree = Vec::new();
    while let Some(best) =
        (0..waiting.len()).max_by(|&a, &b| waiting[a].correlation.total_cmp(&waiting[b].correlation))
    {
        let joined = waiting.swap_remove(best);
        for link in &mut waiting {
            if correlation[(link.to, joined.to)] > link.correlation {
                link.from = joined.to;
                link.correlation = correlation[(link.to, joined.to)];
            }
        }
        tree.push(joined);
    }
    tree.sort_by(|a, b| b.correlation.total_cmp(&a.correlation));
    tree
}

/// The leaves of the dendrogram. Of two clusters the older stands first, as in the paper's code.
fn leaf_order(correlation: &Matrix) -> Vec<usize> {
    let mut clusters: Vec<Vec<usize>> = (0..correlation.nrows()).map(|asset| vec![asset]).collect();
    let mut cluster_of = Vec::from_iter(0..correlation.nrows());
    for link in links(correlation) {
        let older = cluster_of[link.from].min(cluster_of[link.to]);
        let younger = cluster_of[link.from].max(cluster_of[link.to]);
        let mut merged = std::mem::take(&mut clusters[older]);
        merged.append(&mut clusters[younger]);
        for &asset in &merged {
            cluster_of[asset] = clusters.len();
        }
        clusters.push(merged);
    }
    clusters.pop().unwrap_or_default()
}

/// The variance of these assets' inverse-variance portfolio.
fn cluster_variance(covariance: &Matrix, assets: &[usize]) -> f64 {
    let precision = |asset: usize| covariance[(asset, asset)].recip();
    let mut variance = 0.0;
    for &j in assets {
        variance += precision(j) * assets.iter().map(|&i| precision(i) * covariance[(i, j)]).sum::<f64>();
    }
    variance / assets.iter().map(|&asset| precision(asset)).sum::<f64>().powi(2)
}

/// Shares `money` among the ordered assets.
fn bisect(covariance: &Matrix, assets: &[usize], money: f64, weights: &mut [f64]) {
    match *assets {
        [] => {}
        [asset] => weights[asset] = money,
        _ => {
            let (left, right) = assets.split_at(assets.len() / 2);
            let right_variance = cluster_variance(covariance, right);
            let left_share = right_variance / (cluster_variance(covariance, left) + right_variance);
            bisect(covariance, left, money * left_share, weights);
            bisect(covariance, right, money * (1.0 - left_share), weights);
        }
    }
}

fn optimise(problem: &Problem, _: &RiskMeasure) -> Result<Attempt> {
    let unlocked = Unlocked::of(problem)?;
    unlocked.require_risk(problem)?;
    let assets = &unlocked.assets;
    let whole = problem.request.estimates.covariance;
    let covariance = Matrix::from_fn(assets.len(), assets.len(), |i, j| whole[(assets[i], assets[j])]);
    let mut proportions = vec![0.0; assets.len()];
    bisect(&covariance, &leaf_order(&symmetric::correlation(&covariance)), 1.0, &mut proportions);
    nearest(problem, unlocked.weights(&proportions), Metric::Risk)
}
