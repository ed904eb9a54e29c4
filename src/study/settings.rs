//! What every setting means. The flags, the panes' forms, the session files and the manual all read this table.

use std::path::Path;

use strum::VariantNames;

use super::definition::limit_definition;
pub use super::definition::{Definition, Stage};
use super::form::dial;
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
use crate::portfolio::mandate::OutcomeSource;
use crate::portfolio::orders::Lots;
use crate::realized::Measure;
use crate::setting::Setting;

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
            _ => self.definition().form.takes_paths(),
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

/// Makes two exhaustive matches of one table, so that a setting without a row does not compile.
///
/// A row holds the fields of a [`Definition`], and in `read` how one value, `text`, goes into the `plan`.
macro_rules! settings {
    (|$plan:ident, $text:ident| $(
        $setting:ident {
            help: $help:literal,
            stage: $stage:ident, form: $form:expr,
            placeholder: $placeholder:literal, default: $default:literal, $(needs: [$($need:ident),*],)?
            read: $read:expr,
        }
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
                        needs: &[$($(Need::$need),*)?],
                    },)*
                }
            }

            /// Reads one value into the plan.
            pub(super) fn apply(self, $plan: &mut Plan, $text: &str) -> Parsed<()> {
                match self {
                    Self::Limit(kind) => $plan.mandate.limits.extend(parse::limit(kind, $text)?),
                    $(Self::$setting => $read,)*
                }
                Ok(())
            }
        }
    };
}

