//! The demo market: assets on a grid of sector, size and style, with five-minute prices.
//!
//! A market factor and one factor for each level drive the returns. Every factor and asset has a
//! volatility that wanders on two time scales, and prices carry noise, jumps and overnight gaps.

use super::Tape;
use super::tensor_dcc::levels;
use crate::market::styles::{Characteristic, Styles};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, linalg};

pub const SHAPE: [usize; 3] = [4, 3, 2];
pub const DAYS: usize = 756;
pub const SEED: u64 = 4;
const STEPS: usize = 78;
const CHARACTERISTICS: [(&str, &[&str]); 3] = [
    ("sector", &["Tech", "Energy", "Health", "Banks"]),
    ("size", &["Small", "Mid", "Large"]),
    ("style", &["Value", "Growth"]),
];

/// A log volatility with a slow and a fast part.
#[derive(Clone, Copy, Default)]
struct Mood {
    slow: f64,
    fast: f64,
}

impl Mood {
    fn next(&mut self, size: f64, random: &mut Random) -> f64 {
        self.slow = 0.985 * self.slow + 0.04 * size * random.normal();
        self.fast = 0.6 * self.fast + 0.12 * size * random.normal();
        (self.slow + self.fast).exp()
    }
}

/// `shape` is at most `SHAPE`.
pub fn market(shape: &[usize; 3], days: usize, seed: u64) -> (Tape, Styles) {
    let mut random = Random::new(seed);
    let level: [Vec<usize>; 3] = [0, 1, 2].map(|mode| levels(shape, mode).collect());
    let assets = level[0].len();
    let labels = [0, 1, 2]
        .map(|mode| level[mode].iter().map(|&level| CHARACTERISTICS[mode].1[level]).collect::<Vec<_>>());
    let names = (0..assets)
        .map(|i| format!("{}-{}{}", labels[0][i].to_uppercase(), &labels[1][i][..1], &labels[2][i][..1]))
        .collect();

    // Daily volatilities in percent: of the market, of each level's factor, then of each asset alone.
    let mut exposures = vec![
        (0..assets)
            .map(|i| [0.75, 0.6, 0.45, 0.65][level[0][i]] * (0.9 + 0.2 * random.uniform()))
            .collect::<Vec<f64>>(),
    ];
    for (mode, size) in [0.45, 0.25, 0.25].into_iter().enumerate() {
        exposures.extend(
            (0..shape[mode])
                .map(|own| level[mode].iter().map(|&level| size * f64::from(level == own)).collect()),
        );
    }
    exposures.extend(
        (0..assets).map(|own| {
            (0..assets).map(|i| f64::from(i == own) * (0.85 - 0.12 * level[1][i] as f64)).collect()
        }),
    );
    let drifts: Vec<f64> = (0..assets).map(|i| 0.05 * exposures[0][i]).collect();
    let (mut moods, mut climate) = (vec![Mood::default(); exposures.len()], Mood::default());

    let day = |_| {
        let common = climate.next(0.9, &mut random);
        let scales: Vec<f64> = moods.iter_mut().map(|mood| common * mood.next(0.7, &mut random)).collect();
        let loadings = Matrix::from_fn(exposures.len(), assets, |k, i| scales[k] * exposures[k][i]);
        let moves = linalg::product(random.matrix(STEPS + 1, exposures.len()).as_ref(), loadings.as_ref());
        let noise = random.matrix(STEPS + 1, assets);
        let returns = Matrix::from_fn(STEPS, assets, |t, i| {
            let jump = if random.uniform() < 0.05 / STEPS as f64 { 1.2 * random.normal() } else { 0.0 };
            moves[(t, i)] / (STEPS as f64).sqrt() + 0.01 * (noise[(t + 1, i)] - noise[(t, i)]) + jump
        });
        ((0..assets).map(|i| drifts[i] + 0.55 * moves[(STEPS, i)]).collect(), returns)
    };
    let characteristics =
        (0..3).map(|mode| Characteristic::from_labels(CHARACTERISTICS[mode].0, &labels[mode])).collect();
    (Tape::new(names, days, STEPS, day), Styles { characteristics })
}
