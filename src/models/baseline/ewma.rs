//! Exponentially weighted moving averages: of realized matrices, of returns' outer products, or of
//! realized variances, whichever is the richest that the data has. Returns are not centred.

use super::{HALF_LIVES, Smoother};
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::options::declare;
use crate::models::registry::Entry;
use crate::models::report::Estimates;
use crate::models::{Draft, Fitted, Model, last_row, overnight, require_covariances, require_returns};
use crate::numeric::{Progress, symmetric};

pub const EWMA: Entry = Entry {
    name: "ewma",
    summary: "Exponentially weighted moving average",
    options: &[
        declare(
            "half-life",
            &["auto", "21", "5x21x84"],
            "In periods; several are averaged. auto is 21, or for returns 63 and at least twice the assets",
        ),
        declare(
            "of",
            &["auto", "returns", "realized"],
            "What is averaged; auto takes realized matrices where there are any",
        ),
    ],
    searched: None,
    build: |options| {
        let source = options.choice(
            "of",
            &[("auto", None), ("returns", Some(Source::Returns)), ("realized", Some(Source::Matrices))],
        )?;
        Ok(Box::new(Ewma {
            half_lives: options.unless_auto("half-life", |key| options.numbers(key, HALF_LIVES))?,
            source,
        }))
    },
};

pub const LAST: Entry = Entry {
    name: "last",
    summary: "Yesterday's realized matrix, as it was",
    options: &[],
    searched: None,
    build: |_| Ok(Box::new(Ewma { half_lives: Some(vec![0.0]), source: Some(Source::Matrices) })),
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Matrices,
    Returns,
    Variances,
}

struct Ewma {
    half_lives: Option<Vec<f64>>,
    source: Option<Source>,
}

impl Ewma {
    fn source(&self, shape: Shape) -> Source {
        self.source.unwrap_or(if shape.covariances {
            Source::Matrices
        } else if shape.returns {
            Source::Returns
        } else {
            Source::Variances
        })
    }
}

struct Averages {
    source: Source,
    half_lives: Vec<f64>,
    smoothers: Vec<Smoother>,
}

fn on_diagonal(variances: Vec<f64>) -> impl Iterator<Item = f64> {
    symmetric::pairs(variances.len()).map(move |(i, j)| if i == j { variances[i] } else { 0.0 })
}

impl Model for Ewma {
    fn needs(&self, shape: Shape) -> Result<usize> {
        match self.source(shape) {
            Source::Matrices => require_covariances(shape).map(|()| 1),
            Source::Returns => require_returns(shape).map(|()| 5),
            Source::Variances => Ok(1),
        }
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, _: &Progress) -> Result<Box<dyn Fitted>> {
        let (source, assets) = (self.source(past.shape()), past.assets().len());
        let usual = if source == Source::Returns { (2 * assets).max(63) } else { 21 };
        let half_lives = self.half_lives.clone().unwrap_or(vec![usual as f64]);
        let smooth = |&half_life: &f64| match source {
            Source::Matrices => Smoother::of_realized(past, half_life),
            Source::Returns => Ok(Smoother::of_rows(past.returns()?, half_life)),
            Source::Variances => {
                let mut smoother = Smoother::new(assets, half_life);
                past.variances()?
                    .row_iter()
                    .for_each(|row| smoother.add(on_diagonal(row.iter().copied().collect())));
                Ok(smoother)
            }
        };
        Ok(Box::new(Averages {
            source,
            smoothers: half_lives.iter().map(smooth).collect::<Result<_>>()?,
            half_lives,
        }))
    }
}

impl Fitted for Averages {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.smoothers.iter_mut().try_for_each(|smoother| match self.source {
            Source::Matrices => smoother.observe_realized(past),
            Source::Returns => past.returns().map(|returns| smoother.add_outer(&last_row(returns))),
            Source::Variances => {
                past.variances().map(|variances| smoother.add(on_diagonal(last_row(variances))))
            }
        })
    }

    fn draft(&self, past: Past, _: usize) -> Result<Draft> {
        let draft = Smoother::mean_of(&self.smoothers).into();
        Ok(if self.source == Source::Returns { draft } else { overnight::extend(draft, past) })
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        self.half_lives
            .iter()
            .enumerate()
            .for_each(|(k, &half_life)| estimates.add(format!("half_life{}", k + 1), half_life));
        estimates.add("effective_periods", Smoother::effective_count(&self.smoothers, past.len()));
        Ok(estimates)
    }
}

#[cfg(test)]
mod tests {
    use crate::market::{Market, Panel};
    use crate::simulate::blank_market;
    use crate::simulate::testing::{covariance, estimates};

    #[test]
    fn a_half_life_of_one_halves_each_older_weight() {
        let market =
            Market { returns: Some(Panel::new(1, vec![0.0, 0.0, 0.1, -0.2, 0.3])), ..blank_market(5, 1) };
        let total = 1.0 + 0.5 + 0.25 + 0.125 + 0.0625;
        assert!(
            (covariance("ewma:half-life=1", &market)[(0, 0)] - (0.09 + 0.02 + 0.0025) / total).abs() < 1e-15
        );
        let squares: f64 = (0..5).map(|age| 0.25_f64.powi(age)).sum();
        assert!(
            (estimates("ewma:half-life=1", &market).get("effective_periods").value - total * total / squares)
                .abs()
                < 1e-12
        );
    }
}
