//! The commands, from their arguments to their output.

use std::process::Stdio;

use approx::assert_abs_diff_eq;
use serde_json::json;

use crate::support::{Sandbox, assert_contains, count, number, weights};

#[test]
fn the_catalogues_list_the_default_model_and_the_flags() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.json("models")["models"][0]["name"], "auto");
    assert_contains(&sandbox.text("completions bash"), "--max-weight");
}

#[test]
fn a_fit_names_the_parameters_of_each_style_and_each_asset() {
    let fit = Sandbox::new().json("fit demo:styles --to 2022-08 --model tdcc:factors=0 --exhibits");
    for pointer in
        ["/log_likelihood", "/parameters/sector.alpha", "/parameters/TECH-SV.omega", "/exhibits/0/title"]
    {
        assert!(fit.pointer(pointer).is_some_and(|value| !value.is_null()), "{pointer}");
    }
}

#[test]
fn an_exhibit_is_exported_as_the_numbers_that_it_draws() {
    let sandbox = Sandbox::new();
    let fit = "fit demo:styles --to 2022-08 --model mlr-har:ranks=2x2x1";
    let exhibits = sandbox.json(&format!("{fit} --exhibits"))["exhibits"].clone();
    let place = exhibits.as_array().unwrap().iter().position(|exhibit| exhibit["values"].is_array()).unwrap();
    sandbox.run(&format!("{fit} --exhibit {} -o exhibit.csv", place + 1));
    let written = sandbox.read("exhibit.csv");
    let first: f64 = written.lines().nth(1).unwrap().split(',').nth(1).unwrap().parse().unwrap();
    assert_eq!(first, number(&exhibits[place]["values"][0][0]));
}

#[test]
fn what_is_written_reads_back_to_the_same_answer() {
    let sandbox = Sandbox::new();
    let data = "demo:styles --to 2022-06 --overnight off";
    let direct = weights(&sandbox.json(&format!("portfolio {data} --max-weight 10%")));
    for ending in ["csv", "parquet"] {
        for command in ["realize -o rcov", "inspect -o returns", "forecast -o cov"] {
            sandbox.run(&format!("{command}.{ending} {data}"));
        }
        for input in [
            format!("--rcov rcov.{ending} --returns returns.{ending}"),
            format!("rcov.{ending}"),
            format!("--cov cov.{ending}"),
        ] {
            let again = weights(&sandbox.json(&format!("portfolio {input} --max-weight 0.1")));
            assert_abs_diff_eq!(again[..], direct[..], epsilon = 1e-7);
        }
    }
    assert!(sandbox.read("rcov.csv").starts_with("date,TECH-SV:TECH-SV,TECH-SG:TECH-SV,"));
    assert!(sandbox.read("cov.csv").starts_with("asset,TECH-SV,"));
}

#[test]
fn a_backtests_forecast_is_the_forecast_as_of_the_day_before() {
    let sandbox = Sandbox::new();
    let periods = number(&sandbox.json("inspect demo:fx --to 2016")["periods"]) as usize;
    for horizon in [1, 10] {
        let study = format!("demo:fx --assets USD,JPY --model dcc --horizon {horizon}");
        sandbox.run(&format!("backtest {study} --to 2016 --window 200 --forecasts f.csv --weights w.csv"));
        let forecasts = sandbox.read("f.csv");
        assert_eq!(forecasts.lines().count() - 1, periods - 200);
        assert_eq!(sandbox.read("w.csv").lines().count() - 1, (periods - 200).div_ceil(horizon));

        let first: Vec<&str> = forecasts.lines().nth(1).unwrap().split(',').collect();
        let eve = first[0].parse::<chrono::NaiveDate>().unwrap().pred_opt().unwrap();
        let alone = sandbox.json(&format!("forecast {study} --as-of {eve}"));
        assert_eq!(first[2].parse::<f64>().unwrap(), number(&alone["covariance"][1][0]));
    }
}

#[test]
fn a_backtest_runs_every_model_that_is_named() {
    let league =
        Sandbox::new().json("backtest demo:fx --from 2025 --model ewma --model sample --compare none");
    let names: Vec<_> = league["models"].as_array().unwrap().iter().map(|model| &model["model"]).collect();
    assert_eq!(names, [&json!("ewma"), &json!("sample")]);
}

/// Three currencies, the last of which has no data before 2021.
#[test]
fn a_second_model_outside_a_backtest_is_said_to_have_no_effect() {
    assert_contains(
        &Sandbox::new().notes("fit demo:fx --model ewma --model sample"),
        "a second --model has no effect",
    );
}

fn ragged_sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --assets USD,JPY,GBP -o fx.csv");
    let mut ragged = String::new();
    for line in sandbox.read("fx.csv").lines() {
        let (others, _) = line.rsplit_once(',').unwrap();
        ragged += &if line < "2021" { format!("{others},\n") } else { format!("{line}\n") };
    }
    sandbox.write("ragged.csv", &ragged);
    sandbox
}

#[test]
fn later_rows_choose_nothing_for_an_earlier_date() {
    let sandbox = ragged_sandbox();
    for date in ["2019", "2021-02"] {
        let [as_of, cut] =
            ["as-of", "to"].map(|flag| sandbox.json(&format!("forecast ragged.csv --{flag} {date}")));
        assert_eq!(as_of, cut);
        assert_eq!(count(&cut["assets"]), 2, "{date}");
    }
}

#[test]
fn a_clipped_replay_says_so_and_a_whole_one_does_not() {
    let sandbox = ragged_sandbox();
    assert_contains(
        &sandbox.notes("portfolio ragged.csv --replay 2020..2021"),
        "periods from 2021-01-04 to 2021-12-31",
    );
    assert!(!sandbox.notes("portfolio ragged.csv --as-of 2019 --replay 2020").contains("the replay covers"));
}

