//! What every setting means. The flags, the panes' forms, the session files and the manual all read this table.

pub use super::form::{Form, cycled};
use super::parse::{self, Parsed, choice, count, names, number, share, switch, weight};
use super::plan::{Means, Plan};
use crate::files::load::{Kind, Units};
use crate::files::{DateOrder, Decimal};
use crate::market::coverage::Missing;
use crate::models::mean::MeanModel;
use crate::models::registry::MODELS;
use crate::portfolio::mandate::Objective;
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
}

impl Setting {
    /// The value `steps` steps on from `current`, if this setting can be nudged.
    pub fn nudged(self, current: Option<&str>, steps: i32) -> Option<String> {
        let definition = self.definition();
        definition.form.nudged(current, definition.default, steps)
    }

    /// Whether this value of the setting is a file or a folder.
    pub fn names_a_path(self, value: &str) -> bool {
        let takes_paths = match self.definition().form {
            Form::Choice(choices) => self == Self::Mean && !choices().contains(&value),
            form => matches!(form, Form::Path | Form::Paths),
        };
        takes_paths && !value.starts_with("demo:")
    }
}

const MISSING: &[(&str, Missing)] =
    &[("auto", Missing::Auto), ("drop", Missing::Drop), ("shorten", Missing::Shorten)];
const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
const DECIMALS: &[(&str, Decimal)] = &[("point", Decimal::Point), ("comma", Decimal::Comma)];

const fn dial(start: &'static str, step: f64) -> Form {
    Form::Dial { start, step }
}

/// Makes two exhaustive matches of one table, so that a setting without a row does not compile.
macro_rules! settings {
    (|$plan:ident, $text:ident| $(
        $setting:ident $(($kind:pat))?: $stage:ident $placeholder:literal $default:literal, $form:expr, $help:literal,
        $apply:expr;
    )*) => {
        impl Setting {
            /// Its stage, its form and its help.
            pub fn definition(self) -> Definition {
                match self {
                    $(Self::$setting $(($kind))? => Definition {
                        stage: Stage::$stage,
                        form: $form,
                        placeholder: $placeholder,
                        default: $default,
                        help: $help,
                    },)*
                }
            }

            /// Reads one value into the plan.
            pub(super) fn apply(self, $plan: &mut Plan, $text: &str) -> Parsed<()> {
                match self {
                    $(Self::$setting $(($kind))? => $apply,)*
                }
                Ok(())
            }
        }
    };
}

