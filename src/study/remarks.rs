//! What a reader of a backtest should know beside its figures.

use super::plan::Plan;
use crate::backtest::league::Standing;
use crate::backtest::{Rebalancing, Record, Schedule, Track};
use crate::market::{Market, find_asset};
use crate::message::message;
use crate::note::{Note, assumption, information, warning};
use crate::portfolio::Mandate;
use crate::setting::Setting;
use crate::text::{counted, listed, percent};

/// A yearly turnover above this makes the costs of trading matter.
const HIGH_TURNOVER: f64 = 2.0;
/// What a cheap trade costs, to show what is being left out.
const MODEST_COST: f64 = 0.001;
/// A smaller turnover is the rounding of weights.
const NO_TRADE: f64 = 1e-5;

fn on_track(track: &Track, record: &Record, notes: &mut Vec<Note>) {
    let name = &track.name;
    if let Some(first) = track.failures.first() {
        let dates = listed(track.failures.iter().map(|failure| failure.period.to_string()));
        notes.push(warning!(
            "{name} failed, and held its last portfolio, on {dates}; the first time: {}",
            first.reason
        ));
    }
    if let Some(repair) = &track.first_repair {
        let forecasts = counted(track.repaired, "forecast");
        notes.push(warning!(
            "{name}: {forecasts} needed a repair, and were used with it; the first time: {repair}"
        ));
    }
    let Some(account) = track.accounts.first() else { return };
    if let Some(ruin) = account.returns.iter().position(|&earned| earned <= -1.0) {
        notes.push(warning!(
            "{name} lost everything on {}; its later returns assume fresh money",
            record.periods[ruin]
        ));
    }
    if let (Some(first), Some(last)) = (account.outside_limits.first(), account.outside_limits.last()) {
        notes.push(warning!(
            "{name} broke its limits on {} of {}, between {first} and {last}, while it spent all the trading allowed on moving towards them",
            account.outside_limits.len(),
            counted(record.periods.len(), "period")
        ));
    }
}

/// The assets that a limit is about, if it names an asset or a group.
fn members(name: &str, market: &Market) -> Option<Vec<usize>> {
    match find_asset(&market.assets, name) {
        Ok(asset) => Some(vec![asset]),
        Err(_) => market.styles.group(name).ok().map(|group| group.members),
    }
}

/// A warning of limits on assets or groups that could not be held on some of the periods tested.
pub fn on_absent_subjects(mandate: &Mandate, market: &Market, record: &Record) -> Option<Note> {
    let is_ever_absent = |members: Vec<usize>| {
        record
            .universes
            .iter()
            .any(|universe| members.iter().all(|asset| universe.binary_search(asset).is_err()))
    };
    let mut absent: Vec<&str> = mandate.limits.iter().map(|limit| limit.subject.as_str()).collect();
    absent.retain(|name| members(name, market).is_some_and(is_ever_absent));
    absent.dedup();
    if absent.is_empty() {
        return None;
    }
    Some(warning!(
        "the limits on {} were not kept while it had too little data or stood still, as nothing of it could be held",
        listed(absent)
    ))
}

fn on_hindsight(plan: &Plan, notes: &mut Vec<Note>) {
    if plan.mandate.needs_means() && !plan.mandate.views.is_empty() {
        notes.push(warning!("today's views are applied on every past date, which is hindsight"));
    }
    if plan.holdings.is_some() {
        notes.push(assumption!(
            "today's holdings are a yardstick, as if bought on the first date, or from cash on the day that one \
             is listed; the models start from cash"
        ));
    }
    if plan.benchmark.as_ref().is_some_and(|benchmark| Setting::Benchmark.names_a_path(benchmark)) {
        notes.push(assumption!(
            "the benchmark has today's weights on every past date, which favours those that rose"
        ));
    }
}

/// A warning where a band or a limit on trading let the study's policy stand still for most of the test.
fn on_standstill(record: &Record, plan: &Plan, schedule: Schedule) -> Option<Note> {
    /// A rest of fewer periods is nothing out of the way.
    const SHORTEST: usize = 20;
    let account = record.tracks[0].accounts.first()?;
    let cause = match schedule.rebalance {
        // A book that cannot drift is chosen anew in every period, and has merely stayed the best.
        Rebalancing::Drift(_) if account.rebalances.len() == account.turnover.len() => return None,
        Rebalancing::Drift(_) => {
            message!("no weight drifted past the band; try a narrower {}", Setting::Rebalance)
        }
        Rebalancing::Each(_) if plan.mandate.looks_at_holdings() && account.rebalances.len() > 3 => {
            message!("its limits or costs of trading left it as it was")
        }
        Rebalancing::Each(_) => return None,
    };
    let mut first = 0;
    for run in account.turnover.chunk_by(|a, b| *a < NO_TRADE && *b < NO_TRADE) {
        if run.len() >= SHORTEST && 2 * run.len() > account.turnover.len() {
            let (name, last) = (&record.tracks[0].name, first + run.len() - 1);
            return Some(warning!(
                "{name} made no trade from {} to {}, as {}",
                record.periods[first],
                record.periods[last],
                cause
            ));
        }
        first += run.len();
    }
    None
}

/// The notes on a finished backtest.
pub fn on_backtest(record: &Record, standings: &[Standing], plan: &Plan, schedule: Schedule) -> Vec<Note> {
    let mut notes = Vec::new();
    if record.cancelled {
        notes.push(warning!(
            "cancelled: these figures cover only the first {}",
            counted(record.periods.len(), "period")
        ));
    }
    for track in &record.tracks {
        on_track(track, record, &mut notes);
    }
    let turnover = standings[0].performance.turnover;
    if turnover > HIGH_TURNOVER && !plan.mandate.has_costs() {
        notes.push(warning!(
            "turnover is {:.0}% a year and trading is free here; {} would take {} a year, and {} trades less",
            100.0 * turnover,
            Setting::Cost.set_to(percent(MODEST_COST)),
            percent(MODEST_COST * turnover),
            if plan.rebalance.is_some() {
                "rebalancing less often".into()
            } else {
                Setting::Rebalance.set_to("quarter")
            }
        ));
    }
    notes.extend(on_standstill(record, plan, schedule));
    if plan.gross_curve {
        notes.push(information!("the gross curve is of least variance, with none of the study's limits"));
    }
    if plan.benchmark.is_some() && plan.mandate.has_costs() {
        notes.push(information!("the benchmark pays no costs, as an index pays none"));
    }
    on_hindsight(plan, &mut notes);
    let first = record.first_invested();
    if first > 0 {
        notes.push(information!(
            "returns and risks count from {}, when every model had a portfolio",
            record.periods[first]
        ));
    }
    // The last forecasts reach past the end of the data.
    let unscored = record.periods.len().saturating_sub(record.scored_periods().len() + schedule.horizon - 1);
    if unscored > 0 {
        notes.push(information!(
            "the losses leave out {} on which some model has none",
            counted(unscored, "period")
        ));
    }
    notes
}
