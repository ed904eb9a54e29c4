//! The POET family, after Choi and Kim: a realized covariance is a few factors plus a sparse rest.
//!
//! The members differ in how they forecast the factor part. Their fits are closed-form, so they are
//! redone every day; only the ranks wait for the next refit.

mod entries;
mod fivar;
mod ranks;
mod sparse;
mod spectra;
mod tensor;
#[cfg(test)]
mod tests;

pub use entries::{FIVAR, POET, PT_POET, T_POET};
use ranks::RankRule;
use sparse::{Sparsity, Threshold};
use spectra::Spectra;
use tensor::{Projection, Sieve};

use super::options::Options;
use super::report::{Estimates, Exhibit, dated, numbered};
use super::{Draft, Fitted, Model, overnight, require_covariances};
use crate::error::{Result, refuse};
use crate::market::{Past, Shape};
use crate::numeric::linalg::{self, Eigen};
use crate::numeric::{Matrix, Progress, symmetric};

/// The longest mean among the covariates, and the days over which FIVAR's eigenvectors are held.
const MONTH: usize = 21;
/// Five-minute returns in a day, for matrices that come without their sampling.
const USUAL_SAMPLES: usize = 78;

#[derive(Clone, Copy)]
enum Member {
    LastDay,
    /// With a sieve of this degree it is PT-POET.
    Tensor {
        degree: Option<usize>,
        time_rank: RankRule,
        daily_rest: bool,
    },
    Autoregressive {
        cascade: bool,
    },
}

impl Member {
    fn tensor(options: &Options, degree: Option<usize>) -> Result<Self> {
        let daily_rest = options.choice("rest", &[("tensor", false), ("daily", true)])?;
        Ok(Self::Tensor { degree, time_rank: RankRule::read(options, "time-rank")?, daily_rest })
    }
}

#[derive(Clone, Copy)]
struct Poet {
    member: Member,
    rank: RankRule,
    days: usize,
    threshold: Threshold,
    level: Option<f64>,
    guarded: bool,
}

impl Poet {
    fn build(options: &Options, member: Member) -> Result<Box<dyn Model>> {
        Ok(Box::new(Self {
            member,
            rank: RankRule::read(options, "rank")?,
            days: options.number("days", MONTH..=1000)?,
            threshold: options.choice(
                "threshold",
                &[("soft", Threshold::Soft), ("hard", Threshold::Hard), ("sector", Threshold::Sector)],
            )?,
            level: options.unless_auto("level", |key| options.number(key, 0.0..=1.0))?,
            guarded: options.switch("guard")?,
        }))
    }

    /// The days before the fitted ones that only serve as covariates.
    fn lead_in(&self) -> usize {
        match self.member {
            Member::Tensor { degree: Some(_), .. } | Member::Autoregressive { cascade: true } => MONTH,
            _ => 0,
        }
    }
}

impl Model for Poet {
    fn needs(&self, shape: Shape) -> Result<usize> {
        require_covariances(shape)?;
        if self.threshold == Threshold::Sector && shape.characteristics == 0 {
            refuse!("threshold=sector needs a styles file; add --styles");
        }
        Ok(if matches!(self.member, Member::LastDay) { 1 } else { self.lead_in() + MONTH })
    }

    fn fit(&self, past: Past, _: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let samples = past.samples_per_day().unwrap_or(USUAL_SAMPLES);
        let rank = self.rank.over_assets(past.latest(self.days), samples, progress)?;
        let kept = match self.member {
            Member::LastDay => 1,
            Member::Tensor { .. } => self.days + self.lead_in(),
            Member::Autoregressive { .. } => MONTH,
        };
        let time_rank = if let Member::Tensor { time_rank, .. } = self.member {
            time_rank.over_days(past.latest(self.days))?
        } else {
            1
        };
        let level = self
            .level
            .unwrap_or_else(|| (2.0 * (past.assets().len() as f64).ln() / (samples as f64).sqrt()).sqrt());
        let sparsity = Sparsity::new(self.threshold, level, past.styles());
        Ok(Box::new(FittedPoet {
            model: *self,
            spectra: Spectra::new(past, rank, kept, progress)?,
            time_rank,
            sparsity,
        }))
    }
}

struct FittedPoet {
    model: Poet,
    spectra: Spectra,
    time_rank: usize,
    sparsity: Sparsity,
}

impl FittedPoet {
    fn projection(&self, degree: Option<usize>) -> Result<Projection> {
        let sieve = degree.map(|degree| Sieve::new(&self.spectra.top_eigenvalues(), degree)).transpose()?;
        Projection::new(&self.spectra.days()[self.model.lead_in()..], sieve, self.time_rank)
    }

    /// The mean over the kept days of what each day's own factors leave.
    fn own_rest(&self, past: Past) -> Result<Matrix> {
        let days = self.spectra.days();
        self.sparsity.mean_rest(past.latest(days.len()), |day| days[day].mapped(|value| value))
    }

