//! Warnings of prices that are not set at the same moments, which makes their correlations look too low.

use rayon::prelude::*;

use crate::market::lead_lag::{self, Lag};
use crate::market::{Frequency, Market, Panel, Period, calendar};
use crate::message::message;
use crate::note::{Note, warning};
use crate::setting::Setting;
use crate::text::listed;

/// For each asset, how often its price moves, if that is less often than the market's dates come.
pub fn slow_movers(market: &Market) -> Vec<Option<Frequency>> {
    let (Some(returns), Some(step)) = (&market.returns, calendar::usual_step(&market.periods)) else {
        return vec![None; market.assets.len()];
    };
    /// With fewer periods at rest, or fewer than half as many as moves, an asset is not worth a closer look.
    const FEWEST_RESTS: f64 = 12.0;
    let [rests, moves] = returns.fold_columns(|[rests, moves], earned| {
        [rests + f64::from(earned == 0.0), moves + f64::from(earned.abs() > 0.0)]
    });
    let pace = |asset: usize| {
        let rests_often = rests[asset] >= FEWEST_RESTS.max(0.5 * moves[asset]);
        if rests_often { pace(&market.periods, returns, asset, step) } else { None }
    };
    (0..market.assets.len()).into_par_iter().map(pace).collect()
}

fn pace(periods: &[Period], returns: &Panel, asset: usize, step: f64) -> Option<Frequency> {
    let moves = periods.iter().zip(returns.column(asset)).filter(|(_, earned)| earned.abs() > 0.0);
    let dates: Vec<Period> = moves.map(|(&period, _)| period).collect();
    Frequency::of_slow_series(&dates, step)
}

/// Names the assets whose price moves only once a week or a month. `paces` is from [`slow_movers`].
pub fn slow_mover_notes(market: &Market, paces: &[Option<Frequency>]) -> Vec<Note> {
    let mut notes = Vec::new();
    for frequency in Frequency::ALL {
        let slow = market.assets.iter().zip(paces).filter(|(_, pace)| **pace == Some(frequency));
        let names = listed(slow.map(|(name, _)| name));
        if !names.is_empty() {
            notes.push(warning!(
                "prices that move only {}, which makes their correlations look too low: {names}; use {}",
                frequency.name(),
                Setting::Frequency.set_to(frequency.name())
            ));
        }
    }
    notes
}

/// A warning of assets that follow others a period late, with the plainest pair as its example.
pub fn lag_note(market: &Market) -> Option<Note> {
    let lags = lead_lag::lags(market.returns.as_ref()?);
    let is_of_two_assets = |lag: &&Lag| lag.follower.is_some() && lag.leader.is_some();
    let lag = lags.iter().find(is_of_two_assets).or(lags.first())?;
    let name = |asset: Option<usize>| asset.map_or("the average asset", |asset| &market.assets[asset]);
    let period = calendar::period_name(market.periods_per_year);
    let advice = match Frequency::next_above(&market.periods) {
        Some(frequency) => message!("use {}", Setting::Frequency.set_to(frequency.name())),
        None => message!("check that their rows are not shifted"),
    };
    Some(warning!(
        "the closes seem not to be simultaneous, which makes correlations look too low: {} has a correlation of \
         {:.2} with {} on the {period} before, and of {:.2} on the same {period}; {}",
        name(lag.follower),
        lag.lagged,
        name(lag.leader),
        lag.simultaneous,
        advice
    ))
}
