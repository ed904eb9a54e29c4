//! The full likelihood of one mode, where its memory is shorter than the assets are many.
//!
//! Beyond K lags, βᴷ is lost in rounding. Then Q = cC + BB′, where the columns of B are the last K shocks, each
//! times the root of its weight αβᵏ, and c is what those weights leave of one. By Woodbury's identity, all that is
//! needed of Q follows from the inverse of M = cI + B′C⁻¹B, which is only K by K.

use std::ops::Range;

use pulp::Simd;
use rayon::prelude::*;

use super::likelihood::{LikelihoodSums, Parameters};
use super::mode::{Dynamics, Recursion};
use crate::market::Panel;
use crate::models::student::StudentT;
use crate::numeric::lane_products::times_vector;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::register::{Register, with_instructions};
use crate::numeric::{Matrix, lane_inverse, symmetric};

/// A lag with less than this share of the latest one's weight is left out.
const NEGLIGIBLE_WEIGHT: f64 = 1e-14;
/// With fewer assets, or more lags than this share of them, inverting Q itself is as quick.
const FEWEST_ASSETS: usize = 48;
const MOST_LAGS_PER_ASSET: f64 = 0.75;
/// The scores divide by α and by β, and lose digits below these.
const LEAST_ALPHA: f64 = 1e-5;
const LEAST_BETA: f64 = 1e-2;
/// So many periods are one thread's task.
const PERIODS_AT_ONCE: usize = 64;

/// What the likelihood needs of the shocks, whatever the parameters. Matrices have a column for each period.
pub struct ShortMemory {
    shocks: Matrix,
    /// C⁻¹ times the shocks.
    solved_shocks: Matrix,
    /// In row d, a period's eₜ′C⁻¹eₜ₋d.
    lag_products: Matrix,
    /// The diagonal of C.
    levels: Vec<f64>,
    /// C⁻¹.
    precision: Matrix,
    log_determinant: f64,
}

impl ShortMemory {
    /// None unless these are the shocks of one wide mode without asymmetry.
    pub fn new(shocks: &Panel, modes: &[Recursion]) -> Option<Self> {
        let [Recursion { intercept, asymmetry: None, .. }] = modes else { return None };
        if shocks.width() < FEWEST_ASSETS {
            return None;
        }
        let root = Cholesky::new(intercept.as_ref())?;
        let precision = root.inverse();
        let shocks = shocks.view(0..shocks.height()).transpose().to_owned();
        let solved_shocks = linalg::product(precision.as_ref(), shocks.as_ref());
        let most_lags = (MOST_LAGS_PER_ASSET * shocks.nrows() as f64) as usize;
        let lag_products = Matrix::from_fn(most_lags, shocks.ncols(), |lag, period| {
            let Some(earlier) = period.checked_sub(lag) else { return 0.0 };
            linalg::dot(solved_shocks.col_as_slice(period), shocks.col_as_slice(earlier))
        });
        let levels = symmetric::diagonal(intercept);
        Some(Self {
            shocks,
            solved_shocks,
            lag_products,
            levels,
            precision,
            log_determinant: root.log_determinant(),
        })
    }

    /// One pass over the history. None if these parameters do not suit this form.
    pub fn sums<S: Simd>(&self, simd: S, parameters: &Parameters) -> Option<LikelihoodSums> {
        let Dynamics { alpha, beta } = parameters.dynamics[0];
        let lags = (NEGLIGIBLE_WEIGHT.ln() / beta.ln()).ceil() as usize;
        if alpha < LEAST_ALPHA || beta < LEAST_BETA || !(1..=self.lag_products.nrows()).contains(&lags) {
            return None;
        }
        let pass = Pass::new(self, parameters, lags);
        let periods = self.shocks.ncols();
        let tasks = (0..periods).into_par_iter().step_by(PERIODS_AT_ONCE);
        let of_tasks: Vec<LikelihoodSums> =
            tasks.map(|first| pass.sums(simd, first..periods.min(first + PERIODS_AT_ONCE))).collect();
        let mut total = LikelihoodSums::new(parameters.count());
        for sums in &of_tasks {
            total.add_sums(sums);
        }
        Some(total)
    }
}

