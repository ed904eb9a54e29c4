//! The risk that is stated for a portfolio: the model's, corrected by how such statements fared on past dates.

use super::what_if::WhatIf;
use crate::backtest::calibration::{PastShocks, Question};
use crate::backtest::shocks::{Shocks, Tail};
use crate::error::{Error, Result};
use crate::message::{Message, message};
use crate::numeric::Progress;
use crate::portfolio::risk::Breakdown;
use crate::setting::Setting;

/// What the correction rests on.
#[derive(Clone, Debug, PartialEq)]
pub enum Basis {
    /// It has not been worked out yet.
    Pending,
    /// There is none, for this reason.
    Uncorrected(Message),
    /// The shocks of this many past periods.
    Corrected { periods: usize },
}

/// One portfolio's risk, per period unless a tail says otherwise.
#[derive(Clone, Debug)]
pub struct StatedRisk {
    /// What the model's volatility is multiplied by.
    pub factor: f64,
    pub adjusted_variance: f64,
    /// At each level, for one period and then over the horizon.
    pub tails: Vec<Tail>,
}

impl StatedRisk {
    fn new(variance: f64, horizon: usize, shocks: &Shocks) -> Self {
        let mut tails = shocks.tails(1, variance.sqrt()).to_vec();
        if horizon > 1 {
            tails.extend(shocks.tails(horizon, variance.sqrt()));
        }
        Self { factor: shocks.factor(), adjusted_variance: variance * shocks.factor().powi(2), tails }
    }

    /// The tail at the lower level, over the horizon.
    pub fn usual_tail(&self) -> &Tail {
        let horizon = self.tails[self.tails.len() - 1].periods;
        self.tails.iter().find(|tail| tail.periods == horizon).unwrap_or(&self.tails[0])
    }
}

/// The figures of the weights proposed, of those held, and of the book after the orders.
pub struct Books<T> {
    pub proposed: T,
    pub held: Option<T>,
    pub after_orders: Option<T>,
}

/// The stated risk of each book, and what it rests on.
pub struct Statement {
    pub basis: Basis,
    pub risks: Books<StatedRisk>,
}

impl Statement {
    fn new(basis: Basis, books: &Books<Breakdown>, horizon: usize, shocks: &PastShocks) -> Self {
        let risk = |book: &Breakdown, shocks: &Shocks| StatedRisk::new(book.variance, horizon, shocks);
        let risks = Books {
            proposed: risk(&books.proposed, &shocks.proposed),
            held: books.held.as_ref().map(|book| risk(book, &shocks.held)),
            after_orders: books.after_orders.as_ref().map(|book| risk(book, &shocks.proposed)),
        };
        Self { basis, risks }
    }

    fn uncorrected(basis: Basis, what_if: &WhatIf, books: &Books<Breakdown>) -> Self {
        Self::new(basis, books, what_if.forecast.horizon, &PastShocks::default())
    }

    /// The model's own figures, with normal tails: final if there is nothing to correct them by, and else pending.
    pub fn at_once(what_if: &WhatIf, books: &Books<Breakdown>) -> Self {
        let basis = match (what_if.forecast.market(), what_if.forecast.history()) {
            _ if !what_if.plan.calibrate => Basis::Uncorrected(message!("{} is off", Setting::Calibrate)),
            (None, _) => Basis::Uncorrected(message!("a ready matrix has no history")),
            (Some(_), None) => Basis::Uncorrected(message!("the data holds no returns")),
            (Some(_), Some(_)) => Basis::Pending,
        };
        Self::uncorrected(basis, what_if, books)
    }

    /// Replays the mandate on past dates, which takes as long as some dozens of forecasts and solves.
    pub fn corrected(what_if: &WhatIf, books: &Books<Breakdown>, progress: &Progress) -> Result<Self> {
        let forecast = &what_if.forecast;
        let Some(fit) = &forecast.fit else { return Ok(Self::at_once(what_if, books)) };
        let question = Question {
            market: &fit.dataset.market,
            model: &fit.spec,
            is_constant: fit.fitted.is_constant(),
            horizon: forecast.horizon,
            means: what_if.plan.past_means(),
            request: &what_if.request(progress)?,
        };
        let reason = match question.replay(progress) {
            Ok(shocks) if shocks.proposed.count() > 0 => {
                let basis = Basis::Corrected { periods: shocks.proposed.count() };
                return Ok(Self::new(basis, books, forecast.horizon, &shocks));
            }
            Ok(_) => {
                message!("the history holds too few dates on which this portfolio could have been chosen")
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => message!("the past could not be replayed ({})", error.message()),
        };
        Ok(Self::uncorrected(Basis::Uncorrected(reason), what_if, books))
    }
}
