//! The two recursions of the full likelihood along one mode: Sₜ₊₁ = β Sₜ + Pₜ − C, and Dₜ₊₁ = β Dₜ + Sₜ.
//!
//! S and D are held as their lower triangles, row after row.

use super::axis::Axis;
use crate::numeric::lanes::{Lanes, one_at_a_time};

/// S and D of one mode, in each lane's stretch of the history. The falls have a memory of their own, with
/// N − N̄ in place of P − C.
pub struct Memory {
    /// S, the faded sum of the surprises.
    pub news: Vec<Lanes>,
    /// D, the derivative of S by β.
    pub lagged: Vec<Lanes>,
    /// C.
    level: Vec<f64>,
    /// P − C of every step. Empty where a mode has one fibre, since working them out is then quicker than
    /// fetching them.
    surprises: Vec<Lanes>,
}

/// One step of both recursions, for one entry.
#[inline(always)]
fn remember(beta: Lanes, news: &mut Lanes, lagged: &mut Lanes, surprise: Lanes) {
    one_at_a_time();
    *lagged = beta.times_plus(*lagged, *news);
    *news = beta.times_plus(*news, surprise);
}

impl Memory {
    /// An empty memory that is ready for these `shocks`, which lie step after step.
    #[inline(always)]
    pub fn new(axis: &Axis, level: &[f64], shocks: &[Lanes]) -> Self {
        let cells = axis.cells.len();
        let triangle = level.len();
        let mut surprises = Vec::new();
        if axis.fibres > 1 {
            surprises = vec![Lanes::ZERO; shocks.len() / cells * triangle];
            let mut unfolded = vec![Lanes::ZERO; cells];
            for (surprises, shocks) in surprises.chunks_exact_mut(triangle).zip(shocks.chunks_exact(cells)) {
                axis.unfold(shocks, &mut unfolded);
                axis.write_surprises(&unfolded, level, surprises);
            }
        }
        Self {
            news: vec![Lanes::ZERO; triangle],
            lagged: vec![Lanes::ZERO; triangle],
            level: level.to_vec(),
            surprises,
        }
    }

    /// Sets S and D to zero.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.news.fill(Lanes::ZERO);
        self.lagged.fill(Lanes::ZERO);
    }

    /// Takes in one step of the `shocks` that it was made for.
    #[inline(always)]
    pub fn advance(&mut self, axis: &Axis, beta: f64, shocks: &[Lanes], step: usize) {
        let beta = Lanes::splat(beta);
        let triangle = self.news.len();
        let states = self.news.iter_mut().zip(&mut self.lagged);
        if axis.fibres > 1 {
            for (&surprise, (news, lagged)) in self.surprises[step * triangle..].iter().zip(states) {
                remember(beta, news, lagged, surprise);
            }
            return;
        }
        let shocks = &shocks[step * axis.size..][..axis.size];
        let mut entries = states.zip(&self.level);
        for (i, &left) in shocks.iter().enumerate() {
            for (&right, ((news, lagged), &level)) in shocks[..=i].iter().zip(&mut entries) {
                remember(beta, news, lagged, left.times_plus(right, Lanes::splat(-level)));
            }
        }
    }

    /// Given consecutive stretches of `steps` that each ran from zero, replaces their ends by their true starts.
    pub fn chain(memories: &mut [&mut Self], beta: f64, steps: usize) {
        let fade = beta.powi(steps as i32);
        let fade_slope = steps as f64 * beta.powi(steps as i32 - 1);
        for entry in 0..memories[0].news.len() {
            let mut news = 0.0;
            let mut lagged = 0.0;
            for memory in memories.iter_mut() {
                for (own_news, own_lagged) in memory.news[entry].0.iter_mut().zip(&mut memory.lagged[entry].0)
                {
                    let added_news = std::mem::replace(own_news, news);
                    let added_lagged = std::mem::replace(own_lagged, lagged);
                    lagged = fade * lagged + fade_slope * news + added_lagged;
                    news = fade * news + added_news;
                }
            }
        }
    }
}
