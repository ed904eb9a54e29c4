//! The study that a command line describes: a saved session, if it names one, with the flags laid over it.

use clap::ArgMatches;

use super::matches::{text, texts};
use crate::error::{Result, refuse, refused};
use crate::files::session::{Claim, Store, check_name};
use crate::note::{Note, warning};
use crate::setting::Setting;
use crate::study::Study;
use crate::study::session::{Drift, Session, drift};
use crate::study::settings::Form;
use crate::tui::Opening;

/// The session that a command works on.
pub struct Opened {
    pub session: Session,
    /// Its file, if it came from the store.
    pub claim: Option<Claim>,
    /// On flags that others overrule, and on the files that have changed since it was saved.
    pub notes: Vec<Note>,
}

/// The first `--model` is the study's. The others are its rivals in a backtest, beside any `--compare`.
fn with_models(mut study: Study, matches: &ArgMatches) -> Result<Study> {
    let models = texts(matches, Setting::Model.name());
    let Some((own, rivals)) = models.split_first() else { return Ok(study) };
    study = study.set(Setting::Model, own)?;
    if rivals.is_empty() {
        return Ok(study);
    }
    study = study.without(Setting::Compare);
    for rival in rivals.iter().chain(&texts(matches, Setting::Compare.name())) {
        study = study.set(Setting::Compare, rival)?;
    }
    Ok(study)
}

/// The flags laid over a study. Any flag for data replaces all of the study's data.
fn overlay(mut study: Study, matches: &ArgMatches) -> Result<Study> {
    let is_given = |setting: Setting| text(matches, setting.name()).is_some();
    if Setting::INPUTS.into_iter().any(is_given) {
        for input in Setting::INPUTS {
            study = study.without(input);
        }
    }
    for setting in Setting::all() {
        if !is_given(setting) || setting == Setting::Model {
            continue;
        }
        // A lock or a cap joins the session's others; any other flag replaces what the session has.
        if !matches!(setting.definition().form, Form::Named { .. }) {
            study = study.without(setting);
        }
        for value in texts(matches, setting.name()) {
            study = study.set(setting, value)?;
        }
    }
    // A target without --objective chooses the objective of the same name, unless it can be met by holding cash.
    let is_met_by_cash = |target| {
        target == Setting::TargetVolatility && study.plan().is_ok_and(|plan| plan.mandate.has_budget_range())
    };
    let mut targets = [Setting::TargetReturn, Setting::TargetVolatility].into_iter();
    if !is_given(Setting::Objective)
        && let Some(target) = targets.find(|&target| is_given(target) && !is_met_by_cash(target))
    {
        study = study.set(Setting::Objective, target.name())?;
    }
    with_models(study, matches)?.with_files_sorted()
}

/// A warning of each flag that takes the place of an earlier one on the same command line.
fn overruled_flags(matches: &ArgMatches) -> Result<Vec<Note>> {
    let mut notes = Vec::new();
    let mut so_far = Study::new();
    for setting in Setting::all().into_iter().filter(|&setting| setting != Setting::Model) {
        for value in texts(matches, setting.name()) {
            let next = so_far.clone().set(setting, value)?;
            for lost in so_far.values(setting).iter().filter(|old| !next.values(setting).contains(old)) {
                notes.push(warning!(
                    "{} has no effect, since {value} is given after it",
                    setting.set_to(lost)
                ));
            }
            so_far = next;
        }
    }
    Ok(notes)
}

/// What a command works on.
pub fn command(matches: &ArgMatches) -> Result<Opened> {
    let mut notes = overruled_flags(matches)?;
    let Some(name) = text(matches, "session") else {
        let session = Session { study: overlay(Study::new(), matches)?, pins: Vec::new() };
        return Ok(Opened { session, claim: None, notes });
    };
    let Some((claim, stored)) = Store::of_user()?.open(name)? else {
        refuse!("there is no session {name}; `tensorfolio sessions` lists them");
    };
    let saved = Session::from_stored(&stored)?;
    let start = match text(matches, "scenario") {
        Some(scenario) => &saved.pin(scenario)?.study,
        None => &saved.study,
    };
    let study = overlay(start.clone(), matches)?;
    let is_used = |path: &String| study.paths().any(|used| used == path);
    for change in drift(&stored.files) {
        match &change {
            Drift::Gone(path) if is_used(path) => {
                refuse!("{change}; name its new place on the command line, with --save {name} to keep it");
            }
            Drift::Changed(path) if is_used(path) => notes.push(warning!("{change}")),
            Drift::Gone(_) | Drift::Changed(_) => {}
        }
    }
    Ok(Opened { session: Session { study, ..saved }, claim: Some(claim), notes })
}

/// The name of the session that was saved or closed last, and can be opened.
fn latest_session(store: &Result<Store>) -> Result<String> {
    let listings = store.as_ref().map(Store::list).unwrap_or_default();
    let latest = listings.into_iter().find(|listing| listing.stored.is_ok());
    latest
        .map(|listing| listing.name)
        .ok_or_else(|| refused!("there is no session to resume; open some data first"))
}

/// What the workstation opens with.
pub fn workstation(matches: &ArgMatches) -> Result<Opening> {
    let store = Store::of_user();
    let name = if matches.get_flag("resume") {
        Some(latest_session(&store)?)
    } else {
        text(matches, "session").map(String::from)
    };
    let mut claim = None;
    let mut stored = None;
    if let Some(name) = &name {
        check_name(name)?;
        match store.clone()?.open(name)? {
            Some((existing, contents)) => {
                claim = Some(existing);
                stored = Some(contents);
            }
            None => claim = Some(Claim::fresh(name)),
        }
    }
    let saved = stored.as_ref().map(Session::from_stored).transpose()?.unwrap_or_default();
    let study = overlay(saved.study, matches)?.with_absolute_paths();
    if let Some(name) = name
        && study.inputs().next().is_none()
    {
        refuse!(
            "there is no session {name}; `tensorfolio sessions` lists them, and with data this starts it"
        );
    }
    let session = Session { study, pins: saved.pins };
    Ok(Opening { store, session, claim, stored, mouse: !matches.get_flag("no-mouse") })
}
