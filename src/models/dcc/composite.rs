//! The composite likelihood of Pakel, Shephard, Sheppard and Engle: the sum over neighbouring pairs.
//!
//! The pairs run side by side, one to a vector lane, by the recursions that `kronecker` describes.

use std::array::from_fn;

use super::likelihood::{CorrelationLikelihood, LikelihoodSums};
use super::mode::{Dynamics, Recursion};
use crate::market::Panel;
use crate::numeric::Matrix;
use crate::numeric::lanes::{LANES, Lanes, vectorized};

/// One logarithm a lane serves this many blocks of pairs, whose determinants cannot underflow together.
const BLOCKS_PER_LOGARITHM: usize = 16;

/// Two series that are modelled together.
#[derive(Clone, Copy)]
struct Pair {
    first: usize,
    second: usize,
}

/// One period's shocks of a block of pairs.
#[derive(Clone, Copy)]
struct PairShocks {
    first: Lanes,
    second: Lanes,
}

/// A symmetric 2 × 2 matrix in each lane.
#[derive(Clone, Copy, Default)]
struct PairMatrix {
    first: Lanes,
    second: Lanes,
    cross: Lanes,
}

impl PairMatrix {
    /// The entries of `matrix` for a block of pairs. Spare lanes hold the identity.
    fn gather(matrix: &Matrix, block: &[Pair]) -> Self {
        Self {
            first: in_lanes(block, 1.0, |pair| matrix[(pair.first, pair.first)]),
            second: in_lanes(block, 1.0, |pair| matrix[(pair.second, pair.second)]),
            cross: in_lanes(block, 0.0, |pair| matrix[(pair.second, pair.first)]),
        }
    }

    /// The shocks' outer product, less its long-run `level`.
    #[inline(always)]
    fn surprise(PairShocks { first, second }: PairShocks, level: &Self) -> Self {
        Self {
            first: first * first - level.first,
            second: second * second - level.second,
            cross: first * second - level.cross,
        }
    }

    /// self × factor + term.
    #[inline(always)]
    fn times_plus(&self, factor: Lanes, term: &Self) -> Self {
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
struct Memory {
    news: PairMatrix,
    lagged: PairMatrix,
}

impl Memory {
    #[inline(always)]
    fn remember(&mut self, beta: Lanes, surprise: &PairMatrix) {
        self.lagged = self.lagged.times_plus(beta, &self.news);
        self.news = self.news.times_plus(beta, surprise);
    }
}

/// The correlation ρ that a pair's Q implies.
struct PairCorrelation {
    q: PairMatrix,
    rho: Lanes,
    /// One over the product of Q's diagonal, and its root.
    inverse_product: Lanes,
    inverse_root: Lanes,
}

impl PairCorrelation {
    #[inline(always)]
    fn new(q: PairMatrix) -> Self {
        let inverse_product = Lanes::ONE / (q.first * q.second);
        let inverse_root = inverse_product.sqrt();
        Self { q, rho: q.cross * inverse_root, inverse_product, inverse_root }
    }

    /// The derivative of ρ as Q moves along `direction`.
    #[inline(always)]
    fn slope(&self, direction: &PairMatrix) -> Lanes {
        let of_diagonal = direction.first * self.q.second + direction.second * self.q.first;
        direction.cross * self.inverse_root
            - Lanes::splat(0.5) * self.rho * of_diagonal * self.inverse_product
    }
}

/// The composite likelihood of one mode.
pub struct CompositeLikelihood {
    /// Block after block, period after period. Spare lanes hold zeros.
    shocks: Vec<PairShocks>,
    /// C of each block.
    intercepts: Vec<PairMatrix>,
    pairs: usize,
}

impl CompositeLikelihood {
    /// Lays out the shocks, and the intercept of `mode`.
    pub fn new(shocks: &Panel, mode: &Recursion) -> Self {
        let pairs: Vec<Pair> = (1..shocks.width()).map(|second| Pair { first: second - 1, second }).collect();
        let mut laid_out = Vec::with_capacity(shocks.height() * pairs.len().div_ceil(LANES));
        for period in 0..shocks.height() {
            let row = shocks.row(period);
            for block in pairs.chunks(LANES) {
                laid_out.push(PairShocks {
                    first: in_lanes(block, 0.0, |pair| row[pair.first]),
                    second: in_lanes(block, 0.0, |pair| row[pair.second]),
                });
            }
        }
        let intercepts =
            pairs.chunks(LANES).map(|block| PairMatrix::gather(&mode.intercept, block)).collect();
        Self { shocks: laid_out, intercepts, pairs: pairs.len() }
    }

    #[inline(always)]
    fn run(&self, dynamics: Dynamics) -> LikelihoodSums {
        let mut sums = LikelihoodSums::new(2);
        let mut memories = vec![Memory::default(); self.intercepts.len()];
        for period in self.shocks.chunks_exact(self.intercepts.len()) {
            self.add_period(&mut sums, period, &mut memories, dynamics);
        }
        sums
    }

    /// Adds one period's terms to `sums`, and takes its shocks into the `memories`.
    #[inline(always)]
    fn add_period(
        &self,
        sums: &mut LikelihoodSums,
        period: &[PairShocks],
        memories: &mut [Memory],
        dynamics: Dynamics,
    ) {
        let alpha = Lanes::splat(dynamics.alpha);
        let beta = Lanes::splat(dynamics.beta);
        let two = Lanes::splat(2.0);
        let mut deviance = Lanes::ZERO;
        let mut determinants = Lanes::ONE;
        let mut by_news = Lanes::ZERO;
        let mut by_lagged = Lanes::ZERO;
        for (block, memory) in memories.iter_mut().enumerate() {
            let intercept = &self.intercepts[block];
            let PairShocks { first: x, second: y } = period[block];
            let correlation = PairCorrelation::new(memory.news.times_plus(alpha, intercept));
            let rho = correlation.rho;
            let determinant = Lanes::ONE - rho * rho;
            let inverse_determinant = Lanes::ONE / determinant;
            let quadratic = (x * x + y * y - two * rho * x * y) * inverse_determinant;

            deviance += quadratic;
            determinants = determinants * determinant;
            if (block + 1).is_multiple_of(BLOCKS_PER_LOGARITHM) || block + 1 == period.len() {
                deviance += determinants.ln();
                determinants = Lanes::ONE;
            }
            let by_rho = two * (rho * quadratic - rho - x * y) * inverse_determinant;
            by_news += by_rho * correlation.slope(&memory.news);
            by_lagged += by_rho * correlation.slope(&memory.lagged);
            memory.remember(beta, &PairMatrix::surprise(period[block], intercept));
        }
        sums.add_period(deviance.sum(), &[by_news.sum(), dynamics.alpha * by_lagged.sum()]);
    }
}

impl CorrelationLikelihood for CompositeLikelihood {
    fn series(&self) -> usize {
        2 * self.pairs
    }

    /// A period gives one observation of a matrix of two rows.
    fn evidence(&self, _: usize) -> f64 {
        0.5
    }

    fn sums(&mut self, dynamics: &[Dynamics]) -> LikelihoodSums {
        vectorized(
            #[inline(always)]
            || self.run(dynamics[0]),
        )
    }
}
