//! The inner loop of the full likelihood: eight stretches of the history, one to a vector lane.

use std::array::from_fn;

use super::axis::{Axis, row_start};
use super::likelihood::{LikelihoodSums, Parameters, TailLanes};
use super::memory::Memory;
use crate::market::Panel;
use crate::models::student::StudentT;
use crate::numeric::lane_inverse;
use crate::numeric::lane_products::{TILE_ROWS, times_vector};
use crate::numeric::lanes::{LANES, Lanes, dot, one_at_a_time, vectorized};

/// One mode's working state.
pub struct Track {
    pub memory: Memory,
    /// If there is asymmetry.
    pub memory_of_falls: Option<Memory>,
    /// The diagonal of this step's Q.
    diagonal: Vec<Lanes>,
    /// This step's Q⁻¹, in full.
    inverse: Vec<Lanes>,
    /// This step's u = e ×ₖ Qₖ⁻¹ over this mode alone, unfolded.
    solved_once: Vec<Lanes>,
}

/// One step's tensors over the cells.
struct Tensors {
    /// e: the shocks, scaled by the roots of each mode's diagonal of Q.
    scaled: Vec<Lanes>,
    /// z = e ×ₖ Qₖ⁻¹ over all the modes. Under Student's t it is then scaled by the period's weight.
    solved: Vec<Lanes>,
    /// Room for z, unfolded along the mode in hand.
    solved_rows: Vec<Lanes>,
}

/// The derivatives of a step's deviance as a mode's Q moves along S, and along D.
struct Slopes {
    along_news: Lanes,
    along_news_slope: Lanes,
}

impl Track {
    /// Lays out what a mode remembers of the `shocks`, and of their `falls` if it has asymmetry.
    #[inline(always)]
    fn new(axis: &Axis, shocks: &[Lanes], falls: &[Lanes]) -> Self {
        let mut memory_of_falls = None;
        if let Some(mean_falls) = &axis.mean_falls {
            memory_of_falls = Some(Memory::new(axis, mean_falls, falls));
        }
        Self {
            memory: Memory::new(axis, &axis.intercept, shocks),
            memory_of_falls,
            diagonal: zeros(axis.size),
            inverse: zeros(axis.size * axis.size),
            solved_once: zeros(axis.cells.len()),
        }
    }

    /// Forms Q and inverts it. Scales `shocks` by the roots of its diagonal, and returns ln|R|.
    #[inline(always)]
    fn factorise(
        &mut self,
        axis: &Axis,
        alpha: f64,
        gamma: f64,
        shocks: &mut [Lanes],
        scratch: &mut [Lanes],
    ) -> Lanes {
        for (i, row) in self.inverse.chunks_exact_mut(axis.size).enumerate() {
            let terms = axis.intercept[row_start(i)..].iter().zip(&self.memory.news[row_start(i)..]);
            for (entry, (&level, &news)) in row[..=i].iter_mut().zip(terms) {
                one_at_a_time();
                *entry = Lanes::splat(alpha).times_plus(news, Lanes::splat(level));
            }
            if let Some(of_falls) = &self.memory_of_falls {
                for (entry, &news) in row[..=i].iter_mut().zip(&of_falls.news[row_start(i)..]) {
                    one_at_a_time();
                    *entry = Lanes::splat(gamma).times_plus(news, *entry);
                }
            }
            self.diagonal[i] = row[i];
            let root = row[i].sqrt();
            for &cell in &axis.cells[i * axis.fibres..][..axis.fibres] {
                one_at_a_time();
                shocks[cell] = shocks[cell] * root;
            }
        }
        lane_inverse::invert(axis.size, &mut self.inverse, &mut scratch[..axis.size * axis.size])
    }

