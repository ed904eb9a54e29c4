//! A member of the family with its options checked.

use super::fivar::Dynamics;
use super::guard::Guard;
use super::matrices::MONTH;
use super::ranks::RankRule;
use super::sparse::Threshold;
use crate::error::Result;
use crate::models::options::Options;

/// How the factor part is forecast.
#[derive(Clone, Copy)]
pub enum Member {
    /// As the last day's: POET.
    LastDay,
    /// By a tensor factor model: T-POET and PT-POET.
    Tensor(TensorOptions),
    /// By an autoregression along fixed eigenvectors: FIVAR.
    Autoregressive(Dynamics),
}

/// The options of the tensor factor model.
#[derive(Clone, Copy)]
pub struct TensorOptions {
    /// With a sieve of this degree it is PT-POET, and without one T-POET.
    pub sieve_degree: Option<usize>,
    pub time_rank: RankRule,
    pub rest: RestOf,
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
    pub fn tensor(options: &Options, sieve_degree: Option<usize>) -> Result<Self> {
        Ok(Self::Tensor(TensorOptions {
            sieve_degree,
            rest: options.choice("rest", &[("tensor", RestOf::TensorFit), ("daily", RestOf::OwnFactors)])?,
            time_rank: RankRule::read(options, "time-rank", &RankRule::OVER_DAYS)?,
        }))
    }
}

/// Any member of the family.
#[derive(Clone, Copy)]
pub struct Poet {
    pub member: Member,
    pub rank: RankRule,
    /// How many matrices the fit looks back.
    pub days: usize,
    pub threshold: Threshold,
    /// The correlation below which the rest is cut, unless it follows from the size of the data.
    pub level: Option<f64>,
    pub guard: Guard,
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
            guard: if options.switch("guard")? { Guard::On } else { Guard::Off },
        })
    }

    /// The matrices before the fitted ones that only serve as covariates.
    pub fn lead_in(&self) -> usize {
        match self.member {
            Member::Tensor(TensorOptions { sieve_degree: Some(_), .. }) => MONTH,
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
