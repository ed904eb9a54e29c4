//! The HAR-Itô process, Definitions 1 and 2 of its paper, and the daily HAR that it implies.
//!
//! Within a day the spot variance moves from its opening value towards ω, and gains α₁ times the variance
//! integrated so far, β times the squared jumps and v(1 − t)Z². The older days' αₗ yₙ₋ₗ₊₁ enter in full
//! from the open, so the spot variance steps up there. The paper's proofs miss that step.

use super::conventions::{HAR_SPANS, asset_names};
use super::tape::{DayReturns, Tape};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, linalg};

const WARM_UP_DAYS: usize = 50;
/// The rank of the lag matrices in the paper's first experiment.
const RANK: usize = 2;
/// The greatest row sum of all the lag matrices together, which keeps the process stationary.
const PERSISTENCE: f64 = 0.6;
/// The terms of an exponential series that are summed; the rest are below rounding.
const SERIES_TERMS: usize = 30;

/// The parameters of the process, in percent.
pub struct HarIto {
    /// ω, the level that the spot variance moves towards.
    pub omega: f64,
    /// α₁, α₂, …: the weights of today's integrated variances, yesterday's, and so on.
    pub alphas: Vec<Matrix>,
    /// β, the weight of today's squared jumps.
    pub beta: f64,
    /// v, the weight of the variance's own Brownian motion Z.
    pub v: f64,
    /// The correlation between a price's shocks and its variance's.
    pub leverage: f64,
    /// The mean number of jumps a day.
    pub intensity: f64,
    /// The standard deviation of a jump.
    pub jump_size: f64,
}

/// One simulated day.
pub struct Day {
    /// Log returns, with a row for each step and a column for each asset.
    pub returns: Matrix,
    /// y, each asset's integrated variance.
    pub integrated: Vec<f64>,
    /// J, each asset's sum of squared jumps.
    pub jumps: Vec<f64>,
}

/// The daily regression that the process implies: yₙ = intercept + Σⱼ Aⱼ yₙ₋ⱼ + B Jₙ₋₁ + error.
pub struct DailyForm {
    pub intercept: Vec<f64>,
    /// A₁, A₂, …
    pub lags: Vec<Matrix>,
    /// B.
    pub jump: Matrix,
}

impl HarIto {
    /// The first experiment of §5: no jumps, and lags that are a rank-two matrix on the 1/5/22 steps.
    pub fn of_the_paper(assets: usize, random: &mut Random) -> Self {
        let response = positive_matrix(assets, RANK, random);
        let predictor = positive_matrix(RANK, assets, random);
        let by_span = HAR_SPANS.map(|_| {
            let core = positive_matrix(RANK, RANK, random);
            let left = linalg::product(response.as_ref(), core.as_ref());
            linalg::product(left.as_ref(), predictor.as_ref())
        });
        let row_sum = |asset: usize| by_span.iter().map(|matrix| matrix.row(asset).sum()).sum::<f64>();
        let scale = PERSISTENCE / (0..assets).map(row_sum).fold(0.0, f64::max);

        // Each span's matrix is spread evenly over its days.
        let [.., longest_span] = HAR_SPANS;
        let mut alphas = vec![Matrix::zeros(assets, assets); longest_span];
        for (span, matrix) in HAR_SPANS.into_iter().zip(&by_span) {
            for alpha in &mut alphas[..span] {
                linalg::blend(alpha, 1.0, scale / span as f64, matrix);
            }
        }
        Self::with_lags(alphas)
    }

    /// One asset, with α = (0.4, 0.3).
    pub fn of_two_lags() -> Self {
        Self::with_lags(vec![Matrix::full(1, 1, 0.4), Matrix::full(1, 1, 0.3)])
    }

    /// The paper's other parameters, without jumps.
    fn with_lags(alphas: Vec<Matrix>) -> Self {
        Self { omega: 0.2, alphas, beta: 0.0, v: 0.4, leverage: -0.6, intensity: 0.0, jump_size: 0.0 }
    }

    /// The same process with jumps in prices, which feed into the variance.
    pub fn with_jumps(self) -> Self {
        Self { beta: 0.2, intensity: 0.3, jump_size: 0.8, ..self }
    }

    fn assets(&self) -> usize {
        self.alphas[0].nrows()
    }

    /// Simulates `days` of `steps` returns each.
    pub fn run(&self, days: usize, steps: usize, random: &mut Random) -> Vec<Day> {
        let mut history: Vec<Day> = Vec::new();
        let mut opening = vec![self.omega; self.assets()];
        for _ in 0..WARM_UP_DAYS + days {
            let mut today = OpenDay::new(self, opening, &history, steps);
            for step in 0..steps {
                today.draw_step(step, random);
            }
            opening = today.spot_variances(1.0);
            history.push(today.day);
        }
        history.split_off(WARM_UP_DAYS)
    }

    /// Simulates the prices, with `steps` returns a day.
    pub fn tape(&self, days: usize, steps: usize, random: &mut Random) -> Tape {
        let history = self.run(days, steps, random);
        Tape::new(asset_names(self.assets()), days, steps, |day| {
            DayReturns::without_gap(history[day].returns.clone())
        })
    }

