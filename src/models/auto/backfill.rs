//! A stand-in for the past of an asset that was listed late, made from the assets that were there.
//!
//! Over its own record the asset is split into a part that follows the others' mean, a part that follows its
//! closest peer, and a part of its own. The same three parts are then carried back, the last with the size that
//! the others' moves had in each period and a sign drawn from the asset's name. So the asset takes its share of
//! crises that it never saw, and the matrix stays positive definite. Doubt always counts against it: a short
//! record that is calmer or less correlated than is typical is pulled up, and none is pulled down.
//!
//! The stand-in feeds the moving averages, and the outcomes that are rescaled to the forecast. Nothing is learned
//! from it.

use std::ops::Range;

use super::terms::kinship;
use crate::error::{Result, refuse};
use crate::models::baseline::drifts::EVIDENT;
use crate::numeric::random::Random;
use crate::numeric::{MatRef, Matrix, linalg, stats};
use crate::setting::Setting;

/// An asset is compared with the others over at most this many of its first periods.
const LONGEST_OVERLAP: usize = 500;
const SHORTEST_RECORD: usize = 3;
/// What is typical of the others counts for this many periods of an asset's own.
const PRIOR_PERIODS: f64 = 30.0;
/// The stand-in's variance is raised by this many standard errors of the record's.
const STANDARD_ERRORS: f64 = 2.0;
/// A peer counts if its squared t statistic is this far above what the best of so many reaches by chance.
const PEER_MARGIN: f64 = 4.0;
/// A standardised series that is smaller than this is rounding.
const NEGLIGIBLE: f64 = 1e-6;

/// A window's returns with nothing missing.
pub struct History<'a> {
    observed: MatRef<'a, f64>,
    /// None if every asset has every period.
    completed: Option<Matrix>,
    /// The row from which each asset's record is unbroken.
    pub starts: Vec<usize>,
}

impl<'a> History<'a> {
    /// Stands in for all that comes before each asset's last gap.
    pub fn of(observed: MatRef<'a, f64>, names: &[String]) -> Result<Self> {
        let mut starts = vec![0; names.len()];
        for (row, values) in observed.row_iter().enumerate() {
            for (start, value) in starts.iter_mut().zip(values.iter()) {
                if value.is_nan() {
                    *start = row + 1;
                }
            }
        }
        let mut late: Vec<usize> = (0..names.len()).filter(|&asset| starts[asset] > 0).collect();
        if late.is_empty() {
            return Ok(Self { observed, completed: None, starts });
        }
        if late.len() == names.len() {
            refuse!("no asset has the whole history; use {}", Setting::Missing.set_to("shorten"));
        }

        let mut completed = observed.to_owned();
        let mut pool = Pool::new(observed.nrows());
        for asset in (0..names.len()).filter(|&asset| starts[asset] == 0) {
            pool.add(completed.col_as_slice(asset));
        }
        late.sort_by_key(|&asset| (starts[asset], &names[asset]));
        for asset in late {
            let name = &names[asset];
            if observed.nrows() - starts[asset] < SHORTEST_RECORD {
                refuse!("{name} has next to no history; leave it out with {}", Setting::Exclude);
            }
            let returns = completed.col_as_slice_mut(asset);
            pool.fill(returns, starts[asset], name);
            pool.add(returns);
        }
        Ok(Self { observed, completed: Some(completed), starts })
    }

    /// A row for each period.
    pub fn returns(&self) -> MatRef<'_, f64> {
        self.completed.as_ref().map_or(self.observed, Matrix::as_ref)
    }
}

fn mean_product(left: &[f64], right: &[f64]) -> f64 {
    linalg::dot(left, right) / left.len() as f64
}

/// The `values` over their root mean square in the `overlap`; zeros if that is negligible.
fn unit_sized(values: &[f64], overlap: &Range<usize>) -> Vec<f64> {
    let within = &values[overlap.clone()];
    let size = mean_product(within, within).sqrt();
    values.iter().map(|value| if size > NEGLIGIBLE { value / size } else { 0.0 }).collect()
}

/// Returns about their mean, over their deviation.
struct Standardised {
    values: Vec<f64>,
    mean: f64,
    variance: f64,
}

impl Standardised {
    fn new(returns: &[f64]) -> Self {
        let mean = stats::mean(returns.iter().copied());
        let variance = stats::mean(returns.iter().map(|value| (value - mean).powi(2)));
        let scale = if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
        Self { values: returns.iter().map(|value| scale * (value - mean)).collect(), mean, variance }
    }
}

/// The asset that a late one follows most closely, once the market is taken from both.
struct Peer {
    correlation: f64,
    /// What the market leaves of it, of unit size over the overlap.
    residuals: Vec<f64>,
}

/// The assets whose history is whole, or has been made so.
struct Pool {
    members: Vec<Standardised>,
    /// Of the members' values, and of their squares, in each period.
    sums: Vec<f64>,
    squares: Vec<f64>,
}

