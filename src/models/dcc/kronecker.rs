//! The correlation likelihood (33) and its gradient, without any matrix over all the cells.
//!
//! Since Qₜ = C + α Sₜ with Sₜ₊₁ = β Sₜ + Pₜ − C, the slopes are Sₜ for α and α Dₜ for β, with
//! Dₜ₊₁ = β Dₜ + Sₜ. Both recursions are linear, so the history is cut into stretches that run side by
//! side, one to a vector lane, after a cheap first pass has found where each one starts.

use std::array::from_fn;

use rayon::prelude::*;

use super::estimate::{Deviance, Tally};
use super::mode::Dynamics;
use crate::market::Panel;
use crate::numeric::lanes::{LANES, Lanes, dot, one_at_a_time, vectorized};
use crate::numeric::{Matrix, lane_inverse, tensor};

/// One mode of the grid.
struct Axis {
    size: usize,
    fibres: usize,
    /// The cell at each level and fibre, level after level.
    cells: Vec<usize>,
    /// The lower triangle of C, row after row.
    intercept: Vec<f64>,
}

impl Axis {
    /// Copies a tensor into the layout of `cells`.
    #[inline(always)]
    fn gather(&self, tensor: &[Lanes], rows: &mut [Lanes]) {
        for (entry, &cell) in rows.iter_mut().zip(&self.cells) {
            one_at_a_time();
            *entry = tensor[cell];
        }
    }

    /// P − C, from gathered shocks.
    #[inline(always)]
    fn surprises(&self, rows: &[Lanes], out: &mut [Lanes]) {
        let share = Lanes::splat((self.fibres as f64).recip());
        for (i, left) in rows.chunks_exact(self.fibres).enumerate() {
            let triangle = i * (i + 1) / 2..(i + 1) * (i + 2) / 2;
            let entries = out[triangle.clone()].iter_mut().zip(&self.intercept[triangle]);
            for ((entry, &level), right) in entries.zip(rows.chunks_exact(self.fibres)) {
                *entry = share * dot(left, right) - Lanes::splat(level);
            }
        }
    }

    /// The mode product, in place.
    #[inline(always)]
    fn multiply(&self, matrix: &[Lanes], tensor: &mut [Lanes], fibre: &mut [Lanes]) {
        let fibre = &mut fibre[..self.size];
        for place in 0..self.fibres {
            let cell = |level: usize| self.cells[level * self.fibres + place];
            for (level, entry) in fibre.iter_mut().enumerate() {
                one_at_a_time();
                *entry = tensor[cell(level)];
            }
            for (level, row) in matrix.chunks_exact(self.size).enumerate() {
                tensor[cell(level)] = dot(row, fibre);
            }
        }
    }
}

/// One step of both recursions, for one entry.
#[inline(always)]
fn remember(beta: Lanes, news: &mut Lanes, lagged: &mut Lanes, surprise: Lanes) {
    one_at_a_time();
    (*news, *lagged) = (beta.times_plus(*news, surprise), beta.times_plus(*lagged, *news));
}

/// One mode's working state in eight stretches.
struct Track {
    /// S and D.
    news: Vec<Lanes>,
    lagged: Vec<Lanes>,
    /// P − C of every step; empty where a mode has one fibre, since working them out is then quicker than fetching them.
    surprises: Vec<Lanes>,
    diagonal: Vec<Lanes>,
    inverse: Vec<Lanes>,
}

/// Eight stretches of the history.
struct Batch {
    /// Step after step; zero past the end of the history.
    shocks: Vec<Lanes>,
    /// One within the history, zero past its end.
    live: Vec<Lanes>,
    tracks: Vec<Track>,
    square: Vec<Lanes>,
    tensors: [Vec<Lanes>; 5],
}

impl Batch {
    fn new(shocks: &Panel, axes: &[Axis], first: usize, steps: usize) -> Self {
        let cells = shocks.width();
        let period =
            |step: usize, lane: usize| Some(first + lane * steps + step).filter(|&t| t < shocks.height());
        let entry = |k: usize| {
            Lanes(from_fn(|lane| period(k / cells, lane).map_or(0.0, |t| shocks.row(t)[k % cells])))
        };
        let shocks: Vec<Lanes> = (0..steps * cells).map(entry).collect();
        let zeros = |count: usize| vec![Lanes::ZERO; count];
        let mut rows = zeros(cells);
        let track = |axis: &Axis| {
            let triangle = axis.intercept.len();
            let mut surprises = zeros(if axis.fibres > 1 { steps * triangle } else { 0 });
            for (out, shocks) in surprises.chunks_exact_mut(triangle).zip(shocks.chunks_exact(cells)) {
                axis.gather(shocks, &mut rows);
                vectorized(
                    #[inline(always)]
                    || axis.surprises(&rows, out),
                );
            }
            Track {
                news: zeros(triangle),
                lagged: zeros(triangle),
                surprises,
                diagonal: zeros(axis.size),
                inverse: zeros(axis.size * axis.size),
            }
        };
        Self {
            tracks: axes.iter().map(track).collect(),
            live: (0..steps)
                .map(|step| Lanes(from_fn(|lane| f64::from(period(step, lane).is_some()))))
                .collect(),
            square: zeros(axes.iter().map(|axis| axis.size * axis.size).max().unwrap_or(0)),
            tensors: from_fn(|_| zeros(cells)),
            shocks,
        }
    }

