use super::league::Performance;
use super::*;
use crate::market::Panel;
use crate::models::registry::MODELS;
use crate::numeric::linalg::{self, Cholesky};
use crate::numeric::{Matrix, stats, symmetric};
use crate::simulate::blank_market;
use crate::simulate::testing::{returns_market, rich_market};

fn rolling(window: usize, refit: usize, rebalance: usize) -> Schedule {
    Schedule { window, expanding: false, refit, rebalance }
}

/// The record, and the first model's forecasts.
fn run(
    market: &Market,
    specs: &[&str],
    schedule: Schedule,
    mandate: Mandate,
) -> (Record, Vec<Option<Matrix>>) {
    let models: Vec<Spec> = specs.iter().map(|spec| spec.parse().unwrap()).collect();
    let mut forecasts = Vec::new();
    let mut sink = |_: Period, _: &[usize], forecast: Option<&Forecast>| {
        forecasts.push(forecast.map(|forecast| forecast.covariance().unwrap().clone()));
        Ok(())
    };
    let backtest =
        Backtest { market, schedule, models: &models, mandates: &[mandate], means: MeanModel::Shrunk };
    (backtest.run(Some(&mut sink), &Progress::default()).unwrap(), forecasts)
}

#[test]
fn no_model_sees_the_day_it_forecasts_or_any_later() {
    let (market, other) = (rich_market(112, 1), rich_market(112, 2));
    let splice = |own: &Option<Panel>, later: &Option<Panel>| {
        let (own, later) = (own.as_ref()?, later.as_ref()?);
        Some(Panel::new(own.width(), [own.rows(0..106), later.rows(106..112)].concat()))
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
        let [(first, before), (second, after)] =
            [&market, &changed].map(|market| run(market, &[entry.name], rolling(100, 4, 1), mandate.clone()));
        assert_eq!(first.tracks[0].failures, [], "{}", entry.name);
        assert!(before[..=6] == after[..=6] && before[8] != after[8], "{}", entry.name);
        assert_eq!(
            first.tracks[0].accounts[0].rebalances[..=6],
            second.tracks[0].accounts[0].rebalances[..=6],
            "{}",
            entry.name
        );
    }
}

#[test]
fn performance_matches_a_case_worked_by_hand() {
    let market =
        Market { returns: Some(Panel::new(2, vec![0.1, -0.1, 0.0, -0.2, 0.1, 0.1])), ..blank_market(3, 2) };
    let mut account = Account::new(2);
    account.rebalance(market.periods[0], &[0, 1], &[0.5, 0.5], 0.01, 0.01);
    account.hold(&market, 0);
    account.hold(&market, 1);
    account.rebalance(market.periods[2], &[0, 1], &[0.5, 0.5], 0.01, 0.01);
    account.hold(&market, 2);

    // Buying in costs 1%. The weights drift to 0.55 and 0.45, lose 9%, and stand at 55/91 and 36/91.
    let traded = 19.0 / 91.0;
    let returns = [-0.01, -0.09, 1.1 * (1.0 - 0.01 * traded) - 1.0];
    let mean = returns.iter().sum::<f64>() / 3.0;
    let deviation = (returns.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 2.0).sqrt();
    let found = Performance::of(Some(&account), 0, 12.0);
    for (found, expected) in [
        (found.average, 12.0 * mean),
        (found.deviation, 12.0_f64.sqrt() * deviation),
        (found.information_ratio, 12.0_f64.sqrt() * mean / deviation),
        (found.drawdown, 1.0 - 0.99 * 0.91),
        (found.turnover, 4.0 * traded),
        (found.predicted_over_realized, (0.03_f64 / (0.0081 + 0.01)).sqrt()),
    ] {
        assert!((found - expected).abs() < 1e-12, "{found} against {expected}");
    }
}

#[test]
fn the_losses_match_their_formulas() {
    let market = returns_market(60, 4, 3);
    let (record, forecasts) = run(&market, &["sample"], rolling(50, 5, 5), Mandate::default());
    let (forecast, returns) = (forecasts[7].as_ref().unwrap(), market.returns.as_ref().unwrap().row(57));
    let (outcome, root) = (
        linalg::second_moment(linalg::column(returns).transpose()),
        Cholesky::new(forecast.as_ref()).unwrap(),
    );
    let losses = record.tracks[0].losses[7];
    assert!(
        (losses.qlike - (forecast.determinant().ln() + linalg::inner(&root.inverse(), &outcome)) / 4.0).abs()
            < 1e-10
    );
    assert!((losses.mspe / (forecast - &outcome).squared_norm_l2() - 1.0).abs() < 1e-10);
    let twice = linalg::scaled(forecast.as_ref(), 2.0);
    assert!(
        loss::minimum_variance_loss(&root, &twice, symmetric::trace(&root.inverse()) / 2.0).abs() < 1e-15
    );
}

