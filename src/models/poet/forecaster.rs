//! A member of the family with its ranks settled, and its forecast: the factor part plus the rest.

use std::borrow::Cow;

use super::fivar;
use super::guard;
use super::matrices::{Matrices, Source, factor_part};
use super::options::{Member, Poet, RestOf, TensorOptions};
use super::sieve::{self, Sieve};
use super::sparse::Sparsity;
use super::tensor::TensorFactors;
use crate::error::Result;
use crate::market::Past;
use crate::models::forecast::Draft;
use crate::models::guard::Guard;
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress};

/// Five-minute returns in a day, for matrices that come without their sampling.
pub const USUAL_SAMPLES: usize = 78;
const STRAIGHTENED: &str = "recent volatility is above all that the sieve was fitted to, so a straight line \
                            stands in for its polynomial";

/// What stays fixed between refits.
pub struct Forecaster {
    pub model: Poet,
    pub source: Source,
    pub rank: usize,
    pub time_rank: usize,
    pub sparsity: Sparsity,
    /// The leading eigenpairs of the latest realized matrices, the oldest first, so that each is worked out once.
    /// Blocks of returns shift with every period, and keep none.
    realized_spectra: Vec<Eigen>,
}

/// The tensor factor model of the latest days.
pub struct TensorFit {
    pub factors: TensorFactors,
    /// Whether the guard put a straight line in the place of the polynomial.
    straightened: bool,
}

/// What depends on the source of the matrices.
struct Settled {
    rank: usize,
    /// The threshold's level, unless one is given.
    usual_level: f64,
    realized_spectra: Vec<Eigen>,
}

impl Settled {
    fn of_realized(model: &Poet, past: Past, progress: &Progress) -> Result<Self> {
        let matrices = Matrices::new(past, Source::Realized);
        let window = matrices.latest(model.window(Source::Realized));
        let samples = past.samples_per_day().unwrap_or(USUAL_SAMPLES);
        let rank = model.rank.over_assets(window, samples, progress)?;
        Ok(Self {
            rank,
            usual_level: usual_level(matrices.assets(), (samples as f64).sqrt()),
            realized_spectra: matrices.latest(model.spectra_kept()).spectra(rank, progress)?,
        })
    }

    /// A few returns have too few eigenvalues to choose among, so the rules see all the `window` as one block.
    fn of_blocks(model: &Poet, window: Past, progress: &Progress) -> Result<Self> {
        let returns = window.len();
        let pooled = Matrices::new(window, Source::Blocks(returns));
        Ok(Self {
            rank: model.rank.over_assets(pooled, returns, progress)?,
            usual_level: usual_level(pooled.assets(), returns as f64),
            realized_spectra: Vec::new(),
        })
    }
}

/// √(2 ln N / n): about the largest correlation that N assets show by chance, in matrices worth n observations.
fn usual_level(assets: usize, observations: f64) -> f64 {
    (2.0 * (assets as f64).ln() / observations).sqrt()
}

/// A forecast before its two parts are added.
struct Parts {
    factors: Draft,
    rest: Matrix,
}

impl Forecaster {
    /// Settles the ranks and the threshold on `past`.
    pub fn new(model: &Poet, past: Past, progress: &Progress) -> Result<Self> {
        let source = model.source(past.shape());
        let window = Matrices::new(past, source).latest(model.window(source));
        let Settled { rank, usual_level, realized_spectra } = match source {
            Source::Realized => Settled::of_realized(model, past, progress)?,
            Source::Blocks(length) => {
                Settled::of_blocks(model, past.latest(window.len() * length), progress)?
            }
        };
        let time_rank = match &model.member {
            Member::Tensor(tensor) => tensor.time_rank.over_days(window)?,
            Member::LastDay | Member::Autoregressive(_) => 1,
        };
        let sparsity = Sparsity::new(model.threshold, model.level.unwrap_or(usual_level), past.styles());
        Ok(Self { model: model.clone(), source, rank, time_rank, sparsity, realized_spectra })
    }

    /// Takes in the last period of `past`.
    pub fn advance(&mut self, past: Past) -> Result<()> {
        if self.source != Source::Realized {
            return Ok(());
        }
        let latest = self.matrices(past).latest(1);
        self.realized_spectra.extend(latest.spectra(self.rank, &Progress::default())?);
        if self.realized_spectra.len() > self.model.spectra_kept() {
            self.realized_spectra.remove(0);
        }
        Ok(())
    }

