//! What a command has to say where it cannot do quite what was asked.

use crate::support::{Sandbox, assert_contains, number, weights};

const STUDY: &str = "demo:styles --to 2022-09 --model ewma --calibrate off --holdings held.csv";

fn with_holdings(rows: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("held.csv", &format!("asset,value\n{rows}"));
    sandbox
}

#[test]
fn a_frontier_names_the_settings_that_it_passes_over() {
    let sandbox = with_holdings("TECH-LG,9000\n");
    let curve = sandbox.notes(&format!("frontier {STUDY} --points 2 --along trades --turnover 10%"));
    assert_contains(&curve, "--turnover has no effect");
    let frontier = sandbox.notes(&format!("frontier {STUDY} --points 2 --amount 5000"));
    assert_contains(&frontier, "--amount has no effect");
    let frontier = sandbox.notes(&format!("frontier {STUDY} --points 2 --benchmark equal"));
    assert_contains(&frontier, "--benchmark has no effect");
    let curve = sandbox.notes(&format!("frontier {STUDY} --points 2 --along turnover --risk-free 2%"));
    assert_contains(&curve, "--risk-free has no effect");
}

#[test]
fn a_backtest_says_that_least_variance_reads_no_means() {
    let notes = Sandbox::new().notes("backtest demo:fx --to 2016-12 --model ewma --mean sample");
    assert_contains(&notes, "--mean has no effect");
}

#[test]
fn orders_round_up_to_the_floor_of_a_budget() {
    let notes = Sandbox::new().notes("portfolio demo:styles --model ewma --amount 10000 --budget 90%..100%");
    assert!(!notes.contains("whole shares break"), "{notes}");
}

#[test]
fn a_replay_does_not_take_a_bill_s_interest_for_risk() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --assets USD,JPY --to 2017-06 -o returns.csv");
    let with_bill = |(row, line): (usize, &str)| match row {
        0 => format!("{line},BILL\n"),
        _ => format!("{line},{}\n", if row % 2 == 0 { 1.8e-4 } else { 2.2e-4 }),
    };
    sandbox.write(
        "bill.csv",
        &sandbox.read("returns.csv").lines().enumerate().map(with_bill).collect::<String>(),
    );
    let stressed = sandbox.json("portfolio bill.csv --replay 2017-02..2017-04 --lock BILL=100%");
    let volatility = number(&stressed["variance"]).sqrt();
    assert!((2e-5..2.5e-5).contains(&volatility), "{volatility}");
}

#[test]
fn a_position_without_data_counts_towards_the_gross_exposure() {
    let sandbox = with_holdings("TECH-LG,8000\nELSEWHERE,2000\n");
    let portfolio = sandbox.json(&format!("portfolio {STUDY} --short --gross 110%"));
    let modelled: f64 = weights(&portfolio).iter().map(|weight| weight.abs()).sum();
    assert!((modelled - 0.9).abs() < 1e-6, "{modelled}");
    assert!((number(&portfolio["gross_exposure"]) - 1.1).abs() < 1e-6);
}

#[test]
fn costs_beyond_what_is_left_of_the_book_are_refused() {
    let failure =
        with_holdings("TECH-LG,90000\n").failure(&format!("portfolio {STUDY} --amount 100 --cost 1%"));
    assert_contains(&failure.message, "raise --amount");
}

#[test]
fn a_backtest_says_that_a_floor_lapsed_before_its_asset_was_listed() {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --assets USD,JPY,GBP --to 2017-06 -o returns.csv");
    let whole = sandbox.read("returns.csv");
    let blanked = |(row, line): (usize, &str)| match row {
        1..150 => format!("{},\n", line.rsplit_once(',').unwrap().0),
        _ => format!("{line}\n"),
    };
    sandbox.write("late.csv", &whole.lines().enumerate().map(blanked).collect::<String>());
    let last = whole.lines().next().unwrap().rsplit(',').next().unwrap();
    let notes = sandbox.notes(&format!("backtest late.csv --model ewma --window 100 --floor {last}=10%"));
    assert_contains(&notes, &format!("the limits on {last} were not kept"));
}

#[test]
fn months_that_are_dated_differently_are_joined_as_advised() {
    let sandbox = Sandbox::new();
    for (name, day) in [("A", 1), ("B", 28)] {
        let rows = (0..36)
            .map(|t| format!("{}-{:02}-{day:02},{}\n", 2018 + t / 12, 1 + t % 12, 100 + t + t * day % 5));
        sandbox.write(&format!("{name}.csv"), &format!("date,{name}\n{}", rows.collect::<String>()));
    }
    assert_contains(&sandbox.failure("inspect A.csv B.csv").message, "--frequency monthly");
    sandbox.run("inspect A.csv B.csv --frequency monthly");
}

