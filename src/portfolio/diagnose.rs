//! Why a request is impossible, and the smallest change that mends it.
//!
//! Limits are dropped one at a time for as long as the rest still conflict, which leaves a set in which
//! every limit matters. Then each of those is made elastic in turn, with all the others in force, and a
//! linear program finds the least it must give.

use super::limits::{Knob, Limit, Region, Rule};
use super::program::{Program, Row};
use crate::error::{Result, refuse};
use crate::numeric::Progress;
use crate::setting::Setting;
use crate::text::trimmed;

/// A new value for one setting.
#[derive(Clone, Debug, PartialEq)]
pub struct Mend {
    pub knob: Knob,
    pub value: String,
}

impl Mend {
    pub fn share(knob: Knob, value: f64) -> Self {
        Self { knob, value: format!("{}%", trimmed(100.0 * value, 6)) }
    }

    pub fn changes(&self) -> Vec<SuggestedChange> {
        let change = |(name, value)| Some(SuggestedChange { setting: Setting::named(name)?, value });
        self.settings().into_iter().filter_map(change).collect()
    }

    /// Setting names and values that carry it out.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        let (name, subject) = self.knob.setting();
        let own = (name, subject.map_or(self.value.clone(), |subject| format!("{subject}={}", self.value)));
        let sells_short = self.knob.floors_a_weight() && self.value.starts_with('-');
        sells_short.then(|| ("short", "on".to_string())).into_iter().chain([own]).collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub reason: String,
    /// Alternatives, the best first. Each is a set of changes that together make the request possible.
    pub alternatives: Vec<Vec<SuggestedChange>>,
}

/// A new value for one setting.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuggestedChange {
    pub setting: Setting,
    pub value: String,
}

impl Conflict {
    pub fn message(&self) -> crate::message::Message {
        self.to_string().into()
    }

    pub fn offering_min_variance(reason: String) -> Self {
        Self {
            reason,
            alternatives: vec![Mend { knob: Knob::Objective, value: "min-variance".into() }.changes()],
        }
    }
}

impl std::fmt::Display for Conflict {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let flag = |(name, value): (&str, String)| match name {
            "short" => "--short".into(),
            _ if value.contains(' ') => format!("--{name} '{value}'"),
            _ => format!("--{name} {value}"),
        };
        let flags = |mends: &Vec<SuggestedChange>| {
            mends
                .iter()
                .map(|change| (change.setting.name(), change.value.clone()))
                .map(flag)
                .collect::<Vec<String>>()
                .join(" ")
        };
        out.write_str(&self.reason)?;
        if self.alternatives.is_empty() {
            Ok(())
        } else {
            write!(
                out,
                ". To mend it: {}",
                self.alternatives.iter().map(flags).collect::<Vec<_>>().join(", or ")
            )
        }
    }
}

/// The least changes to the `elastic` limits' numbers that make the limits `in_force` feasible.
fn least_changes(
    region: &Region,
    in_force: &[usize],
    elastic: &[usize],
    progress: &Progress,
) -> Result<Option<Vec<f64>>> {
    let mut program = Program::new(region.assets());
    let mut changes = Vec::new();
    for &place in in_force {
        let limit = &region.limits[place];
        let change = elastic.contains(&place).then(|| program.variable(0.0));
        program.limit(limit, region, false, change);
        if let Some(change) = change {
            // A bound on many assets gives on each of them, and the budget is the last thing to give.
            let size = program.variable(match &limit.rule {
                Rule::EachAtLeast(assets) | Rule::EachAtMost(assets) => assets.len() as f64,
                Rule::Budget => 10.0 * region.assets() as f64,
                _ => 1.0,
            });
            program
                .rows
                .extend([1.0, -1.0].map(|sign| Row::at_most(vec![(change, sign), (size, -1.0)], 0.0)));
            changes.push(change);
        }
    }
    let point = program.solve_linear(progress)?;
    Ok(point.is_solved().then(|| changes.iter().map(|&change| point.values[change]).collect()))
}

/// Below this a change is the solver's rounding.
const NOTHING: f64 = 1e-9;

fn conflicts(region: &Region, in_force: &[usize], progress: &Progress) -> Result<bool> {
    Ok(!in_force.is_empty()
        && least_changes(region, in_force, in_force, progress)?
            .is_none_or(|changes| changes.iter().any(|change| change.abs() > NOTHING)))
}

/// The changed numbers, rounded outwards to as few decimals as still mend the conflict.
fn rounded_mends(
    region: &Region,
    changes: &[(usize, f64)],
    progress: &Progress,
) -> Result<Option<Vec<Mend>>> {
    for grid in [1e4, 1e6, 1e8] {
        let mut mended = region.clone();
        for &(place, change) in changes {
            let limit = &mut mended.limits[place];
            limit.value = change.signum()
                * (change.signum() * (limit.value + change) * grid - NOTHING * grid).ceil()
                / grid;
        }
        if !conflicts(&mended, &Vec::from_iter(0..region.limits.len()), progress)? {
            return Ok(Some(
                changes
                    .iter()
                    .map(|&(place, _)| {
                        Mend::share(region.limits[place].knob.clone(), mended.limits[place].value)
                    })
                    .collect(),
            ));
        }
    }
    Ok(None)
}

/// Whether a user could set the limit to this.
fn settable(limit: &Limit, change: f64) -> bool {
    !matches!(limit.knob, Knob::Budget | Knob::Gross | Knob::Turnover) || limit.value + change > 0.0
}

pub fn limits(region: &Region, progress: &Progress) -> Result<Conflict> {
    let all = Vec::from_iter(0..region.limits.len());
    if !conflicts(region, &all, progress)? {
        refuse!(
            "the limits agree, but leave so little room that the solver stalled; loosen one slightly, or leave out near-duplicate assets"
        );
    }
    let mut culprits = all.clone();
    for place in all.iter().rev() {
        let others: Vec<usize> = culprits.iter().copied().filter(|other| other != place).collect();
        if conflicts(region, &others, progress)? {
            culprits = others;
        }
    }
    let mut singles: Vec<(usize, f64)> = Vec::new();
    for &place in &culprits {
        let change = least_changes(region, &all, &[place], progress)?.map(|changes| changes[0]);
        singles.extend(
            change.filter(|&change| settable(&region.limits[place], change)).map(|change| (place, change)),
        );
    }
    let reluctance = |place: usize| matches!(region.limits[place].knob, Knob::Budget | Knob::LongOnly);
    singles.sort_by(|a, b| reluctance(a.0).cmp(&reluctance(b.0)).then(a.1.abs().total_cmp(&b.1.abs())));
    let mut mends = Vec::new();
    for single in singles {
        mends.extend(rounded_mends(region, &[single], progress)?);
    }
    if mends.is_empty() {
        // Several conflicts at once: no one limit can mend them all.
        let joint = least_changes(region, &all, &all, progress)?.unwrap_or_default();
        let joint: Vec<(usize, f64)> =
            joint.into_iter().enumerate().filter(|(_, change)| change.abs() > NOTHING).collect();
        mends.extend(rounded_mends(region, &joint, progress)?);
    }
    let names: Vec<String> = culprits.iter().rev().map(|&place| region.limits[place].spelled_out()).collect();
    Ok(Conflict {
        reason: format!("these limits cannot all hold: {}", names.join(", ")),
        alternatives: mends.iter().map(|mends| mends.iter().flat_map(Mend::changes).collect()).collect(),
    })
}