#[test]
fn a_backtest_keeps_the_whole_history_and_warns_of_dropping_assets() {
    let sandbox = ragged_sandbox();
    assert!(!sandbox.notes("backtest ragged.csv --model ewma").contains("the history starts"));
    assert_contains(&sandbox.notes("backtest ragged.csv --model ewma --missing drop"), "flatters");
}

#[test]
fn failures_have_their_exit_codes_and_one_message() {
    let sandbox = Sandbox::new();
    sandbox.write("kept.csv", "precious");
    sandbox.run("simulate mlr-har -o rv.csv");
    for (arguments, code, part) in [
        ("inspect absent.csv", 1, "cannot open absent.csv"),
        ("portfolio demo:fx --max-weight 5% -o kept.csv", 1, "--max-weight 8.34%"),
        ("portfolio demo:fx --lock EUR=5%", 1, "no asset “EUR”"),
        ("portfolio rv.csv", 1, "needs correlations"),
        ("fit demo:fx --model last", 1, "needs realized covariances"),
        ("backtest demo:fx --window 9999", 1, "--window"),
        ("backtest demo:fx --max-weight 5%", 1, "--max-weight 8.34%"),
        ("backtest demo:fx --objective min-tracking-error", 1, "--benchmark"),
        ("forecast demo:fx -o nowhere/f.csv", 1, "cannot write nowhere/f.csv"),
        ("portfolio demo:fx --model hra", 2, "no model “hra”"),
        ("portfolio --session ../x", 2, "cannot name a session"),
        ("portfolio", 2, "no data"),
        ("demo:fx", 2, "needs a terminal"),
        ("fit --nonsense", 2, "--nonsense"),
    ] {
        let failure = sandbox.failure(arguments);
        assert_eq!(failure.code, code, "{arguments}");
        assert_contains(&failure.message, part);
        assert_eq!(failure.message.matches("error:").count(), 1, "{arguments}");
    }
    assert_eq!(sandbox.read("kept.csv"), "precious");
}

#[test]
fn the_gravest_note_comes_first_after_their_count() {
    let output = Sandbox::new().run("portfolio demo:fx --from 2025 --stress-vol 2 --risk-aversion 3");
    let notes = String::from_utf8(output.stderr).unwrap();
    let lines: Vec<&str> = notes.lines().collect();
    assert!(lines[0].starts_with(&format!("{} notes", lines.len() - 1)), "{notes}");
    assert!(lines[1].starts_with("warning: "), "{notes}");
    assert_contains(
        &notes,
        "warning: --risk-aversion has no effect under min-variance; it is for --objective utility",
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("simulate demo").stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn every_process_simulates_data_that_its_model_fits() {
    let sandbox = Sandbox::new();
    for (process, model) in [
        ("har-ito --jumps --assets 2", "har:jumps=on"),
        ("mlr-har", "mlr-har"),
        ("mlr-ft-har", "mlr-ft-har:cycles=4,days=5"),
        ("vhar", "vhar"),
        ("pt-poet", "pt-poet --measure prvm"),
        ("tdcc --grid 2x3 --styles styles.csv", "tdcc --styles styles.csv"),
    ] {
        let draw = |seed: u64| sandbox.text(&format!("simulate {process} --days 150 --seed {seed}"));
        let drawn = draw(1);
        assert!(drawn == draw(1), "{process} differs under one seed");
        assert!(drawn != draw(2), "{process} is the same under two seeds");
        sandbox.write("drawn.csv", &drawn);
        assert_eq!(sandbox.json(&format!("fit drawn.csv --model {model}"))["converged"], true, "{process}");
    }
}

#[test]
fn holdings_become_orders_in_whole_shares_within_the_turnover() {
    let sandbox = Sandbox::new();
    sandbox.write("held.csv", "asset,shares\nTECH-SV,400\nBANKS-LG,300\ncash,5000\n");
    let portfolio = sandbox
        .json("portfolio demo:styles --holdings held.csv --turnover 50% --cost 10bp --trades trades.csv");
    let mut spent = 0.0;
    let mut traded = 0.0;
    for trade in portfolio["trades"].as_array().unwrap() {
        assert_eq!(number(&trade["shares"]).fract(), 0.0);
        spent += number(&trade["value"]);
        traded += number(&trade["value"]).abs();
    }
    let turnover = number(&portfolio["turnover"]);
    assert_abs_diff_eq!(turnover, traded / number(&portfolio["amount"]), epsilon = 1e-9);
    assert!((0.49..=0.5).contains(&turnover), "{turnover}");
    assert_abs_diff_eq!(number(&portfolio["cash_left"]), 5000.0 - spent - 0.001 * traded, epsilon = 1e-5);
    assert!(number(&portfolio["cash_left"]) >= 0.0);
    assert!(sandbox.read("trades.csv").starts_with("asset,held,target,trade,shares,price,value"));
}

#[test]
fn a_positions_file_beside_the_data_is_the_holdings_and_what_has_no_data_is_left_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "positions.csv",
        "Symbol,Quantity,Market Value\nTECH-SV,400,6000\nBANKS-LG,300,3000\nART,1,1000\n",
    );
    let portfolio = sandbox.json("portfolio demo:styles positions.csv");
    assert_eq!(portfolio["held"]["weights"]["TECH-SV"], 0.6);
    assert_eq!(portfolio["no_data"], json!({ "ART": 0.1 }));
    assert_abs_diff_eq!(weights(&portfolio).iter().sum::<f64>(), 0.9, epsilon = 1e-9);
    for key in ["variance", "adjusted_variance", "value_at_risk", "expected_shortfall"] {
        assert!(number(&portfolio["held"][key]) > number(&portfolio[key]), "{key}");
    }
}
