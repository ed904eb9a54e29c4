use proptest::prelude::*;

use super::limits::Knob;
use super::program::Program;
use super::quadratic::Scaled;
use super::risk::Breakdown;
use super::trades::Book;
use super::what_if::{View, apply_views, stressed};
use super::*;
use crate::market::styles::Characteristic;
use crate::models::report::numbered;
use crate::numeric::linalg::Cholesky;
use crate::numeric::random::Random;
use crate::numeric::{stats, symmetric};
use crate::simulate::testing::{returns_market, seeded};

struct World {
    assets: Vec<String>,
    styles: Styles,
    covariance: Matrix,
    means: Vec<f64>,
    held: Vec<f64>,
    progress: Progress,
}

impl World {
    fn new(size: usize, seed: u64) -> Self {
        let (market, mut random) = (returns_market(2 * size + 10, size, seed), Random::new(seed));
        let labels: Vec<String> = (0..size).map(|asset| format!("G{}", asset % 3)).collect();
        let held: Vec<f64> = (0..size).map(|_| random.uniform().powi(3)).collect();
        Self {
            assets: numbered("A", size),
            styles: Styles { characteristics: vec![Characteristic::from_labels("group", &labels)] },
            covariance: linalg::second_moment(market.whole().returns().unwrap()),
            means: (0..size).map(|_| 3e-4 + 1e-4 * random.normal()).collect(),
            held: held.iter().map(|weight| weight / held.iter().sum::<f64>()).collect(),
            progress: Progress::default(),
        }
    }

    fn beliefs(&self) -> ReturnEstimates<'_> {
        ReturnEstimates {
            assets: &self.assets,
            styles: &self.styles,
            covariance: &self.covariance,
            means: Some(&self.means),
            periods_per_year: 252.0,
        }
    }

    fn request<'a>(&'a self, mandate: &'a Mandate) -> Request<'a> {
        Request {
            beliefs: self.beliefs(),
            mandate,
            held: Some(&self.held),
            seed: None,
            progress: &self.progress,
        }
    }

    fn answer(&self, mandate: &Mandate) -> Answer<Allocation> {
        self.request(mandate).solve().unwrap()
    }

    fn weights(&self, mandate: Mandate) -> Vec<f64> {
        self.answer(&mandate).unwrap().weights
    }

    /// Σ⁻¹x.
    fn solved(&self, right: &[f64]) -> Vec<f64> {
        Cholesky::new(self.covariance.as_ref()).unwrap().solve_vector(right)
    }
}

fn aiming(objective: Objective) -> Mandate {
    Mandate { objective, ..Mandate::default() }
}

fn assert_proportional(weights: &[f64], direction: &[f64]) {
    let total: f64 = direction.iter().sum();
    assert!(
        weights.iter().zip(direction).all(|(weight, value)| (weight - value / total).abs() < 1e-5),
        "{weights:?} {direction:?}"
    );
}

#[test]
fn with_short_sales_the_closed_forms_hold() {
    let world = World::new(8, 1);
    let short = |objective| Mandate { short: true, ..aiming(objective) };
    let (safe, tangent) = (world.solved(&[1.0; 8]), world.solved(&world.means));
    assert_proportional(&world.weights(short(Objective::MinVariance)), &safe);
    assert_proportional(&world.weights(short(Objective::MaxSharpe)), &tangent);

    let (a, b, c) =
        (safe.iter().sum::<f64>(), tangent.iter().sum::<f64>(), linalg::dot(&tangent, &world.means));
    let mix =
        |tilt: f64| (0..8).map(|i| tilt * tangent[i] + (1.0 - tilt * b) / a * safe[i]).collect::<Vec<f64>>();
    assert_proportional(&world.weights(short(Objective::Utility)), &mix(1.0 / 5.0));
    // The ratio of mean to variance peaks where the mean is √(c/a).
    assert_proportional(
        &world.weights(short(Objective::MeanOverVariance)),
        &mix(((c / a).sqrt() - b / a) / (c - b * b / a)),
    );
}

