//! A member of the family with its options checked.

use super::fivar::Dynamics;
use super::matrices::{MONTH, Source};
use super::ranks::RankRule;
use super::sieve::Covariates;
use super::sparse::Threshold;
use crate::error::Result;
use crate::market::Shape;
use crate::models::guard::Guard;
use crate::models::options::Options;

/// How the factor part is forecast.
#[derive(Clone)]
pub enum Member {
    /// As the last day's: POET.
    LastDay,
    /// By a tensor factor model: T-POET and PT-POET.
    Tensor(TensorOptions),
    /// By an autoregression along fixed eigenvectors: FIVAR.
    Autoregressive(Dynamics),
}

/// The options of the tensor factor model.
#[derive(Clone)]
pub struct TensorOptions {
    /// With a sieve it is PT-POET, and without one T-POET.
    pub sieve: Option<SieveOptions>,
    pub time_rank: RankRule,
    pub rest: RestOf,
}

/// The functions on which PT-POET projects the days.
#[derive(Clone)]
pub struct SieveOptions {
    pub covariates: Covariates,
    /// Of the polynomial in each covariate.
    pub degree: usize,
}

/// The factor part that is taken from each day's matrix to leave the rest.
#[derive(Clone, Copy)]
pub enum RestOf {
    /// The tensor model's fit for that day, as in the paper's §2.2.
    TensorFit,
    /// The day's own leading eigenpairs, as in its §4.
    OwnFactors,
}

impl Member {
    /// The tensor factor model that the options describe.
    pub fn tensor(options: &Options, sieve: Option<SieveOptions>) -> Result<Self> {
        Ok(Self::Tensor(TensorOptions {
            sieve,
            rest: options.choice("rest", &[("tensor", RestOf::TensorFit), ("daily", RestOf::OwnFactors)])?,
            time_rank: RankRule::read(options, "time-rank", &RankRule::OVER_DAYS)?,
        }))
    }
}

/// Any member of the family.
#[derive(Clone)]
pub struct Poet {
    pub member: Member,
    pub rank: RankRule,
    /// How many matrices the fit looks back.
    pub days: usize,
    pub threshold: Threshold,
    /// The correlation below which the rest is cut, unless it follows from the size of the data.
    pub level: Option<f64>,
    pub guard: Guard,
    /// The last days on which the fit's report compares the members' forecasts.
    pub scored_days: usize,
}

impl Poet {
    /// The member with the options that the family shares.
    pub fn from_options(options: &Options, member: Member) -> Result<Self> {
        Ok(Self {
            member,
            rank: RankRule::read(options, "rank", &RankRule::OVER_ASSETS)?,
            days: options.number("days", MONTH..=1000)?,
            threshold: options.choice("threshold", &Threshold::NAMES)?,
            level: options.unless_auto("level", |key| options.number(key, 0.0..=1.0))?,
            guard: Guard::from_options(options)?,
            scored_days: 0,
        })
    }

    /// The matrices that this kind of data offers.
    ///
    /// POET has no dynamics, so on returns it takes one matrix of all its days, as Fan, Liao and Mincheva do.
    pub fn source(&self, shape: Shape) -> Source {
        if shape.covariances {
            return Source::Realized;
        }
        Source::Blocks(match self.member {
            Member::LastDay => self.days.min(shape.periods).max(MONTH),
            Member::Tensor(_) | Member::Autoregressive(_) => block_length(shape.periods_per_year),
        })
    }

    /// How many of the latest matrices settle the ranks.
    pub fn window(&self, source: Source) -> usize {
        match (&self.member, source) {
            (Member::LastDay, Source::Blocks(_)) => 1,
            (Member::LastDay, Source::Realized) | (Member::Tensor(_) | Member::Autoregressive(_), _) => {
                self.days
            }
        }
    }

    /// The matrices before the fitted ones that only serve as covariates.
    pub fn lead_in(&self) -> usize {
        match &self.member {
            Member::Tensor(TensorOptions { sieve: Some(sieve), .. }) => sieve.covariates.lead_in(),
            Member::Autoregressive(Dynamics::Har) => MONTH,
            Member::LastDay | Member::Tensor(_) | Member::Autoregressive(Dynamics::Var) => 0,
        }
    }

    /// The fewest matrices that it can be fitted to.
    pub fn fewest_matrices(&self) -> usize {
        match self.member {
            Member::LastDay => 1,
            Member::Tensor(_) | Member::Autoregressive(_) => self.lead_in() + MONTH,
        }
    }

    /// The latest matrices whose eigenpairs a forecast uses.
    pub fn spectra_kept(&self) -> usize {
        match self.member {
            Member::LastDay => 1,
            Member::Tensor(_) => self.days + self.lead_in(),
            Member::Autoregressive(_) => MONTH,
        }
    }
}

/// The returns in a block: a week of days, a month of weeks, or three of any longer period.
fn block_length(periods_per_year: f64) -> usize {
    const FEWEST_DAYS_A_YEAR: f64 = 200.0;
    const FEWEST_WEEKS_A_YEAR: f64 = 40.0;
    if periods_per_year >= FEWEST_DAYS_A_YEAR {
        5
    } else if periods_per_year >= FEWEST_WEEKS_A_YEAR {
        4
    } else {
        3
    }
}
