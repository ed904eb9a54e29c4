//! The family behind the traits that every model has: what it needs, and what it says of a fit and a forecast.

use super::forecaster::{Forecaster, USUAL_SAMPLES};
use super::matrices::Source;
use super::options::{Member, Poet};
use super::sparse::Threshold;
use super::{comparison, exhibits};
use crate::error::{Result, refuse};
use crate::market::calendar::period_name;
use crate::market::{Past, Shape};
use crate::models::forecast::Draft;
use crate::models::guard::Guard;
use crate::models::model::{Fitted, Model, require_covariances};
use crate::models::overnight;
use crate::models::report::{Estimates, Exhibit};
use crate::note::{Note, assumption, warning};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Progress, symmetric};
use crate::setting::Setting;
use crate::text::counted;

impl Model for Poet {
    fn needs(&self, shape: Shape) -> Result<usize> {
        if !shape.covariances && !shape.returns {
            refuse!(
                "needs returns or realized covariances; add prices, {} or {}",
                Setting::Returns,
                Setting::Rcov
            );
        }
        if self.threshold == Threshold::Sector && shape.characteristics == 0 {
            refuse!("threshold=sector needs a styles file; add {}", Setting::Styles);
        }
        if self.scored_days > 0 {
            require_covariances(shape).map_err(|error| error.at("its score"))?;
            return Ok(self.scored_days + self.fewest_matrices().max(comparison::RIVALS_NEED));
        }
        // POET's one block grows with the history, and is at its shortest when there is none.
        let shortest = self.source(Shape { periods: 0, ..shape });
        Ok(self.fewest_matrices() * shortest.periods())
    }

    fn fit(&self, past: Past, _earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        Ok(Box::new(Forecaster::new(self, past, progress)?))
    }
}

impl Forecaster {
    /// The eigenpairs of the mean matrix over the days of the fit.
    fn mean_spectrum(&self, past: Past) -> Result<Eigen> {
        Eigen::new(self.matrices(past).latest(self.model.window(self.source)).mean()?.as_ref())
    }

    /// Says which matrices were built, unless they came with the data.
    fn note_on_source(&self, shape: Shape) -> Result<Option<Note>> {
        let Source::Blocks(length) = self.source else { return Ok(None) };
        let period = period_name(shape.periods_per_year);
        Ok(Some(assumption!(
            "with no realized covariances, each matrix is made from the returns of {}; the model needs {}, and has {}",
            counted(length, period),
            counted(self.model.needs(shape)?, period),
            shape.periods
        )))
    }
}

impl Fitted for Forecaster {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.advance(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let draft = self.forecast(past, horizon)?;
        let variances = symmetric::diagonal(&draft.matrix);
        if self.model.guard == Guard::Off && variances.iter().any(|variance| *variance < 0.0) {
            refuse!("the published formula predicts a negative variance here; set guard=on");
        }
        Ok(match self.source {
            Source::Realized => overnight::extend(draft, past),
            // Returns from close to close hold the night already.
            Source::Blocks(_) => draft,
        })
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::from_iter(self.note_on_source(past.shape())?);
        let has_path = matches!(self.model.member, Member::Autoregressive(_));
        if horizon > self.source.periods() && !has_path {
            caveats.push(match self.source {
                Source::Realized => {
                    assumption!("this model looks one day ahead, and that day stands for the whole horizon")
                }
                Source::Blocks(_) => assumption!(
                    "this model looks one matrix ahead, and that matrix stands for the whole horizon"
                ),
            });
        }
        Ok(caveats)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates { settled: format!("rank={}", self.rank), ..Estimates::default() };
        estimates.add("rank", self.rank as f64);
        if matches!(self.model.member, Member::Tensor(_)) {
            estimates.add("time_rank", self.time_rank as f64);
        }
        estimates.add("threshold_level", self.sparsity.level);

        let eigenvalues = self.mean_spectrum(past)?.values;
        let total: f64 = eigenvalues.iter().sum();
        let (of_factors, of_rest) = eigenvalues.split_at(self.rank);
        for (factor, value) in of_factors.iter().enumerate() {
            estimates.add(format!("factor{}.variance_share", factor + 1), value / total);
        }
        estimates.loss = Some(linalg::dot(of_rest, of_rest));

        let forecast = self.forecast(past, 1)?;
        let last = symmetric::trace(&self.matrices(past).latest(1).mean()?);
        if last > 0.0 {
            estimates.add("forecast_over_last_day", symmetric::trace(&forecast.matrix) / last);
        }
        estimates.notes.extend(forecast.repairs.iter().map(|repair| warning!("{repair}")));
        estimates.notes.extend(self.note_on_source(past.shape())?);
        if self.source == Source::Realized && past.samples_per_day().is_none() && self.model.level.is_none() {
            estimates.notes.push(assumption!(
                "the threshold assumes {USUAL_SAMPLES} returns a day behind each matrix; level= sets another"
            ));
        }
        if let Member::Tensor(tensor) = &self.model.member
            && self.model.scored_days > 0
        {
            comparison::report(&mut estimates, &self.model, tensor, past)?;
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let mean = self.mean_spectrum(past)?;
        let mut exhibits = vec![exhibits::scree(&mean), exhibits::loadings(&mean, self.rank, past.assets())];
        if let Member::Tensor(tensor) = &self.model.member {
            let matrices = self.matrices(past);
            let spectra = self.spectra(matrices)?;
            let fit = self.tensor_fit(tensor, &spectra)?.factors;
            let days = &spectra[self.model.lead_in()..];
            let dates = matrices.latest(days.len()).dates();
            exhibits.push(exhibits::fitted_against_realized(
                &fit,
                days,
                &dates,
                past.shape().periods_per_year,
            ));
        }
        Ok(exhibits)
    }
}
