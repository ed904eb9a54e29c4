use std::process::Stdio;

use crate::support::{Sandbox, number, weights};

#[test]
fn every_command_has_the_keys_that_scripts_rely_on() {
    let sandbox = Sandbox::new();
    for (command, keys) in [
        ("inspect", "/kind /assets/0 /periods /first /last /periods_per_year /units /notes/0"),
        ("realize", "/days /notes"),
        ("select", "/best /ranks/2 /candidates/0/model /candidates/0/bic /candidates/0/loss"),
        ("select --model vhar --assets TECH-SV,BANKS-LG", "/best /lags/0"),
        ("fit --model har", "/model /converged /loss /parameters/TECH-SV.lag5 /standard_errors/TECH-SV.lag5"),
        (
            "fit --model tdcc:factors=0 --exhibits",
            "/log_likelihood /parameters/sector.alpha /parameters/TECH-SV.omega /exhibits/0/title",
        ),
        ("forecast --horizon 5", "/assets/23 /covariance/23/23 /mean/23 /notes"),
        ("portfolio", "/status /weights/TECH-SV /variance /mean"),
        ("frontier --points 3", "/points/2/mean /points/2/variance"),
        (
            "backtest --model ewma --model har --gross-curve",
            "/models/1/model /models/1/av /models/1/sd /models/1/ir /models/1/qlike /gross_curve/1/risk/4",
        ),
    ] {
        let json = sandbox.json(&format!("{command} demo:styles --to 2022-08"));
        keys.split(' ').for_each(|key| {
            assert!(json.pointer(key).is_some_and(|value| !value.is_null()), "{command}: {key}")
        });
    }
    assert_eq!(sandbox.json("models")["models"][0]["name"], "auto");
    assert!(String::from_utf8(sandbox.run("completions bash").stdout).unwrap().contains("--max-weight"));
}

#[test]
fn what_is_written_reads_back_to_the_same_answer() {
    let sandbox = Sandbox::new();
    let data = "demo:styles --to 2022-06 --overnight off";
    let direct = weights(&sandbox.json(&format!("portfolio {data} --max-weight 10%")));
    for ending in ["csv", "parquet"] {
        ["realize -o rcov", "inspect -o returns", "forecast -o cov"]
            .into_iter()
            .for_each(|command| drop(sandbox.run(&format!("{command}.{ending} {data}"))));
        for input in [
            format!("--rcov rcov.{ending} --returns returns.{ending}"),
            format!("rcov.{ending}"),
            format!("--cov cov.{ending}"),
        ] {
            let again = weights(&sandbox.json(&format!("portfolio {input} --max-weight 0.1")));
            assert!(again.iter().zip(&direct).all(|(a, b)| (a - b).abs() < 1e-7), "{input}");
        }
    }
    assert!(
        sandbox.read("rcov.csv").starts_with("date,TECH-SV:TECH-SV,TECH-SG:TECH-SV,")
            && sandbox.read("cov.csv").starts_with("asset,TECH-SV,")
    );
}

#[test]
fn a_backtests_forecast_is_the_forecast_as_of_the_day_before() {
    let sandbox = Sandbox::new();
    sandbox.run("backtest demo:fx --to 2016 --assets USD,JPY --model dcc --window 200 --forecasts f.csv --weights w.csv --rebalance 10");
    let (forecasts, dates) = (sandbox.read("f.csv"), sandbox.json("inspect demo:fx --to 2016"));
    let first: Vec<&str> = forecasts.lines().nth(1).unwrap().split(',').collect();
    assert_eq!(forecasts.lines().count() as f64, number(&dates["periods"]) - 199.0);
    let eve = first[0].parse::<chrono::NaiveDate>().unwrap().pred_opt().unwrap();
    let alone = sandbox.json(&format!("forecast demo:fx --assets USD,JPY --model dcc --as-of {eve}"));
    assert_eq!(first[2].parse::<f64>().unwrap(), number(&alone["covariance"][1][0]));
    assert_eq!(sandbox.read("w.csv").lines().count(), 1 + (forecasts.lines().count() - 1).div_ceil(10));
}

