//! Known answers and quality bars on real market data, which is not part of the project.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::support::{Sandbox, assert_contains, count, data, number, weights};

const DOW10: &str = "@/realized/dow10.rcov.csv @/realized/dow10.returns.csv --window 750";
const US64: &str = "@/intraday/us64.csv.gz --overnight off --window 100";
const OXFORD24: &str = "@/realized/oxford24.rv.csv --window 937";
const SP160: &str = "@/returns/sp160.csv --styles @/returns/sp160.styles.csv";

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn users_files_read_as_they_should() {
    let sandbox = Sandbox::new();
    for (file, kind, assets, first, last) in [
        ("files/yfinance-three-headers.csv", "bars", 3, "AAPL", "2016-07-29"),
        ("files/yahoo.csv", "bars", 1, "yahoo", "1991-07-30"),
        ("files/metatrader.csv", "bars", 1, "metatrader", "1972-08-25"),
        ("files/nasdaq.csv", "bars", 1, "nasdaq", "2021-01-29"),
        ("files/stooq", "bars", 2, "aapl_us_d", "2021-10-08"),
        ("files/investing.csv", "bars", 1, "investing", "2023-04-03"),
        ("files/bloomberg.csv", "bars", 1, "bloomberg", "2025-02-28"),
        ("files/fred.csv", "prices", 1, "DEXUSEU", "2016-12-07"),
        ("files/binance.csv", "intraday", 1, "binance", "2026-02-02"),
        ("files/binance-no-header.csv", "intraday", 1, "binance-no-header", "2021-11-27"),
        ("files/french-25-monthly.csv", "returns", 25, "SMALL LoBM", "2025-07-31"),
        ("files/french-100-monthly.csv", "returns", 100, "SMALL LoBM", "2023-03-31"),
        ("intraday/bars", "intraday", 6, "AAPL_5min", "2026-03-09"),
        ("prices/ragged20.csv", "prices", 20, "GOOG", "2018-04-11"),
    ] {
        let read = sandbox.json(&format!("inspect @/{file}"));
        assert_eq!(read["kind"], kind, "{file}");
        assert_eq!(count(&read["assets"]), assets, "{file}");
        assert_eq!(read["assets"][0], first, "{file}");
        assert_eq!(read["last"], last, "{file}");
    }
    assert_eq!(sandbox.json("inspect @/files/investing.csv")["details"][0]["last_price"], 4124.51);
    assert_eq!(sandbox.json("inspect @/files/bloomberg.csv")["details"][0]["last_price"], 84.92);
    let french = sandbox.json("inspect @/files/french-25-monthly.csv");
    assert_eq!(french["periods"], 1189);
    assert_eq!(french["units"], "percent");
    assert_eq!(french["periods_per_year"], 12);
    assert_eq!(french["styles"]["value"][4], "BM5");
    assert_eq!(sandbox.json("inspect @/files/french-25-monthly.csv --table 3")["periods_per_year"], 1);
    assert_eq!(sandbox.json("inspect @/files/french-100-monthly.csv")["styles"]["size"][9], "ME10");
    assert_eq!(sandbox.json("fit @/files/yahoo.csv --model har")["converged"], true);
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn the_main_job_runs_on_each_kind_of_data() {
    for data in [
        "@/intraday/us64.csv.gz --model mlr-har",
        "--rcov @/realized/dow10.rcov.csv --returns @/realized/dow10.returns.csv --model mlr-har",
        "@/prices/sp471.csv --styles @/prices/sp471.sectors.csv --group-cap Utilities=10%",
    ] {
        let weights = weights(&Sandbox::new().json(&format!("portfolio {data} --max-weight 15%")));
        assert_abs_diff_eq!(weights.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
        assert!(weights.iter().all(|weight| (0.0..=0.15).contains(weight)), "{data}");
    }
    let singular = Sandbox::new().json("portfolio @/intraday/etf37.csv.gz");
    assert_eq!(singular["status"], "optimal");
    assert_contains(&singular["notes"].to_string(), "near-duplicates");
    assert_contains(&singular["notes"].to_string(), "SPY");
    assert_contains(
        &Sandbox::new().notes("backtest @/prices/ragged20.csv --model ewma --rebalance 21"),
        "joined",
    );
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn many_small_positions_leave_little_cash() {
    let portfolio = Sandbox::new()
        .json("portfolio @/prices/sp471.csv --objective risk-parity --amount 100000 --calibrate off");
    assert!((0.0..1000.0).contains(&number(&portfolio["cash_left"])), "{}", portfolio["cash_left"]);
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn a_tight_turnover_never_freezes_a_backtest() {
    let limits = "--rebalance 21 --max-weight 10% --turnover 5%";
    let league =
        Sandbox::new().json(&format!("backtest @/prices/ragged20.csv --from 2009 --compare none {limits}"));
    assert_eq!(count(&league["models"][0]["failures"]), 0);
    assert!(number(&league["models"][0]["periods_outside_limits"]) > 0.0);
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn garch_matches_the_benchmark_of_fiorentini_calzolari_and_panattoni() {
    let fit = Sandbox::new().json("fit --returns @/known/dem-gbp.txt --units decimal --model garch");
    for (name, value, error) in [
        ("mu", -0.00619041, 0.00846),
        ("omega", 0.0107613, 0.00285),
        ("alpha", 0.153134, 0.0265),
        ("beta", 0.805974, 0.0336),
    ] {
        assert_relative_eq!(number(&fit["parameters"][format!("Y.{name}")]), value, max_relative = 5e-5);
        assert_relative_eq!(number(&fit["standard_errors"][format!("Y.{name}")]), error, max_relative = 5e-3);
    }
    assert_abs_diff_eq!(number(&fit["log_likelihood"]), -1106.608, epsilon = 1e-3);
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn dcc_finds_the_known_dynamics_and_the_better_optimum() {
    let pair =
        Sandbox::new().json("fit @/returns/dow29.csv --assets AAPL,IBM --model dcc")["parameters"].clone();
    assert_abs_diff_eq!(number(&pair["alpha"]), 0.048, epsilon = 0.002);
    assert_abs_diff_eq!(number(&pair["beta"]), 0.895, epsilon = 0.004);
    let grid = Sandbox::new().json(&format!("fit {SP160} --model tdcc:mean=zero,shrink=none,factors=0"))["parameters"].clone();
    assert_abs_diff_eq!(number(&grid["sector.alpha"]), 0.003, epsilon = 0.001);
    assert_abs_diff_eq!(number(&grid["sector.beta"]), 0.996, epsilon = 0.002);
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn the_or_library_frontiers_are_matched() {
    for set in [1, 2, 5] {
        let frontier = Sandbox::new().json(&format!(
            "frontier --cov @/known/orlib{set}.cov.csv --mean @/known/orlib{set}.mean.csv --points 60"
        ));
        let text = std::fs::read_to_string(data(&format!("known/orlib{set}.frontier.csv"))).unwrap();
        let published: Vec<Vec<f64>> = text
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
            .collect();
        for point in frontier["points"].as_array().unwrap() {
            let mean = number(&point["mean"]);
            let below = published.partition_point(|row| row[0] > mean).clamp(1, published.len() - 1);
            let upper = &published[below - 1];
            let lower = &published[below];
            let expected = lower[1] + (upper[1] - lower[1]) * (mean - lower[0]) / (upper[0] - lower[0]);
            assert_relative_eq!(number(&point["variance"]), expected, max_relative = 1e-3);
        }
    }
}

/// The bars are in percent units, in which a matrix's QLIKE is ln 10⁴ higher. Those of `auto` are the best
/// public tool's.
#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn out_of_sample_losses_stay_under_their_bars() {
    let sp160 = format!("{SP160} --window 630");
    for (data, model, bar) in [
        (OXFORD24, "har", 0.215),
        (OXFORD24, "panel-har", 0.202),
        (OXFORD24, "mlr-har", 0.245),
        (DOW10, "pt-poet", 1.20),
        (US64, "pt-poet", 2.22),
        (US64, "mlr-ft-har:cycles=4,days=5", 2.2),
        (OXFORD24, "auto", 0.2111),
        (DOW10, "auto", 1.0724),
        (US64, "auto", 2.0506),
        ("@/returns/french25.csv --window 630", "auto", -1.1938),
        ("@/returns/dow29-forward.csv --window 630", "auto", 1.0070),
        (&sp160, "auto", 1.6738),
    ] {
        let league = Sandbox::new().json(&format!("backtest {data} --model {model} --rebalance 21"));
        let loss = number(&league["models"][0]["qlike"]) + if data == OXFORD24 { 0.0 } else { 1e4_f64.ln() };
        assert!(loss < bar, "{model} on {data}: {loss}");
    }
}

#[test]
#[ignore = "needs TENSORFOLIO_DATA"]
fn every_model_forecasts_every_day_or_refuses_up_front() {
    let sandbox = Sandbox::new();
    for model in sandbox.json("models")["models"]
        .as_array()
        .unwrap()
        .iter()
        .map(|model| model["name"].as_str().unwrap())
        .filter(|name| !["tdcc", "matrix-garch"].contains(name))
    {
        for data in [DOW10, US64, "@/intraday/etf37.csv.gz --window 100"] {
            let output = sandbox
                .command(&format!("backtest {data} --model {model} --rebalance 21 --json"))
                .output()
                .unwrap();
            match serde_json::from_slice::<serde_json::Value>(&output.stdout) {
                Ok(league) => {
                    assert_eq!(league["models"][0]["failures"], serde_json::json!([]), "{model} on {data}");
                }
                Err(_) => assert!(
                    String::from_utf8_lossy(&output.stderr).contains("days of history"),
                    "{model} on {data}: {output:?}"
                ),
            }
        }
    }
}