/// What one period's M gives.
struct Core {
    /// ln|M|.
    log_determinant: f64,
    /// The diagonal of M⁻¹.
    inverse_diagonal: Vec<f64>,
    /// y = M⁻¹B′C⁻¹x, which is also B′Q⁻¹x.
    solved: Vec<f64>,
}

/// The history under one set of parameters.
struct Pass<'a> {
    history: &'a ShortMemory,
    parameters: &'a Parameters,
    student: Option<StudentT>,
    /// Of each lag's weight, the latest first.
    roots: Vec<f64>,
    /// The diagonals of S and D in Q = C + αS, where D is the derivative of S by β.
    news: Matrix,
    news_slope: Matrix,
    /// x: the shocks, scaled by the roots of the diagonal of Q.
    scaled: Matrix,
}

impl<'a> Pass<'a> {
    fn new(history: &'a ShortMemory, parameters: &'a Parameters, lags: usize) -> Self {
        let Dynamics { alpha, beta } = parameters.dynamics[0];
        let (assets, periods) = history.shocks.shape();
        let mut news = Matrix::zeros(assets, periods);
        let mut news_slope = Matrix::zeros(assets, periods);
        for period in 1..periods {
            for (asset, level) in history.levels.iter().enumerate() {
                let before = (asset, period - 1);
                news_slope[(asset, period)] = beta * news_slope[before] + news[before];
                news[(asset, period)] = beta * news[before] + history.shocks[before].powi(2) - level;
            }
        }
        let scaled = Matrix::from_fn(assets, periods, |asset, period| {
            history.shocks[(asset, period)] * (history.levels[asset] + alpha * news[(asset, period)]).sqrt()
        });
        let roots = (0..lags).map(|lag| (alpha * beta.powi(lag as i32)).sqrt()).collect();
        let student = parameters.degrees.map(|degrees| StudentT::new(degrees, assets));
        Self { history, parameters, student, roots, news, news_slope, scaled }
    }

    /// The roots of the lags that lie within the history.
    fn roots_at(&self, period: usize) -> &[f64] {
        &self.roots[..period.min(self.roots.len())]
    }

    /// c.
    fn intercept_share(&self, period: usize) -> f64 {
        1.0 - linalg::dot(self.roots_at(period), self.roots_at(period))
    }

    fn sums<S: Simd>(&self, simd: S, periods: Range<usize>) -> LikelihoodSums {
        let scaled = self.scaled.subcols(periods.start, periods.len());
        let solved_by_intercept = linalg::product(self.history.precision.as_ref(), scaled);
        let mut sums = LikelihoodSums::new(self.parameters.count());
        for first in periods.clone().step_by(S::F64_LANES) {
            let group = first..periods.end.min(first + S::F64_LANES);
            for (period, core) in (first..).zip(self.cores(simd, group)) {
                self.add_period(
                    period,
                    &core,
                    solved_by_intercept.col_as_slice(period - periods.start),
                    &mut sums,
                );
            }
        }
        sums
    }

    /// Inverts the M of a few periods, one to a vector lane.
    fn cores<S: Simd>(&self, simd: S, periods: Range<usize>) -> Vec<Core> {
        let lags = self.roots.len();
        let mut square = Register::zeros(simd, lags * lags);
        let mut targets = Register::zeros(simd, lags);
        let mut log_diagonals = vec![0.0; S::F64_LANES];
        for (lane, log_diagonal) in log_diagonals.iter_mut().enumerate() {
            // A lane without a period repeats the last.
            let period = (periods.start + lane).min(periods.end - 1);
            let roots = self.roots_at(period);
            for (j, root) in roots.iter().enumerate() {
                let earlier = period - 1 - j;
                let products = self.history.lag_products.col_as_slice(earlier);
                for (i, (other_root, product)) in (j..).zip(roots[j..].iter().zip(products)) {
                    square[i * lags + j].lanes_mut()[lane] = root * other_root * product;
                }
                let solved_shock = self.history.solved_shocks.col_as_slice(earlier);
                targets[j].lanes_mut()[lane] =
                    root * linalg::dot(solved_shock, self.scaled.col_as_slice(period));
            }
            let intercept_share = self.intercept_share(period);
            for j in 0..lags {
                let entry = &mut square[j * lags + j].lanes_mut()[lane];
                *entry += intercept_share;
                *log_diagonal += entry.ln();
            }
        }

        let mut scratch = Register::zeros(simd, lags * lags);
        let mut solved = Register::zeros(simd, lags);
        let of_correlation_form = with_instructions(
            simd,
            #[inline(always)]
            || {
                let log_determinant = lane_inverse::invert(simd, lags, &mut square, &mut scratch);
                times_vector(simd, &square, &targets, &mut solved);
                log_determinant
            },
        );
        let core = |lane: usize| Core {
            log_determinant: of_correlation_form.lanes()[lane] + log_diagonals[lane],
            inverse_diagonal: (0..lags).map(|j| square[j * lags + j].lanes()[lane]).collect(),
            solved: solved.iter().map(|entry| entry.lanes()[lane]).collect(),
        };
        (0..periods.len()).map(core).collect()
    }