    /// The matrices of `past`.
    pub fn matrices<'a>(&self, past: Past<'a>) -> Matrices<'a> {
        Matrices::new(past, self.source)
    }

    /// The leading eigenpairs of the latest matrices, the lead-in among them.
    pub fn spectra(&self, matrices: Matrices) -> Result<Cow<'_, [Eigen]>> {
        Ok(match self.source {
            Source::Realized => Cow::Borrowed(&self.realized_spectra),
            Source::Blocks(_) => Cow::Owned(
                matrices.latest(self.model.spectra_kept()).spectra(self.rank, &Progress::default())?,
            ),
        })
    }

    /// Fits the tensor factor model to `spectra`.
    ///
    /// A polynomial is only known over the covariates that it was fitted to. Beyond them, as on the worst day of a
    /// crash, it may turn down and call calm, so the guard then fits a straight line.
    pub fn tensor_fit(&self, tensor: &TensorOptions, spectra: &[Eigen]) -> Result<TensorFit> {
        let mut straightened = false;
        let sieve = match &tensor.sieve {
            Some(options) => {
                let covariates = options.covariates.values(spectra);
                straightened = self.model.guard == Guard::On
                    && options.degree > 1
                    && sieve::is_beyond_record(&covariates);
                Sieve::polynomial(&covariates, if straightened { 1 } else { options.degree })?
            }
            None => Sieve::unrestricted(spectra.len()),
        };
        let factors = TensorFactors::new(&spectra[self.model.lead_in()..], &sieve, self.time_rank)?;
        Ok(TensorFit { factors, straightened })
    }

    /// What the matrices' own factors leave.
    ///
    /// The factors of a few returns take up nearly all their variance, so blocks are pooled first.
    fn own_rest(&self, matrices: Matrices) -> Result<Matrix> {
        if self.source == Source::Realized {
            let spectra = &self.realized_spectra;
            return self.sparsity.mean_rest(matrices.latest(spectra.len()), |day| factor_part(&spectra[day]));
        }
        let pooled = matrices.latest(self.model.window(self.source)).mean()?;
        let factors = factor_part(&Eigen::with_vectors(pooled.as_ref(), self.rank)?.leading(self.rank));
        Ok(self.sparsity.rest(&pooled, &factors))
    }

    fn tensor_parts(&self, tensor: &TensorOptions, matrices: Matrices) -> Result<Parts> {
        let TensorFit { factors: fit, straightened } = self.tensor_fit(tensor, &self.spectra(matrices)?)?;
        let rest = match (tensor.rest, self.source) {
            (RestOf::TensorFit, Source::Realized) => {
                self.sparsity.mean_rest(matrices.latest(fit.days()), |day| fit.fitted(day))?
            }
            (RestOf::OwnFactors, _) | (_, Source::Blocks(_)) => self.own_rest(matrices)?,
        };
        let mut factors = fit.forecast(self.model.guard)?;
        if straightened {
            factors.repairs.push(STRAIGHTENED.into());
        }
        Ok(Parts { factors, rest })
    }

    fn parts(&self, matrices: Matrices, horizon: usize) -> Result<Parts> {
        let factors = match &self.model.member {
            Member::Tensor(tensor) => return self.tensor_parts(tensor, matrices),
            Member::LastDay => factor_part(&self.spectra(matrices)?[0]).into(),
            Member::Autoregressive(dynamics) => {
                let history = matrices.latest(self.model.days + self.model.lead_in());
                let steps = horizon.div_ceil(self.source.periods());
                fivar::forecast(history, self.rank, *dynamics, steps, self.model.guard)?
            }
        };
        Ok(Parts { factors, rest: self.own_rest(matrices)? })
    }

    /// The mean matrix over the `horizon` periods after `past`. Realized matrices leave out the night.
    pub fn forecast(&self, past: Past, horizon: usize) -> Result<Draft> {
        let Parts { factors: mut draft, rest } = self.parts(self.matrices(past), horizon)?;
        let rest = match self.model.guard {
            Guard::On => guard::floored_rest(&rest, &draft.matrix)?,
            Guard::Off => rest.into(),
        };
        linalg::blend(&mut draft.matrix, 1.0, 1.0, &rest.matrix);
        draft.repairs.extend(rest.repairs);
        Ok(draft)
    }
}
