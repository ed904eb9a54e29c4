//! Branch and bound. The open node with the lowest score is split first, so that score bounds every portfolio.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::heuristic::{any_dive_succeeds, beats, first_answer};
use super::node::{Explored, Node, Tree};
use crate::error::Result;
use crate::note::{Note, warning};
use crate::portfolio::feasible_set::FeasibleSet;
use crate::portfolio::problem::Optimum;
use crate::portfolio::request::{Effort, Request};
use crate::text::{counted, percent};

/// Up to this many assets the search runs until it has its proof, or all but.
const PROVABLE_ASSETS: usize = 32;
const NODES_FOR_A_PROOF: usize = 200_000;
/// Beyond that, the count of nodes falls with the cube of the assets held without the limit, as a solve slows.
const WORK: usize = 20_000_000;
const FEWEST_NODES: usize = 8;
const MOST_NODES: usize = 1_000;
const QUICK_SWAPS: usize = 10;
/// Nodes are split this many at a time on all cores. It is fixed, so that the cores change no result.
const BATCH: usize = 8;

/// How a search ended.
pub enum Searched {
    /// The best portfolio found, with the set that keeps its counts when it is rounded.
    Found { optimum: Optimum, set: FeasibleSet, gap: f64 },
    /// There is none if `proved`; otherwise none was found.
    Nothing { proved: bool },
}

/// An open node, ordered so that a heap gives the lowest score first.
struct Waiting(Node);

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_score = other.0.optimum.score.total_cmp(&self.0.optimum.score);
        by_score.then(self.0.decisions.len().cmp(&other.0.decisions.len()))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Waiting {}

struct Search<'a> {
    tree: &'a Tree<'a>,
    best: Option<Node>,
    open: BinaryHeap<Waiting>,
    /// The lowest score above a branch that the solver could not settle.
    unsettled: f64,
    nodes: usize,
}

impl<'a> Search<'a> {
    fn new(tree: &'a Tree<'a>, best: Option<Node>) -> Self {
        let open = BinaryHeap::from([Waiting(tree.root.clone())]);
        Self { tree, best, open, unsettled: f64::INFINITY, nodes: 0 }
    }

    /// No portfolio scores less than this.
    fn bound(&self) -> f64 {
        self.open.peek().map_or(f64::INFINITY, |waiting| waiting.0.optimum.score).min(self.unsettled)
    }

    fn take_in(&mut self, node: Node) {
        if !beats(node.optimum.score, self.best.as_ref()) {
            return;
        }
        if self.tree.breach(&node).is_some() {
            self.open.push(Waiting(node));
        } else {
            self.best = Some(node);
        }
    }

    fn children(&self, node: &Node) -> Result<Vec<Explored>> {
        let branches =
            self.tree.breach(node).map(|breach| self.tree.branches(node, &breach)).unwrap_or_default();
        branches.into_iter().map(|decision| self.tree.explore(node, &[decision])).collect()
    }

    /// Splits the next few nodes. False if none is left that could hold a better portfolio.
    fn step(&mut self) -> Result<bool> {
        let mut batch = Vec::new();
        while batch.len() < BATCH
            && let Some(Waiting(node)) = self.open.pop()
        {
            if beats(node.optimum.score, self.best.as_ref()) {
                batch.push(node);
            }
        }
        let families: Vec<Vec<Explored>> =
            batch.par_iter().map(|node| self.children(node)).collect::<Result<_>>()?;
        for (parent, children) in batch.iter().zip(families) {
            for child in children {
                match child {
                    Explored::Open(node) => self.take_in(*node),
                    Explored::Empty => {}
                    Explored::Unknown => self.unsettled = self.unsettled.min(parent.optimum.score),
                }
            }
        }
        self.nodes += batch.len();
        Ok(!batch.is_empty())
    }
}

/// The count of nodes at which a thorough search stops.
fn most_nodes(tree: &Tree) -> usize {
    let root = tree.root;
    if (0..tree.request.size()).filter(|&asset| !root.set.is_fixed(asset)).count() <= PROVABLE_ASSETS {
        return NODES_FOR_A_PROOF;
    }
    let held = tree.counts[0].moved(&root.optimum.weights).len().max(1);
    (WORK / held.pow(3)).clamp(FEWEST_NODES, MOST_NODES)
}

fn unproved(request: &Request, score: f64, bound: f64, nodes: usize) -> Note {
    let definition = request.mandate.objective.definition();
    if definition.is_recipe {
        return warning!(
            "{} has no best choice of assets, so the smallest positions or trades were dropped",
            request.mandate.objective
        );
    }
    let terms = definition.terms;
    warning!(
        "the best choice of assets was not proved in {}: the {} is {}, and no portfolio can do better than {}, a gap of {}",
        counted(nodes, "step"),
        terms.name,
        terms.show(terms.figure(score)),
        terms.show(terms.figure(bound)),
        percent((score - bound) / score.abs())
    )
}

/// Whether a portfolio that keeps the mandate's counts is soon found. If so, [`search`] finds one too.
///
/// A dive that fails tries every asset in the last place, so here it gives up as early as the search does.
pub fn soon_finds_any(request: &Request, set: &FeasibleSet, relaxed: &Optimum) -> Result<bool> {
    let root = Node::root(set, relaxed);
    let tree = Tree::new(request, &root)?;
    let most_nodes = MOST_NODES.min(most_nodes(&tree));
    if any_dive_succeeds(&tree, most_nodes)? {
        return Ok(true);
    }
    let mut search = Search::new(&tree, None);
    while search.nodes < most_nodes && search.best.is_none() && search.step()? {}
    Ok(search.best.is_some())
}

/// The best portfolio that keeps the mandate's counts, given the best one that need not.
pub fn search(request: &Request, set: &FeasibleSet, relaxed: &Optimum) -> Result<Searched> {
    let root = Node::root(set, relaxed);
    let tree = Tree::new(request, &root)?;
    if tree.breach(&root).is_none() {
        return Ok(Searched::Found { set: tree.settled(&root), optimum: root.optimum.clone(), gap: 0.0 });
    }
    let is_recipe = request.mandate.objective.definition().is_recipe;
    let most_nodes = most_nodes(&tree);
    let (most_swaps, most_nodes) = match request.effort {
        Effort::Quick => (QUICK_SWAPS.min(most_nodes), MOST_NODES.min(most_nodes)),
        Effort::Thorough => (most_nodes, most_nodes),
    };
    let best = first_answer(&tree, if is_recipe { 0 } else { most_swaps })?;
    let mut search = Search::new(&tree, best);
    let any_will_do = is_recipe || request.effort == Effort::Quick;
    while search.nodes < most_nodes && !(any_will_do && search.best.is_some()) && search.step()? {}

    let bound = search.bound();
    let Some(best) = search.best else { return Ok(Searched::Nothing { proved: bound == f64::INFINITY }) };
    let set = tree.settled(&best);
    let is_proved = !is_recipe && !beats(bound, Some(&best));
    let mut optimum = best.optimum;
    if is_proved {
        return Ok(Searched::Found { optimum, set, gap: 0.0 });
    }
    optimum.exact = false;
    optimum.notes.insert(0, unproved(request, optimum.score, bound, search.nodes));
    let gap = if is_recipe { f64::NAN } else { (optimum.score - bound) / optimum.score.abs() };
    Ok(Searched::Found { optimum, set, gap })
}
