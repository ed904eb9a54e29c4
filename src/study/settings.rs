//! Every setting. The flags, the panes' forms, the session files and the manual all read this table.

use super::parse::{self, Parsed, choice, count, names, number, share, switch, weight};
use super::plan::{Means, Plan};
use crate::error::{Result, usage};
use crate::files::load::{Kind, Units};
use crate::files::{DateOrder, Decimal};
use crate::market::coverage::Missing;
use crate::models::mean::MeanModel;
use crate::models::registry::MODELS;
use crate::portfolio::mandate::Objective;
use crate::realized::Measure;
use crate::text::{excerpt, trimmed};

/// Changing a setting recomputes its own stage and the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Read,
    Select,
    Model,
    Forecast,
    Portfolio,
    Backtest,
}

/// How a setting is entered and nudged.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Switch,
    /// Values to step through.
    Choice(fn() -> Vec<&'static str>),
    /// A number or a share: where it starts when first nudged, and its step in the same unit.
    Dial {
        start: &'static str,
        step: f64,
    },
    /// Any number of `NAME=SHARE`, about groups if `groups`.
    Named {
        groups: bool,
    },
    Text,
    Path,
    Paths,
    Assets,
    Models,
}

impl PartialEq for Form {
    fn eq(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Form {
    pub fn repeats(self) -> bool {
        matches!(self, Self::Named { .. } | Self::Paths | Self::Assets | Self::Models)
    }
}

pub struct Setting {
    pub name: &'static str,
    pub stage: Stage,
    pub form: Form,
    /// What its value is called in the help.
    pub placeholder: &'static str,
    /// What holds when it is not set.
    pub default: &'static str,
    pub help: &'static str,
    pub(super) apply: fn(&mut Plan, &str) -> Parsed<()>,
}

/// The settings that name data.
pub const INPUTS: [&str; 6] = ["data", "prices", "returns", "rv", "rcov", "cov"];

impl Setting {
    pub fn named(name: &str) -> Result<&'static Self> {
        SETTINGS
            .iter()
            .find(|setting| setting.name == name)
            .ok_or_else(|| usage!("there is no setting {}; `tensorfolio --help` lists them", excerpt(name)))
    }

    /// The value `steps` steps on from `current`, if this setting can be nudged.
    pub fn nudged(&self, current: Option<&str>, steps: i32) -> Option<String> {
        let turned = |text: &str, step: f64| {
            let unit = if text.ends_with('%')
                || text.ends_with("bp")
                || matches!(self.form, Form::Named { .. })
                || self.placeholder == "SHARE"
            {
                100.0
            } else {
                1.0
            };
            let position = parse::any_share(text)? * unit / step;
            // From between two marks, the first step is to the nearer one on that side.
            let mark = if steps > 0 { (position + 1e-6).floor() } else { (position - 1e-6).ceil() }
                + f64::from(steps);
            Some(trimmed(mark * step, 6) + if unit > 1.0 { "%" } else { "" })
        };
        match (self.form, current) {
            (Form::Switch, _) => Some(cycled(&["off", "on"], current.unwrap_or(self.default), steps).into()),
            (Form::Choice(choices), _) => {
                Some(cycled(&choices(), current.unwrap_or(self.default), steps).into())
            }
            (Form::Dial { start, .. }, None) if start != self.default => Some(start.into()),
            (Form::Dial { start, step }, _) => turned(current.unwrap_or(start), step),
            (Form::Named { .. }, Some(current)) => {
                let (subject, rest) = current.rsplit_once('=')?;
                let (value, confidence) = rest.split_at(rest.find('@').unwrap_or(rest.len()));
                Some(format!("{subject}={}{confidence}", turned(value.trim(), 1.0)?))
            }
            _ => None,
        }
    }
}

/// The choice `steps` places on from `current`, going round.
pub fn cycled<'a>(choices: &[&'a str], current: &str, steps: i32) -> &'a str {
    let place = choices
        .iter()
        .position(|choice| *choice == current)
        .map_or(steps.min(0), |place| place as i32 + steps);
    choices[place.rem_euclid(choices.len() as i32) as usize]
}

const MISSING: &[(&str, Missing)] =
    &[("auto", Missing::Auto), ("drop", Missing::Drop), ("shorten", Missing::Shorten)];
