//! Exponentially weighted moving averages: Σₜ₊₁ = λΣₜ + (1 − λ)Gₜ.
//!
//! Gₜ is the richest that the data has: the realized matrix, the returns' outer product, or the realized
//! variances on a diagonal. Returns are taken about zero, unless their mean is evident, as a bill fund's is.

use super::drifts::{Drifts, without_drifts};
use super::fading::share_kept;
use super::smoother::{HALF_LIVES, Smoother, effective_count};
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::models::entry::Entry;
use crate::models::forecast::Draft;
use crate::models::model::{Fitted, Model, last_row, require_covariances, require_returns};
use crate::models::options::{Options, declare};
use crate::models::overnight;
use crate::models::report::Estimates;
use crate::note::{Note, warning};
use crate::numeric::{Progress, symmetric};

/// The moving average.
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
    build: |options| Ok(Box::new(Ewma::from_options(options)?)),
};

/// The moving average of realized matrices with a half-life of zero.
pub const LAST: Entry = Entry {
    name: "last",
    summary: "Yesterday's realized matrix, as it was",
    options: &[],
    searched: None,
    build: |_| {
        Ok(Box::new(Ewma { half_lives: Some(vec![0.0]), source: Some(Source::Matrices), fades: false }))
    },
};

const HALF_LIFE_OF_REALIZED: usize = 21;
const HALF_LIFE_OF_RETURNS: usize = 63;
const FEWEST_RETURNS: usize = 5;
/// Of the average that the others fade into.
const LONG_RUN_HALF_LIFE: f64 = 500.0;

/// The mean of the averages at these half-lives, which give way to a long-run average as the horizon grows.
pub fn fading_average(half_lives: &[f64]) -> Box<dyn Model> {
    Box::new(Ewma { half_lives: Some(half_lives.to_vec()), source: None, fades: true })
}

/// What is averaged.
#[derive(Clone, Copy)]
enum Source {
    Matrices,
    Returns,
    Variances,
}

impl Source {
    fn usual_half_life(self, assets: usize) -> usize {
        match self {
            Self::Matrices | Self::Variances => HALF_LIFE_OF_REALIZED,
            // An outer product has rank one, so many assets need a long memory.
            Self::Returns => HALF_LIFE_OF_RETURNS.max(2 * assets),
        }
    }

    /// The average of all of `past`.
    fn smooth(self, past: Past, half_life: f64) -> Result<Smoother> {
        match self {
            Self::Matrices => Smoother::of_realized(past, half_life),
            Self::Returns => Ok(Smoother::of_rows(without_drifts(past.returns()?).as_ref(), half_life)),
            Self::Variances => {
                let mut smoother = Smoother::new(past.assets().len(), half_life);
                for row in past.variances()?.row_iter() {
                    smoother.add(packed_diagonal(row.iter().copied().collect()));
                }
                Ok(smoother)
            }
        }
    }
}

/// The entries of a packed matrix with these variances and no covariances.
fn packed_diagonal(variances: Vec<f64>) -> impl Iterator<Item = f64> {
    symmetric::pairs(variances.len()).map(move |(i, j)| if i == j { variances[i] } else { 0.0 })
}

/// The model. `None` leaves a choice to the data.
struct Ewma {
    half_lives: Option<Vec<f64>>,
    source: Option<Source>,
    /// Whether the forecast reverts to the long run.
    fades: bool,
}

impl Ewma {
    fn from_options(options: &Options) -> Result<Self> {
        let sources =
            [("auto", None), ("returns", Some(Source::Returns)), ("realized", Some(Source::Matrices))];
        let source = options.choice("of", &sources)?;
        let half_lives = options.unless_auto("half-life", |key| options.numbers(key, HALF_LIVES))?;
        Ok(Self { half_lives, source, fades: false })
    }

    fn source(&self, shape: Shape) -> Source {
        match self.source {
            Some(source) => source,
            None if shape.covariances => Source::Matrices,
            None if shape.returns => Source::Returns,
            None => Source::Variances,
        }
    }
}

