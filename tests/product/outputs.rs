//! The flags that write, and the report.

use std::fs::File;

use crate::support::{Failure, Sandbox};

fn with_returns() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx -o returns.csv");
    sandbox
}

#[test]
fn no_flag_overwrites_an_input() {
    let sandbox = with_returns();
    let before = sandbox.read("returns.csv");
    for command in
        ["inspect -o", "portfolio --trades", "backtest --forecasts", "backtest --weights", "backtest --paths"]
    {
        let Failure { code, message: error } =
            sandbox.failure(&format!("{command} ./returns.csv --returns returns.csv"));
        assert_eq!(code, 1);
        assert!(error.contains("an input of the study"), "{error}");
    }
    assert_eq!(sandbox.read("returns.csv"), before);
}

#[test]
fn styles_are_an_output_of_a_simulation_and_an_input_of_a_study() {
    let sandbox = Sandbox::new();
    sandbox.run("simulate tdcc --grid 2x2 --days 50 -o returns.csv --styles styles.csv");
    let study = "inspect --returns returns.csv --styles styles.csv";
    sandbox.run(study);
    let error = sandbox.failure(&format!("{study} -o styles.csv")).message;
    assert!(error.contains("an input of the study"), "{error}");
}

#[test]
fn two_flags_do_not_write_one_file() {
    let sandbox = Sandbox::new();
    for command in ["portfolio demo:fx -o a.csv --trades ./a.csv", "simulate demo -o a.csv --styles a.csv"] {
        let error = sandbox.failure(command).message;
        assert!(error.contains("two outputs"), "{error}");
    }
    assert!(!sandbox.path("a.csv").exists());
}

#[test]
fn redirected_standard_output_gets_the_file_and_then_the_text() {
    let sandbox = Sandbox::new();
    let text = String::from_utf8(sandbox.run("models -o models.csv").stdout).unwrap();
    let log = File::create(sandbox.path("log")).unwrap();
    assert!(sandbox.command("models -o /dev/stdout").stdout(log).status().unwrap().success());
    assert_eq!(sandbox.read("log"), sandbox.read("models.csv") + &text);
}

#[test]
fn the_command_on_a_report_gives_the_same_page() {
    let sandbox = with_returns();
    std::fs::rename(sandbox.path("returns.csv"), sandbox.path("it's.csv")).unwrap();
    sandbox.run("report --returns it's.csv --model ewma --short --min-weight -5% -o page.html");
    let page = sandbox.read("page.html");
    std::fs::remove_file(sandbox.path("page.html")).unwrap();

    let escaped = page.split_once("<pre>").unwrap().1.split_once("</pre>").unwrap().0;
    assert!(sandbox.shell(&escaped.replace("&#x27;", "'")).status.success(), "{escaped}");
    assert_eq!(sandbox.read("page.html"), page);
}

#[test]
fn a_report_warns_of_a_backtests_flag_that_takes_no_effect() {
    let report = Sandbox::new().json("report demo:fx --model ewma --window 100 -o page.html");
    assert!(report["warnings"].to_string().contains("--window has no effect"), "{report}");
}

#[test]
fn no_output_lands_among_the_sessions() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --save kept");
    let error = sandbox.failure("inspect --session kept -o tensorfolio/sessions/kept.json").message;
    assert!(error.contains("saved sessions"), "{error}");
    sandbox.run("inspect --session kept");
}

#[cfg(unix)]
#[test]
fn a_dash_is_standard_output() {
    let sandbox = Sandbox::new();
    sandbox.run("forecast demo:fx --model ewma -o matrix.csv");
    assert_eq!(sandbox.text("forecast demo:fx --model ewma -o -"), sandbox.read("matrix.csv"));
    assert!(!sandbox.path("-").exists());
}
