//! The inner loop of the full likelihood: several stretches of the history, one to a vector lane.

use pulp::Simd;

use super::axis::{Axis, row_start};
use super::likelihood::{LikelihoodSums, Parameters};
use super::memory::Memory;
use crate::market::Panel;
use crate::models::student::StudentT;
use crate::numeric::lane_inverse;
use crate::numeric::lane_products::{TILE_ROWS, dot, times_vector};
use crate::numeric::register::{Register, with_instructions};

/// One mode's working state.
pub struct Track<S: Simd> {
    pub memory: Memory<S>,
    /// If there is asymmetry.
    pub memory_of_falls: Option<Memory<S>>,
    /// The diagonal of this step's Q.
    diagonal: Vec<Register<S>>,
    /// This step's Q⁻¹, in full.
    inverse: Vec<Register<S>>,
    /// This step's u = e ×ₖ Qₖ⁻¹ over this mode alone, unfolded.
    solved_once: Vec<Register<S>>,
}

/// One step's tensors over the cells.
struct Tensors<S: Simd> {
    /// e: the shocks, scaled by the roots of each mode's diagonal of Q.
    scaled: Vec<Register<S>>,
    /// z = e ×ₖ Qₖ⁻¹ over all the modes. Under Student's t it is then scaled by the period's weight.
    solved: Vec<Register<S>>,
    /// Room for z, unfolded along the mode in hand.
    solved_rows: Vec<Register<S>>,
}

/// The derivatives of a step's deviance as a mode's Q moves along S, and along D.
struct Slopes<S: Simd> {
    along_news: Register<S>,
    along_news_slope: Register<S>,
}

impl<S: Simd> Track<S> {
    /// Lays out what a mode remembers of the `shocks`, and of their `falls` if it has asymmetry.
    #[inline(always)]
    fn new(simd: S, axis: &Axis, shocks: &[Register<S>], falls: &[Register<S>]) -> Self {
        let mut memory_of_falls = None;
        if let Some(mean_falls) = &axis.mean_falls {
            memory_of_falls = Some(Memory::new(simd, axis, mean_falls, falls));
        }
        Self {
            memory: Memory::new(simd, axis, &axis.intercept, shocks),
            memory_of_falls,
            diagonal: Register::zeros(simd, axis.size),
            inverse: Register::zeros(simd, axis.size * axis.size),
            solved_once: Register::zeros(simd, axis.cells.len()),
        }
    }

    /// Forms Q and inverts it. Scales `shocks` by the roots of its diagonal, and returns ln|R|.
    #[inline(always)]
    fn factorise(
        &mut self,
        simd: S,
        axis: &Axis,
        alpha: f64,
        gamma: f64,
        shocks: &mut [Register<S>],
        scratch: &mut [Register<S>],
    ) -> Register<S> {
        for (i, row) in self.inverse.chunks_exact_mut(axis.size).enumerate() {
            let terms = axis.intercept[row_start(i)..].iter().zip(&self.memory.news[row_start(i)..]);
            for (entry, (&level, &news)) in row[..=i].iter_mut().zip(terms) {
                *entry = Register::splat(simd, alpha).times_plus(news, Register::splat(simd, level));
            }
            if let Some(of_falls) = &self.memory_of_falls {
                for (entry, &news) in row[..=i].iter_mut().zip(&of_falls.news[row_start(i)..]) {
                    *entry = Register::splat(simd, gamma).times_plus(news, *entry);
                }
            }
            self.diagonal[i] = row[i];
            let root = row[i].sqrt();
            for &cell in &axis.cells[i * axis.fibres..][..axis.fibres] {
                shocks[cell] = shocks[cell] * root;
            }
        }
        lane_inverse::invert(simd, axis.size, &mut self.inverse, &mut scratch[..axis.size * axis.size])
    }

