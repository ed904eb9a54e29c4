//! The composite likelihood of Pakel, Shephard, Sheppard and Engle: the sum over neighbouring pairs.

use std::array::from_fn;

use super::estimate::{Deviance, Tally};
use super::mode::Dynamics;
use crate::market::Panel;
use crate::numeric::Matrix;
use crate::numeric::lanes::{LANES, Lanes, vectorized};

pub struct Composite {
    /// Both members' shocks, eight pairs at a time, period after period. Spare lanes hold zeros.
    shocks: Vec<[Lanes; 2]>,
    /// The entries 11, 22 and 12 of each pair's C.
    intercepts: Vec<[Lanes; 3]>,
    pairs: usize,
}

impl Composite {
    pub fn new(shocks: &Panel, intercept: &Matrix) -> Self {
        let pairs = shocks.width() - 1;
        let blocks = pairs.div_ceil(LANES);
        let lanes = |block: usize, spare: f64, entry: &dyn Fn(usize) -> f64| {
            Lanes(from_fn(|lane| {
                Some(block * LANES + lane).filter(|&pair| pair < pairs).map_or(spare, entry)
            }))
        };
        let both = |k: usize| {
            [0, 1].map(|member| lanes(k % blocks, 0.0, &|pair| shocks.row(k / blocks)[pair + member]))
        };
        let entries = |block: usize| {
            [(0, 0, 1.0), (1, 1, 1.0), (1, 0, 0.0)]
                .map(|(i, j, spare)| lanes(block, spare, &|pair| intercept[(pair + i, pair + j)]))
        };
        Self {
            shocks: (0..shocks.height() * blocks).map(both).collect(),
            intercepts: (0..blocks).map(entries).collect(),
            pairs,
        }
    }

    #[inline(always)]
    fn run(&self, dynamics: Dynamics) -> Tally {
        let [alpha, beta, half, two] = [dynamics.alpha, dynamics.beta, 0.5, 2.0].map(Lanes::splat);
        let mut tally = Tally::new(1);
        let mut states = vec![[[Lanes::ZERO; 3]; 2]; self.intercepts.len()];
        for period in self.shocks.chunks_exact(self.intercepts.len()) {
            let (mut deviance, mut scores, mut running) = (Lanes::ZERO, [Lanes::ZERO; 2], Lanes::ONE);
            for (block, ((&[x, y], intercept), state)) in
                period.iter().zip(&self.intercepts).zip(&mut states).enumerate()
            {
                let [news, lagged] = state;
                let q = [
                    intercept[0] + alpha * news[0],
                    intercept[1] + alpha * news[1],
                    intercept[2] + alpha * news[2],
                ];
                let inverse_square = Lanes::ONE / (q[0] * q[1]);
                let inverse_root = inverse_square.sqrt();
                let rho = q[2] * inverse_root;
                let room = Lanes::ONE - rho * rho;
                let inverse_room = Lanes::ONE / room;
                let quadratic = (x * x + y * y - two * rho * x * y) * inverse_room;
                deviance += quadratic;
                running = running * room;
                if block % 16 == 15 || block + 1 == period.len() {
                    // Eight lanes of sixteen blocks could underflow together, so each takes its own logarithm.
                    deviance += running.ln();
                    running = Lanes::ONE;
                }
                let by_rho = two * (rho * quadratic - rho - x * y) * inverse_room;
                for (score, slope) in scores.iter_mut().zip([&*news, &*lagged]) {
                    *score += by_rho
                        * (slope[2] * inverse_root
                            - half * rho * (slope[0] * q[1] + slope[1] * q[0]) * inverse_square);
                }
                for (k, product) in [x * x, y * y, x * y].into_iter().enumerate() {
                    (news[k], lagged[k]) =
                        (beta * news[k] + product - intercept[k], beta * lagged[k] + news[k]);
                }
            }
            tally.add_period(deviance.sum(), &[scores[0].sum(), dynamics.alpha * scores[1].sum()]);
        }
        tally
    }
}

impl Deviance for Composite {
    fn series(&self) -> usize {
        2 * self.pairs
    }

    fn evidence(&self, _: usize) -> f64 {
        0.5
    }

    fn tally(&mut self, dynamics: &[Dynamics]) -> Tally {
        vectorized(
            #[inline(always)]
            || self.run(dynamics[0]),
        )
    }
}
