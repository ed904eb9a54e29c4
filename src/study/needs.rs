//! What a setting needs in order to take effect, and the warning that it draws otherwise.

use strum::IntoEnumIterator;

use super::plan::Plan;
use crate::market::Market;
use crate::message::{Message, message};
use crate::note::{Note, assumption, information, warning};
use crate::portfolio::Objective;
use crate::portfolio::measures::TakenOn;
use crate::setting::{LimitKind, Setting};

/// What a study is evaluated for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The data, a fit or a forecast.
    Forecast,
    Portfolio,
    Frontier,
    Backtest,
}

/// A study's plan, with what it is evaluated for and on.
pub struct Situation<'a> {
    pub plan: &'a Plan,
    pub task: Task,
    /// None for a ready matrix.
    pub market: Option<&'a Market>,
}

/// A condition in the table of settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Data and a model, and not a ready matrix.
    MarketData,
    /// Data with a realized measure for each day.
    Realized,
    /// Prices within the day.
    Intraday,
    Styles,
    /// A table of assets whose symbols are matched to the data's.
    Symbols,
    /// An objective that declares that it reads the setting.
    ItsObjective,
    /// An objective that weighs expected returns.
    ReturnSeeking,
    /// The same, for a cost, which is at least charged otherwise.
    CostWeighing,
    /// Expected returns, whether or not the objective weighs them.
    Means,
    /// Anything but a backtest that does not weigh expected returns, and so neither uses nor shows them.
    UseForMeans,
    /// Anything but a frontier on which nothing refers to the benchmark.
    UseForBenchmark,
    /// An objective that may choose to sell short.
    ShortSeeking,
    ShortSales,
    /// An objective or a limit that is measured on outcomes.
    Outcomes,
    /// One that is measured on their tail.
    Tail,
    /// Money to turn weights into shares with.
    Money,
    /// Orders, or trades that a limit or a cost weighs.
    Trading,
    /// Today's portfolio, and not a backtest.
    Today,
    /// One portfolio, and not a frontier of them.
    OnePortfolio,
}

impl Situation<'_> {
    fn weighs_returns(&self) -> bool {
        self.plan.mandate.needs_means() || self.task == Task::Frontier
    }

    fn objective_reads(&self, setting: Setting) -> bool {
        let mandate = &self.plan.mandate;
        let scales = setting == Setting::TargetVolatility && mandate.has_budget_range();
        let implies_means = setting == Setting::RiskAversion && mandate.equilibrium_means;
        implies_means
            || (self.task != Task::Frontier
                && (scales || mandate.objective.definition().reads.contains(&setting)))
    }

    fn meets(&self, need: Need, setting: Setting) -> bool {
        let plan = self.plan;
        let mandate = &plan.mandate;
        match need {
            Need::MarketData => self.market.is_some(),
            Need::Realized => self.market.is_some_and(|market| market.variances.is_some()),
            Need::Intraday => self.market.is_some_and(|market| market.samples_per_day.is_some()),
            Need::Styles => plan.sources.styles.is_some(),
            Need::Symbols => {
                plan.sources.styles.is_some()
                    || plan.holdings.is_some()
                    || plan.benchmark.is_some()
                    || self.task == Task::Forecast
            }
            Need::ItsObjective => self.objective_reads(setting),
            Need::ReturnSeeking => self.weighs_returns(),
            Need::CostWeighing => {
                self.task == Task::Backtest || (self.weighs_returns() && plan.holdings.is_some())
            }
            Need::Means => {
                plan.given.contains(&Setting::Mean)
                    || self.market.is_some_and(|market| market.returns.is_some())
            }
            Need::UseForMeans => self.task != Task::Backtest || mandate.needs_means(),
            Need::UseForBenchmark => self.task != Task::Frontier || mandate.reads_benchmark(),
            Need::ShortSeeking => {
                !mandate.short
                    || self.task == Task::Frontier
                    || !mandate.objective.definition().is_recipe
                    || mandate.limits.iter().any(|limit| limit.value < 0.0)
            }
            Need::ShortSales => mandate.short,
            Need::Outcomes => mandate.needs_outcomes(),
            Need::Tail => mandate.measures().any(|measure| measure.taken_on == TakenOn::Tail),
            Need::Money => plan.amount.is_some() || plan.holdings.is_some(),
            Need::Trading => {
                self.task != Task::Frontier || (plan.holdings.is_some() && mandate.looks_at_holdings())
            }
            Need::Today => self.task != Task::Backtest,
            Need::OnePortfolio => self.task != Task::Frontier,
        }
    }

    /// Why the objective does not read a setting, and which does.
    fn unread(&self, setting: Setting) -> Message {
        if self.task == Task::Frontier {
            return message!("on a frontier");
        }
        let reader = Objective::iter()
            .find(|objective| objective.definition().reads.contains(&setting))
            .unwrap_or_default();
        let advice = message!(
            "under {}; it is for {}",
            self.plan.mandate.objective,
            Setting::Objective.set_to(reader)
        );
        if setting != Setting::TargetVolatility {
            return advice;
        }
        message!(
            "{}, or for any objective that may hold cash, as with {}",
            advice,
            Setting::Limit(LimitKind::Budget).set_to("0%..100%")
        )
    }

    fn note(&self, need: Need, setting: Setting) -> Note {
        let objective = self.plan.mandate.objective;
        let reason = match need {
            Need::MarketData => message!("on a ready matrix"),
            Need::Realized => message!("without intraday prices, daily bars or realized measures"),
            Need::Intraday => message!("without intraday prices"),
            Need::Styles => message!("without {}", Setting::Styles),
            Need::Symbols => message!("without holdings, styles or a benchmark"),
            Need::ItsObjective => self.unread(setting),
            Need::ReturnSeeking | Need::UseForMeans => {
                message!("on the weights, since {objective} ignores expected returns; try max-sharpe")
            }
            Need::CostWeighing if self.plan.holdings.is_none() => {
                return information!(
                    "{} is charged on buying the portfolio, and has no effect on the weights",
                    setting
                );
            }
            Need::CostWeighing => {
                return assumption!(
                    "{} is charged on the trades, but has no effect on the weights under {objective}; hold trading back with {}",
                    setting,
                    LimitKind::Turnover
                );
            }
            Need::Means => message!("without expected returns; add prices or {}", Setting::Mean),
            Need::ShortSeeking => message!("of itself under {objective}, which only buys"),
            Need::ShortSales => message!("on the chosen portfolio without {}", Setting::Short),
            Need::Outcomes => message!("under {objective}, which measures risk by the covariance matrix"),
            Need::Tail => message!(
                "under {objective}, which looks at no tail; it is for min-cvar, min-drawdown and {}",
                LimitKind::MaxCvar
            ),
            Need::Money => message!("without {} or {}", Setting::Amount, Setting::Holdings),
            Need::Today => message!("in a backtest"),
            Need::OnePortfolio | Need::Trading | Need::UseForBenchmark => message!("on a frontier"),
        };
        warning!("{} has no effect {}", setting, reason)
    }

    /// The note on a setting that was given, if one of its needs is not met.
    pub fn unmet(&self, setting: Setting, needs: &[Need]) -> Option<Note> {
        let need = needs.iter().find(|&&need| !self.meets(need, setting))?;
        Some(self.note(*need, setting))
    }
}
