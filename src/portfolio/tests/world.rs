//! Seeded assets with estimates and holdings, and short ways to state a mandate.

use approx::assert_abs_diff_eq;

use crate::market::styles::{Characteristic, Styles};
use crate::message::Face;
use crate::models::report::numbered;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress};
use crate::portfolio::mandate::LimitSetting;
use crate::portfolio::{Allocation, Answer, Conflict, Mandate, Objective, Request, ReturnEstimates};
use crate::setting::LimitKind;
use crate::simulate::testing::returns_market;

pub struct World {
    pub assets: Vec<String>,
    pub styles: Styles,
    pub covariance: Matrix,
    pub means: Vec<f64>,
    pub outcomes: Matrix,
    pub benchmark: Vec<f64>,
    pub held: Vec<f64>,
    pub progress: Progress,
}

fn random_weights(size: usize, random: &mut Random) -> Vec<f64> {
    let sizes: Vec<f64> = (0..size).map(|_| random.uniform().powi(3)).collect();
    sizes.iter().map(|size| size / sizes.iter().sum::<f64>()).collect()
}

impl World {
    /// Asset i is in the group G(i mod 3), and has a score of i.
    pub fn new(size: usize, seed: u64) -> Self {
        let market = returns_market(2 * size + 10, size, seed);
        let mut random = Random::new(seed);
        let labels: Vec<String> = (0..size).map(|asset| format!("G{}", asset % 3)).collect();
        let scores: Vec<f64> = (0..size).map(|asset| asset as f64).collect();
        let characteristics = vec![
            Characteristic::from_labels("group", &labels),
            Characteristic::from_quantiles("score", &scores, 2),
        ];
        Self {
            assets: numbered("A", size),
            styles: Styles { characteristics },
            covariance: linalg::second_moment(market.whole().returns().unwrap()),
            held: random_weights(size, &mut random),
            means: (0..size).map(|_| 3e-4 + 1e-4 * random.normal()).collect(),
            outcomes: returns_market(120, size, seed).whole().returns().unwrap().to_owned(),
            benchmark: random_weights(size, &mut random),
            progress: Progress::default(),
        }
    }

    pub fn estimates(&self) -> ReturnEstimates<'_> {
        ReturnEstimates {
            means: Some(&self.means),
            outcomes: Some(&self.outcomes),
            benchmark: Some(&self.benchmark),
            ..ReturnEstimates::new(&self.assets, &self.styles, &self.covariance, 252.0)
        }
    }

    pub fn request<'a>(&'a self, mandate: &'a Mandate) -> Request<'a> {
        Request { held: Some(&self.held), ..Request::new(self.estimates(), mandate, &self.progress) }
    }

    pub fn answer(&self, mandate: &Mandate) -> Answer {
        self.request(mandate).solve().unwrap()
    }

    pub fn allocation(&self, mandate: &Mandate) -> Allocation {
        self.answer(mandate).found().unwrap()
    }

    pub fn weights(&self, mandate: Mandate) -> Vec<f64> {
        self.allocation(&mandate).weights
    }

    pub fn conflict(&self, mandate: Mandate) -> Conflict {
        match self.answer(&mandate) {
            Answer::Impossible(conflict) => conflict,
            Answer::Found(allocation) => panic!("solved as {:?}", allocation.weights),
        }
    }

    pub fn complaint(&self, mandate: Mandate) -> String {
        self.conflict(mandate).message().text(Face::CommandLine).into()
    }

    pub fn volatility(&self, weights: &[f64]) -> f64 {
        self.estimates().yearly_volatility(weights)
    }

    pub fn turnover(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(&self.held).map(|(new, old)| (new - old).abs()).sum()
    }

    /// Σ⁻¹x.
    pub fn solved(&self, right: &[f64]) -> Vec<f64> {
        Cholesky::new(self.covariance.as_ref()).unwrap().solve_vector(right)
    }
}

pub fn aiming(objective: Objective) -> Mandate {
    Mandate { objective, ..Mandate::default() }
}

impl Mandate {
    pub fn limited(self, kind: LimitKind, value: f64) -> Self {
        self.limited_on(kind, "", value)
    }

    pub fn limited_on(self, kind: LimitKind, subject: &str, value: f64) -> Self {
        self.with(LimitSetting { subject: subject.into(), ..LimitSetting::new(kind, value) })
    }

    pub fn with_budget_range(self, low: f64, high: f64) -> Self {
        self.with(LimitSetting { up_to: Some(high), ..LimitSetting::new(LimitKind::Budget, low) })
    }

    pub fn shorting(self) -> Self {
        Self { short: true, ..self }
    }
}

pub fn group_total(weights: &[f64], level: usize) -> f64 {
    weights.iter().skip(level).step_by(3).sum()
}

pub fn gross(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

/// The weights are the direction, scaled to add up to one.
#[track_caller]
pub fn assert_proportional(weights: &[f64], direction: &[f64]) {
    let total: f64 = direction.iter().sum();
    let expected: Vec<f64> = direction.iter().map(|value| value / total).collect();
    assert_abs_diff_eq!(weights, &expected[..], epsilon = 1e-5);
}

/// Every way to put a whole number of `steps` into three assets.
pub fn grid_of_three(steps: usize) -> impl Iterator<Item = Vec<f64>> {
    let counts = (0..=steps).flat_map(move |a| (0..=steps - a).map(move |b| [a, b, steps - a - b]));
    counts.map(move |counts| counts.iter().map(|&count| count as f64 / steps as f64).collect())
}
