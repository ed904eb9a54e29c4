//! The cases: each one's input, and the job that is timed on it.

use crate::inputs::Inputs;
use crate::protocol::Outcome;

/// One row of the table of figures.
pub struct Case {
    pub name: &'static str,
    /// What it should stay under, if anything.
    pub aim: &'static str,
    /// What the larger run has ten times of.
    pub grows: &'static str,
    /// Writes the files that the job reads.
    pub prepare: fn(&Inputs) -> Outcome<()>,
    /// A command line of the program, or a job that times itself.
    pub job: &'static str,
}

/// As a number of assets or days: all that the file has.
const ALL: usize = usize::MAX;
const SP471: &str = "prices/sp471.csv";

fn us64(inputs: &Inputs) -> Outcome<()> {
    inputs.longer("intraday/us64.csv.gz", ALL, ALL)
}

fn sp160(inputs: &Inputs) -> Outcome<()> {
    inputs.styles("returns/sp160.styles.csv")?;
    inputs.longer("returns/sp160.csv", ALL, ALL)
}

fn grid(inputs: &Inputs, days: usize) -> Outcome<()> {
    inputs.simulated(&format!("tdcc --grid 10x11x4 --days {days} --styles styles.csv"))
}

fn sp471_with_matrix(inputs: &Inputs) -> Outcome<()> {
    inputs.wider(SP471)?;
    inputs.command("forecast data.csv --model sample -o cov.csv")
}

fn sp471_held_equally(inputs: &Inputs) -> Outcome<()> {
    inputs.wider(SP471)?;
    inputs.command("portfolio data.csv --objective equal-weight --calibrate off -o held.csv")
}

/// A limit on sp471 that is tightened in the workstation, from the change to the frame with the new weights.
const fn tightening(name: &'static str, aim: &'static str, job: &'static str) -> Case {
    Case { name, aim, grows: "entries", prepare: sp471_held_equally, job }
}

