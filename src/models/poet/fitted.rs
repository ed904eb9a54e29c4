//! Fitting a member of the family, and its forecast: the factor part plus the rest.

use super::guard::{self, Guard};
use super::matrices::{Matrices, factor_part};
use super::options::{Member, Poet, RestOf, TensorOptions};
use super::sieve::Sieve;
use super::sparse::{Sparsity, Threshold};
use super::tensor::TensorFactors;
use super::{exhibits, fivar};
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::models::forecast::Draft;
use crate::models::model::{Fitted, Model, require_covariances};
use crate::models::overnight;
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, assumption, warning};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress, symmetric};
use crate::setting::Setting;

/// Five-minute returns in a day, for matrices that come without their sampling.
const USUAL_SAMPLES: usize = 78;

struct FittedPoet {
    model: Poet,
    rank: usize,
    time_rank: usize,
    sparsity: Sparsity,
    /// The leading eigenpairs of the latest matrices, the oldest first, so that each is worked out once.
    spectra: Vec<Eigen>,
}

/// A forecast before its two parts are added.
struct Parts {
    factors: Draft,
    rest: Matrix,
}

/// The paper's level for the threshold, √(2 ln N / √m), for N assets and m returns a day.
fn usual_level(assets: usize, samples: usize) -> f64 {
    (2.0 * (assets as f64).ln() / (samples as f64).sqrt()).sqrt()
}

impl Model for Poet {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_covariances(shape)?;
        if self.threshold == Threshold::Sector && shape.characteristics == 0 {
            refuse!("threshold=sector needs a styles file; add {}", Setting::Styles);
        }
        Ok(self.fewest_matrices())
    }

    fn fit(&self, past: Past, _earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let matrices = Matrices::of(past);
        let samples = past.samples_per_day().unwrap_or(USUAL_SAMPLES);
        let rank = self.rank.over_assets(matrices.latest(self.days), samples, progress)?;
        let time_rank = match self.member {
            Member::Tensor(tensor) => tensor.time_rank.over_days(matrices.latest(self.days))?,
            Member::LastDay | Member::Autoregressive(_) => 1,
        };
        let level = self.level.unwrap_or_else(|| usual_level(matrices.assets(), samples));
        Ok(Box::new(FittedPoet {
            model: *self,
            rank,
            time_rank,
            sparsity: Sparsity::new(self.threshold, level, past.styles()),
            spectra: matrices.latest(self.spectra_kept()).spectra(rank, progress)?,
        }))
    }
}

impl FittedPoet {
    /// The eigenpairs of the days that the tensor model is fitted to.
    fn fitted_days(&self) -> &[Eigen] {
        &self.spectra[self.model.lead_in()..]
    }

    fn tensor_factors(&self, tensor: TensorOptions) -> Result<TensorFactors> {
        let sieve = match tensor.sieve_degree {
            Some(degree) => Sieve::polynomial(&self.spectra, degree)?,
            None => Sieve::unrestricted(self.spectra.len()),
        };
        TensorFactors::new(self.fitted_days(), &sieve, self.time_rank)
    }

    /// The mean over the kept days of what each day's own factors leave.
    fn own_rest(&self, matrices: Matrices) -> Result<Matrix> {
        self.sparsity.mean_rest(matrices.latest(self.spectra.len()), |day| factor_part(&self.spectra[day]))
    }

    fn parts(&self, matrices: Matrices, horizon: usize) -> Result<Parts> {
        let guard = self.model.guard;
        match self.model.member {
            Member::LastDay => {
                Ok(Parts { factors: factor_part(&self.spectra[0]).into(), rest: self.own_rest(matrices)? })
            }
            Member::Autoregressive(dynamics) => {
                let history = matrices.latest(self.model.days + self.model.lead_in());
                let factors = fivar::forecast(history, self.rank, dynamics, horizon, guard)?;
                Ok(Parts { factors, rest: self.own_rest(matrices)? })
            }
            Member::Tensor(tensor) => {
                let fit = self.tensor_factors(tensor)?;
                let rest = match tensor.rest {
                    RestOf::OwnFactors => self.own_rest(matrices)?,
                    RestOf::TensorFit => {
                        self.sparsity.mean_rest(matrices.latest(fit.days()), |day| fit.fitted(day))?
                    }
                };
                Ok(Parts { factors: fit.forecast(guard)?, rest })
            }
        }
    }

