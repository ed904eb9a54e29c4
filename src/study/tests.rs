use std::path::Path;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use strum::IntoEnumIterator;

use super::session::Pin;
use super::settings::Stage;
use super::solution::Solution;
use super::stated_risk::Basis;
use super::views::{portfolio, story};
use super::{Pipeline, Study};
use crate::backtest::Role;
use crate::note::Note;
use crate::numeric::Progress;
use crate::portfolio::Objective;
use crate::setting::{LimitKind, Setting};

fn write(folder: &Path, name: &str, text: &str) -> String {
    let path = folder.join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}

fn study(settings: &[(Setting, &str)]) -> Study {
    settings.iter().fold(Study::new(), |study, (setting, value)| study.set(*setting, value).unwrap())
}

/// Six of the demo's stocks, on a model that is quick to replay.
fn small_study() -> Study {
    study(&[
        (Setting::Data, "demo:styles"),
        (Setting::Assets, "TECH-LG,TECH-SV,BANKS-LV,ENERGY-LG,HEALTH-LV,HEALTH-SG"),
        (Setting::Model, "ewma"),
    ])
}

fn solve(pipeline: &Pipeline, study: &Study) -> Arc<Solution> {
    let solution = pipeline.solution(study, &Progress::default()).unwrap().feasible().unwrap();
    solution.calibrate(&Progress::default()).unwrap();
    solution
}

fn says(notes: &[Note], words: &str) -> bool {
    notes.iter().any(|note| note.to_string().contains(words))
}

/// A value for each setting of the portfolio stage that is far from what any objective would choose of itself.
fn telling_value(setting: Setting, other_holdings: &str) -> &str {
    match setting {
        Setting::TargetReturn => "30%",
        Setting::TargetVolatility => "90%",
        Setting::RiskAversion => "200",
        Setting::RiskFree | Setting::BorrowFee => "2%",
        Setting::RiskBudget | Setting::View | Setting::Limit(LimitKind::Floor | LimitKind::Lock) => {
            "TECH-SV=60%"
        }
        Setting::Confidence | Setting::StressCorr | Setting::Limit(LimitKind::Budget) => "70%",
        Setting::Outcomes => "history",
        Setting::Benchmark => "TECH-SV",
        Setting::Short | Setting::Fractional | Setting::Limit(LimitKind::NoSales) => "on",
        Setting::MaxHoldings | Setting::MaxTrades => "1",
        Setting::StressVol => "2",
        Setting::MinPosition | Setting::MinTrade => "65%",
        Setting::Holdings => other_holdings,
        Setting::Cost | Setting::Limit(LimitKind::Turnover | LimitKind::MaxActive | LimitKind::MaxCvar) => {
            "0.5%"
        }
        Setting::AssetCost => "TECH-LG=1%",
        Setting::Limit(LimitKind::Cap) => "HEALTH-LV=-1%",
        Setting::Amount => "777777",
        Setting::Replay => "2022-03",
        Setting::Calibrate => "off",
        Setting::Limit(LimitKind::MinWeight | LimitKind::Gross) => "17%",
        Setting::Limit(LimitKind::MaxWeight | LimitKind::MaxTrackingError) => "0.1%",
        Setting::Limit(LimitKind::GroupFloor) => "Tech=90%",
        Setting::Limit(LimitKind::GroupCap) => "sector=25%",
        Setting::Limit(LimitKind::MinEffectiveAssets) => "7",
        Setting::Limit(LimitKind::ExposureFloor) => "beta=5",
        Setting::Limit(LimitKind::ExposureCap) => "beta=0.1",
        other => panic!("give {other:?} a telling value"),
    }
}

/// All that a user would see of a study's portfolio, and the settings that its notes name.
fn outcome(pipeline: &Pipeline, study: &Study) -> (String, Vec<Setting>) {
    let solution = match pipeline.solution(study, &Progress::default()).and_then(|solved| solved.feasible()) {
        Ok(solution) => solution,
        Err(error) => return (error.to_string(), Vec::new()),
    };
    let mut shown = format!("{:?}", solution.statement().basis);
    for table in [portfolio::trades(&solution), portfolio::comparison(&[("", &solution)])] {
        for column in &table.columns {
            shown.extend((0..table.height()).map(|row| column.shown(row)));
        }
    }
    let idle = solution.notes().into_iter().filter(|note| note.to_string().contains("no effect"));
    (shown, idle.map(|note| note.message.settings()[0]).collect())
}

