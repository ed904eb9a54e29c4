use proptest::prelude::*;
use strum::IntoEnumIterator;

use super::world::{World, aiming, gross, group_total};
use crate::numeric::linalg;
use crate::portfolio::feasible_set::FeasibleSet;
use crate::portfolio::mandate::{CountAndSize, LimitSetting};
use crate::portfolio::measures::tail_mean;
use crate::portfolio::{Answer, Effort, Mandate, Objective, Request, SuggestedChange, program};
use crate::setting::{LimitKind, Setting};
use crate::simulate::testing::seeded;

/// A limit that is there with this chance, at a whole number of hundredths.
fn maybe(
    chance: f64,
    kind: LimitKind,
    subject: &'static str,
    hundredths: std::ops::Range<i32>,
) -> impl Strategy<Value = Option<LimitSetting>> {
    let limit = hundredths.prop_map(move |value| LimitSetting {
        subject: subject.into(),
        ..LimitSetting::new(kind, f64::from(value) / 100.0)
    });
    prop::option::weighted(chance, limit)
}

pub fn mandates() -> impl Strategy<Value = Mandate> {
    let limits = vec![
        maybe(0.4, LimitKind::MaxWeight, "", 2..40),
        maybe(0.4, LimitKind::Lock, "A1", 0..40),
        maybe(0.4, LimitKind::Floor, "A2", 0..30),
        maybe(0.4, LimitKind::GroupFloor, "G0", 0..90),
        maybe(0.4, LimitKind::GroupCap, "G1", 0..40),
        maybe(0.4, LimitKind::Gross, "", 90..200),
        maybe(0.4, LimitKind::Turnover, "", 5..150),
        maybe(0.15, LimitKind::MaxTrackingError, "", 2..12),
        maybe(0.1, LimitKind::MaxActive, "", 5..40),
        maybe(0.03, LimitKind::MaxCvar, "", 1..4),
        maybe(0.1, LimitKind::MinEffectiveAssets, "", 200..1200),
        maybe(0.1, LimitKind::ExposureCap, "score", 200..1500),
    ];
    // The objectives on outcomes take far longer, and so are drawn less often.
    let draws = |objective: Objective| {
        vec![objective; if objective.definition().risk.needs_outcomes() { 1 } else { 8 }]
    };
    let objectives = prop::sample::select(Objective::iter().flat_map(draws).collect::<Vec<_>>());
    let positions = (prop::option::weighted(0.15, 2..12_usize), prop::option::weighted(0.15, 0.01..0.1));
    (objectives, any::<bool>(), positions, limits).prop_map(|(objective, short, (most, smallest), limits)| {
        Mandate {
            short,
            positions: CountAndSize { most, smallest },
            limits: limits.into_iter().flatten().collect(),
            target_return: Some(0.09),
            target_volatility: Some(0.13),
            ..aiming(objective)
        }
    })
}

/// By how much the weights miss a limit, from the mandate's own words and apart from the code that compiles them.
pub fn miss(limit: &LimitSetting, weights: &[f64], mandate: &Mandate, world: &World) -> f64 {
    let is_locked = mandate.limits_of(LimitKind::Lock).next().is_some();
    let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN, f64::max);
    let active: Vec<f64> = weights.iter().zip(&world.benchmark).map(|(own, other)| own - other).collect();
    let losses: Vec<f64> =
        linalg::apply(world.outcomes.as_ref(), weights).iter().map(|earned| -earned).collect();
    let scored = weights.iter().enumerate().map(|(asset, weight)| asset as f64 * weight);
    let others = weights.iter().skip(usize::from(is_locked));
    match limit.kind {
        LimitKind::Budget => (weights.iter().sum::<f64>() - limit.value).abs(),
        LimitKind::MaxWeight => largest(&mut others.copied()) - limit.value,
        LimitKind::MinWeight => {
            let has_floor = mandate.limits_of(LimitKind::Floor).next().is_some();
            let common = (usize::from(is_locked)..weights.len()).filter(|&asset| asset != 1 || !has_floor);
            largest(&mut common.map(|asset| limit.value - weights[asset]))
        }
        LimitKind::Lock => (weights[0] - limit.value).abs(),
        LimitKind::Floor => limit.value - weights[1],
        LimitKind::GroupFloor => limit.value - group_total(weights, 0),
        LimitKind::GroupCap => group_total(weights, 1) - limit.value,
        LimitKind::Gross => gross(weights) - limit.value,
        LimitKind::Turnover => world.turnover(weights) - limit.value,
        LimitKind::MaxTrackingError => world.volatility(&active) - limit.value,
        LimitKind::MaxActive => largest(&mut active.iter().map(|weight| weight.abs())) - limit.value,
        LimitKind::MaxCvar => tail_mean(&losses, 0.95) - limit.value,
        LimitKind::MinEffectiveAssets => {
            1.0 - gross(weights).powi(2) / linalg::dot(weights, weights) / limit.value
        }
        LimitKind::ExposureCap => (scored.sum::<f64>() - limit.value) / weights.len() as f64,
        LimitKind::Cap | LimitKind::NoSales | LimitKind::ExposureFloor => unreachable!("never drawn"),
    }
}