    /// The forecast without the night.
    fn trading_day(&self, matrices: Matrices, horizon: usize) -> Result<Draft> {
        let Parts { factors: mut draft, rest } = self.parts(matrices, horizon)?;
        let rest = match self.model.guard {
            Guard::On => guard::floored_rest(&rest, &draft.matrix)?,
            Guard::Off => rest.into(),
        };
        linalg::blend(&mut draft.matrix, 1.0, 1.0, &rest.matrix);
        draft.repairs.extend(rest.repairs);
        Ok(draft)
    }

    /// The eigenpairs of the mean matrix over the days of the fit.
    fn mean_spectrum(&self, matrices: Matrices) -> Result<Eigen> {
        Eigen::new(matrices.latest(self.model.days).mean()?.as_ref())
    }
}

impl Fitted for FittedPoet {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.spectra.extend(Matrices::of(past).latest(1).spectra(self.rank, &Progress::default())?);
        if self.spectra.len() > self.model.spectra_kept() {
            self.spectra.remove(0);
        }
        Ok(())
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        Ok(overnight::extend(self.trading_day(Matrices::of(past), horizon)?, past))
    }

    fn caveats(&self, _past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::new();
        if horizon > 1 && !matches!(self.model.member, Member::Autoregressive(_)) {
            caveats.push(assumption!(
                "this model looks one day ahead, and that day stands for the whole horizon"
            ));
        }
        Ok(caveats)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let matrices = Matrices::of(past);
        let mut estimates = Estimates { settled: format!("rank={}", self.rank), ..Estimates::default() };
        estimates.add("rank", self.rank as f64);
        if matches!(self.model.member, Member::Tensor(_)) {
            estimates.add("time_rank", self.time_rank as f64);
        }
        estimates.add("threshold_level", self.sparsity.level);

        let eigenvalues = self.mean_spectrum(matrices)?.values;
        let total: f64 = eigenvalues.iter().sum();
        let (of_factors, of_rest) = eigenvalues.split_at(self.rank);
        for (factor, value) in of_factors.iter().enumerate() {
            estimates.add(format!("factor{}.variance_share", factor + 1), value / total);
        }
        estimates.loss = Some(linalg::dot(of_rest, of_rest));

        let forecast = self.trading_day(matrices, 1)?;
        let last = matrices.latest(1).mean()?;
        estimates.add("forecast_over_last_day", symmetric::trace(&forecast.matrix) / symmetric::trace(&last));
        estimates.notes.extend(forecast.repairs.iter().map(|repair| warning!("{repair}")));
        if past.samples_per_day().is_none() && self.model.level.is_none() {
            estimates.notes.push(assumption!(
                "the threshold assumes {USUAL_SAMPLES} returns a day behind each matrix; level= sets another"
            ));
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let matrices = Matrices::of(past);
        let mean = self.mean_spectrum(matrices)?;
        let mut exhibits = vec![exhibits::scree(&mean), exhibits::loadings(&mean, self.rank, past.assets())];
        if let Member::Tensor(tensor) = self.model.member {
            let fit = self.tensor_factors(tensor)?;
            let dates = matrices.latest(fit.days()).dates();
            let periods_per_year = past.shape().periods_per_year;
            exhibits.push(exhibits::fitted_against_realized(
                &fit,
                self.fitted_days(),
                &dates,
                periods_per_year,
            ));
        }
        Ok(exhibits)
    }
}