#[test]
fn an_asset_joins_with_a_full_window_and_leaves_when_it_stops() {
    let mut market = returns_market(120, 3, 4);
    let returns = market.returns.as_mut().unwrap();
    (0..35).for_each(|row| returns.row_mut(row)[1] = f64::NAN);
    (104..120).for_each(|row| returns.row_mut(row)[2] = f64::NAN);
    let (record, forecasts) = run(&market, &["ewma"], rolling(40, 10, 1), Mandate::default());
    let sizes: Vec<usize> = forecasts.iter().map(|forecast| forecast.as_ref().unwrap().nrows()).collect();
    assert_eq!([sizes[39], sizes[40], sizes[64], sizes[65]], [2, 3, 3, 2]);
    assert!(
        record.tracks.iter().all(|track| track.accounts[0].returns.iter().all(|value| value.is_finite()))
    );
    assert!(record.notes[0].contains("A2") && record.notes[1].contains("A3"));
}

#[test]
fn a_failed_solve_holds_the_last_portfolio_and_is_listed() {
    let mut market = returns_market(80, 3, 5);
    (60..80).for_each(|row| market.returns.as_mut().unwrap().row_mut(row)[2] = f64::NAN);
    let (record, _) =
        run(&market, &["ewma"], rolling(40, 10, 1), Mandate { max_weight: Some(0.4), ..Mandate::default() });
    let (track, account) = (&record.tracks[0], &record.tracks[0].accounts[0]);
    assert_eq!((track.failures.len(), account.rebalances.len(), account.returns.len()), (19, 21, 40));
    assert!(track.failures[0].1.contains("max-weight 40%") && account.returns[39] != 0.0);
}

#[test]
fn periods_before_the_first_portfolio_do_not_pass_for_riskless() {
    let mut market = returns_market(160, 3, 9);
    (0..60).for_each(|row| market.returns.as_mut().unwrap().row_mut(row)[2] = f64::NAN);
    let (record, _) =
        run(&market, &["ewma"], rolling(40, 10, 1), Mandate { max_weight: Some(0.4), ..Mandate::default() });
    assert_eq!(record.first_invested(), 60);
    for (standing, track) in league::table(&record, 1.0).iter().zip(&record.tracks) {
        assert_eq!(standing.performance.deviation, stats::deviation(&track.accounts[0].returns[60..]));
    }
}

#[test]
fn a_turnover_limit_holds_against_the_drifted_weights() {
    let (record, _) = run(
        &returns_market(90, 5, 6),
        &["ewma:half-life=5"],
        rolling(40, 10, 2),
        Mandate { turnover: Some(0.02), ..Mandate::default() },
    );
    assert!((record.tracks[0].accounts[0].turnover.iter().sum::<f64>() - 24.0 * 0.02).abs() < 1e-4);
}

#[test]
fn cancelling_keeps_the_periods_that_were_finished() {
    let (market, progress) = (returns_market(3000, 3, 7), Progress::default());
    let mut sink = |_: Period, _: &[usize], _: Option<&Forecast>| {
        progress.cancel();
        Ok(())
    };
    let backtest = Backtest {
        market: &market,
        schedule: rolling(50, 21, 1),
        models: &[Spec::named("ewma")],
        mandates: &[],
        means: MeanModel::Shrunk,
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let record = pool.install(|| backtest.run(Some(&mut sink), &progress)).unwrap();
    assert!(record.cancelled && record.periods.len() == 126 && record.tracks[0].losses.len() == 126);
}

#[test]
fn the_league_tells_a_good_model_from_a_poor_one() {
    let (record, _) = run(
        &returns_market(500, 6, 8),
        &["ewma:half-life=3", "sample"],
        rolling(200, 21, 5),
        Mandate::default(),
    );
    let table = league::table(&record, 252.0);
    assert_eq!(
        table.iter().map(league::Standing::in_confidence_set).collect::<Vec<_>>(),
        [Some(false), Some(true), None]
    );
    assert!(table[0].against_best < 0.01 && table[1].against_best.is_nan() && table[2].model == YARDSTICK);
    assert!(
        (table[1].losses.qlike - stats::mean(record.tracks[1].losses.iter().map(|losses| losses.qlike)))
            .abs()
            < 1e-12
    );
}
