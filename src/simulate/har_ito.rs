//! The HAR-Itô process, Definitions 1 and 2 of its paper, and the daily HAR that it implies.
//!
//! Within a day the spot variance moves from its opening value towards ω, and gains α₁ times the variance
//! integrated so far, β times the squared jumps and v(1 − t)Z². The older days' αₗ yₙ₋ₗ₊₁ enter in full
//! from the open, so the spot variance steps up there. The paper's proofs miss that step.

use super::Tape;
use crate::models::report::numbered;
use crate::numeric::random::Random;
use crate::numeric::{Matrix, linalg};

const WARM_UP_DAYS: usize = 50;

/// In percent.
pub struct HarIto {
    pub omega: f64,
    /// α₁, α₂, …
    pub alphas: Vec<Matrix>,
    pub beta: f64,
    pub v: f64,
    /// The correlation between a price's shocks and its variance's.
    pub leverage: f64,
    /// Jumps a day, and their standard deviation.
    pub intensity: f64,
    pub jump_size: f64,
}

pub struct Day {
    pub returns: Matrix,
    pub integrated: Vec<f64>,
    pub jumps: Vec<f64>,
}

/// yₙ = intercept + Σⱼ Aⱼ yₙ₋ⱼ + B Jₙ₋₁ + error.
pub struct DailyForm {
    pub intercept: Vec<f64>,
    pub lags: Vec<Matrix>,
    pub jump: Matrix,
}

impl HarIto {
    /// The first experiment of §5: no jumps, and lags that are a rank-two matrix on the 1/5/22 steps.
    pub fn of_the_paper(assets: usize, random: &mut Random) -> Self {
        let mut positive =
            |rows: usize, columns: usize| Matrix::from_fn(rows, columns, |_, _| random.uniform().powi(2));
        let (response, predictor) = (positive(assets, 2), positive(2, assets));
        let spans = [1, 5, 22].map(|span| {
            (
                span,
                linalg::product(
                    linalg::product(response.as_ref(), positive(2, 2).as_ref()).as_ref(),
                    predictor.as_ref(),
                ),
            )
        });
        let heaviest = (0..assets)
            .map(|i| spans.iter().map(|(_, matrix)| matrix.row(i).sum()).sum::<f64>())
            .fold(0.0, f64::max);
        let alpha = |lag: usize| {
            let mut alpha = Matrix::zeros(assets, assets);
            spans.iter().filter(|(span, _)| lag < *span).for_each(|(span, matrix)| {
                linalg::blend(&mut alpha, 1.0, 0.6 / heaviest / *span as f64, matrix)
            });
            alpha
        };
        Self {
            omega: 0.2,
            alphas: (0..22).map(alpha).collect(),
            beta: 0.0,
            v: 0.4,
            leverage: -0.6,
            intensity: 0.0,
            jump_size: 0.0,
        }
    }

    /// One asset, with α = (0.4, 0.3).
    pub fn of_two_lags() -> Self {
        Self {
            alphas: [0.4, 0.3].map(|alpha| Matrix::from_fn(1, 1, |_, _| alpha)).into(),
            ..Self::of_the_paper(1, &mut Random::new(0))
        }
    }

    pub fn with_jumps(self) -> Self {
        Self { beta: 0.2, intensity: 0.3, jump_size: 0.8, ..self }
    }

    pub fn run(&self, days: usize, steps: usize, random: &mut Random) -> Vec<Day> {
        let (assets, width) = (self.alphas[0].nrows(), (steps as f64).recip());
        let mut history: Vec<Day> = Vec::new();
        let mut opening = vec![self.omega; assets];
        for _ in 0..WARM_UP_DAYS + days {
            let mut older = vec![0.0; assets];
            for (alpha, day) in self.alphas[1..].iter().zip(history.iter().rev()) {
                older
                    .iter_mut()
                    .zip(linalg::apply(alpha.as_ref(), &day.integrated))
                    .for_each(|(sum, part)| *sum += part);
            }
            let mut day = Day {
                returns: Matrix::zeros(steps, assets),
                integrated: vec![0.0; assets],
                jumps: vec![0.0; assets],
            };
            let mut wander = vec![0.0; assets];
            let spot = |i: usize, time: f64, day: &Day, wander: f64| {
                let fed: f64 = (0..assets).map(|j| self.alphas[0][(i, j)] * day.integrated[j]).sum();
                opening[i]
                    + time * (self.omega - opening[i])
                    + fed
                    + older[i]
                    + self.beta * day.jumps[i]
                    + self.v * (1.0 - time) * wander * wander
            };
            for step in 0..steps {
                let variances: Vec<f64> =
                    (0..assets).map(|i| spot(i, (step as f64 + 0.5) * width, &day, wander[i])).collect();
                for (i, variance) in variances.into_iter().enumerate() {
                    let shock = random.normal();
                    let jump = if self.intensity > 0.0 && random.uniform() < self.intensity * width {
                        self.jump_size * random.normal()
                    } else {
                        0.0
                    };
                    wander[i] += width.sqrt()
                        * (self.leverage * shock + (1.0 - self.leverage.powi(2)).sqrt() * random.normal());
                    day.returns[(step, i)] = (variance * width).sqrt() * shock + jump;
                    day.integrated[i] += variance * width;
                    day.jumps[i] += jump * jump;
                }
            }
            opening = (0..assets).map(|i| spot(i, 1.0, &day, 0.0)).collect();
            history.push(day);
        }
        history.split_off(WARM_UP_DAYS)
    }

    pub fn tape(&self, days: usize, steps: usize, random: &mut Random) -> Tape {
        let (assets, history) = (self.alphas[0].nrows(), self.run(days, steps, random));
        Tape::new(numbered("A", assets), days, steps, |day| (vec![0.0; assets], history[day].returns.clone()))
    }

    /// ϱₖ = Σₙ α₁ⁿ/(n + k)!.
    fn rho(&self, k: usize) -> Matrix {
        let assets = self.alphas[0].nrows();
        let mut term = linalg::scaled(
            Matrix::identity(assets, assets).as_ref(),
            ((1..=k).product::<usize>() as f64).recip(),
        );
        let mut sum = term.clone();
        for n in 1..30 {
            term = linalg::scaled(
                linalg::product(term.as_ref(), self.alphas[0].as_ref()).as_ref(),
                ((n + k) as f64).recip(),
            );
            sum += &term;
        }
        sum
    }

    /// With the step at the open, lag j has (ϱ₁ − ϱ₂)αⱼ + ϱ₁αⱼ₊₁; the paper prints the first term alone.
    pub fn daily_form(&self) -> DailyForm {
        let [first, second, third] = [1, 2, 3].map(|k| self.rho(k));
        let carried = &first - &second;
        let lag = |j: usize| {
            let mut matrix = linalg::product(carried.as_ref(), self.alphas[j].as_ref());
            self.alphas
                .get(j + 1)
                .into_iter()
                .for_each(|next| linalg::add_product(matrix.as_mut(), 1.0, first.as_ref(), next.as_ref()));
            matrix
        };
        let jumps = self.beta * self.intensity * self.jump_size.powi(2);
        let level = |i: usize| {
            first.row(i).sum() * self.omega + second.row(i).sum() * (jumps + self.v)
                - 2.0 * third.row(i).sum() * self.v
        };
        DailyForm {
            intercept: (0..first.nrows()).map(level).collect(),
            lags: (0..self.alphas.len()).map(lag).collect(),
            jump: linalg::scaled(carried.as_ref(), self.beta),
        }
    }
}
