//! The terms that a variance is mixed from, and their weights before anything is learned.

use crate::models::baseline::share_kept;

/// Of a series' own squares.
pub const RECENT_HALF_LIVES: [f64; 4] = [2.0, 5.0, 21.0, 84.0];
/// Of the same squares, for the long run. Shorter terms fade into these.
pub const LONG_HALF_LIVES: [f64; 2] = [250.0, 2000.0];
/// Of twice its squares, in the periods in which it fell.
pub const FALL_HALF_LIVES: [f64; 3] = [2.0, 8.0, 40.0];
/// Of how far all the series' squares stand above their slow levels.
pub const SURGE_HALF_LIVES: [f64; 3] = [1.0, 4.0, 21.0];
/// Of the same for the market, in the periods in which it fell.
pub const MARKET_FALL_HALF_LIVES: [f64; 2] = [3.0, 15.0];

/// The number of terms.
pub const TERMS: usize = 15;

/// A number for each term, in the order of [`all`].
pub type PerTerm = [f64; TERMS];

/// What a term measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Recent,
    LongRun,
    Falls,
    Surge,
    MarketFalls,
    /// The series' slow level, pulled to the median of all.
    Typical,
}

impl Source {
    /// Every source, in the order of the terms.
    pub const ALL: [Self; 6] =
        [Self::Recent, Self::LongRun, Self::Falls, Self::Surge, Self::MarketFalls, Self::Typical];

    fn half_lives(self) -> &'static [f64] {
        match self {
            Self::Recent => &RECENT_HALF_LIVES,
            Self::LongRun => &LONG_HALF_LIVES,
            Self::Falls => &FALL_HALF_LIVES,
            Self::Surge => &SURGE_HALF_LIVES,
            Self::MarketFalls => &MARKET_FALL_HALF_LIVES,
            Self::Typical => &[f64::INFINITY],
        }
    }

    /// What the estimates and exhibits call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Recent => "recent",
            Self::LongRun => "long_run",
            Self::Falls => "falls",
            Self::Surge => "surge",
            Self::MarketFalls => "market_falls",
            Self::Typical => "typical",
        }
    }
}

/// One estimate of a series' variance.
#[derive(Clone, Copy)]
pub struct Term {
    pub source: Source,
    /// In periods.
    pub half_life: f64,
}

impl Term {
    /// Such as "falls_8".
    pub fn name(self) -> String {
        let source = self.source.name();
        if self.half_life.is_finite() { format!("{source}_{}", self.half_life) } else { source.into() }
    }
}

/// Every term.
pub fn all() -> impl Iterator<Item = Term> {
    let of_source =
        |source: Source| source.half_lives().iter().map(move |&half_life| Term { source, half_life });
    Source::ALL.into_iter().flat_map(of_source)
}

/// The total of the `weights` on the terms of one source.
pub fn weight_of(source: Source, weights: &PerTerm) -> f64 {
    all().zip(weights).filter(|(term, _)| term.source == source).map(|(_, weight)| weight).sum()
}

/// What is believed of the weights for the next period, and how firmly.
#[derive(Clone, Copy)]
pub struct Prior {
    pub weights: PerTerm,
    /// The ridge that pulls towards them, on a window of the usual length.
    pub ridge: f64,
}

/// For returns, which a fall makes more volatile than a rise does.
pub const OF_RETURNS: Prior = Prior {
    weights: [0.0, 0.05, 0.1, 0.1, 0.15, 0.15, 0.1, 0.1, 0.05, 0.08, 0.02, 0.0, 0.05, 0.0, 0.05],
    ridge: 0.05,
};

/// For what the market leaves of them, where the sign matters little and the assets surge together.
pub const OF_RESIDUALS: Prior = Prior {
    weights: [0.05, 0.05, 0.1, 0.1, 0.15, 0.15, 0.02, 0.02, 0.04, 0.15, 0.05, 0.0, 0.02, 0.02, 0.08],
    ridge: 0.05,
};

/// For the market, which is one series and so has less to learn from.
pub const OF_MARKET: Prior = Prior {
    weights: [0.0, 0.1, 0.15, 0.15, 0.15, 0.15, 0.1, 0.1, 0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    ridge: 0.3,
};

/// The plain mean of a series' own averages at 5, 21, 84 and 250 periods.
pub const PLAIN: PerTerm = [0.0, 0.25, 0.25, 0.25, 0.25, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];

/// Weights for the next period, carried to a `horizon`. What each term loses goes to the long run.
pub fn faded(weights: &PerTerm, horizon: usize) -> PerTerm {
    let mut faded = *weights;
    let mut lost = 0.0;
    for (term, weight) in all().zip(&mut faded) {
        let kept = *weight * share_kept(term.half_life, horizon);
        lost += *weight - kept;
        *weight = kept;
    }
    for (term, weight) in all().zip(&mut faded) {
        if term.source == Source::LongRun {
            *weight += lost / LONG_HALF_LIVES.len() as f64;
        }
    }
    faded
}

/// How alike two variances are: near one within a factor of two or three, and nil for a bill beside a stock.
/// It is exp(−d²/8), where d is the logarithm of their ratio.
pub fn kinship(own: f64, typical: f64) -> f64 {
    const WIDTH: f64 = 8.0;
    if own > 0.0 && typical > 0.0 { (-(typical / own).ln().powi(2) / WIDTH).exp() } else { 0.0 }
}