#[test]
fn under_every_objective_every_setting_takes_effect_or_is_said_not_to() {
    let folder = tempfile::tempdir().unwrap();
    let holdings = write(folder.path(), "held.csv", "asset,shares\nTECH-LG,3000\nBANKS-LV,500\n");
    let other_holdings = write(folder.path(), "other.csv", "asset,shares\nTECH-SV,70\n");
    let pipeline = Pipeline::default();
    let mut settings = Setting::all();
    settings
        .retain(|&setting| setting.definition().stage == Stage::Portfolio && setting != Setting::Objective);
    for objective in Objective::iter() {
        let mut base = small_study()
            .set(Setting::To, "2022-04")
            .unwrap()
            .set(Setting::Objective, &objective.to_string())
            .unwrap();
        base = base.set(Setting::Holdings, &holdings).unwrap().set(Setting::Benchmark, "equal").unwrap();
        for (target, value) in [(Setting::TargetReturn, "1%"), (Setting::TargetVolatility, "15%")] {
            if objective.definition().reads.contains(&target) {
                base = base.set(target, value).unwrap();
            }
        }
        let (usual, idle) = outcome(&pipeline, &base);
        assert_eq!(idle, [], "{objective}");
        for &setting in &settings {
            let value = telling_value(setting, &other_holdings);
            let (shown, idle) = outcome(&pipeline, &base.clone().set(setting, value).unwrap());
            // Short sales that are allowed need not be wanted.
            let may_go_unused = setting == Setting::Short && !objective.definition().is_recipe;
            // A portfolio that is the benchmark keeps any limit on straying from it.
            let already_holds = matches!(objective, Objective::EqualWeight | Objective::MinTrackingError)
                && matches!(setting, Setting::Limit(LimitKind::MaxActive | LimitKind::MaxTrackingError));
            assert!(
                shown != usual || idle.contains(&setting) || may_go_unused || already_holds,
                "{setting:?} is ignored under {objective}"
            );
        }
    }
}

fn matrix_study(folder: &Path, matrix: &str) -> Study {
    study(&[(Setting::Cov, &write(folder, "cov.csv", matrix)), (Setting::PeriodsPerYear, "1")])
}

#[test]
fn a_model_given_with_a_ready_matrix_is_said_to_have_no_effect() {
    let folder = tempfile::tempdir().unwrap();
    let study =
        matrix_study(folder.path(), "asset,A,B\nA,0.04,0\nB,0,0.01\n").set(Setting::Model, "dcc").unwrap();
    assert!(says(&solve(&Pipeline::default(), &study).notes(), "--model has no effect on a ready matrix"));
}

#[test]
fn a_matrix_with_a_unit_diagonal_draws_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let study = matrix_study(folder.path(), "asset,A,B\nA,1,0.3\nB,0.3,1\n");
    assert!(says(&solve(&Pipeline::default(), &study).notes(), "looks like a correlation matrix"));
}

#[test]
fn a_riskless_asset_in_a_matrix_is_mixed_with_the_risky_one() {
    let folder = tempfile::tempdir().unwrap();
    let mut study = matrix_study(folder.path(), "asset,CASH,STOCK\nCASH,0,0\nSTOCK,0,0.0256\n");
    study = study
        .set(Setting::Mean, &write(folder.path(), "mean.csv", "asset,mean\nCASH,0.01\nSTOCK,0.08\n"))
        .unwrap();
    study = study
        .set(Setting::Objective, "target-volatility")
        .unwrap()
        .set(Setting::TargetVolatility, "4%")
        .unwrap();
    assert_abs_diff_eq!(
        solve(&Pipeline::default(), &study).allocation.weights[..],
        [0.75, 0.25][..],
        epsilon = 1e-6
    );
}

#[test]
fn a_horizon_in_words_follows_the_frequency() {
    let horizon = |word: &str, per_year: f64| {
        study(&[(Setting::Horizon, word)]).plan().unwrap().horizon_at(per_year).ok()
    };
    assert_eq!(
        ["week", "month", "quarter", "year"].map(|word| horizon(word, 252.0)),
        [5, 21, 63, 252].map(Some)
    );
    assert_eq!(
        ["week", "month", "quarter", "year"].map(|word| horizon(word, 12.0)),
        [None, Some(1), Some(3), Some(12)]
    );
}

#[test]
fn the_weights_come_first_and_the_corrected_risk_follows() {
    let study = small_study().set(Setting::Horizon, "month").unwrap();
    let solution = Pipeline::default().solution(&study, &Progress::default()).unwrap().feasible().unwrap();
    assert_eq!(solution.statement().basis, Basis::Pending);
    solution.calibrate(&Progress::default()).unwrap();
    assert!(matches!(solution.statement().basis, Basis::Corrected { .. }));
    let risk = &solution.statement().risks.proposed;
    assert_relative_eq!(
        risk.adjusted_variance,
        solution.allocation.variance * risk.factor.powi(2),
        max_relative = 1e-12
    );
    let rows: Vec<(f64, usize)> = risk.tails.iter().map(|tail| (tail.level, tail.periods)).collect();
    assert_eq!(rows, [(0.95, 1), (0.99, 1), (0.95, 21), (0.99, 21)]);
}

