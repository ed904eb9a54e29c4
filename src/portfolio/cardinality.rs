//! A cap on the number of holdings, and a minimum position. Both make the problem combinatorial, so this is
//! a heuristic: close the smallest positions a few at a time, and solve again.

use super::diagnose::{Conflict, Mend};
use super::limits::{Knob, Limit, Region, Rule, TOLERANCE};
use super::objectives::{self, Optimum, Outcome};
use super::{Answer, Request};
use crate::error::Result;
use crate::numeric::stats;
use crate::text::percent;

/// A position below this is the solver's way of writing zero.
const DUST: f64 = 1e-7;

struct Search<'a> {
    request: &'a Request<'a>,
    region: Region,
    best: Optimum,
}

impl Search<'_> {
    /// The assets held, the smallest position first.
    fn holdings(&self) -> Vec<usize> {
        let sizes: Vec<f64> = self.best.weights.iter().map(|weight| weight.abs()).collect();
        stats::ascending(&sizes).into_iter().filter(|&asset| sizes[asset] > DUST).collect()
    }

    /// Solves again under more rules, and keeps them if they can be met.
    fn impose(&mut self, rules: impl IntoIterator<Item = (f64, Rule)>) -> Result<bool> {
        let added = rules.into_iter().map(|(value, rule)| Limit { knob: Knob::MinPosition, value, rule });
        let region = self.request.region(self.region.limits.iter().cloned().chain(added).collect());
        let request = Request { seed: Some(&self.best.weights), ..*self.request };
        let Outcome::Found(optimum) = objectives::optimise(&request, &region)? else { return Ok(false) };
        (self.region, self.best) = (region, optimum);
        Ok(true)
    }

    fn close(&mut self, assets: &[usize]) -> Result<bool> {
        self.impose(assets.iter().map(|&asset| (0.0, Rule::Exactly(asset))))
    }

    fn raise(&mut self, asset: usize, least: f64) -> Result<bool> {
        self.impose([if self.best.weights[asset] > 0.0 {
            (least, Rule::EachAtLeast(vec![asset]))
        } else {
            (-least, Rule::EachAtMost(vec![asset]))
        }])
    }

    /// Closes some of the `excess` smallest positions. False if none can go.
    fn thin(&mut self, excess: usize) -> Result<bool> {
        let closable: Vec<usize> = self
            .holdings()
            .into_iter()
            .filter(|&asset| self.region.lower[asset] <= 0.0 && self.region.upper[asset] >= 0.0)
            .collect();
        let batch = &closable[..excess.div_ceil(3).min(closable.len())];
        // Assets not held are closed with the batch, or they would take its place one after another.
        let idle = (0..self.region.assets()).filter(|&asset| {
            self.best.weights[asset].abs() <= DUST && self.region.lower[asset] != self.region.upper[asset]
        });
        let sweeping: Vec<usize> = idle.chain(batch.iter().copied()).collect();
        if !batch.is_empty() && self.close(&sweeping)? {
            return Ok(true);
        }
        for asset in closable {
            if self.close(&[asset])? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub fn enforce(request: &Request, region: &Region, relaxed: Optimum) -> Result<Answer<Optimum>> {
    let (most, least) =
        (request.mandate.max_holdings.unwrap_or(usize::MAX), request.mandate.min_position.unwrap_or(0.0));
    let mut search = Search { request, region: region.clone(), best: relaxed.clone() };
    loop {
        let holdings = search.holdings();
        let small: Vec<usize> = holdings
            .iter()
            .copied()
            .filter(|&asset| search.best.weights[asset].abs() < least - 0.1 * TOLERANCE)
            .collect();
        if holdings.len() > most {
            if !search.thin(holdings.len() - most)? {
                let reason = format!(
                    "no portfolio of at most {most} holdings was found within the limits; the fewest found is {}",
                    holdings.len()
                );
                return Ok(Err(Conflict {
                    reason,
                    alternatives: vec![
                        Mend { knob: Knob::MaxHoldings, value: holdings.len().to_string() }.changes(),
                    ],
                }));
            }
        } else if let Some(&asset) = small.first() {
            let tiny = small.iter().filter(|&&asset| search.best.weights[asset].abs() < 0.5 * least).count();
            if !((tiny > 0 && search.close(&small[..tiny.div_ceil(3)])?)
                || search.raise(asset, least)?
                || search.close(&[asset])?)
            {
                let reason = format!(
                    "no portfolio with every position at {} or more was found within the limits",
                    percent(least)
                );
                return Ok(Err(Conflict {
                    reason,
                    alternatives: vec![Mend::share(Knob::MinPosition, 0.0).changes()],
                }));
            }
        } else {
            break;
        }
    }
    if search.region.limits.len() == region.limits.len() {
        return Ok(Ok(relaxed));
    }
    let (found, bound) = (&search.best.weights, &relaxed.weights);
    let mut note = format!(
        "the holdings were chosen by a heuristic: volatility is {} a year, against {} without that limit",
        percent(request.beliefs.yearly_volatility(found)),
        percent(request.beliefs.yearly_volatility(bound))
    );
    if let Some((found, bound)) =
        request.mean(found).zip(request.mean(bound)).filter(|_| request.mandate.objective.needs_means())
    {
        let yearly = |mean: f64| percent(mean * request.beliefs.periods_per_year);
        note += &format!(", and return {} against {}", yearly(found), yearly(bound));
    }
    search.best.notes.insert(0, note);
    Ok(Ok(Optimum { exact: false, ..search.best }))
}