    #[inline(always)]
    fn advance(&mut self, axes: &[Axis], dynamics: &[Dynamics], step: usize) {
        for ((axis, track), dynamics) in axes.iter().zip(&mut self.tracks).zip(dynamics) {
            let (beta, triangle) = (Lanes::splat(dynamics.beta), track.news.len());
            let mut states = track.news.iter_mut().zip(&mut track.lagged).zip(&axis.intercept);
            if axis.fibres > 1 {
                for (&surprise, ((news, lagged), _)) in track.surprises[step * triangle..].iter().zip(states)
                {
                    remember(beta, news, lagged, surprise);
                }
                continue;
            }
            let shocks = &self.shocks[step * axis.size..][..axis.size];
            for (i, &left) in shocks.iter().enumerate() {
                for (&right, ((news, lagged), &level)) in shocks[..=i].iter().zip(&mut states) {
                    remember(beta, news, lagged, left.times_plus(right, Lanes::splat(-level)));
                }
            }
        }
    }

    /// Runs each stretch from a start of zero.
    #[inline(always)]
    fn rehearse(&mut self, axes: &[Axis], dynamics: &[Dynamics]) {
        for track in &mut self.tracks {
            track.news.fill(Lanes::ZERO);
            track.lagged.fill(Lanes::ZERO);
        }
        for step in 0..self.live.len() {
            self.advance(axes, dynamics, step);
        }
    }

    /// Inverts each mode's Q and scales the shocks by the roots of its diagonal. Returns ln|R|.
    #[inline(always)]
    fn factorise(&mut self, axes: &[Axis], dynamics: &[Dynamics], step: usize) -> Lanes {
        let scaled = &mut self.tensors[0];
        let cells = scaled.len();
        scaled.copy_from_slice(&self.shocks[step * cells..][..cells]);
        let mut log_determinant = Lanes::ZERO;
        for ((axis, track), dynamics) in axes.iter().zip(&mut self.tracks).zip(dynamics) {
            for (i, row) in track.inverse.chunks_exact_mut(axis.size).enumerate() {
                let first = i * (i + 1) / 2;
                for ((entry, &level), &news) in
                    row[..=i].iter_mut().zip(&axis.intercept[first..]).zip(&track.news[first..])
                {
                    one_at_a_time();
                    *entry = Lanes::splat(dynamics.alpha).times_plus(news, Lanes::splat(level));
                }
                track.diagonal[i] = row[i];
                let root = row[i].sqrt();
                for &cell in &axis.cells[i * axis.fibres..][..axis.fibres] {
                    one_at_a_time();
                    scaled[cell] = scaled[cell] * root;
                }
            }
            let scratch = &mut self.square[..axis.size * axis.size];
            log_determinant += Lanes::splat(axis.fibres as f64)
                * lane_inverse::invert(axis.size, &mut track.inverse, scratch);
        }
        log_determinant
    }

    /// With e the scaled shocks, z = e ×ₖ Qₖ⁻¹ over all modes and u = e ×ₖ Qₖ⁻¹ over mode k alone, the
    /// slope in Qₖ is m Q⁻¹ − u z′ + diag((e∘z − m)/q), for m fibres. Returns the quadratic form e′z.
    #[inline(always)]
    fn differentiate(&mut self, axes: &[Axis], dynamics: &[Dynamics], scores: &mut [Lanes]) -> Lanes {
        let [scaled, whole, single, whole_rows, rows] = &mut self.tensors;
        whole.copy_from_slice(scaled);
        for (k, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            axis.multiply(&track.inverse, whole, &mut self.square);
            if k == 0 {
                single.copy_from_slice(whole);
            }
        }
        for (k, (axis, track)) in axes.iter().zip(&self.tracks).enumerate() {
            if k > 0 {
                single.copy_from_slice(scaled);
                axis.multiply(&track.inverse, single, &mut self.square);
            }
            axis.gather(single, rows);
            axis.gather(whole, whole_rows);
            axis.gather(scaled, single);
            let count = Lanes::splat(axis.fibres as f64);
            let (mut by_alpha, mut by_beta) = (Lanes::ZERO, Lanes::ZERO);
            for (i, left) in rows.chunks_exact(axis.fibres).enumerate() {
                let (first, own) = (i * (i + 1) / 2, i * axis.fibres..(i + 1) * axis.fibres);
                let inverse = &track.inverse[i * axis.size..][..=i];
                let states = track.news[first..].iter().zip(&track.lagged[first..]);
                for ((&inverse, right), (&news, &lagged)) in
                    inverse[..i].iter().zip(whole_rows.chunks_exact(axis.fibres)).zip(states)
                {
                    let slope = count * inverse - dot(left, right);
                    by_alpha += slope * news;
                    by_beta += slope * lagged;
                }
                let scaling =
                    (dot(&single[own.clone()], &whole_rows[own.clone()]) - count) / track.diagonal[i];
                let half = Lanes::splat(0.5) * (count * inverse[i] - dot(left, &whole_rows[own]) + scaling);
                by_alpha += half * track.news[first + i];
                by_beta += half * track.lagged[first + i];
            }
            scores[2 * k] = Lanes::splat(2.0) * by_alpha;
            scores[2 * k + 1] = Lanes::splat(2.0 * dynamics[k].alpha) * by_beta;
        }
        dot(scaled, whole)
    }