settings! { |plan, text|
    Data {
        help: "Files or folders, whose kind is detected; or demo:styles, demo:fx",
        stage: Read, form: Form::Paths, placeholder: "DATA", default: "none",
        read: plan.sources.inputs.push((text.into(), None)),
    }
    Prices {
        help: "Daily or intraday prices",
        stage: Read, form: Form::Paths, placeholder: "FILE", default: "none",
        read: plan.sources.inputs.push((text.into(), Some(Kind::Prices))),
    }
    Returns {
        help: "Simple returns",
        stage: Read, form: Form::Paths, placeholder: "FILE", default: "none",
        read: plan.sources.inputs.push((text.into(), Some(Kind::Returns))),
    }
    Rv {
        help: "Daily realized variances",
        stage: Read, form: Form::Paths, placeholder: "FILE", default: "none",
        read: plan.sources.inputs.push((text.into(), Some(Kind::Variances))),
    }
    Rcov {
        help: "Daily realized covariances, in columns A:A, B:A, …",
        stage: Read, form: Form::Paths, placeholder: "FILE", default: "none",
        read: plan.sources.inputs.push((text.into(), Some(Kind::Covariances))),
    }
    Cov {
        help: "A ready covariance matrix per period, in place of data and a model",
        stage: Read, form: Form::Path, placeholder: "FILE", default: "none",
        read: plan.matrix = Some(text.into()),
    }
    Kind {
        help: "What DATA holds",
        stage: Read, form: Form::Choice(|| names(Kind::NAMES)),
        placeholder: "KIND", default: "detected", needs: [MarketData],
        read: plan.sources.kind = Some(choice(text, Kind::NAMES)?),
    }
    Units {
        help: "The units of returns and variances in the files",
        stage: Read, form: Form::Choice(|| names(Units::NAMES)), placeholder: "UNITS", default: "detected",
        read: plan.sources.units = Some(choice(text, Units::NAMES)?),
    }
    Styles {
        help: "Each asset's characteristics: groups for limits, and the grid of tdcc",
        stage: Read, form: Form::Path, placeholder: "FILE", default: "none",
        read: plan.sources.styles = Some(text.into()),
    }
    Quantiles {
        help: "How many levels a numeric characteristic is cut into",
        stage: Read, form: dial("3", 1.0), placeholder: "N", default: "3", needs: [Styles],
        read: plan.sources.quantiles = Some(count(text, 2..=100)?),
    }
    DateOrder {
        help: "Whether the day, the month or the year comes first",
        stage: Read, form: Form::Choice(|| names(DATE_ORDERS)),
        placeholder: "ORDER", default: "detected", needs: [MarketData],
        read: plan.sources.hints.date_order = Some(choice(text, DATE_ORDERS)?),
    }
    Decimal {
        help: "The decimal mark",
        stage: Read, form: Form::Choice(|| names(DECIMALS)), placeholder: "MARK", default: "detected",
        read: plan.sources.hints.decimal = Some(choice(text, DECIMALS)?),
    }
    Encoding {
        help: "The encoding of text that is not UTF-8, such as gbk or shift_jis",
        stage: Read, form: Form::Text, placeholder: "NAME", default: "detected",
        read: plan.sources.hints.set_encoding(text)?,
    }
    Table {
        help: "Which of several tables or sheets in a file",
        stage: Read, form: dial("1", 1.0), placeholder: "N", default: "1", needs: [MarketData],
        read: plan.sources.hints.table = Some(count(text, 1..=10_000)?),
    }
    Column {
        help: "Which column holds the values, where an asset has several",
        stage: Read, form: Form::Text, placeholder: "NAME", default: "detected", needs: [MarketData],
        read: plan.sources.hints.column = Some(text.into()),
    }
    AssetColumn {
        help: "Which column names the assets, where each row has its own",
        stage: Read, form: Form::Text, placeholder: "NAME", default: "detected", needs: [MarketData],
        read: plan.sources.hints.asset_column = Some(text.into()),
    }
    Alias {
        help: "Take a symbol in the holdings, the styles or the benchmark for this asset",
        stage: Read, form: Form::Named { groups: false },
        placeholder: "FROM=TO", default: "none", needs: [Symbols],
        read: plan.sources.hints.add_alias(text)?,
    }
    Measure {
        help: "The realized measure; daily bars take range or parkinson",
        stage: Read, form: Form::Choice(|| names(Measure::NAMES)),
        placeholder: "MEASURE", default: "rv", needs: [Realized],
        read: plan.sources.measure = Some(choice(text, Measure::NAMES)?),
    }
    Sample {
        help: "The time between sampled intraday prices",
        stage: Read, form: Form::Choice(|| vec!["1m", "5m", "10m", "15m", "30m"]),
        placeholder: "SPAN", default: "5m", needs: [Intraday],
        read: plan.sources.sample_seconds = Some(parse::duration(text)?),
    }
    Hours {
        help: "The trading hours, such as 09:30-16:00",
        stage: Read, form: Form::Text, placeholder: "FROM-TO", default: "detected", needs: [Intraday],
        read: plan.sources.hours = Some(parse::hours(text)?),
    }
    Timezone {
        help: "The exchange's time zone, for times in UTC or with offsets",
        stage: Read, form: Form::Text, placeholder: "ZONE", default: "detected", needs: [MarketData],
        read: plan.sources.timezone = Some(text.parse().map_err(|_| "should be a zone such as America/New_York")?),
    }

    From {
        help: "The first date to use",
        stage: Select, form: Form::Text, placeholder: "DATE", default: "first", needs: [MarketData],
        read: plan.selection.from = Some(parse::first_period(text)?),
    }
    To {
        help: "The last date to use",
        stage: Select, form: Form::Text, placeholder: "DATE", default: "last", needs: [MarketData],
        read: plan.selection.to = Some(parse::last_period(text)?),
    }
    Assets {
        help: "Use only these assets",
        stage: Select, form: Form::Assets, placeholder: "A,B", default: "all",
        read: plan.selection.assets.push(text.into()),
    }
    Exclude {
        help: "Leave these assets out of the data",
        stage: Select, form: Form::Assets, placeholder: "A,B", default: "none",
        read: plan.selection.exclude.push(text.into()),
    }
    Missing {
        help: "When an asset lacks part of the history: drop it, or shorten the history",
        stage: Select, form: Form::Choice(|| names(MISSING)),
        placeholder: "RULE", default: "auto", needs: [MarketData],
        read: plan.selection.missing = choice(text, MISSING)?,
    }
    Frequency {
        help: "Gather the data into weeks or months, for closes at different hours or prices that are set seldom",
        stage: Select, form: Form::Choice(|| names(FREQUENCIES)),
        placeholder: "PERIOD", default: "the data's", needs: [MarketData],
        read: plan.selection.frequency = Some(choice(text, FREQUENCIES)?),
    }
    Overnight {
        help: "Add the risk from close to open to realized models, where it is known",
        stage: Select, form: ON_OFF, placeholder: "on|off", default: "on", needs: [Realized],
        read: plan.selection.overnight = Some(switch(text)?),
    }
    PeriodsPerYear {
        help: "The data's frequency, for yearly figures",
        stage: Select, form: Form::Choice(|| vec!["252", "365", "52", "12"]),
        placeholder: "N", default: "detected",
        read: plan.selection.periods_per_year = Some(number(text, 0.1..=100_000.0)?),
    }

    Model {
        help: "The model, as name[:key=value,…]",
        stage: Model, form: Form::Choice(|| MODELS.iter().map(|entry| entry.name).collect()),
        placeholder: "SPEC", default: "auto", needs: [MarketData],
        read: plan.model = parse::model(text)?,
    }
    AsOf {
        help: "Fit and forecast as of this date, from the data up to it",
        stage: Model, form: Form::Text, placeholder: "DATE", default: "last", needs: [MarketData, Today],
        read: plan.as_of = Some(parse::last_period(text)?),
    }

    Horizon {
        help: "How long the portfolio is held: week, month, quarter, year, or a number of periods",
        stage: Forecast, form: Form::Choice(parse::span_names), placeholder: "SPAN", default: "1",
        read: plan.horizon = parse::span(text, 1000)?,
    }
    Mean {
        help: "Expected returns: shrunk, sample, tar (tensor autoregression), equilibrium (the benchmark's), or a file",
        stage: Forecast, form: Form::Choice(parse::mean_names), placeholder: "MODEL|FILE", default: "shrunk",
        needs: [UseForMeans],
        read: {
            plan.means = parse::means(text);
            plan.mandate.equilibrium_means = matches!(plan.means, Means::Equilibrium);
        },
    }

    Objective {
        help: "What the weights are chosen for",
        stage: Portfolio, form: Form::Choice(|| Objective::VARIANTS.to_vec()),
        placeholder: "OBJECTIVE", default: "min-variance",
        read: plan.mandate.objective = parse::objective(text)?,
    }
    TargetReturn {
        help: "The yearly return that target-return aims at",
        stage: Portfolio, form: dial("8%", 0.5), placeholder: "SHARE", default: "none", needs: [ItsObjective],
        read: plan.mandate.target_return = Some(weight(text)?),
    }
    TargetVolatility {
        help: "The yearly volatility that target-volatility aims at, or any objective whose budget is a range",
        stage: Portfolio, form: dial("15%", 0.5),
        placeholder: "SHARE", default: "none", needs: [ItsObjective],
        read: plan.mandate.target_volatility = Some(share(text, 1e-6..=3.0)?),
    }
    RiskAversion {
        help: "For utility: the return less half this times the variance",
        stage: Portfolio, form: dial("5", 1.0), placeholder: "NUMBER", default: "5", needs: [ItsObjective],
        read: plan.mandate.risk_aversion = number(text, 0.001..=1e6)?,
    }
    RiskFree {
        help: "The yearly return on cash, and the interest on debt",
        stage: Portfolio, form: dial("0%", 0.25), placeholder: "SHARE", default: "0%", needs: [Means],
        read: plan.mandate.risk_free = share(text, -0.2..=0.99)?,
    }
    RiskBudget {
        help: "For risk-parity: an asset's or a group's share of the risk",
        stage: Portfolio, form: Form::Named { groups: true },
        placeholder: "NAME=SHARE", default: "none", needs: [ItsObjective],
        read: plan.mandate.risk_budgets.push(parse::named(text, 1e-4..=1.0)?),
    }
    Confidence {
        help: "For CVaR and drawdown at risk: the share of outcomes outside the tail",
        stage: Portfolio, form: dial("95%", 1.0), placeholder: "SHARE", default: "95%", needs: [Tail],
        read: plan.mandate.confidence = share(text, 0.5..=0.999)?,
    }
    Outcomes {
        help: "For tail and downside risk: past returns rescaled to the forecast, or as they were",
        stage: Portfolio, form: Form::Choice(|| names(OUTCOMES)),
        placeholder: "SOURCE", default: "forecast", needs: [Outcomes],
        read: plan.mandate.outcomes = choice(text, OUTCOMES)?,
    }
    Benchmark {
        help: "What the portfolio is measured against: a table of weights, an asset of the data, or equal",
        stage: Portfolio, form: Form::Text, placeholder: "FILE|ASSET|equal", default: "none",
        needs: [UseForBenchmark],
        read: plan.benchmark = Some(text.into()),
    }
    Short {
        help: "Allow negative weights",
        stage: Portfolio, form: Form::Switch, placeholder: "on|off", default: "off", needs: [ShortSeeking],
        read: plan.mandate.short = switch(text)?,
    }
    MaxHoldings {
        help: "A cap on the number of assets held",
        stage: Portfolio, form: dial("10", 1.0), placeholder: "N", default: "none", needs: [OnePortfolio],
        read: plan.mandate.positions.most = Some(count(text, 1..=100_000)?),
    }
    MinPosition {
        help: "The smallest size of any position held",
        stage: Portfolio, form: dial("1%", 0.5), placeholder: "SHARE", default: "none", needs: [OnePortfolio],
        read: plan.mandate.positions.smallest = Some(share(text, 0.0..=1.0)?),
    }
    MaxTrades {
        help: "A cap on the number of assets traded, from the holdings",
        stage: Portfolio, form: dial("5", 1.0), placeholder: "N", default: "none", needs: [OnePortfolio],
        read: plan.mandate.trades.most = Some(count(text, 0..=100_000)?),
    }
    MinTrade {
        help: "The smallest size of any trade, from the holdings",
        stage: Portfolio, form: dial("1%", 0.5), placeholder: "SHARE", default: "none", needs: [OnePortfolio],
        read: plan.mandate.trades.smallest = Some(share(text, 0.0..=1.0)?),
    }
    View {
        help: "Your view of an asset's or group's yearly return, such as AAPL=12%@70%, or of a gap, such as A>B=3%",
        stage: Portfolio, form: Form::Named { groups: true },
        placeholder: "NAME=RETURN[@CONFIDENCE]", default: "none", needs: [ReturnSeeking],
        read: plan.mandate.views.push(parse::view(text)?),
    }
    Holdings {
        help: "What is held now: a broker's positions file, or assets with a weight, shares or a value",
        stage: Portfolio, form: Form::Path, placeholder: "FILE", default: "none",
        read: plan.holdings = Some(text.into()),
    }
    Cost {
        help: "The cost of trading, as a share of what is bought or sold",
        stage: Portfolio, form: dial("0%", 0.05), placeholder: "SHARE", default: "0%", needs: [CostWeighing],
        read: plan.mandate.cost = share(text, 0.0..=0.5)?,
    }
    AssetCost {
        help: "An asset's or a group's own cost of trading",
        stage: Portfolio, form: Form::Named { groups: true },
        placeholder: "NAME=SHARE", default: "none", needs: [CostWeighing],
        read: plan.mandate.asset_costs.push(parse::named(text, 0.0..=0.5)?),
    }
    BorrowFee {
        help: "The yearly fee on short positions",
        stage: Portfolio, form: dial("0%", 0.25),
        placeholder: "SHARE", default: "0%", needs: [ShortSales, Means],
        read: plan.mandate.borrow_fee = share(text, 0.0..=0.99)?,
    }
    Amount {
        help: "The money to invest, holdings included, for orders in shares",
        stage: Portfolio, form: dial("100000", 10_000.0),
        placeholder: "MONEY", default: "none", needs: [Today, Trading],
        read: plan.amount = Some(number(text, 0.01..=1e15)?),
    }
    Fractional {
        help: "Order fractions of shares",
        stage: Portfolio, form: Form::Switch,
        placeholder: "on|off", default: "as held", needs: [Today, OnePortfolio, Money],
        read: plan.lots = if switch(text)? { Lots::Fractional } else { Lots::Whole },
    }
    StressVol {
        help: "Multiply every volatility by this",
        stage: Portfolio, form: dial("1", 0.25), placeholder: "FACTOR", default: "1", needs: [Today],
        read: plan.volatility_stress = number(text, 0.01..=100.0)?,
    }
    StressCorr {
        help: "Move every correlation this share of the way to one",
        stage: Portfolio, form: dial("0%", 10.0), placeholder: "SHARE", default: "0%", needs: [Today],
        read: plan.correlation_stress = share(text, 0.0..=0.99)?,
    }
    Replay {
        help: "Take the risk of a past period, such as 2020-02..2020-04",
        stage: Portfolio, form: Form::Text, placeholder: "FROM..TO", default: "none", needs: [Today],
        read: plan.replay = Some(parse::stretch(text)?),
    }
    Calibrate {
        help: "Correct the stated risk by how the same objective and limits fared on past dates",
        stage: Portfolio, form: ON_OFF, placeholder: "on|off", default: "on", needs: [Today, OnePortfolio],
        read: plan.calibrate = switch(text)?,
    }

    Compare {
        help: "Another model to test beside the study's; none for no other",
        stage: Backtest, form: Form::Models, placeholder: "SPEC", default: "the usual",
        read: plan.rivals.get_or_insert_default().extend(parse::rival(text)?),
    }
    Window {
        help: "The periods that each fit sees; auto is half the history, up to 630",
        stage: Backtest, form: dial("250", 10.0), placeholder: "N", default: "auto",
        read: plan.window = Some(count(text, 2..=1_000_000)?),
    }
    Expanding {
        help: "Let the window grow instead of roll",
        stage: Backtest, form: Form::Switch, placeholder: "on|off", default: "off",
        read: plan.expanding = switch(text)?,
    }
    Refit {
        help: "The periods between fits; in between, models only filter",
        stage: Backtest, form: dial("21", 1.0), placeholder: "N", default: "monthly",
        read: plan.refit = Some(count(text, 1..=1_000_000)?),
    }
    Rebalance {
        help: "When to trade: each week, month, quarter or year, after a number of periods, or on a drift such as 5%",
        stage: Backtest, form: Form::Choice(|| [parse::span_names(), vec!["5%"]].concat()),
        placeholder: "WHEN", default: "horizon",
        read: plan.rebalance = Some(parse::rebalancing(text)?),
    }
    GrossCurve {
        help: "Also test minimum variance at gross exposures from 1 to 3",
        stage: Backtest, form: Form::Switch, placeholder: "on|off", default: "off",
        read: plan.gross_curve = switch(text)?,
    }
}
