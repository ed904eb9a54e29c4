//! The demo market: assets on a grid of sector, size and style, with five-minute prices.
//!
//! A market factor and one factor for each level drive the returns. Every factor and asset has a
//! volatility that wanders on two time scales, and prices carry noise, jumps and overnight gaps.
//! Returns and daily volatilities are in percent.

use super::conventions::cell_levels;
use super::tape::{DayReturns, Tape};
use crate::market::styles::{Characteristic, Styles};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, linalg};

/// The numbers of sectors, sizes and styles in the demo that ships.
pub const SHAPE: [usize; 3] = [4, 3, 2];
/// Its length, which is three years.
pub const DAYS: usize = 756;
/// Its seed.
pub const SEED: u64 = 4;

/// The five-minute returns in a day.
const STEPS: usize = 78;
/// The volatility that the market factor gives each sector.
const MARKET_VOLATILITY_BY_SECTOR: [f64; 4] = [0.75, 0.6, 0.45, 0.65];
/// The volatility that only one asset has, for the smallest assets, and what each larger size has less.
const OWN_VOLATILITY: f64 = 0.85;
const OWN_VOLATILITY_STEP: f64 = 0.12;
/// The daily drift for each unit of an asset's market volatility.
const RISK_PREMIUM: f64 = 0.05;
/// The night's volatility as a share of the trading day's.
const OVERNIGHT_SHARE: f64 = 0.55;
const JUMPS_A_DAY: f64 = 0.05;
const JUMP_DEVIATION: f64 = 1.2;
/// The deviation of the error in each observed price.
const NOISE_DEVIATION: f64 = 0.01;
/// How widely the volatility that all sources of risk share wanders, and how widely that of each.
const COMMON_WANDER: f64 = 0.9;
const OWN_WANDER: f64 = 0.7;

/// One direction of the grid. Each of its levels has a factor.
struct Sort {
    name: &'static str,
    levels: &'static [&'static str],
    factor_volatility: f64,
}

const SORTS: [Sort; 3] = [
    Sort { name: "sector", levels: &["Tech", "Energy", "Health", "Banks"], factor_volatility: 0.45 },
    Sort { name: "size", levels: &["Small", "Mid", "Large"], factor_volatility: 0.25 },
    Sort { name: "style", levels: &["Value", "Growth"], factor_volatility: 0.25 },
];
const SECTOR: usize = 0;
const SIZE: usize = 1;
const STYLE: usize = 2;

/// Simulates one asset for each cell of a grid. `shape` is at most [`SHAPE`].
pub fn market(shape: &[usize; 3], days: usize, seed: u64) -> (Tape, Styles) {
    let mut random = Random::new(seed);
    let mut process = Process::new(shape, &mut random);

    let labels = [SECTOR, SIZE, STYLE].map(|mode| labels_along(shape, mode));
    let names = (0..labels[SECTOR].len())
        .map(|asset| ticker(labels[SECTOR][asset], labels[SIZE][asset], labels[STYLE][asset]))
        .collect();
    let characteristics = SORTS
        .iter()
        .zip(&labels)
        .map(|(sort, labels)| Characteristic::from_labels(sort.name, labels))
        .collect();
    let tape = Tape::new(names, days, STEPS, |_| process.next_day(&mut random));
    (tape, Styles { characteristics })
}

/// Each asset's level along one mode, by name.
fn labels_along(shape: &[usize], mode: usize) -> Vec<&'static str> {
    cell_levels(shape, mode).map(|level| SORTS[mode].levels[level]).collect()
}

/// Such as "TECH-SV".
fn ticker(sector: &str, size: &str, style: &str) -> String {
    format!("{}-{}{}", sector.to_uppercase(), &size[..1], &style[..1])
}

/// A log volatility that is the sum of a slow and a fast autoregression.
#[derive(Clone, Copy, Default)]
struct LogVolatility {
    slow: f64,
    fast: f64,
}

impl LogVolatility {
    /// Moves on by a day, and gives the factor by which that day's volatility differs from the usual.
    fn advance(&mut self, wander: f64, random: &mut Random) -> f64 {
        self.slow = 0.985 * self.slow + 0.04 * wander * random.normal();
        self.fast = 0.6 * self.fast + 0.12 * wander * random.normal();
        (self.slow + self.fast).exp()
    }
}

/// The sources of risk are the market, then each level's factor, then each asset alone.
struct Process {
    /// For each source, the usual volatility that it gives each asset.
    exposures: Vec<Vec<f64>>,
    /// One for each source.
    volatilities: Vec<LogVolatility>,
    common_volatility: LogVolatility,
    /// One for each asset.
    drifts: Vec<f64>,
}

impl Process {
    fn new(shape: &[usize; 3], random: &mut Random) -> Self {
        // Assets differ by up to a tenth from their sector.
        let market: Vec<f64> = cell_levels(shape, SECTOR)
            .map(|sector| MARKET_VOLATILITY_BY_SECTOR[sector] * (0.9 + 0.2 * random.uniform()))
            .collect();
        let assets = market.len();
        let drifts = market.iter().map(|volatility| RISK_PREMIUM * volatility).collect();

        let mut exposures = vec![market];
        for (mode, sort) in SORTS.iter().enumerate() {
            for level in 0..shape[mode] {
                let factor = cell_levels(shape, mode)
                    .map(|own| if own == level { sort.factor_volatility } else { 0.0 });
                exposures.push(factor.collect());
            }
        }
        for (asset, size) in cell_levels(shape, SIZE).enumerate() {
            let mut alone = vec![0.0; assets];
            alone[asset] = OWN_VOLATILITY - OWN_VOLATILITY_STEP * size as f64;
            exposures.push(alone);
        }
        let volatilities = vec![LogVolatility::default(); exposures.len()];
        Self { exposures, volatilities, common_volatility: LogVolatility::default(), drifts }
    }

    fn next_day(&mut self, random: &mut Random) -> DayReturns {
        let sources = self.exposures.len();
        let assets = self.drifts.len();
        let common = self.common_volatility.advance(COMMON_WANDER, random);
        let mut scales = Vec::new();
        for volatility in &mut self.volatilities {
            scales.push(common * volatility.advance(OWN_WANDER, random));
        }
        let loadings =
            Matrix::from_fn(sources, assets, |source, asset| scales[source] * self.exposures[source][asset]);

        // Each row has a whole day's volatility. The last one is for the night.
        let shocks = random.matrix(STEPS + 1, sources);
        let moves = linalg::product(shocks.as_ref(), loadings.as_ref());
        let noise = random.matrix(STEPS + 1, assets);
        let intraday = Matrix::from_fn(STEPS, assets, |step, asset| {
            let jumps = random.uniform() < JUMPS_A_DAY / STEPS as f64;
            let jump = if jumps { JUMP_DEVIATION * random.normal() } else { 0.0 };
            let diffusion = moves[(step, asset)] / (STEPS as f64).sqrt();
            diffusion + NOISE_DEVIATION * (noise[(step + 1, asset)] - noise[(step, asset)]) + jump
        });
        let overnight =
            (0..assets).map(|asset| self.drifts[asset] + OVERNIGHT_SHARE * moves[(STEPS, asset)]).collect();
        DayReturns { overnight, intraday }
    }
}