    #[inline(always)]
    fn run(&mut self, axes: &[Axis], dynamics: &[Dynamics]) -> Tally {
        let mut tally = Tally::new(dynamics.len());
        let mut scores = vec![Lanes::ZERO; 2 * dynamics.len()];
        let mut period = vec![0.0; scores.len()];
        for step in 0..self.live.len() {
            let deviance =
                self.factorise(axes, dynamics, step) + self.differentiate(axes, dynamics, &mut scores);
            for lane in (0..LANES).filter(|&lane| self.live[step].0[lane] > 0.0) {
                period.iter_mut().zip(&scores).for_each(|(entry, score)| *entry = score.0[lane]);
                tally.add_period(deviance.0[lane], &period);
            }
            self.advance(axes, dynamics, step);
        }
        tally
    }
}

pub struct Kronecker {
    axes: Vec<Axis>,
    batches: Vec<Batch>,
    cells: usize,
    steps: usize,
}

impl Kronecker {
    /// The numbers held at once, for a grid of this shape.
    pub fn footprint(shape: &[usize], periods: usize) -> f64 {
        let squares = shape.iter().map(|&size| (size as f64).powi(2)).sum::<f64>();
        squares * (16.0 * LANES as f64 + if shape.len() > 1 { 0.5 * periods as f64 } else { 0.0 })
    }

    pub fn new(shocks: &Panel, intercepts: &[Matrix]) -> Self {
        let shape: Vec<usize> = intercepts.iter().map(Matrix::nrows).collect();
        let cells = shocks.width();
        let axis = |(mode, intercept): (usize, &Matrix)| {
            let (index, fibres) = (tensor::fibre_index(&shape, mode), cells / shape[mode]);
            Axis {
                size: shape[mode],
                fibres,
                cells: (0..cells).map(|k| index(k / fibres, k % fibres)).collect(),
                intercept: (0..shape[mode]).flat_map(|i| (0..=i).map(move |j| intercept[(i, j)])).collect(),
            }
        };
        let axes: Vec<Axis> = intercepts.iter().enumerate().map(axis).collect();
        // The count follows the data and not the machine, so that the sums do not depend on the threads.
        let count = if shocks.height() * cells < 20_000 {
            1
        } else if shocks.height() < 2000 {
            2
        } else {
            4
        };
        let steps = shocks.height().div_ceil(count * LANES);
        let batches = (0..count)
            .into_par_iter()
            .map(|batch| Batch::new(shocks, &axes, batch * LANES * steps, steps))
            .collect();
        Self { axes, batches, cells, steps }
    }

    /// Replaces each stretch's end from a start of zero with its true start.
    fn chain_stretches(&mut self, dynamics: &[Dynamics]) {
        for (k, dynamics) in dynamics.iter().enumerate() {
            let fade = dynamics.beta.powi(self.steps as i32);
            let fade_slope = self.steps as f64 * dynamics.beta.powi(self.steps as i32 - 1);
            for entry in 0..self.axes[k].intercept.len() {
                let (mut news, mut lagged) = (0.0, 0.0);
                for track in self.batches.iter_mut().map(|batch| &mut batch.tracks[k]) {
                    for (own_news, own_lagged) in
                        track.news[entry].0.iter_mut().zip(&mut track.lagged[entry].0)
                    {
                        let next = (fade * news + *own_news, fade * lagged + fade_slope * news + *own_lagged);
                        (*own_news, *own_lagged) = (news, lagged);
                        (news, lagged) = next;
                    }
                }
            }
        }
    }
}

impl Deviance for Kronecker {
    fn series(&self) -> usize {
        self.cells
    }

    fn evidence(&self, mode: usize) -> f64 {
        self.axes[mode].fibres as f64 / self.axes[mode].size as f64
    }

    fn tally(&mut self, dynamics: &[Dynamics]) -> Tally {
        self.batches.par_iter_mut().for_each(|batch| {
            vectorized(
                #[inline(always)]
                || batch.rehearse(&self.axes, dynamics),
            );
        });
        self.chain_stretches(dynamics);
        let run = |batch: &mut Batch| {
            vectorized(
                #[inline(always)]
                || batch.run(&self.axes, dynamics),
            )
        };
        let tallies: Vec<Tally> = self.batches.par_iter_mut().map(run).collect();
        tallies.into_iter().fold(Tally::new(dynamics.len()), Tally::merged)
    }
}