    /// For m fibres and the diagonal q, the deviance's gradient in Q is m Q⁻¹ − u z′ + diag((e∘z − m)/q).
    /// This sums its products with S and with D over the lower triangle, and doubles them.
    #[inline(always)]
    fn slopes(
        &self,
        axis: &Axis,
        memory: &Memory,
        scaled: &[Lanes],
        solved_rows: &[Lanes],
        products: &mut [Lanes],
    ) -> Slopes {
        let fibres = Lanes::splat(axis.fibres as f64);
        let mut along_news = Lanes::ZERO;
        let mut along_news_slope = Lanes::ZERO;
        for (i, left) in self.solved_once.chunks_exact(axis.fibres).enumerate() {
            let inverse = &self.inverse[i * axis.size..][..=i];
            let news = &memory.news[row_start(i)..];
            let news_slope = &memory.news_slope[row_start(i)..];
            // The row of u z′ below the diagonal, which may run on to the end of a tile.
            let count = i.next_multiple_of(TILE_ROWS).min(axis.size);
            times_vector(&solved_rows[..count * axis.fibres], left, products);
            let below_diagonal = inverse[..i].iter().zip(&*products);
            for ((&inverse, &product), (&news, &news_slope)) in
                below_diagonal.zip(news.iter().zip(news_slope))
            {
                one_at_a_time();
                let gradient = fibres * inverse - product;
                along_news += gradient * news;
                along_news_slope += gradient * news_slope;
            }
            let solved = &solved_rows[i * axis.fibres..][..axis.fibres];
            let mut quadratic = Lanes::ZERO;
            for (&cell, &solved) in axis.cells[i * axis.fibres..].iter().zip(solved) {
                one_at_a_time();
                quadratic = scaled[cell].times_plus(solved, quadratic);
            }
            let of_scaling = (quadratic - fibres) / self.diagonal[i];
            let half_gradient = Lanes::splat(0.5) * (fibres * inverse[i] - dot(left, solved) + of_scaling);
            along_news += half_gradient * news[i];
            along_news_slope += half_gradient * news_slope[i];
        }
        let two = Lanes::splat(2.0);
        Slopes { along_news: two * along_news, along_news_slope: two * along_news_slope }
    }
}

/// Eight consecutive stretches of the history.
pub struct Batch {
    /// Step after step; zero past the end of the history.
    shocks: Vec<Lanes>,
    /// Their negative parts; empty without asymmetry.
    falls: Vec<Lanes>,
    /// For each step: one within the history, zero past its end.
    live: Vec<Lanes>,
    /// One for each mode.
    pub tracks: Vec<Track>,
    tensors: Tensors,
    /// Room for the largest mode's matrix, or for a tensor.
    scratch: Vec<Lanes>,
}

fn zeros(count: usize) -> Vec<Lanes> {
    vec![Lanes::ZERO; count]
}

impl Batch {
    /// The stretches of `steps` periods each, from the period `first` on.
    pub fn new(history: &Panel, axes: &[Axis], first: usize, steps: usize) -> Self {
        let cells = history.width();
        let mut shocks = Vec::with_capacity(steps * cells);
        let mut live = Vec::with_capacity(steps);
        for step in 0..steps {
            let periods: [usize; LANES] = from_fn(|lane| first + lane * steps + step);
            let rows = periods.map(|period| (period < history.height()).then(|| history.row(period)));
            live.push(Lanes(rows.map(|row| f64::from(row.is_some()))));
            for cell in 0..cells {
                shocks.push(Lanes(rows.map(|row| row.map_or(0.0, |row| row[cell]))));
            }
        }
        let mut falls = Vec::new();
        if axes.iter().any(|axis| axis.mean_falls.is_some()) {
            falls = shocks.iter().map(|shock| shock.negative_part()).collect();
        }
        let mut tracks = Vec::new();
        for axis in axes {
            tracks.push(vectorized(
                #[inline(always)]
                || Track::new(axis, &shocks, &falls),
            ));
        }
        let tensors = Tensors { scaled: zeros(cells), solved: zeros(cells), solved_rows: zeros(cells) };
        let largest = axes.iter().map(|axis| axis.size).max().unwrap_or(0);
        Self { shocks, falls, live, tracks, tensors, scratch: zeros(cells.max(largest * largest)) }
    }

    /// Runs the recursions alone through each stretch, from a start of zero.
    #[inline(always)]
    pub fn run_from_zero(&mut self, axes: &[Axis], parameters: &Parameters) {
        for track in &mut self.tracks {
            track.memory.clear();
            if let Some(of_falls) = &mut track.memory_of_falls {
                of_falls.clear();
            }
        }
        for step in 0..self.live.len() {
            self.advance(axes, parameters, step);
        }
    }

