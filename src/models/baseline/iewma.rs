//! The iterated EWMA: variances first, then the correlations of the standardised, clipped returns.
//!
//! Each is a mean over several half-lives, which remembers as volatility does: sharply at first, and then
//! for long. The correlations are shrunk nonlinearly at the number of periods that their weights are worth.
//! With a factor, all this is done to what is left after the equal-weighted market.

use super::{HALF_LIVES, Smoother};
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::models::options::declare;
use crate::models::registry::Entry;
use crate::models::report::{Estimates, Exhibit, dated, yearly_percent};
use crate::models::{Draft, FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, last_row, require_returns};
use crate::numeric::shrink::{self, FEWEST_FOR_NONLINEAR};
use crate::numeric::{MatRef, Matrix, Progress, linalg, stats, symmetric};

pub const IEWMA: Entry = Entry {
    name: "iewma",
    summary: "EWMA of variances, then a slower one of correlations",
    options: &[
        declare(
            "vol",
            &["5x21x84x250", "21", "63"],
            "Half-lives of the variances, in periods; several are averaged",
        ),
        declare("corr", &["21x84x250x1000", "63", "125"], "Half-lives of the correlations"),
        declare("clip", &["4.2", "3", "100"], "Standardised returns are cut off at this size"),
        declare("shrink", &["nonlinear", "none"], "Shrinkage of the correlations"),
        declare("factors", &["0", "1"], "1 takes out the market first, and models the residuals"),
    ],
    searched: None,
    build: |options| {
        Ok(Box::new(Iewma {
            variance_half_lives: options.numbers("vol", HALF_LIVES)?,
            correlation_half_lives: options.numbers("corr", HALF_LIVES)?,
            clip: options.number("clip", 0.5..=1000.0)?,
            shrinks: options.choice("shrink", &[("nonlinear", true), ("none", false)])?,
            with_factor: options.choice("factors", &[("0", false), ("1", true)])?,
        }))
    },
};

/// The market's own variance moves faster than the others, and the loadings slower.
const MARKET_HALF_LIVES: [f64; 3] = [5.0, 21.0, 84.0];
const LOADING_HALF_LIFE: f64 = 125.0;
/// An average starts from the mean of this many first periods, which counts as `SEED_WEIGHT` of them.
const SEED_PERIODS: usize = 20;
const SEED_WEIGHT: f64 = 5.0;

#[derive(Clone)]
struct Iewma {
    variance_half_lives: Vec<f64>,
    correlation_half_lives: Vec<f64>,
    clip: f64,
    shrinks: bool,
    with_factor: bool,
}

/// Moving averages of a vector, averaged over half-lives.
struct Levels(Vec<(f64, f64, Vec<f64>)>);

impl Levels {
    fn new(half_lives: &[f64], seed: &[f64]) -> Self {
        Self(
            half_lives
                .iter()
                .map(|&half_life| (stats::decay(half_life), SEED_WEIGHT, seed.to_vec()))
                .collect(),
        )
    }

    fn add(&mut self, values: impl Iterator<Item = f64> + Clone) {
        for (keep, weight, means) in &mut self.0 {
            *weight = *keep * *weight + 1.0;
            let share = weight.recip();
            means.iter_mut().zip(values.clone()).for_each(|(mean, value)| *mean += share * (value - *mean));
        }
    }

    fn means(&self) -> Vec<f64> {
        let mut total = vec![0.0; self.0[0].2.len()];
        self.0.iter().for_each(|(.., means)| {
            total.iter_mut().zip(means).for_each(|(total, mean)| *total += mean / self.0.len() as f64)
        });
        total
    }
}

struct MarketFactor {
    variance: Levels,
    /// Each asset's product with the market; their mean is the market's own square.
    products: Levels,
}

impl MarketFactor {
    fn loadings(&self) -> Vec<f64> {
        let products = self.products.means();
        let energy = stats::mean(products.iter().copied());
        products.iter().map(|product| if energy > 0.0 { product / energy } else { 1.0 }).collect()
    }
}

/// The first step, which turns each period's returns into shocks.
struct Standardiser {
    market: Option<MarketFactor>,
    variances: Levels,
    clip: f64,
}

impl Standardiser {
    fn new(model: &Iewma, returns: MatRef<f64>) -> Self {
        let mut first = returns.subrows(0, SEED_PERIODS.min(returns.nrows())).to_owned();
        let market = model.with_factor.then(|| {
            let market = linalg::column_means(first.transpose());
            let energy = stats::mean(market.iter().map(|value| value * value));
            first = linalg::centred(first.transpose(), &market).transpose().to_owned();
            MarketFactor {
                variance: Levels::new(&MARKET_HALF_LIVES, &[energy]),
                products: Levels::new(&[LOADING_HALF_LIFE], &vec![energy; returns.ncols()]),
            }
        });
        let seed: Vec<f64> =
            first.col_iter().map(|values| values.squared_norm_l2() / first.nrows() as f64).collect();
        Self { market, variances: Levels::new(&model.variance_half_lives, &seed), clip: model.clip }
    }

    fn step(&mut self, mut returns: Vec<f64>) -> Vec<f64> {
        if let Some(market) = &mut self.market {
            let (common, loadings) = (stats::mean(returns.iter().copied()), market.loadings());
            market.variance.add([common * common].into_iter());
            market.products.add(returns.iter().map(|value| value * common));
            returns.iter_mut().zip(loadings).for_each(|(value, loading)| *value -= loading * common);
        }
        let shock = |(value, variance): (&f64, f64)| {
            if variance > 0.0 { (value / variance.sqrt()).clamp(-self.clip, self.clip) } else { 0.0 }
        };
        let shocks = returns.iter().zip(self.variances.means()).map(shock).collect();
        self.variances.add(returns.iter().map(|value| value * value));
        shocks
    }