    fn trading_day(&self, past: Past, horizon: usize) -> Result<Draft> {
        let (guarded, mut repairs) = (self.model.guarded, Vec::new());
        let (mut matrix, rest) = match self.model.member {
            Member::LastDay => (self.spectra.days()[0].mapped(|value| value), self.own_rest(past)?),
            Member::Autoregressive { cascade } => {
                let history = past.latest(self.model.days + self.model.lead_in());
                (
                    fivar::forecast(history, self.spectra.rank(), cascade, horizon, guarded, &mut repairs)?,
                    self.own_rest(past)?,
                )
            }
            Member::Tensor { degree, daily_rest, .. } => {
                let projection = self.projection(degree)?;
                let rest = if daily_rest {
                    self.own_rest(past)?
                } else {
                    self.sparsity.mean_rest(past.latest(projection.days()), |day| projection.fitted(day))?
                };
                (projection.forecast(guarded, &mut repairs)?, rest)
            }
        };
        let rest = if guarded { sparse::floored(rest, &matrix, &mut repairs)? } else { rest };
        linalg::blend(&mut matrix, 1.0, 1.0, &rest);
        Ok(Draft { matrix, repairs })
    }
}

impl Fitted for FittedPoet {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.spectra.observe(past)
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        Ok(overnight::extend(self.trading_day(past, horizon)?, past))
    }

    fn caveats(&self, _: Past, horizon: usize) -> Result<Vec<crate::note::Note>> {
        let looks_one_day_ahead = !matches!(self.model.member, Member::Autoregressive { .. });
        Ok(Vec::from_iter((horizon > 1 && looks_one_day_ahead).then(|| {
            "this model looks one day ahead, and that day stands for the whole horizon".to_string().into()
        })))
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates =
            Estimates { settled: format!("rank={}", self.spectra.rank()), ..Estimates::default() };
        estimates.add("rank", self.spectra.rank() as f64);
        if matches!(self.model.member, Member::Tensor { .. }) {
            estimates.add("time_rank", self.time_rank as f64);
        }
        estimates.add("threshold_level", self.sparsity.level);
        let mean = Eigen::new(spectra::mean_matrix(past.latest(self.model.days))?.as_ref())?;
        let total: f64 = mean.values.iter().sum();
        for (k, value) in mean.values.iter().take(self.spectra.rank()).enumerate() {
            estimates.add(format!("factor{}.variance_share", k + 1), value / total);
        }
        let (forecast, last) = (self.trading_day(past, 1)?, spectra::mean_matrix(past.latest(1))?);
        estimates.add("forecast_over_last_day", symmetric::trace(&forecast.matrix) / symmetric::trace(&last));
        estimates.loss = Some(mean.values[self.spectra.rank()..].iter().map(|value| value * value).sum());
        estimates.notes = forecast.repairs.into_iter().map(Into::into).collect();
        if past.samples_per_day().is_none() && self.model.level.is_none() {
            estimates.notes.push(format!(
                "the threshold assumes {USUAL_SAMPLES} returns a day behind each matrix; level= sets another"
            ).into());
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        const SCREE: usize = 20;
        let mean = Eigen::new(spectra::mean_matrix(past.latest(self.model.days))?.as_ref())?;
        let total: f64 = mean.values.iter().sum();
        let shares: Vec<f64> = mean.values.iter().take(SCREE).map(|value| 100.0 * value / total).collect();
        let rank = self.spectra.rank();
        let mut exhibits = vec![
            Exhibit::lines(
                "Scree",
                "Each eigenvalue of the mean realized matrix, % of the total",
                numbered("", shares.len()),
                vec![("share".into(), shares)],
            ),
            Exhibit::heat(
                "Loadings",
                "The mean realized matrix's leading eigenvectors",
                past.assets(),
                &numbered("F", rank),
                mean.leading(rank).vectors,
            ),
        ];
        if let Member::Tensor { degree, .. } = self.model.member {
            let projection = self.projection(degree)?;
            let yearly = |variance: f64| {
                super::report::yearly_percent(
                    variance.max(0.0) / past.assets().len() as f64,
                    past.shape().periods_per_year,
                )
            };
            let realized = self.spectra.days()[self.model.lead_in()..]
                .iter()
                .map(|day| yearly(day.values.iter().sum()))
                .collect();
            let fitted =
                (0..projection.days()).map(|day| yearly(symmetric::trace(&projection.fitted(day)))).collect();
            let (caption, dates) = (
                "Root mean variance of the factor part, % a year",
                dated(past.latest(projection.days()).periods()),
            );
            exhibits.push(Exhibit::lines(
                "Fitted against realized",
                caption,
                dates,
                vec![("fitted".into(), fitted), ("realized".into(), realized)],
            ));
        }
        Ok(exhibits)
    }
}