    /// The likelihood's sums over the stretches, from the starts that the memories hold.
    #[inline(always)]
    pub fn run(&mut self, axes: &[Axis], parameters: &Parameters) -> LikelihoodSums {
        let count = parameters.count();
        let student = parameters.degrees.map(|degrees| StudentT::new(degrees, self.tensors.scaled.len()));
        let mut sums = LikelihoodSums::new(count);
        let mut scores = zeros(count);
        let mut scores_of_lane = vec![0.0; count];
        for step in 0..self.live.len() {
            let mut deviance = self.factorise(axes, parameters, step);
            let quadratic = self.solve(axes);
            if let Some(student) = &student {
                let tail = TailLanes::new(student, quadratic);
                deviance += tail.deviance;
                scores[count - 1] = tail.by_degrees;
                for entry in &mut self.tensors.solved {
                    one_at_a_time();
                    *entry = *entry * tail.weight;
                }
            } else {
                deviance += quadratic;
            }
            self.write_scores(axes, parameters, &mut scores);
            for lane in 0..LANES {
                if self.live[step].0[lane] > 0.0 {
                    for (entry, score) in scores_of_lane.iter_mut().zip(&scores) {
                        *entry = score.0[lane];
                    }
                    sums.add_period(deviance.0[lane], &scores_of_lane);
                }
            }
            self.advance(axes, parameters, step);
        }
        sums
    }

    #[inline(always)]
    fn advance(&mut self, axes: &[Axis], parameters: &Parameters, step: usize) {
        for ((axis, track), dynamics) in axes.iter().zip(&mut self.tracks).zip(&parameters.dynamics) {
            track.memory.advance(axis, dynamics.beta, &self.shocks, step);
            if let Some(of_falls) = &mut track.memory_of_falls {
                of_falls.advance(axis, dynamics.beta, &self.falls, step);
            }
        }
    }

    /// Inverts each mode's Q and forms e. Returns ln|R| of all the cells.
    #[inline(always)]
    fn factorise(&mut self, axes: &[Axis], parameters: &Parameters, step: usize) -> Lanes {
        let scaled = &mut self.tensors.scaled;
        let cells = scaled.len();
        scaled.copy_from_slice(&self.shocks[step * cells..][..cells]);
        let mut log_determinant = Lanes::ZERO;
        for (mode, (axis, track)) in axes.iter().zip(&mut self.tracks).enumerate() {
            let alpha = parameters.dynamics[mode].alpha;
            let gamma = parameters.gammas.get(mode).copied().unwrap_or(0.0);
            let of_mode = track.factorise(axis, alpha, gamma, scaled, &mut self.scratch);
            log_determinant += Lanes::splat(axis.fibres as f64) * of_mode;
        }
        log_determinant
    }

    /// Forms each mode's u, and z. Returns the quadratic form e′z.
    #[inline(always)]
    fn solve(&mut self, axes: &[Axis]) -> Lanes {
        let Tensors { scaled, solved, solved_rows } = &mut self.tensors;
        for (axis, track) in axes.iter().zip(&mut self.tracks) {
            axis.multiply(&track.inverse, scaled, &mut track.solved_once, &mut self.scratch);
        }
        // z starts from the u of the largest mode, whose product costs most.
        let largest = (0..axes.len()).max_by_key(|&mode| axes[mode].size).unwrap_or(0);
        axes[largest].fold(&self.tracks[largest].solved_once, solved);
        for (mode, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            if mode != largest {
                axis.multiply(&track.inverse, solved, solved_rows, &mut self.scratch);
                axis.fold(solved_rows, solved);
            }
        }
        dot(scaled, solved)
    }

    /// Writes the step's derivatives by each α, β and γ. It follows [`Self::solve`].
    #[inline(always)]
    fn write_scores(&mut self, axes: &[Axis], parameters: &Parameters, scores: &mut [Lanes]) {
        let Tensors { scaled, solved, solved_rows } = &mut self.tensors;
        for (mode, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            let solved_rows = axis.unfolded(solved, solved_rows);
            let slopes = track.slopes(axis, &track.memory, scaled, solved_rows, &mut self.scratch);
            scores[2 * mode] = slopes.along_news;
            scores[2 * mode + 1] = Lanes::splat(parameters.dynamics[mode].alpha) * slopes.along_news_slope;
            if let Some(of_falls) = &track.memory_of_falls {
                let slopes = track.slopes(axis, of_falls, scaled, solved_rows, &mut self.scratch);
                scores[parameters.gamma_place(mode)] = slopes.along_news;
                scores[2 * mode + 1] += Lanes::splat(parameters.gammas[mode]) * slopes.along_news_slope;
            }
        }
    }
}
