//! What every setting means. The flags, the panes' forms, the session files and the manual all read this table.

use std::path::Path;

use strum::VariantNames;

pub use super::form::{Form, cycled};
use super::needs::{Need, Situation, Task};
use super::parse::{self, Parsed, choice, count, names, number, share, switch, weight};
use super::plan::{Means, Plan};
use crate::files::load::{Kind, Units};
use crate::files::{DateOrder, Decimal};
use crate::market::Frequency;
use crate::market::coverage::Missing;
use crate::models::registry::MODELS;
use crate::note::Note;
use crate::portfolio::Objective;
use crate::portfolio::limits::{Subject, Value};
use crate::portfolio::mandate::OutcomeSource;
use crate::portfolio::orders::Lots;
use crate::realized::Measure;
use crate::setting::{LimitKind, Setting};

/// A step on the way from files to a backtest. Changing a setting recomputes its own stage and the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Read,
    Select,
    Model,
    Forecast,
    Portfolio,
    Backtest,
}

/// What a face needs to know to offer a setting.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    pub stage: Stage,
    pub form: Form,
    /// What its value is called in the help.
    pub placeholder: &'static str,
    /// What holds when it is not set.
    pub default: &'static str,
    pub help: &'static str,
    /// What it needs in order to take effect. If one is not met, the user is told.
    needs: &'static [Need],
}

impl Setting {
    /// The value `steps` steps on from `current`, if this setting can be nudged.
    pub fn nudged(self, current: Option<&str>, steps: i32) -> Option<String> {
        let definition = self.definition();
        definition.form.nudged(current, definition.default, steps)
    }

    /// Whether this value of the setting is a file or a folder.
    pub fn names_a_path(self, value: &str) -> bool {
        let takes_paths = match self {
            Self::Mean => matches!(parse::means(value), Means::File(_)),
            Self::Benchmark => Path::new(value).is_file() || Path::new(value).is_absolute(),
            _ => matches!(self.definition().form, Form::Path | Form::Paths),
        };
        takes_paths && !value.starts_with("demo:")
    }
}

impl Situation<'_> {
    /// A note on each setting that was given and takes no effect. Those of stages beyond the task are not its concern.
    pub fn idle_settings(&self) -> Vec<Note> {
        let last = match self.task {
            Task::Forecast => Stage::Forecast,
            Task::Portfolio | Task::Frontier => Stage::Portfolio,
            Task::Backtest => Stage::Backtest,
        };
        let given = self.plan.given.iter().filter(|setting| setting.definition().stage <= last);
        given.filter_map(|&setting| self.unmet(setting, setting.definition().needs)).collect()
    }
}

/// A limit's row of the table, from what it declares in `portfolio::limits`.
fn limit_definition(kind: LimitKind) -> Definition {
    let limit = kind.definition();
    let (form, placeholder) = match (limit.subject, limit.value) {
        (_, Value::Switch) => (Form::Switch, "on|off"),
        (Subject::Portfolio { start, step }, Value::Number { .. }) => (dial(start, step), "N"),
        (Subject::Portfolio { start, step }, _) => (dial(start, step), "SHARE"),
        (Subject::Asset, _) => (Form::Named { groups: false }, "ASSET=SHARE"),
        (Subject::Group, _) => (Form::Named { groups: true }, "GROUP=SHARE"),
        (Subject::Any, _) => (Form::Named { groups: true }, "[NAME=]SHARE"),
        (Subject::Figure, _) => (Form::Named { groups: true }, "COLUMN=NUMBER"),
    };
    let default = match form {
        Form::Switch => "off",
        Form::Dial { start, .. } if kind == LimitKind::Budget => start,
        _ => "none",
    };
    Definition { stage: Stage::Portfolio, form, placeholder, default, help: limit.help, needs: &[] }
}

const MISSING: &[(&str, Missing)] =
    &[("auto", Missing::Auto), ("drop", Missing::Drop), ("shorten", Missing::Shorten)];