#[test]
fn a_flag_that_a_later_one_overrules_is_named() {
    let notes = Sandbox::new().notes(
        "portfolio demo:fx --model ewma --cap USD=30% --cap JPY=20% --cap usd=50% --max-weight 40% --max-weight 40%",
    );
    assert_contains(&notes, "--cap USD=30% has no effect, since usd=50% is given after it");
    assert_eq!(notes.matches("is given after it").count(), 1, "{notes}");
}

#[test]
fn a_target_that_cash_can_meet_leaves_the_objective_alone() {
    let sandbox = Sandbox::new();
    let study = "portfolio demo:fx --model ewma --calibrate off --budget 0%..100% --target-volatility 1%";
    assert_eq!(
        sandbox.json(study)["weights"],
        sandbox.json(&format!("{study} --objective min-variance"))["weights"]
    );
}

#[test]
fn risk_budgets_beside_a_lock_say_what_they_share_out() {
    let notes = Sandbox::new()
        .notes("portfolio demo:fx --model ewma --objective risk-parity --lock USD=60% --risk-budget JPY=30%");
    assert_contains(&notes, "the unlocked assets' risk");
}

#[test]
fn orders_that_miss_a_target_say_so() {
    let sandbox = Sandbox::new();
    let mut missed = 0;
    for amount in (1000..2000).step_by(100) {
        let report = sandbox.json(&format!(
            "portfolio demo:styles --model ewma --calibrate off --budget 0%..100% --target-volatility 8% --amount {amount}"
        ));
        let is_over = (252.0 * number(&report["after_orders"]["variance"])).sqrt() > 0.0808;
        assert_eq!(report["warnings"].to_string().contains("target-volatility 8% by"), is_over, "{amount}");
        missed += usize::from(is_over);
    }
    assert!(missed > 0);
}

/// Three currencies in returns.csv, beside a fourth column that has this heading and these cells by row.
fn with_column(heading: &str, cell: fn(usize) -> String) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("inspect demo:fx --assets USD,JPY,GBP --to 2017-06 -o three.csv");
    let widened = |(row, line): (usize, &str)| match row {
        0 => format!("{line},{heading}\n"),
        _ => format!("{line},{}\n", cell(row)),
    };
    sandbox.write(
        "returns.csv",
        &sandbox.read("three.csv").lines().enumerate().map(widened).collect::<String>(),
    );
    sandbox
}

fn wavering(row: usize) -> String {
    (0.01 * (row as f64).sin()).to_string()
}

#[test]
fn a_backtest_says_that_it_cannot_hold_an_asset_that_never_moves() {
    let sandbox = with_column("CASH", |_| "0".into());
    let notes = sandbox.notes("backtest returns.csv --model ewma --window 100 --lock CASH=40%");
    assert_contains(&notes, "the limits on CASH were not kept");
}

#[test]
fn a_backtest_says_that_a_floor_lapsed_while_its_asset_stood_still() {
    let sandbox = with_column("PEG", |row| if row < 150 { "0".into() } else { wavering(row) });
    let notes = sandbox.notes("backtest returns.csv --model ewma --window 100 --floor PEG=10%");
    assert_contains(&notes, "the limits on PEG were not kept");
}

#[test]
fn a_benchmark_that_lists_late_does_not_stop_the_trading() {
    let sandbox = with_column("INDEX", |row| if row < 150 { String::new() } else { wavering(row) });
    let notes = sandbox.notes("backtest returns.csv --model ewma --window 100 --benchmark INDEX");
    assert!(!notes.contains("failed"), "{notes}");
}

#[test]
fn a_limit_that_the_objective_cannot_do_without_has_no_price() {
    let sandbox = Sandbox::new();
    sandbox.write("cov.csv", "asset,A,B,CASH\nA,0.0004,0,0\nB,0,0.0001,0\nCASH,0,0,0\n");
    let portfolio = sandbox.json("portfolio --cov cov.csv --objective risk-parity --lock CASH=40% --explain");
    assert!((number(&portfolio["weights"]["B"]) - 0.4).abs() < 1e-6, "{portfolio}");
}

#[test]
fn a_backtest_s_headline_tells_of_costs_by_asset() {
    let text = Sandbox::new().text("backtest demo:fx --to 2016-12 --model ewma --asset-cost USD=0.1%");
    assert_contains(&text, "costs by asset");
}

#[test]
fn the_risk_under_a_file_of_means_says_what_corrected_it() {
    let sandbox = with_column("NEW", wavering);
    sandbox.write("means.csv", "asset,mean\nUSD,0.0002\nJPY,0.0001\nGBP,0.0003\nNEW,0.0002\n");
    let notes = sandbox.notes("portfolio returns.csv --model ewma --objective max-sharpe --mean means.csv");
    assert_contains(&notes, "corrected by portfolios chosen with --mean shrunk");
}
