use approx::assert_abs_diff_eq;
use proptest::prelude::*;

use super::{Lots, TradeList};
use crate::numeric::random::Random;
use crate::portfolio::book::Book;
use crate::portfolio::tests::properties::{mandates, miss};
use crate::portfolio::tests::world::{World, aiming};
use crate::portfolio::{Answer, Effort, Mandate, Objective, Request};
use crate::setting::LimitKind;
use crate::simulate::testing::seeded;

fn book(shares: &[f64], prices: &[f64], cash: f64) -> Book {
    let values: Vec<f64> = shares.iter().zip(prices).map(|(shares, price)| shares * price).collect();
    let amount = cash + values.iter().sum::<f64>();
    Book {
        weights: values.iter().map(|value| value / amount).collect(),
        amount: Some(amount),
        prices: prices.to_vec(),
        shares: Some(shares.to_vec()),
    }
}

fn trade(book: &Book, mandate: &Mandate, lots: Lots) -> TradeList {
    let world = World { held: book.weights.clone(), ..World::new(book.weights.len(), 1) };
    TradeList::new(book, &world.allocation(mandate), lots, &world.request(mandate)).unwrap()
}

/// A mandate whose only answer is these weights. The last one is left free, so that it is no lock.
fn exactly(weights: &[f64]) -> Mandate {
    let mut mandate = Mandate::default().shorting();
    for (asset, &weight) in weights[..weights.len() - 1].iter().enumerate() {
        mandate = mandate.limited_on(LimitKind::Lock, &format!("A{}", asset + 1), weight);
    }
    mandate
}

#[test]
fn orders_are_whole_shares_and_the_cash_adds_up() {
    let book = book(&[10.0, 100.0, 0.0], &[300.0, 50.0, 33.0], 2000.0);
    let trades = trade(&book, &Mandate { cost: 0.001, ..exactly(&[0.0, 0.4, 0.6]) }, Lots::AsHeld);
    let orders = trades.orders.unwrap();
    assert_eq!(orders.shares, [-10.0, -20.0, 181.0]);
    assert_abs_diff_eq!(orders.cash, 2000.0 + 3000.0 + 1000.0 - 5973.0 - 9.973, epsilon = 1e-6);
    assert_abs_diff_eq!(trades.turnover, 0.9973, epsilon = 1e-12);
}

#[test]
fn a_position_that_stays_is_not_traded_and_purchases_pay_the_cost() {
    let book = book(&[100.0, 2000.0, 0.0], &[100.0, 10.0, 1.0], 0.0);
    let orders =
        trade(&book, &Mandate { cost: 0.01, ..exactly(&[0.33333333, 0.5, 0.16666667]) }, Lots::AsHeld)
            .orders
            .unwrap();
    assert_eq!(orders.shares, [0.0, -500.0, 4900.0]);
    assert_abs_diff_eq!(orders.cash, 1.0, epsilon = 1e-6);
}

#[test]
fn a_withdrawal_sells_enough_to_pay_its_own_cost() {
    let book = book(&[10_000.0; 3], &[10.0; 3], -150_000.0);
    let orders = trade(&book, &Mandate { cost: 0.005, ..Mandate::default() }, Lots::AsHeld).orders.unwrap();
    assert_abs_diff_eq!(orders.cash, 5.0, epsilon = 5.0);
}

#[test]
fn a_coarse_share_does_not_carry_the_orders_past_the_turnover_cap() {
    let book = book(&[100.0, 100.0, 6.0], &[100.0, 100.0, 1800.0], 0.0);
    let trades = trade(&book, &Mandate::default().limited(LimitKind::Turnover, 0.01), Lots::AsHeld);
    assert!(trades.turnover <= 0.01, "{}", trades.turnover);
    assert_eq!(trades.notes, []);
}

#[test]
fn closing_a_position_sells_its_fraction_too() {
    let book = book(&[10.9, 100.0, 100.0], &[1000.0, 100.0, 100.0], 0.0);
    let orders =
        trade(&book, &Mandate::default().limited_on(LimitKind::Lock, "A1", 0.0), Lots::Whole).orders.unwrap();
    assert_eq!(orders.shares[0], -10.9);
}

#[test]
fn positions_held_in_fractions_are_traded_in_fractions() {
    let book = book(&[0.35, 4.2], &[60_000.0, 1000.0], 0.0);
    let orders = trade(&book, &aiming(Objective::EqualWeight), Lots::AsHeld).orders.unwrap();
    assert_abs_diff_eq!(orders.shares[..], [-0.14, 8.4][..], epsilon = 1e-5);
}

