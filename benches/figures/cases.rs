//! The cases.

use crate::inputs::{Inputs, Prepared};

pub struct Case {
    pub name: &'static str,
    pub aim: &'static str,
    /// What the larger run has ten times of.
    pub grows: &'static str,
    pub prepare: fn(&Inputs) -> Prepared,
    /// A command line of the program, or a job that times itself.
    pub job: &'static str,
}

const ALL: usize = usize::MAX;
const SP471: &str = "prices/sp471.csv";

fn us64(inputs: &Inputs) -> Prepared {
    inputs.longer("intraday/us64.csv.gz", ALL, ALL)
}

fn sp160(inputs: &Inputs) -> Prepared {
    inputs.styles("returns/sp160.styles.csv")?;
    inputs.longer("returns/sp160.csv", ALL, ALL)
}

fn grid(inputs: &Inputs, days: usize) -> Prepared {
    inputs.simulated(&format!("tdcc --grid 10x11x4 --days {days} --styles styles.csv"))
}

const fn by_days(
    name: &'static str,
    aim: &'static str,
    prepare: fn(&Inputs) -> Prepared,
    job: &'static str,
) -> Case {
    Case { name, aim, grows: "days", prepare, job }
}

const fn by_entries(
    name: &'static str,
    aim: &'static str,
    prepare: fn(&Inputs) -> Prepared,
    job: &'static str,
) -> Case {
    Case { name, aim, grows: "entries", prepare, job }
}

pub const CASES: &[Case] = &[
    by_days("First frame, opening us64", "100 ms", us64, "first-frame data.csv"),
    by_entries("Slowest pane's frame, sp471", "16 ms", |inputs| inputs.wider(SP471), "frame data.csv"),
    by_entries(
        "Nudge of the cap, solved and drawn, sp471",
        "30 ms",
        |inputs| inputs.wider(SP471),
        "nudge data.csv",
    ),
    by_entries(
        "Portfolio from a ready matrix, sp471",
        "",
        |inputs| {
            inputs
                .wider(SP471)?
                .map_or(Ok(None), |()| inputs.command("forecast data.csv --model sample -o cov.csv"))
        },
        "portfolio --cov cov.csv --max-weight 5% --json",
    ),
    by_days("Load us64", "linear", us64, "inspect data.csv"),
    by_days("Realize us64 to Parquet", "", us64, "realize data.csv -o rcov.parquet"),
    by_days(
        "Load one-minute prices, 200 assets, 503 days",
        "1 GB",
        |inputs| inputs.minutes(200, 503),
        "inspect data.csv",
    ),
    by_days("mlr-har search and fit, us64", "3 s", us64, "fit data.csv --model mlr-har --json"),
    by_days(
        "mlr-ft-har fit at fixed ranks, oxford24",
        "",
        |inputs| inputs.longer("realized/oxford24.rv.csv", ALL, 1003),
        "fit --rv data.csv --model mlr-ft-har:ranks=3x3x2x2,cycles=3,days=22,ridge=0 --json",
    ),
    by_days(
        "mlr-ft-har search, 90 assets, 937 days, 3 × 22 lags",
        "10 s, 500 MB",
        |inputs| inputs.folded("realized/oxford24.rv.csv", 90, 937),
        "select --rv data.csv --model mlr-ft-har:cycles=3,days=22 --json",
    ),
    by_entries(
        "pt-poet forecast from eigenpairs, 200 assets",
        "50 ms",
        |inputs| inputs.simulated(&format!("pt-poet --assets {} --days 90", inputs.widened(200))),
        "from-fit data.csv pt-poet",
    ),
    by_days(
        "garch, 471 assets, 1,439 days",
        "",
        |inputs| inputs.longer(SP471, ALL, 1440),
        "fit data.csv --model garch:mean=zero --json",
    ),
    by_days(
        "dcc by full likelihood, 100 assets, 1,000 days",
        "",
        |inputs| inputs.longer(SP471, 100, 1001),
        "fit data.csv --model dcc:mean=zero,shrink=none,likelihood=full --json",
    ),
    by_days(
        "tdcc fit, sp160",
        "",
        sp160,
        "fit data.csv --styles styles.csv --model tdcc:mean=zero,shrink=none,factors=0 --json",
    ),
    by_days(
        "tdcc fit, 10 × 11 × 4 grid, 630 days",
        "1 s, 200 MB",
        |inputs| grid(inputs, inputs.lengthened(630)),
        "fit data.csv --styles styles.csv --model tdcc --json",
    ),
    by_days(
        "auto forecast, sp471",
        "3 s",
        |inputs| inputs.longer(SP471, ALL, ALL),
        "forecast data.csv -o cov.csv",
    ),
    by_days(
        "sample backtest, 200 assets, monthly",
        "",
        |inputs| inputs.longer(SP471, 200, 1440),
        "backtest data.csv --model sample:shrink=linear --window 630 --refit 21 --rebalance 21 --json",
    ),
    by_days(
        "auto backtest, sp160",
        "30 s",
        sp160,
        "backtest data.csv --styles styles.csv --model auto --window 630 --json",
    ),
    by_days(
        "tdcc refitted on each of 504 days, 10 × 11 × 4 grid",
        "120 s",
        |inputs| grid(inputs, 630 + inputs.lengthened(504)),
        "backtest data.csv --styles styles.csv --model tdcc --window 630 --refit 1 --json",
    ),
];