    /// z = Q⁻¹x = (C⁻¹x − C⁻¹By) / c.
    fn solve(&self, period: usize, core: &Core, solved_by_intercept: &[f64]) -> Vec<f64> {
        let share = self.intercept_share(period).recip();
        let mut solved: Vec<f64> = solved_by_intercept.iter().map(|entry| share * entry).collect();
        for (lag, (root, coefficient)) in self.roots_at(period).iter().zip(&core.solved).enumerate() {
            let scale = share * root * coefficient;
            for (entry, shock) in
                solved.iter_mut().zip(self.history.solved_shocks.col_as_slice(period - 1 - lag))
            {
                *entry -= scale * shock;
            }
        }
        solved
    }

    /// Adds a period's deviance and scores. The deviance's gradient in Q is Q⁻¹ − w zz′ + diag((w x∘z − 1)/q), for
    /// the diagonal q and the period's weight w, which is one for normal shocks.
    fn add_period(&self, period: usize, core: &Core, solved_by_intercept: &[f64], sums: &mut LikelihoodSums) {
        let Dynamics { alpha, beta } = self.parameters.dynamics[0];
        let scaled = self.scaled.col_as_slice(period);
        let solved = self.solve(period, core, solved_by_intercept);
        let quadratic = linalg::dot(scaled, &solved);
        let tail = self.student.as_ref().map(|student| student.terms(quadratic));
        let weight = tail.as_ref().map_or(1.0, |tail| tail.weight);

        let intercept_share = self.intercept_share(period);
        let unspanned = (scaled.len() - self.roots.len()) as f64;
        let mut deviance =
            self.history.log_determinant + unspanned * intercept_share.ln() + core.log_determinant;
        deviance += tail.as_ref().map_or(quadratic, |tail| tail.deviance);

        // The first two terms of the gradient, along each lag's ee′ − C.
        let trace = unspanned / intercept_share + core.inverse_diagonal.iter().sum::<f64>();
        let along_intercept =
            trace - weight * (quadratic - linalg::dot(&core.solved, &core.solved)) / intercept_share;
        let mut by_alpha = 0.0;
        let mut by_beta = 0.0;
        for (lag, root) in self.roots_at(period).iter().enumerate() {
            let along_shock =
                1.0 - intercept_share * core.inverse_diagonal[lag] - weight * core.solved[lag].powi(2);
            let by_log_weight = along_shock - root * root * along_intercept;
            by_alpha += by_log_weight / alpha;
            by_beta += by_log_weight * lag as f64 / beta;
        }

        // The diagonal's part.
        for (asset, level) in self.history.levels.iter().enumerate() {
            let news = self.news[(asset, period)];
            let diagonal = level + alpha * news;
            let gradient = (weight * scaled[asset] * solved[asset] - 1.0) / diagonal;
            deviance -= diagonal.ln();
            by_alpha += gradient * news;
            by_beta += gradient * alpha * self.news_slope[(asset, period)];
        }

        match tail {
            Some(tail) => sums.add_period(deviance, &[by_alpha, by_beta, tail.by_degrees]),
            None => sums.add_period(deviance, &[by_alpha, by_beta]),
        }
    }
}
