//! Changes to single settings, each of which can be undone.

use super::field::{Field, Target};
use super::typing;
use super::workspace::Workspace;
use crate::error::{Result, refuse};
use crate::models::Spec;
use crate::models::registry::{Entry, MODELS};
use crate::numeric::stats;
use crate::setting::{LimitKind, Setting};
use crate::study::settings::{Form, cycled};
use crate::study::{Study, subject};
use crate::table::Format;
use crate::text::trimmed;

/// Gives a setting a value. An objective that needs a target starts from just above where the portfolio stands.
pub fn set(workspace: &mut Workspace, setting: impl Into<Setting>, value: &str) -> Result<()> {
    let setting = setting.into();
    let mut study = workspace.study().clone().set(setting, value)?;
    // An objective that needs a target has the same name as the setting that holds it.
    if setting == Setting::Objective
        && let Some(target) = Setting::named(value)
        && study.value(target).is_none()
        && let Some(first) = first_value(workspace, target, 1).or_else(|| target.nudged(None, 1))
    {
        study = study.set(target, &first)?;
    }
    if setting == Setting::Data {
        study = study.with_files_sorted()?;
    }
    workspace.change_study(study);
    Ok(())
}

/// Makes a spec the study's model.
pub fn set_model(workspace: &mut Workspace, spec: &Spec) -> Result<()> {
    set(workspace, Setting::Model, &spec.to_string())
}

/// Where an unset limit starts: at the portfolio as it stands, so that the first nudge is a small one.
fn first_value(workspace: &Workspace, setting: Setting, steps: i32) -> Option<String> {
    let solution = workspace.results().solution.last()?;
    let allocation = &solution.allocation;
    let periods_per_year = solution.what_if.forecast.periods_per_year;
    let now = match setting {
        Setting::Limit(LimitKind::MaxWeight) => stats::extent(allocation.weights.iter().copied()).1,
        Setting::Limit(LimitKind::Gross) => solution.books.proposed.gross_exposure,
        Setting::TargetReturn => allocation.mean? * periods_per_year,
        Setting::TargetVolatility => (allocation.variance * periods_per_year).sqrt(),
        // Every other setting starts where its definition says.
        _ => return None,
    };
    setting.nudged(Some(&format!("{}%", trimmed(100.0 * now, 4))), steps)
}

/// The models that this data can feed.
pub fn usable_models(workspace: &Workspace) -> impl Iterator<Item = &'static Entry> {
    MODELS.iter().filter(|entry| workspace.admit(entry.name).is_ok())
}

fn usable_model_names(workspace: &Workspace) -> Result<Vec<&'static str>> {
    let names: Vec<&str> = usable_models(workspace).map(|entry| entry.name).collect();
    if names.is_empty() {
        refuse!("no model can be fitted here; open market data with o");
    }
    Ok(names)
}

/// Switches to the next model that this data can feed, going round.
pub fn cycle_model(workspace: &mut Workspace, steps: i32) -> Result<()> {
    let next = cycled(&usable_model_names(workspace)?, &workspace.plan().model.name, steps);
    set(workspace, Setting::Model, next)
}

/// The choice `steps` places on from `current`. `None` beyond either end.
fn next_choice(choices: &[&str], current: &str, steps: i32) -> Option<String> {
    match choices.iter().position(|choice| *choice == current) {
        Some(place) => choices.get(place.checked_add_signed(steps as isize)?).map(ToString::to_string),
        None => next_number(current, steps).or_else(|| Some(cycled(choices, current, steps).into())),
    }
}

/// A plain number with its last digit turned by `steps`, so that 0.9 is followed by 1.0, and 21 by 22.
fn next_number(text: &str, steps: i32) -> Option<String> {
    let number: f64 = text.parse().ok()?;
    let decimals = text.split_once('.').map_or(0, |(_, digits)| digits.len());
    let step = 0.1_f64.powi(i32::try_from(decimals).ok()?);
    Some(Format::Fixed(decimals).show(number + f64::from(steps) * step))
}

/// An exposure such as `beta=0.9`, turned as a plain number if it was written as one.
fn next_exposure(current: &str, steps: i32) -> Option<String> {
    let (name, value) = current.rsplit_once('=')?;
    Some(format!("{name}={}", next_number(value.trim(), steps)?))
}