    /// The market's loadings and variance, if there is a factor.
    fn common(&self) -> Option<(Vec<f64>, f64)> {
        self.market.as_ref().map(|market| (market.loadings(), market.variance.means()[0]))
    }

    fn total_variances(&self) -> Vec<f64> {
        let (own, common) = (self.variances.means(), self.common());
        own.iter()
            .enumerate()
            .map(|(asset, own)| {
                own + common.as_ref().map_or(0.0, |(loadings, variance)| loadings[asset].powi(2) * variance)
            })
            .collect()
    }
}

struct Filter {
    model: Iewma,
    standardiser: Standardiser,
    correlations: Vec<Smoother>,
}

impl Model for Iewma {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        if self.with_factor && shape.assets < FEWEST_ASSETS_FOR_A_FACTOR {
            refuse!("a market factor needs {FEWEST_ASSETS_FOR_A_FACTOR} assets; set factors=0");
        }
        Ok(FEWEST_FOR_NONLINEAR)
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        progress.stage("moving averages", 0);
        let returns = past.returns()?;
        let mut standardiser = Standardiser::new(self, returns);
        let shocks: Vec<f64> =
            returns.row_iter().flat_map(|row| standardiser.step(row.iter().copied().collect())).collect();
        let shocks = MatRef::from_row_major_slice(&shocks, returns.nrows(), returns.ncols()).to_owned();
        let smooth =
            |&half_life: &f64| progress.check().map(|()| Smoother::of_rows(shocks.as_ref(), half_life));
        Ok(Box::new(Filter {
            model: self.clone(),
            standardiser,
            correlations: self.correlation_half_lives.iter().map(smooth).collect::<Result<_>>()?,
        }))
    }
}

impl Fitted for Filter {
    fn observe(&mut self, past: Past) -> Result<()> {
        let shocks = self.standardiser.step(last_row(past.returns()?));
        self.correlations.iter_mut().for_each(|smoother| smoother.add_outer(&shocks));
        Ok(())
    }

    fn draft(&self, past: Past, _: usize) -> Result<Draft> {
        let mut correlation: Matrix = symmetric::correlation(&Smoother::mean_of(&self.correlations));
        if self.model.shrinks {
            correlation =
                shrink::nonlinear(&correlation, Smoother::effective_count(&self.correlations, past.len()))?;
        }
        let mut matrix = symmetric::with_variances(&correlation, &self.standardiser.variances.means());
        self.standardiser
            .common()
            .into_iter()
            .for_each(|(loadings, variance)| symmetric::add_outer(&mut matrix, 1.0, variance, &loadings));
        Ok(matrix.into())
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        estimates.add("effective_periods", Smoother::effective_count(&self.correlations, past.len()));
        for (asset, loading) in past
            .assets()
            .iter()
            .zip(self.standardiser.common().into_iter().flat_map(|(loadings, _)| loadings))
        {
            estimates.add(format!("{asset}.loading"), loading);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let (returns, yearly) =
            (past.returns()?, |variance: f64| yearly_percent(variance, past.shape().periods_per_year));
        let mut standardiser = Standardiser::new(&self.model, returns);
        let (mut fitted, mut realized) = (Vec::new(), Vec::new());
        for row in returns.row_iter() {
            fitted.push(yearly(stats::mean(standardiser.total_variances())));
            realized.push(yearly(row.squared_norm_l2() / row.ncols() as f64));
            standardiser.step(row.iter().copied().collect());
        }
        let both = vec![("fitted".into(), fitted), ("realized".into(), realized)];
        Ok(vec![Exhibit::lines(
            "Fitted against realized",
            "Root mean variance over the assets, % a year",
            dated(past.periods()),
            both,
        )])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::testing::{covariance, returns_market};

    #[test]
    fn it_equals_the_weighted_sums_written_out() {
        let market = returns_market(80, 3, 1);
        let returns = market.whole().returns().unwrap();
        let variance = |t: usize, i: usize| {
            let seed = stats::mean((0..20).map(|s| returns[(s, i)].powi(2)));
            let terms = (0..t)
                .map(|s| (0.5_f64.powf((t - 1 - s) as f64 / 10.0), returns[(s, i)].powi(2)))
                .chain([(5.0 * 0.5_f64.powf(t as f64 / 10.0), seed)]);
            terms.clone().map(|(weight, value)| weight * value).sum::<f64>()
                / terms.map(|(weight, _)| weight).sum::<f64>()
        };
        let shock = |t: usize, i: usize| (returns[(t, i)] / variance(t, i).sqrt()).clamp(-2.0, 2.0);
        let moment = Matrix::from_fn(3, 3, |i, j| {
            (0..80).map(|t| 0.5_f64.powf((79 - t) as f64 / 30.0) * shock(t, i) * shock(t, j)).sum()
        });
        let twin = symmetric::with_variances(&moment, &[0, 1, 2].map(|i| variance(80, i)));
        assert!(
            linalg::distance(&covariance("iewma:vol=10,corr=30,clip=2,shrink=none", &market), &twin) < 1e-16
        );
    }

    #[test]
    fn with_long_memories_both_forms_find_the_true_covariance() {
        let market = returns_market(20_000, 5, 2);
        let truth = Matrix::from_fn(5, 5, |i, j| {
            3.6e-5 * (1.0 + if i == j { (1.0 + i as f64 / 5.0).powi(2) } else { 0.0 })
        });
        assert!(linalg::distance(&covariance("iewma:vol=9999,corr=9999", &market), &truth) < 4e-6);
        assert!(linalg::distance(&covariance("iewma:vol=9999,corr=9999,factors=1", &market), &truth) < 4e-5);
    }
}
