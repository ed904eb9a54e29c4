//! Good portfolios, found quickly, for the search to start from.

use super::node::{Breach, Choice, Decision, Explored, Node, Tree};
use crate::error::Result;

/// A portfolio replaces the best so far only if it is better by this share of the score.
pub const IMPROVEMENT: f64 = 1e-6;

/// Whether a score is better than the best so far by enough to matter.
pub fn beats(score: f64, best: Option<&Node>) -> bool {
    best.is_none_or(|best| score < best.optimum.score - IMPROVEMENT * best.optimum.score.abs())
}

/// The first of the sets of decisions that leaves a portfolio. Each that does not is added to the `dead_ends`.
fn first_open(
    tree: &Tree,
    node: &Node,
    options: Vec<Vec<Decision>>,
    dead_ends: &mut usize,
) -> Result<Option<Node>> {
    for decisions in options.iter().filter(|decisions| !decisions.is_empty()) {
        if let Explored::Open(child) = tree.explore(node, decisions)? {
            return Ok(Some(*child));
        }
        *dead_ends += 1;
    }
    Ok(None)
}

/// Decisions that put a third of the offending assets to rest, the smallest first.
fn thinning(tree: &Tree, node: &Node, breach: &Breach) -> Vec<Decision> {
    let weights = &node.optimum.weights;
    let (count, mut assets) = match breach {
        Breach::TooMany { count, undecided, excess } => {
            (*count, undecided.iter().take(excess.div_ceil(3)).copied().collect())
        }
        Breach::TooSmall { count, assets } => {
            let rule = &tree.counts[*count];
            let tiny =
                assets.iter().filter(|&&asset| rule.distance(weights, asset) < 0.5 * rule.smallest).count();
            (*count, assets[..tiny.div_ceil(3)].to_vec())
        }
    };
    if assets.is_empty() {
        return Vec::new();
    }
    // Those already at rest stay there, or they would take the others' places one after another.
    let moved = tree.counts[count].moved(weights);
    assets.extend((0..weights.len()).filter(|asset| !moved.contains(asset) && !node.set.is_fixed(*asset)));
    assets.into_iter().map(|asset| Decision { count, asset, choice: Choice::Rests }).collect()
}

/// How a dive gets rid of a breach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dive {
    DropSmallest,
    KeepLargest,
}

const DIVES: [Dive; 2] = [Dive::DropSmallest, Dive::KeepLargest];

/// Decides until every count is kept, and never looks back. None if it ends up with no portfolio, or meets more than
/// `most_dead_ends` on the way.
fn dive(tree: &Tree, mut node: Node, way: Dive, most_dead_ends: usize) -> Result<Option<Node>> {
    let mut dead_ends = 0;
    while let Some(breach) = tree.breach(&node) {
        if dead_ends > most_dead_ends {
            return Ok(None);
        }
        let mut options: Vec<Vec<Decision>> =
            tree.branches(&node, &breach).into_iter().map(|decision| vec![decision]).collect();
        if way == Dive::DropSmallest || matches!(breach, Breach::TooSmall { .. }) {
            options.insert(0, thinning(tree, &node, &breach));
        }
        let Some(child) = first_open(tree, &node, options, &mut dead_ends)? else { return Ok(None) };
        node = child;
    }
    Ok(Some(node))
}

/// The best portfolio with one of `best`'s assets shut out, the others kept, and the free place filled anew.
fn swapped(tree: &Tree, best: &Node, count: usize, leaving: usize) -> Result<Option<Node>> {
    let choice = |asset: usize| if asset == leaving { Choice::Rests } else { Choice::Counts };
    let moved = tree.counts[count].moved(&best.optimum.weights);
    let decisions: Vec<Decision> =
        moved.into_iter().map(|asset| Decision { count, asset, choice: choice(asset) }).collect();
    match tree.explore(tree.root, &decisions)? {
        Explored::Open(node) if beats(node.optimum.score, Some(best)) => {
            dive(tree, *node, Dive::KeepLargest, usize::MAX)
        }
        Explored::Open(_) | Explored::Empty | Explored::Unknown => Ok(None),
    }
}

/// Whether a dive ends in a portfolio, with up to `most_dead_ends` on the way.
pub fn any_dive_succeeds(tree: &Tree, most_dead_ends: usize) -> Result<bool> {
    for way in DIVES {
        if dive(tree, tree.root.clone(), way, most_dead_ends)?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The better of two dives, improved by up to `most_swaps` tries at swapping one asset for another.
pub fn first_answer(tree: &Tree, most_swaps: usize) -> Result<Option<Node>> {
    let mut best: Option<Node> = None;
    for way in DIVES {
        if let Some(node) = dive(tree, tree.root.clone(), way, usize::MAX)?
            && beats(node.optimum.score, best.as_ref())
        {
            best = Some(node);
        }
    }
    let Some(mut best) = best else { return Ok(None) };
    let Some(count) = tree.counts.iter().rposition(|count| count.most < tree.request.size()) else {
        return Ok(Some(best));
    };
    let mut untried = tree.counts[count].moved(&best.optimum.weights);
    for _ in 0..most_swaps {
        if untried.is_empty() {
            break;
        }
        if let Some(node) = swapped(tree, &best, count, untried.remove(0))?
            && beats(node.optimum.score, Some(&best))
        {
            best = node;
            untried = tree.counts[count].moved(&best.optimum.weights);
        }
    }
    Ok(Some(best))
}