/// In the order of the table.
pub const CASES: &[Case] = &[
    Case {
        name: "First frame, opening us64",
        aim: "100 ms",
        grows: "days",
        prepare: us64,
        job: "first-frame data.csv",
    },
    Case {
        name: "Slowest pane's frame, sp471",
        aim: "16 ms",
        grows: "entries",
        prepare: |inputs| inputs.wider(SP471),
        job: "frame data.csv",
    },
    Case {
        name: "Nudge of the cap, solved and drawn, sp471",
        aim: "30 ms",
        grows: "entries",
        prepare: |inputs| inputs.wider(SP471),
        job: "nudge data.csv",
    },
    tightening("Redraw: cap on weights, from 1%", "50 ms", "tighten data.csv max-weight 0.01 -0.001"),
    tightening(
        "Redraw: tracking error",
        "50 ms",
        "tighten data.csv max-tracking-error 0.05 -0.005 benchmark=equal",
    ),
    tightening("Redraw: active weights", "50 ms", "tighten data.csv max-active 0.01 -0.001 benchmark=equal"),
    tightening("Redraw: effective assets", "50 ms", "tighten data.csv min-effective-assets 100 20"),
    tightening("Redraw: turnover", "50 ms", "tighten data.csv turnover 0.8 -0.1 holdings=held.csv"),
    tightening("Redraw: gross exposure, with shorts", "50 ms", "tighten data.csv gross 3 -0.2 short=on"),
    tightening(
        "Redraw: cap under max-sharpe",
        "50 ms",
        "tighten data.csv max-weight 0.02 -0.002 objective=max-sharpe",
    ),
    tightening(
        "Redraw: cap under min-cvar",
        "1 s",
        "tighten data.csv max-weight 0.1 -0.01 objective=min-cvar",
    ),
    tightening("Redraw: cap on CVaR", "1 s", "tighten data.csv max-cvar 0.03 -0.001 objective=max-sharpe"),
    tightening("Redraw: cap on CVaR, out of reach", "1 s", "tighten data.csv max-cvar 0.01 -0.001"),
    tightening(
        "Redraw: cap under min-semivariance",
        "1 s",
        "tighten data.csv max-weight 0.1 -0.01 objective=min-semivariance",
    ),
    tightening(
        "Redraw: cap under min-drawdown",
        "1 s",
        "tighten data.csv max-weight 0.1 -0.01 objective=min-drawdown",
    ),
    Case {
        name: "Portfolio from a ready matrix, sp471",
        aim: "",
        grows: "entries",
        prepare: sp471_with_matrix,
        job: "portfolio --cov cov.csv --max-weight 5% --json",
    },
    Case {
        name: "Portfolio with corrected risk, sp471",
        aim: "2 s",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, ALL, ALL),
        job: "portfolio data.csv --json",
    },
    Case {
        name: "Least CVaR, 471 assets, 1,000 days",
        aim: "1 s",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, ALL, 1001),
        job: "portfolio data.csv --objective min-cvar --outcomes history --model sample --calibrate off --json",
    },
    Case { name: "Load us64", aim: "linear", grows: "days", prepare: us64, job: "inspect data.csv" },
    Case {
        name: "Realize us64 to Parquet",
        aim: "",
        grows: "days",
        prepare: us64,
        job: "realize data.csv -o rcov.parquet",
    },
    Case {
        name: "Load one-minute prices, 200 assets, 503 days",
        aim: "1 GB",
        grows: "days",
        prepare: |inputs| inputs.minutes(200, 503),
        job: "inspect data.csv",
    },
    Case {
        name: "mlr-har search and fit, 64 assets, 206 days",
        aim: "3 s",
        grows: "days",
        prepare: |inputs| inputs.simulated(&format!("mlr-har --assets 64 --days {}", inputs.lengthened(206))),
        job: "fit --rv data.csv --model mlr-har --json",
    },
    Case {
        name: "mlr-ft-har fit at fixed ranks, oxford24",
        aim: "",
        grows: "days",
        prepare: |inputs| inputs.longer("realized/oxford24.rv.csv", ALL, 1003),
        job: "fit --rv data.csv --model mlr-ft-har:ranks=3x3x2x2,cycles=3,days=22,ridge=0 --json",
    },
    Case {
        name: "mlr-ft-har search, 90 assets, 937 days, 3 × 22 lags",
        aim: "10 s, 500 MB",
        grows: "days",
        prepare: |inputs| {
            inputs.simulated(&format!("mlr-ft-har --assets 90 --days {}", inputs.lengthened(937)))
        },
        job: "select --rv data.csv --model mlr-ft-har:cycles=3,days=22 --json",
    },
    Case {
        name: "pt-poet forecast from eigenpairs, 200 assets",
        aim: "50 ms",
        grows: "entries",
        prepare: |inputs| inputs.simulated(&format!("pt-poet --assets {} --days 90", inputs.widened(200))),
        job: "from-fit data.csv pt-poet",
    },
    Case {
        name: "garch, 471 assets, 1,439 days",
        aim: "",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, ALL, 1440),
        job: "fit data.csv --model garch:mean=zero --json",
    },
    Case {
        name: "dcc by full likelihood, 100 assets, 1,000 days",
        aim: "",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, 100, 1001),
        job: "fit data.csv --model dcc:mean=zero,shrink=none,likelihood=full --json",
    },
    Case {
        name: "tdcc fit, sp160",
        aim: "",
        grows: "days",
        prepare: sp160,
        job: "fit data.csv --styles styles.csv --model tdcc:mean=zero,shrink=none,factors=0 --json",
    },
    Case {
        name: "tdcc fit, 10 × 11 × 4 grid, 630 days",
        aim: "1 s, 200 MB",
        grows: "days",
        prepare: |inputs| grid(inputs, inputs.lengthened(630)),
        job: "fit data.csv --styles styles.csv --model tdcc --json",
    },
    Case {
        name: "auto forecast, sp471",
        aim: "3 s",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, ALL, ALL),
        job: "forecast data.csv -o cov.csv",
    },
    Case {
        name: "sample backtest, 200 assets, monthly",
        aim: "",
        grows: "days",
        prepare: |inputs| inputs.longer(SP471, 200, 1440),
        job: "backtest data.csv --model sample:shrink=linear --window 630 --refit 21 --rebalance 21 --json",
    },
    Case {
        name: "auto backtest, 160 simulated assets, 809 days tested",
        aim: "30 s",
        grows: "days",
        prepare: |inputs| {
            inputs.simulated(&format!(
                "tdcc --grid 8x20 --days {} --styles styles.csv",
                630 + inputs.lengthened(809)
            ))
        },
        job: "backtest data.csv --styles styles.csv --model auto --window 630 --json",
    },
    Case {
        name: "tdcc refitted on each of 504 days, 10 × 11 × 4 grid",
        aim: "120 s",
        grows: "days",
        prepare: |inputs| grid(inputs, 630 + inputs.lengthened(504)),
        job: "backtest data.csv --styles styles.csv --model tdcc --window 630 --refit 1 --json",
    },
];