#[test]
fn later_rows_choose_nothing_for_an_earlier_date_and_a_clipped_replay_says_so() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --assets USD,JPY,GBP -o fx.csv");
    let listed_late = |line: &str| match line.rsplit_once(',') {
        Some((others, _)) if line < "2021" => format!("{others},\n"),
        _ => format!("{line}\n"),
    };
    sandbox.write("ragged.csv", &sandbox.read("fx.csv").lines().map(listed_late).collect::<String>());
    for date in ["2019", "2021-03"] {
        let [as_of, cut] =
            ["as-of", "to"].map(|flag| sandbox.json(&format!("forecast ragged.csv --{flag} {date}")));
        assert!(as_of == cut && cut["assets"].as_array().unwrap().len() == 2, "{date}");
    }
    let notes = |arguments: &str| sandbox.json(arguments)["notes"].to_string();
    assert!(
        notes("portfolio ragged.csv --replay 2020..2021").contains("periods from 2021-01-04 to 2021-12-31")
    );
    assert!(!notes("portfolio ragged.csv --as-of 2019 --replay 2020").contains("the replay covers"));
    assert!(!notes("backtest ragged.csv --model ewma").contains("the history starts"));
    assert!(notes("backtest ragged.csv --model ewma --missing drop").contains("flatters"));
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
        ("forecast demo:fx -o nowhere/f.csv", 1, "cannot write nowhere/f.csv"),
        ("portfolio demo:fx --model hra", 2, "no model “hra”"),
        ("portfolio --session ../x", 2, "cannot name a session"),
        ("portfolio", 2, "no data"),
        ("demo:fx", 2, "needs a terminal"),
    ] {
        let (found, text) = sandbox.failure(arguments);
        assert!(
            found == code && text.contains(part) && text.matches("error:").count() == 1,
            "{arguments}: {found} {text}"
        );
    }
    assert_eq!((sandbox.failure("fit --nonsense").0, sandbox.read("kept.csv").as_str()), (2, "precious"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("simulate demo").stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_session_is_resumed_overridden_and_watched_for_changed_data() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --from 2025 -o fx.csv");
    let saved =
        sandbox.json("portfolio fx.csv --max-weight 15% --min-weight -5% --short --save book --pin base");
    assert_eq!(sandbox.json("portfolio --session book")["weights"], saved["weights"]);
    let looser = sandbox.json("portfolio --session book --max-weight 30% --explain");
    assert!(
        number(&looser["variance"]) < number(&saved["variance"]) && looser["scenarios"][0]["name"] == "base"
    );
    assert_eq!(sandbox.json("sessions")["sessions"][0]["weights"]["CHF"], saved["weights"]["CHF"]);

    sandbox.run("inspect demo:fx --from 2024 -o fx.csv");
    assert!(
        String::from_utf8(sandbox.run("portfolio --session book").stderr).unwrap().contains("has changed")
    );
    std::fs::rename(sandbox.path("fx.csv"), sandbox.path("moved.csv")).unwrap();
    assert!(sandbox.failure("portfolio --session book").1.contains("no longer where"));
    sandbox.run("portfolio --session book moved.csv");
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_session() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", "A,B\n10,20\n11,19\n12,21\n");
    sandbox.run("inspect p.csv --save book");
    for round in 0..60 {
        let mut child = sandbox
            .command(&format!("inspect --session book --save book --periods-per-year {}", round + 1))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_micros(200 * round));
        child.kill().and_then(|()| child.wait()).unwrap();
        let sessions = sandbox.json("sessions")["sessions"].clone();
        assert!(sessions.as_array().unwrap().len() == 1 && sessions[0]["error"].is_null(), "{sessions}");
    }
}

/// A limit on the size of files stands in for a disk that fills up in the middle of a write.
#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --save book -o fx.csv");
    let files = || ["fx.csv", "tensorfolio/sessions/book.json"].map(|name| sandbox.read(name));
    let before = files();
    for arguments in ["-o fx.csv", "--session book --save book"] {
        let script =
            format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" inspect demo:fx --from 2020 {arguments}");
        let output = std::process::Command::new("sh")
            .args(["-c", &script, crate::support::BINARY])
            .current_dir(sandbox.path(""))
            .env("XDG_CONFIG_HOME", sandbox.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("cannot write"),
            "{output:?}"
        );
    }
    assert_eq!(files(), before);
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
        let draw = |seed: u64| sandbox.run(&format!("simulate {process} --days 150 --seed {seed}")).stdout;
        assert!(draw(1) == draw(1) && draw(1) != draw(2), "{process}");
        std::fs::write(sandbox.path("drawn.csv"), draw(1)).unwrap();
        assert_eq!(sandbox.json(&format!("fit drawn.csv --model {model}"))["converged"], true, "{process}");
    }
}

#[test]
fn holdings_become_orders_in_whole_shares() {
    let sandbox = Sandbox::new();
    sandbox.write("held.csv", "asset,shares\nTECH-SV,400\nBANKS-LG,300\ncash,5000\n");
    let portfolio = sandbox
        .json("portfolio demo:styles --holdings held.csv --turnover 50% --cost 10bp --trades trades.csv");
    let trades = portfolio["trades"].as_array().unwrap();
    let spent: f64 =
        trades.iter().map(|trade| number(&trade["value"]) + 0.001 * number(&trade["value"]).abs()).sum();
    assert!(
        (number(&portfolio["turnover"]) - 0.5).abs() < 1e-6
            && trades.iter().all(|trade| number(&trade["shares"]).fract() == 0.0)
    );
    assert!((number(&portfolio["cash_left"]) - (5000.0 - spent)).abs() < 1e-6 && spent <= 5000.0);
    assert!(sandbox.read("trades.csv").starts_with("asset,held,target,trade,shares,price,value"));
}
