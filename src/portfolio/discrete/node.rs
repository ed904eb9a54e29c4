//! A node of the search: some decisions about single assets, and the convex optimum that they leave.

use crate::error::Result;
use crate::portfolio::feasible_set::{FeasibleSet, TOLERANCE};
use crate::portfolio::limits::Side;
use crate::portfolio::optimise::optimise;
use crate::portfolio::problem::{Attempt, Optimum};
use crate::portfolio::program::Expression;
use crate::portfolio::request::Request;
use crate::setting::Setting;

/// A distance below this is the solver's way of writing zero.
const DUST: f64 = 1e-7;

/// Limits how many weights stand away from their centres, and how little. Positions are counted from zero, and
/// trades from the holdings.
pub struct Count {
    pub centres: Vec<f64>,
    pub most: usize,
    pub smallest: f64,
}

impl Count {
    /// How far an asset stands from its centre.
    pub fn distance(&self, weights: &[f64], asset: usize) -> f64 {
        (weights[asset] - self.centres[asset]).abs()
    }

    /// The assets that stand away from their centres, the nearest first.
    pub fn moved(&self, weights: &[f64]) -> Vec<usize> {
        let mut moved: Vec<usize> =
            (0..weights.len()).filter(|&asset| self.distance(weights, asset) > DUST).collect();
        moved.sort_by(|&a, &b| self.distance(weights, a).total_cmp(&self.distance(weights, b)));
        moved
    }

    /// Whether the bounds keep an asset from its centre.
    fn is_forced(&self, set: &FeasibleSet, asset: usize) -> bool {
        set.lower[asset] > self.centres[asset] + DUST || set.upper[asset] < self.centres[asset] - DUST
    }
}

/// What is settled about an asset under one count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// It stays at its centre.
    Rests,
    /// It takes one of the places, wherever it stands.
    Counts,
    /// It stands at least the smallest size above its centre.
    Above,
    Below,
}

/// A choice for one asset under the count at this place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub count: usize,
    pub asset: usize,
    pub choice: Choice,
}

/// The first way in which some weights miss a count.
pub enum Breach {
    /// Too many assets have moved. These are the undecided among them, the nearest to its centre first.
    TooMany { count: usize, undecided: Vec<usize>, excess: usize },
    /// These have moved too little, the nearest first.
    TooSmall { count: usize, assets: Vec<usize> },
}

/// Decisions, the set that they leave, and its optimum.
#[derive(Clone)]
pub struct Node {
    pub decisions: Vec<Decision>,
    pub set: FeasibleSet,
    pub optimum: Optimum,
}

impl Node {
    /// The node without decisions, where the optimum is the `relaxed` one.
    pub fn root(set: &FeasibleSet, relaxed: &Optimum) -> Self {
        Self { decisions: Vec::new(), set: set.clone(), optimum: relaxed.clone() }
    }
}

/// What became of a set of decisions.
pub enum Explored {
    Open(Box<Node>),
    /// No portfolio keeps to them.
    Empty,
    /// The solver could not say.
    Unknown,
}

/// A request with its counts.
pub struct Tree<'a> {
    pub request: &'a Request<'a>,
    pub root: &'a Node,
    pub counts: Vec<Count>,
}

impl<'a> Tree<'a> {
    /// `root` is the optimum without the counts.
    pub fn new(request: &'a Request<'a>, root: &'a Node) -> Result<Self> {
        let mandate = request.mandate;
        let mut stated = vec![(mandate.positions, vec![0.0; request.size()])];
        if mandate.trades.is_set() {
            let setting = if mandate.trades.most.is_some() { Setting::MaxTrades } else { Setting::MinTrade };
            stated.push((mandate.trades, request.require_held(setting)?.to_vec()));
        }
        let counts = stated.into_iter().map(|(limit, centres)| Count {
            centres,
            most: limit.most.unwrap_or(usize::MAX),
            smallest: limit.smallest.unwrap_or(0.0),
        });
        Ok(Self { request, root, counts: counts.collect() })
    }

    /// By asset: whether it has taken one of a count's places.
    fn counted(&self, count: usize, decisions: &[Decision], set: &FeasibleSet) -> Vec<bool> {
        let mut counted: Vec<bool> =
            (0..self.request.size()).map(|asset| self.counts[count].is_forced(set, asset)).collect();
        for decision in decisions.iter().filter(|decision| decision.count == count) {
            counted[decision.asset] |= decision.choice != Choice::Rests;
        }
        counted
    }

    /// The weights that the decisions leave; none if they plainly contradict the bounds or a count.
    fn narrowed(&self, decisions: &[Decision]) -> Option<FeasibleSet> {
        let mut set = self.root.set.clone();
        for &Decision { count, asset, choice } in decisions {
            let Count { centres, smallest, .. } = &self.counts[count];
            let (lower, upper) = match choice {
                Choice::Rests => (centres[asset], centres[asset]),
                Choice::Counts => continue,
                Choice::Above => (centres[asset] + smallest, f64::INFINITY),
                Choice::Below => (f64::NEG_INFINITY, centres[asset] - smallest),
            };
            narrow(&mut set, asset, lower, upper)?;
        }
        for (place, count) in
            self.counts.iter().enumerate().filter(|(_, count)| count.most < self.request.size())
        {
            let counted = self.counted(place, decisions, &set);
            let places_left = count.most.checked_sub(counted.iter().filter(|counted| **counted).count())?;
            let undecided: Vec<usize> = (0..counted.len()).filter(|&asset| !counted[asset]).collect();
            if places_left == 0 {
                for asset in undecided {
                    narrow(&mut set, asset, count.centres[asset], count.centres[asset])?;
                }
            } else {
                set = with_room_cut(set, count, &undecided, places_left);
            }
        }
        Some(set)
    }

