use approx::{assert_abs_diff_eq, assert_relative_eq};

use super::account::{Account, Decision, Financing};
use super::league::{self, Performance, Standing};
use super::shocks::Shocks;
use super::{Backtest, Policy, Rebalancing, Record, Role, Schedule, Scoring, Yardstick, loss};
use crate::market::calendar::Span;
use crate::market::{Market, Panel, Period};
use crate::message::Face;
use crate::models::mean::MeanModel;
use crate::models::registry::MODELS;
use crate::models::{Forecast, Spec};
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::random::Random;
use crate::numeric::{Matrix, Progress, stats, symmetric};
use crate::portfolio::{Mandate, Objective};
use crate::setting::LimitKind;
use crate::simulate::blank_market;
use crate::simulate::testing::{returns_market, rich_market};

fn rolling(window: usize, refit: usize, rebalance: usize) -> Schedule {
    Schedule {
        window,
        expanding: false,
        refit,
        rebalance: Rebalancing::Each(Span::Periods(rebalance)),
        rechoose: 1,
        horizon: 1,
    }
}

struct Tested {
    record: Record,
    /// The first model's.
    forecasts: Vec<Option<Matrix>>,
}

impl Tested {
    fn account(&self) -> &Account {
        &self.record.tracks[0].accounts[0]
    }
}

fn run_beside(
    yardstick: Yardstick,
    market: &Market,
    specs: &[&str],
    schedule: Schedule,
    mandate: Mandate,
) -> Tested {
    let models: Vec<Spec> = specs.iter().map(|spec| spec.parse().unwrap()).collect();
    let mut forecasts = Vec::new();
    let mut sink = |_: Period, _: &[usize], forecast: Option<&Forecast>| {
        forecasts.push(forecast.map(|forecast| forecast.covariance().unwrap().clone()));
        Ok(())
    };
    let backtest = Backtest {
        market,
        schedule,
        models: &models,
        policies: &[Policy::following(mandate)],
        yardsticks: &[yardstick],
        means: MeanModel::Shrunk,
        scoring: Scoring::EveryPeriod,
        stage: "backtest",
    };
    let record = backtest.run(Some(&mut sink), &Progress::default()).unwrap();
    Tested { record, forecasts }
}

fn run(market: &Market, specs: &[&str], schedule: Schedule, mandate: Mandate) -> Tested {
    run_beside(Yardstick::EqualWeight { budget: 1.0 }, market, specs, schedule, mandate)
}

fn blank_out(market: &mut Market, asset: usize, rows: std::ops::Range<usize>) {
    for row in rows {
        market.returns.as_mut().unwrap().row_mut(row)[asset] = f64::NAN;
    }
}

fn capped(cap: f64) -> Mandate {
    Mandate::default().limited(LimitKind::MaxWeight, cap)
}

#[test]
fn no_model_sees_the_day_it_forecasts_or_any_later() {
    let market = rich_market(112, 1);
    let other = rich_market(112, 2);
    let splice = |own: &Option<Panel>, later: &Option<Panel>| {
        let own = own.as_ref()?;
        Some(Panel::new(own.width(), [own.rows(0..106), later.as_ref()?.rows(106..112)].concat()))
    };
    let changed = Market {
        returns: splice(&market.returns, &other.returns),
        variances: splice(&market.variances, &other.variances),
        covariances: splice(&market.covariances, &other.covariances),
        overnight: splice(&market.overnight, &other.overnight),
        jumps: splice(&market.jumps, &other.jumps),
        ..market.clone()
    };
    for entry in MODELS {
        let mandate = Mandate { objective: Objective::Utility, ..Mandate::default() };
        let [before, after] =
            [&market, &changed].map(|market| run(market, &[entry.name], rolling(100, 4, 1), mandate.clone()));
        assert_eq!(before.record.tracks[0].failures, [], "{}", entry.name);
        assert_eq!(before.forecasts[..=6], after.forecasts[..=6], "{}", entry.name);
        assert_ne!(before.forecasts[8], after.forecasts[8], "{}", entry.name);
        assert_eq!(before.account().rebalances[..=6], after.account().rebalances[..=6], "{}", entry.name);
    }
}

fn hand_market() -> Market {
    Market { returns: Some(Panel::new(2, vec![0.1, -0.1, 0.0, -0.2, 0.1, 0.1])), ..blank_market(3, 2) }
}

fn decision(weights: [f64; 2]) -> Decision {
    Decision { weights: weights.to_vec(), variance: 0.01, keeps_limits: true }
}