#[test]
fn with_too_little_history_the_risk_is_said_to_be_uncorrected() {
    let solution = solve(&Pipeline::default(), &small_study().set(Setting::To, "2022-03").unwrap());
    assert_eq!(solution.statement().risks.proposed.factor, 1.0);
    assert!(says(&solution.notes(), "uncorrected"));
}

#[test]
fn the_holdings_have_figures_of_their_own_and_a_sentence() {
    let folder = tempfile::tempdir().unwrap();
    let holdings = write(folder.path(), "held.csv", "asset,weight\nTECH-SV,100%\n");
    let solution = solve(&Pipeline::default(), &small_study().set(Setting::Holdings, &holdings).unwrap());
    let forecast = &solution.what_if.forecast;
    let asset = forecast.assets.iter().position(|name| name == "TECH-SV").unwrap();
    assert_eq!(solution.books.held.as_ref().unwrap().variance, forecast.risk.variances()[asset]);
    let sentences = story::sentences(&solution);
    assert!(sentences.starts_with("TECH-SV carries 100% of the risk in your holdings"), "{sentences}");
    assert!(sentences.contains("mainly by selling TECH-SV, and buying"), "{sentences}");
}

#[test]
fn a_scenario_without_a_portfolio_is_left_out_with_a_warning() {
    let pin = |name: &str, cap: &str| Pin {
        name: name.into(),
        study: small_study().set(LimitKind::MaxWeight, cap).unwrap(),
    };
    let lost = Pin { name: "lost".into(), study: study(&[(Setting::Data, "no-such-file.csv")]) };
    let pins = [pin("tight", "10%"), lost, pin("loose", "30%")];
    let mut notes = Vec::new();
    let scenarios = Pipeline::default().scenarios(&pins, &mut notes, &Progress::default()).unwrap();
    assert_eq!(scenarios.iter().map(|scenario| scenario.name.as_str()).collect::<Vec<_>>(), ["loose"]);
    assert!(says(&notes, "the scenario tight is left out"));
    assert!(says(&notes, "the scenario lost is left out"));
}

#[test]
fn a_pinned_scenario_is_backtested_as_it_would_be_alone_and_beside_the_yardsticks() {
    let pipeline = Pipeline::default();
    let own =
        small_study().set(Setting::Compare, "none").unwrap().set(Setting::Benchmark, "TECH-LG").unwrap();
    let pin = Pin { name: "even".into(), study: own.clone().set(Setting::Objective, "risk-parity").unwrap() };
    let alone = pipeline.backtest(&pin.study, &[], None, &Progress::default()).unwrap();
    let beside = pipeline.backtest(&own, &[pin], None, &Progress::default()).unwrap();
    let roles: Vec<Role> = beside.standings.iter().map(|standing| standing.role).collect();
    assert_eq!(roles, [Role::Model, Role::Scenario, Role::EqualWeight, Role::Benchmark]);
    assert_eq!(beside.record.tracks[1].accounts[0].returns, alone.record.tracks[0].accounts[0].returns);
    assert!(says(&beside.record.notes, "trading is free here"));

    let earned = |row: usize| format!("averaged {:.1}%", 100.0 * beside.standings[row].performance.average);
    let verdict = super::views::backtest::verdict(&beside).unwrap();
    assert!(verdict.starts_with(&format!("Your policy {}", earned(0))), "{verdict}");
    assert!(verdict.contains(&format!("the benchmark {}", earned(3))), "{verdict}");
}

#[test]
fn a_pinned_scenario_trades_on_the_studys_terms_unless_it_has_its_own() {
    let base = small_study().set(Setting::Compare, "none").unwrap();
    let own = base.clone().set(Setting::Cost, "1%").unwrap().set(Setting::Rebalance, "month").unwrap();
    let pins = [
        Pin { name: "storm".into(), study: base.clone().set(Setting::StressVol, "2").unwrap() },
        Pin { name: "cheap".into(), study: base.set(Setting::Cost, "0.1%").unwrap() },
    ];
    let record = Pipeline::default().backtest(&own, &pins, None, &Progress::default()).unwrap().record;
    let wealth = |track: usize| record.tracks[track].accounts[0].wealth();
    approx::assert_relative_eq!(wealth(1), wealth(0), max_relative = 1e-6);
    assert!(wealth(2) > wealth(0));
    assert!(says(&record.notes, "storm: --stress-vol has no effect"));
    assert!(says(&record.notes, "cheap keeps its own --cost 0.1%"));
}

