//! The prompts and lists by which settings are changed.

use std::iter;

use super::boxes::contents::Subject;
use super::dialogs::picker::{Item, TypedOrder};
use super::dialogs::prompt::Prompt;
use super::request::Request;
use super::state::field::{Field, Target};
use super::state::workspace::Workspace;
use super::state::{editing, paths, typing};
use super::synonyms;
use crate::error::Result;
use crate::models::registry::Entry;
use crate::portfolio::limits;
use crate::setting::Setting;
use crate::study::Study;
use crate::study::pipeline::AssetForecast;
use crate::study::settings::Form;

/// What may stand before the `=` of a setting that takes more than assets: groups, or numeric columns.
fn subjects(forecast: &AssetForecast, setting: Setting) -> Vec<String> {
    let characteristics = &forecast.styles.characteristics;
    if typing::is_exposure(setting) {
        let numeric = characteristics.iter().filter(|one| one.numbers.is_some());
        return numeric.map(|one| one.name.clone()).chain(["beta".into()]).collect();
    }
    let mut names: Vec<String> = characteristics.iter().flat_map(|one| one.levels.clone()).collect();
    if matches!(setting, Setting::Limit(kind) if kind.definition().subject == limits::Subject::Group) {
        names.splice(0..0, characteristics.iter().map(|one| one.name.clone()));
    } else {
        names.extend_from_slice(&forecast.assets);
    }
    names
}

/// The values to pick from, for a setting whose values are not paths.
fn choices(workspace: &Workspace, setting: Setting) -> Vec<String> {
    match setting.definition().form {
        Form::Switch => vec!["off".into(), "on".into()],
        Form::Choice(_) if setting == Setting::Model => model_names(workspace),
        Form::Choice(choices) => choices().into_iter().map(String::from).collect(),
        Form::Models => model_names(workspace),
        Form::Named { groups } => {
            let Some(forecast) = workspace.results().forecast.last() else { return Vec::new() };
            let names = if groups { subjects(forecast, setting) } else { forecast.assets.clone() };
            names.into_iter().map(|name| format!("{name}=")).collect()
        }
        Form::Assets => {
            let reports = workspace.results().dataset.last().into_iter().flat_map(|dataset| &dataset.reports);
            reports.map(|report| report.name.clone()).collect()
        }
        Form::Text if setting == Setting::Benchmark => {
            let assets =
                workspace.results().forecast.last().into_iter().flat_map(|forecast| &forecast.assets);
            iter::once("equal".into()).chain(assets.cloned()).collect()
        }
        Form::Dial { .. } | Form::Text | Form::Path | Form::Paths => Vec::new(),
    }
}

fn model_names(workspace: &Workspace) -> Vec<String> {
    editing::usable_models(workspace).map(|entry| entry.name.into()).collect()
}

/// A prompt for a setting's value, with its help, its suggestions and its echo.
pub fn setting_prompt(
    workspace: &Workspace,
    setting: Setting,
    title: &str,
    answer: impl Fn(&str) -> Request + 'static,
) -> Prompt<Request> {
    let definition = setting.definition();
    let explanation = format!("{} ({})", definition.help, typing::placeholder(setting));
    let prompt = Prompt::new(title, &explanation, answer);
    if definition.form.takes_paths() {
        return prompt.suggesting(paths::completions);
    }
    let choices = choices(workspace, setting);
    if setting == Setting::Benchmark {
        return prompt.suggesting(move |typed| [choices.clone(), paths::completions(typed)].concat());
    }
    prompt.suggesting(move |_| choices.clone()).echoing(move |typed| typing::understood(setting, typed))
}

/// Gives a row some typed text, and puts the cursor on the row that comes of it.
fn assignment(field: Field, typed: &str) -> Request {
    let typed = typed.to_string();
    Request::run(move |workspace| {
        editing::assign(workspace, &field, &typed)?;
        let Some(setting) = field.setting() else { return Ok(Request::Nothing) };
        Ok(Request::Select(Subject::of_field(&Field::of(setting, Some(&typed)))))
    })
}

/// Asks for a row's value, starting from `text`.
pub fn edit_from(workspace: &Workspace, field: Field, text: &str) -> Request {
    let Field { label, help, target, .. } = field.clone();
    let answer = move |typed: &str| assignment(field.clone(), typed);
    let prompt = match target {
        Target::Setting { setting, .. } => setting_prompt(workspace, setting, &label, answer),
        Target::ModelOption(option) => {
            let values = |_: &str| option.values.iter().map(ToString::to_string).collect();
            Prompt::new(&label, help, answer).suggesting(values)
        }
        Target::Button => return Request::Nothing,
    };
    Request::show(prompt.with_text(text))
}

/// Asks for a row's value, starting from the one that it has.
pub fn edit(workspace: &Workspace, field: Field) -> Request {
    let text = field.typed();
    edit_from(workspace, field, &text)
}

/// Flips a switch, and asks for any other setting.
fn take_up(workspace: &mut Workspace, setting: Setting) -> Result<Request> {
    let field = Field::to_set(workspace.study(), setting);
    if matches!(setting.definition().form, Form::Switch) {
        let flipped = if workspace.study().value(setting) == Some("on") { "off" } else { "on" };
        workspace.say(format!("{} is {flipped}", setting.name()));
        return Ok(assignment(field, flipped));
    }
    Ok(edit(workspace, field))
}

/// A setting as a row of a list. It is also found by its synonyms and its choices.
pub fn setting_item(setting: Setting) -> Item<Request> {
    let definition = setting.definition();
    let mut words = Vec::from_iter(synonyms::of(setting));
    if let Form::Choice(choices) = definition.form {
        words.extend(choices());
    }
    let request = Request::run(move |workspace| take_up(workspace, setting));
    Item::new(setting.name(), definition.help, request).with_synonyms(words.join(" "))
}

/// Reads text such as "max-weight 5%" as the order to set that.
pub fn typed_order(text: &str) -> Option<TypedOrder<Request>> {
    let (name, typed) = text.trim().trim_start_matches('-').split_once(' ')?;
    let setting = Setting::named(name)?;
    let typed = typed.trim().to_string();
    let value = typing::understood(setting, &typed);
    Some(TypedOrder {
        echo: format!("set {name} to {value}"),
        is_valid: typing::clears(setting, &typed) || Study::new().set(setting, &value).is_ok(),
        answer: Request::run(move |workspace| {
            Ok(assignment(Field::to_set(workspace.study(), setting), &typed))
        }),
    })
}

/// A model as a row of a list, with `mark` after its name.
pub fn model_item(entry: &Entry, mark: &str, request: Request) -> Item<Request> {
    Item::new(&format!("{}{mark}", entry.name), entry.summary, request)
}