    /// For m fibres and the diagonal q, the deviance's gradient in Q is m Q⁻¹ − u z′ + diag((e∘z − m)/q).
    /// This sums its products with S and with D over the lower triangle, and doubles them.
    #[inline(always)]
    fn slopes(
        &self,
        simd: S,
        axis: &Axis,
        memory: &Memory<S>,
        scaled: &[Register<S>],
        solved_rows: &[Register<S>],
        products: &mut [Register<S>],
    ) -> Slopes<S> {
        let fibres = Register::splat(simd, axis.fibres as f64);
        let mut along_news = Register::splat(simd, 0.0);
        let mut along_news_slope = Register::splat(simd, 0.0);
        for (i, left) in self.solved_once.chunks_exact(axis.fibres).enumerate() {
            let inverse = &self.inverse[i * axis.size..][..=i];
            let news = &memory.news[row_start(i)..];
            let news_slope = &memory.news_slope[row_start(i)..];
            // The row of u z′ below the diagonal, which may run on to the end of a tile.
            let count = i.next_multiple_of(TILE_ROWS).min(axis.size);
            times_vector(simd, &solved_rows[..count * axis.fibres], left, products);
            let below_diagonal = inverse[..i].iter().zip(&*products);
            for ((&inverse, &product), (&news, &news_slope)) in
                below_diagonal.zip(news.iter().zip(news_slope))
            {
                let gradient = fibres * inverse - product;
                along_news += gradient * news;
                along_news_slope += gradient * news_slope;
            }
            let solved = &solved_rows[i * axis.fibres..][..axis.fibres];
            let mut quadratic = Register::splat(simd, 0.0);
            for (&cell, &solved) in axis.cells[i * axis.fibres..].iter().zip(solved) {
                quadratic = scaled[cell].times_plus(solved, quadratic);
            }
            let of_scaling = (quadratic - fibres) / self.diagonal[i];
            let half_gradient =
                Register::splat(simd, 0.5) * (fibres * inverse[i] - dot(simd, left, solved) + of_scaling);
            along_news += half_gradient * news[i];
            along_news_slope += half_gradient * news_slope[i];
        }
        let two = Register::splat(simd, 2.0);
        Slopes { along_news: two * along_news, along_news_slope: two * along_news_slope }
    }
}

/// Consecutive stretches of the history, as many as a register has lanes.
pub struct Batch<S: Simd> {
    /// Step after step; zero past the end of the history.
    shocks: Vec<Register<S>>,
    /// Their negative parts; empty without asymmetry.
    falls: Vec<Register<S>>,
    /// For each step, how many of the lanes are within the history. Those come first.
    live: Vec<usize>,
    /// One for each mode.
    pub tracks: Vec<Track<S>>,
    tensors: Tensors<S>,
    simd: S,
    /// Room for the largest mode's matrix, or for a tensor.
    scratch: Vec<Register<S>>,
}

impl<S: Simd> Batch<S> {
    /// The stretches of `steps` periods each, from the period `first` on.
    pub fn new(simd: S, history: &Panel, axes: &[Axis], first: usize, steps: usize) -> Self {
        let cells = history.width();
        let mut shocks = Vec::with_capacity(steps * cells);
        let mut live = Vec::with_capacity(steps);
        for step in 0..steps {
            let periods = (0..S::F64_LANES).map(|lane| first + lane * steps + step);
            let rows: Vec<Option<&[f64]>> =
                periods.map(|period| (period < history.height()).then(|| history.row(period))).collect();
            live.push(rows.iter().flatten().count());
            for cell in 0..cells {
                shocks.push(Register::from_fn(simd, |lane| rows[lane].map_or(0.0, |row| row[cell])));
            }
        }
        let mut falls = Vec::new();
        if axes.iter().any(|axis| axis.mean_falls.is_some()) {
            falls = shocks.iter().map(|shock| shock.negative_part()).collect();
        }
        let mut tracks = Vec::new();
        for axis in axes {
            tracks.push(with_instructions(
                simd,
                #[inline(always)]
                || Track::new(simd, axis, &shocks, &falls),
            ));
        }
        let tensors = Tensors {
            scaled: Register::zeros(simd, cells),
            solved: Register::zeros(simd, cells),
            solved_rows: Register::zeros(simd, cells),
        };
        let largest = axes.iter().map(|axis| axis.size).max().unwrap_or(0);
        Self {
            shocks,
            falls,
            live,
            tracks,
            tensors,
            simd,
            scratch: Register::zeros(simd, cells.max(largest * largest)),
        }
    }

    /// Runs the recursions alone through each stretch, from a start of zero.
    #[inline(always)]
    pub fn run_from_zero(&mut self, axes: &[Axis], parameters: &Parameters) {
        for track in &mut self.tracks {
            track.memory.clear(self.simd);
            if let Some(of_falls) = &mut track.memory_of_falls {
                of_falls.clear(self.simd);
            }
        }
        for step in 0..self.live.len() {
            self.advance(axes, parameters, step);
        }
    }