#[test]
fn a_limit_on_an_asset_that_was_left_out_says_why_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let rows = (1..=28).map(|day| format!("2024-02-{day:02},{},{},1\n", 100 + day % 5, 50 + day % 3));
    let prices = write(folder.path(), "prices.csv", &format!("date,A,B,CASH\n{}", String::from_iter(rows)));
    let floor = Setting::Limit(LimitKind::Floor);
    let study = study(&[(Setting::Data, &prices), (Setting::Model, "sample"), (floor, "CASH=5%")]);
    let Err(error) = Pipeline::default().solution(&study, &Progress::default()) else {
        panic!("it was solved")
    };
    assert!(error.to_string().contains("CASH is in the data, but was left out (never moves)"), "{error}");
}

#[test]
fn losses_over_different_horizons_never_share_a_row() {
    let pipeline = Pipeline::default();
    let day = solve(&pipeline, &small_study());
    let month = solve(&pipeline, &small_study().set(Setting::Horizon, "month").unwrap());
    let table = portfolio::comparison(&[("day", &day), ("month", &month)]);
    let shortfalls = (0..table.height()).filter(|&row| table.columns[0].shown(row) == "shortfall 95%");
    assert_eq!(shortfalls.count(), 2);
}

#[test]
fn scenarios_that_are_corrected_by_different_pasts_say_so() {
    let pipeline = Pipeline::default();
    let corrected = study(&[(Setting::Data, "demo:fx")]);
    let [first, second] =
        [corrected.clone(), corrected.set(Setting::Calibrate, "off").unwrap()].map(|study| {
            let solution = solve(&pipeline, &study);
            solution.calibrate(&Progress::default()).unwrap();
            solution
        });
    let second_row = |other: &Solution| {
        let table = portfolio::comparison(&[("first", &first), ("other", other)]);
        Vec::from_iter(table.columns.iter().map(|column| column.shown(1).trim().to_string()))
    };
    assert_eq!(second_row(&second), ["corrected by", "1000 days", "nothing"]);
    assert_eq!(second_row(&first)[0], "by the model");
}

#[test]
fn a_backtest_says_when_the_policy_stood_still() {
    let stood_still = |setting: Setting, value: &str| {
        let study = small_study().set(Setting::Compare, "none").unwrap().set(setting, value).unwrap();
        let result = Pipeline::default().backtest(&study, &[], None, &Progress::default()).unwrap();
        says(&result.record.notes, "made no trade from")
    };
    assert!(stood_still(Setting::Rebalance, "40%"));
    assert!(stood_still(Setting::Limit(LimitKind::NoSales), "on"));
    assert!(!stood_still(Setting::Rebalance, "year"));
    assert!(!stood_still(Setting::Limit(LimitKind::Turnover), "5%"));
}

#[test]
fn a_backtest_gives_the_tracking_error_that_came_about() {
    let study =
        small_study().set(Setting::Compare, "none").unwrap().set(Setting::Benchmark, "equal").unwrap();
    let result = Pipeline::default().backtest(&study, &[], None, &Progress::default()).unwrap();
    let returns = |track: usize| &result.record.tracks[track].accounts[0].returns;
    let active: Vec<f64> =
        returns(0).iter().zip(returns(2)).map(|(own, benchmark)| own - benchmark).collect();
    let mean = active.iter().sum::<f64>() / active.len() as f64;
    let variance = active.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / (active.len() - 1) as f64;
    assert_relative_eq!(result.standings[0].tracking_error, (252.0 * variance).sqrt(), max_relative = 1e-9);
}

#[test]
fn a_file_of_sectors_beside_the_data_is_the_styles() {
    let folder = tempfile::tempdir().unwrap();
    let sectors = write(folder.path(), "groups.csv", "ticker,sector,esg\nA,Tech,61\nB,Energy,40\n");
    let long = write(
        folder.path(),
        "long.csv",
        "date,ticker,sector,close\n2024-01-02,A,Tech,9\n2024-01-03,A,Tech,8\n",
    );
    let across = write(folder.path(), "across.csv", "ticker,sector,2022,2023\nA,Tech,9,10\nB,Energy,8,7\n");
    let given = study(&[(Setting::Data, &long), (Setting::Data, &sectors), (Setting::Data, &across)]);
    let sorted = given.with_files_sorted().unwrap();
    assert_eq!(sorted.value(Setting::Styles), Some(sectors.as_str()));
    assert_eq!(sorted.values(Setting::Data), [long, across]);
}