#[test]
fn a_floor_that_no_whole_share_can_meet_is_named_with_its_miss() {
    let book = book(&[0.0; 3], &[50_000.0, 10.0, 10.0], 10_000.0);
    let trades = trade(&book, &Mandate::default().limited_on(LimitKind::Floor, "A1", 0.6), Lots::AsHeld);
    assert!(
        trades.notes[0].to_string().starts_with("whole shares break floor A1=60% by 60%, at 0%"),
        "{}",
        trades.notes[0]
    );
}

#[test]
fn cash_left_by_many_small_positions_is_spent() {
    let mut random = Random::new(3);
    let prices: Vec<f64> = (0..200).map(|_| (4.5 + random.normal()).exp()).collect();
    let orders = trade(&book(&[0.0; 200], &prices, 40_000.0), &aiming(Objective::EqualWeight), Lots::AsHeld)
        .orders
        .unwrap();
    assert!(orders.cash < 40.0, "{}", orders.cash);
}

fn random_book(size: usize, seed: u64, shorts: bool) -> Book {
    let mut random = Random::new(seed);
    let prices: Vec<f64> = (0..size).map(|_| (4.0 + 1.5 * random.normal()).exp()).collect();
    let scale = (9.0 + 2.0 * random.uniform()).exp();
    let mut shares: Vec<f64> =
        prices.iter().map(|price| (scale * random.uniform().powi(2) / price).round()).collect();
    shares[2] += if seed.is_multiple_of(4) { 0.37 } else { 0.0 };
    shares[3] *= if shorts { -0.2 } else { 1.0 };
    let invested: f64 = shares.iter().zip(&prices).map(|(shares, price)| shares * price).sum();
    book(&shares, &prices, 1000.0 + invested.abs() * (random.uniform() - 0.4))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn orders_leave_cash_keep_or_name_every_limit_and_add_up(
        size in 4..16_usize,
        seed in 0..1000_u64,
        mandate in mandates(),
        cost in prop::sample::select(vec![0.0, 0.001, 0.02]),
        lots in prop::sample::select(vec![Lots::AsHeld, Lots::Whole, Lots::Fractional]),
    ) {
        let mandate = Mandate { cost, ..mandate };
        let book = random_book(size, seed, mandate.short);
        let amount = book.amount.unwrap();
        let world = World { held: book.weights.clone(), ..World::new(size, seed) };
        let request = Request { effort: Effort::Quick, ..world.request(&mandate) };
        let (true, Answer::Found(allocation)) = (amount > 0.0, request.solve().unwrap()) else { return Ok(()) };
        let trades = TradeList::new(&book, &allocation, lots, &request).unwrap();
        let orders = trades.orders.unwrap();

        let traded: f64 = orders.values.iter().map(|value| value.abs()).sum();
        let cash = amount * (1.0 - book.weights.iter().sum::<f64>()) - orders.values.iter().sum::<f64>() - cost * traded;
        prop_assert!(orders.cash >= 0.0, "cash of {}", orders.cash);
        prop_assert!((orders.cash - cash).abs() < 1e-3, "{} against {cash}", orders.cash);
        prop_assert!((trades.turnover - traded / amount).abs() < 1e-8);

        let held = book.shares.as_ref().unwrap();
        let worths: Vec<f64> = (0..size).map(|asset| (held[asset] + orders.shares[asset]) * book.prices[asset]).collect();
        for (asset, &target) in allocation.weights.iter().enumerate() {
            prop_assert!((orders.weights[asset] - worths[asset] / (amount - cost * traded)).abs() < 1e-8);
            prop_assert!(target != 0.0 || worths[asset] == 0.0, "a position is not closed");
 prop_assert!(worths[asset] * target >= -1e-6, "a position is on the wrong side");
            prop_assert!(lots != Lots::Whole || target == 0.0 || orders.shares[asset].fract() == 0.0);
        }
        let before_costs: Vec<f64> = worths.iter().map(|worth| worth / amount).collect();
        let said: String = trades.notes.iter().map(ToString::to_string).collect();
        for limit in &mandate.limits {
            let is_on_trades = matches!(limit.kind, LimitKind::Turnover | LimitKind::Lock);
            let miss = miss(limit, if is_on_trades { &before_costs } else { &orders.weights }, &mandate, &world);
            prop_assert!(miss < 1.1e-6 || said.contains(<&str>::from(limit.kind)), "{limit:?} is missed by {miss}: {said}");
        }
    }
}