const FREQUENCIES: &[(&str, Frequency)] =
    &[(Frequency::Weekly.name(), Frequency::Weekly), (Frequency::Monthly.name(), Frequency::Monthly)];
const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
const DECIMALS: &[(&str, Decimal)] = &[("point", Decimal::Point), ("comma", Decimal::Comma)];
const OUTCOMES: &[(&str, OutcomeSource)] =
    &[("forecast", OutcomeSource::Forecast), ("history", OutcomeSource::History)];
const ON_OFF: Form = Form::Choice(|| vec!["on", "off"]);

const fn dial(start: &'static str, step: f64) -> Form {
    Form::Dial { start, step }
}

/// Makes two exhaustive matches of one table, so that a setting without a row does not compile.
macro_rules! settings {
    (|$plan:ident, $text:ident| $(
        $setting:ident: $stage:ident $placeholder:literal $default:literal [$($need:ident),*], $form:expr,
        $help:literal,
        $apply:expr;
    )*) => {
        impl Setting {
            /// Its stage, its form and its help.
            pub fn definition(self) -> Definition {
                match self {
                    Self::Limit(kind) => limit_definition(kind),
                    $(Self::$setting => Definition {
                        stage: Stage::$stage,
                        form: $form,
                        placeholder: $placeholder,
                        default: $default,
                        help: $help,
                        needs: &[$(Need::$need),*],
                    },)*
                }
            }

            /// Reads one value into the plan.
            pub(super) fn apply(self, $plan: &mut Plan, $text: &str) -> Parsed<()> {
                match self {
                    Self::Limit(kind) => $plan.mandate.limits.extend(parse::limit(kind, $text)?),
                    $(Self::$setting => $apply,)*
                }
                Ok(())
            }
        }
    };
}