    /// ϱₖ = Σₙ α₁ⁿ/(n + k)!.
    fn rho(&self, k: usize) -> Matrix {
        let identity = Matrix::identity(self.assets(), self.assets());
        let factorial: usize = (1..=k).product();
        let mut term = linalg::scaled(identity.as_ref(), (factorial as f64).recip());
        let mut sum = term.clone();
        for n in 1..SERIES_TERMS {
            let raised = linalg::product(term.as_ref(), self.alphas[0].as_ref());
            term = linalg::scaled(raised.as_ref(), ((n + k) as f64).recip());
            sum += &term;
        }
        sum
    }

    /// Proposition 1, corrected for the step at the open: lag j has (ϱ₁ − ϱ₂)αⱼ + ϱ₁αⱼ₊₁, where the paper prints
    /// the first term alone.
    pub fn daily_form(&self) -> DailyForm {
        let rho1 = self.rho(1);
        let rho2 = self.rho(2);
        let rho3 = self.rho(3);
        let carried = &rho1 - &rho2;

        let mut lags = Vec::new();
        for (j, alpha) in self.alphas.iter().enumerate() {
            let mut lag = linalg::product(carried.as_ref(), alpha.as_ref());
            if let Some(next_alpha) = self.alphas.get(j + 1) {
                linalg::add_product(lag.as_mut(), 1.0, rho1.as_ref(), next_alpha.as_ref());
            }
            lags.push(lag);
        }

        let from_jumps = self.beta * self.intensity * self.jump_size.powi(2);
        let intercept = (0..self.assets()).map(|asset| {
            rho1.row(asset).sum() * self.omega + rho2.row(asset).sum() * (from_jumps + self.v)
                - 2.0 * rho3.row(asset).sum() * self.v
        });
        DailyForm { intercept: intercept.collect(), lags, jump: linalg::scaled(carried.as_ref(), self.beta) }
    }
}

fn positive_matrix(rows: usize, columns: usize, random: &mut Random) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| random.uniform().powi(2))
}

/// A day that is being simulated. Each vector has an entry for each asset.
struct OpenDay<'a> {
    process: &'a HarIto,
    /// The spot variance at the last close.
    opening: Vec<f64>,
    /// Σₗ αₗ yₙ₋ₗ₊₁ over the earlier days.
    from_earlier_days: Vec<f64>,
    /// Z, which starts each day at zero.
    brownian: Vec<f64>,
    /// What has happened so far.
    day: Day,
}

impl<'a> OpenDay<'a> {
    fn new(process: &'a HarIto, opening: Vec<f64>, history: &[Day], steps: usize) -> Self {
        let assets = process.assets();
        let mut from_earlier_days = vec![0.0; assets];
        for (alpha, earlier) in process.alphas[1..].iter().zip(history.iter().rev()) {
            let parts = linalg::apply(alpha.as_ref(), &earlier.integrated);
            for (sum, part) in from_earlier_days.iter_mut().zip(parts) {
                *sum += part;
            }
        }
        let day = Day {
            returns: Matrix::zeros(steps, assets),
            integrated: vec![0.0; assets],
            jumps: vec![0.0; assets],
        };
        Self { process, opening, from_earlier_days, brownian: vec![0.0; assets], day }
    }

    /// The spot variances at a `time` of day from 0 to 1.
    fn spot_variances(&self, time: f64) -> Vec<f64> {
        (0..self.opening.len()).map(|asset| self.spot_variance(asset, time)).collect()
    }

    fn spot_variance(&self, asset: usize, time: f64) -> f64 {
        let HarIto { omega, alphas, beta, v, .. } = self.process;
        let reverting = self.opening[asset] + time * (omega - self.opening[asset]);
        let integrated = self.day.integrated.iter().enumerate();
        let from_today: f64 = integrated.map(|(other, variance)| alphas[0][(asset, other)] * variance).sum();
        let from_jumps = beta * self.day.jumps[asset];
        let from_brownian = v * (1.0 - time) * self.brownian[asset] * self.brownian[asset];
        reverting + from_today + self.from_earlier_days[asset] + from_jumps + from_brownian
    }

    /// Draws each asset's return over one step, at the spot variance of the step's middle.
    fn draw_step(&mut self, step: usize, random: &mut Random) {
        let HarIto { leverage, intensity, jump_size, .. } = *self.process;
        let duration = (self.day.returns.nrows() as f64).recip();
        let middle = (step as f64 + 0.5) * duration;
        for (asset, variance) in self.spot_variances(middle).into_iter().enumerate() {
            let price_shock = random.normal();
            let jumps = intensity > 0.0 && random.uniform() < intensity * duration;
            let jump = if jumps { jump_size * random.normal() } else { 0.0 };
            let variance_shock = leverage * price_shock + (1.0 - leverage.powi(2)).sqrt() * random.normal();
            self.brownian[asset] += duration.sqrt() * variance_shock;
            self.day.returns[(step, asset)] = (variance * duration).sqrt() * price_shock + jump;
            self.day.integrated[asset] += variance * duration;
            self.day.jumps[asset] += jump * jump;
        }
    }
}