#[test]
fn targets_are_met_and_lie_on_the_frontier() {
    let world = World::new(40, 2);
    let mandate = Mandate::default();
    let points = frontier::trace(&world.request(&mandate), 9).unwrap().unwrap();
    assert!((points[8].mean / stats::extent(world.means.iter().copied()).1 - 1.0).abs() < 1e-6);
    let middle = &points[4];
    let by_return = Mandate { target_return: Some(252.0 * middle.mean), ..aiming(Objective::TargetReturn) };
    let by_volatility = Mandate {
        target_volatility: Some((252.0 * middle.variance).sqrt()),
        ..aiming(Objective::TargetVolatility)
    };
    assert_proportional(&world.weights(by_return), &middle.weights);
    assert_proportional(&world.weights(by_volatility), &middle.weights);
    let best = world.answer(&aiming(Objective::MaxSharpe)).unwrap();
    assert!(
        points
            .iter()
            .all(|point| point.mean / point.variance.sqrt()
                <= best.mean.unwrap() / best.variance.sqrt() + 1e-9)
    );
}

#[test]
fn risk_parity_shares_the_risk_and_yields_to_a_limit() {
    let world = World::new(12, 3);
    let breakdown = Breakdown::of(&world.weights(aiming(Objective::RiskParity)), &world.beliefs());
    assert!(breakdown.risk_shares.iter().all(|share| (share - 1.0 / 12.0).abs() < 1e-6));
    assert!((breakdown.groups[0].risk_share - 1.0 / 3.0).abs() < 1e-6);
    assert!((breakdown.expected_shortfall / breakdown.value_at_risk - 2.0627 / 1.6449).abs() < 1e-4);
    let locked = world
        .answer(&Mandate { locks: vec![("A1".into(), 0.45)], ..aiming(Objective::EqualWeight) })
        .unwrap();
    assert_eq!((locked.status, locked.weights[0], locked.weights[5]), (Status::Approximate, 0.45, 0.05));
}

#[test]
fn a_cap_that_is_too_low_says_what_it_adds_up_to_and_what_is_needed() {
    let conflict =
        World::new(20, 4).answer(&Mandate { max_weight: Some(0.04), ..Mandate::default() }).unwrap_err();
    assert_eq!(
        conflict.to_string(),
        "these limits cannot all hold: max-weight 4% (on 20 assets, which add up to 80%), budget 100%. To mend it: --max-weight 5%, or --budget 80%"
    );
}

#[test]
fn only_the_limits_in_conflict_are_named() {
    let mandate = Mandate {
        group_floors: vec![("G1".into(), 0.95)],
        turnover: Some(0.1),
        max_weight: Some(0.9),
        gross: Some(1.5),
        ..Mandate::default()
    };
    let reason = World::new(12, 5).answer(&mandate).unwrap_err().reason;
    assert!(
        reason.contains("turnover 10%")
            && reason.contains("group-floor G1=95%")
            && !reason.contains("max-weight")
            && !reason.contains("gross"),
        "{reason}"
    );
}

#[test]
fn unreachable_objectives_say_what_can_be_reached() {
    let world = World::new(6, 6);
    let complaint = |mandate: Mandate| world.answer(&mandate).unwrap_err().to_string();
    let sharpe = complaint(Mandate { risk_free: 0.5, ..aiming(Objective::MaxSharpe) });
    assert!(
        sharpe.contains("above the risk-free rate of 50%") && sharpe.ends_with("--objective min-variance"),
        "{sharpe}"
    );
    let best = crate::text::percent(252.0 * stats::extent(world.means.iter().copied()).1);
    assert!(
        complaint(Mandate { target_return: Some(0.9), ..aiming(Objective::TargetReturn) })
            .contains(&format!(" to {best}"))
    );
    assert!(
        complaint(Mandate { target_volatility: Some(0.01), ..aiming(Objective::TargetVolatility) })
            .contains("the limits allow from")
    );
}

#[test]
fn a_binding_cap_is_priced_by_lifting_it() {
    let world = World::new(10, 7);
    let mandate = Mandate { max_weight: Some(0.12), gross: Some(3.0), short: true, ..Mandate::default() };
    let capped = world.answer(&mandate).unwrap();
    assert_eq!(
        capped.binding.iter().map(|&place| &capped.limits[place].knob).collect::<Vec<_>>(),
        [&Knob::MaxWeight]
    );
    let free = world.weights(Mandate { max_weight: None, ..mandate.clone() });
    let expected =
        world.beliefs().yearly_volatility(&capped.weights) - world.beliefs().yearly_volatility(&free);
    assert!(
        (world.request(&mandate).cost_of(&capped, capped.binding[0]).unwrap().unwrap() - expected).abs()
            < 1e-7
    );
}

