//! A fitted low-rank HAR as a rule for prediction, and what it reports.

use super::factors::Tucker;
use super::inference::{self, Intervals};
use super::layout::{Layout, PREDICTOR, RESPONSE};
use super::problem::Problem;
use super::profiles::{self, CalendarFactor};
use crate::error::Result;
use crate::models::har::autoregression::Autoregression;
use crate::models::har::exhibits;
use crate::models::har::extras::Intraday;
use crate::models::har::pooled::PooledLags;
use crate::models::har::series::Series;
use crate::models::report::{Estimates, Exhibit, Search, numbered};
use crate::note::{Note, information, warning};
use crate::numeric::{MatRef, Matrix, symmetric};
use crate::text::crossed;

/// Larger fits get standard errors only on request.
const MOST_ASSETS_WITH_INTERVALS: usize = 10;
const MOST_LAGS_WITH_INTERVALS: usize = 66;

/// A low-rank HAR with its tensor.
pub struct FittedLowRank {
    /// With the factors in principal order.
    pub tucker: Tucker,
    /// The pooled own lags beside the tensor, if there are any.
    pub(super) own: Option<PooledLags>,
    pub residuals: Matrix,
    pub converged: bool,
    pub(super) layout: Layout,
    /// In variances of the series.
    pub(super) ridge: f64,
    /// How the ranks were chosen, if this fit chose them.
    pub(super) search: Option<Search>,
    /// `None` leaves the kind of interval to the size of the fit.
    pub(super) intervals: Option<Intervals>,
    /// What the fit had to settle for.
    pub(super) notes: Vec<Note>,
}

impl FittedLowRank {
    /// What the tensor was fitted to: the series' later rows, less what the own lags explain.
    fn tensor_targets(&self, series: &Series) -> Matrix {
        let targets = series.targets(self.lags());
        match &self.own {
            Some(own) => targets - own.own_effects(series, self.lags()),
            None => targets.to_owned(),
        }
    }

    /// Adds the own lags' total effect to the diagonal of the tensor's spillovers.
    fn with_own_effects(&self, mut spillovers: Matrix) -> Matrix {
        if let Some(own) = &self.own {
            symmetric::add_to_diagonal(&mut spillovers, own.persistence());
        }
        spillovers
    }

    fn free_parameters(&self) -> usize {
        let in_own_lags = self.own.as_ref().map_or(0, |own| own.coefficients.len());
        self.layout.complexity(&self.tucker.ranks(), self.residuals.ncols()) + in_own_lags
    }

    fn default_intervals(&self) -> Intervals {
        if self.residuals.ncols() > MOST_ASSETS_WITH_INTERVALS || self.lags() > MOST_LAGS_WITH_INTERVALS {
            Intervals::None
        } else {
            Intervals::Debiased
        }
    }

    /// Adds each spillover with its standard error; or, without intervals, only each asset's sum of them.
    fn report_spillovers(&self, estimates: &mut Estimates, series: &Series) -> Result<()> {
        let targets = self.tensor_targets(series);
        let problem = || Problem::new(series.values.as_ref(), targets.as_ref(), self.layout.clone());
        let spillovers = match self.intervals.unwrap_or_else(|| self.default_intervals()) {
            Intervals::None => {
                let spillovers = self.with_own_effects(self.tucker.spillovers());
                for (name, effects) in series.names.iter().zip(spillovers.row_iter()) {
                    estimates.add(format!("{name}.persistence"), effects.sum());
                }
                return Ok(());
            }
            Intervals::Asymptotic => {
                estimates.notes.push(warning!(
                    "asymptotic 95% intervals can cover as little as 80% where the effects are weak; \
                     intervals=debiased are wider, and hold their level"
                ));
                if self.ridge > 0.0 {
                    estimates.notes.push(warning!("the asymptotic errors ignore the ridge, and so its bias"));
                }
                inference::asymptotic(&problem()?, &self.tucker)?
            }
            Intervals::Debiased => {
                estimates
                    .notes
                    .push(information!("the spillovers are debiased, and their errors are approximate"));
                inference::debiased(&problem()?, &self.tucker)?
            }
        };
        let values = self.with_own_effects(spillovers.values);
        for (i, response) in series.names.iter().enumerate() {
            for (j, source) in series.names.iter().enumerate() {
                let name = format!("{response}.{source}.spillover");
                estimates.add_with_error(name, values[(i, j)], Some(spillovers.standard_errors[(i, j)]));
            }
        }
        Ok(())
    }

    fn loadings(&self, mode: usize, title: &str, caption: &str, names: &[String]) -> Exhibit {
        let factor = &self.tucker.factors[mode];
        Exhibit::heat(title, caption, names, &numbered("F", factor.ncols()), factor.clone())
    }
}

impl Autoregression for FittedLowRank {
    fn lags(&self) -> usize {
        self.layout.lags()
    }

    fn predict(&self, recent: MatRef<f64>, _last_day: Option<&Intraday>) -> Vec<f64> {
        let mut next = self.tucker.predict(recent);
        if let Some(own) = &self.own {
            for (value, from_own) in next.iter_mut().zip(own.predict(recent)) {
                *value += from_own;
            }
        }
        next
    }

    fn residuals(&self) -> &Matrix {
        &self.residuals
    }

    fn parameters_per_equation(&self) -> f64 {
        self.free_parameters() as f64 / self.residuals.ncols() as f64
    }

    fn converged(&self) -> bool {
        self.converged
    }

    fn estimates(&self, series: &Series) -> Result<Estimates> {
        let ranks = self.layout.free_ranks(&self.tucker.ranks());
        let settled = format!("ranks={},ridge={}", crossed(&ranks), self.ridge);
        let mut estimates = Estimates { settled, search: self.search.clone(), ..Estimates::default() };
        estimates.notes = self.notes.clone();
        estimates.add("ridge", self.ridge);
        estimates.add("free_parameters", self.free_parameters() as f64);
        estimates.add("distance_from_1_5_22", profiles::distance_from_corsi(&self.tucker));
        if let Some(own) = &self.own {
            own.report(&mut estimates);
        }
        self.report_spillovers(&mut estimates, series)?;
        for (k, profile) in profiles::leading(&self.tucker)?.col_iter().enumerate() {
            for (lag, &weight) in profile.iter().enumerate() {
                estimates.add(format!("profile{}.lag{}", k + 1, lag + 1), weight);
            }
        }
        for factor in profiles::calendar_factors(&self.tucker) {
            factor.report(&mut estimates);
        }
        Ok(estimates)
    }

    fn exhibits(&self, series: &Series) -> Result<Vec<Exhibit>> {
        let mut exhibits = vec![profiles::exhibit(&self.tucker)?];
        exhibits.extend(profiles::calendar_factors(&self.tucker).iter().map(CalendarFactor::exhibit));
        if let Some(own) = &self.own {
            exhibits.push(own.exhibit("Own lag weights"));
        }
        if !self.layout.full_response {
            let caption = "How each asset follows each predicted factor";
            exhibits.push(self.loadings(RESPONSE, "Response loadings", caption, &series.names));
        }
        let caption = "What each asset adds to each predicting factor";
        exhibits.push(self.loadings(PREDICTOR, "Predictor loadings", caption, &series.names));
        exhibits.push(exhibits::spillovers(&series.names, self.with_own_effects(self.tucker.spillovers())));
        Ok(exhibits)
    }
}
