//! One of the cascade's two covariance matrices: of the returns as they are, or with the market taken out.

use super::filter::Filter;
use super::learning::{Learner, Sampling};
use super::terms::{OF_MARKET, OF_RESIDUALS, OF_RETURNS, PerTerm};
use crate::error::Result;
use crate::models::baseline::correlations::Correlations;
use crate::models::baseline::levels::START_PERIODS;
use crate::models::baseline::standardiser::{MarketFactor, Standardisation, Standardiser, Surprises};
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats, symmetric};

/// Of the variances that turn returns into the shocks behind the correlations.
const SHOCK_HALF_LIVES: [f64; 4] = [5.0, 21.0, 84.0, 250.0];
const LARGEST_SHOCK: f64 = 4.2;
const CORRELATION_HALF_LIVES: [f64; 4] = [21.0, 84.0, 250.0, 1000.0];
/// Over h periods, the correlations of half-life H have a weight in proportion to exp(−this · (h − 1)/H).
const CORRELATION_FADING: f64 = 1.5;

/// What a layer's variances and correlations are of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Returns,
    /// What the equal-weighted market leaves of the returns.
    Residuals,
}

/// The variances of some series, as a learned mix of their terms.
pub struct Mix {
    /// What the estimates call the series.
    pub name: &'static str,
    filter: Filter,
    learner: Learner,
}

impl Mix {
    /// The weights of the terms for a horizon.
    pub fn weights(&self, horizon: usize) -> PerTerm {
        self.learner.weights(horizon)
    }

    fn variances(&self, horizon: usize) -> Vec<f64> {
        let weights = self.weights(horizon);
        (0..self.filter.width()).map(|series| linalg::dot(&self.filter.terms(series), &weights)).collect()
    }

    fn add(&mut self, surprises: &Surprises, stage: Stage) {
        if stage == Stage::Window {
            self.learner.record(&self.filter, &surprises.values);
        }
        self.filter.add(surprises);
    }
}

/// Where a period lies. Only those of the fitted window are learned from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Window,
    Later,
}

/// D·R·D, plus v·β·β′ if the market is taken out: D holds the learned volatilities, R the shocks' shrunk
/// correlations, v the market's learned variance and β the loadings on it.
pub struct Layer {
    standardiser: Standardiser,
    own: Mix,
    market: Option<Mix>,
    correlations: Correlations,
}

impl Layer {
    /// One that stands before the first of `returns`.
    fn new(basis: Basis, returns: MatRef<f64>, starts: &[usize]) -> Self {
        let with_factor = basis == Basis::Residuals;
        let settings =
            Standardisation { half_lives: SHOCK_HALF_LIVES.to_vec(), clip: LARGEST_SHOCK, with_factor };
        let standardiser = Standardiser::new(&settings, returns);
        let first = returns.subrows(0, START_PERIODS.min(returns.nrows()));
        let market_variance =
            stats::mean(linalg::column_means(first.transpose()).iter().map(|value| value * value));

        let (name, prior) = match basis {
            Basis::Returns => ("returns", OF_RETURNS),
            Basis::Residuals => ("residuals", OF_RESIDUALS),
        };
        let own = Mix {
            name,
            filter: Filter::new(&standardiser.own_variances(), market_variance),
            learner: Learner::new(prior, Sampling::new(returns, starts)),
        };
        let market = standardiser.market.as_ref().map(|factor| Mix {
            name: "market",
            filter: Filter::new(&[factor.variance()], factor.variance()),
            learner: Learner::new(OF_MARKET, Sampling::of_one_series(returns.nrows())),
        });
        let correlations = Correlations::new(&CORRELATION_HALF_LIVES, returns.ncols(), Vec::new());
        Self { standardiser, own, market, correlations }
    }

    /// Filters a window of `returns`, in which each asset's own record begins at its row in `starts`.
    pub fn fit(basis: Basis, returns: MatRef<f64>, starts: &[usize], progress: &Progress) -> Result<Self> {
        let mut layer = Self::new(basis, returns, starts);
        let mut shocks = Vec::with_capacity(returns.nrows() * returns.ncols());
        for row in returns.row_iter() {
            shocks.extend(layer.step(row.iter().copied().collect(), Stage::Window));
        }
        progress.check()?;
        layer.correlations = Correlations::new(&CORRELATION_HALF_LIVES, returns.ncols(), shocks);
        Ok(layer)
    }