#[test]
fn costs_hold_back_trades_that_do_not_pay() {
    let world = World::new(10, 8);
    let turnover = |cost: f64| {
        world
            .weights(Mandate { cost, ..aiming(Objective::Utility) })
            .iter()
            .zip(&world.held)
            .map(|(a, b)| (a - b).abs())
            .sum::<f64>()
    };
    assert!(turnover(0.5) < 1e-6 && turnover(0.02) < turnover(0.0) - 0.01);
}

#[test]
fn a_view_moves_its_subject_by_its_confidence_and_a_stress_does_what_it_says() {
    let world = World::new(6, 9);
    let means = apply_views(
        &world.beliefs(),
        &[View { subject: "a2".into(), yearly_return: 0.504, confidence: 0.25 }],
    )
    .unwrap()
    .unwrap();
    let shift = 0.25 * (0.002 - world.means[1]);
    assert!((means[1] - world.means[1] - shift).abs() < 1e-12);
    assert!(
        (means[0] - world.means[0] - shift * world.covariance[(0, 1)] / world.covariance[(1, 1)]).abs()
            < 1e-12
    );
    let storm = stressed(&world.covariance, 2.0, 0.5);
    assert!((storm[(3, 3)] / world.covariance[(3, 3)] - 4.0).abs() < 1e-12);
    assert!(
        (2.0 * symmetric::correlation(&storm)[(0, 1)]
            - 1.0
            - symmetric::correlation(&world.covariance)[(0, 1)])
            .abs()
            < 1e-12
    );
}

#[test]
fn orders_are_whole_shares_and_the_cash_adds_up() {
    let book = Book {
        weights: vec![0.5, 0.0, 0.3],
        amount: Some(10_000.0),
        prices: vec![50.0, 33.0, 300.0],
        shares: Some(vec![100.0, 0.0, 10.0]),
    };
    let trades = book.trade_to(&[0.4, 0.6, 0.0], 0.001);
    let (orders, cash) = trades.orders.unwrap();
    assert_eq!(orders.iter().map(|order| order.shares).collect::<Vec<_>>(), [-20.0, 181.0, -10.0]);
    assert!(
        (trades.turnover - 1.0).abs() < 1e-12
            && (cash - (2000.0 + 1000.0 - 5973.0 + 3000.0 - 9.973)).abs() < 1e-9
    );
}

#[test]
fn a_position_that_stays_is_not_traded_and_purchases_pay_the_cost() {
    let book = Book {
        weights: vec![1.0 / 3.0, 2.0 / 3.0, 0.0],
        amount: Some(30_000.0),
        prices: vec![100.0, 10.0, 1.0],
        shares: Some(vec![100.0, 2000.0, 0.0]),
    };
    let (orders, cash) = book.trade_to(&[0.33333333, 0.5, 0.16666667], 0.01).orders.unwrap();
    assert_eq!(orders.iter().map(|order| order.shares).collect::<Vec<_>>(), [0.0, -500.0, 4900.0]);
    assert!((cash - 1.0).abs() < 1e-6);
}

#[test]
fn a_lifted_limit_gives_way_to_the_common_bound_and_not_to_short_sales() {
    let world = World::new(30, 10);
    let free = world.weights(Mandate::default());
    let unwanted = world.assets[free.iter().position(|weight| *weight == 0.0).unwrap()].clone();
    for mandate in [
        Mandate { locks: vec![(unwanted, 0.0)], ..Mandate::default() },
        Mandate { min_weight: Some(0.01), ..Mandate::default() },
    ] {
        let (allocation, beliefs) = (world.answer(&mandate).unwrap(), world.beliefs());
        let cost =
            world.request(&mandate).cost_of(&allocation, allocation.limits.len() - 1).unwrap().unwrap();
        let expected = beliefs.yearly_volatility(&allocation.weights) - beliefs.yearly_volatility(&free);
        assert!((cost - expected).abs() < 1e-7, "{cost} against {expected}");
    }
    let sneaked = Mandate { locks: vec![("A1".into(), -0.1)], ..Mandate::default() };
    assert!(world.request(&sneaked).solve().unwrap_err().to_string().ends_with("add --short"));
}

#[test]
fn the_holdings_heuristic_keeps_the_objectives_own_note() {
    let mandate = Mandate { max_holdings: Some(5), ..aiming(Objective::RiskParity) };
    let notes = World::new(12, 11).answer(&mandate).unwrap().notes;
    assert!(notes[0].contains("heuristic") && notes[1].contains("rules out the exact weights"), "{notes:?}");
}