const DATE_ORDERS: &[(&str, DateOrder)] =
    &[("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
const DECIMALS: &[(&str, Decimal)] = &[("point", Decimal::Point), ("comma", Decimal::Comma)];

const fn dial(start: &'static str, step: f64) -> Form {
    Form::Dial { start, step }
}

macro_rules! settings {
    ($($stage:ident $name:literal $placeholder:literal $default:literal, $form:expr, $help:literal, |$plan:ident, $text:ident| $apply:expr;)*) => {
        &[$(Setting {
            name: $name,
            stage: Stage::$stage,
            form: $form,
            placeholder: $placeholder,
            default: $default,
            help: $help,
            apply: |$plan, $text| {
                $apply;
                Ok(())
            },
        }),*]
    };
}

pub const SETTINGS: &[Setting] = settings! {
    Read "data" "DATA" "none", Form::Paths, "Files or folders, whose kind is detected; or demo:styles, demo:fx",
        |plan, text| plan.sources.inputs.push((text.into(), None));
    Read "prices" "FILE" "none", Form::Paths, "Daily or intraday prices",
        |plan, text| plan.sources.inputs.push((text.into(), Some(Kind::Prices)));
    Read "returns" "FILE" "none", Form::Paths, "Simple returns",
        |plan, text| plan.sources.inputs.push((text.into(), Some(Kind::Returns)));
    Read "rv" "FILE" "none", Form::Paths, "Daily realized variances",
        |plan, text| plan.sources.inputs.push((text.into(), Some(Kind::Variances)));
    Read "rcov" "FILE" "none", Form::Paths, "Daily realized covariances, in columns A:A, B:A, …",
        |plan, text| plan.sources.inputs.push((text.into(), Some(Kind::Covariances)));
    Read "cov" "FILE" "none", Form::Path, "A ready covariance matrix per period, in place of data and a model",
        |plan, text| plan.matrix = Some(text.into());
    Read "kind" "KIND" "detected", Form::Choice(|| names(Kind::NAMES)), "What DATA holds",
        |plan, text| plan.sources.kind = Some(choice(text, Kind::NAMES)?);
    Read "units" "UNITS" "detected", Form::Choice(|| names(Units::NAMES)), "The units of returns and variances in the files",
        |plan, text| plan.sources.units = Some(choice(text, Units::NAMES)?);
    Read "styles" "FILE" "none", Form::Path, "Each asset's characteristics: groups for limits, and the grid of tdcc",
        |plan, text| plan.sources.styles = Some(text.into());
    Read "quantiles" "N" "3", dial("3", 1.0), "How many levels a numeric characteristic is cut into",
        |plan, text| plan.sources.quantiles = Some(count(text, 2..=100)?);
    Read "date-order" "ORDER" "detected", Form::Choice(|| names(DATE_ORDERS)), "Whether the day, the month or the year comes first",
        |plan, text| plan.sources.hints.date_order = Some(choice(text, DATE_ORDERS)?);
    Read "decimal" "MARK" "detected", Form::Choice(|| names(DECIMALS)), "The decimal mark",
        |plan, text| plan.sources.hints.decimal = Some(choice(text, DECIMALS)?);
    Read "table" "N" "1", dial("1", 1.0), "Which of several tables or sheets in a file",
        |plan, text| plan.sources.hints.table = Some(count(text, 1..=10_000)?);
    Read "column" "NAME" "detected", Form::Text, "Which column holds the values, where an asset has several",
        |plan, text| plan.sources.hints.column = Some(text.into());
    Read "asset-column" "NAME" "detected", Form::Text, "Which column names the assets, where each row has its own",
        |plan, text| plan.sources.hints.asset_column = Some(text.into());
    Read "measure" "MEASURE" "rv", Form::Choice(|| names(Measure::NAMES)), "The realized measure; daily bars take range or parkinson",
        |plan, text| plan.sources.measure = Some(choice(text, Measure::NAMES)?);
    Read "sample" "SPAN" "5m", Form::Choice(|| vec!["1m", "5m", "10m", "15m", "30m"]), "The time between sampled intraday prices",
        |plan, text| plan.sources.sample_seconds = Some(parse::duration(text)?);
    Read "hours" "FROM-TO" "detected", Form::Text, "The trading hours, such as 09:30-16:00",
        |plan, text| plan.sources.hours = Some(parse::hours(text)?);
    Read "timezone" "ZONE" "detected", Form::Text, "The exchange's time zone, for times in UTC or with offsets",
        |plan, text| plan.sources.timezone = Some(text.parse().map_err(|_| "should be a zone such as America/New_York")?);

    Select "from" "DATE" "first", Form::Text, "The first date to use",
        |plan, text| plan.selection.from = Some(parse::period(text, false)?);
    Select "to" "DATE" "last", Form::Text, "The last date to use",
        |plan, text| plan.selection.to = Some(parse::period(text, true)?);
    Select "assets" "A,B" "all", Form::Assets, "Use only these assets",
        |plan, text| plan.selection.assets.push(text.into());
    Select "exclude" "A,B" "none", Form::Assets, "Leave these assets out of the data",
        |plan, text| plan.selection.exclude.push(text.into());
    Select "missing" "RULE" "auto", Form::Choice(|| names(MISSING)), "When an asset lacks part of the history: drop it, or shorten the history",
        |plan, text| plan.selection.missing = choice(text, MISSING)?;
    Select "overnight" "on|off" "on", Form::Choice(|| vec!["on", "off"]), "Add the risk from close to open to realized models, where it is known",
        |plan, text| plan.selection.overnight = Some(switch(text)?);
    Select "periods-per-year" "N" "detected", Form::Choice(|| vec!["252", "365", "52", "12"]), "The data's frequency, for yearly figures",
        |plan, text| plan.selection.periods_per_year = Some(number(text, 0.1..=100_000.0)?);

    Model "model" "SPEC" "auto", Form::Choice(|| MODELS.iter().map(|entry| entry.name).collect()), "The model, as name[:key=value,…]",
        |plan, text| plan.model = parse::model(text)?;
    Model "as-of" "DATE" "last", Form::Text, "Fit and forecast as of this date, from the data up to it",
        |plan, text| plan.as_of = Some(parse::period(text, true)?);

    Forecast "horizon" "N" "1", dial("1", 1.0), "The number of periods ahead that the forecast averages over",
        |plan, text| plan.horizon = count(text, 1..=1000)?;
    Forecast "mean" "MODEL|FILE" "shrunk", Form::Choice(|| names(MeanModel::NAMES)), "Expected returns: shrunk, sample, tar (tensor autoregression), or a file",
        |plan, text| plan.means = choice(text, MeanModel::NAMES).map_or_else(|_| Means::File(text.into()), Means::Model);

    Portfolio "objective" "OBJECTIVE" "min-variance", Form::Choice(|| names(Objective::NAMES)), "What the weights are chosen for",
        |plan, text| plan.mandate.objective = choice(text, Objective::NAMES)?;
    Portfolio "target-return" "SHARE" "none", dial("8%", 0.5), "The yearly return that target-return aims at",
        |plan, text| plan.mandate.target_return = Some(weight(text)?);
    Portfolio "target-volatility" "SHARE" "none", dial("15%", 0.5), "The yearly volatility that target-volatility aims at",
        |plan, text| plan.mandate.target_volatility = Some(share(text, 1e-6..=3.0)?);
    Portfolio "risk-aversion" "NUMBER" "5", dial("5", 1.0), "For utility: the return less half this times the variance",
        |plan, text| plan.mandate.risk_aversion = number(text, 0.001..=1e6)?;
    Portfolio "risk-free" "SHARE" "0%", dial("0%", 0.25), "The yearly return on cash",
        |plan, text| plan.mandate.risk_free = share(text, -0.2..=0.99)?;
    Portfolio "short" "on|off" "off", Form::Switch, "Allow negative weights",
        |plan, text| plan.mandate.short = switch(text)?;
    Portfolio "max-weight" "SHARE" "none", dial("20%", 1.0), "The cap on every weight",
        |plan, text| plan.mandate.max_weight = Some(weight(text).and_then(|_| share(text, 0.0..=10.0))?);
    Portfolio "min-weight" "SHARE" "none", dial("0%", 0.5), "The floor under every weight",
        |plan, text| plan.mandate.min_weight = Some(weight(text)?);
    Portfolio "cap" "ASSET=SHARE" "none", Form::Named { groups: false }, "One asset's own cap",
        |plan, text| plan.mandate.caps.push(parse::named(text)?);
    Portfolio "floor" "ASSET=SHARE" "none", Form::Named { groups: false }, "One asset's own floor",
        |plan, text| plan.mandate.floors.push(parse::named(text)?);
    Portfolio "lock" "ASSET=SHARE" "none", Form::Named { groups: false }, "Fix one weight; 0 keeps the asset out of the portfolio",
        |plan, text| plan.mandate.locks.push(parse::named(text)?);
    Portfolio "group-cap" "GROUP=SHARE" "none", Form::Named { groups: true }, "A cap on a group's total weight",
        |plan, text| plan.mandate.group_caps.push(parse::named(text)?);
    Portfolio "group-floor" "GROUP=SHARE" "none", Form::Named { groups: true }, "A floor under a group's total weight",
        |plan, text| plan.mandate.group_floors.push(parse::named(text)?);
    Portfolio "gross" "SHARE" "none", dial("160%", 10.0), "A cap on the sum of the weights' sizes, long and short",
        |plan, text| plan.mandate.gross = Some(share(text, 0.0..=20.0)?);
    Portfolio "budget" "SHARE" "100%", dial("100%", 5.0), "What the weights add up to; the rest is cash",
        |plan, text| plan.mandate.budget = share(text, 1e-4..=10.0)?;
    Portfolio "max-holdings" "N" "none", dial("10", 1.0), "A cap on the number of assets held (heuristic)",
        |plan, text| plan.mandate.max_holdings = Some(count(text, 1..=100_000)?);
    Portfolio "min-position" "SHARE" "none", dial("1%", 0.5), "The smallest size of any position held (heuristic)",
        |plan, text| plan.mandate.min_position = Some(share(text, 0.0..=1.0)?);
    Portfolio "view" "NAME=RETURN[@CONFIDENCE]" "none", Form::Named { groups: true }, "Your view of an asset's or group's yearly return, such as AAPL=12%@70%",
        |plan, text| plan.mandate.views.push(parse::view(text)?);
    Portfolio "holdings" "FILE" "none", Form::Path, "What is held now: asset, then weight, shares or value",
        |plan, text| plan.holdings = Some(text.into());
    Portfolio "turnover" "SHARE" "none", dial("20%", 5.0), "A cap on all purchases and sales together, from the holdings",
        |plan, text| plan.mandate.turnover = Some(share(text, 0.0..=if text.ends_with('%') { 10.0 } else { 2.0 })?);
    Portfolio "cost" "SHARE" "0%", dial("0%", 0.05), "The cost of trading, as a share of what is bought or sold",
        |plan, text| plan.mandate.cost = share(text, 0.0..=0.5)?;
    Portfolio "amount" "MONEY" "none", dial("100000", 10_000.0), "The money to invest, for orders in whole shares",
        |plan, text| plan.amount = Some(number(text, 0.01..=1e15)?);
    Portfolio "stress-vol" "FACTOR" "1", dial("1", 0.25), "Multiply every volatility by this",
        |plan, text| plan.volatility_stress = number(text, 0.01..=100.0)?;
    Portfolio "stress-corr" "SHARE" "0%", dial("0%", 10.0), "Move every correlation this share of the way to one",
        |plan, text| plan.correlation_stress = share(text, 0.0..=0.99)?;
    Portfolio "replay" "FROM..TO" "none", Form::Text, "Take the risk of a past period, such as 2020-02..2020-04",
        |plan, text| plan.replay = Some(parse::span(text)?);

    Backtest "compare" "SPEC" "the usual", Form::Models, "Another model to test beside the study's; none for no other",
        |plan, text| plan.rivals.get_or_insert_default().extend((text != "none").then(|| parse::model(text)).transpose()?);
    Backtest "window" "N" "auto", dial("250", 10.0), "The periods that each fit sees; auto is half the history, up to 630",
        |plan, text| plan.window = Some(count(text, 2..=1_000_000)?);
    Backtest "expanding" "on|off" "off", Form::Switch, "Let the window grow instead of roll",
        |plan, text| plan.expanding = switch(text)?;
    Backtest "refit" "N" "monthly", dial("21", 1.0), "The periods between fits; in between, models only filter",
        |plan, text| plan.refit = Some(count(text, 1..=1_000_000)?);
    Backtest "rebalance" "N" "1", dial("1", 1.0), "The periods between trades; in between, weights drift",
        |plan, text| plan.rebalance = count(text, 1..=1_000_000)?;
    Backtest "gross-curve" "on|off" "off", Form::Switch, "Also test minimum variance at gross exposures from 1 to 3",
        |plan, text| plan.gross_curve = switch(text)?;
};