    /// The likelihood's sums over each stretch, from the starts that the memories hold.
    #[inline(always)]
    pub fn run(&mut self, axes: &[Axis], parameters: &Parameters) -> Vec<LikelihoodSums> {
        let simd = self.simd;
        let count = parameters.count();
        let student = parameters.degrees.map(|degrees| StudentT::new(degrees, self.tensors.scaled.len()));
        let mut sums = vec![LikelihoodSums::new(count); S::F64_LANES];
        let mut scores = Register::zeros(simd, count);
        let mut scores_of_lane = vec![0.0; count];
        for step in 0..self.live.len() {
            let mut deviance = self.factorise(axes, parameters, step);
            let quadratic = self.solve(axes);
            if let Some(student) = &student {
                let mut weight = quadratic;
                for (lane, &quadratic) in quadratic.lanes().iter().enumerate() {
                    let terms = student.terms(quadratic);
                    deviance.lanes_mut()[lane] += terms.deviance;
                    scores[count - 1].lanes_mut()[lane] = terms.by_degrees;
                    weight.lanes_mut()[lane] = terms.weight;
                }
                for entry in &mut self.tensors.solved {
                    *entry = *entry * weight;
                }
            } else {
                deviance += quadratic;
            }
            self.write_scores(axes, parameters, &mut scores);
            for (lane, sums) in sums[..self.live[step]].iter_mut().enumerate() {
                for (entry, score) in scores_of_lane.iter_mut().zip(&scores) {
                    *entry = score.lanes()[lane];
                }
                sums.add_period(deviance.lanes()[lane], &scores_of_lane);
            }
            self.advance(axes, parameters, step);
        }
        sums
    }

    #[inline(always)]
    fn advance(&mut self, axes: &[Axis], parameters: &Parameters, step: usize) {
        for ((axis, track), dynamics) in axes.iter().zip(&mut self.tracks).zip(&parameters.dynamics) {
            track.memory.advance(self.simd, axis, dynamics.beta, &self.shocks, step);
            if let Some(of_falls) = &mut track.memory_of_falls {
                of_falls.advance(self.simd, axis, dynamics.beta, &self.falls, step);
            }
        }
    }

    /// Inverts each mode's Q and forms e. Returns ln|R| of all the cells.
    #[inline(always)]
    fn factorise(&mut self, axes: &[Axis], parameters: &Parameters, step: usize) -> Register<S> {
        let simd = self.simd;
        let scaled = &mut self.tensors.scaled;
        let cells = scaled.len();
        scaled.copy_from_slice(&self.shocks[step * cells..][..cells]);
        let mut log_determinant = Register::splat(simd, 0.0);
        for (mode, (axis, track)) in axes.iter().zip(&mut self.tracks).enumerate() {
            let alpha = parameters.dynamics[mode].alpha;
            let gamma = parameters.gammas.get(mode).copied().unwrap_or(0.0);
            let of_mode = track.factorise(simd, axis, alpha, gamma, scaled, &mut self.scratch);
            log_determinant += Register::splat(simd, axis.fibres as f64) * of_mode;
        }
        log_determinant
    }

    /// Forms each mode's u, and z. Returns the quadratic form e′z.
    #[inline(always)]
    fn solve(&mut self, axes: &[Axis]) -> Register<S> {
        let Tensors { scaled, solved, solved_rows } = &mut self.tensors;
        for (axis, track) in axes.iter().zip(&mut self.tracks) {
            axis.multiply(self.simd, &track.inverse, scaled, &mut track.solved_once, &mut self.scratch);
        }
        // z starts from the u of the largest mode, whose product costs most.
        let largest = (0..axes.len()).max_by_key(|&mode| axes[mode].size).unwrap_or(0);
        axes[largest].fold(&self.tracks[largest].solved_once, solved);
        for (mode, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            if mode != largest {
                axis.multiply(self.simd, &track.inverse, solved, solved_rows, &mut self.scratch);
                axis.fold(solved_rows, solved);
            }
        }
        dot(self.simd, scaled, solved)
    }

    /// Writes the step's derivatives by each α, β and γ. It follows [`Self::solve`].
    #[inline(always)]
    fn write_scores(&mut self, axes: &[Axis], parameters: &Parameters, scores: &mut [Register<S>]) {
        let simd = self.simd;
        let Tensors { scaled, solved, solved_rows } = &mut self.tensors;
        for (mode, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            let solved_rows = axis.unfolded(solved, solved_rows);
            let slopes = track.slopes(simd, axis, &track.memory, scaled, solved_rows, &mut self.scratch);
            scores[2 * mode] = slopes.along_news;
            scores[2 * mode + 1] =
                Register::splat(simd, parameters.dynamics[mode].alpha) * slopes.along_news_slope;
            if let Some(of_falls) = &track.memory_of_falls {
                let slopes = track.slopes(simd, axis, of_falls, scaled, solved_rows, &mut self.scratch);
                scores[parameters.gamma_place(mode)] = slopes.along_news;
                scores[2 * mode + 1] +=
                    Register::splat(simd, parameters.gammas[mode]) * slopes.along_news_slope;
            }
        }
    }
}