// A row gives the setting, its stage, its placeholder and default, its form, its help, and how it is read.
settings! { |plan, text|
    Data: Read "DATA" "none", Form::Paths, "Files or folders, whose kind is detected; or demo:styles, demo:fx",
        plan.sources.inputs.push((text.into(), None));
    Prices: Read "FILE" "none", Form::Paths, "Daily or intraday prices",
        plan.sources.inputs.push((text.into(), Some(Kind::Prices)));
    Returns: Read "FILE" "none", Form::Paths, "Simple returns",
        plan.sources.inputs.push((text.into(), Some(Kind::Returns)));
    Rv: Read "FILE" "none", Form::Paths, "Daily realized variances",
        plan.sources.inputs.push((text.into(), Some(Kind::Variances)));
    Rcov: Read "FILE" "none", Form::Paths, "Daily realized covariances, in columns A:A, B:A, …",
        plan.sources.inputs.push((text.into(), Some(Kind::Covariances)));
    Cov: Read "FILE" "none", Form::Path, "A ready covariance matrix per period, in place of data and a model",
        plan.matrix = Some(text.into());
    Kind: Read "KIND" "detected", Form::Choice(|| names(Kind::NAMES)), "What DATA holds",
        plan.sources.kind = Some(choice(text, Kind::NAMES)?);
    Units: Read "UNITS" "detected", Form::Choice(|| names(Units::NAMES)), "The units of returns and variances in the files",
        plan.sources.units = Some(choice(text, Units::NAMES)?);
    Styles: Read "FILE" "none", Form::Path, "Each asset's characteristics: groups for limits, and the grid of tdcc",
        plan.sources.styles = Some(text.into());
    Quantiles: Read "N" "3", dial("3", 1.0), "How many levels a numeric characteristic is cut into",
        plan.sources.quantiles = Some(count(text, 2..=100)?);
    DateOrder: Read "ORDER" "detected", Form::Choice(|| names(DATE_ORDERS)), "Whether the day, the month or the year comes first",
        plan.sources.hints.date_order = Some(choice(text, DATE_ORDERS)?);
    Decimal: Read "MARK" "detected", Form::Choice(|| names(DECIMALS)), "The decimal mark",
        plan.sources.hints.decimal = Some(choice(text, DECIMALS)?);
    Encoding: Read "NAME" "detected", Form::Text, "The encoding of text files, such as gbk or shift_jis",
        drop((plan, text));
    Alias: Read "FROM=TO" "none", Form::Named { groups: false }, "Take a symbol in the holdings or styles for this asset",
        drop((plan, text));
    Table: Read "N" "1", dial("1", 1.0), "Which of several tables or sheets in a file",
        plan.sources.hints.table = Some(count(text, 1..=10_000)?);
    Column: Read "NAME" "detected", Form::Text, "Which column holds the values, where an asset has several",
        plan.sources.hints.column = Some(text.into());
    AssetColumn: Read "NAME" "detected", Form::Text, "Which column names the assets, where each row has its own",
        plan.sources.hints.asset_column = Some(text.into());
    Measure: Read "MEASURE" "rv", Form::Choice(|| names(Measure::NAMES)), "The realized measure; daily bars take range or parkinson",
        plan.sources.measure = Some(choice(text, Measure::NAMES)?);
    Sample: Read "SPAN" "5m", Form::Choice(|| vec!["1m", "5m", "10m", "15m", "30m"]), "The time between sampled intraday prices",
        plan.sources.sample_seconds = Some(parse::duration(text)?);
    Hours: Read "FROM-TO" "detected", Form::Text, "The trading hours, such as 09:30-16:00",
        plan.sources.hours = Some(parse::hours(text)?);
    Timezone: Read "ZONE" "detected", Form::Text, "The exchange's time zone, for times in UTC or with offsets",
        plan.sources.timezone = Some(text.parse().map_err(|_| "should be a zone such as America/New_York")?);

    From: Select "DATE" "first", Form::Text, "The first date to use",
        plan.selection.from = Some(parse::period(text, false)?);
    To: Select "DATE" "last", Form::Text, "The last date to use",
        plan.selection.to = Some(parse::period(text, true)?);
    Assets: Select "A,B" "all", Form::Assets, "Use only these assets",
        plan.selection.assets.push(text.into());
    Exclude: Select "A,B" "none", Form::Assets, "Leave these assets out of the data",
        plan.selection.exclude.push(text.into());
    Missing: Select "RULE" "auto", Form::Choice(|| names(MISSING)), "When an asset lacks part of the history: drop it, or shorten the history",
        plan.selection.missing = choice(text, MISSING)?;
    Overnight: Select "on|off" "on", Form::Choice(|| vec!["on", "off"]), "Add the risk from close to open to realized models, where it is known",
        plan.selection.overnight = Some(switch(text)?);
    PeriodsPerYear: Select "N" "detected", Form::Choice(|| vec!["252", "365", "52", "12"]), "The data's frequency, for yearly figures",
        plan.selection.periods_per_year = Some(number(text, 0.1..=100_000.0)?);

    Model: Model "SPEC" "auto", Form::Choice(|| MODELS.iter().map(|entry| entry.name).collect()), "The model, as name[:key=value,…]",
        plan.model = parse::model(text)?;
    AsOf: Model "DATE" "last", Form::Text, "Fit and forecast as of this date, from the data up to it",
        plan.as_of = Some(parse::period(text, true)?);

    Horizon: Forecast "N" "1", dial("1", 1.0), "The number of periods ahead that the forecast averages over",
        plan.horizon = count(text, 1..=1000)?;
    Mean: Forecast "MODEL|FILE" "shrunk", Form::Choice(|| names(MeanModel::NAMES)), "Expected returns: shrunk, sample, tar (tensor autoregression), or a file",
        plan.means = choice(text, MeanModel::NAMES).map_or_else(|_| Means::File(text.into()), Means::Model);

    Objective: Portfolio "OBJECTIVE" "min-variance", Form::Choice(|| names(Objective::NAMES)), "What the weights are chosen for",
        plan.mandate.objective = choice(text, Objective::NAMES)?;
    TargetReturn: Portfolio "SHARE" "none", dial("8%", 0.5), "The yearly return that target-return aims at",
        plan.mandate.target_return = Some(weight(text)?);
    TargetVolatility: Portfolio "SHARE" "none", dial("15%", 0.5), "The yearly volatility that target-volatility aims at",
        plan.mandate.target_volatility = Some(share(text, 1e-6..=3.0)?);
    RiskAversion: Portfolio "NUMBER" "5", dial("5", 1.0), "For utility: the return less half this times the variance",
        plan.mandate.risk_aversion = number(text, 0.001..=1e6)?;
    RiskFree: Portfolio "SHARE" "0%", dial("0%", 0.25), "The yearly return on cash",
        plan.mandate.risk_free = share(text, -0.2..=0.99)?;
    Short: Portfolio "on|off" "off", Form::Switch, "Allow negative weights",
        plan.mandate.short = switch(text)?;
    Limit(LimitKind::MaxWeight): Portfolio "SHARE" "none", dial("20%", 1.0), "The cap on every weight",
        plan.mandate.max_weight = Some(weight(text).and_then(|_| share(text, 0.0..=10.0))?);
    Limit(LimitKind::MinWeight): Portfolio "SHARE" "none", dial("0%", 0.5), "The floor under every weight",
        plan.mandate.min_weight = Some(weight(text)?);
    Limit(LimitKind::Cap): Portfolio "ASSET=SHARE" "none", Form::Named { groups: false }, "One asset's own cap",
        plan.mandate.caps.push(parse::named(text)?);
    Limit(LimitKind::Floor): Portfolio "ASSET=SHARE" "none", Form::Named { groups: false }, "One asset's own floor",
        plan.mandate.floors.push(parse::named(text)?);
    Limit(LimitKind::Lock): Portfolio "ASSET=SHARE" "none", Form::Named { groups: false }, "Fix one weight; 0 keeps the asset out of the portfolio",
        plan.mandate.locks.push(parse::named(text)?);
    Limit(LimitKind::GroupCap): Portfolio "GROUP=SHARE" "none", Form::Named { groups: true }, "A cap on a group's total weight",
        plan.mandate.group_caps.push(parse::named(text)?);
    Limit(LimitKind::GroupFloor): Portfolio "GROUP=SHARE" "none", Form::Named { groups: true }, "A floor under a group's total weight",
        plan.mandate.group_floors.push(parse::named(text)?);
    Limit(LimitKind::Gross): Portfolio "SHARE" "none", dial("160%", 10.0), "A cap on the sum of the weights' sizes, long and short",
        plan.mandate.gross = Some(share(text, 0.0..=20.0)?);
    Limit(LimitKind::Budget): Portfolio "SHARE" "100%", dial("100%", 5.0), "What the weights add up to; the rest is cash",
        plan.mandate.budget = share(text, 1e-4..=10.0)?;
    MaxHoldings: Portfolio "N" "none", dial("10", 1.0), "A cap on the number of assets held (heuristic)",
        plan.mandate.max_holdings = Some(count(text, 1..=100_000)?);
    MinPosition: Portfolio "SHARE" "none", dial("1%", 0.5), "The smallest size of any position held (heuristic)",
        plan.mandate.min_position = Some(share(text, 0.0..=1.0)?);
    View: Portfolio "NAME=RETURN[@CONFIDENCE]" "none", Form::Named { groups: true }, "Your view of an asset's or group's yearly return, such as AAPL=12%@70%",
        plan.mandate.views.push(parse::view(text)?);
    Holdings: Portfolio "FILE" "none", Form::Path, "What is held now: asset, then weight, shares or value",
        plan.holdings = Some(text.into());
    Limit(LimitKind::Turnover): Portfolio "SHARE" "none", dial("20%", 5.0), "A cap on all purchases and sales together, from the holdings",
        plan.mandate.turnover = Some(share(text, 0.0..=if text.ends_with('%') { 10.0 } else { 2.0 })?);
    Cost: Portfolio "SHARE" "0%", dial("0%", 0.05), "The cost of trading, as a share of what is bought or sold",
        plan.mandate.cost = share(text, 0.0..=0.5)?;
    Amount: Portfolio "MONEY" "none", dial("100000", 10_000.0), "The money to invest, for orders in whole shares",
        plan.amount = Some(number(text, 0.01..=1e15)?);
    StressVol: Portfolio "FACTOR" "1", dial("1", 0.25), "Multiply every volatility by this",
        plan.volatility_stress = number(text, 0.01..=100.0)?;
    StressCorr: Portfolio "SHARE" "0%", dial("0%", 10.0), "Move every correlation this share of the way to one",
        plan.correlation_stress = share(text, 0.0..=0.99)?;
    Replay: Portfolio "FROM..TO" "none", Form::Text, "Take the risk of a past period, such as 2020-02..2020-04",
        plan.replay = Some(parse::span(text)?);

    Compare: Backtest "SPEC" "the usual", Form::Models, "Another model to test beside the study's; none for no other",
        plan.rivals.get_or_insert_default().extend((text != "none").then(|| parse::model(text)).transpose()?);
    Window: Backtest "N" "auto", dial("250", 10.0), "The periods that each fit sees; auto is half the history, up to 630",
        plan.window = Some(count(text, 2..=1_000_000)?);
    Expanding: Backtest "on|off" "off", Form::Switch, "Let the window grow instead of roll",
        plan.expanding = switch(text)?;
    Refit: Backtest "N" "monthly", dial("21", 1.0), "The periods between fits; in between, models only filter",
        plan.refit = Some(count(text, 1..=1_000_000)?);
    Rebalance: Backtest "N" "1", dial("1", 1.0), "The periods between trades; in between, weights drift",
        plan.rebalance = count(text, 1..=1_000_000)?;
    GrossCurve: Backtest "on|off" "off", Form::Switch, "Also test minimum variance at gross exposures from 1 to 3",
        plan.gross_curve = switch(text)?;
}
