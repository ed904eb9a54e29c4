//! The composite likelihood of Pakel, Shephard, Sheppard and Engle: a sum over pairs of series.
//!
//! The pairs run side by side, one to a vector lane, by the recursions that `kronecker` describes.

use super::likelihood::{CorrelationLikelihood, LikelihoodSums, Parameters, TailLanes};
use super::mode::Recursion;
use super::pairs::{PairCorrelation, PairMatrix, PairMemory, PairShocks, chain_of_pairs};
use crate::market::Panel;
use crate::models::student::StudentT;
use crate::numeric::lanes::{LANES, Lanes, vectorized};

/// One logarithm a lane serves this many blocks of pairs, whose determinants cannot underflow together.
const BLOCKS_PER_LOGARITHM: usize = 16;

/// The composite likelihood of one mode.
pub struct CompositeLikelihood {
    /// Block after block, period after period.
    shocks: Vec<PairShocks>,
    /// C of each block.
    intercepts: Vec<PairMatrix>,
    /// N̄ of each block; empty without asymmetry.
    mean_falls: Vec<PairMatrix>,
    pairs: usize,
}

/// A pass over the history: its parameters in every lane, and each block's state.
struct Pass {
    alpha: Lanes,
    beta: Lanes,
    gamma: Lanes,
    student: Option<StudentT>,
    memories: Vec<PairMemory>,
    /// Empty without asymmetry.
    memories_of_falls: Vec<PairMemory>,
}

/// One period's deviance and scores, summed over the blocks so far.
#[derive(Default)]
struct PeriodSums {
    deviance: Lanes,
    by_alpha: Lanes,
    by_beta: Lanes,
    by_gamma: Lanes,
    by_degrees: Lanes,
}

impl CompositeLikelihood {
    /// Chooses the pairs, and lays out their shocks and their parts of the matrices of `mode`.
    pub fn new(shocks: &Panel, mode: &Recursion) -> Self {
        let pairs = chain_of_pairs(&mode.intercept);
        let mut laid_out = Vec::with_capacity(shocks.height() * pairs.len().div_ceil(LANES));
        for period in 0..shocks.height() {
            laid_out.extend(pairs.chunks(LANES).map(|block| PairShocks::gather(shocks.row(period), block)));
        }
        let intercepts =
            pairs.chunks(LANES).map(|block| PairMatrix::gather(&mode.intercept, block)).collect();
        let mut mean_falls = Vec::new();
        if let Some(asymmetry) = &mode.asymmetry {
            mean_falls =
                pairs.chunks(LANES).map(|block| PairMatrix::gather(&asymmetry.mean_falls, block)).collect();
        }
        Self { shocks: laid_out, intercepts, mean_falls, pairs: pairs.len() }
    }

    /// A `PLAIN` model has neither asymmetry nor Student's t, whose steps are then left out at compile time.
    #[inline(always)]
    fn run<const PLAIN: bool>(&self, parameters: &Parameters) -> LikelihoodSums {
        let blocks = self.intercepts.len();
        let mut pass = Pass {
            alpha: Lanes::splat(parameters.dynamics[0].alpha),
            beta: Lanes::splat(parameters.dynamics[0].beta),
            gamma: Lanes::splat(parameters.gammas.first().copied().unwrap_or(0.0)),
            student: parameters.degrees.map(|degrees| StudentT::new(degrees, 2)),
            memories: vec![PairMemory::default(); blocks],
            memories_of_falls: vec![PairMemory::default(); self.mean_falls.len()],
        };
        let spare_lanes = (blocks * LANES - self.pairs) as f64;
        let mut sums = LikelihoodSums::new(parameters.count());
        let mut scores = Vec::new();
        for shocks in self.shocks.chunks_exact(blocks) {
            let period = self.advance::<PLAIN>(&mut pass, shocks);
            let mut deviance = period.deviance.sum();
            scores.clear();
            scores.extend([period.by_alpha.sum(), period.by_beta.sum()]);
            if !self.mean_falls.is_empty() {
                scores.push(period.by_gamma.sum());
            }
            if let Some(student) = &pass.student {
                // Under Student's t even the zeros in a spare lane have a deviance.
                let of_zeros = student.terms(0.0);
                deviance -= spare_lanes * of_zeros.deviance;
                scores.push(period.by_degrees.sum() - spare_lanes * of_zeros.by_degrees);
            }
            sums.add_period(deviance, &scores);
        }
        sums
    }

    /// Sums one period's terms over the blocks, and takes its shocks into the memories.
    #[inline(always)]
    fn advance<const PLAIN: bool>(&self, pass: &mut Pass, shocks: &[PairShocks]) -> PeriodSums {
        let two = Lanes::splat(2.0);
        let mut sums = PeriodSums::default();
        let mut determinants = Lanes::ONE;
        let Pass { alpha, beta, gamma, .. } = *pass;
        let blocks = shocks.iter().zip(&self.intercepts).zip(&mut pass.memories);
        for (block, ((&own, intercept), memory)) in blocks.enumerate() {
            let of_falls = if PLAIN { None } else { pass.memories_of_falls.get_mut(block) };
            let mut q = memory.news.times_plus(alpha, intercept);
            if let Some(of_falls) = &of_falls {
                q = of_falls.news.times_plus(gamma, &q);
            }
            let correlation = PairCorrelation::new(q);
            let rho = correlation.rho;
            let determinant = Lanes::ONE - rho * rho;
            determinants = determinants * determinant;
            if (block + 1).is_multiple_of(BLOCKS_PER_LOGARITHM) || block + 1 == shocks.len() {
                sums.deviance += determinants.ln();
                determinants = Lanes::ONE;
            }

            let PairShocks { first: x, second: y } = own;
            let inverse_determinant = Lanes::ONE / determinant;
            let quadratic = (x * x + y * y - two * rho * x * y) * inverse_determinant;
            let mut pull = rho * quadratic - x * y;
            if !PLAIN && let Some(student) = &pass.student {
                let tail = TailLanes::new(student, quadratic);
                sums.deviance += tail.deviance;
                sums.by_degrees += tail.by_degrees;
                pull = pull * tail.weight;
            } else {
                sums.deviance += quadratic;
            }

            let by_rho = two * (pull - rho) * inverse_determinant;
            sums.by_alpha += by_rho * correlation.slope(&memory.news);
            sums.by_beta += alpha * by_rho * correlation.slope(&memory.news_slope);
            memory.remember(beta, &PairMatrix::surprise(own, intercept));
            if let Some(of_falls) = of_falls {
                sums.by_gamma += by_rho * correlation.slope(&of_falls.news);
                sums.by_beta += gamma * by_rho * correlation.slope(&of_falls.news_slope);
                of_falls.remember(beta, &PairMatrix::surprise(own.falls(), &self.mean_falls[block]));
            }
        }
        sums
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

    fn sums(&mut self, parameters: &Parameters) -> LikelihoodSums {
        let plain = parameters.gammas.is_empty() && parameters.degrees.is_none();
        vectorized(
            #[inline(always)]
            || if plain { self.run::<true>(parameters) } else { self.run::<false>(parameters) },
        )
    }
}