    /// Takes a period's returns into the variances, and gives back its shocks.
    fn step(&mut self, returns: Vec<f64>, stage: Stage) -> Vec<f64> {
        let market_variance = self.standardiser.market.as_ref().map(MarketFactor::variance);
        let surprises = self.standardiser.take_in(returns);
        self.own.add(&surprises, stage);
        if let (Some(mix), Some(variance)) = (&mut self.market, market_variance) {
            let market = surprises.market;
            mix.add(&Surprises { values: vec![market], variances: vec![variance], market }, stage);
        }
        self.standardiser.shocks(&surprises)
    }

    /// Takes in a period after the window.
    pub fn observe(&mut self, returns: Vec<f64>) {
        let shocks = self.step(returns, Stage::Later);
        self.correlations.add(&shocks);
    }

    /// The assets' mix.
    pub fn own(&self) -> &Mix {
        &self.own
    }

    /// The assets' mix, and then the market's if that is taken out.
    pub fn mixes(&self) -> impl Iterator<Item = &Mix> {
        std::iter::once(&self.own).chain(&self.market)
    }

    /// Each asset's beta, if the market is taken out.
    pub fn loadings(&self) -> Option<Vec<f64>> {
        self.standardiser.market.as_ref().map(MarketFactor::loadings)
    }

    /// The number of equally weighted periods that the correlations are worth.
    pub fn effective_periods(&self, horizon: usize) -> f64 {
        self.correlations.effective_periods(&correlation_weights(horizon))
    }

    /// The diagonal of [`Self::covariance`].
    pub fn variances(&self, horizon: usize) -> Vec<f64> {
        let mut variances = self.own.variances(horizon);
        if let (Some(market), Some(loadings)) = (&self.market, self.loadings()) {
            let market_variance = market.variances(horizon)[0];
            for (variance, loading) in variances.iter_mut().zip(loadings) {
                *variance += market_variance * loading * loading;
            }
        }
        variances
    }

    /// Per period over the horizon.
    pub fn covariance(&self, horizon: usize) -> Result<Matrix> {
        let correlation = self.correlations.shrunk(&correlation_weights(horizon))?;
        let mut covariance = symmetric::into_variances(correlation, &self.own.variances(horizon));
        if let (Some(market), Some(loadings)) = (&self.market, self.loadings()) {
            symmetric::add_outer(&mut covariance, 1.0, market.variances(horizon)[0], &loadings);
        }
        Ok(covariance)
    }

    /// The listed assets' mean variance before each period of the window, without the market's part if that is
    /// taken out. The weights are those learned from all of the window.
    pub fn fitted_path(&self, returns: MatRef<f64>, starts: &[usize]) -> Vec<f64> {
        let basis = if self.market.is_some() { Basis::Residuals } else { Basis::Returns };
        let weights = self.own.weights(1);
        let mut replay = Self::new(basis, returns, starts);
        let mut path = Vec::new();
        for (period, row) in returns.row_iter().enumerate() {
            let listed = (0..starts.len()).filter(|&asset| starts[asset] <= period);
            path.push(stats::mean(
                listed.map(|asset| linalg::dot(&replay.own.filter.terms(asset), &weights)),
            ));
            replay.step(row.iter().copied().collect(), Stage::Later);
        }
        path
    }

    /// This layer's averages, with what `other` learned.
    #[cfg(test)]
    pub fn taught_by(mut self, other: &Self) -> Self {
        self.own.learner.adopt(1, other.own.weights(1));
        if let (Some(market), Some(teacher)) = (&mut self.market, &other.market) {
            market.learner.adopt(1, teacher.weights(1));
        }
        self
    }
}

/// Of each half-life. They sum to one.
fn correlation_weights(horizon: usize) -> [f64; CORRELATION_HALF_LIVES.len()] {
    let longest = CORRELATION_HALF_LIVES[CORRELATION_HALF_LIVES.len() - 1];
    let rate = CORRELATION_FADING * horizon.saturating_sub(1) as f64;
    // Taken relative to the longest, so that they cannot all vanish.
    let relative = CORRELATION_HALF_LIVES.map(|half_life| (rate / longest - rate / half_life).exp());
    let total: f64 = relative.iter().sum();
    relative.map(|weight| weight / total)
}
