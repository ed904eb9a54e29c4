//! The iterated EWMA: variances first, then the correlations of the standardised, clipped returns.
//!
//! Each is a mean over several half-lives, which remembers as volatility does: sharply at first, and then
//! for long. The correlations are shrunk nonlinearly at the number of periods that their weights are worth.
//! With a factor, all this is done to what is left after the equal-weighted market. Returns are taken
//! about zero, unless their mean is evident, as a bill fund's is.

use super::correlations::Correlations;
use super::smoother::HALF_LIVES;
use super::standardiser::{Standardisation, Standardiser};
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::models::entry::Entry;
use crate::models::forecast::Draft;
use crate::models::model::{FEWEST_ASSETS_FOR_A_FACTOR, Fitted, Model, last_row, require_returns};
use crate::models::options::{Options, declare};
use crate::models::report::{Estimates, Exhibit};
use crate::numeric::shrink::FEWEST_FOR_NONLINEAR;
use crate::numeric::{Progress, stats, symmetric};

/// The iterated EWMA.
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
    build: |options| Ok(Box::new(Iewma::from_options(options)?)),
};

#[derive(Clone)]
struct Iewma {
    standardisation: Standardisation,
    correlation_half_lives: Vec<f64>,
    shrinks: bool,
}

impl Iewma {
    fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            standardisation: Standardisation {
                half_lives: options.numbers("vol", HALF_LIVES)?,
                clip: options.number("clip", 0.5..=1000.0)?,
                with_factor: options.choice("factors", &[("0", false), ("1", true)])?,
            },
            correlation_half_lives: options.numbers("corr", HALF_LIVES)?,
            shrinks: options.choice("shrink", &[("nonlinear", true), ("none", false)])?,
        })
    }
}

impl Model for Iewma {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_returns(shape)?;
        if self.standardisation.with_factor && shape.assets < FEWEST_ASSETS_FOR_A_FACTOR {
            refuse!("a market factor needs {FEWEST_ASSETS_FOR_A_FACTOR} assets; set factors=0");
        }
        Ok(FEWEST_FOR_NONLINEAR)
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        progress.stage("moving averages", 0);
        let returns = past.returns()?;
        let mut standardiser = Standardiser::new(&self.standardisation, returns);
        let mut shocks = Vec::with_capacity(returns.nrows() * returns.ncols());
        for row in returns.row_iter() {
            shocks.extend(standardiser.step(row.iter().copied().collect()));
        }
        let correlations = Correlations::new(&self.correlation_half_lives, returns.ncols(), shocks);
        Ok(Box::new(FittedIewma { model: self.clone(), standardiser, correlations }))
    }
}

struct FittedIewma {
    model: Iewma,
    standardiser: Standardiser,
    correlations: Correlations,
}

impl FittedIewma {
    /// Of the correlations' half-lives.
    fn weights(&self) -> Vec<f64> {
        let count = self.model.correlation_half_lives.len();
        vec![(count as f64).recip(); count]
    }
}

impl Fitted for FittedIewma {
    fn observe(&mut self, past: Past) -> Result<()> {
        let shocks = self.standardiser.step(last_row(past.returns()?));
        self.correlations.add(&shocks);
        Ok(())
    }

    fn draft(&self, _: Past, _: usize) -> Result<Draft> {
        let weights = self.weights();
        let correlation = if self.model.shrinks {
            self.correlations.shrunk(&weights)?
        } else {
            self.correlations.plain(&weights)
        };
        let mut covariance = symmetric::into_variances(correlation, &self.standardiser.own_variances());
        if let Some(market) = &self.standardiser.market {
            symmetric::add_outer(&mut covariance, 1.0, market.variance(), &market.loadings());
        }
        Ok(covariance.into())
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        estimates.add("effective_periods", self.correlations.effective_periods(&self.weights()));
        if let Some(market) = &self.standardiser.market {
            for (asset, loading) in past.assets().iter().zip(market.loadings()) {
                estimates.add(format!("{asset}.loading"), loading);
            }
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let returns = past.returns()?;
        let mut standardiser = Standardiser::new(&self.model.standardisation, returns);
        let mut fitted = Vec::new();
        let mut realized = Vec::new();
        for row in returns.row_iter() {
            fitted.push(stats::mean(standardiser.total_variances()));
            realized.push(row.squared_norm_l2() / row.ncols() as f64);
            standardiser.step(row.iter().copied().collect());
        }
        Ok(vec![Exhibit::fitted_against_realized(past, "over the assets", &fitted, &realized)])
    }
}

#[cfg(test)]
mod tests {
    use crate::numeric::MatRef;
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::random::Random;
    use crate::numeric::{Matrix, linalg};
    use crate::simulate::testing::{covariance, returns_market};

