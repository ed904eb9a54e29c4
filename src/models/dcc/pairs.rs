//! The pairs of the composite likelihood, and their arithmetic in blocks of one pair to a vector lane.

use std::array::from_fn;

use crate::numeric::lanes::Lanes;
use crate::numeric::{Matrix, stats, symmetric};

/// Two series that are modelled together.
#[derive(Clone, Copy)]
pub struct Pair {
    pub first: usize,
    pub second: usize,
}

/// A chain through all the series, as its links. It depends on the `intercept` alone, and not on the order of
/// the columns.
///
/// The series are ranked by their total correlation with the rest, and the chain goes to and fro between the
/// lower half and the upper. Neighbours in a file or in that ranking are often alike, and so are no fair
/// sample of all pairs.
pub fn chain_of_pairs(intercept: &Matrix) -> Vec<Pair> {
    let totals: Vec<f64> = symmetric::correlation(intercept).col_iter().map(|column| column.sum()).collect();
    let ranked = stats::ascending(&totals);
    let (lower, upper) = ranked.split_at(ranked.len().div_ceil(2));
    let mut chain = Vec::with_capacity(ranked.len());
    for (place, &series) in lower.iter().enumerate() {
        chain.push(series);
        if let Some(&partner) = upper.get(place) {
            chain.push(partner);
        }
    }
    chain.windows(2).map(|link| Pair { first: link[0], second: link[1] }).collect()
}

/// One period's shocks of a block of pairs.
#[derive(Clone, Copy)]
pub struct PairShocks {
    pub first: Lanes,
    pub second: Lanes,
}

impl PairShocks {
    /// The shocks in one period's `row` of a block of pairs. Spare lanes hold zeros.
    pub fn gather(row: &[f64], block: &[Pair]) -> Self {
        Self {
            first: in_lanes(block, 0.0, |pair| row[pair.first]),
            second: in_lanes(block, 0.0, |pair| row[pair.second]),
        }
    }

    /// Their negative parts.
    #[inline(always)]
    pub fn falls(self) -> Self {
        Self { first: self.first.negative_part(), second: self.second.negative_part() }
    }
}

/// A symmetric 2 × 2 matrix in each lane.
#[derive(Clone, Copy, Default)]
pub struct PairMatrix {
    pub first: Lanes,
    pub second: Lanes,
    cross: Lanes,
}

impl PairMatrix {
    /// The entries of `matrix` for a block of pairs. Spare lanes hold the identity.
    pub fn gather(matrix: &Matrix, block: &[Pair]) -> Self {
        Self {
            first: in_lanes(block, 1.0, |pair| matrix[(pair.first, pair.first)]),
            second: in_lanes(block, 1.0, |pair| matrix[(pair.second, pair.second)]),
            cross: in_lanes(block, 0.0, |pair| matrix[(pair.second, pair.first)]),
        }
    }

    /// The shocks' outer product, less its long-run `level`.
    #[inline(always)]
    pub fn surprise(PairShocks { first, second }: PairShocks, level: &Self) -> Self {
        Self {
            first: first * first - level.first,
            second: second * second - level.second,
            cross: first * second - level.cross,
        }
    }

    /// self × factor + term.
    #[inline(always)]
    pub fn times_plus(&self, factor: Lanes, term: &Self) -> Self {
        Self {
            first: factor * self.first + term.first,
            second: factor * self.second + term.second,
            cross: factor * self.cross + term.cross,
        }
    }
}

fn in_lanes(block: &[Pair], spare: f64, value: impl Fn(&Pair) -> f64) -> Lanes {
    Lanes(from_fn(|lane| block.get(lane).map_or(spare, &value)))
}

/// S and D of a block of pairs.
#[derive(Clone, Copy, Default)]
pub struct PairMemory {
    /// S, the faded sum of the surprises.
    pub news: PairMatrix,
    /// D, the derivative of S by β.
    pub news_slope: PairMatrix,
}

impl PairMemory {
    /// One step of both recursions.
    #[inline(always)]
    pub fn remember(&mut self, beta: Lanes, surprise: &PairMatrix) {
        self.news_slope = self.news_slope.times_plus(beta, &self.news);
        self.news = self.news.times_plus(beta, surprise);
    }
}

/// The correlation ρ that a pair's Q implies.
pub struct PairCorrelation {
    q: PairMatrix,
    pub rho: Lanes,
    /// One over the product of Q's diagonal, and its root.
    inverse_product: Lanes,
    inverse_root: Lanes,
}

impl PairCorrelation {
    /// Of this Q.
    #[inline(always)]
    pub fn new(q: PairMatrix) -> Self {
        let inverse_product = Lanes::ONE / (q.first * q.second);
        let inverse_root = inverse_product.sqrt();
        Self { q, rho: q.cross * inverse_root, inverse_product, inverse_root }
    }

    /// The derivative of ρ as Q moves along `direction`.
    #[inline(always)]
    pub fn slope(&self, direction: &PairMatrix) -> Lanes {
        let of_diagonal = direction.first * self.q.second + direction.second * self.q.first;
        direction.cross * self.inverse_root
            - Lanes::splat(0.5) * self.rho * of_diagonal * self.inverse_product
    }
}
