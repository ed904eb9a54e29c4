//! A portfolio in plain sentences, and the worst that its weights have lived through.

use super::figures::{Assessed, HELD, PROPOSED};
use super::portfolio::trade;
use crate::market::calendar::period_name;
use crate::message::{Message, message};
use crate::numeric::{MatRef, stats};
use crate::portfolio::risk::drawdowns;
use crate::study::solution::Solution;
use crate::study::stated_risk::Basis;
use crate::table::{Format, Table};
use crate::text::counted;

/// A sentence names at most this many assets in a row.
const MOST_NAMED: usize = 3;
const EPISODES: usize = 3;

/// "A", "A and B", "A, B and C".
fn joined(names: &[&str]) -> String {
    match names {
        [] => String::new(),
        [only] => (*only).into(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

fn whole_percent(share: f64) -> String {
    Format::Percent(0).show(share)
}

/// The few assets that carry most of the risk, with their shares of it and of the money.
fn risk_sources(owner: &str, Assessed { solution, book, .. }: Assessed) -> String {
    let mut names = Vec::new();
    let mut risk = 0.0;
    let mut money = 0.0;
    for asset in stats::ascending(&book.risk_shares).into_iter().rev().take(MOST_NAMED) {
        if risk >= 0.5 || book.risk_shares[asset] <= 0.0 {
            break;
        }
        names.push(solution.what_if.forecast.assets[asset].as_str());
        risk += book.risk_shares[asset];
        money += book.weights[asset].abs();
    }
    if names.is_empty() {
        return format!("There is no risk in {owner}.");
    }
    let verb = if names.len() == 1 { "carries" } else { "carry" };
    format!(
        "{} {verb} {} of the risk in {owner}, with {} of the money.",
        joined(&names),
        whole_percent(risk),
        whole_percent(money)
    )
}

/// "selling A and B", for the largest trades of one sign; none if there are none.
fn largest_trades(verb: &str, sign: f64, solution: &Solution) -> Option<String> {
    let assets = &solution.what_if.forecast.assets;
    let sizes: Vec<f64> = (0..assets.len()).map(|asset| sign * trade(solution, asset)).collect();
    let largest = stats::ascending(&sizes).into_iter().rev().take(2).filter(|&asset| sizes[asset] > 0.0);
    let names: Vec<&str> = largest.map(|asset| assets[asset].as_str()).collect();
    (!names.is_empty()).then(|| format!("{verb} {}", joined(&names)))
}

/// "from 15.7% to 12.1%", with a second decimal if the first shows no change.
fn from_to(before: f64, after: f64) -> String {
    let is_close = Format::Percent(1).show(before) == Format::Percent(1).show(after);
    let format = Format::Percent(if is_close { 2 } else { 1 });
    format!("from {} to {}", format.show(before), format.show(after))
}

/// Where the risk comes from, and what the trades would change.
pub fn sentences(solution: &Solution) -> String {
    let proposed = Assessed::proposed(solution);
    let Some(held) = Assessed::held(solution) else { return risk_sources("the portfolio", proposed) };
    let sources = risk_sources("your holdings", held);
    let trades: Vec<String> =
        [largest_trades("selling", -1.0, solution), largest_trades("buying", 1.0, solution)]
            .into_iter()
            .flatten()
            .collect();
    if trades.is_empty() {
        return format!("{sources} No trade improves on them.");
    }
    let is_pending = solution.statement().basis == Basis::Pending;
    let risk = if is_pending { "the model's volatility" } else { "volatility" };
    let mut change = format!("{risk} {} a year", from_to(held.volatility(), proposed.volatility()));
    if !held.yearly_return().is_nan() {
        change +=
            &format!(" and expected return {}", from_to(held.yearly_return(), proposed.yearly_return()));
    }
    let lead = if solution.is_stressed() { "Under the stress, the" } else { "The" };
    let [before, after] = [held, proposed].map(|book| book.risk.usual_tail().value_at_risk);
    let has_fatter_tail = after > before && proposed.volatility() < held.volatility();
    let caveat = if has_fatter_tail { " Yet VaR rises." } else { "" };
    format!("{sources} {lead} trades take {change}, mainly by {}.{caveat}", trades.join(", and "))
}

/// Where the stated risk comes from.
pub fn basis(solution: &Solution) -> Message {
    let statement = solution.statement();
    match &statement.basis {
        Basis::Pending => {
            message!("Figures marked … are the model's own, until they have been checked on past dates.")
        }
        Basis::Uncorrected(reason) => {
            message!("Risk is the model's own, uncorrected and with normal tails, since {}.", reason.clone())
        }
        Basis::Corrected { periods } => {
            let span = counted(*periods, period_name(solution.what_if.forecast.periods_per_year));
            let held =
                statement.risks.held.as_ref().map(|held| format!(", your holdings {:.2}", held.factor));
            let book = &solution.books.proposed;
            let has_other_measures = !book.downside.is_empty() || !book.tracking_error.is_nan();
            let others =
                if has_other_measures { " Only volatility, VaR and shortfall are corrected." } else { "" };
            message!(
                "Risk is corrected by the last {span}: portfolios chosen this way were {:.2} times as volatile as \
                 the model said{}.{others}",
                statement.risks.proposed.factor,
                held.unwrap_or_default()
            )
        }
    }
}

/// A fall from a peak, as rows of the history.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Episode {
    /// The first period below the peak.
    start: usize,
    trough: usize,
    depth: f64,
    /// The first period back at the peak.
    recovery: Option<usize>,
}

/// The deepest falls of a series of returns, the deepest first.
fn episodes(returns: &[f64]) -> Vec<Episode> {
    let mut episodes: Vec<Episode> = Vec::new();
    for (row, depth) in drawdowns(returns.iter().copied()).into_iter().enumerate() {
        match episodes.last_mut().filter(|episode| episode.recovery.is_none()) {
            Some(episode) if depth == 0.0 => episode.recovery = Some(row),
            Some(episode) if depth > episode.depth => *episode = Episode { trough: row, depth, ..*episode },
            None if depth > 0.0 => episodes.push(Episode { start: row, trough: row, depth, recovery: None }),
            Some(_) | None => {}
        }
    }
    episodes.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    episodes.truncate(EPISODES);
    episodes
}

/// What constant weights would have returned in each period. An asset that was not listed yet counts as cash.
fn past_returns(history: MatRef<f64>, weights: &[f64]) -> Vec<f64> {
    let mut returns = vec![0.0; history.nrows()];
    for (asset, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        for (total, earned) in returns.iter_mut().zip(history.col(asset).iter()) {
            *total += if earned.is_nan() { 0.0 } else { weight * earned };
        }
    }
    returns
}

/// The holdings' deepest falls in the data, and what the proposal did then; without holdings, the proposal's own.
pub fn worst_episodes(solution: &Solution) -> Table {
    let forecast = &solution.what_if.forecast;
    let (Some(market), Some(history)) = (forecast.market(), forecast.history()) else {
        return Table::default();
    };
    let proposed = past_returns(history, &solution.allocation.weights);
    let held = solution.what_if.held().map(|weights| past_returns(history, weights));
    let worst = episodes(held.as_ref().unwrap_or(&proposed));
    let date = |row: usize| market.periods[row].to_string();
    let mut table = Table::default()
        .text("from", worst.iter().map(|episode| date(episode.start)))
        .text("to", worst.iter().map(|episode| date(episode.trough)));
    for (heading, returns) in [(HELD, held.as_ref()), (PROPOSED, Some(&proposed))] {
        let Some(returns) = returns else { continue };
        let change = |episode: &Episode| {
            returns[episode.start..=episode.trough].iter().map(|earned| 1.0 + earned).product::<f64>() - 1.0
        };
        table = table.numbers(heading, Format::Percent(1), worst.iter().map(change));
    }
    table.text("recovered", worst.iter().map(|episode| episode.recovery.map_or("not yet".into(), date)))
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn episodes_run_from_a_peak_to_its_recovery_and_the_deepest_comes_first() {
        let found = episodes(&[0.1, -0.1, 0.2, -0.2, 0.1, -0.25, 0.1]);
        assert_eq!(found.len(), 2);
        assert_eq!(found[0], Episode { start: 3, trough: 5, recovery: None, ..found[0] });
        assert_abs_diff_eq!(found[0].depth, 1.0 - 0.8 * 1.1 * 0.75, epsilon = 1e-12);
        assert_eq!(found[1], Episode { start: 1, trough: 1, recovery: Some(2), ..found[1] });
    }
}