    /// The weight of a period `age` periods back.
    fn faded(age: usize, half_life: f64) -> f64 {
        0.5_f64.powf(age as f64 / half_life)
    }

    /// An asset's variance before period `t`, at a half-life of 10.
    fn variance_written_out(returns: MatRef<f64>, t: usize, asset: usize) -> f64 {
        let start = stats::mean((0..20).map(|s| returns[(s, asset)].powi(2)));
        let mut total_weight = 5.0 * faded(t, 10.0);
        let mut sum = total_weight * start;
        for s in 0..t {
            total_weight += faded(t - 1 - s, 10.0);
            sum += faded(t - 1 - s, 10.0) * returns[(s, asset)].powi(2);
        }
        sum / total_weight
    }

    #[test]
    fn it_equals_the_weighted_sums_written_out() {
        let market = returns_market(80, 3, 1);
        let returns = market.whole().returns().unwrap();
        let shocks = Matrix::from_fn(80, 3, |t, asset| {
            let volatility = variance_written_out(returns, t, asset).sqrt();
            (returns[(t, asset)] / volatility).clamp(-2.0, 2.0)
        });
        let moment = Matrix::from_fn(3, 3, |i, j| {
            (0..80).map(|t| faded(79 - t, 30.0) * shocks[(t, i)] * shocks[(t, j)]).sum()
        });
        let variances = [0, 1, 2].map(|asset| variance_written_out(returns, 80, asset));
        let twin = symmetric::with_variances(&moment, &variances);
        let found = covariance("iewma:vol=10,corr=30,clip=2,shrink=none", &market);
        assert!(linalg::distance(&found, &twin) < 1e-16);
    }

    #[test]
    fn a_bill_fund_among_stocks_keeps_its_own_volatility() {
        const VOLATILITY: f64 = 1.2e-4;
        for periods in [60, 600] {
            let mut market = returns_market(periods, 5, 3);
            let mut random = Random::new(4);
            for t in 0..periods {
                market.returns.as_mut().unwrap().row_mut(t)[4] = 2e-4 + VOLATILITY * random.normal();
            }
            for spec in ["iewma", "iewma:factors=1", "auto"] {
                let volatility = covariance(spec, &market)[(4, 4)].sqrt();
                assert_relative_eq!(volatility, VOLATILITY, max_relative = 0.25);
            }
        }
    }

    #[test]
    fn an_asset_that_only_accrues_has_a_forecast() {
        let mut market = returns_market(100, 4, 3);
        for t in 0..100 {
            market.returns.as_mut().unwrap().row_mut(t)[0] = 2e-4;
        }
        let volatility = covariance("auto", &market)[(0, 0)].sqrt();
        assert!((1e-6..2e-5).contains(&volatility), "{volatility}");
    }

    #[test]
    fn with_long_memories_both_forms_find_the_true_covariance() {
        let market = returns_market(20_000, 5, 2);
        let truth = Matrix::from_fn(5, 5, |i, j| {
            let own = if i == j { (1.0 + i as f64 / 5.0).powi(2) } else { 0.0 };
            3.6e-5 * (1.0 + own)
        });
        assert!(linalg::distance(&covariance("iewma:vol=9999,corr=9999", &market), &truth) < 4e-6);
        assert!(linalg::distance(&covariance("iewma:vol=9999,corr=9999,factors=1", &market), &truth) < 4e-5);
    }
}