/// The value `steps` on from a setting's `current` one. `None` at the end of its range.
fn next_value(
    workspace: &Workspace,
    setting: Setting,
    current: Option<&str>,
    steps: i32,
) -> Result<Option<String>> {
    let definition = setting.definition();
    let shown = current.unwrap_or(definition.default);
    let next = match definition.form {
        _ if setting == Setting::Model => {
            next_choice(&usable_model_names(workspace)?, &workspace.plan().model.name, steps)
        }
        Form::Switch => next_choice(&["off", "on"], shown, steps),
        Form::Choice(choices) => next_choice(&choices(), shown, steps),
        _ if current.is_none() => {
            first_value(workspace, setting, steps).or_else(|| setting.nudged(None, steps))
        }
        _ if typing::is_exposure(setting) => {
            next_exposure(shown, steps).or_else(|| setting.nudged(current, steps))
        }
        _ => setting.nudged(current, steps),
    };
    Ok(next.filter(|value| Study::new().set(setting, value).is_ok()))
}

/// Moves a row's value by some steps. It stops at the end of its range.
pub fn nudge(workspace: &mut Workspace, field: &Field, steps: i32) -> Result<()> {
    match &field.target {
        Target::Button => return Ok(()),
        Target::Setting { setting, .. } if !field.can_be_nudged() => {
            refuse!("{} is typed in; press Enter", *setting)
        }
        Target::Setting { setting, value } => {
            if let Some(next) = next_value(workspace, *setting, value.as_deref(), steps)? {
                return set(workspace, *setting, &next);
            }
        }
        Target::ModelOption(option) => {
            if let Some(next) = next_choice(option.values, &field.shown, steps) {
                return set_model(workspace, &workspace.plan().model.with(option.key, &next));
            }
        }
    }
    workspace.say(format!("{} is at the end of its range", field.label));
    Ok(())
}

/// The study without the value that a row stands for.
fn without_row(study: &Study, setting: Setting, value: Option<&str>) -> Study {
    match (setting.definition().form, value) {
        (Form::Named { .. }, Some(value)) => study.clone().without_value(setting, subject(value)),
        (Form::Paths, Some(path)) => study.clone().without_value(setting, path),
        _ => study.clone().without(setting),
    }
}

/// Gives a row its default again.
pub fn reset(workspace: &mut Workspace, field: &Field) -> Result<()> {
    match &field.target {
        Target::Setting { setting, value } => {
            workspace.change_study(without_row(workspace.study(), *setting, value.as_deref()));
        }
        Target::ModelOption(option) => set_model(workspace, &workspace.plan().model.without(option.key))?,
        Target::Button => {}
    }
    Ok(())
}

fn assign_setting(workspace: &mut Workspace, setting: Setting, old: Option<&str>, typed: &str) -> Result<()> {
    let repeats = setting.definition().form.repeats();
    if typing::clears(setting, typed) {
        // A prompt for one more value that is left empty takes none of the others away.
        if typed.is_empty() && repeats && old.is_none() {
            return Ok(());
        }
        let cleared = if typed.contains('=') { Some(typed) } else { old };
        workspace.change_study(without_row(workspace.study(), setting, cleared));
        return Ok(());
    }
    let mut value = typing::understood(setting, typed);
    // A bare number on the row of an asset or a group is for that one.
    if let Some((name, _)) = old.and_then(|old| old.rsplit_once('='))
        && matches!(setting.definition().form, Form::Named { .. })
        && !value.contains('=')
    {
        value = format!("{name}={value}");
    }
    if repeats && old.is_some() {
        workspace.change_study(without_row(workspace.study(), setting, old).set(setting, &value)?);
    } else {
        set(workspace, setting, &value)?;
    }
    if value != typed {
        workspace.say(format!("{} is {value}", setting.name()));
    }
    Ok(())
}

/// Gives a row the text that was typed for it. No text, or "none", resets it.
pub fn assign(workspace: &mut Workspace, field: &Field, typed: &str) -> Result<()> {
    match &field.target {
        Target::Setting { setting, value } => assign_setting(workspace, *setting, value.as_deref(), typed),
        Target::ModelOption(option)
            if !typed.is_empty() && (typed != "none" || option.values.contains(&typed)) =>
        {
            set_model(workspace, &workspace.plan().model.with(option.key, typed))
        }
        Target::ModelOption(_) | Target::Button => reset(workspace, field),
    }
}

/// Adds a value to a setting that repeats, or takes out the one that it has about `subject`.
pub fn toggle(
    workspace: &mut Workspace,
    setting: impl Into<Setting>,
    subject: &str,
    value: &str,
) -> Result<()> {
    let setting = setting.into();
    let mut study = workspace.study().clone().without_value(setting, subject);
    if study == *workspace.study() {
        study = study.set_verbatim(setting, value)?;
    }
    workspace.change_study(study);
    Ok(())
}