// A row gives the setting, its stage, its placeholder, its default, what it needs and its form; then its help; then
// how it is read.
settings! { |plan, text|
    Data: Read "DATA" "none" [], Form::Paths,
        "Files or folders, whose kind is detected; or demo:styles, demo:fx",
        plan.sources.inputs.push((text.into(), None));
    Prices: Read "FILE" "none" [], Form::Paths,
        "Daily or intraday prices",
        plan.sources.inputs.push((text.into(), Some(Kind::Prices)));
    Returns: Read "FILE" "none" [], Form::Paths,
        "Simple returns",
        plan.sources.inputs.push((text.into(), Some(Kind::Returns)));
    Rv: Read "FILE" "none" [], Form::Paths,
        "Daily realized variances",
        plan.sources.inputs.push((text.into(), Some(Kind::Variances)));
    Rcov: Read "FILE" "none" [], Form::Paths,
        "Daily realized covariances, in columns A:A, B:A, …",
        plan.sources.inputs.push((text.into(), Some(Kind::Covariances)));
    Cov: Read "FILE" "none" [], Form::Path,
        "A ready covariance matrix per period, in place of data and a model",
        plan.matrix = Some(text.into());
    Kind: Read "KIND" "detected" [MarketData], Form::Choice(|| names(Kind::NAMES)),
        "What DATA holds",
        plan.sources.kind = Some(choice(text, Kind::NAMES)?);
    Units: Read "UNITS" "detected" [], Form::Choice(|| names(Units::NAMES)),
        "The units of returns and variances in the files",
        plan.sources.units = Some(choice(text, Units::NAMES)?);
    Styles: Read "FILE" "none" [], Form::Path,
        "Each asset's characteristics: groups for limits, and the grid of tdcc",
        plan.sources.styles = Some(text.into());
    Quantiles: Read "N" "3" [Styles], dial("3", 1.0),
        "How many levels a numeric characteristic is cut into",
        plan.sources.quantiles = Some(count(text, 2..=100)?);
    DateOrder: Read "ORDER" "detected" [MarketData], Form::Choice(|| names(DATE_ORDERS)),
        "Whether the day, the month or the year comes first",
        plan.sources.hints.date_order = Some(choice(text, DATE_ORDERS)?);
    Decimal: Read "MARK" "detected" [], Form::Choice(|| names(DECIMALS)),
        "The decimal mark",
        plan.sources.hints.decimal = Some(choice(text, DECIMALS)?);
    Encoding: Read "NAME" "detected" [], Form::Text,
        "The encoding of text that is not UTF-8, such as gbk or shift_jis",
        plan.sources.hints.set_encoding(text)?;
    Table: Read "N" "1" [MarketData], dial("1", 1.0),
        "Which of several tables or sheets in a file",
        plan.sources.hints.table = Some(count(text, 1..=10_000)?);
    Column: Read "NAME" "detected" [MarketData], Form::Text,
        "Which column holds the values, where an asset has several",
        plan.sources.hints.column = Some(text.into());
    AssetColumn: Read "NAME" "detected" [MarketData], Form::Text,
        "Which column names the assets, where each row has its own",
        plan.sources.hints.asset_column = Some(text.into());
    Alias: Read "FROM=TO" "none" [Symbols], Form::Named { groups: false },
        "Take a symbol in the holdings, the styles or the benchmark for this asset",
        plan.sources.hints.add_alias(text)?;
    Measure: Read "MEASURE" "rv" [Realized], Form::Choice(|| names(Measure::NAMES)),
        "The realized measure; daily bars take range or parkinson",
        plan.sources.measure = Some(choice(text, Measure::NAMES)?);
    Sample: Read "SPAN" "5m" [Intraday], Form::Choice(|| vec!["1m", "5m", "10m", "15m", "30m"]),
        "The time between sampled intraday prices",
        plan.sources.sample_seconds = Some(parse::duration(text)?);
    Hours: Read "FROM-TO" "detected" [Intraday], Form::Text,
        "The trading hours, such as 09:30-16:00",
        plan.sources.hours = Some(parse::hours(text)?);
    Timezone: Read "ZONE" "detected" [MarketData], Form::Text,
        "The exchange's time zone, for times in UTC or with offsets",
        plan.sources.timezone = Some(text.parse().map_err(|_| "should be a zone such as America/New_York")?);

    From: Select "DATE" "first" [MarketData], Form::Text,
        "The first date to use",
        plan.selection.from = Some(parse::first_period(text)?);
    To: Select "DATE" "last" [MarketData], Form::Text,
        "The last date to use",
        plan.selection.to = Some(parse::last_period(text)?);
    Assets: Select "A,B" "all" [], Form::Assets,
        "Use only these assets",
        plan.selection.assets.push(text.into());
    Exclude: Select "A,B" "none" [], Form::Assets,
        "Leave these assets out of the data",
        plan.selection.exclude.push(text.into());
    Missing: Select "RULE" "auto" [MarketData], Form::Choice(|| names(MISSING)),
        "When an asset lacks part of the history: drop it, or shorten the history",
        plan.selection.missing = choice(text, MISSING)?;
    Frequency: Select "PERIOD" "the data's" [MarketData], Form::Choice(|| names(FREQUENCIES)),
        "Gather the data into weeks or months, for closes at different hours or prices that are set seldom",
        plan.selection.frequency = Some(choice(text, FREQUENCIES)?);
    Overnight: Select "on|off" "on" [Realized], ON_OFF,
        "Add the risk from close to open to realized models, where it is known",
        plan.selection.overnight = Some(switch(text)?);
    PeriodsPerYear: Select "N" "detected" [], Form::Choice(|| vec!["252", "365", "52", "12"]),
        "The data's frequency, for yearly figures",
        plan.selection.periods_per_year = Some(number(text, 0.1..=100_000.0)?);

    Model: Model "SPEC" "auto" [MarketData], Form::Choice(|| MODELS.iter().map(|entry| entry.name).collect()),
        "The model, as name[:key=value,…]",
        plan.model = parse::model(text)?;
    AsOf: Model "DATE" "last" [MarketData, Today], Form::Text,
        "Fit and forecast as of this date, from the data up to it",
        plan.as_of = Some(parse::last_period(text)?);

    Horizon: Forecast "SPAN" "1" [], Form::Choice(parse::span_names),
        "How long the portfolio is held: week, month, quarter, year, or a number of periods",
        plan.horizon = parse::span(text, 1000)?;
    Mean: Forecast "MODEL|FILE" "shrunk" [], Form::Choice(parse::mean_names),
        "Expected returns: shrunk, sample, tar (tensor autoregression), equilibrium (the benchmark's), or a file",
        {
            plan.means = parse::means(text);
            plan.mandate.equilibrium_means = matches!(plan.means, Means::Equilibrium);
        };

    Objective: Portfolio "OBJECTIVE" "min-variance" [], Form::Choice(|| Objective::VARIANTS.to_vec()),
        "What the weights are chosen for",
        plan.mandate.objective = parse::objective(text)?;
    TargetReturn: Portfolio "SHARE" "none" [ItsObjective], dial("8%", 0.5),
        "The yearly return that target-return aims at",
        plan.mandate.target_return = Some(weight(text)?);
    TargetVolatility: Portfolio "SHARE" "none" [ItsObjective], dial("15%", 0.5),
        "The yearly volatility that target-volatility aims at, or any objective whose budget is a range",
        plan.mandate.target_volatility = Some(share(text, 1e-6..=3.0)?);
    RiskAversion: Portfolio "NUMBER" "5" [ItsObjective], dial("5", 1.0),
        "For utility: the return less half this times the variance",
        plan.mandate.risk_aversion = number(text, 0.001..=1e6)?;
    RiskFree: Portfolio "SHARE" "0%" [Means], dial("0%", 0.25),
        "The yearly return on cash, and the interest on debt",
        plan.mandate.risk_free = share(text, -0.2..=0.99)?;
    RiskBudget: Portfolio "NAME=SHARE" "none" [ItsObjective], Form::Named { groups: true },
        "For risk-parity: an asset's or a group's share of the risk",
        plan.mandate.risk_budgets.push(parse::named(text, 1e-4..=1.0)?);
    Confidence: Portfolio "SHARE" "95%" [Tail], dial("95%", 1.0),
        "For CVaR and drawdown at risk: the share of outcomes outside the tail",
        plan.mandate.confidence = share(text, 0.5..=0.999)?;
    Outcomes: Portfolio "SOURCE" "forecast" [Outcomes], Form::Choice(|| names(OUTCOMES)),
        "For tail and downside risk: past returns rescaled to the forecast, or as they were",
        plan.mandate.outcomes = choice(text, OUTCOMES)?;
    Benchmark: Portfolio "FILE|ASSET|equal" "none" [], Form::Text,
        "What the portfolio is measured against: a table of weights, an asset of the data, or equal",
        plan.benchmark = Some(text.into());
    Short: Portfolio "on|off" "off" [ShortSeeking], Form::Switch,
        "Allow negative weights",
        plan.mandate.short = switch(text)?;
    MaxHoldings: Portfolio "N" "none" [OnePortfolio], dial("10", 1.0),
        "A cap on the number of assets held",
        plan.mandate.positions.most = Some(count(text, 1..=100_000)?);
    MinPosition: Portfolio "SHARE" "none" [OnePortfolio], dial("1%", 0.5),
        "The smallest size of any position held",
        plan.mandate.positions.smallest = Some(share(text, 0.0..=1.0)?);
    MaxTrades: Portfolio "N" "none" [OnePortfolio], dial("5", 1.0),
        "A cap on the number of assets traded, from the holdings",
        plan.mandate.trades.most = Some(count(text, 0..=100_000)?);
    MinTrade: Portfolio "SHARE" "none" [OnePortfolio], dial("1%", 0.5),
        "The smallest size of any trade, from the holdings",
        plan.mandate.trades.smallest = Some(share(text, 0.0..=1.0)?);
    View: Portfolio "NAME=RETURN[@CONFIDENCE]" "none" [ReturnSeeking], Form::Named { groups: true },
        "Your view of an asset's or group's yearly return, such as AAPL=12%@70%, or of a gap, such as A>B=3%",
        plan.mandate.views.push(parse::view(text)?);
    Holdings: Portfolio "FILE" "none" [], Form::Path,
        "What is held now: a broker's positions file, or assets with a weight, shares or a value",
        plan.holdings = Some(text.into());
    Cost: Portfolio "SHARE" "0%" [CostWeighing], dial("0%", 0.05),
        "The cost of trading, as a share of what is bought or sold",
        plan.mandate.cost = share(text, 0.0..=0.5)?;
    AssetCost: Portfolio "NAME=SHARE" "none" [CostWeighing], Form::Named { groups: true },
        "An asset's or a group's own cost of trading",
        plan.mandate.asset_costs.push(parse::named(text, 0.0..=0.5)?);
    BorrowFee: Portfolio "SHARE" "0%" [ShortSales, Means], dial("0%", 0.25),
        "The yearly fee on short positions",
        plan.mandate.borrow_fee = share(text, 0.0..=0.99)?;
    Amount: Portfolio "MONEY" "none" [Today], dial("100000", 10_000.0),
        "The money to invest, holdings included, for orders in shares",
        plan.amount = Some(number(text, 0.01..=1e15)?);
    Fractional: Portfolio "on|off" "as held" [Today, OnePortfolio, Money], Form::Switch,
        "Order fractions of shares",
        plan.lots = if switch(text)? { Lots::Fractional } else { Lots::Whole };
    StressVol: Portfolio "FACTOR" "1" [Today], dial("1", 0.25),
        "Multiply every volatility by this",
        plan.volatility_stress = number(text, 0.01..=100.0)?;
    StressCorr: Portfolio "SHARE" "0%" [Today], dial("0%", 10.0),
        "Move every correlation this share of the way to one",
        plan.correlation_stress = share(text, 0.0..=0.99)?;
    Replay: Portfolio "FROM..TO" "none" [Today], Form::Text,
        "Take the risk of a past period, such as 2020-02..2020-04",
        plan.replay = Some(parse::stretch(text)?);
    Calibrate: Portfolio "on|off" "on" [], ON_OFF,
        "Correct the stated risk by how the same objective and limits fared on past dates",
        plan.calibrate = switch(text)?;

    Compare: Backtest "SPEC" "the usual" [], Form::Models,
        "Another model to test beside the study's; none for no other",
        plan.rivals.get_or_insert_default().extend(parse::rival(text)?);
    Window: Backtest "N" "auto" [], dial("250", 10.0),
        "The periods that each fit sees; auto is half the history, up to 630",
        plan.window = Some(count(text, 2..=1_000_000)?);
    Expanding: Backtest "on|off" "off" [], Form::Switch,
        "Let the window grow instead of roll",
        plan.expanding = switch(text)?;
    Refit: Backtest "N" "monthly" [], dial("21", 1.0),
        "The periods between fits; in between, models only filter",
        plan.refit = Some(count(text, 1..=1_000_000)?);
    Rebalance: Backtest "WHEN" "horizon" [], Form::Choice(|| [parse::span_names(), vec!["5%"]].concat()),
        "When to trade: each week, month, quarter or year, after a number of periods, or on a drift such as 5%",
        plan.rebalance = Some(parse::rebalancing(text)?);
    GrossCurve: Backtest "on|off" "off" [], Form::Switch,
        "Also test minimum variance at gross exposures from 1 to 3",
        plan.gross_curve = switch(text)?;
}
