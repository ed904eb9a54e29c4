//! The two recursions of the full likelihood along one mode: Sₜ₊₁ = β Sₜ + Pₜ − C, and Dₜ₊₁ = β Dₜ + Sₜ.
//!
//! S and D are held as their lower triangles, row after row.

use pulp::Simd;

use super::axis::Axis;
use crate::numeric::register::Register;

/// S and D of one mode, in each lane's stretch of the history. The falls have a memory of their own, with
/// N − N̄ in place of P − C.
pub struct Memory<S: Simd> {
    /// S, the faded sum of the surprises.
    pub news: Vec<Register<S>>,
    /// D, the derivative of S by β.
    pub news_slope: Vec<Register<S>>,
    /// C.
    level: Vec<f64>,
    /// P − C of every step. Empty where a mode has one fibre, since working them out is then quicker than
    /// fetching them.
    surprises: Vec<Register<S>>,
}

/// One step of both recursions, for one entry.
#[inline(always)]
fn remember<S: Simd>(
    beta: Register<S>,
    news: &mut Register<S>,
    news_slope: &mut Register<S>,
    surprise: Register<S>,
) {
    *news_slope = beta.times_plus(*news_slope, *news);
    *news = beta.times_plus(*news, surprise);
}

impl<S: Simd> Memory<S> {
    /// An empty memory that is ready for these `shocks`, which lie step after step.
    #[inline(always)]
    pub fn new(simd: S, axis: &Axis, level: &[f64], shocks: &[Register<S>]) -> Self {
        let cells = axis.cells.len();
        let triangle = level.len();
        let mut surprises = Vec::new();
        if axis.fibres > 1 {
            surprises = Register::zeros(simd, shocks.len() / cells * triangle);
            let mut room = Register::zeros(simd, cells);
            for (surprises, shocks) in surprises.chunks_exact_mut(triangle).zip(shocks.chunks_exact(cells)) {
                axis.write_surprises(simd, axis.unfolded(shocks, &mut room), level, surprises);
            }
        }
        Self {
            news: Register::zeros(simd, triangle),
            news_slope: Register::zeros(simd, triangle),
            level: level.to_vec(),
            surprises,
        }
    }

    /// Sets S and D to zero.
    #[inline(always)]
    pub fn clear(&mut self, simd: S) {
        self.news.fill(Register::splat(simd, 0.0));
        self.news_slope.fill(Register::splat(simd, 0.0));
    }

    /// Takes in one step of the `shocks` that it was made for.
    #[inline(always)]
    pub fn advance(&mut self, simd: S, axis: &Axis, beta: f64, shocks: &[Register<S>], step: usize) {
        let beta = Register::splat(simd, beta);
        let triangle = self.news.len();
        let states = self.news.iter_mut().zip(&mut self.news_slope);
        if axis.fibres > 1 {
            for (&surprise, (news, news_slope)) in self.surprises[step * triangle..].iter().zip(states) {
                remember(beta, news, news_slope, surprise);
            }
            return;
        }
        let shocks = &shocks[step * axis.size..][..axis.size];
        let mut entries = states.zip(&self.level);
        for (i, &left) in shocks.iter().enumerate() {
            for (&right, ((news, news_slope), &level)) in shocks[..=i].iter().zip(&mut entries) {
                remember(beta, news, news_slope, left.times_plus(right, Register::splat(simd, -level)));
            }
        }
    }

    /// Given consecutive stretches of `steps` that each ran from zero, replaces their ends by their true starts.
    pub fn chain(memories: &mut [&mut Self], beta: f64, steps: usize) {
        let fade = beta.powi(steps as i32);
        let fade_slope = steps as f64 * beta.powi(steps as i32 - 1);
        for entry in 0..memories[0].news.len() {
            let mut news = 0.0;
            let mut news_slope = 0.0;
            for memory in memories.iter_mut() {
                for (own_news, own_news_slope) in
                    memory.news[entry].lanes_mut().iter_mut().zip(memory.news_slope[entry].lanes_mut())
                {
                    let added_news = std::mem::replace(own_news, news);
                    let added_news_slope = std::mem::replace(own_news_slope, news_slope);
                    news_slope = fade * news_slope + fade_slope * news + added_news_slope;
                    news = fade * news + added_news;
                }
            }
        }
    }
}