impl Pool {
    fn new(periods: usize) -> Self {
        Self { members: Vec::new(), sums: vec![0.0; periods], squares: vec![0.0; periods] }
    }

    fn add(&mut self, returns: &[f64]) {
        let member = Standardised::new(returns);
        for ((sum, square), value) in self.sums.iter_mut().zip(&mut self.squares).zip(&member.values) {
            *sum += value;
            *square += value * value;
        }
        self.members.push(member);
    }

    /// The members' median variance over the `overlap`.
    fn typical_variance(&self, overlap: &Range<usize>) -> f64 {
        stats::median(self.members.iter().map(|member| {
            let within = &member.values[overlap.clone()];
            member.variance * mean_product(within, within)
        }))
    }

    /// The correlation with the members' mean that one more asset like them would have.
    fn typical_correlation(&self, overlap: &Range<usize>) -> f64 {
        let count = self.members.len() as f64;
        let sums = &self.sums[overlap.clone()];
        let of_sum = mean_product(sums, sums);
        let of_each = stats::mean(self.squares[overlap.clone()].iter().copied()) / count;
        if self.members.len() == 1 || of_sum < NEGLIGIBLE {
            return 0.0;
        }
        let of_a_pair = (of_sum - count * of_each) / (count * (count - 1.0));
        count * of_a_pair / (of_sum * of_each).sqrt()
    }

    /// The closest peer of the asset whose standardised returns over the `overlap` are `own`, if it has one.
    fn peer(&self, own: &[f64], market: &[f64], overlap: &Range<usize>) -> Option<Peer> {
        let market_within = &market[overlap.clone()];
        let own_loading = mean_product(own, market_within);
        let own_rest = 1.0 - own_loading * own_loading;
        let by_chance = 2.0 * (self.members.len() as f64).ln();
        let mut to_beat = ((by_chance + PEER_MARGIN) / own.len() as f64).sqrt();
        let mut best = None;
        for member in &self.members {
            let within = &member.values[overlap.clone()];
            let loading = mean_product(within, market_within);
            let rest = mean_product(within, within) - loading * loading;
            if rest.min(own_rest) < NEGLIGIBLE {
                continue;
            }
            let correlation = (mean_product(own, within) - own_loading * loading) / (rest * own_rest).sqrt();
            if correlation.abs() > to_beat {
                to_beat = correlation.abs();
                let residuals: Vec<f64> = member
                    .values
                    .iter()
                    .zip(market)
                    .map(|(value, market)| value - loading * market)
                    .collect();
                best = Some(Peer { correlation, residuals: unit_sized(&residuals, overlap) });
            }
        }
        best
    }

    /// Writes the stand-in over the `returns` before `start`.
    fn fill(&self, returns: &mut [f64], start: usize, name: &str) {
        let record = (returns.len() - start) as f64;
        let overlap = start..returns.len().min(start + LONGEST_OVERLAP);
        let own = Standardised::new(&returns[overlap.clone()]);
        let leaning = PRIOR_PERIODS / (PRIOR_PERIODS + record);

        let typical_variance = self.typical_variance(&overlap);
        let mut variance = own.variance * (1.0 + STANDARD_ERRORS * (2.0 / record).sqrt());
        if own.variance > 0.0 && own.variance < typical_variance {
            variance *=
                (typical_variance / own.variance).powf(leaning * kinship(own.variance, typical_variance));
        }
        let has_drift = overlap.len() as f64 * own.mean * own.mean > EVIDENT * own.variance;
        let drift = if has_drift { own.mean } else { 0.0 };

        let market = unit_sized(&self.sums, &overlap);
        let mut on_market = mean_product(&own.values, &market[overlap.clone()]);
        on_market += leaning * (self.typical_correlation(&overlap) - on_market).max(0.0);
        let peer = self.peer(&own.values, &market, &overlap);
        let rest = (1.0 - on_market * on_market).max(0.0);
        let on_peer = peer.as_ref().map_or(0.0, |peer| peer.correlation * rest.sqrt());
        let on_its_own = (rest - on_peer * on_peer).max(0.0).sqrt();

        let sizes: Vec<f64> = self.squares.iter().map(|square| square.sqrt()).collect();
        let sizes = unit_sized(&sizes, &overlap);
        let mut signs = Random::new(seed_of(name));
        for period in (0..start).rev() {
            let sign = if signs.below(2) == 0 { 1.0 } else { -1.0 };
            let of_peer = peer.as_ref().map_or(0.0, |peer| peer.residuals[period]);
            let shock = on_market * market[period] + on_peer * of_peer + on_its_own * sign * sizes[period];
            returns[period] = drift + variance.sqrt() * shock;
        }
    }
}

/// The same on every machine and in every order of the assets: the FNV-1a hash.
fn seed_of(name: &str) -> u64 {
    const OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
    const PRIME: u64 = 0x0100_0000_01b3;
    name.bytes().fold(OFFSET, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}