#[test]
fn performance_matches_a_case_worked_by_hand() {
    let market = hand_market();
    let mut account = Account::new(Financing { cost_rates: vec![0.01; 2], ..Financing::default() });
    account.rebalance(market.periods[0], &[0, 1], &decision([0.5, 0.5]));
    account.hold(&market, 0);
    account.hold(&market, 1);
    account.rebalance(market.periods[2], &[0, 1], &decision([0.5, 0.5]));
    account.hold(&market, 2);

    // Buying in costs 1%. The weights drift to 0.55 and 0.45, lose 9%, and stand at 55/91 and 36/91.
    let traded = 19.0 / 91.0;
    let returns = [-0.01, -0.09, 1.1 * (1.0 - 0.01 * traded) - 1.0];
    let mean = returns.iter().sum::<f64>() / 3.0;
    let deviation = (returns.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let found = Performance::of(&account, 0, 12.0);
    assert_abs_diff_eq!(found.average, 12.0 * mean, epsilon = 1e-12);
    assert_abs_diff_eq!(found.deviation, 12.0_f64.sqrt() * deviation, epsilon = 1e-12);
    assert_abs_diff_eq!(found.information_ratio, 12.0_f64.sqrt() * mean / deviation, epsilon = 1e-12);
    assert_abs_diff_eq!(found.drawdown, 1.0 - 0.99 * 0.91, epsilon = 1e-12);
    assert_abs_diff_eq!(found.turnover, 4.0 * traded, epsilon = 1e-12);
    assert_abs_diff_eq!(found.predicted_over_realized, (0.03_f64 / (0.0081 + 0.01)).sqrt(), epsilon = 1e-12);
}

#[test]
fn cash_earns_interest_and_debt_and_short_positions_pay() {
    let market = hand_market();
    for (weights, expected) in
        [([0.5, 0.0], 0.05 + 0.005), ([2.0, 0.0], 0.2 - 0.01), ([1.5, -0.5], 0.2 - 0.001)]
    {
        let mut account =
            Account::new(Financing { cost_rates: vec![0.0; 2], interest: 0.01, borrow_fee: 0.002 });
        account.rebalance(market.periods[0], &[0, 1], &decision(weights));
        account.hold(&market, 0);
        assert_abs_diff_eq!(account.returns[0], expected, epsilon = 1e-12);
    }
}

#[test]
fn the_losses_match_their_formulas_at_any_horizon() {
    let market = returns_market(70, 4, 3);
    for horizon in [1, 6] {
        let tested = run(&market, &["sample"], Schedule { horizon, ..rolling(50, 5, 5) }, Mandate::default());
        let forecast = tested.forecasts[7].as_ref().unwrap();
        let outcome = linalg::second_moment(market.past(57..57 + horizon).returns().unwrap());
        let inverse = Cholesky::new(forecast.as_ref()).unwrap().inverse();
        let losses = &tested.record.tracks[0].losses;
        assert_abs_diff_eq!(
            losses[7].qlike,
            (forecast.determinant().ln() + linalg::inner(&inverse, &outcome)) / 4.0,
            epsilon = 1e-10
        );
        assert_relative_eq!(losses[7].mspe, (forecast - &outcome).squared_norm_l2(), max_relative = 1e-10);
        assert_eq!(tested.forecasts.len(), 20);
        assert_eq!(tested.record.scored_periods().len(), 21 - horizon);
    }
}

#[test]
fn a_multiple_of_the_truth_has_no_minimum_variance_loss() {
    let forecast = linalg::second_moment(returns_market(60, 4, 3).whole().returns().unwrap());
    let root = Cholesky::new(forecast.as_ref()).unwrap();
    let twice = linalg::scaled(forecast.as_ref(), 2.0);
    assert_abs_diff_eq!(
        loss::minimum_variance_loss(&root, &twice, symmetric::trace(&root.inverse()) / 2.0),
        0.0,
        epsilon = 1e-15
    );
}

#[test]
fn an_asset_joins_with_a_full_window_and_leaves_when_it_stops() {
    let mut market = returns_market(120, 3, 4);
    blank_out(&mut market, 1, 0..35);
    blank_out(&mut market, 2, 104..120);
    let Tested { record, forecasts } = run(&market, &["ewma"], rolling(40, 10, 1), Mandate::default());
    assert_eq!([39, 40, 64, 65].map(|day| forecasts[day].as_ref().unwrap().nrows()), [2, 3, 3, 2]);
    for track in &record.tracks {
        assert!(track.accounts[0].returns.iter().all(|value| value.is_finite()), "{}", track.name);
    }
    assert!(record.notes[0].to_string().contains("A2"));
    assert!(record.notes[1].to_string().contains("A3"));
}

#[test]
fn under_auto_an_asset_joins_after_sixty_periods_whatever_its_rivals_need() {
    let mut market = returns_market(240, 5, 4);
    blank_out(&mut market, 1, 0..115);
    let mandate = Mandate { objective: Objective::Utility, ..Mandate::default() };
    for (specs, joining_row) in [(&["auto"][..], 180), (&["auto", "ewma"], 180), (&["ewma", "auto"], 220)] {
        for expanding in [false, true] {
            let schedule = Schedule { expanding, ..rolling(100, 10, 5) };
            let Tested { record, forecasts } = run(&market, specs, schedule, mandate.clone());
            let assets_at = |row: usize| forecasts[row - 100].as_ref().unwrap().nrows();
            assert_eq!(assets_at(joining_row - 1), 4, "{specs:?}");
            assert_eq!(assets_at(joining_row), 5, "{specs:?}");
            for (track, spec) in record.tracks.iter().zip(specs) {
                let alone = run(&market, &[spec], schedule, mandate.clone());
                assert_eq!(track.failures, [], "{specs:?}");
                assert_eq!(track.accounts[0].returns, alone.account().returns, "{spec} among {specs:?}");
            }
        }
    }
}

#[test]
fn models_with_different_assets_are_scored_on_those_they_share() {
    const ROW: usize = 190;
    const SHARED: [usize; 4] = [0, 2, 3, 4];
    let mut market = returns_market(240, 5, 4);
    blank_out(&mut market, 1, 0..115);
    let Tested { record, forecasts } =
        run(&market, &["auto", "ewma"], rolling(100, 10, 5), Mandate::default());
    let forecast = forecasts[ROW - 100].as_ref().unwrap();
    let root =
        Cholesky::new(Matrix::from_fn(4, 4, |i, j| forecast[(SHARED[i], SHARED[j])]).as_ref()).unwrap();
    let returns = SHARED.map(|asset| market.returns.as_ref().unwrap().row(ROW)[asset]);
    let expected = (root.log_determinant() + root.mahalanobis(&returns)) / 4.0;
    assert_relative_eq!(record.tracks[0].losses[ROW - 100].qlike, expected, max_relative = 1e-12);
    assert!(record.notes.iter().any(|note| note.to_string().contains("those that every model has")));
}

#[test]
fn a_failed_solve_holds_the_last_portfolio_and_is_listed() {
    let mut market = returns_market(80, 3, 5);
    blank_out(&mut market, 2, 60..80);
    let tested = run(&market, &["ewma"], rolling(40, 10, 1), capped(0.4));
    let failures = &tested.record.tracks[0].failures;
    assert_eq!(failures.len(), 19);
    assert!(failures[0].reason.text(Face::CommandLine).contains("max-weight 40%"));
    assert_eq!(tested.account().rebalances.len(), 21);
    assert_eq!(tested.account().returns.len(), 40);
    assert_ne!(tested.account().returns[39], 0.0);
}

#[test]
fn after_a_delisting_the_turnover_allowed_is_spent_on_reinvesting() {
    let mut market = returns_market(100, 4, 5);
    blank_out(&mut market, 3, 60..100);
    let mandate = Mandate { objective: Objective::EqualWeight, ..Mandate::default() }
        .limited(LimitKind::Turnover, 0.06);
    let tested = run(&market, &["ewma"], rolling(40, 10, 1), mandate);
    let account = tested.account();
    assert_eq!(tested.record.tracks[0].failures, []);
    assert_eq!(account.outside_limits, market.periods[61..65]);
    assert_abs_diff_eq!(account.turnover[21..25], [0.06; 4][..], epsilon = 1e-9);
    assert_abs_diff_eq!(account.rebalances[25].weights.iter().sum::<f64>(), 1.0, epsilon = 1e-7);
}

#[test]
fn periods_before_the_first_portfolio_do_not_pass_for_riskless() {
    let mut market = returns_market(160, 3, 9);
    blank_out(&mut market, 2, 0..60);
    let record = run(&market, &["ewma"], rolling(40, 10, 1), capped(0.4)).record;
    assert_eq!(record.first_invested(), 60);
    for (standing, track) in league::table(&record, 1, 1.0).iter().zip(&record.tracks) {
        assert_eq!(standing.performance.deviation, stats::deviation(&track.accounts[0].returns[60..]));
    }
}

#[test]
fn a_turnover_limit_holds_against_the_drifted_weights() {
    let mandate = Mandate::default().limited(LimitKind::Turnover, 0.02);
    let tested = run(&returns_market(90, 5, 6), &["ewma:half-life=5"], rolling(40, 10, 2), mandate);
    assert_abs_diff_eq!(tested.account().turnover.iter().sum::<f64>(), 24.0 * 0.02, epsilon = 1e-4);
}

#[test]
fn calendar_rebalancing_trades_on_the_first_date_of_each_quarter() {
    let schedule = Schedule { rebalance: Rebalancing::Each(Span::Quarter), ..rolling(40, 10, 1) };
    let tested = run(&returns_market(200, 3, 6), &["ewma"], schedule, Mandate::default());
    let dates: Vec<String> =
        tested.account().rebalances.iter().map(|rebalance| rebalance.period.to_string()).collect();
    assert_eq!(dates, ["2022-02-28", "2022-04-01", "2022-07-01", "2022-10-03"]);
}

#[test]
fn under_a_band_a_portfolio_trades_only_once_it_has_drifted() {
    let market =
        Market { returns: Some(Panel::new(2, [0.03, -0.01, 0.01, -0.03].repeat(25))), ..blank_market(50, 2) };
    let schedule = Schedule { rebalance: Rebalancing::Drift(0.045), ..rolling(40, 10, 1) };
    let record = run(&market, &["ewma"], schedule, Mandate::default()).record;
    // The first weight gains a point in each period.
    let traded: Vec<Period> =
        record.tracks[1].accounts[0].rebalances.iter().map(|rebalance| rebalance.period).collect();
    assert_eq!(traded, [market.periods[40], market.periods[45]]);
}

#[test]
fn holdings_are_bought_once_and_left_alone() {
    let market = returns_market(80, 2, 6);
    let record = run_beside(
        Yardstick::Holdings(vec![0.7, 0.3]),
        &market,
        &["ewma"],
        rolling(40, 10, 1),
        Mandate::default(),
    )
    .record;
    let growth = |asset: usize| {
        (40..80).map(|row| 1.0 + market.returns.as_ref().unwrap().row(row)[asset]).product::<f64>()
    };
    let wealth: f64 = record.tracks[1].accounts[0].returns.iter().map(|earned| 1.0 + earned).product();
    assert_relative_eq!(wealth, 0.7 * growth(0) + 0.3 * growth(1), max_relative = 1e-12);
}

#[test]
fn a_holding_that_is_listed_late_is_bought_on_its_first_day_with_the_money_that_waited() {
    let mut market = returns_market(80, 3, 6);
    for row in 0..55 {
        market.returns.as_mut().unwrap().row_mut(row)[2] = f64::NAN;
    }
    let holdings = Yardstick::Holdings(vec![0.3, 0.0, 0.7]);
    let record = run_beside(holdings, &market, &["ewma"], rolling(40, 10, 1), Mandate::default()).record;
    let growth = |asset: usize, first: usize| {
        (first..80).map(|row| 1.0 + market.returns.as_ref().unwrap().row(row)[asset]).product::<f64>()
    };
    let expected = 0.3 * growth(0, 40) + 0.7 * growth(2, 55);
    assert_relative_eq!(record.tracks[1].accounts[0].wealth(), expected, max_relative = 1e-12);
}

#[test]
fn a_delisted_position_is_sold_at_the_usual_cost_between_rebalances() {
    let mut market = returns_market(2, 2, 6);
    market.returns = Some(Panel::new(2, vec![0.0, 0.0, 0.0, f64::NAN]));
    let mut account = Account::new(Financing { cost_rates: vec![0.0, 0.01], ..Financing::default() });
    let halves = Decision { weights: vec![0.5, 0.5], variance: f64::NAN, keeps_limits: true };
    account.rebalance(market.periods[0], &[0, 1], &halves);
    account.hold(&market, 0);
    account.hold(&market, 1);
    assert_eq!(account.turnover, [0.0, 0.5]);
    assert_abs_diff_eq!(account.returns[1], -0.005, epsilon = 1e-15);
}

#[test]
fn a_model_that_knows_a_bill_s_interest_from_its_risk_scores_better() {
    let mut market = returns_market(400, 4, 21);
    let mut random = Random::new(22);
    for row in 0..400 {
        market.returns.as_mut().unwrap().row_mut(row)[0] = 2e-4 + 2e-5 * random.normal();
    }
    let models = ["ewma", "sample:shrink=linear"];
    let record = run(&market, &models, rolling(200, 50, 50), Mandate::default()).record;
    let loss = |model: usize| stats::mean(record.tracks[model].losses.iter().map(|losses| losses.qlike));
    assert!(loss(0) < loss(1) - 1.0, "{} against {}", loss(0), loss(1));
}

#[test]
fn cancelling_keeps_the_periods_that_were_finished() {
    let progress = Progress::default();
    let mut sink = |_: Period, _: &[usize], _: Option<&Forecast>| {
        progress.cancel();
        Ok(())
    };
    let backtest = Backtest {
        market: &returns_market(3000, 3, 7),
        schedule: rolling(50, 21, 1),
        models: &[Spec::named("ewma")],
        policies: &[],
        yardsticks: &[],
        means: MeanModel::Shrunk,
        scoring: Scoring::EveryPeriod,
        stage: "backtest",
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let record = pool.install(|| backtest.run(Some(&mut sink), &progress)).unwrap();
    assert!(record.cancelled);
    assert_eq!(record.periods.len(), 126);
    assert_eq!(record.tracks[0].losses.len(), 126);
}

#[test]
fn the_league_tells_a_good_model_from_a_poor_one() {
    let record = run(
        &returns_market(500, 6, 8),
        &["ewma:half-life=3", "sample"],
        rolling(200, 21, 5),
        Mandate::default(),
    )
    .record;
    let table = league::table(&record, 1, 252.0);
    assert_eq!(
        table.iter().map(Standing::in_confidence_set).collect::<Vec<_>>(),
        [Some(false), Some(true), None]
    );
    assert!(table[0].against_best < 0.01);
    assert!(table[1].against_best.is_nan());
    assert_eq!(table[2].role, Role::EqualWeight);
    assert_abs_diff_eq!(
        table[1].losses.qlike,
        stats::mean(record.tracks[1].losses.iter().map(|losses| losses.qlike)),
        epsilon = 1e-12
    );
}

#[test]
fn a_good_models_value_at_risk_is_passed_as_often_as_promised() {
    let record = run(&returns_market(1700, 4, 8), &["ewma"], rolling(200, 21, 5), Mandate::default()).record;
    for breaches in &league::table(&record, 1, 252.0)[0].breaches {
        assert_eq!(breaches.periods, 1500);
        assert!(breaches.kupiec_p_value() > 0.05, "{breaches:?}");
    }
}

#[test]
fn a_book_that_cannot_drift_is_chosen_anew_under_a_band() {
    let schedule = Schedule { rebalance: Rebalancing::Drift(0.05), ..rolling(40, 10, 1) };
    let in_cash = Mandate::default().with_budget_range(0.0, 1.0);
    let tested = run(&returns_market(50, 2, 3), &["ewma"], schedule, in_cash);
    assert_eq!(tested.account().rebalances.len(), 10);
}

#[test]
fn a_book_in_cash_has_no_sharpe_ratio() {
    let in_cash = Mandate { risk_free: 0.03, ..Mandate::default() }.with_budget_range(0.0, 1.0);
    let tested = run(&returns_market(400, 2, 3), &["ewma"], rolling(40, 100, 10), in_cash);
    let performance = Performance::of(tested.account(), 0, 252.0);
    assert_eq!(performance.deviation, 0.0);
    assert!(performance.sharpe_ratio.is_nan() && performance.information_ratio.is_nan());
}

#[test]
fn a_bill_s_interest_is_no_shock() {
    const VOLATILITY: f64 = 2e-5;
    let mut market = returns_market(400, 4, 6);
    let mut random = Random::new(7);
    for t in 0..400 {
        market.returns.as_mut().unwrap().row_mut(t)[0] = 2e-4 + VOLATILITY * random.normal();
    }
    let tested = run(&market, &["auto"], rolling(100, 50, 10), Mandate::default());
    assert_abs_diff_eq!(Shocks::latest(&tested.account().shocks()).factor(), 1.0, epsilon = 0.2);
    let performance = Performance::of(tested.account(), 0, 1.0);
    assert_relative_eq!(performance.realized_risk, VOLATILITY, max_relative = 0.25);
}