    /// The node below `parent` with these decisions added.
    pub fn explore(&self, parent: &Node, added: &[Decision]) -> Result<Explored> {
        let decisions = [&parent.decisions, added].concat();
        let Some(set) = self.narrowed(&decisions) else { return Ok(Explored::Empty) };
        let is_recipe = self.request.mandate.objective.definition().is_recipe;
        if !is_recipe && set.contains(&parent.optimum.weights, 0.01 * DUST, self.request)? {
            return Ok(Explored::Open(Box::new(Node { decisions, set, optimum: parent.optimum.clone() })));
        }
        let request = Request { warm_start: Some(&parent.optimum.weights), ..*self.request };
        Ok(match optimise(&request, &set)? {
            Attempt::Found(optimum) => Explored::Open(Box::new(Node { decisions, set, optimum })),
            Attempt::Infeasible | Attempt::Unreachable(_) => Explored::Empty,
            Attempt::Stalled | Attempt::Unbounded(_) => Explored::Unknown,
        })
    }

    /// How the node's optimum misses a count; none if it keeps them all.
    pub fn breach(&self, node: &Node) -> Option<Breach> {
        let weights = &node.optimum.weights;
        for (place, count) in self.counts.iter().enumerate() {
            let mut moved = count.moved(weights);
            if moved.len() > count.most {
                let excess = moved.len() - count.most;
                let counted = self.counted(place, &node.decisions, &node.set);
                moved.retain(|&asset| !counted[asset]);
                return Some(Breach::TooMany { count: place, undecided: moved, excess });
            }
        }
        for (place, count) in self.counts.iter().enumerate() {
            let mut assets = count.moved(weights);
            assets.retain(|&asset| count.distance(weights, asset) < count.smallest - TOLERANCE);
            if !assets.is_empty() {
                return Some(Breach::TooSmall { count: place, assets });
            }
        }
        None
    }

    /// Decisions of which every portfolio below the node keeps one, the likeliest first.
    pub fn branches(&self, node: &Node, breach: &Breach) -> Vec<Decision> {
        let (count, asset, choices) = match breach {
            // Shutting out the largest does most harm, so that branch is soonest cut off.
            Breach::TooMany { count, undecided, .. } => {
                (*count, undecided.last(), vec![Choice::Counts, Choice::Rests])
            }
            Breach::TooSmall { count, assets } => {
                let Count { centres, smallest, .. } = &self.counts[*count];
                let offset = assets.last().map_or(0.0, |&asset| node.optimum.weights[asset] - centres[asset]);
                let mut choices = if offset > 0.0 {
                    vec![Choice::Above, Choice::Below]
                } else {
                    vec![Choice::Below, Choice::Above]
                };
                choices.insert(usize::from(offset.abs() > 0.5 * smallest), Choice::Rests);
                (*count, assets.last(), choices)
            }
        };
        let Some(&asset) = asset else { return Vec::new() };
        choices.into_iter().map(|choice| Decision { count, asset, choice }).collect()
    }

    /// The node's set with whatever stands at its centre held there, so that rounding moves none of them.
    pub fn settled(&self, node: &Node) -> FeasibleSet {
        let mut set = node.set.clone();
        for count in self.counts.iter().filter(|count| count.most < usize::MAX || count.smallest > 0.0) {
            for (asset, &weight) in node.optimum.weights.iter().enumerate() {
                let centre = count.centres[asset];
                let (lower, upper) = match weight - centre {
                    offset if offset.abs() <= DUST => (centre, centre),
                    offset if offset > 0.0 => (centre + count.smallest, f64::INFINITY),
                    _ => (f64::NEG_INFINITY, centre - count.smallest),
                };
                narrow(&mut set, asset, lower, upper);
            }
        }
        set
    }
}

/// Tightens one asset's bounds. None, and no change, if that would leave it no room.
fn narrow(set: &mut FeasibleSet, asset: usize, lower: f64, upper: f64) -> Option<()> {
    let lower = lower.max(set.lower[asset]);
    let upper = upper.min(set.upper[asset]);
    if lower > upper + DUST {
        return None;
    }
    set.lower[asset] = lower.min(upper);
    set.upper[asset] = upper;
    Some(())
}

/// Each place holds at most one asset at its cap, so Σ (w − centre)/(cap − centre) ≤ the places left.
///
/// This proves at once that five holdings of at most 10% cannot make a portfolio.
fn with_room_cut(set: FeasibleSet, count: &Count, undecided: &[usize], places_left: usize) -> FeasibleSet {
    let mut used = Expression::default();
    for &asset in undecided {
        let reach = set.upper[asset] - count.centres[asset];
        if reach.is_finite() && reach > DUST && set.lower[asset] >= count.centres[asset] {
            used = used.plus(reach.recip(), asset).less(count.centres[asset] / reach);
        }
    }
    if used.terms.len() > places_left { set.cut(used, Side::AtMost, places_left as f64) } else { set }
}