fn mandates() -> impl Strategy<Value = Mandate> {
    let share = |low: i32, high: i32| {
        prop::option::weighted(0.4, (low..high).prop_map(|value| f64::from(value) / 100.0))
    };
    let named = move |name: &'static str, low: i32, high: i32| {
        share(low, high).prop_map(move |value| Vec::from_iter(value.map(|value| (name.to_string(), value))))
    };
    let objectives =
        prop::sample::select(Objective::NAMES.iter().map(|(_, objective)| *objective).collect::<Vec<_>>());
    let holdings = (prop::option::weighted(0.15, 2..12_usize), prop::option::weighted(0.15, 0.01..0.1));
    let limits = (
        share(2, 40),
        named("A1", 0, 40),
        named("A2", 0, 30),
        named("G0", 0, 90),
        named("G1", 0, 40),
        share(90, 200),
        share(5, 150),
    );
    (objectives, any::<bool>(), holdings, limits).prop_map(
        |(objective, short, (max_holdings, min_position), limits)| {
            let (max_weight, locks, floors, group_floors, group_caps, gross, turnover) = limits;
            let targets =
                Mandate { target_return: Some(0.09), target_volatility: Some(0.13), ..Mandate::default() };
            Mandate {
                objective,
                short,
                max_holdings,
                min_position,
                max_weight,
                locks,
                floors,
                group_floors,
                group_caps,
                gross,
                turnover,
                ..targets
            }
        },
    )
}

/// Checks the limits from the mandate's own words, apart from the code that compiles them.
fn assert_obeys(weights: &[f64], mandate: &Mandate, held: &[f64]) {
    let group = |level: usize| weights.iter().skip(level).step_by(3).sum::<f64>();
    let free = || weights.iter().enumerate().skip(mandate.locks.len());
    assert_eq!(weights.iter().map(|weight| (weight * 1e8).round()).sum::<f64>(), 1e8);
    assert!(
        free().all(|(_, weight)| *weight <= mandate.max_weight.unwrap_or(f64::MAX)
            && (mandate.short || *weight >= 0.0))
    );
    assert!(
        mandate.locks.iter().all(|(_, lock)| weights[0] == *lock)
            && mandate.floors.iter().all(|(_, floor)| weights[1] >= *floor)
    );
    assert!(
        mandate.group_floors.iter().all(|(_, floor)| group(0) > floor - 1e-6)
            && mandate.group_caps.iter().all(|(_, cap)| group(1) < cap + 1e-6)
    );
    assert!(
        weights.iter().map(|weight| weight.abs()).sum::<f64>() < mandate.gross.unwrap_or(f64::MAX) + 1e-6
    );
    assert!(
        weights.iter().zip(held).map(|(a, b)| (a - b).abs()).sum::<f64>()
            < mandate.turnover.unwrap_or(f64::MAX) + 1e-6
    );
    let positions = || weights.iter().filter(|weight| **weight != 0.0);
    assert!(positions().count() <= mandate.max_holdings.unwrap_or(usize::MAX));
    assert!(positions().all(|weight| weight.abs() > mandate.min_position.unwrap_or(0.0) - 1e-6));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_limit_holds_in_the_rounded_weights(size in 4..45_usize, seed in 0..1000_u64, mandate in mandates()) {
        let world = World::new(size, seed);
        match world.answer(&mandate) {
            Ok(allocation) => assert_obeys(&allocation.weights, &mandate, &world.held),
            Err(conflict) => prop_assert!(!conflict.alternatives.is_empty(), "{conflict}"),
        }
    }

    #[test]
    fn the_working_set_agrees_with_the_whole_problem(size in 31..70_usize, seed in 0..1000_u64, mandate in mandates()) {
        let (world, mandate) = (World::new(size, seed), Mandate { short: false, ..mandate });
        let region = world.request(&mandate).region(mandate.limits(&world.beliefs(), Some(&world.held)).unwrap());
        let (program, risk) = (Program::of(&region), Scaled::new(&world.covariance));
        let entry = |i, j| world.covariance[(i, j)] / risk.unit;
        let whole = program.solve(&vec![true; program.linear.len()], size, Some(&entry), &world.progress).unwrap();
        let reduced = risk.minimise(&program, &region, None, &world.progress).unwrap();
        prop_assert_eq!(whole.is_solved(), reduced.is_solved());
        prop_assert!(!whole.is_solved() || (0..size).all(|asset| (whole.values[asset] - reduced.values[asset]).abs() < 1e-4));
    }
}