impl Model for Ewma {
    fn needs(&self, shape: Shape) -> Result<usize> {
        match self.source(shape) {
            Source::Matrices => require_covariances(shape).map(|()| 1),
            Source::Returns => require_returns(shape).map(|()| FEWEST_RETURNS),
            Source::Variances => Ok(1),
        }
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, _: &Progress) -> Result<Box<dyn Fitted>> {
        let source = self.source(past.shape());
        let half_lives = match &self.half_lives {
            Some(half_lives) => half_lives.clone(),
            None => vec![source.usual_half_life(past.assets().len()) as f64],
        };
        let mut smoothers: Vec<Smoother> =
            half_lives.iter().map(|&half_life| source.smooth(past, half_life)).collect::<Result<_>>()?;
        if self.fades {
            smoothers.push(source.smooth(past, LONG_RUN_HALF_LIFE)?);
        }
        let mut drifts = None;
        if let Source::Returns = source {
            drifts.insert(Drifts::new(past.returns()?)).removed_from_rows(past.returns()?);
        }
        Ok(Box::new(FittedEwma { source, half_lives, smoothers, drifts, fades: self.fades }))
    }
}

struct FittedEwma {
    source: Source,
    half_lives: Vec<f64>,
    /// One for each half-life, and then one for the long run if the others fade.
    smoothers: Vec<Smoother>,
    /// Set if returns are averaged.
    drifts: Option<Drifts>,
    fades: bool,
}

impl FittedEwma {
    /// Of each smoother.
    fn weights(&self, horizon: usize) -> Vec<f64> {
        let count = self.half_lives.len();
        let mut weights = vec![(count as f64).recip(); count];
        if self.fades {
            for (weight, &half_life) in weights.iter_mut().zip(&self.half_lives) {
                *weight *= share_kept(half_life, horizon);
            }
            let kept: f64 = weights.iter().sum();
            weights.push((1.0 - kept).max(0.0));
        }
        weights
    }
}

impl Fitted for FittedEwma {
    fn observe(&mut self, past: Past) -> Result<()> {
        let mut returns = Vec::new();
        if let Some(drifts) = &mut self.drifts {
            returns = last_row(past.returns()?);
            drifts.remove_from(&mut returns);
        }
        for smoother in &mut self.smoothers {
            match self.source {
                Source::Matrices => smoother.observe_realized(past)?,
                Source::Returns => smoother.add_outer(&returns),
                Source::Variances => smoother.add(packed_diagonal(last_row(past.variances()?))),
            }
        }
        Ok(())
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let draft = Draft::from(Smoother::weighted_mean_of(&self.smoothers, &self.weights(horizon)));
        Ok(match self.source {
            Source::Returns => draft,
            Source::Matrices | Source::Variances => overnight::extend(draft, past),
        })
    }

    fn caveats(&self, _: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::new();
        if horizon > 1 && self.half_lives == [0.0] {
            caveats.push(warning!("the last day's matrix stands for the whole horizon"));
        }
        Ok(caveats)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        for (place, &half_life) in self.half_lives.iter().enumerate() {
            estimates.add(format!("half_life{}", place + 1), half_life);
        }
        // One period ahead the long run has no weight.
        let effective_periods = effective_count(&self.half_lives, &self.weights(1), past.len());
        estimates.add("effective_periods", effective_periods);
        if self.fades {
            estimates.add("long_run_half_life", LONG_RUN_HALF_LIFE);
        }
        Ok(estimates)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use crate::market::{Market, Panel};
    use crate::simulate::blank_market;
    use crate::simulate::testing::{covariance, estimates};

    #[test]
    fn a_half_life_of_one_halves_each_older_weight() {
        let returns = Panel::new(1, vec![0.0, 0.0, 0.1, -0.2, 0.3]);
        let market = Market { returns: Some(returns), ..blank_market(5, 1) };
        let total_weight = 1.0 + 0.5 + 0.25 + 0.125 + 0.0625;
        let variance = covariance("ewma:half-life=1", &market)[(0, 0)];
        assert_abs_diff_eq!(variance, (0.09 + 0.02 + 0.0025) / total_weight, epsilon = 1e-15);

        let squared_weights: f64 = (0..5).map(|age| 0.25_f64.powi(age)).sum();
        let effective = estimates("ewma:half-life=1", &market).get("effective_periods").value;
        assert_abs_diff_eq!(effective, total_weight * total_weight / squared_weights, epsilon = 1e-12);
    }
}