fn assert_obeys(weights: &[f64], mandate: &Mandate, world: &World) {
    let units: f64 = weights.iter().map(|weight| (weight * 1e8).round()).sum();
    assert_eq!(units, (mandate.full_budget() * 1e8).round());
    assert!(mandate.short || weights.iter().all(|&weight| weight >= 0.0));
    for limit in &mandate.limits {
        let miss = miss(limit, weights, mandate, world);
        let is_a_bound = matches!(limit.kind, LimitKind::MaxWeight | LimitKind::Lock | LimitKind::Floor);
        assert!(miss <= if is_a_bound { 1e-15 } else { 1e-6 }, "{limit:?} is missed by {miss}");
    }
    let sizes: Vec<f64> = weights.iter().map(|weight| weight.abs()).filter(|&size| size != 0.0).collect();
    assert!(sizes.len() <= mandate.positions.most.unwrap_or(usize::MAX));
    assert!(sizes.iter().all(|&size| size > mandate.positions.smallest.unwrap_or(0.0) - 1e-6));
}

/// The mandate that a user would have after typing a suggested change.
fn changed(mandate: Mandate, change: &SuggestedChange) -> Mandate {
    let (subject, value) = change.value.split_once('=').unwrap_or(("", &change.value));
    let number = || match value.strip_suffix('%') {
        Some(percent) => format!("{percent}e-2").parse::<f64>().unwrap(),
        None => value.parse().unwrap(),
    };
    match change.setting {
        Setting::Limit(kind) => mandate.limited_on(kind, subject, number()),
        Setting::Short => mandate.shorting(),
        Setting::Objective => Mandate { objective: value.parse().unwrap(), ..mandate },
        Setting::TargetReturn => Mandate { target_return: Some(number()), ..mandate },
        Setting::TargetVolatility => Mandate { target_volatility: Some(number()), ..mandate },
        Setting::MaxHoldings => Mandate {
            positions: CountAndSize { most: Some(number() as usize), ..mandate.positions },
            ..mandate
        },
        Setting::MinPosition => {
            Mandate { positions: CountAndSize { smallest: Some(number()), ..mandate.positions }, ..mandate }
        }
        other => panic!("{other:?} is never suggested"),
    }
}

proptest! {
    #![proptest_config(seeded(80))]

    /// The limits, the objective and the counts can each stand in the way once.
    #[test]
    fn suggested_changes_lead_to_weights_that_keep_every_limit(size in 4..45_usize, seed in 0..1000_u64, mut mandate in mandates()) {
        let world = World::new(size, seed);
        let mut reasons = Vec::new();
        let allocation = loop {
            match (Request { effort: Effort::Quick, ..world.request(&mandate) }).solve().unwrap() {
                Answer::Found(allocation) => break allocation,
                Answer::Impossible(conflict) => {
                    reasons.push(conflict.message());
                    prop_assert!(reasons.len() <= 3 && !conflict.alternatives.is_empty(), "{reasons:?}");
                    mandate = conflict.alternatives[0].iter().fold(mandate, changed);
                }
            }
        };
        assert_obeys(&allocation.weights, &mandate, &world);
    }

    #[test]
    fn the_working_set_agrees_with_the_whole_problem(size in 31..70_usize, seed in 0..1000_u64, mandate in mandates()) {
        let world = World::new(size, seed);
        let request = world.request(&mandate);
        let measure = mandate.objective.definition().risk;
        let mut statement = FeasibleSet::of(&request).unwrap().program(&request).unwrap();
        (measure.minimise)(&mut statement, &request).unwrap();
        let whole = program::minimise_at_once(&statement, &request).unwrap();
        let reduced = program::minimise(&statement, &request).unwrap();
        prop_assert_eq!(whole.is_solved(), reduced.is_solved());
        if whole.is_solved() {
            let [whole, reduced] = [whole, reduced].map(|point| (measure.of)(&point.values[..size], &request).unwrap());
            prop_assert!((whole - reduced).abs() < 1e-5 * whole.max(0.1), "{whole} against {reduced}");
        }
    }
}
